"""The threshold fit's tables, picked and reshaped for the report."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from grilse.biology import SEXES
from grilse.config.fits import THRESHOLD
from grilse.config.stages import UNCHANGED
from grilse.inheritance.threshold_projection import LEAST_STOCK
from grilse.projection.horizons import KEPT_YEARS, SHORT
from grilse.report import markdown, wording
from grilse.report.results import Results
from grilse.report.thesis_text import pull
from grilse.tables.intervals import NINETY
from grilse.tables.labels import distinct_scenarios, label

APART = 0.1  # Two projected shares that differ by more than this disagree.
_SLIGHT = 0.02  # A change in the 1SW share that monitoring would not see
# A fecundity ratio within this factor of its tipping point leaves the direction unsure. It is two
# standard deviations of the ratio of two assumed fecundities, each with an error of 15%.
_CLOSE = 1.5


def _columns(rows: pd.DataFrame, name: str, index: str = "scenario") -> pd.DataFrame:
    """An estimate's three columns, as `name`, `name_q05` and `name_q95`."""
    return rows.set_index(index)[list(NINETY)].set_axis(
        [name, f"{name}_q05", f"{name}_q95"], axis=1
    )


@dataclass(frozen=True)
class Evolution:
    results: Results
    POINTS_APART, LEAST_STOCK = round(100 * APART), LEAST_STOCK

    @property
    def years(self) -> int:
        return self.results.config.evolution.years

    @property
    def h2(self) -> dict[str, Any]:
        return self.results.parameter(THRESHOLD, "h2")

    @property
    def basis(self) -> dict[str, Any]:
        return self.results.row("evolution_basis")

    @property
    def reported_h2(self) -> float | None:
        """The value that is supposed, where the fit's own h² mostly repeats its prior."""
        return self.basis["supposed_h2"] if self.basis["h2_from_prior"] else None

    @property
    def trend_check(self) -> dict[str, Any]:
        return {"converged": False} | self.results.row("second_look")

    @property
    def has_gene(self) -> bool:
        return self.results.has("gene")

    @property
    def has_growth(self) -> bool:
        return self.results.has("maturation_parts", part=["growth", "size"])

    @property
    def narrowing(self) -> float:
        return max(self.results.row("prior_shift", fit=THRESHOLD, parameter="h2")["contraction"], 0)

    @property
    def near_tipping(self) -> bool:
        return 1 / _CLOSE < self.basis["break_even_ratio"] / self.basis["fecundity_ratio"] < _CLOSE

    @property
    def eggs_that_reverse(self) -> str:
        """The change in a 1SW female's eggs that would reverse the direction of selection."""
        change = self.basis["break_even_ratio"] / self.basis["fecundity_ratio"] - 1
        way = "more" if change > 0 else "fewer"
        return f"about {markdown.percent(abs(change))} {way} eggs than this analysis gives them"

    @property
    def genotyped(self) -> dict[str, Any]:
        """The sample, and the late allele in the first and last smolt years."""
        sample, r = self.results.rows("genotyped"), self.results
        first, *_, last = r.rows("allele_frequency").to_dict("records")
        swapped = r.rows("gene", quantity="effect")["q95"].lt(0).all()
        sizes = {"fish": sample["fish"].sum(), "years": sample["year"].nunique()}
        return sizes | {"first": first, "last": last, "swapped": swapped}

    def gene_shares(self, from_data: bool) -> list[dict[str, Any]]:
        """The gene's share of the variance in each sex whose genotypes did, or did not, show it."""
        rows = self.results.rows("gene", quantity="sea_age_variance", from_data=from_data)
        return rows.to_dict("records")

    def _wide(self, table: str, rows: str, columns: str, **equal: Any) -> pd.DataFrame:
        groups = self.results.rows(table, **equal).groupby(columns, sort=False)
        return pd.concat([_columns(g, str(name), rows) for name, g in groups], axis=1).reset_index()

    @property
    def part_changes(self) -> pd.DataFrame:
        return self._wide("maturation_part_changes", "part", "sex")

    @property
    def gene(self) -> pd.DataFrame:
        return self._wide("gene", "sex", "quantity", sex=list(SEXES))

    @property
    def supposed(self) -> list[float]:
        """The heritabilities on which effects are stated. None, if the counts settle it."""
        effects, wanted = (
            self.results.inheritance,
            list(self.results.rows("evolution_by_h2")["h2"].unique()),
        )
        if (
            effects["basis"] == "counts"
            and effects["verdict"] != "open"
            and not self.basis["h2_from_prior"]
        ):
            return []
        fitted = self.trend_check if self.trend_check["converged"] else self.h2
        return [h2 for h2 in wanted if fitted["q05"] <= h2 <= fitted["q95"]] or wanted

    def rows(
        self, quantity: str, years: int, h2: float | None = None, **equal: Any
    ) -> pd.DataFrame:
        equal |= {"quantity": quantity, "years_ahead": years}
        if h2:
            return self.results.rows("evolution_by_h2", h2=h2, **equal)
        return self.results.rows("evolution_reported", **{"environment": UNCHANGED} | equal)

    def own(self, quantity: str, years: int, h2: float | None = None) -> dict[str, Any]:
        """Under the river's own fishing."""
        return self.rows(quantity, years, h2, scenario="fitted").to_dict("records")[0]

    def unfished(self, years: int) -> dict[str, Any]:
        """The inherited change that natural selection alone would bring."""
        return self.rows("inherited_change", years, scenario="no_fishing").to_dict("records")[0]

    @property
    def is_slow(self) -> bool:
        """Whether the river's fishing has little effect soon, at every h² that is shown."""
        effects = (self.own("fishing_effect", SHORT, h2) for h2 in (None, *self.supposed))
        largest = max(abs(effect[end]) for effect in effects for end in ("q05", "q95"))
        return self.is_fished and largest < _SLIGHT

    def strongest(self) -> dict[str, Any]:
        """The scenario that moves the share of 1SW fish most, other than the river's own."""
        rows = self.rows("fishing_effect", self.years).set_index("scenario")
        rows = rows.drop(["fitted", "no_fishing"])
        soon = self.rows("fishing_effect", SHORT).set_index("scenario")["median"]
        rows = rows.assign(soon=soon).sort_values("median", key=abs, ascending=False)
        return next(iter(rows.to_dict("records")), {})

    @property
    def hardly_moves(self) -> bool:
        return self.rows("inherited_change", self.years)["median"].abs().max() < 0.01

    @property
    def is_fished(self) -> bool:
        rates = self.own("maturation", SHORT)
        return rates["h_1sw"] + rates["h_2sw"] >= 0.001

    @property
    def all_selection(self) -> str:
        return "natural selection and fishing together" if self.is_fished else "natural selection"

    def _scenarios(self) -> pd.DataFrame:
        return distinct_scenarios(self.rows("maturation", SHORT))[["scenario", "label"]]

    @property
    def effects(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """What each fishery does to the share of 1SW fish, and the table's headings."""
        table, headings = self._scenarios().query("scenario != 'no_fishing'"), {}
        for place, h2 in enumerate(self.supposed or [None]):
            for years in (SHORT, self.years):
                name = f"effect_{place}_{years}"
                table = table.join(
                    _columns(self.rows("fishing_effect", years, h2), name), "scenario"
                )
                heading = f"After {years} years" + (f", if h² is {h2:g}" if h2 else "")
                headings[heading] = f"{name} points" + (" ±" if not h2 or years != SHORT else "")
        return table, headings

    @property
    def environments(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """The last year's median share of 1SW fish, and the inherited part of its change."""
        table, headings = self._scenarios(), {}
        for place, name in enumerate(self.results.rows("evolution")["environment"].unique()):
            share, change = (
                distinct_scenarios(self.rows(quantity, self.years, environment=name))["median"]
                for quantity in ("maturation", "inherited_change")
            )
            table[f"cell{place}"] = [
                f"{markdown.percent(a)} ({markdown.points(b)})"
                for a, b in zip(share, change, strict=True)
            ]
            headings[markdown.escaped(label(name))] = f"cell{place} figure"
        return table, headings

    @property
    def changes(self) -> list[str]:
        """Each projected change at sea, in words."""
        descriptions = []
        for name in self.results.rows("evolution")["environment"].unique()[1:]:
            change = self.results.config.evolution.environments[name]
            assert change
            growth, first = markdown.number(change.growth, 1), change.survival
            later = change.later_survival
            of_growth = f"mean growth changes by {growth} standard deviations"
            if (sd := self.basis["growth_sd_mm"]) > 0:
                size = markdown.measure(change.growth * sd)
                of_growth = f"mean size after the first summer changes by {size} mm"
            parts = {
                of_growth: change.growth and self.has_growth,
                f"the odds of surviving the first summer are multiplied by {first:g}": first != 1,
                f"the survival of the fish that wait is multiplied by {later:g}": later != 1,
            }
            words = [text for text, acts in parts.items() if acts] or ["nothing changes"]
            descriptions.append(f"Under “{label(name)}”, {wording.listed(words)}.")
        return descriptions

    @property
    def refits(self) -> pd.DataFrame:
        """The river's own fishing, by the threshold fit and by each of its sensitivity runs."""
        r, chosen = self.results, {"scenario": "fitted", "years_ahead": self.years}
        rows = pd.concat(
            [
                r.rows("evolution_reported", environment=UNCHANGED, **chosen).assign(fit=THRESHOLD),
                r.rows("evolution_by_fit", **chosen),
            ]
        )
        table = r.rows("fits", fit=list(rows["fit"]))[["fit", "assumes"]]
        table = table.fillna(
            {"assumes": table["fit"].map(label).replace("Threshold", "As configured")}
        )
        table = table.join(_columns(r.rows("parameters", parameter="h2"), "h2", "fit"), "fit")
        ranges = [
            f"{markdown.number(row['h2_q05'])} to {markdown.number(row['h2_q95'])}"
            for row in table.to_dict("records")
        ]
        table = table.assign(h2_range=ranges)
        for name in ("inherited_change", "fishing_effect"):
            table = table.join(_columns(rows[rows["quantity"] == name], name, "fit"), "fit")
        return table

    @property
    def compared_years(self) -> int:
        return max(year for year in KEPT_YEARS if year <= self.years)

    @property
    def against_thesis(self) -> pd.DataFrame:
        """Where each model takes the share of 1SW fish, and which way its selection points."""
        r, years, table = self.results, self.compared_years, self._scenarios()

        def of(rows: pd.DataFrame, column: str = "median") -> pd.Series:
            return table["scenario"].map(rows.set_index("scenario")[column])

        thesis = of(r.rows("projections", quantity="maturation", years_ahead=years))
        ours, pushed = (
            of(self.rows("maturation", years)),
            of(r.rows("scenarios"), "mean_log_differential"),
        )
        moved = self.rows("inherited_change", years)
        way = np.select(
            [of(moved, "q05") > 0, of(moved, "q95") < 0], ["earlier", "later"], "unsure"
        )
        theirs = pull(pushed).map({1: "earlier", -1: "later", 0: "neither"})
        opposed = (way != theirs) & (way != "unsure") & (theirs != "neither")
        return table.assign(
            thesis=thesis,
            thesis_way=theirs,
            threshold=ours,
            threshold_way=way,
            disagree=np.select(
                [opposed, (thesis - ours).abs() > APART], ["in direction", "in size"], "no"
            ),
        )

    def disagreeing(self, how: str) -> list[str]:
        both = self.against_thesis
        return both.loc[both["disagree"] == how, "label"].tolist()

    @property
    def male_ratio(self) -> float:
        return self.results.row("fits", fit=THRESHOLD)["male_fecundity_ratio"]

    def _with_other_males(self, quantity: str) -> dict[str, Any]:
        return self.results.row("evolution_by_male_success", scenario="fitted", quantity=quantity)

    def holds_with_other_males(self, quantity: str) -> bool:
        """Whether the river's own fishing then has the same direction."""
        ways = "up", "down", "unclear"
        estimates = self.own(quantity, self.years), self._with_other_males(quantity)
        return len({wording.direction(estimate, *ways) for estimate in estimates}) == 1

    @property
    def other_male_ratio(self) -> float:
        return self._with_other_males("inherited_change")["male_success"]

    @property
    def male_success(self) -> str:
        sentences = [
            "The projections assume that an older male has "
            f"{wording.male_success(self.male_ratio)}.",
            "In a pedigree of the River Teno, 2SW males had about three times as many offspring as "
            "1SW males.",
            "So the projections were repeated, supposing that from now on an older male has "
            f"{wording.male_success(self.other_male_ratio)}.",
        ]
        subjects = {"inherited_change": f"The inherited change over {self.years} years"}
        subjects |= (
            {"fishing_effect": "The effect of the river’s average fishing"}
            if self.is_fished
            else {}
        )
        for quantity, subject in subjects.items():
            cause = "fishing alone" if quantity == "fishing_effect" else "selection as a whole"
            other, own = self._with_other_males(quantity), self.own(quantity, self.years)
            verdict = "the same" if self.holds_with_other_males(quantity) else "different"
            sentences += [
                f"{subject} is then {markdown.estimate(other, 'points')} percentage points, "
                f"instead of {markdown.estimate(own, 'points')}. So the conclusion about {cause} "
                f"is {verdict}."
            ]
        return " ".join(sentences)

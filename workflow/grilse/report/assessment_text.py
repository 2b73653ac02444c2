"""The assessment's tables, picked and reshaped for the page of advice and its chapter."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.assessment import prior_dependence, status
from grilse.config.fits import ASSESSMENT
from grilse.reading.problems import spans
from grilse.report import markdown
from grilse.report.results import Results

_NEARLY_ALL = 0.9
_SHOWN_RATES = [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6]
_LAST_YEARS = 5
_MOVED = 0.1  # A chance rests on the priors if others move it by this much.


@dataclass(frozen=True)
class Advice:
    results: Results
    FALLEN, RISEN = status.MATERIAL, 1 / status.MATERIAL
    KEPT_VARIANCE, SWAYED = prior_dependence.KEPT_VARIANCE, prior_dependence.SWAYED

    @property
    def facts(self) -> dict[str, Any]:
        return self.results.row("assessment")

    @property
    def has_limit(self) -> bool:
        return self.facts["limit_from"] != "nowhere"

    @property
    def next(self) -> dict[str, Any]:
        """The advice for next year."""
        return self.results.row("advice")

    @property
    def last(self) -> dict[str, Any]:
        """The same for the last year that is forecast."""
        return self.results.rows("advice").to_dict("records")[-1]

    @property
    def persistent(self) -> list[str]:
        named = self.results.row("fits", fit=ASSESSMENT)["persistent"].split(" and ")
        processes = [n for n in named if n != "survival" or self.results.all_years.counts_smolts]
        return [
            n.replace("maturation", "the share of small fish") if self.results.size_names else n
            for n in processes
        ]

    def status(self, quantity: str) -> dict[str, Any]:
        return self.results.row("status_summary", quantity=quantity)

    def point(self, quantity: str, survival: str = "long_term") -> dict[str, Any]:
        return self.results.row("reference_points", quantity=quantity, survival=survival)

    @property
    def from_priors(self) -> bool:
        """Whether the MSY comes mostly from the priors."""
        swayed = self.results.has("reference_sensitivity", swayed=True)
        return swayed or self.facts["capacity_variance_kept"] > self.KEPT_VARIANCE

    def warning(self, kind: str) -> dict[str, Any]:
        return self.results.row("warnings", warning=kind)

    @property
    def uncounted(self) -> list[str]:
        """The runs that lack their last count."""
        stages = self.warning("missing_count").get("years", "").split(" and ")
        return [self.results.named(markdown.fish(stage)) for stage in stages if stage]

    @property
    def record(self) -> dict[str, Any]:
        """How often the limit was met, which is to say more likely than not."""
        years = self.results.rows("status", quantity="eggs").set_index("year")
        chances = years.loc[years["has_data"], "probability_limit_met"]
        recent = chances.tail(_LAST_YEARS)
        return {
            "recent_years": len(recent),
            "recent_met": int((recent > 0.5).sum()),
            "years": len(chances),
            "met": int((chances > 0.5).sum()),
            "last_chance": years["probability_limit_met"].iloc[-1],
            "recent_gaps": not years["has_data"].tail(len(recent)).all(),
            "gaps": not years["has_data"].all(),
        }

    @property
    def not_replacing_rests_on_priors(self) -> bool:
        return self.facts["not_replacing_most"] - self.facts["not_replacing_least"] >= _MOVED

    @property
    def relative_rates(self) -> dict[str, float]:
        return {s: self.facts[f"selectivity_{s.lower()}"] for s in self.results.all_years.adults}

    @property
    def _catches(self) -> dict[str, float]:
        return {s: self.next[f"catch_{s.lower()}"] for s in self.results.all_years.adults}

    @property
    def advised_catches(self) -> list[str]:
        """Next year's catch by stage, for the stages that give a fish."""
        return [f"{self.results.named(s)}: {n:,.0f}" for s, n in self._catches.items() if n >= 0.5]

    @property
    def fished_out(self) -> list[str]:
        """The stages of which the advised catch would leave next to none."""
        runs = self.results.rows("forecast", year=self.next["year"]).set_index("quantity")["median"]
        return [s for s, n in self._catches.items() if n >= max(_NEARLY_ALL * runs[s], 1)]

    @property
    def by_share(self) -> dict[str, dict[str, Any]]:
        """The advice at a `low` and a `high` share caught, unless last year's run was counted."""
        # An estimated limit would itself move with the share.
        is_counted = self.facts["last_counted_year"] == self.next["year"] - 1
        if self.facts["limit_from"] != "config" or is_counted:
            return {}
        return {row["case"]: row for row in self.results.rows("advice_by_share").to_dict("records")}

    @property
    def disagreements(self) -> list[dict[str, str]]:
        """The recent years in which the two methods disagree, by how they do and why."""
        groups = self.results.rows("disagreements").reindex(columns=["year", "met_by", "reason"])
        return [
            {"met_by": met_by, "reason": reason, "years": spans(rows["year"])}
            for (met_by, reason), rows in groups.groupby(["met_by", "reason"])
        ]

    @property
    def closed_years(self) -> str:
        years = self.results.rows("fishery", closed=True)
        return spans(years["year"]) if len(years) else ""

    @property
    def against_experts(self) -> dict[str, str]:
        """The uncounted years whose catch rate has its interval `below` or `above` the experts'."""
        counted = self.results.rows("status", quantity="returns").dropna(subset="observed")["year"]
        years = self.results.rows("fishery", closed=False)
        years = years[~years["year"].isin(counted)]
        sides = {"below": "q95 < rate_lower", "above": "q05 > rate_upper"}
        years_by_side = {side: years.query(test)["year"] for side, test in sides.items()}
        return {side: spans(of_side) for side, of_side in years_by_side.items() if len(of_side)}

    @property
    def last_share_caught(self) -> float | None:
        """That of last year, if it was under half of the recent one."""
        share = self.results.row("fishery", year=self.next["year"] - 1, closed=False).get("median")
        return share if share and share < self.facts["recent_share_caught"] / 2 else None

    @property
    def fitted_last_run(self) -> float | None:
        """Last year's run as fitted, if that is over a tenth from its count."""
        last = self.results.rows("status", quantity="returns").iloc[-1]
        is_apart = abs(last["median"] - last["observed"]) > 0.1 * last["observed"]
        return last["median"] if is_apart else None

    @property
    def shifting(self) -> list[str]:
        named = self.results.row("fits", fit=ASSESSMENT)["shifting"].split(" and ")
        fitted = (
            ("recruitment", "survival")
            if self.results.all_years.counts_smolts
            else ("recruitment",)
        )
        return [name for name in named if name in fitted]

    @property
    def assumed(self) -> list[str]:
        names = {"sexes_assumed": "sex ratios", "eggs_assumed": "eggs per female"}
        return [words for name, words in names.items() if self.facts[name]]

    @property
    def levels(self) -> pd.DataFrame:
        rows = self.results.rows("status_summary").query("quantity != 'returned_smolts'")
        shown = {
            name: rows[name]
            .map(markdown.rounded)
            .mask(rows["quantity"] == "survival", rows[name].map(markdown.rate))
            for name in ("recent", "long_term")
        }
        last = rows["last_recent_year"].map("–{}".format)
        return rows.assign(
            **shown,
            recent_years=rows["first_recent_year"].astype(str) + last,
            all_years=rows["first_year"].astype(str) + last,
        )

    @property
    def forecast(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """A row for each year, and the table's headings."""
        wide = self.results.rows("forecast").pivot(index="year", columns="quantity")
        wide.columns = [f"{name}_{level}".removesuffix("_median") for level, name in wide.columns]
        stages = {
            s.replace("repeat", "Repeat"): f"{s} whole ±" for s in self.results.all_years.adults
        }
        columns = {"Year": "year year", **stages, "Eggs (thousands)": "eggs thousands ±"}
        if self.has_limit:
            columns["Limit met, unfished"] = "probability_unfished chance"
        return self.results.rows("advice").join(wide, on="year"), columns

    @property
    def options(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """Next year's catch options, with a column for each rate, and the table's headings."""
        rates = [*_SHOWN_RATES, self.next["exploitation"]]
        rows = self.results.rows("catch_options", year=self.next["year"], exploitation=rates)
        grilse = self.results.rows("catch_options_1sw", year=self.next["year"], exploitation=rates)
        grilse, whole = grilse.set_axis(rows.index), markdown.FORMATS["whole"]
        has_releases = "released" in rows
        cells = {
            "Fish killed" if has_releases else "Expected catch (fish)": rows["catch"].map(whole)
        }
        for stage in self.results.all_years.adults:
            if (catch := rows[f"catch_{stage.lower()}"]).max() >= 0.5:
                cells[f"of which {markdown.fish(stage)}"] = catch.map(whole)
        if has_releases:
            cells["Released fish that die"] = rows["release_deaths"].map(whole)
        if self.has_limit:
            cells["Chance of meeting the limit"] = rows["probability_limit_met"].map(
                markdown.chance
            )
        cells["Killing 1SW fish only: catch"] = grilse["catch"].map(whole)
        if self.has_limit:
            cells["Its chance of meeting the limit"] = grilse["probability_limit_met"].map(
                markdown.chance
            )
        table = pd.DataFrame(cells).T.rename(columns=str, index=self.results.named)
        table = table.reset_index(names="what")
        headings = {f"{rate:.0%}": f"{row} figure" for row, rate in rows["exploitation"].items()}
        return table, {"Exploitation": "what text"} | headings

    @property
    def reference_points(self) -> pd.DataFrame:
        """A row for each quantity, with its estimate under each survival as text."""
        forms = {"eggs_msy": "rounded", "catch_msy": "whole", "replacement_ratio": "number"}
        rows = self.results.rows("reference_points").query("quantity != 'smolts_msy'")
        rows = rows.dropna(subset="median")
        cells = [
            markdown.estimate(row, forms.get(row["quantity"], "rate"))
            for row in rows.to_dict("records")
        ]
        table = rows.assign(cell=cells).pivot(index="quantity", columns="survival", values="cell")
        table = table.reindex(rows["quantity"].unique())
        chances = rows.groupby("survival")["probability_not_replacing"].first()
        table.loc["probability_not_replacing"] = chances.map(markdown.chance)
        return table.reset_index()

    @property
    def scores(self) -> pd.DataFrame:
        """The hindcasts' scores one year ahead, with the assessment first in each stage."""
        return self.results.rows("hindcast_scores", years_ahead=1)

    @property
    def later_scores(self) -> pd.DataFrame:
        methods = [ASSESSMENT, "geometric_mean"]
        return self.results.rows("hindcast_scores", years_ahead=[3, 5], method=methods)

    @property
    def own_scores(self) -> list[dict[str, Any]]:
        of_assessment = self.scores[self.scores["method"] == ASSESSMENT]
        return of_assessment.assign(
            held=of_assessment["coverage"] * of_assessment["forecasts"]
        ).to_dict("records")

    @property
    def hindcasts(self) -> dict[str, Any]:
        made = self.results.rows("hindcast")
        missed = made.loc[~made["converged"], "last_year"].unique().tolist()
        return {"years": made["last_year"].nunique(), "unconverged": missed}

    def rivals(self, stage: str, observation: str) -> dict[bool, list[str]]:
        """The simple forecasts that the assessment did and did not beat, one year ahead."""
        rows = self.results.rows(
            "hindcast_scores", years_ahead=1, stage=stage, observation=observation
        )
        rows = rows[rows["method"] != ASSESSMENT]
        beaten = rows["assessment_rmse"] < rows["rmse"]
        return {side: list(rows.loc[beaten == side, "method"]) for side in (True, False)}

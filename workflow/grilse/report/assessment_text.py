"""The assessment's tables, picked and reshaped for its chapter of the report."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.assessment import prior_dependence, status
from grilse.assessment.stock_advice import (
    COLLAPSED,
    COLLAPSED_OF_USUAL,
    Case,
    CaveatKind,
    StockAdvice,
)
from grilse.config.fits import ASSESSMENT
from grilse.language.speaker import Speaker
from grilse.report import markdown
from grilse.report.layout import Paragraph
from grilse.report.results import Results
from grilse.report.retrospective_text import bias_warnings, retrospective_paragraphs
from grilse.validation import mohns_rho


@dataclass(frozen=True)
class Advice:
    results: Results
    FALLEN, RISEN = status.MATERIAL, 1 / status.MATERIAL
    KEPT_VARIANCE, SWAYED = prior_dependence.KEPT_VARIANCE, prior_dependence.SWAYED
    LEAST_EFFECTIVE_DRAWS, COLLAPSED = prior_dependence.LEAST_EFFECTIVE_DRAWS, COLLAPSED
    COLLAPSED_OF_USUAL = COLLAPSED_OF_USUAL
    LOWEST_RHO, HIGHEST_RHO = mohns_rho.LOWEST_RHO, mohns_rho.HIGHEST_RHO

    @property
    def facts(self) -> dict[str, Any]:
        return self.results.row("assessment")

    @property
    def has_limit(self) -> bool:
        return self.facts["limit_from"] != "nowhere"

    @property
    def persistent(self) -> list[str]:
        return [
            name.replace("maturation", "the share of small fish")
            if self.results.size_names
            else name
            for name in self._processes("persistent")
        ]

    def _processes(self, setting: str) -> list[str]:
        """Those that the setting names, and that this river's fit has."""
        named = self.results.row("fits", fit=ASSESSMENT)[setting].split(" and ")
        fitted = ["recruitment", "maturation"] + ["survival"] * self.results.all_years.counts_smolts
        return [name for name in named if name in fitted]

    @property
    def decided(self) -> StockAdvice:
        assert self.results.advice
        return self.results.advice

    @property
    def is_withheld(self) -> bool:
        return self.decided.next.case is Case.NOT_REPLACING

    @property
    def is_below_limit(self) -> bool:
        return self.decided.next.case is Case.BELOW_LIMIT

    @property
    def run_is_assumed(self) -> bool:
        return bool(self.decided.caveat(CaveatKind.RUN_ASSUMED))

    @property
    def msy_and_priors(self) -> Paragraph:
        """It claims no more than the refits that were made can show."""
        refits = self.results.rows("reference_sensitivity", quantity="eggs_msy").iloc[1:]
        kept = markdown.percent(self.facts["capacity_variance_kept"])
        sentences = [
            f"The posterior of the river’s capacity for young fish keeps {kept} of the variance of "
            "its prior."
        ]
        if refits["swayed"].any():
            sentences += [
                "A refit under other priors changes the eggs at MSY by a factor of "
                f"{self.SWAYED} or more."
            ]
        elif refits["converged"].any():
            sentences += [
                "As a separate check, the assessment was refitted under other priors. That "
                f"changed the eggs at MSY by less than a factor of {self.SWAYED}."
            ]
        else:
            sentences += ["There is no converged refit under other priors to compare it with."]
        leads = {
            "priors": (
                "The MSY comes mostly from the priors, and should not replace an agreed limit."
            ),
            "data": "The eggs at MSY held up under the other priors that were tried.",
            "unchecked": "Whether the MSY depends on the priors has not been checked.",
        }
        return Paragraph.of(leads[self.facts["msy_rests_on"]], sentences)

    @property
    def replacement_by_prior(self) -> pd.DataFrame:
        rows = self.results.rows("replacement_by_prior")
        shown = rows["probability_not_replacing"].map(Speaker.of("en").chance)
        return rows.assign(chance=shown.where(rows["reliable"], "not reliable"))

    @property
    def years_left_out(self) -> str:
        """A sentence for each set of years that some of the long-term levels leave out."""
        rows = self.levels.dropna(subset="years_left_out")
        sentences = []
        for years, of_years in rows.groupby("years_left_out", sort=False):
            years = f"{years:.0f}" if isinstance(years, float) else years
            if of_years["quantity"].isin(["smolts", "survival"]).all():
                sentences += [
                    f"The rows for smolts and survival leave out the smolt years {years}, whose "
                    "smolts seem to have been undercounted. The other rows include those fish."
                ]
            else:
                sentences += [f"The rows for adults and eggs leave out {years}, for lack of data."]
        return " ".join(dict.fromkeys(sentences))

    @property
    def shifting(self) -> list[str]:
        return self._processes("shifting")

    @property
    def assumed(self) -> list[str]:
        names = {"sexes_assumed": "sex ratios", "eggs_assumed": "eggs per female"}
        return [words for name, words in names.items() if getattr(self.decided.basis, name)]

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

    @property
    def retrospective(self) -> list[Paragraph]:
        """Empty unless the hindcasts are current, and had enough refits."""
        speaker, check = Speaker.of("en"), self.results.retrospective
        return retrospective_paragraphs(speaker, check) + bias_warnings(speaker, check)

    def rivals(self, stage: str, observation: str) -> dict[bool, list[str]]:
        """The simple forecasts that the assessment did and did not beat, one year ahead."""
        rows = self.results.rows(
            "hindcast_scores", years_ahead=1, stage=stage, observation=observation
        )
        rows = rows[rows["method"] != ASSESSMENT]
        beaten = rows["assessment_rmse"] < rows["rmse"]
        return {side: list(rows.loc[beaten == side, "method"]) for side in (True, False)}

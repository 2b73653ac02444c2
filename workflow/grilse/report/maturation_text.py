"""What the chapter on maturation says of the thesis's fits."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.biology import SEXES
from grilse.report import wording
from grilse.report.results import Results
from grilse.report.sea_age_text import baseline_means

WORTH_NAMING = 0.05  # A share of the variance
UNIDENTIFIED = 3  # The width of an interval, in logits


@dataclass(frozen=True)
class Maturation:
    results: Results
    WORTH_NAMING = WORTH_NAMING

    @property
    def extremes(self) -> list[dict[str, Any]]:
        """The smolt years with the lowest and the highest rate."""
        years = self.results.rows("maturation", fit="baseline", sex="both").sort_values("median")
        return years.iloc[[0, -1]].to_dict("records")

    @property
    def means(self) -> pd.DataFrame:
        return baseline_means(self.results)

    @property
    def growth_slopes(self) -> dict[str, dict[str, Any]]:
        return {sex: self.results.parameter("growth", f"growth_slope_{sex}") for sex in SEXES}

    @property
    def synchrony(self) -> float:
        """The correlation of the midparent with growth."""
        midparent = self.results.rows("response_points", fit="heritability", sex="female")
        growth = self.results.rows("series", stage="smolt").set_index("year")["growth"]
        return midparent.set_index("smolt_year")["value_median"].corr(growth)

    @property
    def explained(self) -> pd.DataFrame:
        inherited = ["heritability", "growth_heritability", "breeder"]
        fits = ["growth", *([] if self.results.no_verdict else inherited)]
        return self.results.rows("explained_variance", fit=fits)

    @property
    def best_explained(self) -> list[dict[str, Any]]:
        """For each sex in which a model explains enough to be named, the best."""
        rows = self.explained.sort_values("explained").groupby("sex").tail(1).sort_values("sex")
        rows = rows[rows["explained"] > WORTH_NAMING]
        return rows.merge(self.results.rows("fits")[["fit", "model"]]).to_dict("records")

    @property
    def some_explain_less(self) -> bool:
        return bool((self.explained["explained"] < -0.005).any())

    @property
    def differ_in_options(self) -> bool:
        fits = self.results.rows("fits", fit=["baseline", *self.explained["fit"]])
        return len(fits[["persistent", "maturation_covariates"]].drop_duplicates()) > 1

    @property
    def h2(self) -> pd.DataFrame:
        """The heritability in each of the thesis's fits, beside its prior."""
        shifts = self.results.rows("prior_shift", parameter="h2")
        return shifts.merge(self.results.rows("fits", all_years=False)) if len(shifts) else shifts

    def by_prior(self, variant: str) -> dict[str, Any]:
        runs = self.h2[self.h2["assumes"].isna() & (self.h2["variant"] == variant)]
        return {
            "runs": len(runs),
            "priors": runs["prior_median"].agg(["min", "max"]).tolist(),
            "posteriors": runs["median"].agg(["min", "max"]).tolist(),
            "unmoved": runs.loc[runs["overlap"] > wording.UNMOVED, "prior"].tolist(),
        }

    @property
    def largest_moves(self) -> list[dict[str, Any]]:
        """For each model, the other assumption that moves its h² most."""
        runs = self.h2.dropna(subset="assumes")
        usual = runs["variant"].map(self.h2.set_index("fit")["median"])
        runs = runs.assign(move=(runs["median"] - usual).abs()).dropna(subset="move")
        return runs.loc[runs.groupby("variant", sort=False)["move"].idxmax()].to_dict("records")

    @property
    def smolt_age_effect(self) -> dict[str, Any]:
        effect = self.results.row("prior_shift", fit="smolt_age", parameter="smolt_age_effect")
        return effect | {"identified": effect["q95"] - effect["q05"] <= UNIDENTIFIED}

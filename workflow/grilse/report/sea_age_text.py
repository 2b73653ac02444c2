"""How the share of 1SW fish has changed, by the one fit that answers that question."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.biology import SEXES
from grilse.config.fits import THRESHOLD
from grilse.inheritance.maturation_trends import HIGH_H2
from grilse.report.results import Results


def baseline_means(results: Results) -> pd.DataFrame:
    """The same columns from the baseline fit, whose one line already allows for year effects."""
    rows = []
    for sex in (*SEXES, "both"):
        mean, change, variance = (
            results.parameter("baseline", f"{name}_{sex}")
            for name in ("mean_maturation", "maturation_change", "maturation_variance")
        )
        row = mean | {"sex": sex, "variance": variance.get("median")}
        for name in ("change", "trend"):
            row |= {name: change["median"], f"{name}_q05": change["q05"]}
            row |= {f"{name}_q95": change["q95"]}
        rows.append(row | {"first_year": results.history.first, "last_year": results.history.last})
    return pd.DataFrame(rows)


@dataclass(frozen=True)
class SeaAge:
    results: Results
    HIGH_H2 = HIGH_H2

    @property
    def fit(self) -> str:
        """The baseline fit stands in where the threshold fit was taken out of the config."""
        return THRESHOLD if self.results.has("maturation_trends") else "baseline"

    @property
    def means(self) -> pd.DataFrame:
        r = self.results
        rows = r.rows("maturation_trends") if self.fit == THRESHOLD else baseline_means(r)
        verdicts = r.rows("verdicts").set_index("question")["verdict"]
        of_rows = ("maturation_trend_" + rows["sex"]).map(verdicts)
        return rows.assign(verdict=of_rows.replace("open", "none shown"))

    def of(self, sex: str) -> dict[str, Any]:
        return self.means.set_index("sex").loc[sex].to_dict()

    @property
    def years(self) -> str:
        return "{first_year}–{last_year}".format_map(self.of("both"))

    @property
    def periods(self) -> list[dict[str, Any]]:
        """The change before and after a bend in the series. It is empty if there is no bend."""
        return self.results.rows("maturation_periods").to_dict("records")

    @property
    def extremes(self) -> list[dict[str, Any]]:
        """The smolt years with the lowest and the highest share."""
        span, rows = self.of("both"), self.results.rows("maturation", fit=self.fit, sex="both")
        rows = rows[rows["smolt_year"].between(span["first_year"], span["last_year"])]
        return rows.sort_values("median").iloc[[0, -1]].to_dict("records")

    @property
    def by_chance(self) -> float:
        """How far year effects alone can move the line either way: half of the trend's interval."""
        both = self.of("both")
        return (both["trend_q95"] - both["trend_q05"]) / 2

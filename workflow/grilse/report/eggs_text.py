"""What the report says of eggs per female, and of the published way of counting the eggs laid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from grilse.report import markdown, wording
from grilse.report.results import Results


@dataclass(frozen=True)
class Eggs:
    results: Results

    @property
    def per_female(self) -> str:
        """Such as `3,485 for 1SW fish and 5,569 for 2SW fish`, over the fitted years."""
        means = self.results.rows("series").groupby("stage", sort=False)["eggs_per_female"].mean()
        return wording.listed(
            f"{eggs:,.0f} for {markdown.fish(str(stage))}" for stage, eggs in means.dropna().items()
        )

    def laid(self, method: str | None = None) -> dict[str, Any]:
        """The eggs laid by one method, or by the better one that the river has."""
        r = self.results
        method = method or ("trends" if r.has("egg_deposition", method="trends") else "constants")
        if not len(rows := r.rows("egg_deposition", method=method)):
            return {}
        return {
            "millions": rows["median"].mean() / 1e6,
            "years": len(rows),
            "years_met": (rows["probability_met"] > 0.5).sum(),
            "latest": rows.to_dict("records")[-1],
            "rows": rows,
        }

    @property
    def against_assessment(self) -> dict[str, Any]:
        """How the better method differs from the assessment, and the year in which it does most."""
        assessed = self.results.rows("status", quantity="eggs")
        both = self.laid()["rows"].merge(assessed, on="year", suffixes=("", "_assessed"))
        if not len(both := both[both["median"] > 0]):
            return {}
        apart = np.log(both["median"] / both["median_assessed"]).abs()
        disagree = (both["probability_met"] > 0.5) != (both["probability_limit_met"] > 0.5)
        return {
            "furthest": both.loc[apart.idxmax()].to_dict(),
            "usual_difference": np.expm1(apart.median()),
            "disagree": both.loc[disagree & both["limit"].notna(), "year"].tolist(),
        }

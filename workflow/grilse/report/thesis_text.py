"""What the chapter on the thesis's fishing scenarios says of their tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from grilse.config.stages import THESIS_SCENARIOS
from grilse.report.results import Results
from grilse.tables.labels import distinct_scenarios, label

NEARLY_ALL, NEARLY_NONE = 0.95, 0.05
BALANCED = 0.01  # A mean log differential too small to have a direction
MOVED = 0.05  # A change in the share of 1SW fish that is worth a word


def pull[Table: (pd.Series, pd.DataFrame)](log_differentials: Table) -> Table:
    """1 where selection favours 1SW fish, -1 where older fish, and 0 where it all but cancels."""
    return np.sign(log_differentials) * (log_differentials.abs() > BALANCED)


@dataclass(frozen=True)
class Thesis:
    results: Results
    NEARLY_ALL, NEARLY_NONE = NEARLY_ALL, NEARLY_NONE

    @property
    def scenarios(self) -> pd.DataFrame:
        rows = distinct_scenarios(self.results.rows("scenarios"))
        return rows.assign(number=rows["scenario"].where(rows["scenario"].isin(THESIS_SCENARIOS)))

    @property
    def fished(self) -> dict[str, Any]:
        """The river's own fishing, which may be none."""
        as_fished = self.results.row("scenarios", scenario="fitted")
        return (
            as_fished
            if as_fished["h_1sw"] + as_fished["h_2sw"]
            else self.results.row("scenarios", scenario="no_fishing")
        )

    @property
    def favoured(self) -> int:
        """The `pull` on the river as it was fished."""
        return int(pull(pd.Series([self.fished["mean_log_differential"]])).item())

    @property
    def is_fished(self) -> bool:
        return self.fished["h_1sw"] + self.fished["h_2sw"] > 0

    @property
    def is_breeder(self) -> bool:
        fit = self.results.row("fits", fit=self.results.config.scenarios.fit)
        return fit["variant"] == "breeder"

    @property
    def short_range(self) -> list[float]:
        """The lowest and highest of the scenarios' medians."""
        return self.results.rows("scenarios")["maturation_15y"].agg(["min", "max"]).tolist()

    @property
    def chance_outweighs_fishing(self) -> bool:
        (lowest, highest), as_fished = self.short_range, self.fished
        return as_fished["maturation_15y_q95"] - as_fished["maturation_15y_q05"] > highest - lowest

    @property
    def ends(self) -> dict[str, int]:
        last = self.scenarios["maturation_1000y"]
        return {"all": len(last), "high": sum(last > NEARLY_ALL), "low": sum(last < NEARLY_NONE)}

    @property
    def against_selection(self) -> list[str]:
        """The scenarios whose median goes the other way in the long run."""
        rows = self.scenarios
        moved = rows["maturation_1000y"] - rows["maturation_15y"]
        return rows.loc[moved * np.sign(rows["mean_log_differential"]) < -MOVED, "label"].tolist()

    def _compared(self, column: str) -> pd.DataFrame:
        rows = self.results.rows("scenario_comparison")
        wide = rows.pivot(index="scenario", columns="fit", values=column)
        return wide.loc[self.scenarios["scenario"], rows["fit"].unique()]

    @property
    def others(self) -> list[dict[str, Any]]:
        """Each fit that was projected beside the main one, and where its selection turns round."""
        main, ways = (
            self.results.config.scenarios.fit,
            pull(self._compared("mean_log_differential")),
        )
        mostly_1sw = self._compared("maturation_1000y") > 0.5
        descriptions = []
        for fit in ways.columns.drop(main):
            assumes = self.results.row("fits", fit=fit)["assumes"]
            turned = ways[fit] * ways[main] < 0
            name = assumes if isinstance(assumes, str) else label(fit)
            as_fished = turned[self.fished["scenario"]]
            crossed = (mostly_1sw[fit] != mostly_1sw[main]) & ~turned
            descriptions.append(
                {"fit": fit, "name": name, "turned": sum(turned), "own": as_fished}
                | {"crossed": self.scenarios.loc[crossed.to_numpy(), "label"].tolist()}
            )
        return descriptions

    @property
    def compared(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """Where each of those fits ends, and the table's headings."""
        labels = self.scenarios["label"].to_numpy()
        table = self._compared("maturation_1000y").add_prefix("by_").assign(label=labels)
        columns = {"Percentage killed": "label text"}
        columns["As configured"] = f"by_{self.results.config.scenarios.fit} percent"
        return table, columns | {
            other["name"]: f"by_{other['fit']} percent" for other in self.others
        }

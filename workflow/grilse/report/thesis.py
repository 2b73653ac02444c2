"""What the chapter on the thesis's fishing scenarios says of their tables."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.report.results import Results
from grilse.tables.labels import label

NEARLY_ALL, NEARLY_NONE = 0.95, 0.05


@dataclass(frozen=True)
class Thesis:
    results: Results
    NEARLY_ALL, NEARLY_NONE = NEARLY_ALL, NEARLY_NONE

    @property
    def fished(self) -> dict[str, Any]:
        return self.results.row("scenarios", scenario="fitted")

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
        (lowest, highest), own = self.short_range, self.fished
        return own["maturation_15y_q95"] - own["maturation_15y_q05"] > highest - lowest

    @property
    def ends(self) -> dict[str, int]:
        last = self.results.rows("scenarios")["maturation_1000y"]
        return {"all": len(last), "high": sum(last > NEARLY_ALL), "low": sum(last < NEARLY_NONE)}

    def _compared(self, column: str) -> pd.DataFrame:
        rows = self.results.rows("scenario_comparison")
        wide = rows.pivot(index="scenario", columns="fit", values=column)
        return wide.loc[self.results.rows("scenarios")["scenario"], rows["fit"].unique()]

    @property
    def others(self) -> list[dict[str, Any]]:
        """Each fit that was projected beside the main one, and where its selection turns round."""
        main, earlier = (
            self.results.config.scenarios.fit,
            self._compared("mean_log_differential") > 0,
        )
        found = []
        for fit in earlier.columns.drop(main):
            assumes, turned = (
                self.results.row("fits", fit=fit)["assumes"],
                earlier[fit] != earlier[main],
            )
            name = assumes if isinstance(assumes, str) else label(fit)
            found.append({"fit": fit, "name": name, "turned": sum(turned), "own": turned["fitted"]})
        return found

    @property
    def compared(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """Where each of those fits ends, and the table's headings."""
        labels = self.results.rows("scenarios")["label"].to_numpy()
        table = self._compared("maturation_1000y").add_prefix("by_").assign(label=labels)
        columns = {"Scenario": "label text"}
        columns["As configured"] = f"by_{self.results.config.scenarios.fit} percent"
        return table, columns | {each["name"]: f"by_{each['fit']} percent" for each in self.others}

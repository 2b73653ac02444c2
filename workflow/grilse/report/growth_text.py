"""What the report says of growth at sea: the reaction norm, its part, and selective survival."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from grilse.biology import SEXES
from grilse.config.fits import THRESHOLD
from grilse.growth import growth_verdict
from grilse.inputs.measured_fish import OFFSET_SD, SUMMER
from grilse.report import markdown
from grilse.report.results import Results

_NEARLY_EVERY = 0.975


@dataclass(frozen=True)
class Growth:
    results: Results
    rules = growth_verdict

    @property
    def verdict(self) -> dict[str, Any]:
        return self.results.row("verdicts", question="growth")

    @property
    def has_norm(self) -> bool:
        return self.results.has("reaction_norm")

    @property
    def is_measured(self) -> bool:
        return self.has_norm or bool(self.slopes)

    @property
    def slopes(self) -> dict[str, dict[str, Any]]:
        """By sex, those on the yearly means. A fit with a reaction norm has none."""
        by_sex = {sex: self.results.parameter(THRESHOLD, f"growth_slope_{sex}") for sex in SEXES}
        return by_sex if all(by_sex.values()) else {}

    def effect(self, name: str) -> dict[str, Any]:
        return self.results.row("size_effects", effect=name)

    @property
    def fish(self) -> dict[str, Any]:
        """The fish behind the reaction norm."""
        fish = self.results.rows("norm_fish")
        return {
            "early": (fish["stage"] == "1SW").sum(),
            "later": (fish["stage"] != "1SW").sum(),
            "first_year": fish["smolt_year"].min(),
            "last_year": fish["smolt_year"].max(),
            "years": fish["smolt_year"].nunique(),
            "sexed": fish["sex"].count(),
            "measure": fish["measure"].iloc[0],
            "mean": fish[SUMMER].mean(),
            "is_back_calculated": OFFSET_SD[SUMMER] in fish,
        }

    def midpoint(self, sex: str) -> str:
        """Where it lies: `within` the measured sizes, or `below` or `above` nearly all of them."""
        sizes = self.results.rows("norm_fish")[SUMMER]
        larger = (sizes > self.effect(f"midpoint_{sex}")["median"]).mean()
        if larger > _NEARLY_EVERY:
            return "below"
        return "above" if larger < 1 - _NEARLY_EVERY else "within"

    @property
    def effects(self) -> pd.DataFrame:
        """Those of the reaction norm, without any midpoint that no fish is near."""
        beyond = [f"midpoint_{sex}" for sex in SEXES if self.midpoint(sex) != "within"]
        rows = self.results.rows("size_effects").dropna()
        rows = rows[~rows["effect"].isin(beyond) & ~rows["effect"].str.startswith("surviv")]
        return rows.assign(
            cell=[markdown.estimate(row, "measure") for row in rows.to_dict("records")]
        )

    @property
    def part(self) -> dict[str, Any]:
        """Growth's part in the long-term change of both sexes, if that is known."""
        return self.results.row("maturation_part_changes", sex="both", part=["size", "growth"])

    @property
    def whole(self) -> dict[str, Any]:
        return self.results.row("maturation_part_changes", sex="both", part="total")

    @property
    def accounts_for(self) -> str:
        """How that part compares with the whole change."""
        part, whole = self.part, self.whole
        if whole["q05"] < 0 < whole["q95"]:
            return "no_change"
        if part["share_q95"] < 0:
            return "against"
        if part["share_q05"] <= 0:
            return "unsure"
        return "more" if part["share_q05"] > 1 else "all" if part["share_q95"] > 1 else "some"

    @property
    def entry(self) -> dict[str, Any]:
        """The fish behind size-selective survival."""
        years = self.results.rows("entry_sizes")
        return {
            "smolts": years["smolts"].sum(),
            "survivors": years["survivors"].sum(),
            "years": len(years),
            "measure": years["measure"].iloc[0],
        }

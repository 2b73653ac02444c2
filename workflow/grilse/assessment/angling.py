"""What anglers catch, whether they kill it or not, and what their releases cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from grilse.arrays import Numbers
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.catch_record import CatchRecord
from grilse.projection.current_state import CurrentState
from grilse.projection.managers import MOST_EXPLOITATION
from grilse.tables.intervals import interval


@dataclass(frozen=True)
class Releases:
    """Anglers go on catching these shares of the stages, and put back what they may not kill."""

    caught: Mapping[str, Numbers]
    mortality: float

    def of_draws(self, chosen: np.ndarray) -> "Releases":
        caught = {stage: np.asarray(share)[chosen] for stage, share in self.caught.items()}
        return Releases(caught, self.mortality)

    def released(self, killed: Mapping[str, Numbers]) -> dict[str, Numbers]:
        return {stage: np.maximum(self.caught[stage] - rate, 0) for stage, rate in killed.items()}

    def deaths(self, killed: Mapping[str, Numbers]) -> dict[str, Numbers]:
        return {s: killed[s] + self.mortality * share for s, share in self.released(killed).items()}


@dataclass(frozen=True)
class Angling:
    """Arrays are by row of the series, and then by draw."""

    state: CurrentState

    @cached_property
    def table(self) -> pd.DataFrame:
        series = self.state.series
        table = series.table.assign(caught=series.fish_caught, released=series.column("released"))
        return table[(table["stage"] != "smolt") & (table["year"] < self.state.next_year)]

    def _by_row(self, part: str) -> np.ndarray:
        runs = self.state.fitted.draws.known.runs
        keys = zip(self.table["stage"], self.table["year"], strict=True)
        return np.array([getattr(runs[key], part) for key in keys])

    @cached_property
    def runs(self) -> np.ndarray:
        return self._by_row("returns").sum(axis=1)

    @cached_property
    def _released_share(self) -> np.ndarray:
        draws, series = self.state.fitted.draws, self.state.series
        if np.isnan(series.column("released")).all():
            return np.zeros((len(self.table), 1))
        record = CatchRecord.of(series, draws.settings.priors.share_caught)
        return record.released(draws.earlier_releases[:, None]).T[self.table.index]

    @property
    def mortality(self) -> float:
        return self.state.fitted.draws.settings.rates.release_mortality

    @cached_property
    def caught(self) -> np.ndarray:
        dying = 1 - self._released_share * (1 - self.mortality)
        reported = self.table["caught"].fillna(0).to_numpy()[:, None]
        return np.where(dying > 0, self._by_row("catch") / np.maximum(dying, 1e-9), reported)

    @cached_property
    def killed(self) -> np.ndarray:
        return self.caught * (1 - self._released_share)

    def last_years_with(self, column: str) -> np.ndarray:
        """The last years with fish `caught`, or with a `catch`, so that a closure erases none."""
        return np.unique(self.table.loc[self.table[column] > 0, "year"])[-self.state.recent_years :]

    def total(self, fish: np.ndarray, years: np.ndarray, stage: str | None = None) -> np.ndarray:
        rows = self.table["year"].isin(years) & (self.table["stage"].eq(stage) | (stage is None))
        return fish[rows.to_numpy()].sum(axis=0)

    def recent_share(self, stage: str | None = None) -> np.ndarray:
        years = self.last_years_with("caught")
        share = self.total(self.caught, years, stage) / self.total(self.runs, years, stage)
        return np.minimum(share, MOST_EXPLOITATION)

    @property
    def recent_experts_rate(self) -> float | None:
        """Their catch rate for those years, or for the nearest in which they gave one."""
        series, years = self.state.series, self.last_years_with("caught")
        if not len(years) or np.isnan(series.column("rate")).all():
            return None
        rates = CatchRecord.of(
            series, self.state.fitted.draws.settings.priors.share_caught
        ).expected
        runs = np.median(self.runs, axis=1)
        return float(self.total(rates[self.table.index] * runs, years) / self.total(runs, years))

    @cached_property
    def releases(self) -> Releases | None:
        """At the share that was lately caught, if any fish ever was."""
        if not len(self.last_years_with("caught")):
            return None
        return Releases(
            {s: self.recent_share(s) for s in self.state.calendar.adults}, self.mortality
        )

    @property
    def recently_released(self) -> float:
        """The share of the fish lately caught that were put back."""
        if not len(years := self.last_years_with("caught")):
            return 0.0
        return float(1 - np.median(self.total(self.killed, years) / self.total(self.caught, years)))

    def yearly(self) -> pd.DataFrame:
        """The fish killed and released, and the share caught beside the experts' range."""
        if self.state.series.kind is RiverKind.COUNTED:
            return pd.DataFrame()
        rows = []
        for year in range(self.state.observed_years[0], self.state.next_year):
            of_year = self.table[is_own := (self.table["year"] == year).to_numpy()]
            share = self.caught[is_own].sum(axis=0) / self.runs[is_own].sum(axis=0)
            weights = pd.Series(np.median(self.runs[is_own], axis=1), of_year.index)[
                of_year["rate"].notna()
            ]
            experts = of_year[["rate", "rate_lower", "rate_upper"]].mul(
                weights / weights.sum(), axis=0
            )
            totals = of_year[["catch", "released"]].join(experts).sum(min_count=1).to_dict()
            closed = {"closed": bool(of_year["closed"].all())}
            rows.append({"year": year} | closed | totals | interval(np.minimum(share, 1)))
        return pd.DataFrame(rows)

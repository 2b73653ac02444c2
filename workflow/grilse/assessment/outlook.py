"""The draws of the years to come, before the season or updated within it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from grilse.assessment.advised_catch import Rules
from grilse.assessment.angling import Angling
from grilse.assessment.options import returns_by_stage
from grilse.assessment.tally_update import Tally, UpdatedRuns, updated_runs
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle.forward import Conditions, Outcome
from grilse.projection.current_state import CurrentState
from grilse.projection.managers import NO_FISHING

_FEWEST_FISH = 1e-300


def _as_one(rows: pd.DataFrame) -> pd.Series:
    """The tally of two stages. Their shares are weighted by the runs that they imply."""
    runs = (rows["seen"] + 0.5) / rows["share"]
    shares = rows[["share", "lower", "upper"]].mul(runs / runs.sum(), axis="index").sum()
    return pd.concat([rows[["seen", "killed"]].sum(skipna=False), shares])


@dataclass(frozen=True)
class SeasonSoFar:
    """By stage. `killed` is None if it is not known."""

    tallies: Mapping[str, Tally]
    killed: Mapping[str, float] | None
    is_catch: bool
    killed_is_assumed: bool

    @classmethod
    def of(cls, table: pd.DataFrame, angling: Angling) -> "SeasonSoFar | None":
        """From the table `in_season`. None if it has no row for the year of the advice."""
        state = angling.state
        stages = [s for s in state.calendar.adults if s != state.series.absent_stage]
        rows = table.assign(year=table["year"].fillna(state.next_year))
        rows = rows[rows["year"] == state.next_year].dropna(subset="seen").set_index("stage")
        if "3SW" not in stages and {"2SW", "3SW"} <= set(rows.index):
            rows.loc["2SW"] = _as_one(rows.loc[["2SW", "3SW"]])
        rows = rows[rows.index.isin(stages)]
        if rows.empty:
            return None
        tallies = {
            str(row.Index): Tally(row.seen, row.share, row.lower, row.upper)
            for row in rows.itertuples()
        }
        is_catch = state.series.kind is RiverKind.FROM_CATCHES and angling.releases is not None
        if rows["killed"].notna().all():
            return cls(tallies, rows["killed"].to_dict(), is_catch, killed_is_assumed=False)
        if not is_catch:
            return cls(tallies, None, is_catch, killed_is_assumed=False)
        killed = (rows["seen"] * (1 - angling.recently_released)).round()
        return cls(tallies, killed.to_dict(), is_catch, killed_is_assumed=True)


@dataclass(frozen=True)
class Outlook:
    """All three have the same draws."""

    angling: Angling
    rules: Rules
    future: list[Conditions]
    update: UpdatedRuns | None = None

    @property
    def state(self) -> CurrentState:
        return self.angling.state

    @cached_property
    def unfished(self) -> Outcome:
        """Next year."""
        return next(self.state.project(self.future, NO_FISHING))

    def given(self, season: SeasonSoFar | None, seed: int) -> "Outlook":
        """Whole draws are resampled, so a tally also informs the other stages and years."""
        if not season:
            return self
        forecast, catch_rates = returns_by_stage(self.unfished), None
        if season.is_catch:
            catch_rates = dict.fromkeys(season.tallies, self.angling.recent_share())
        rng = np.random.default_rng([seed, 3])
        update = updated_runs(forecast, season.tallies, rng, catch_rates)
        first, *later = (year.of_draws(update.parents) for year in self.future)
        factors = {
            stage: update.runs[stage] / np.maximum(forecast[stage][update.parents], _FEWEST_FISH)
            for stage in season.tallies
        }
        return Outlook(
            Angling(self.state.of_draws(update.parents)),
            replace(self.rules.of_draws(update.parents), killed_so_far=season.killed or {}),
            [replace(first, run_factors=factors), *later],
            update,
        )

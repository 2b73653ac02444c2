"""What can be caught from the next years' runs, and the most that still meets the limit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from grilse.arrays import Numbers
from grilse.assessment.angling import Releases
from grilse.assessment.fishery import Fishery
from grilse.lifecycle.forward import Conditions, Outcome
from grilse.projection.current_state import CurrentState
from grilse.projection.managers import RatesFromRuns
from grilse.tables.intervals import interval

RATES = np.arange(100) / 100
_HALVINGS = 20


def chance_of_meeting(eggs: np.ndarray, limit: float | None) -> float:
    return float(np.mean(eggs >= limit)) if limit else np.nan


def returns_by_stage(outcome: Outcome) -> dict[str, np.ndarray]:
    return {stage: run.returns.sum(axis=0) for stage, run in outcome.home.items()}


def _deaths(killed: Mapping[str, Numbers], releases: Releases | None) -> Mapping[str, Numbers]:
    return releases.deaths(killed) if releases else killed


def spare_fish(
    outcome: Outcome, relative: Mapping[str, float], limit: float, releases: Releases | None = None
) -> np.ndarray:
    """The fish that this fishery could kill in each draw, which would still meet the limit."""
    fish = returns_by_stage(outcome)
    eggs = {stage: run.returns[0] * run.eggs_per_female for stage, run in outcome.home.items()}
    safe, unsafe = np.zeros_like(outcome.eggs), np.ones_like(outcome.eggs)
    for _ in range(_HALVINGS):
        share = (safe + unsafe) / 2
        rates = _deaths(Fishery(relative, share)(fish), releases)
        met = sum(eggs[stage] * (1 - rate) for stage, rate in rates.items()) >= limit
        safe, unsafe = np.where(met, share, safe), np.where(met, unsafe, share)
    rates = Fishery(relative, safe)(fish)
    return np.sum([fish[stage] * rate for stage, rate in rates.items()], axis=0)


@dataclass(frozen=True)
class Options:
    """A rate is a share that is killed, and applies in every year up to the one in question."""

    state: CurrentState
    future: list[Conditions]
    relative: Mapping[str, float]
    limit: float | None
    releases: Releases | None = None  # Where anglers put fish back
    of_1sw: bool = False  # Whether a rate is a share of the 1SW fish, and no other is killed

    def _killed(self, rate: float, runs: Mapping[str, Numbers]) -> Mapping[str, Numbers]:
        if self.of_1sw:
            return {stage: rate if stage == "1SW" else 0 for stage in runs}
        return Fishery(self.relative, rate)(runs)

    def _outcomes(self, rate: float) -> Iterator[tuple[int, Outcome]]:
        def fishery(runs: Mapping[str, Numbers]) -> Mapping[str, Numbers]:
            return _deaths(self._killed(rate, runs), self.releases)

        return enumerate(
            self.state.project(self.future, RatesFromRuns(fishery)), self.state.next_year
        )

    def _row(self, year: int, rate: float, outcome: Outcome) -> dict[str, float]:
        fish = returns_by_stage(outcome)
        killed = self._killed(rate, fish)
        catches = {stage: run * killed[stage] for stage, run in fish.items()}
        catch = interval(np.sum(list(catches.values()), axis=0))
        # Medians do not add up, so the whole is shared out by each stage's median.
        medians = {stage: np.median(caught) for stage, caught in catches.items()}
        scale = catch["median"] / max(sum(medians.values()), 1e-300)
        row = {
            "year": year,
            "exploitation": rate,
            "catch": catch["median"],
            "probability_limit_met": chance_of_meeting(outcome.eggs, self.limit),
            "catch_q05": catch["q05"],
            "catch_q95": catch["q95"],
            **{f"catch_{stage.lower()}": caught * scale for stage, caught in medians.items()},
        }
        if self.releases:
            shares = self.releases.released(killed)
            released = np.median(sum(run * shares[stage] for stage, run in fish.items()))
            row |= {"released": released, "release_deaths": released * self.releases.mortality}
        return row

    def table(self) -> pd.DataFrame:
        rows = [
            self._row(year, rate, outcome)
            for rate in RATES
            for year, outcome in self._outcomes(rate)
        ]
        return pd.DataFrame(rows).sort_values(["year", "exploitation"], ignore_index=True)

    def release_only(self, unfished: list[Outcome]) -> pd.DataFrame:
        """What it costs each year if anglers catch as they have done, and kill nothing."""
        rows = []
        for (year, outcome), whole in zip(self._outcomes(0), unfished, strict=True):
            row = self._row(year, 0, outcome)
            rows.append(
                {
                    "year": year,
                    "release_only_caught": row["released"],
                    "release_only_deaths": row["release_deaths"],
                    "release_only_egg_loss": np.median(1 - outcome.eggs / whole.eggs),
                    "probability_release_only": row["probability_limit_met"],
                }
            )
        return pd.DataFrame(rows).set_index("year")

    def quotas(
        self, year: int, rate: float, probability: float, *draws: np.ndarray | slice
    ) -> list[float]:
        """The highest fixed catch, for each of these sets of draws."""
        if not self.limit:
            return [0.0] * len(draws)
        outcome = next(fished for at, fished in self._outcomes(rate) if at == year)
        spare = spare_fish(outcome, self.relative, self.limit, self.releases)
        return [float(np.floor(np.quantile(spare[chosen], 1 - probability))) for chosen in draws]

    def advice(self, table: pd.DataFrame, probability: float) -> pd.DataFrame:
        """The highest rate, and the highest fixed catch, that meet the limit with `probability`.

        A fixed catch takes a larger share of a poor run, so it is below that rate's median catch.
        """
        safe = table[table["probability_limit_met"] >= probability]
        best = safe.groupby("year").last().reindex(table["year"].unique())
        advised = best[["exploitation", "catch"]].fillna(0)
        quotas = [
            self.quotas(year, rate, probability, slice(None))[0] if rate else 0.0
            for year, rate in zip(advised.index, advised["exploitation"], strict=True)
        ]
        by_stage = [f"catch_{stage.lower()}" for stage in self.state.calendar.adults]
        return advised.assign(quota=quotas, limit_can_be_met=best["exploitation"].notna()).join(
            best[by_stage].fillna(0)
        )

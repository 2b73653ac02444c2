"""What can be caught from the next years' runs, and the most that still meets the limit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from grilse.assessment.fishery import Fishery
from grilse.assessment.present import Present
from grilse.lifecycle.forward import Conditions, Outcome
from grilse.tables.intervals import interval

RATES = np.arange(100) / 100
_HALVINGS = 20


def chance_of_meeting(eggs: np.ndarray, limit: float | None) -> float:
    return float(np.mean(eggs >= limit)) if limit else np.nan


def spare_fish(outcome: Outcome, relative: Mapping[str, float], limit: float) -> np.ndarray:
    """The fish that each draw could lose to this fishery, and still meet the limit."""
    fish = {stage: run.returns.sum(axis=0) for stage, run in outcome.home.items()}
    eggs = {stage: run.returns[0] * run.eggs_per_female for stage, run in outcome.home.items()}
    safe, unsafe = np.zeros_like(outcome.eggs), np.ones_like(outcome.eggs)
    for _ in range(_HALVINGS):
        share = (safe + unsafe) / 2
        rates = Fishery(relative, share)(fish)
        met = sum(eggs[stage] * (1 - rate) for stage, rate in rates.items()) >= limit
        safe, unsafe = np.where(met, share, safe), np.where(met, unsafe, share)
    rates = Fishery(relative, safe)(fish)
    return np.sum([fish[stage] * rate for stage, rate in rates.items()], axis=0)


@dataclass(frozen=True)
class Options:
    """A rate applies in every year up to the one in question."""

    present: Present
    future: list[Conditions]
    relative: Mapping[str, float]
    limit: float | None
    of_1sw: bool = False  # Whether a rate is a share of the 1SW fish, and no other is taken

    def _outcomes(self, rate: float) -> Iterator[tuple[int, Outcome]]:
        fishery = self.present.by_stage(rate, 0) if self.of_1sw else Fishery(self.relative, rate)
        return enumerate(self.present.fished(self.future, fishery), self.present.next_year)

    def _row(self, year: int, rate: float, outcome: Outcome) -> dict[str, float]:
        catches = {stage: run.catch for stage, run in outcome.home.items()}
        catch = interval(np.sum(list(catches.values()), axis=0))
        # Medians do not add up, so the whole is shared out by each stage's median.
        medians = {stage: np.median(fish) for stage, fish in catches.items()}
        scale = catch["median"] / max(sum(medians.values()), 1e-300)
        return {
            "year": year,
            "exploitation": rate,
            "catch": catch["median"],
            "probability_limit_met": chance_of_meeting(outcome.eggs, self.limit),
            "catch_q05": catch["q05"],
            "catch_q95": catch["q95"],
            **{f"catch_{stage.lower()}": fish * scale for stage, fish in medians.items()},
        }

    def table(self) -> pd.DataFrame:
        rows = [
            self._row(year, rate, each) for rate in RATES for year, each in self._outcomes(rate)
        ]
        return pd.DataFrame(rows).sort_values(["year", "exploitation"], ignore_index=True)

    def _quota(self, year: int, rate: float, probability: float) -> float:
        if not (self.limit and rate):
            return 0.0
        spare = spare_fish(dict(self._outcomes(rate))[year], self.relative, self.limit)
        return float(np.floor(np.quantile(spare, 1 - probability)))

    def advice(self, table: pd.DataFrame, probability: float) -> pd.DataFrame:
        """The highest rate, and the highest fixed catch, that meet the limit with `probability`.

        A fixed catch takes a larger share of a poor run, so it is below that rate's median catch.
        """
        safe = table[table["probability_limit_met"] >= probability]
        best = safe.groupby("year").last().reindex(table["year"].unique())
        found = best[["exploitation", "catch"]].fillna(0)
        quotas = [
            self._quota(year, rate, probability)
            for year, rate in zip(found.index, found["exploitation"], strict=True)
        ]
        by_stage = [f"catch_{stage.lower()}" for stage in self.present.calendar.adults]
        return found.assign(quota=quotas, limit_can_be_met=best["exploitation"].notna()).join(
            best[by_stage].fillna(0)
        )

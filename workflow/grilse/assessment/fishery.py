"""How a catch is shared among the stages."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from grilse.arrays import Numbers
from grilse.assessment.angling import Angling
from grilse.config.stages import RelativeRates
from grilse.errors import GrilseError
from grilse.projection.managers import MOST_EXPLOITATION

_PRIOR_FISH = 2  # A stage's relative rate is drawn towards one, as if by so many fish caught.


@dataclass(frozen=True)
class Fishery:
    """It kills a `share` of all the returning adults, with these `relative` rates by stage."""

    relative: Mapping[str, float]
    share: Numbers

    def __call__(self, runs: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """Each stage's rate. What a stage that is fished out cannot give falls on the others."""
        fish = np.stack(np.broadcast_arrays(*runs.values()))
        relative = np.array([self.relative[stage] for stage in runs])[:, None]
        fished_out, wanted = np.zeros(fish.shape, bool), self.share * fish.sum(axis=0)
        for _ in runs:
            rest = wanted - (MOST_EXPLOITATION * fish * fished_out).sum(axis=0)
            effort = rest / np.maximum((relative * fish * ~fished_out).sum(axis=0), 1e-200)
            rates = np.where(fished_out, MOST_EXPLOITATION, relative * np.minimum(effort, 1e12))
            if not (rates > MOST_EXPLOITATION).any():
                break
            fished_out |= rates > MOST_EXPLOITATION
        return dict(zip(runs, np.minimum(rates, MOST_EXPLOITATION), strict=True))


@dataclass(frozen=True)
class Selectivity:
    relative: dict[str, float]  # By stage
    source: Literal["recent", "equal", "config", "no_catches"]
    years: tuple[int, ...] = ()  # Those whose catches gave it


def _recent(angling: Angling) -> Selectivity:
    adults, years = angling.state.calendar.adults, angling.last_years_with("catch")
    if not len(years):
        return Selectivity(dict.fromkeys(adults, 1.0), "no_catches")
    catch, fish = (
        np.array([np.median(angling.total(part, years, stage)) for stage in adults])
        for part in (angling.killed, angling.runs)
    )
    relative = (catch + _PRIOR_FISH) / (fish * catch.sum() / fish.sum() + _PRIOR_FISH)
    return Selectivity(
        dict(zip(adults, relative.tolist(), strict=True)), "recent", tuple(years.tolist())
    )


def selectivity(
    angling: Angling, given: RelativeRates, key: str = "advice.selectivity"
) -> Selectivity:
    """In the config, a stage that is left out has the rate of the 2SW."""
    adults = angling.state.calendar.adults
    if given == "recent":
        return _recent(angling)
    if given == "equal":
        return Selectivity(dict.fromkeys(adults, 1.0), "equal")
    relative = {stage: given.get(stage, given["2SW"]) for stage in adults}  # type: ignore[call-overload]
    if not any(relative.values()):
        raise GrilseError(f"{key}: no stage of this river has a rate above 0. Give one.")
    return Selectivity(relative, "config")

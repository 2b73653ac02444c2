"""The observation model, with a module for each kind of observation.

`KINDS` is the only list of them. The series, the fits, the checks of fit and the workflow's rules
all read it. No module here imports PyMC, so that light jobs can use them.
"""

from grilse.fits.observations import (
    abundance,
    aged_samples,
    fish_caught,
    fish_killed,
    genotyped_samples,
    measured_sizes,
    sexed_samples,
    spawner_counts,
)
from grilse.fits.observations.kind import Kind
from grilse.inputs.river_kind import RiverKind

KINDS: list[Kind] = [
    abundance.KIND,
    spawner_counts.KIND,
    sexed_samples.KIND,
    aged_samples.KIND,
    fish_killed.KIND,
    fish_caught.KIND,
    genotyped_samples.KIND,
    measured_sizes.KIND,
]


def kinds_for(river: RiverKind) -> list[Kind]:
    return [kind for kind in KINDS if river in kind.rivers]

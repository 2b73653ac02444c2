"""A posterior to sample: a log-density, its data and where to start."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from grilse.arrays import Array

type Values = Mapping[str, Array]
type LogDensity = Callable[[Values, Values], dict[str, Array]]


@dataclass(frozen=True)
class Target:
    """`log_density(coordinates, data)` gives named terms that add up to the log posterior.

    Every value is a number or a vector, and integer vectors are indices. The compiled code
    depends on the names and kinds alone, so it serves any river, prior and variant.
    """

    log_density: LogDensity
    start: Values
    data: Values
    # Coordinates that stay at their start: True, or a mask over the vector.
    fixed: Mapping[str, Array] = field(default_factory=dict)
    # Half-width of the chains' scatter around the start, where it is not 1.
    scatter: Mapping[str, float] = field(default_factory=dict)

    def flatten(self, values: Values, default: float = 0.0) -> np.ndarray:
        """One vector with a place for every coordinate."""
        return np.concatenate(
            [
                np.broadcast_to(values.get(name, default), np.size(start)).astype(float)
                for name, start in self.start.items()
            ]
        )

    @property
    def free(self) -> np.ndarray:
        return np.flatnonzero(self.flatten(self.fixed) == 0)

    def unflatten(self, free_values: np.ndarray) -> dict[str, np.ndarray]:
        """Named coordinates from the free ones. A number becomes a last axis of length one."""
        full = np.tile(self.flatten(self.start), (*free_values.shape[:-1], 1))
        full[..., self.free] = free_values
        ends = np.cumsum([np.size(start) for start in self.start.values()])
        return dict(zip(self.start, np.split(full, ends[:-1], axis=-1), strict=True))


def kind(value: Array) -> str:
    if np.ndim(value) == 0:
        return "number"
    return "indices" if np.asarray(value).dtype.kind in "iu" else "vector"

"""The centring of a random walk in survival or recruitment."""

import numpy as np

from grilse.sampling.centring import Centring
from grilse.sampling.random_walks import WalkCentring
from grilse.sampling.tensors import Tensor


def level_centring(years: Centring, sd: Tensor, persistence: Tensor | None) -> WalkCentring:
    """`sd` and `persistence` are those of the AR(1) around the walk, whose spectrum this is."""
    rho = 0 if persistence is None else persistence

    def year_variance(frequency: np.ndarray) -> Tensor:
        return sd**2 * (1 - rho**2) / (1 + rho**2 - 2 * rho * np.cos(frequency))

    return WalkCentring(years, year_variance)

"""Measured fish in samples of one year, sea age, sex and genotype, each cut down to a few sizes.

A sample's log likelihood is the sum of a smooth function over its fish. Gauss quadrature on the
sample's own sizes gives that sum from three weighted sizes, exactly up to the fifth power. A fit
then costs the same for any number of fish.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import eigh_tridiagonal

from grilse.inputs.measured_fish import SUMMER

NODES = 3
ANY = "any"  # A sex or a genotype that is not known


def quadrature(sizes: np.ndarray, nodes: int = NODES) -> tuple[np.ndarray, np.ndarray]:
    """Sizes and their numbers of fish, by Stieltjes's procedure and Golub and Welsch (1969)."""
    distinct, fish = np.unique(sizes, return_counts=True)
    if len(distinct) <= nodes:
        return distinct, fish.astype(float)
    x = sizes - sizes.mean()
    before, polynomial = np.zeros_like(x), np.ones_like(x)
    diagonal, beside = [], [0.0]
    for _ in range(nodes):
        diagonal.append(np.mean(x * polynomial**2))
        following = (x - diagonal[-1]) * polynomial - beside[-1] * before
        beside.append(np.sqrt(np.mean(following**2)))
        before, polynomial = polynomial, following / beside[-1]
    points, vectors = eigh_tridiagonal(diagonal, beside[1:-1])
    return sizes.mean() + points, len(sizes) * vectors[0] ** 2


@dataclass(frozen=True)
class SizeSamples:
    samples: pd.DataFrame  # smolt_year, stage, sex, genotype, and the fish's number and mean size
    nodes: pd.DataFrame  # The place of its sample, a size, and the fish that it stands for

    @classmethod
    def of(cls, fish: pd.DataFrame, by_genotype: bool) -> "SizeSamples":
        fish = fish.assign(
            sex=fish["sex"].fillna(ANY).astype(str),
            genotype=fish["genotype"].fillna(ANY).astype(str) if by_genotype else ANY,
        )
        sizes = fish.groupby(["smolt_year", "stage", "sex", "genotype"])[SUMMER]
        nodes = [
            (place, size, number)
            for place, (_, sample) in enumerate(sizes)
            for size, number in zip(*quadrature(sample.to_numpy()), strict=True)
        ]
        return cls(
            sizes.agg(fish="size", mean="mean").reset_index(),
            pd.DataFrame(nodes, columns=["sample", "size", "fish"]),
        )

    @property
    def labels(self) -> list[str]:
        """Such as `2004 1SW female any`."""
        parts = self.samples[["smolt_year", "stage", "sex", "genotype"]].astype(str)
        return parts.agg(" ".join, axis="columns").tolist()

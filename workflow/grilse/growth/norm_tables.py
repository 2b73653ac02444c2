"""The fitted reaction norm as tables: its effects, its curve, and each year's mean size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from grilse.arrays import normal_tail
from grilse.biology import SEXES
from grilse.growth.growth_verdict import sign_is_sure
from grilse.inputs.measured_fish import SUMMER, is_length
from grilse.lifecycle.threshold import delays, genotype_shares
from grilse.lifecycle.variants.threshold_sizes import liability_per_mm
from grilse.projection.fitted_river import FittedRiver
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

COMPARED_YEARS = 5  # The change in size is that between this many first and last years.
_CURVE_POINTS = 60
_HALVINGS = 40


def measured_years(fitted: FittedRiver) -> np.ndarray:
    """The smolt years with fish behind the reaction norm."""
    fish = fitted.draws.series.sizes
    return np.zeros(0, int) if fish is None else np.unique(fish["smolt_year"])


@dataclass(frozen=True)
class AverageNorm:
    """The reaction norm in an average one of the measured years. Draws are on the last axis."""

    mean_size: np.ndarray  # By sex
    liability: np.ndarray  # By sex and genotype, of a fish of the mean size
    genotypes: np.ndarray
    per_mm: np.ndarray
    other_causes: np.ndarray  # The sd of the liability among fish of one size

    @classmethod
    def of(cls, fitted: FittedRiver) -> "AverageNorm":
        p, places = fitted.river.parameters, measured_years(fitted) - fitted.river.calendar.first
        late = fitted.yearly.get("late_allele")
        by_sex = np.array([[-0.5], [0.5]]) * p.get("size_sex_gap", 0)
        return cls(
            fitted.draws["mean_size"][places].mean(axis=0) + by_sex,
            fitted.yearly["liability"][:, places].mean(axis=1, keepdims=True) - delays(p),
            genotype_shares(None if late is None else late[places].mean(axis=0)),
            liability_per_mm(p),
            np.sqrt(1 - p["maturation_correlation"] ** 2),
        )

    def maturing(self, size: np.ndarray | float) -> np.ndarray:
        """By sex, the chance that a fish of this size matures as 1SW."""
        liability = self.liability + (self.per_mm * (size - self.mean_size))[:, None]
        return (self.genotypes * normal_tail(-liability / self.other_causes)).sum(axis=1)

    @property
    def midpoints(self) -> np.ndarray:
        """By sex, the size at which half mature. It lies between those of the genotypes."""
        of_genotypes = self.mean_size[:, None] - self.liability / self.per_mm
        lower, upper = of_genotypes.min(axis=1), of_genotypes.max(axis=1)
        for _ in range(_HALVINGS):
            middle = (lower + upper) / 2
            is_too_large = (self.maturing(middle) > 0.5) == (self.per_mm > 0)
            lower, upper = np.where(is_too_large, (lower, middle), (middle, upper))
        return (lower + upper) / 2


def _logit_slope(norm: AverageNorm, female_share: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Of both sexes' norm, from one sd below the mean size to one above."""
    weights, mean = np.stack([female_share, 1 - female_share]), norm.mean_size.mean(axis=0)
    below, above = (logit((weights * norm.maturing(mean + x)).sum(axis=0)) for x in (-sd, sd))
    return (above - below) / (2 * sd)


def norm_effects(fitted: FittedRiver) -> dict[str, np.ndarray]:
    """Draws of each effect. Without a sure slope there is no midpoint."""
    p, norm = fitted.river.parameters, AverageNorm.of(fitted)
    places = measured_years(fitted) - fitted.river.calendar.first
    midpoints = norm.midpoints if sign_is_sure(norm.per_mm) else np.nan * norm.mean_size
    female_share = fitted.yearly["female_share"][places].mean(axis=0)
    effects = {
        "maturation_correlation": p["maturation_correlation"],
        **{f"midpoint_{sex}": size for sex, size in zip(SEXES, midpoints, strict=True)},
        "maturation_per_mm": norm.per_mm,
        "logit_maturation_per_mm": _logit_slope(norm, female_share, p["size_sd"]),
        **{name: p[name] for name in ("size_sd", "size_sex_gap") if name in p},
    }
    if len(places) >= 2 * COMPARED_YEARS:
        sizes = fitted.draws["mean_size"][places]
        change = sizes[-COMPARED_YEARS:].mean(axis=0) - sizes[:COMPARED_YEARS].mean(axis=0)
        effects |= {"size_change": change, "size_change_effect": change * norm.per_mm}
    return effects


def norm_tables(fitted: FittedRiver) -> Tables:
    fish, norm, years = fitted.draws.series.sizes, AverageNorm.of(fitted), measured_years(fitted)
    assert fish is not None
    sizes = np.linspace(fish[SUMMER].min(), fish[SUMMER].max(), _CURVE_POINTS)
    curves = np.stack([norm.maturing(size) for size in sizes], axis=-1)
    places = years - fitted.river.calendar.first
    mean_size = fitted.draws["mean_size"][places]
    yearly = pd.DataFrame({"smolt_year": years, **interval(mean_size.T)})
    of_sex = mean_size + (norm.mean_size - norm.mean_size.mean(axis=0))[:, None]
    shares = fitted.draws["maturation"][:, places]
    for place, sex in enumerate(SEXES):
        yearly[f"size_{sex}"] = np.median(of_sex[place], axis=-1)
        yearly[f"maturation_{sex}"] = np.median(shares[place], axis=-1)
    return {
        "reaction_norm": pd.concat(
            pd.DataFrame({"sex": sex, "size_mm": sizes, **interval(curve)})
            for sex, curve in zip(SEXES, curves, strict=True)
        ),
        "mean_sizes": yearly,
        "norm_fish": fish.assign(measure="length" if is_length(fish, SUMMER) else "radius"),
    }

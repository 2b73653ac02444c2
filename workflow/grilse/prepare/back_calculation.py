"""The eight back-calculation models of Silve (2019), Table 1.

L is fork length and S scale radius, both in mm; `c` marks their values at capture.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize


@dataclass(frozen=True)
class Coefficients:
    """What the models take from one group of fish."""

    intercept: float  # a of L = a + bS
    slope: float  # b of the same
    sph_intercept: float  # −a/b of S = a + bL
    bph_power: float  # c of L = bS^c
    sph_power: float  # 1/c of S = bL^c
    fry_intercept: float  # ā, the mean a of L = a + bS^c fitted both ways
    smolt_length: float  # L0
    smolt_radius: float  # S0


def _through(intercept: float, s: np.ndarray, sc: np.ndarray, lc: np.ndarray) -> np.ndarray:
    return intercept + (lc - intercept) * s / sc


def _modified_fry(s: np.ndarray, sc: np.ndarray, lc: np.ndarray, k: Coefficients) -> np.ndarray:
    a = k.fry_intercept
    power = np.log((lc - a) / (k.smolt_length - a)) / np.log(sc / k.smolt_radius)
    return a + (k.smolt_length - a) * (s / k.smolt_radius) ** power


MODELS: dict[str, Callable[[np.ndarray, np.ndarray, np.ndarray, Coefficients], np.ndarray]] = {
    "dahl_lea": lambda s, sc, lc, k: _through(0, s, sc, lc),
    "fraser_lee": lambda s, sc, lc, k: _through(k.intercept, s, sc, lc),
    "bph": lambda s, sc, lc, k: lc * (k.intercept + k.slope * s) / (k.intercept + k.slope * sc),
    "sph": lambda s, sc, lc, k: _through(k.sph_intercept, s, sc, lc),
    "monastyrsky_bph": lambda s, sc, lc, k: lc * (s / sc) ** k.bph_power,
    "monastyrsky_sph": lambda s, sc, lc, k: lc * (s / sc) ** k.sph_power,
    "campana": lambda s, sc, lc, k: lc + (s - sc) * (lc - k.smolt_length) / (sc - k.smolt_radius),
    "modified_fry": _modified_fry,
}


def _minimum(squares: Callable[[float], float], lower: float, upper: float) -> float:
    return optimize.minimize_scalar(squares, bounds=(lower, upper), options={"xatol": 1e-7}).x


def _power_law(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """c of y = b x^c by least squares, and the sum of squares. Given c, b has a closed form."""
    log_x = np.log(x / x.mean())

    def squares(power: float) -> float:
        curve = np.exp(power * log_x)
        return y @ y - (curve @ y) ** 2 / (curve @ curve)

    power = _minimum(squares, 0.1, 5)
    return power, squares(power)


def _line(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred)
    return y.mean() - slope * x.mean(), slope


def _fry_intercept(radius: np.ndarray, length: np.ndarray) -> float:
    """ā. Each a is kept below the shortest fish, where the model's logarithms exist."""
    lowest, highest = -length.max(), 0.99 * length.min()
    on_radius = _minimum(lambda a: _power_law(radius, length - a)[1], lowest, highest)
    on_length = _minimum(lambda a: _power_law(length - a, radius)[1], lowest, highest)
    return (on_radius + on_length) / 2


def fit_coefficients(radius: np.ndarray, length: np.ndarray, is_smolt: np.ndarray) -> Coefficients:
    """Regress over smolts and adults together. The smolts' means are the biological intercept."""
    on_length = _line(length, radius)
    has_smolts = is_smolt.any()
    return Coefficients(
        *_line(radius, length),
        sph_intercept=-on_length[0] / on_length[1],
        bph_power=_power_law(radius, length)[0],
        sph_power=1 / _power_law(length, radius)[0],
        fry_intercept=_fry_intercept(radius, length),
        smolt_length=length[is_smolt].mean() if has_smolts else np.nan,
        smolt_radius=radius[is_smolt].mean() if has_smolts else np.nan,
    )

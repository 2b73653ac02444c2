"""Other centres and scales for the sampler give the same density of the named quantities."""

import re
from dataclasses import fields, replace

import numpy as np
import pytest

from awkward_rivers import STANDARD, series_and_settings
from grilse.fits.fitting import model_of
from grilse.fits.parameterisation import (
    catch_coordinates,
    fishing_coordinates,
    freshwater_coordinates,
    sea_coordinates,
)
from grilse.fits.parameterisation.initial_values import InitialValues
from grilse.fits.process.rough_runs import RoughRuns
from grilse.pipeline.paths import PACKAGE
from grilse.sampling.density import Density, split
from grilse.sampling.over_draws import OverDraws

TUNING = [
    (freshwater_coordinates, "_AUTOCORRELATION", 0.4),
    (freshwater_coordinates, "_LEVEL_STEP", 0.3),
    (fishing_coordinates, "_BEND", 0.3),
    (sea_coordinates, "_MOST_RATE", 0.1),
    (catch_coordinates, "_TYPICAL_RUN_SD", 0.9),
]


class Named:
    """A model's named quantities, and their density, as functions of its sampler's coordinates."""

    def __init__(self, model):
        self.density = Density(model)
        named = [v for v in model.free_RVs + model.deterministics if "_coordinate" not in v.name]
        start = {variable: self.density.start[variable.name] for variable in model.value_vars}
        self.function = OverDraws(start, model.replace_rvs_by_values(named))

    def values(self, positions):
        values = self.function(0, *split(positions, self.density.start).values())
        values = np.hstack([x.reshape(len(positions), -1) for x in values])
        return np.arcsinh(100 * np.nan_to_num(values))  # Fish and shares are then of one order.

    def with_slopes(self, position):
        nudges = 1e-5 * np.eye(len(position))
        values = self.values(np.vstack([position, position + nudges, position - nudges]))
        return values[0], np.subtract(*np.split(values[1:], 2)).T / 2e-5

    def position_of(self, wanted):
        """By Gauss and Newton's method. Gives the largest miss too."""
        position = self.density.centre
        for _ in range(15):
            values, slopes = self.with_slopes(position)
            if (miss := np.abs(wanted - values).max()) < 1e-8:
                break
            step = np.linalg.lstsq(slopes, wanted - values)[0]
            trials = position + 0.5 ** np.arange(8)[:, None] * step
            position = trials[np.nanargmin(((self.values(trials) - wanted) ** 2).sum(axis=1))]
        return position, miss

    def log_density(self, position):
        """Some quantities follow from others, so it is per unit of the surface that they lie on."""
        volume = np.log(np.linalg.svdvals(self.with_slopes(position)[1])).sum()
        return self.density(split(position, self.density.start)) - volume


def moved(values, rng):
    """Every estimate in a dataclass, made lower by up to a third."""
    arrays = (f.name for f in fields(values) if isinstance(getattr(values, f.name), np.ndarray))
    changes = {name: getattr(values, name) for name in arrays}
    return replace(values, **{n: x * rng.uniform(0.67, 1, x.shape) for n, x in changes.items()})


def disagreement(first, second):
    """How far two models are from having the same named quantities, and the same density."""
    rng, misses, gaps = np.random.default_rng(0), [], []
    for _ in range(2):
        position = first.density.centre + rng.normal(0, 0.3, len(first.density.centre))
        other, miss = second.position_of(first.values(position[None])[0])
        assert np.abs(other - position).max() > 0.1
        misses.append(miss)
        gaps.append(first.log_density(position) - second.log_density(other))
    return max(misses), np.ptp(gaps)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        "thesis, smolt_age",
        "adults alone, of ages 2 and 4",
        "threshold, with a gene",
        "from catches",
        "trap, with releases",
    ],
)
def test_other_centres_and_scales_give_the_same_density(case, monkeypatch):
    series, settings = series_and_settings(case)
    usual, rng, initial = (
        Named(model_of(series, settings, STANDARD)),
        np.random.default_rng(1),
        InitialValues.of,
    )
    monkeypatch.setattr(InitialValues, "of", lambda *given: moved(initial(*given), rng))
    for module, name, value in TUNING:
        monkeypatch.setattr(module, name, value)
    miss, gap = disagreement(usual, Named(model_of(series, settings, STANDARD)))
    assert miss < 1e-7 and gap < 1e-4


def test_the_rough_runs_are_part_of_the_model(monkeypatch):
    """They scale some priors, so the same comparison must tell when they change."""
    series, settings = series_and_settings("from catches")
    usual, rng, rough = Named(model_of(series, settings)), np.random.default_rng(1), RoughRuns.of
    monkeypatch.setattr(RoughRuns, "of", lambda *given: moved(rough(*given), rng))
    assert disagreement(usual, Named(model_of(series, settings)))[1] > 0.01


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("process", r"\.initial\b"),
        ("observations", r"\.initial\b|parameterisation"),
        ("parameterisation", r"\.priors\b|\.parameter\(|Deterministic|follows\w*\("),
    ],
)
def test_the_model_and_its_parameterisation_keep_apart(folder, forbidden):
    files = list((PACKAGE / "fits" / folder).glob("*.py"))
    assert files and not [file.name for file in files if re.search(forbidden, file.read_text())]

"""The centring of exploitation on a counted river."""

import numpy as np
import pytensor.tensor as pt

from grilse.biology import REPEAT
from grilse.fits.setup import Setup
from grilse.lifecycle.calendar import ByStage, Years
from grilse.sampling.centring import Centring
from grilse.sampling.tensors import Tensor

_BEND = 0.1


def _logit_rate(log_rate: Tensor, precision: np.ndarray) -> Centring:
    """A logit rate from its logarithm, bent smoothly near 1 so that any estimate will do."""
    rest = 1 - pt.exp(log_rate)
    odds = log_rate - pt.arcsinh(rest / _BEND) + np.arcsinh(1 / _BEND)
    return Centring(odds, precision * (rest**2 + _BEND**2))


def _run_sizes(fit: Setup, years: Years, fish: ByStage) -> Tensor:
    """The fish in these runs. Repeat spawners depend on fishing, so they keep initial values."""
    calendar, initial = fit.calendar, fit.initial
    sizes = {stage: run.sum(axis=0) for stage, run in fish.items()}
    if REPEAT in years:
        sizes[REPEAT] = initial.run[calendar.rows(REPEAT)]
    return pt.concatenate([calendar.during(years[stage], stage, sizes[stage]) for stage in years])


def exploitation(fit: Setup, years: Years, fish: ByStage) -> Centring:
    """A known catch ties the rate to the run."""
    initial, rows = fit.initial, fit.calendar.rows_of(years)
    catch, error = fit.column("catch")[rows], fit.settings.observation.catch_log_sd
    variance = np.where(catch > 0, error**2, np.where(catch == 0, 2.0, np.inf))
    variance += np.where(fit.column("stage")[rows] == REPEAT, initial.variance[rows], 0)
    catch = np.where(catch > 0, catch, np.minimum(0.5, 0.3 * initial.run[rows]))
    return _logit_rate(np.log(catch) - pt.log(_run_sizes(fit, years, fish)), 1 / variance)

"""Does maturation follow growth at sea? docs/validation.md tests these rules."""

import numpy as np
import xarray as xr

from grilse.biology import SEXES
from grilse.fits.posterior import flat
from grilse.tables.intervals import interval

SURE = 0.99  # An effect is clear when its sign is this sure.
SMALL_CORRELATION = 0.1  # It is small when the correlation is within this of zero,
SMALL_SURE = 0.95  # with this chance.


def sign_is_sure(draws: np.ndarray) -> bool:
    return bool(max((draws > 0).mean(), (draws < 0).mean()) >= SURE)


def growth_verdict(fit: xr.DataTree | None, one_sea_age: str | None = None) -> dict:
    """From a threshold fit. The estimate is ρ or, from yearly means, the sexes' mean slope.

    `one_sea_age` is given for a river whose yearly shares have no room to vary.
    """
    if fit is None:
        return {"verdict": "open", "basis": "no_threshold_fit"}
    posterior = fit["posterior"]
    if "maturation_correlation" in posterior:
        basis, effect = "sizes", flat(posterior["maturation_correlation"])
    elif "growth_slope_female" in posterior:
        slopes = [flat(posterior[f"growth_slope_{sex}"]) for sex in SEXES]
        basis, effect = "yearly_means", np.mean(slopes, axis=0)
    else:
        return {"verdict": "unanswerable", "basis": "no_growth"}
    if one_sea_age and basis == "yearly_means":
        return {"verdict": "unanswerable", "basis": one_sea_age}
    if not fit.attrs["converged"]:
        return {"verdict": "open", "basis": "unconverged"}
    verdict = "open"
    if basis == "sizes" and (abs(effect) < SMALL_CORRELATION).mean() >= SMALL_SURE:
        verdict = "small"
    elif sign_is_sure(effect):
        verdict = "clear"
    return {"verdict": verdict, "basis": basis, **interval(effect)}

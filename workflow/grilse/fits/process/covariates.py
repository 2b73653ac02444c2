"""Growth and the user's own covariates, each standardised over the fitted years."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import in_places
from grilse.fits.setup import Setup
from grilse.prepare.series import covariate_column
from grilse.sampling.distributions import dimension
from grilse.sampling.tensors import Tensor, TensorLike


def true_covariate(fit: Setup, name: str, errors: np.ndarray | float = 0.0) -> Tensor:
    """A normal covariate, given its measurements (docs/model.md, eq. 7).

    In a year without a measurement it is unknown.
    """
    if name in (model := pm.modelcontext(None)).named_vars:
        return model[name]
    measured = fit.series.of("smolt", name)
    known, errors = np.isfinite(measured), np.nan_to_num(errors + 0 * measured)
    # The measurements have a variance of one, which includes that of their errors.
    variance = max(1 - np.mean(errors[known] ** 2), 0.1)
    weight = known * variance / (variance + errors**2)
    value, sd = pt.as_tensor(weight * np.nan_to_num(measured)), np.sqrt(variance * (1 - weight))
    if (is_uncertain := sd > 0).any():
        years = dimension(f"{name}_year", fit.calendar.smolt_years[is_uncertain])
        value += sd * in_places(pm.Normal(f"{name}_error", dims=years), is_uncertain)
    return pm.Deterministic(name, value, dims="smolt_year")


def growth(fit: Setup) -> Tensor:
    errors = 0.0 if fit.settings.as_thesis else fit.series.of("smolt", "growth_se")
    return true_covariate(fit, "growth", errors)


def covariate_effect(fit: Setup, process: str, *dims: str) -> TensorLike:
    """What the fit's covariates add to the logit of maturation or survival."""
    if not (names := list(dict.fromkeys(getattr(fit.settings.covariates, process)))):
        return 0
    values = pt.stack([true_covariate(fit, covariate_column(name)) for name in names])
    of_covariates = dimension(f"{process}_covariate", names)
    slopes = fit.parameter(f"{process}_slope", "covariate_slope", (*dims, of_covariates))
    effect = (slopes[..., None] * values).sum(axis=-2)
    return pm.Deterministic(f"{process}_effect", effect, dims=(*dims, "smolt_year"))

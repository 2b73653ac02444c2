"""Whether the MSY, and the chance of no surplus, come from the data or from the priors."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from grilse.assessment.reference_points import equilibrium, estimated_limit, reference_points
from grilse.projection.current_state import CurrentState

# It comes mostly from them if capacity keeps this share of its prior variance,
KEPT_VARIANCE = 0.5
SWAYED = 1.5  # or if other priors move the estimated limit by this factor.


def _log_capacity(state: CurrentState) -> np.ndarray:
    """On the scale of its prior, which moves with the runs where catches tell of them."""
    draws = state.fitted.draws
    moves = "log_scale" in draws and not state.series.counts_smolts
    return np.log(draws["capacity"]) - (draws["log_scale"] if moves else 0)


def kept_variance(state: CurrentState) -> float:
    prior = dict(state.fitted.draws.settings.priors.named("capacity"))
    return float(_log_capacity(state).var() / prior["log_sd"] ** 2)


def _log_beta(x: np.ndarray, a: float, b: float) -> np.ndarray:
    """The log density, less a constant that weights do not need."""
    return (a - 1) * np.log(x) + (b - 1) * np.log1p(-x)


def not_replacing_by_prior(state: CurrentState) -> tuple[float, float]:
    """The least and the greatest chance of no surplus at present, under nearby priors.

    The draws are weighted as if capacity's prior median were three times lower or higher, and as
    if egg survival's prior were uniform or gave it a few per cent at best.
    """
    p, priors = state.fitted.river.parameters, state.fitted.draws.settings.priors
    capacity, log_capacity = dict(priors.named("capacity")), _log_capacity(state)
    survival = p["egg_survival"].clip(1e-12, 1 - 1e-12)
    fitted_prior = _log_beta(survival, priors.egg_survival.a, priors.egg_survival.b)
    log_weights = [_log_beta(survival, 1, b) - fitted_prior for b in (1, 49)]
    log_weights += [
        shift * (log_capacity - capacity["log_mean"]) / capacity["log_sd"] ** 2
        for shift in (-np.log(3), 0, np.log(3))
    ]
    failing = equilibrium(state, "recent").replacement <= 1
    chances = [float(softmax(log_weight) @ failing) for log_weight in log_weights]
    return min(chances), max(chances)


def _swayed(limit: float | None, other: float | None) -> bool:
    if not (limit and other):
        return limit != other
    return not 1 / SWAYED < other / limit < SWAYED


def sensitivity_table(fits: dict[str, CurrentState]) -> pd.DataFrame:
    """The long-term reference points of the assessment, which comes first, and of its refits."""
    rows, limits = [], []
    for name, state in fits.items():
        limits.append(estimated_limit(state))
        priors = state.fitted.draws.settings.priors
        rows.append(
            reference_points(state)
            .query("survival == 'long_term'")
            .assign(
                fit=name,
                capacity_prior=str(priors.capacity),
                egg_survival_prior=str(priors.egg_survival),
                estimated_limit=limits[-1],
                swayed=_swayed(limits[0], limits[-1]),
            )
        )
    return pd.concat(rows)

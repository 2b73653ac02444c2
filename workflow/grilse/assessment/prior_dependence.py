"""Whether the MSY, and the chance of no surplus, come from the data or from the priors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import softmax

from grilse.assessment.reference_points import equilibrium, estimated_limit, reference_points
from grilse.config.fits import ASSESSMENT
from grilse.projection.current_state import CurrentState

# The MSY comes mostly from the priors if capacity keeps this share of its prior variance,
KEPT_VARIANCE = 0.5
SWAYED = 1.5  # or if other priors move the estimated limit by this factor.
# With fewer effective draws, a reweighted chance would have a standard error of over 3.5 points.
LEAST_EFFECTIVE_DRAWS = 200
_OTHER_CAPACITY = 3  # The other priors' medians are this many times lower and higher.
_OTHER_EGG_SURVIVAL = ({"a": 1, "b": 1}, {"a": 1, "b": 49})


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


def _priors_of(state: CurrentState) -> dict[str, str]:
    priors = state.fitted.draws.settings.priors
    return {"capacity_prior": str(priors.capacity), "egg_survival_prior": str(priors.egg_survival)}


def _other_priors(state: CurrentState) -> Iterator[tuple[dict[str, str], np.ndarray]]:
    """Each prior that is changed, and the log of the weight that it gives to each draw."""
    priors = state.fitted.draws.settings.priors
    capacity, egg_survival = priors.named("capacity"), priors.egg_survival
    log_mean, log_sd = dict(capacity)["log_mean"], dict(capacity)["log_sd"]
    for shift in np.log([1 / _OTHER_CAPACITY, _OTHER_CAPACITY]):
        other = capacity.model_copy(update={"log_mean": log_mean + shift})
        yield {"capacity_prior": str(other)}, shift * (_log_capacity(state) - log_mean) / log_sd**2
    survival = state.fitted.river.parameters["egg_survival"].clip(1e-12, 1 - 1e-12)
    fitted = _log_beta(survival, egg_survival.a, egg_survival.b)
    for shape in _OTHER_EGG_SURVIVAL:
        other = egg_survival.model_copy(update=shape)
        yield {"egg_survival_prior": str(other)}, _log_beta(survival, **shape) - fitted


def _fails_to_replace(state: CurrentState) -> np.ndarray:
    return equilibrium(state, "recent").replacement <= 1


def _has_converged(state: CurrentState) -> bool:
    return bool(state.fitted.draws.fit.attrs["converged"])


def _reweighted(state: CurrentState) -> Iterator[dict[str, Any]]:
    """The effective number of draws is Kish's. A draw that is used twice counts once."""
    failing, sizes = _fails_to_replace(state), state.fitted.draws.fit["posterior"].sizes
    distinct_share = min(1, sizes["chain"] * sizes["draw"] / len(failing))
    for prior, log_weights in _other_priors(state):
        weights = softmax(log_weights)
        effective = distinct_share / (weights**2).sum()
        yield (_priors_of(state) | prior) | {
            "method": "reweighted",
            "probability_not_replacing": weights @ failing,
            "effective_draws": effective,
            "reliable": effective >= LEAST_EFFECTIVE_DRAWS,
        }


def _swayed(limit: float | None, other: float | None) -> bool:
    if not (limit and other):
        return limit != other
    return not 1 / SWAYED < other / limit < SWAYED


@dataclass(frozen=True)
class PriorChecks:
    """The assessment, beside any refits of it under other priors."""

    state: CurrentState
    refits: Mapping[str, CurrentState]

    @cached_property
    def not_replacing(self) -> pd.DataFrame:
        """The chance of no surplus at current survival, under each prior that was tried."""
        fits = [("assessment", self.state), *(("refit", refit) for refit in self.refits.values())]
        own, *refitted = (
            _priors_of(state)
            | {
                "method": method,
                "probability_not_replacing": _fails_to_replace(state).mean(),
                "effective_draws": np.nan,
                "reliable": state is self.state or _has_converged(state),
            }
            for method, state in fits
        )
        return pd.DataFrame([own, *_reweighted(self.state), *refitted])

    @property
    def range_of_not_replacing(self) -> tuple[float, float]:
        chances = self.not_replacing.query("reliable")["probability_not_replacing"]
        return chances.min(), chances.max()

    @cached_property
    def reference_points(self) -> pd.DataFrame:
        """Those under long-term survival, with the assessment's first."""
        rows, limits = [], []
        for name, state in {ASSESSMENT: self.state, **self.refits}.items():
            limits.append(estimated_limit(state))
            rows.append(
                reference_points(state)
                .query("survival == 'long_term'")
                .assign(
                    fit=name,
                    **_priors_of(state),
                    estimated_limit=limits[-1],
                    swayed=_has_converged(state) and _swayed(limits[0], limits[-1]),
                    converged=_has_converged(state),
                )
            )
        return pd.concat(rows)

    @property
    def msy_rests_on(self) -> Literal["priors", "data", "unchecked"]:
        """Only a converged refit can show that the data decide."""
        if kept_variance(self.state) > KEPT_VARIANCE or self.reference_points["swayed"].any():
            return "priors"
        is_checked = any(
            _has_converged(refit) and _priors_of(refit) != _priors_of(self.state)
            for refit in self.refits.values()
        )
        return "data" if is_checked else "unchecked"

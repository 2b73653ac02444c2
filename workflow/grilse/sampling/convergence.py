"""Sampling until the convergence criteria are met, or saying that they were not."""

import json
import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr

from grilse.config.fits import Sampler
from grilse.sampling import draws
from grilse.sampling.density import Point
from grilse.sampling.graphs import without_tracebacks
from grilse.sampling.mixing import judge, longest_chain, mixing_of
from grilse.sampling.nuts import Chains, Nuts, Threads, one_thread
from grilse.sampling.seeds import seed_for
from grilse.sampling.storage import FORMAT_VERSION, FREE, versions

log = logging.getLogger(__name__)

# Chains that need more are thinned. Their neighbouring draws are so alike that little is lost.
_MOST_KEPT = 2000
_PRIOR_DRAWS = 500
_DISAGREEING = 1.1  # Above this R-hat, more draws seldom bring the chains together.


@dataclass(frozen=True)
class _Sample:
    """The chains up to some length. Its verdict counts the divergences of dropped draws too."""

    length: int
    coordinates: Point
    posterior: xr.Dataset
    statistics: xr.Dataset
    mixing: pd.DataFrame
    verdict: dict[str, float]


def _shortfall(verdict: dict[str, float], criteria: Sampler) -> float:
    """About how many times as long the chains must be. R-hat − 1 falls as one over that."""
    return max(
        (verdict["max_rhat"] - 1) / (criteria.max_rhat - 1),
        criteria.min_ess_bulk / verdict["min_ess_bulk"],
        criteria.min_ess_tail / verdict["min_ess_tail"],
    )


@dataclass(frozen=True)
class _Attempt:
    chains: Chains
    posterior_of: Callable[[Point], xr.Dataset]
    sampler: Sampler
    is_last: bool

    def _sample(self, length: int, may_go_on: bool) -> _Sample:
        every = math.ceil(length / max(self.sampler.draws, _MOST_KEPT))
        coordinates, statistics, divergences = self.chains.first(length, every)
        posterior = self.posterior_of(coordinates)
        quantities = {str(name): values.to_numpy() for name, values in posterior.items()}
        scalars = {name: values for name, values in quantities.items() if values.ndim == 2}
        # The few scalars mostly mix worst. If they need longer chains, the rest can wait.
        for judged in (scalars, quantities) if scalars and may_go_on else (quantities,):
            mixing = mixing_of(judged)
            verdict = judge(mixing, divergences, self.sampler)
            needs_longer = _shortfall(verdict, self.sampler) > 1
            if needs_longer and not divergences and verdict["max_rhat"] <= _DISAGREEING:
                break
        log.info(
            "After %(length)d draws a chain: R-hat %(max_rhat).3f, bulk ESS %(min_ess_bulk).0f, "
            "tail ESS %(min_ess_tail).0f, %(divergences)d divergences",
            verdict | {"length": length},
        )
        return _Sample(length, coordinates, posterior, statistics, mixing, verdict)

    def run(self) -> _Sample:
        """Longer chains while that can help. A divergence ends any attempt but the last."""
        length, longest = self.sampler.draws, longest_chain(self.sampler)
        while True:
            self.chains.run_to(length)
            sampled = self._sample(length, may_go_on=length < longest)
            if sampled.verdict["divergences"] and not self.is_last:
                return sampled
            shortfall = _shortfall(sampled.verdict, self.sampler)
            disagree = length > self.sampler.draws and sampled.verdict["max_rhat"] > _DISAGREEING
            if not shortfall > 1 or length == longest or disagree:
                return sampled
            # The worst of many noisy measures overstates the shortfall, so go there in stages.
            length = min(math.ceil(length * np.clip(1.1 * shortfall, 1.3, 3)), longest)
            del sampled


def _best_attempt(
    model: pm.Model, sampler: Sampler, seed: int, threads: Threads
) -> tuple[_Sample, dict[str, int]]:
    """Only divergences, or chains that disagree, make it worth starting again."""
    nuts = Nuts(model)
    posterior_of = draws.posterior_function(model, nuts.density.start)
    rejection, number, discarded = 1 - sampler.target_accept, 1, 0
    while True:
        is_last = number == sampler.attempts
        options = {
            "tune": sampler.tune * min(number, 3),
            "longest": longest_chain(sampler),
            "target_accept": 1 - rejection,
        }
        with Chains(nuts, sampler.chains, seed_for(seed, number), threads, **options) as chains:
            sampled = _Attempt(chains, posterior_of, sampler, is_last).run()
        diverged = int(sampled.verdict["divergences"])
        if is_last or (not diverged and sampled.verdict["max_rhat"] <= sampler.max_rhat):
            nuts.check(sampled.coordinates, sampled.statistics)
            return sampled, {"attempts": number, "discarded_divergences": discarded}
        log.info(
            "Starting again, after %s.", "a divergence" if diverged else "chains that disagree"
        )
        rejection, number = rejection / (4 if diverged else 1.25), number + 1
        discarded += diverged
        del sampled


@without_tracebacks
def sample(
    model: pm.Model, sampler: Sampler, seed: int, threads: Threads = one_thread
) -> xr.DataTree:
    """Draws from the posterior, with the verdict on exactly those that are kept."""
    sampled, effort = _best_attempt(model, sampler, seed, threads)
    if not sampled.verdict["converged"]:
        log.warning(
            "NOT CONVERGED after %d attempts. The fit is kept and flagged.", effort["attempts"]
        )
    free = [str(variable.name) for variable in model.free_RVs]
    groups = {
        "posterior": sampled.posterior.assign_attrs({FREE: " ".join(free)}),
        "sample_stats": sampled.statistics,
        "mixing": sampled.mixing.astype({"quantity": object}).rename_axis("element").to_xarray(),
        "observed_data": draws.observed_data(model),
    }
    fit = xr.DataTree.from_dict(groups)
    fit.attrs = {"format_version": FORMAT_VERSION, "versions": json.dumps(versions())}
    fit.attrs |= sampled.verdict | effort | {"sampled_draws": sampled.length}
    return fit


@without_tracebacks
def add_checks(fit: xr.DataTree, model: pm.Model, parameters: list[str], seed: int) -> None:
    """Add the groups that ArviZ's checks of a model read."""
    posterior = fit["posterior"].to_dataset()
    fit["log_likelihood"] = draws.log_likelihood(model, posterior)
    fit["log_prior"] = draws.log_prior(model, posterior, parameters)
    fit["posterior_predictive"] = draws.posterior_predictive(model, posterior, seed)
    prior_draws = min(posterior.sizes["draw"], _PRIOR_DRAWS)
    fit["prior"], fit["prior_predictive"] = draws.prior(model, posterior, prior_draws, seed)

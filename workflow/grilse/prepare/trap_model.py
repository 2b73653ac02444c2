"""A hierarchical two-sample mark-recapture model of each stage's run.

For a run of N fish, of which the trap catches each with probability p, and a later sample (a
second trap, or the spawning grounds) sees each with probability q:

    caught     ~ Binomial(N, p)
    recaptured ~ Binomial(marked, q)
    unmarked   ~ Binomial(N − marked, q)

logit p and logit q are normal across a stage's years, with an optional slope on flow, and so is
log N. A year with few recaptures, or none, therefore borrows its efficiency from the others.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import in_places, log
from grilse.config.stages import Traps
from grilse.sampling.centring import Centring, Transformed
from grilse.sampling.distributions import (
    centred_coordinate,
    dimension,
    follows,
    normal,
    numbers_of,
    parameter,
)
from grilse.sampling.tensors import Tensor, TensorLike, TensorOrArray

SAMPLES = ("first", "second")


@dataclass(frozen=True)
class _Sample:
    """The fish that one sample saw in each row, and the mean and sd of its logit efficiency."""

    name: str
    seen: np.ndarray
    taken: np.ndarray
    mean: Tensor
    sd: Tensor

    def centring(self, run: TensorLike) -> Centring:
        """Given the run, the count all but fixes the logit efficiency."""
        seen, missed = self.seen + 0.5, run - self.seen + 0.5
        return Centring(log(seen / missed), self.taken * seen * missed / (run + 1))

    def efficiency(self, run: Tensor) -> Tensor:
        logit = normal(
            f"logit_{self.name}_efficiency", self.mean, self.sd, "row", centring=self.centring(run)
        )
        return pm.Deterministic(f"{self.name}_efficiency", pt.sigmoid(logit), dims="row")


def _log_unseen(
    initial: np.ndarray, least: np.ndarray, recaptured: np.ndarray, samples: tuple[_Sample, ...]
) -> Tensor:
    """The sampler's coordinate: the log of the fish that no sample saw.

    An efficiency that hardly varies ties the run to its count, so the coordinate is centred between
    Petersen's estimate and those of the usual efficiencies. Otherwise it would make a funnel.
    """
    start, pull, precision = np.log(initial - least), 0, 1e-6
    for sample in samples:
        centring, slope = (
            sample.centring(initial),
            (initial - least) / (initial - sample.seen + 0.5),
        )
        weight = centring.precision / (1 + centring.precision * sample.sd**2)
        pull += weight * slope * (centring.estimate - sample.mean)
        precision += weight * slope**2
    sd = np.sqrt(initial / (initial - least) / (recaptured + 2)).clip(max=1)
    centring = Centring(start + pull / precision, precision)
    return centred_coordinate("log_unseen_coordinate", start, sd, "row", centring=centring)


def trap_model(trap: pd.DataFrame, settings: Traps) -> pm.Model:
    """`trap` holds the rows in which fish were counted."""
    stage, stages = pd.factorize(trap["stage"], sort=True)
    counts = trap[["caught", "marked", "recaptured", "unmarked"]].fillna(0).astype(float)
    caught, marked, recaptured, unmarked = counts.to_numpy().T
    labels = (trap["stage"] + " " + trap["year"].astype(str)).to_numpy(object)
    flow, priors = _flow(trap) * settings.flow_effect, settings.priors
    least, initial = np.maximum(caught, marked + unmarked), _petersen(counts, stage)

    def mean_by_stage(name: str, prior: Any, values: np.ndarray) -> Tensor:
        centring = Centring(pd.Series(values).groupby(stage).mean().to_numpy(), 1)
        mean, sd = numbers_of(prior)
        return normal(name, mean, sd, "stage", centring=centring)[stage]

    def usual_efficiency(name: str, seen: np.ndarray, taken: pd.Series) -> _Sample:
        logit = np.log((seen + 0.5) / (initial - seen))
        mean = mean_by_stage(f"{name}_mean", priors.efficiency, logit)
        if flow.any():
            has_flow = np.bincount(stage, np.abs(flow)) > 0
            dims = dimension("flow_stage", stages[has_flow])
            slope = parameter(f"{name}_slope_on_flow", priors.flow_slope, dims)
            slope = pm.Deterministic(f"{name}_flow_slope", in_places(slope, has_flow), dims="stage")
            mean += slope[stage] * flow
        sd = parameter(f"{name}_sd", priors.efficiency_sd, "stage")[stage]
        return _Sample(name, seen, taken.to_numpy(float), mean, sd)

    def observe(name: str, fish: TensorOrArray, chance: Tensor) -> None:
        if len(at := np.flatnonzero(trap[name].notna())):
            options = {
                "observed": counts[name].to_numpy()[at],
                "dims": dimension(f"{name}_row", labels[at]),
            }
            _binomial(name, fish[at], chance[at], **options)

    with pm.Model(coords={"stage": stages, "row": range(len(trap))}, check_bounds=False) as model:
        first = usual_efficiency("first", caught, trap["caught"].notna())
        second = usual_efficiency("second", recaptured + unmarked, trap["unmarked"].notna())
        log_unseen = _log_unseen(initial, least, recaptured, (first, second))
        run = pm.Deterministic("run", least + pt.exp(log_unseen), dims="row")
        mean = mean_by_stage("run_mean", priors.run, np.log(initial))
        sd = parameter("run_sd", priors.run_sd, "stage")[stage]
        follows("run", Transformed(run, log_unseen), pm.LogNormal.dist(mean, sd))

        observe("caught", run, first.efficiency(run))
        efficiency = second.efficiency(run)
        observe("recaptured", marked, efficiency)
        observe("unmarked", run - marked, efficiency)
    return model


def _binomial(name: str, fish: TensorLike, chance: Tensor, **options: Any) -> Tensor:
    """A binomial count from a run that need not be a whole number."""

    def density(seen: Tensor, fish: Tensor, chance: Tensor) -> Tensor:
        ways = pt.gammaln(fish + 1) - pt.gammaln(fish - seen + 1) - pt.gammaln(seen + 1)
        return ways + seen * pt.log(chance) + (fish - seen) * pt.log1p(-chance)

    def draws(fish: np.ndarray, chance: np.ndarray, rng: Any, size: Any) -> np.ndarray:
        return rng.binomial(np.round(np.clip(fish, 0, 1e15)).astype(int), chance, size).astype(
            float
        )

    methods = {"logp": density, "random": draws, "class_name": "Binomial"}
    return pm.CustomDist(name, fish, chance, **methods, **options)


def _flow(trap: pd.DataFrame) -> np.ndarray:
    """Log flow, standardised within each stage. An unknown flow is the usual one."""
    flow = np.log(trap["flow"].astype(float))
    by_stage = flow.groupby(trap["stage"])
    sd = by_stage.transform("std")
    return ((flow - by_stage.transform("mean")) / sd.where(sd > 1e-9)).fillna(0).to_numpy()


def _petersen(counts: pd.DataFrame, stage: np.ndarray) -> np.ndarray:
    """Where the chains start: Petersen's estimate, with the stage's pooled share of marked fish."""
    caught, marked, recaptured, unmarked = counts.to_numpy().T
    pooled = (np.bincount(stage, recaptured) / np.bincount(stage, recaptured + unmarked))[stage]
    share = (recaptured + 2 * pooled) / (recaptured + unmarked + 2)
    return np.maximum(marked / share, np.maximum(caught, marked + unmarked) * 1.02 + 1)

"""The priors that take their scale from the river."""

import numpy as np
from numpy.typing import ArrayLike

from grilse.config.fits import FitSettings
from grilse.config.priors import LogNormal, Normal, Prior, Priors, Uniform
from grilse.fits.process.rough_runs import RoughRuns
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.series import Series

# The thesis's prior median of capacity is about six times the Scorff's usual smolt run.
_CAPACITY_IN_SMOLT_RUNS = 6
# Without smolt counts, recruitment varies with survival at sea too. Catches alone cannot tell that
# from variation in the catch rate, and would let it vanish.
_FROM_EGG_TO_ADULT = Uniform(lower=0.25, upper=5)
_ABSENT = 14  # On the logit scale, it is one fish in a million.


def _around(runs: np.ndarray) -> LogNormal:
    return LogNormal(log_mean=np.log(max(np.nanmedian(runs), 1)), log_sd=1)


def _runs(series: Series, settings: FitSettings, stage: str) -> np.ndarray:
    """A stage's estimates or, where other data tell of it too, its rough runs."""
    estimates = series.of(stage, "mean")
    if np.isfinite(estimates).sum() == series.is_observed[series.calendar.rows(stage)].sum() > 0:
        return estimates
    return RoughRuns.of(series, settings).run[series.calendar.rows(stage)]


def _without(stage: str) -> dict[str, Prior]:
    """Priors that keep a stage which was never seen absent, so that none of it is forecast."""
    return {
        "maturation_mean": Normal(mean=_ABSENT if stage == "2SW" else -_ABSENT, sd=0.1),
        "sex_effect": Normal(mean=0, sd=0.1),
        "maturation_sd": Uniform(lower=0.1, upper=0.2),
        f"first_{stage.lower()}": LogNormal(log_mean=-_ABSENT / 2, log_sd=0.1),
    }


def scaled_to(series: Series, settings: FitSettings) -> FitSettings:
    """Give each prior that was left null the river's own scale (docs/model.md, eq. 21)."""
    smolts = _runs(series, settings, "smolt")
    scaled = {
        "capacity": _around(_CAPACITY_IN_SMOLT_RUNS * smolts),
        "first_smolts": _around(smolts),
        "first_1sw": _around(_runs(series, settings, "1SW")),
        "first_2sw": _around(_runs(series, settings, "2SW")),
    }
    priors = settings.priors
    priors = priors.model_copy(update={n: p for n, p in scaled.items() if not getattr(priors, n)})
    is_default = priors.recruitment_sd == Priors().recruitment_sd
    if series.kind is RiverKind.FROM_CATCHES and not series.counts_smolts and is_default:
        priors = priors.model_copy(update={"recruitment_sd": _FROM_EGG_TO_ADULT})
    if (absent := series.absent_stage) and settings.all_years and settings.variant == "baseline":
        priors = priors.model_copy(update=_without(absent))
    capacity = priors.named("capacity")
    assert isinstance(capacity, LogNormal)
    centre = capacity.log_mean + np.log(priors.capacity_multiple)
    moved = {"capacity": LogNormal(log_mean=centre, log_sd=capacity.log_sd), "capacity_multiple": 1}
    return settings.model_copy(update={"priors": priors.model_copy(update=moved)})


def first_run_prior(series: Series, settings: FitSettings, rows: ArrayLike) -> list[np.ndarray]:
    """The log mean and log sd of the adult runs in these rows."""
    given = {"1SW": settings.priors.first_1sw, "2SW": settings.priors.first_2sw}
    priors = {
        s: given.get(s) or _around(_runs(series, settings, s)) for s in series.calendar.adults
    }
    stages = series.table["stage"]
    return [
        stages.map({s: getattr(prior, part) for s, prior in priors.items()}).to_numpy(float)[rows]
        for part in ("log_mean", "log_sd")
    ]

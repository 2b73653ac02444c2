"""The settings of fits that are made by the hundred."""

from grilse.config.fits import FitSettings


def for_refit(settings: FitSettings, draws: int, seed: int, attempts: int = 2) -> FitSettings:
    """Shorter chains and a lower bar: a replicate needs a median and a 90% interval, no more."""
    bar = {"max_rhat": 1.05, "min_ess_bulk": draws / 5, "min_ess_tail": draws / 5}
    tune = min(settings.sampler.tune, 200)
    shorter = {"chains": 2, "draws": draws, "tune": tune, "attempts": attempts}
    return settings.model_copy(
        update={"sampler": settings.sampler.model_copy(update=bar | shorter), "seed": seed}
    )

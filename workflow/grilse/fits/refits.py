"""The settings of fits that are made by the hundred."""

from grilse.config.fits import FitSettings


def for_refit(settings: FitSettings, draws: int, seed: int, attempts: int = 2) -> FitSettings:
    """Shorter chains and looser criteria: a replicate needs only a median and an interval."""
    criteria = {"max_rhat": 1.05, "min_ess_bulk": draws / 5, "min_ess_tail": draws / 5}
    tune = min(settings.sampler.tune, 200)
    shorter = {"chains": 2, "draws": draws, "tune": tune, "attempts": attempts}
    return settings.model_copy(
        update={"sampler": settings.sampler.model_copy(update=criteria | shorter), "seed": seed}
    )

"""Do these data show that sea age is inherited? docs/validation.md tests these rules."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import stats

from grilse.biology import SEXES
from grilse.fits.posterior import flat, settings_of

CLEAR_H2 = 0.1  # Counts are clear when they rule out an h² below this,
SMALL_H2 = 0.2  # and show it to be small when they rule out one above this.
EVIDENCE = 10  # To rule out is to cut the odds by this factor, and leave a chance under 5%.
GENE_DOUBT = 0.005  # A gene is clear when its effect in either sex is this sure of its sign.
ONE_SEA_AGE = 0.97  # A river with this share in one class cannot show inheritance.
KEPT_VARIANCE = 0.5  # An h² that keeps more of its prior's variance comes from the prior.


@dataclass(frozen=True)
class Verdict:
    verdict: str
    basis: str


def _ruled_out(prior: float, posterior: float) -> bool:
    return posterior < 0.05 and EVIDENCE * posterior * (1 - prior) < prior * (1 - posterior)


def _chance(draws: np.ndarray) -> float:
    """Draws cannot show that something is impossible."""
    return (draws.sum() + 0.5) / (len(draws) + 1)


def h2_from_prior(fit: xr.DataTree) -> bool:
    prior = settings_of(fit).priors.h2
    return bool(
        flat(fit["posterior"]["h2"]).var() > KEPT_VARIANCE * stats.beta.var(prior.a, prior.b)
    )


def evidence(fit: xr.DataTree) -> Verdict:
    """What a threshold fit shows, taken at its word."""
    posterior, settings = fit["posterior"], settings_of(fit)
    if "gene_effect_female" in posterior:
        later = [_chance(flat(posterior[f"gene_effect_{sex}"]) > 0) for sex in SEXES]
        if min(*later, *(1 - chance for chance in later)) < GENE_DOUBT:
            return Verdict("clear", "gene")
    if "maturation" not in settings.persistent:
        return Verdict("open", "independent_years")
    h2, prior = flat(posterior["h2"]), stats.beta(settings.priors.h2.a, settings.priors.h2.b)
    if _ruled_out(prior.cdf(CLEAR_H2), _chance(h2 < CLEAR_H2)):
        return Verdict("clear", "counts")
    small = _ruled_out(prior.sf(SMALL_H2), _chance(h2 > SMALL_H2))
    return Verdict("small" if small else "open", "counts")


def inheritance(fit: xr.DataTree | None, ages_guessed: bool, maturation: float) -> Verdict:
    """`maturation` is the river's mean share of 1SW fish."""
    if ages_guessed:
        return Verdict("unanswerable", "guessed_ages")
    if not 1 - ONE_SEA_AGE < maturation < ONE_SEA_AGE:
        return Verdict("unanswerable", "all_1sw" if maturation > 0.5 else "all_later")
    if fit is None:
        return Verdict("open", "no_threshold_fit")
    return evidence(fit) if fit.attrs["converged"] else Verdict("open", "unconverged")

"""Do these data show that sea age is inherited? docs/validation.md tests these rules."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy  # Its `stats` loads on first use, which spares the report a second.
import xarray as xr

from grilse.biology import SEXES
from grilse.config.stages import Evolution
from grilse.fits.posterior import flat, settings_of

CLEAR_H2 = 0.1  # Counts are clear when they rule out an h² below this,
SMALL_H2 = 0.2  # and show it to be small when they rule out one above this.
EVIDENCE = 10  # To rule out is to cut the odds by this factor, and leave a chance under 5%.
GENE_SURE = 0.995  # A gene is clear when its effect in either sex is this sure of its sign,
GENE_EVIDENCE = 100  # and the odds of the other sign were cut by this factor.
SMALL_EFFECT = 0.5  # With a gene, `small` needs the whole interval of its effect within this.
ONE_SEA_AGE = 0.97  # A river with this share in one class cannot show inheritance.
KEPT_VARIANCE = 0.5  # An h² that keeps more of its prior's variance comes from the prior.


@dataclass(frozen=True)
class Verdict:
    verdict: str
    basis: str


def _ruled_out(
    prior: float, posterior: float, most_chance: float = 0.05, factor: float = EVIDENCE
) -> bool:
    return posterior < most_chance and factor * posterior * (1 - prior) < prior * (1 - posterior)


def _chance(draws: np.ndarray) -> float:
    """Draws cannot show that something is impossible."""
    return (draws.sum() + 0.5) / (len(draws) + 1)


def by_counts(fit: xr.DataTree) -> Verdict:
    settings = settings_of(fit)
    if "maturation" not in settings.persistent:
        return Verdict("open", "independent_years")
    h2 = flat(fit["posterior"]["h2"])
    prior = scipy.stats.beta(settings.priors.h2.a, settings.priors.h2.b)
    if _ruled_out(prior.cdf(CLEAR_H2), _chance(h2 < CLEAR_H2)):
        return Verdict("clear", "counts")
    small = _ruled_out(prior.sf(SMALL_H2), _chance(h2 > SMALL_H2))
    return Verdict("small" if small else "open", "counts")


def h2_from_prior(fit: xr.DataTree) -> bool:
    prior = settings_of(fit).priors.h2
    kept = flat(fit["posterior"]["h2"]).var() / scipy.stats.beta.var(prior.a, prior.b)
    return bool(kept > KEPT_VARIANCE) and by_counts(fit).verdict == "open"


def h2_to_suppose(fit: xr.DataTree, settings: Evolution) -> float | None:
    """None if the data say enough of h² for the report to use the fit's own."""
    return settings.h2[0] if h2_from_prior(fit) else None


def evidence(fit: xr.DataTree, at_trend_check: str | None) -> Verdict:
    """What a threshold fit shows. A verdict from counts must be that of `trend_check` too."""
    judged, prior = by_counts(fit), settings_of(fit).priors.gene_effect
    if judged.verdict not in ("open", at_trend_check):
        judged = Verdict("open", "second_look")
    if "gene_effect_female" not in fit["posterior"]:
        return judged
    effects = [flat(fit["posterior"][f"gene_effect_{sex}"]) for sex in SEXES]
    for effect, sign in product(effects, (1, -1)):
        before = scipy.stats.norm.sf(0, sign * prior.mean, prior.sd)
        if _ruled_out(before, _chance(sign * effect > 0), 1 - GENE_SURE, GENE_EVIDENCE):
            return Verdict("clear", "gene")
    may_be_large = any(_chance(abs(effect) > SMALL_EFFECT) > 0.05 for effect in effects)
    return Verdict("open", "gene_unsure") if judged.verdict == "small" and may_be_large else judged


def inheritance(
    fit: xr.DataTree | None, ages_guessed: bool, maturation: float, at_trend_check: str | None
) -> Verdict:
    """`maturation` is the river's mean share of 1SW fish."""
    if ages_guessed:
        return Verdict("unanswerable", "guessed_ages")
    if not 1 - ONE_SEA_AGE < maturation < ONE_SEA_AGE:
        return Verdict("unanswerable", "all_1sw" if maturation > 0.5 else "all_later")
    if fit is None:
        return Verdict("open", "no_threshold_fit")
    if not fit.attrs["converged"]:
        return Verdict("open", "unconverged")
    return evidence(fit, at_trend_check)

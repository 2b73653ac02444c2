"""Rough estimates from the data, where the chains start and the coordinates are anchored.

Starting from the data keeps chains out of false modes. Nothing here changes the posterior.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from grilse.arrays import Array
from grilse.biology import SEA_AGES, SEXES, STAGES
from grilse.config.fits import FitSettings
from grilse.fits.states import FIRST_RUNS
from grilse.lifecycle import transitions
from grilse.lifecycle.transitions import BySex
from grilse.prepare.series import Series, log_normal


@dataclass(frozen=True)
class _Stage:
    abundance: np.ndarray  # Logarithms, with gaps filled
    variance: np.ndarray  # Infinite in a gap
    female_share: np.ndarray  # Logits
    sex_variance: BySex  # Of each sex's log share

    @property
    def by_sex(self) -> BySex:
        return transitions.by_sex(self.abundance, self.female_share)


def _shrunk_logit(successes: np.ndarray, failures: np.ndarray, weight: float = 4) -> np.ndarray:
    """Yearly shares, drawn towards the pooled share as if by `weight` fish."""
    successes, failures = np.nan_to_num(successes), np.nan_to_num(failures)
    pooled = (successes.sum() + 1) / (successes.sum() + failures.sum() + 2)
    return np.log((successes + weight * pooled) / (failures + weight * (1 - pooled)))


def _stage(series: Series, stage: str, settings: FitSettings) -> _Stage:
    abundance, error = log_normal(
        series.of(stage, "mean"), series.of(stage, "sd"), settings.observation.least_abundance_cv
    )
    females, males = (np.nan_to_num(series.of(stage, f"{sex}s")) for sex in SEXES)
    share = _shrunk_logit(females, males)
    odds, sexed = np.exp(share), females + males + 1
    filled = np.where(np.isnan(abundance), np.nanmedian(abundance), abundance)
    seen = np.nan_to_num(np.fmax(sexed, series.of(stage, "catch") * 1.2))
    return _Stage(
        np.where(np.isnan(abundance), np.maximum(filled, np.log(seen)), filled),
        np.nan_to_num(error**2, nan=np.inf),
        share,
        {"female": 1 / (odds * sexed), "male": odds / sexed},
    )


def _exploitation(series: Series, age: str, catch_sd: float) -> dict[str, np.ndarray]:
    """Log catch − log run where a catch is known, and else the logit rate itself."""
    catch, fixed = series.of(age, "catch"), series.of(age, "exploitation")
    rate = np.where(np.isnan(fixed), 0.25, np.maximum(fixed, 1e-12))
    return {
        "intercept": np.where(
            np.isnan(catch), logit(rate), np.log(np.where(catch > 0, catch, 0.5))
        ),
        "slope": np.isfinite(catch).astype(float),
        "scale": np.where(catch > 0, catch_sd, 1.0),
    }


def _at_sea(stages: dict[str, _Stage], sea_survival: dict[str, float]) -> dict[str, Array]:
    """Anchors of maturation and survival, from each smolt year's two returns."""
    young, old = (stages[age] for age in SEA_AGES)

    def both(of_young: np.ndarray, of_old: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return of_young[FIRST_RUNS["1SW"] :], of_old[FIRST_RUNS["2SW"] :]

    data = {}
    for sex in SEXES:
        mature, waiting = both(young.by_sex[sex], old.by_sex[sex])
        variances = both(*(run.variance + run.sex_variance[sex] for run in (young, old)))
        estimate = mature - sea_survival["1SW"] - waiting + sea_survival["2SW"]
        data[f"maturation_estimate_{sex}"] = estimate
        data[f"maturation_precision_{sex}"] = 1 / (variances[0] + variances[1])

    mature, waiting = both(young.abundance, old.abundance)
    survivors = np.logaddexp(mature - sea_survival["1SW"], waiting - sea_survival["2SW"])
    survival = np.minimum(np.exp(survivors - stages["smolt"].abundance), 0.8)
    slope = 1 / (1 - survival)
    return data | {
        "survival_intercept": logit(survival) + slope * (mature - np.log(survival)),
        "survival_slope": slope,
        "survival_precision": 1 / (young.variance[FIRST_RUNS["1SW"] :] * slope**2),
        "survival_estimate": logit(survival),
    }


def anchors(series: Series, settings: FitSettings) -> tuple[dict[str, Array], dict[str, Array]]:
    """The anchoring data of `states.py`, and a start for the coordinates that need one."""
    stages = {stage: _stage(series, stage, settings) for stage in STAGES}
    sea_survival = settings.rates.log_sea_survival()
    data = _at_sea(stages, sea_survival)
    aged, age1 = series.of("smolt", "aged"), series.of("smolt", "age1")
    smolts, age1_share = stages["smolt"].abundance, _shrunk_logit(age1, aged - age1)
    age1_smolts, age2_smolts = transitions.divide(smolts, age1_share)
    start = {
        "smolts": smolts,
        "age1_share": age1_share,
        "female_share": stages["smolt"].female_share,
        "first_cohort_age1": age1_smolts[0],
        "last_cohort_age2": np.median(age2_smolts),
        "recruitment": smolts.mean(),
        "survival_mean": data.pop("survival_estimate").mean(),
        **{f"maturation_mean_{sex}": data[f"maturation_estimate_{sex}"].mean() for sex in SEXES},
    }
    eggs = 0.0
    for age in SEA_AGES:
        run, line = stages[age], _exploitation(series, age, settings.observation.catch_log_sd)
        data |= {f"exploitation_{part}_{age}": value for part, value in line.items()}
        eggs += np.median(np.exp(run.by_sex["female"]) * series.of(age, "eggs_per_female"))
        start[f"first_{age}"] = run.abundance[: FIRST_RUNS[age]]
        start[f"first_female_share_{age}"] = run.female_share[: FIRST_RUNS[age]]
    data |= {f"usual_maturation_{sex}": start[f"maturation_mean_{sex}"] for sex in SEXES}
    data |= {"usual_eggs": np.log(eggs), "usual_age1_share": expit(age1_share).mean()}
    return data | {"years": float(len(smolts))}, start

"""The observed variables: Favreau (2022), eqs. 18–27."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import Array
from grilse.biology import GENOTYPES, SEXES
from grilse.config.fits import Observation
from grilse.fits.observed_rows import abundance_errors, observed_rows, spawner_errors
from grilse.fits.sample_distributions import classed_sample, sexed_sample
from grilse.prepare.series import SAMPLE_SEXES, Series
from grilse.sampling.distributions import dimension


@dataclass(frozen=True)
class Truth:
    """What the observations see, by row of the series."""

    fish: Array  # By sex
    exploitation: Array
    smolt_ages: Array  # Shares by smolt age, in the rows of smolts and first-time spawners


def _poisson(name: str, mean: Array, **options: Any) -> Array:
    """Its mean is kept to what NumPy can draw from, which a vague prior's runs can exceed."""
    return pm.Poisson(name, pt.minimum(mean, 1e15), **options)


def _assume_sex_ratio(stage: str, rows: pd.DataFrame, female_share: Array, years: int) -> None:
    """An assumed share says nothing of single smolt years, so it bears only on their mean.

    The first runs' shares are free, and would take up that mean, so each is held by itself.
    """
    first, fitted = np.split(rows.index.to_numpy(), [-years])
    shares = pt.concatenate([female_share[first], female_share[fitted].mean(keepdims=True)])
    females, males = np.outer(rows[["females", "males"]].mean(), [*[1] * len(first), years])
    pm.Potential(
        f"assumed_female_share_{stage}", females * pt.log(shares) + males * pt.log(1 - shares)
    )


def observe(truth: Truth, series: Series, settings: Observation, miscount: Array) -> None:
    """Add the series' observations to the current model. `miscount` is that of the spawners."""
    table, rows = series.table, observed_rows(series, settings)
    pm.modelcontext(None).add_coords({f"{n}_row": series.labels[at] for n, at in rows.items()})
    run = truth.fish.sum(axis=0)
    catch = run * truth.exploitation
    log_run, error = abundance_errors(series, settings)
    females, males = table[["females", "males"]].to_numpy().T
    ages, aged = series.ages, series.ages.sum(axis=1)

    def add(name: str, family: Any, *parameters: Array, observed: np.ndarray) -> None:
        if (at := rows.get(name)) is not None:
            own = [each[at] if np.ndim(each) else each for each in parameters]
            dims = (f"{name}_row", "smolt_age")[: observed.ndim]
            family(name, *own, observed=observed[at], dims=dims)

    nothing = np.zeros(len(table), int)
    add("log_abundance", pm.Normal, pt.log(run), error, observed=log_run)  # Eqs. 18–20
    # A log-normal cannot give zero: use the Poisson chance of seeing nothing.
    add("empty_runs", _poisson, run / np.fmax(table["sd"].to_numpy(), 1), observed=nothing)

    spawners = run * (1 - truth.exploitation)
    log_count, count_error = spawner_errors(series, settings)
    add("log_spawners", pm.Normal, pt.log(spawners) + miscount, count_error, observed=log_count)
    add(
        "no_spawners",
        _poisson,
        spawners / np.fmax(series.column("spawners_sd"), 1),
        observed=nothing,
    )

    sexed = np.nan_to_num(females + males)
    add("sexed_females", sexed_sample, truth.fish[0], truth.fish[1], sexed, observed=females)
    share = truth.fish[0] / run
    counted = np.nan_to_num(females).round().astype(int)
    add("sexed_females_binomial", pm.Binomial, sexed.round().astype(int), share, observed=counted)
    for stage, assumed in table[table["sexing_assumed"] & (not series.size_classes)].groupby(
        "stage"
    ):
        _assume_sex_ratio(stage, assumed, share, len(series.calendar.smolt_years))

    weight, shares = np.float64(settings.smolt_age_weight), ages / np.maximum(aged, 1e-9)[:, None]
    add("aged_shares", pm.Dirichlet, weight * truth.smolt_ages.T, observed=shares)  # Eq. 25
    add("aged_fish", classed_sample, aged, truth.smolt_ages.T, observed=ages)

    log_catch = np.log(table["catch"].where(table["catch"] > 0).to_numpy())
    catch_sd = np.float64(settings.catch_log_sd)
    add("log_catch", pm.Normal, pt.log(catch), catch_sd, observed=log_catch)  # Eqs. 26–27
    add("empty_catches", _poisson, catch, observed=nothing)


def observe_genotypes(shares: Array, fish: Array, series: Series) -> None:
    """A fish's genotype *given* its sex, sea age and year, however the sample was stratified.

    `shares` are by sex, genotype, sea age and smolt year.
    """
    stages, counts = series.calendar.sea_ages, series.genotypes
    by_stage = pt.concatenate([shares.sum(axis=2, keepdims=True), shares], axis=2)
    stage = series.table["stage"].map({s: n for n, s in enumerate(("smolt", *stages))})
    sex, row = np.nonzero(counts.sum(axis=-1))
    found = by_stage[:, :, stage.to_numpy()[row].astype(int), series.smolt_year_places[row]]
    found /= found.sum(axis=1, keepdims=True)
    female = pt.where(
        sex < len(SEXES), (sex == 0).astype(float), fish[0, row] / fish[:, row].sum(axis=0)
    )
    chances = female * found[0] + (1 - female) * found[1]
    labels = series.labels[row] + " " + np.array(SAMPLE_SEXES, object)[sex]
    dims = dimension("genotyped_row", labels), dimension("genotype", GENOTYPES)
    observed = counts[sex, row]
    classed_sample("genotyped", observed.sum(axis=1), chances.T, observed=observed, dims=dims)

"""Samples of smolts or of adults whose smolt ages were read from their scales."""

from typing import TYPE_CHECKING

import numpy as np

from grilse.biology import SMOLT_AGES, smolt_year
from grilse.fits.observations.kind import Comparison, Fitted, Kind, Sources
from grilse.inputs.life_history import MIN_AGED, aged_fish
from grilse.prepare.series import Series
from grilse.tables.schemas import AGE_COLUMNS

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States


def add_to_series(series: Series, sources: Sources) -> list[str]:
    table, history, fallback = series.table, sources.history, sources.fallback
    ages, size = np.array(list(history.usual_ages)), fallback.sample_size
    aged, columns = aged_fish(sources.tables), [f"age{age}" for age in ages]
    if history.ages_from != "years":
        shares = np.array(list(history.usual_ages.values()))
        smolts = table["stage"] == "smolt"
        table.loc[smolts, ["aged", *columns, "ages_assumed"]] = size, *(size * shares), True
        if len(ages) == 1 and history.ages_from == "config":
            return [f"Every smolt is taken to be {ages[0]} years old, as the config says."]
        mix = ", ".join(f"{share:.0%} age {age}" for age, share in history.usual_ages.items())
        few = f"Fewer than {MIN_AGED} fish" if len(aged) else "No smolts"
        lacking = {
            "sample": f"Fewer than {MIN_AGED} aged fish left in the fitted smolt years, so all "
            "the aged fish together give the usual mix",
            "config": f"{few} were aged, so the config gives the usual mix of smolt ages",
            "guess": f"{few} were aged, so the usual mix of smolt ages is a guess",
        }[history.ages_from]
        return [f"{lacking}: {mix}. It has the weight of {size:g} fish a year."]
    nearest = np.abs(np.array(SMOLT_AGES)[:, None] - ages).argmin(axis=1)
    counts = aged[AGE_COLUMNS].to_numpy() @ np.eye(len(ages))[nearest]
    rows = aged[["stage", "year"]].assign(
        aged=counts.sum(axis=1), **dict(zip(columns, counts.T, strict=True))
    )
    series.put(rows, ["aged", *columns])
    notes = [
        f"Smolt age {age} is too rare to model ({fish:g} fish), and counts as age {ages[place]}."
        for age, place, fish in zip(SMOLT_AGES, nearest, aged[AGE_COLUMNS].sum(), strict=True)
        if fish and age not in ages
    ]
    if fallback.smolt_ages:
        notes.append("Fish were aged, so fallback.smolt_ages is not used.")
    return notes


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 26; Favreau (2022), eq. 25."""
    series, settings, table = observe.series, observe.settings, observe.series.table
    counts, aged = series.ages, series.ages.sum(axis=1)
    is_sample = (aged > 0) & ~table["ages_assumed"].to_numpy() & (counts.shape[1] > 1)
    is_sample &= (smolt_year(table) >= series.calendar.first).to_numpy()
    # The Dirichlet has no density at a share of 0, and would overrate a small sample.
    is_precise = (aged >= settings.well_aged) & (counts > 0).all(axis=1) & ~series.is_adult
    weights = np.float64(settings.smolt_age_weight) * states.smolt_ages.T
    shares = counts / np.maximum(aged, 1e-9)[:, None]
    observe.dirichlet("aged_shares", is_sample & is_precise, shares, weights, "smolt_age")
    rows = is_sample & ~is_precise
    observe.multinomial(
        "aged_fish",
        series.labels[rows],
        counts[rows],
        states.smolt_ages.T[np.flatnonzero(rows)],
        "smolt_age",
    )


def comparison(fitted: Fitted) -> Comparison:
    """The share of the river's commonest smolt age."""
    series = fitted.draws.series
    ages, commonest = series.calendar.smolt_ages, series.usual_ages.argmax()
    samples = np.fmax(
        *(fitted.replicates(name, len(ages)) for name in ("aged_shares", "aged_fish"))
    )
    aged = series.table["aged"].where(series.table["aged"] > 0).to_numpy()
    counts = samples[..., commonest] / samples.sum(axis=-1) * series.ages.sum(axis=1)
    return Comparison(
        f"age-{ages[commonest]} share",
        ~series.is_adult | np.isfinite(counts[0]),
        series.column(f"age{ages[commonest]}") / aged,
        counts / aged,
        fitted.draws["smolt_age_shares"][commonest, series.smolt_year_places].T,
    )


KIND = Kind(
    tables=("smolt_age", "fish"),
    columns=("aged", *AGE_COLUMNS, "ages_assumed"),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=comparison,
)

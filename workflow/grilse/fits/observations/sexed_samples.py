"""Samples of a run whose fish were sexed, and the shares of females that stand in for them."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from grilse.arrays import join, log
from grilse.biology import USUAL_ADULTS, size_names
from grilse.config.fits import Fallback
from grilse.fits.observations.kind import Comparison, Fitted, Kind, Sources
from grilse.inputs.from_fish import MIN_SEXED
from grilse.prepare.series import Series

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States
    from grilse.sampling.tensors import Tensor


def _assume_sexes(series: pd.DataFrame, fallback: Fallback) -> list[str]:
    notes, size = [], fallback.sample_size
    sexed = series.groupby("stage")[["females", "males"]].sum().sum(axis="columns") > 0
    if not sexed["smolt"]:
        notes.append("No smolts were sexed: their sex ratio rests on its prior and on the adults.")
    for age in (age for age in USUAL_ADULTS if not sexed[age]):
        share = getattr(fallback, f"female_share_{age.lower()}")
        assumed = size * share, size * (1 - share), True
        series.loc[series["stage"] == age, ["females", "males", "sexing_assumed"]] = assumed
        notes.append(
            f"No {age} fish were sexed: on average {share:.0%} are assumed to be female, with the "
            f"weight of {size:g} fish a year."
        )
    if fallback.female_share_3sw and not sexed.get("3SW", True):
        series.loc[series["stage"] == "3SW", "female_share"] = fallback.female_share_3sw
        notes.append(
            f"No 3SW fish were sexed: {fallback.female_share_3sw:.0%} are taken to be female."
        )
    return notes


def _fix_sexes_by_size(
    series: pd.DataFrame, adults: tuple[str, ...], fallback: Fallback
) -> list[str]:
    """A class has one share of females: that of all its sexed fish, or else the config's."""
    sexed, notes = series.groupby("stage")[["females", "males"]].sum(), []
    series[["females", "males"]] = np.nan
    series["size_class"] = series["stage"].replace(size_names(adults))
    for stage in adults:
        rows, (females, males) = series["stage"] == stage, sexed.loc[stage]
        if females + males >= MIN_SEXED:
            share = (females + 0.5) / (females + males + 1)
            source = f"as in the {females + males:,.0f} that were sexed"
        else:
            share = getattr(fallback, f"female_share_{stage.lower()}") or fallback.female_share_2sw
            series.loc[rows, "sexing_assumed"], source = True, "by the `fallback` settings"
        series.loc[rows, "female_share"] = share
        notes.append(
            f"In every year, {share:.0%} of {stage} fish are taken to be female, {source}."
        )
    return notes


def add_to_series(series: Series, sources: Sources) -> list[str]:
    if "sexing" in sources.tables:
        series.put(sources.by_modelled_stage("sexing"), ["females", "males"])
    if sources.history.size_classes:
        return _fix_sexes_by_size(series.table, sources.history.adults, sources.fallback)
    return _assume_sexes(series.table, sources.fallback)


def _assumed_share_density(rows: pd.DataFrame, female_share: "Tensor", years: int) -> "Tensor":
    """An assumed share says nothing of single smolt years, so it bears only on their mean.

    The first runs' shares are free, and would take up that mean, so each is held by itself.
    """
    first, fitted = np.split(rows.index.to_numpy(), [-years])
    shares = join([female_share[first], female_share[fitted].mean(keepdims=True)])
    females, males = np.outer(rows[["females", "males"]].mean(), [*[1] * len(first), years])
    return females * log(shares) + males * log(1 - shares)


def likelihood(observe: "Likelihood", states: "States") -> None:
    """docs/model.md, eq. 25; Favreau (2022), eqs. 21–23."""
    series, settings, table = observe.series, observe.settings, observe.series.table
    females = series.column("females")
    sexed = np.nan_to_num(females + series.column("males"))
    is_sample = (sexed > 0) & ~table["sexing_assumed"].to_numpy()
    # In a near census the hypergeometric shrinks to a point, which no continuous abundance hits.
    run = table["mean"].fillna(table.groupby("stage")["mean"].transform("median")).to_numpy()
    is_finite = (sexed <= settings.census_share * run) & (settings.sex_counts == "hypergeometric")
    share = states.fish[0] / states.runs
    observe.hypergeometric("sexed_females", is_sample & is_finite, females, states.fish, sexed)
    observe.binomial("sexed_females_binomial", is_sample & ~is_finite, females, sexed, share)
    if not series.size_classes:
        for stage, assumed in table[table["sexing_assumed"]].groupby("stage"):
            density = _assumed_share_density(assumed, share, len(series.calendar.smolt_years))
            observe.assumption(f"assumed_female_share_{stage}", density)


def comparison(fitted: Fitted) -> Comparison:
    table = fitted.draws.series.table
    sexed = table["females"] + table["males"]
    females = np.fmax(
        fitted.replicates("sexed_females"), fitted.replicates("sexed_females_binomial")
    )
    return Comparison(
        "female share",
        np.ones(len(table), bool),
        (table["females"] / sexed).to_numpy(),
        females / np.maximum(sexed.to_numpy(), 1),
        fitted.fish[0] / fitted.runs,
    )


KIND = Kind(
    tables=("sexing",),
    columns=("females", "males", "sexing_assumed", "female_share", "size_class"),
    add_to_series=add_to_series,
    likelihood=likelihood,
    comparison=comparison,
)

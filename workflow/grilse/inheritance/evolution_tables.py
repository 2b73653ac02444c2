"""The threshold fit's projections as tables, with what they rest on."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from grilse.assessment.advice_tables import current_state_of
from grilse.config.fits import THRESHOLD
from grilse.config.stages import UNCHANGED, Environment
from grilse.config.top_level import Config
from grilse.inheritance.inheritance_verdict import h2_to_suppose
from grilse.inheritance.threshold_projection import (
    Projection,
    as_reported,
    with_h2,
    with_other_male_success,
)
from grilse.projection.horizons import KEPT_YEARS, SHORT
from grilse.scenarios.scenario_tables import exploitation_rates, labelled
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

_EGG_MULTIPLES = np.geomspace(1 / 3, 3, 15)


def _paths(
    projection: Projection, rates: pd.DataFrame, years: list[int], run: Callable = Projection.fished
) -> pd.DataFrame:
    ahead, state = np.array(years), projection.state
    when = {"years_ahead": ahead, "smolt_year": state.next_year - 2 + ahead}
    rows = [
        pd.DataFrame({"scenario": name, **when, "quantity": quantity, **interval(x[ahead - 1].T)})
        for name, (young, older) in rates.iterrows()
        for quantity, x in run(projection, young, older).items()
    ]
    return labelled(pd.concat(rows).round(9).join(rates, on="scenario"), state.series)


def _by_fecundity(projection: Projection, rates: pd.DataFrame) -> pd.DataFrame:
    """The river's own fishing, if 1SW females laid other shares of a 2SW female's eggs."""
    eggs, last = projection.state.fitted.recent_fecundity, [projection.years]
    return pd.concat(
        _paths(replace(projection, eggs_1sw_multiple=multiple), rates, last, Projection.evolving)
        .query("quantity == 'inherited_change'")
        .assign(fecundity_ratio=multiple * (eggs["1SW"] / eggs["2SW"]).item())
        for multiple in _EGG_MULTIPLES
    )


def break_even(ratios: pd.Series, changes: pd.Series) -> float:
    """The fecundity ratio at which the change turns, if it does within those tried."""
    if not changes.min() < 0 < changes.max():
        return np.nan
    return float(np.exp(np.interp(0, np.maximum.accumulate(changes), np.log(ratios))))


def evolution_tables(fits: Mapping[str, xr.DataTree], config: Config) -> Tables:
    """`fits` holds the threshold fit and its sensitivity runs.

    Only `evolution` is always over the fit's own h². If that mostly repeats its prior, the tables
    that the report shows are for a supposed value.
    """
    settings, rates = config.evolution, exploitation_rates(fits[THRESHOLD], config.scenarios)
    projections = {
        name: Projection(
            current_state_of(fit, config.advice, settings.draws), settings.years, config.seed
        )
        for name, fit in fits.items()
    }
    main, horizons = projections.pop(THRESHOLD), [SHORT, settings.years]
    kept = [*(year for year in KEPT_YEARS if year < settings.years), settings.years]
    fitted, as_fished = main.state.fitted, rates.loc[["fitted"]]
    changes = {name: change for name, change in settings.environments.items() if change}
    if not fitted.river.variant.uses_growth:
        changes = {
            name: change
            for name, change in changes.items()
            if not change.growth or change.model_copy(update={"growth": 0}) != Environment()
        }
    h2_supposed = h2_to_suppose(fits[THRESHOLD], settings)

    def reported(projection: Projection) -> Projection:
        return replace(projection, state=as_reported(projection.state, h2_supposed))

    def in_every_sea(projection: Projection) -> pd.DataFrame:
        return pd.concat(
            _paths(replace(projection, environment=change), rates, kept).assign(environment=name)
            for name, change in ({UNCHANGED: Environment()} | changes).items()
        )

    paths = in_every_sea(main)
    supposed = [
        _paths(replace(main, state=with_h2(main.state, h2)), rates, horizons).assign(h2=h2)
        for h2 in settings.h2
    ]
    refits = [
        _paths(reported(other), rates, horizons).assign(fit=name)
        for name, other in projections.items()
    ]
    other_males = with_other_male_success(reported(main).state)
    by_male_success = _paths(replace(main, state=other_males), rates, [settings.years])
    by_fecundity, eggs = _by_fecundity(reported(main), as_fished), fitted.recent_fecundity
    basis = {
        "h2_from_prior": bool(h2_supposed),
        "fecundity_ratio": (eggs["1SW"] / eggs["2SW"]).item(),
        "break_even_ratio": break_even(by_fecundity["fecundity_ratio"], by_fecundity["median"]),
        "catches_known": main.state.series.knows_catches,
        "growth_sd_mm": main.growth_sd if fitted.river.variant.uses_sizes else np.nan,
        "supposed_h2": h2_supposed,
    }
    return {
        "evolution": paths,
        "evolution_reported": in_every_sea(reported(main)) if h2_supposed else paths,
        "evolution_by_h2": pd.concat(supposed),
        "evolution_by_fecundity": by_fecundity,
        "evolution_by_fit": pd.concat(refits or [pd.DataFrame()]),
        "evolution_by_male_success": by_male_success.assign(
            male_success=other_males.fitted.river.male_fecundity_ratio
        ),
        "evolution_basis": pd.DataFrame([basis]),
    }

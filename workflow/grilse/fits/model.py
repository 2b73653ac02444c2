"""The life-cycle model of Favreau (2022), for any smolt ages, sea ages and repeat spawners.

This file joins the parts: `process` has the true states, and `observations` what is seen of them.
docs/model.md has the equations. Arrays have the axes of `lifecycle.transitions`, with years last.
A `ByStage` has an array for each stage, over that stage's own years.
"""

import pymc as pm
import pytensor.tensor as pt

from grilse.biology import REPEAT, SEXES
from grilse.config.fits import FitSettings
from grilse.fits.observation_model import States, observe
from grilse.fits.parameterisation.initial_values import InitialValues
from grilse.fits.process import fishing, freshwater, sea, spawning
from grilse.fits.process.logit_maturation import Maturation, logit_maturation
from grilse.fits.process.rough_runs import RoughRuns
from grilse.fits.process.size_classes import share_of_small_fish, with_return_years
from grilse.fits.process.threshold_maturation import threshold_maturation
from grilse.fits.setup import Setup
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import ByStage, Calendar
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import Standard
from grilse.prepare.series import Series


def life_cycle_model(
    series: Series, settings: FitSettings, variant: Variant, standard: Standard
) -> pm.Model:
    """`settings` must have its priors scaled to the river."""
    calendar, rough = series.calendar, RoughRuns.of(series, settings)
    coords = {
        "sex": SEXES,
        "smolt_age": calendar.smolt_ages,
        "sea_age": calendar.adults,
        "smolt_year": calendar.smolt_years,
        "egg_year": calendar.egg_years,
        "year": calendar.years(calendar.sea_ages[-1]),
    }
    initial = InitialValues.of(series, settings, rough)
    with pm.Model(coords=coords, check_bounds=False) as model:
        # The fishery comes first, because a catch rate sets the scale of the runs.
        fishery, fit = fishing.fishery_of(
            Setup(series, settings, variant, standard, rough, initial)
        )
        fit = with_return_years(fit)

        # From parr to smolts, and to the adults that come home
        river, maturing = _smolts_and_maturation(fit)
        female_share = freshwater.female_share(fit)
        fish = {"smolt": transitions.by_sex(river.smolts, female_share)}
        fish |= sea.first_returns(fit, fish["smolt"], maturing)

        # The spawners that escape the fishery give the parr their numbers and their genes.
        exploitation = fishery.exploitation(fish)
        spawners = spawning.first_time_spawners(fit, fish, exploitation)
        if REPEAT in calendar.adults:
            fish[REPEAT], spawners = spawning.with_repeat_spawners(
                fit, spawners, exploitation[REPEAT]
            )
        freshwater.recruitment(fit, spawners, river)
        maturing.inherit(fish, spawners)
        _record_runs(calendar, fish, exploitation)

        # What was observed of all this
        ages = sea.smolt_ages_of_runs(fit, river.smolt_ages, female_share, maturing.logit_by_age)
        states = States(
            fish=calendar.as_rows(fish),
            smolt_sexes=fish["smolt"] / river.smolts,
            exploitation=calendar.as_rows(exploitation),
            smolt_ages=calendar.as_rows(ages),
            count_error=fishery.count_error,
            catch_rate=fishery.catch_rate,
            genotypes=maturing.genotypes,
            reaction_norm=maturing.reaction_norm,
        )
        observe(fit, states)
    return model


def _smolts_and_maturation(fit: Setup) -> tuple[freshwater.Freshwater, Maturation]:
    if fit.series.size_classes:  # Their shares do not depend on the smolts, so they can come first.
        shares, centring = share_of_small_fish(fit)
        return freshwater.parr_and_smolts(fit, centring=centring), shares
    river = freshwater.parr_and_smolts(fit, centring=None)
    maturation = threshold_maturation if fit.variant.threshold else logit_maturation
    return river, maturation(fit, river.smolts, river.smolt_ages)


def _record_runs(calendar: Calendar, fish: ByStage, exploitation: ByStage) -> None:
    pm.Deterministic("returns", calendar.side_by_side(fish), dims=("sex", "sea_age", "year"))
    rates = pt.as_tensor(calendar.side_by_side(exploitation))
    pm.Deterministic("exploitation", rates, dims=("sea_age", "year"))

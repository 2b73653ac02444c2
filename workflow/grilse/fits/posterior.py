"""Reading a life-cycle fit: its settings and series, and its draws in the equations' terms."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from grilse.biology import REPEAT, SEXES
from grilse.config.fits import FitSettings
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.forward import Run
from grilse.lifecycle.known import KnownRuns
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import UNSCALED, Parents, Standard
from grilse.prepare.series import Series

# A variable with no other dimensions than these is a parameter, and not a yearly state.
OF_PARAMETERS = {
    "chain",
    "draw",
    "sex",
    "fished_stage",
    "maturation_covariate",
    "survival_covariate",
}
_MEASURED = "fish_"


def parameter_names(fit: xr.DataTree) -> list[str]:
    return [
        str(name)
        for name, values in fit["posterior"].data_vars.items()
        if set(values.dims) <= OF_PARAMETERS
        and not str(name).endswith("_coordinate")
        and name not in ("first_repeat_run", "log_scale")
    ]


def settings_of(fit: xr.DataTree) -> FitSettings:
    settings = FitSettings.model_validate_json(fit.attrs["config"])
    # Format 1 knew only the thesis's assumptions.
    return settings.model_copy(
        update={"as_thesis": True} if fit.attrs["format_version"] == 1 else {}
    )


def stored_sizes(series: Series) -> xr.Dataset:
    """The measured fish, as a fit's `constant_data` holds them."""
    assert series.sizes is not None
    fish = series.sizes.astype(dict.fromkeys(("stage", "sex", "genotype"), object))
    fish = fish.fillna({"sex": "", "genotype": ""}).add_prefix(_MEASURED)
    return fish.rename_axis("fish").to_xarray()


def _sizes_of(fit: xr.DataTree) -> pd.DataFrame | None:
    constants = fit["constant_data"].to_dataset() if "constant_data" in fit else xr.Dataset()
    if not (names := [name for name in constants if str(name).startswith(_MEASURED)]):
        return None
    fish = constants[names].to_dataframe().reset_index(drop=True)
    return fish.rename(columns=lambda name: name.removeprefix(_MEASURED)).replace("", np.nan)


def series_of(fit: xr.DataTree) -> Series:
    observed = fit["observed_data"].to_dataset()
    table = observed.drop_dims(set(observed.dims) - {"row"}).reset_coords().to_dataframe()
    return replace(Series.of_table(table.reset_index(drop=True)), sizes=_sizes_of(fit))


def standard_of(fit: xr.DataTree) -> Standard:
    constants = fit["constant_data"]
    mean, sd = (constants[name].to_series().to_dict() for name in ("parent_mean", "parent_sd"))
    return Standard(mean, sd)


def flat(values: xr.DataArray | xr.DataTree) -> np.ndarray:
    """The values with all chains' draws along one first axis."""
    array = np.asarray(values)
    return array.reshape(-1, *array.shape[2:])


@dataclass(frozen=True)
class Draws:
    """Some or all of a fit's draws, on the last axis as in `lifecycle.forward`."""

    fit: xr.DataTree
    settings: FitSettings
    chosen: np.ndarray | slice

    @classmethod
    def of(cls, fit: xr.DataTree, chosen: np.ndarray | None = None) -> "Draws":
        return cls(fit, settings_of(fit), slice(None) if chosen is None else chosen)

    def __contains__(self, name: str) -> bool:
        return name in self.fit["posterior"].data_vars

    def __getitem__(self, name: str) -> np.ndarray:
        return np.ascontiguousarray(
            np.moveaxis(flat(self.fit["posterior"][name])[self.chosen], 0, -1)
        )

    @property
    def earlier_releases(self) -> np.ndarray:
        """A river without years before its record of releases has no such parameter."""
        return self["earlier_releases"] if "earlier_releases" in self else np.ones(1)

    @cached_property
    def series(self) -> Series:
        return series_of(self.fit).with_1sw_eggs_times(self.settings.rates.eggs_1sw_multiple)

    @property
    def calendar(self) -> Calendar:
        return self.series.calendar

    @cached_property
    def known(self) -> KnownRuns:
        """The fitted runs, under the rates of `settings`."""
        calendar, rates, runs = self.calendar, self.settings.rates, {}
        returns, exploitation = self["returns"], self["exploitation"]
        for place, stage in enumerate(calendar.adults):
            eggs = self.series.of(stage, "eggs_per_female")[:, None]
            for at, year in enumerate(calendar.years(stage)):
                runs[stage, year] = Run(returns[:, place, at], exploitation[place, at], eggs[at])
        repeat = (
            np.moveaxis(self["repeat_returns"], 2, 0) if REPEAT in calendar.adults else np.ones(0)
        )
        return KnownRuns(
            calendar,
            rates.survival_to(calendar.sea_ages),
            rates.male_fecundity_ratio,
            runs,
            dict(zip(calendar.spawning_years, repeat, strict=False)),
        )

    def traits(self) -> dict[str, np.ndarray]:
        """The parents' traits `before` and `after` selection, by sex and egg year."""
        years = [self.known.spawning(year) for year in self.calendar.egg_years]
        return {
            when: np.stack([getattr(year, when) for year in years], axis=1)
            for when in ("before", "after")
        }

    def parents(self) -> Parents:
        """The parents of each smolt year."""
        cohorts = np.maximum(self.calendar.cohorts, 0)
        before, after = (trait[:, cohorts] for trait in self.traits().values())
        return Parents.of(before, after, self["smolt_age_shares"])


def standard_from(baseline: xr.DataTree, settings: FitSettings, variant: Variant) -> Standard:
    """The means and sds of A8–A9: those over the years, averaged over a fit's draws."""
    if not variant.uses_parents:
        return UNSCALED
    trait = Draws(baseline, settings, slice(None)).traits()[variant.uses_parents]
    mean, sd = (
        dict(zip(SEXES, by_draw.mean(axis=-1).tolist(), strict=True))
        for by_draw in (trait.mean(axis=1), trait.std(axis=1, ddof=1))
    )
    equal = variant.uses_parents == "before" and settings.sex_weights == "equal"
    return Standard(mean, UNSCALED.sd if equal else sd)

"""Running one life-cycle fit."""

import xarray as xr

from grilse.biology import SEXES
from grilse.config.fits import FitSettings
from grilse.fits.model import life_cycle_target, scaled_to
from grilse.fits.posterior import density_groups, describe
from grilse.lifecycle.parents import UNSCALED, Standard
from grilse.lifecycle.variants import variants
from grilse.prepare.series import Series
from grilse.sampling.convergence import sample, seed_for
from grilse.sampling.storage import as_fit


def fit_life_cycle(
    series: Series, settings: FitSettings, standard: Standard = UNSCALED, threads: int = 1
) -> xr.DataTree:
    settings = settings.model_copy(update={"priors": scaled_to(series, settings.priors)})
    target, variant = life_cycle_target(series, settings, standard), variants()[settings.variant]
    drawn = sample(
        target,
        lambda x: describe(x, target.data, series, variant),
        settings.sampler,
        seed_for(settings.seed, settings.variant),
        threads,
    )
    constants = {
        "parent_mean": ("sex", [standard.mean[sex] for sex in SEXES]),
        "parent_sd": ("sex", [standard.sd[sex] for sex in SEXES]),
        "usual_age1_share": target.data["usual_age1_share"],
    }
    groups = density_groups(drawn.coordinates, target.data, variant)
    return as_fit(
        drawn,
        settings.model_dump_json(),
        observed_data=series.table.astype({"stage": object}).rename_axis("row").to_xarray(),
        constant_data=xr.Dataset(constants, coords={"sex": list(SEXES)}),
        **{name: group.assign_coords(drawn.statistics.coords) for name, group in groups.items()},
    )

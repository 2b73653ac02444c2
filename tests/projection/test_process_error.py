"""A projection's process error has the distributions of the fitted model.

Rivers are drawn from the model's prior, with their parameters. Each year of such a river must then
be like the years that `random_year` draws to follow the one before it, so its rank among them is
uniform. Neither distribution is stated again here.
"""

from dataclasses import fields

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from awkward_rivers import BARE, OPTIONS, awkward, series_and_settings
from grilse.config.fits import FitSettings
from grilse.config.priors import Priors, Uniform
from grilse.fits.fitting import model_of, with_its_data
from grilse.lifecycle.forward import Conditions
from grilse.lifecycle.parents import UNSCALED
from grilse.projection.driver import project
from grilse.projection.fitted_river import FittedRiver
from grilse.projection.managers import AsScheduled
from grilse.projection.process_error import random_year
from grilse.sampling import draws
from grilse.sampling.density import Density, split
from grilse.sampling.storage import FORMAT_VERSION
from rivers import NORTHERN

RIVERS, FUTURES, YEAR = 3000, 19, 5
# Wider priors would drive many rivers to rates of exactly 0 or 1.
SMALL = Uniform(lower=0.1, upper=0.6)
PRIORS = Priors(
    **dict.fromkeys(("recruitment_sd", "survival_sd", "maturation_sd"), SMALL),
    egg_survival={"a": 20, "b": 980},
    level_step={"sd": 0.6},
    survival_mean={"mean": -2, "sd": 0.5},
)
LASTING = {"persistent": OPTIONS["persistent"], "shifting": ["survival", "recruitment"]}
CASES = {
    "the thesis": ({}, {"variant": "baseline"}),
    "an assessment": (NORTHERN, {"variant": "baseline", "all_years": True} | LASTING),
    "unsexed adults": (BARE, {"variant": "baseline", "persistent": ["maturation"]}),
    "size classes, from catches": (None, {"variant": "baseline", "all_years": True} | LASTING),
    "a gene, and shared years": (
        NORTHERN | {"genotyped": True},
        {"variant": "threshold", "sexes_share_years": True} | LASTING,
    ),
}
# These are data or decisions, or they are taken from a fitted year, or only a caller sets them.
NOT_DRAWN = {
    *("exploitation", "eggs_per_female", "cohort_ages", "female_share", "growth"),
    *("survival_effect", "maturation_effect", "smolts", "smolt_ages", "parent_mix", "held"),
    *("later_survival", "fewest_parr"),
}
DRAWN = [field.name for field in fields(Conditions) if field.name not in NOT_DRAWN]


def rivers_from_the_prior(design, options):
    series = awkward(**design) if design is not None else series_and_settings("from catches")[0]
    settings = FitSettings(priors=PRIORS, **options)
    model = model_of(series, settings)
    density = Density(model)
    shapes = draws.posterior_function(model, density.start)(
        split(density.centre[None, None], density.start)
    )
    groups = {"posterior": draws.prior(model, shapes, RIVERS, 1)[0]}
    fit = xr.DataTree.from_dict(groups | {"observed_data": draws.observed_data(model)})
    fit.attrs = {"format_version": FORMAT_VERSION, "config": settings.model_dump_json()}
    return FittedRiver.of(with_its_data(fit, series, UNSCALED), np.arange(RIVERS))


def varying(year):
    """Each drawn quantity by river. A deviation is split into its level and what is left."""
    values = {name: getattr(year, name) for name in DRAWN}
    for process in ("recruitment", "survival"):
        values[f"{process}_deviation"] = values[f"{process}_deviation"] - values[f"{process}_level"]
    if year.threshold_gap is not None:  # The threshold model works this out from the gap.
        del values["logit_second_maturation"]
    female, male = values.pop("maturation_deviation")
    values |= {"females": female, "males": male, "sexes' gap": male - female}
    return {name: x for name, x in values.items() if np.ndim(x) and np.ptp(x) > 1e-9}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_projection_continues_a_river_as_the_model_would(case):
    fitted, rng = rivers_from_the_prior(*CASES[case]), np.random.default_rng(0)
    before, true = fitted.past(YEAR - 1), varying(fitted.past(YEAR))
    futures = [varying(random_year(fitted, before, rng, levels_shift=True)) for _ in range(FUTURES)]
    assert set(true) == set(futures[0]) >= {"recruitment_deviation", "females"}
    for name, values in true.items():
        ranks = sum(future[name] < values for future in futures)
        assert stats.chisquare(np.bincount(ranks, minlength=FUTURES + 1)).pvalue > 1e-4, name


def test_replaying_a_river_of_size_classes_gives_each_year_its_effect_once():
    fitted = rivers_from_the_prior(*CASES["size classes, from catches"])
    years = [fitted.past(time) for time in range(2, YEAR)]
    outcomes = project(fitted.river, fitted.stock(2), years, AsScheduled())
    for year, outcome in enumerate(outcomes, fitted.river.calendar.first + 3):
        for stage, run in outcome.home.items():
            known = fitted.draws.known.runs[stage, year].returns
            np.testing.assert_allclose(run.returns, known, rtol=1e-6)

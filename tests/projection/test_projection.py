"""The forward model and the thesis's scenarios."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logit

from grilse.biology import ADULTS
from grilse.config.stages import Exploitation, Scenarios
from grilse.fits.posterior import flat
from grilse.lifecycle.forward import advance
from grilse.projection.driver import project
from grilse.projection.fitted_river import FittedRiver
from grilse.projection.process_error import random_year
from grilse.scenarios import selection
from grilse.scenarios.scenario_tables import scenario_tables
from grilse.scenarios.thesis_projection import scenario_years
from rivers import short_fit
from steady_river import SEXES, START, SURVIVAL, outcomes, steady


@pytest.mark.parametrize(("h2", "h_1sw", "h_2sw"), [(0.25, 0.06, 0.5), (0.6, 0.5, 0.06)])
def test_a_generation_moves_by_h2_times_the_mean_log_differential(h2, h_1sw, h_2sw):
    river, stock, calm = steady(h2, h_1sw, h_2sw)
    male = (1 - h_1sw) * np.exp(-0.27) / ((1 - h_2sw) * np.exp(-0.51))
    response = h2 * (np.log(male * 3500 / 6000) + np.log(male)) / 2
    for outcome in outcomes(river, stock, [calm] * 3):  # The offspring of the unselected stock
        np.testing.assert_allclose(outcome.logit_maturation - START, response)


NEUTRAL_2SW = 1 - 0.8 * np.exp(0.24) * (3500 / 6000) ** 0.5


@pytest.mark.parametrize(("h2", "h_1sw", "h_2sw"), [(0, 0.06, 0.5), (0.5, 0.2, NEUTRAL_2SW)])
def test_nothing_drifts_without_heritability_or_without_selection(h2, h_1sw, h_2sw):
    river, stock, calm = steady(h2, h_1sw, h_2sw)
    assert outcomes(river, stock, [calm] * 300)[-1].logit_maturation == pytest.approx(START)


@pytest.fixture(scope="module")
def fitted():
    return FittedRiver.of(short_fit("breeder"), np.arange(3000) % 600)


def test_nothing_drifts_with_noise_either(fitted):
    neutral = selection.neutral_line(fitted).iloc[[10]].to_numpy()
    still = replace(fitted.river, parameters=fitted.river.parameters | {"h2": 0.0})
    for river, rates in (
        (fitted, neutral),
        (replace(fitted, river=still), np.array([[0.06, 0.5]])),
    ):
        early, late = (
            year.logit_maturation[0] for year in scenario_years(river, rates, [50, 1000], 1)
        )
        assert abs(np.mean(late > early) - 0.5) < 4 * 0.5 / np.sqrt(len(late))


def test_with_3sw_and_repeat_spawners_the_response_is_to_lifetime_fitness():
    river, stock, calm = steady(0.3, 0.1, 0.4, (3, 4, 5), ADULTS)
    repeats = sum((0.25 * 0.6) ** times for times in range(1, 60))
    early = 0.9 * SURVIVAL[0] * np.array([3500 + 7000 * repeats, 1 + repeats])
    late = sum(
        0.6 * share * SURVIVAL[place] * np.array([eggs + 7000 * repeats, 1 + repeats])
        for place, share, eggs in ((1, 0.8, 6000), (2, 0.2, 9000))
    )
    (outcome,) = outcomes(river, stock, [calm])
    np.testing.assert_allclose(outcome.logit_maturation - START, 0.3 * np.log(early / late).mean())

    yearly = {"logit_second_maturation": np.array(logit(0.8)), "repeat_survival": np.array(0.25)}
    known = SimpleNamespace(river=river, yearly=yearly, recent_fecundity=calm.eggs_per_female)
    found = selection.log_differentials(known, 0.1, 0.4)
    np.testing.assert_allclose([found[sex] for sex in SEXES], np.log(early / late))


@pytest.mark.parametrize(
    ("ages", "stage", "years"),
    [
        ((1, 2), "1SW", [3, 4]),
        ((3, 4, 5), "1SW", [5, 6, 7]),
        ((3, 4, 5), "3SW", [7, 8, 9]),
        ((3, 5), "repeat", [5, 7]),
    ],
)
def test_a_pulse_of_eggs_gives_smolts_in_exactly_the_right_years(ages, stage, years):
    """The fish of smolt year 0 lay more eggs when they return, as do the repeats of year 1."""
    river, stock, calm = steady(0, 0.1, 0.1, ages, ADULTS)
    calm = replace(calm, smolts=None, smolt_ages=None)
    pulse = replace(calm, eggs_per_female=calm.eggs_per_female | {stage: np.array([50_000])})
    before_grandchildren = years[0] + ages[0] + 2
    plain, pulsed = (outcomes(river, stock, [first] + [calm] * 20) for first in (calm, pulse))
    changed = [(a.smolts != b.smolts).any() for a, b in zip(plain, pulsed, strict=True)]
    assert np.flatnonzero(changed[:before_grandchildren]).tolist() == years


@pytest.mark.parametrize(
    ("variant", "northern"),
    [
        ("baseline", False),
        ("breeder", False),
        ("smolt_age", True),
        ("growth_heritability", True),
        ("threshold", True),
    ],
)
def test_replaying_the_fitted_years_returns_the_fitted_states(variant, northern):
    fit = short_fit(variant, northern)
    fitted, posterior = FittedRiver.of(fit, np.arange(600)), fit["posterior"].to_dataset()
    stock = fitted.stock(0)
    for time, year in enumerate(posterior["smolt_year"].to_numpy()):
        stock, outcome = advance(fitted.river, stock, fitted.past(time))
        np.testing.assert_allclose(outcome.smolts.sum(axis=0), flat(posterior["smolts"])[:, time])
        for stage, run in outcome.runs.items():
            lag = {"2SW": 2, "3SW": 3}.get(stage, 1)
            np.testing.assert_allclose(
                run.returns.T, flat(posterior["returns"].sel(sea_age=stage, year=year + lag))
            )
    # Projections start from the fitted final state, which must be the replayed one.
    now = random_year(fitted, fitted.past(0), np.random.default_rng(0))
    replayed, final = (
        outcomes(fitted.river, s, [now] * 8)[-1] for s in (stock, fitted.stock(fitted.years))
    )
    np.testing.assert_allclose(replayed.eggs, final.eggs)
    np.testing.assert_allclose(replayed.logit_maturation, final.logit_maturation, atol=1e-7)


def test_a_persistent_residual_is_carried_into_the_next_year(fitted):
    parameters = fitted.river.parameters | {"survival_persistence": np.array([0.8])}
    persistent = replace(fitted, river=replace(fitted.river, parameters=parameters))
    before = replace(fitted.past(0), survival_deviation=np.full(3000, 2.0))
    after = random_year(persistent, before, np.random.default_rng(0)).survival_deviation
    assert after.mean() == pytest.approx(1.6, abs=0.02)
    assert np.std((after - 1.6) / parameters["survival_sd"]) == pytest.approx(0.6, abs=0.03)


class EveryOtherYear:
    """A manager with a state: it closes the river in the year after it has fished."""

    def __init__(self):
        self.years, self.has_fished = [], False

    def exploitation(self, year, runs):
        self.years.append(year)
        self.has_fished = not self.has_fished
        return dict.fromkeys(runs, 0.4 * self.has_fished)


def test_a_manager_is_asked_once_a_year_and_may_keep_a_state():
    river, stock, calm = steady(0, 0, 0, (3, 4, 5), ADULTS)
    manager = EveryOtherYear()
    fished = list(project(river, stock, [calm] * 4, manager))
    assert manager.years == [2001, 2002, 2003, 2004]
    for outcome, rate in zip(fished, [0.4, 0, 0.4, 0], strict=True):
        eggs = sum(run.returns[0] * run.eggs_per_female for run in outcome.home.values())
        assert outcome.eggs == pytest.approx(eggs * (1 - rate))


def test_scenarios_share_their_random_numbers(fitted):
    (year,) = scenario_years(fitted, np.array([[0.1, 0.2], [0.4, 0.1], [0.1, 0.2]]), [20], 1)
    assert (year.logit_maturation[0] == year.logit_maturation[2]).all()
    assert (year.logit_maturation[0] > year.logit_maturation[1]).mean() > 0.99


@pytest.mark.filterwarnings("error")
def test_extinction_and_fixation_give_finite_tables():
    extremes = {"all": (1, 1), "all 1SW": (1, 0), "all 2SW": (0, 1)}
    rates = {name: Exploitation(h_1sw=a, h_2sw=b) for name, (a, b) in extremes.items()}
    settings = Scenarios(draws=50, exploitation=rates)
    tables = scenario_tables({"breeder": short_fit("breeder")}, settings, 1)
    for table in tables.values():
        assert np.isfinite(table.select_dtypes("number")).all(axis=None)
    ends = tables["scenarios"].set_index("scenario")
    assert ends.loc["all", "probability_collapse_1000y"] == 1
    assert ends.loc[["all 1SW", "all 2SW"], "maturation_1000y"].round(6).tolist() == [0, 1]


def test_differentials_are_the_thesiss_with_its_fecundities(fitted):
    eggs = {"1SW": np.array([0.6]), "2SW": np.array([1.0])}
    thesis = SimpleNamespace(river=fitted.river, yearly={}, recent_fecundity=eggs)
    found = selection.log_differentials(thesis, 0.067, 0.123)
    assert np.exp([found["female"], found["male"]]) == pytest.approx([0.81, 1.36], abs=0.01)

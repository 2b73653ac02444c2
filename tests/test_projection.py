"""The forward model, the scenarios and the validation's twins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

from grilse.config.stages import Exploitation, Scenarios
from grilse.fits.posterior import flat, series_of
from grilse.lifecycle.forward import Conditions, River, Stock, advance
from grilse.lifecycle.parents import UNSCALED, Standard
from grilse.lifecycle.transitions import Run
from grilse.lifecycle.variants import variants
from grilse.scenarios import selection
from grilse.scenarios.fitted_river import FittedRiver
from grilse.scenarios.projection import project, without_evolution
from grilse.scenarios.tables import scenario_tables
from grilse.validation.summary import replicate_tables, retrospective_tables
from grilse.validation.twins import twin_of
from rivers import short_fit

SEXES = ("female", "male")
SURVIVAL = {"1SW": -0.27, "2SW": -0.51}
EGGS = {"1SW": np.log(3500), "2SW": np.log(6000)}
START = {"female": 0.8, "male": 2.5}


def steady(h2, h_1sw, h_2sw):
    """A river without noise, held at 5000 smolts, and a stock that has always been so."""
    parameters = {"h2": h2, "egg_survival": 0.02, "capacity": 1e4}
    river = River(variants()["breeder"], parameters, Standard(START, UNSCALED.sd), SURVIVAL)
    rates = {"1SW": logit(h_1sw), "2SW": logit(h_2sw)}
    calm = Conditions(
        0.0, 0.0, 0.0, logit(0.1), dict.fromkeys(SEXES, 0.0), 0.0, rates, EGGS, np.log(5000), 1.0
    )
    shares = {
        "1SW": {s: expit(z) for s, z in START.items()},
        "2SW": {s: expit(-z) for s, z in START.items()},
    }
    runs = {
        age: (
            Run(
                {s: np.log(250 * shares[age][s]) + SURVIVAL[age] for s in SEXES},
                rates[age],
                EGGS[age],
            ),
        )
        * n
        for age, n in (("1SW", 3), ("2SW", 4))
    }
    return river, Stock(0, runs, np.log(1000), None), calm


def outcomes(river, stock, conditions):
    found = []
    for year in conditions:
        stock, outcome = advance(river, stock, year)
        found.append(outcome)
    return found


@pytest.mark.parametrize(("h2", "h_1sw", "h_2sw"), [(0.25, 0.06, 0.5), (0.6, 0.5, 0.06)])
def test_a_generation_moves_by_h2_times_the_mean_log_differential(h2, h_1sw, h_2sw):
    river, stock, calm = steady(h2, h_1sw, h_2sw)
    male = (1 - h_1sw) * np.exp(-0.27) / ((1 - h_2sw) * np.exp(-0.51))
    response = h2 * (np.log(male * 3500 / 6000) + np.log(male)) / 2
    for outcome in outcomes(river, stock, [calm] * 3):  # The offspring of the unselected stock
        for sex in SEXES:
            assert outcome.maturation[sex] - START[sex] == pytest.approx(response)


NEUTRAL_2SW = 1 - 0.8 * np.exp(0.24) * (3500 / 6000) ** 0.5


@pytest.mark.parametrize(("h2", "h_1sw", "h_2sw"), [(0, 0.06, 0.5), (0.5, 0.2, NEUTRAL_2SW)])
def test_nothing_drifts_without_heritability_or_without_selection(h2, h_1sw, h_2sw):
    river, stock, calm = steady(h2, h_1sw, h_2sw)
    assert outcomes(river, stock, [calm] * 300)[-1].maturation == pytest.approx(START)


@pytest.fixture(scope="module")
def fitted():
    return FittedRiver.of(short_fit("breeder"), np.arange(3000) % 600)


def test_nothing_drifts_with_noise_either(fitted):
    neutral = selection.neutral_line(fitted).iloc[[10]].to_numpy()
    for river, rates in ((fitted, neutral), (without_evolution(fitted), np.array([[0.06, 0.5]]))):
        early, late = (year.logit_maturation[0] for year in project(river, rates, [50, 1000], 1))
        assert abs(np.mean(late > early) - 0.5) < 4 * 0.5 / np.sqrt(len(late))


def test_a_pulse_of_eggs_gives_smolts_two_and_three_years_later():
    river, stock, calm = steady(0, 0.1, 0.1)
    calm = replace(calm, smolts=None, age1_share=None)
    pulse = replace(calm, eggs_per_female=EGGS | {"1SW": np.log(50_000)})
    # The 1SW fish of smolt year 0 spawn in year 1. Their grandchildren come from year 6.
    plain, pulsed = (outcomes(river, stock, [first] + [calm] * 5) for first in (calm, pulse))
    assert [year for year in range(6) if pulsed[year].smolts != plain[year].smolts] == [3, 4]


@pytest.mark.parametrize("variant", ["baseline", "growth_heritability", "breeder", "smolt_age"])
def test_replaying_the_fitted_years_returns_the_fitted_states(variant):
    fit = short_fit(variant)
    fitted, posterior = FittedRiver.of(fit, np.arange(600)), fit["posterior"].to_dataset()
    stock = fitted.stock(0)
    for time, year in enumerate(posterior["smolt_year"].to_numpy()):
        stock, outcome = advance(fitted.river, stock, fitted.past(time))
        np.testing.assert_allclose(
            np.exp(outcome.smolts), flat(posterior["smolts"])[:, time], rtol=1e-6
        )
        for age, lag in (("1SW", 1), ("2SW", 2)):
            for sex in SEXES:
                returns = flat(posterior["returns"].sel(sea_age=age, sex=sex, year=year + lag))
                np.testing.assert_allclose(
                    np.exp(outcome.runs[age].returns[sex]), returns, rtol=1e-6
                )
    final = fitted.stock(fitted.years)  # Projections start from here.
    np.testing.assert_allclose(stock.age2_smolts, final.age2_smolts, atol=1e-6)
    np.testing.assert_allclose(
        stock.older_parents.after["male"], final.older_parents.after["male"], atol=1e-6
    )
    np.testing.assert_allclose(
        stock.runs["2SW"][0].returns["male"], final.runs["2SW"][0].returns["male"], atol=1e-6
    )


def test_scenarios_share_their_random_numbers(fitted):
    (year,) = project(fitted, np.array([[0.1, 0.2], [0.4, 0.1], [0.1, 0.2]]), [20], 1)
    assert (year.logit_maturation[0] == year.logit_maturation[2]).all()
    assert (year.logit_maturation[0] > year.logit_maturation[1]).mean() > 0.99


@pytest.mark.filterwarnings("error")
def test_extinction_and_fixation_give_finite_tables():
    extremes = {"all": (1, 1), "all 1SW": (1, 0), "all 2SW": (0, 1)}
    rates = {name: Exploitation(h_1sw=a, h_2sw=b) for name, (a, b) in extremes.items()}
    settings = Scenarios(draws=50, exploitation=rates)
    tables = scenario_tables({"breeder": short_fit("breeder")}, settings, 630_000, 1)
    for table in tables.values():
        assert np.isfinite(table.select_dtypes("number")).all(axis=None)
    ends = tables["scenarios"].set_index("scenario")
    assert ends.loc["all", "probability_collapse_1000y"] == 1
    assert ends.loc[["all 1SW", "all 2SW"], "maturation_1000y"].round(6).tolist() == [0, 1]
    decisions = tables["decisions"].query("evolution").set_index("scenario")
    assert decisions.loc["no_fishing", ["maturation_change", "catch"]].tolist() == [0, 0]
    assert decisions.loc["all", "probability_limit_met"] == 0


def test_differentials_are_the_thesiss_with_its_fecundities(fitted):
    runs = {
        age: replace(fitted.runs[age], eggs_per_female=np.log([f]))
        for age, f in (("1SW", 0.6), ("2SW", 1))
    }
    found = selection.log_differentials(replace(fitted, runs=runs), 0.067, 0.123)
    assert np.exp([found["female"], found["male"]]) == pytest.approx([0.81, 1.36], abs=0.01)


def test_a_twin_has_the_rivers_design_and_new_data():
    fit = short_fit("growth_heritability")
    own, twin = series_of(fit), twin_of(fit, np.random.default_rng(0), h2=0.0)
    assert twin.parameters["h2"] == 0
    assert twin.series.table.isna().equals(own.table.isna())
    np.testing.assert_array_equal(twin.series.of("smolt", "growth"), own.of("smolt", "growth"))
    assert not np.allclose(twin.series.table["mean"], own.table["mean"])
    errors = np.log(twin.series.table["mean"] / twin.history.truth.abundance[0]) / (
        own.table["sd"] / own.table["mean"]
    )
    assert 0.7 < errors.std() < 1.3
    longer = twin_of(fit, np.random.default_rng(0), length=40).series.of("smolt", "growth")
    np.testing.assert_array_equal(longer[16:32], own.of("smolt", "growth")[::-1])


def test_validation_summaries_on_rows_worked_by_hand():
    columns = ["experiment", "replicate", "truth", "median", "q05", "q95"]
    rows = [
        ("recovery", 0, 0.2, 0.3, 0.1, 0.5),
        ("recovery", 1, 0.6, 0.3, 0.1, 0.5),
        *(("null_growth", i, 0, median, 0, 1) for i, median in enumerate([0.1, 0.2, 0.3, 0.1])),
        *(("power", i, 0.5, 0.5, low, 1) for i, low in enumerate([0.05, 0.3])),
    ]
    tables = replicate_tables(
        pd.DataFrame(rows, columns=columns).assign(quantity="h2", years=20), 0.25, 0.1
    )
    assert tables["validation_recovery"].loc[
        0, ["bias", "bias_se", "coverage"]
    ].tolist() == pytest.approx([-0.1, 0.2, 0.5])
    assert tables["validation_false_positives"].loc[0, "share"] == 0.25
    assert tables["validation_power"].loc[0, "share"] == 0.5
    peels = pd.DataFrame(
        {
            "kind": ["estimate"] * 2 + ["forecast"] * 2,
            "median": [1.2, 0.9, 1, 3],
            "reference": [1, 1, 2, 2],
        }
    ).assign(fit="baseline", quantity="x", naive=4, q05=0, q95=5)
    tables = retrospective_tables(peels)
    assert tables["validation_mohn"].loc[0, "rho"] == pytest.approx(0.05)
    assert tables["validation_skill"].loc[0, "skill"] == 0.75

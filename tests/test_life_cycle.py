"""The life-cycle density, its compiled form, and the fits that it gives."""

import ctypes
import logging
from dataclasses import replace

import numpy as np
import pytest
from grilse.fits.likelihood import hypergeometric
from grilse.fits.states import parents_of_smolts, spawning_years, states_from
from grilse.sampling.native import callbacks, pack
from scipy import stats
from scipy.special import expit, gammaln, logit

import plain_model
from grilse.config.fits import FitSettings, Rates
from grilse.config.priors import Beta, Priors
from grilse.fits.model import life_cycle_target, scaled_to
from grilse.fits.posterior import flat
from grilse.fits.run import fit_life_cycle
from grilse.lifecycle.parents import Standard
from grilse.lifecycle.variants import variants
from grilse.prepare.series import Series
from grilse.sampling.convergence import judge, mixing_of
from grilse.simulate.river import Design, simulate_river
from rivers import SHORT, annual_tables, series_of_tables, short_fit

SEXES = ("female", "male")
STANDARD = Standard({"female": 0.6, "male": 2.9}, {"female": 0.7, "male": 1.3})


@pytest.fixture(scope="module")
def awkward():
    """Seven years with a gap in every source, and each special case of the observation models."""
    table = series_of_tables(annual_tables(years=7, size=4)).table.set_index(["stage", "year"])
    table.loc[("smolt", 1998), ["mean", "sd", "growth"]] = np.nan
    table.loc[("2SW", 2000), ["mean", "sd", "females", "males"]] = np.nan
    table.loc[("smolt", 1999), ["aged", "age1"]] = np.nan
    table.loc[("smolt", 2000), ["aged", "age1"]] = 2, 2
    table.loc[("smolt", 2001), ["aged", "age1"]] = 150, 150
    table.loc[("1SW", 1997), "catch"] = 0
    table.loc[("2SW", 1998), "catch"] = np.nan
    run = table.loc[("1SW", 1999), "mean"]
    table.loc[("1SW", 1999), ["females", "males"]] = round(0.4 * run), round(0.5 * run)
    return Series(table.reset_index())


def target_for(series, variant):
    priors = scaled_to(series, Priors(h2=Beta(a=3, b=9)))
    settings = FitSettings(variant=variant, priors=priors, rates=Rates(male_fecundity_ratio=1.5))
    return life_cycle_target(series, settings, STANDARD), settings


def density_at(target, free):
    terms = target.log_density(target.unflatten(free), target.data)
    return sum(np.sum(term) for term in terms.values())


def near_start(target, rng):
    return target.flatten(target.start)[target.free] + rng.normal(0, 0.2, len(target.free))


def thesis_unknowns(target, series, variant, free):
    """The unknowns of `plain_model`, at a point of the sampler's."""
    x = target.unflatten(free)
    states, first = states_from(x, target.data), series.smolt_years[0]
    p = {name: value.item() for name, value in states.parameters.items()}
    u = {
        "alpha": expit(states.logit_egg_survival.item()),
        "capacity": np.exp(states.log_capacity.item()),
        "nu": p["survival_mean"],
        "sd_parr": p["recruitment_sd"],
        "sd_survival": p["survival_sd"],
        "first_smolts": np.exp(x["smolts"][0]),
        "first_age1": expit(x["age1_share"][0]),
    }
    u |= {"h2": p["h2"]} if "h2" in variant.coefficients else {}
    u |= {"age_effect": p["smolt_age_effect"]} if variant.by_smolt_age else {}
    for i, s in enumerate(series.smolt_years):
        u["parr", s - 2], u["q", s - 2] = np.exp(states.parr[i]), expit(states.cohort_age1_share[i])
        u["female", s] = expit(x["female_share"][i])
        u["logit_survival", s] = states.post_smolt_survival[i]
        if variant.uses_growth and np.isnan(series.of("smolt", "growth")[i]):
            u["growth", s] = x["growth"][i]
    for sex in SEXES:
        u["sd", sex] = p[f"maturation_sd_{sex}"]
        u |= {("mu", sex): p[f"maturation_mean_{sex}"]} if variant.has_mean else {}
        u |= {("beta", sex): p[f"growth_slope_{sex}"]} if variant.uses_growth else {}
        linear = states.maturation[sex]
        if variant.by_smolt_age:
            linear = p[f"maturation_mean_{sex}"] + states.maturation_deviation[sex]
        u |= {
            ("logit_maturation", s, sex): z for s, z in zip(series.smolt_years, linear, strict=True)
        }
    for age in ("1SW", "2SW"):
        u |= {
            ("h", age, first - 2 + i): h for i, h in enumerate(expit(states.runs[age].exploitation))
        }
        for i, run in enumerate(x[f"first_{age}"]):
            u["first", age, first - 2 + i] = np.exp(run)
            u["first_share", age, first - 2 + i] = expit(x[f"first_female_share_{age}"][i])
    return u


THESIS_VARIANTS = [
    "baseline",
    "growth",
    "heritability",
    "growth_heritability",
    "breeder",
    "smolt_age",
]


@pytest.mark.parametrize("name", THESIS_VARIANTS)
def test_density_is_the_thesis_equations_times_the_jacobian(awkward, name):
    target, settings = target_for(awkward, name)
    rng, gaps, densities = np.random.default_rng(0), [], []

    def unknowns(free):
        return thesis_unknowns(target, awkward, variants()[name], free)

    for _ in range(3):
        free = near_start(target, rng)
        steps = 1e-5 * np.eye(len(free))
        jacobian = [
            np.subtract(list(unknowns(free + h).values()), list(unknowns(free - h).values())) / 2e-5
            for h in steps
        ]
        plain = plain_model.log_posterior(
            unknowns(free), awkward.table, settings, STANDARD, target.data["usual_age1_share"]
        )
        densities.append(density_at(target, free))
        gaps.append(densities[-1] - plain - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(densities) > 10
    assert np.ptp(gaps) < 1e-5  # They differ by a constant only.


@pytest.mark.parametrize("name", THESIS_VARIANTS)
def test_machine_code_gives_the_same_density_and_its_gradient(awkward, name):
    target, _ = target_for(awkward, name)
    free, packed = near_start(target, np.random.default_rng(1)), pack(target)
    gradient, value = np.empty_like(free), np.empty(1)
    signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_uint64, *[ctypes.c_void_p] * 4)
    pointers = (array.ctypes.data for array in (free, gradient, value, packed))
    assert signature(callbacks(target)["density"])(len(free), *pointers) == 0
    assert value[0] == pytest.approx(density_at(target, free), abs=1e-6)
    steps = 1e-5 * np.eye(len(free))
    slopes = [(density_at(target, free + h) - density_at(target, free - h)) / 2e-5 for h in steps]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize(
    ("females", "males", "sexed_females", "sexed_males"),
    [(50, 10, 28, 2), (9, 3, 9, 0), (4, 1, 4, 1), (3, 0, 2, 0), (5000, 4000, 30, 20)],
)
def test_smoothed_hypergeometric_is_scipys_at_whole_numbers(
    females, males, sexed_females, sexed_males
):
    sexed = sexed_females + sexed_males
    ways = gammaln(sexed + 1) - gammaln(sexed_females + 1) - gammaln(sexed_males + 1)
    expected = stats.hypergeom.logpmf(sexed_females, females + males, females, sexed)
    found = hypergeometric(females, males, sexed_females, sexed_males) + ways
    assert found == pytest.approx(expected, abs=1e-9)


def test_below_the_wall_the_hypergeometric_is_finite_and_leads_back():
    males = np.linspace(0.01, 6, 200)
    density = hypergeometric(40.0, males, 20.0, 6.0)
    assert np.isfinite(density).all()
    assert (np.diff(density) > 0).all()


@pytest.mark.parametrize("age", ["1SW", "2SW"])
def test_a_pulse_of_spawners_reaches_exactly_their_offspring(age):
    series = series_of_tables(annual_tables(years=12))
    target, _ = target_for(series, "heritability")
    x = target.unflatten(target.flatten(target.start)[target.free])
    runs, pulse = states_from(x, target.data).runs, series.of(age, "year") == 2000
    pulsed = replace(
        runs[age], returns={sex: fish + pulse for sex, fish in runs[age].returns.items()}
    )
    (eggs, parents), (more_eggs, other_parents) = (
        spawning_years(each, {"1SW": -0.27, "2SW": -0.51}, 0.0)
        for each in (runs, runs | {age: pulsed})
    )
    # Index s of the eggs is the year whose age-1 offspring are the smolts of index s.
    assert list(series.smolt_years[eggs != more_eggs]) == [2002]
    plain, changed = (parents_of_smolts(p, x["age1_share"]).after for p in (parents, other_parents))
    for sex in SEXES:
        assert list(series.smolt_years[plain[sex] != changed[sex]]) == [2002, 2003]


def test_a_fit_finds_the_simulated_maturation():
    truth = simulate_river(Design(years=16)).history.maturation["both"][0]
    draws = logit(flat(short_fit("baseline")["posterior"]["joint_maturation"]))
    errors = (draws.mean(axis=0) - logit(truth)) / draws.std(axis=0)
    assert np.abs(errors).max() < 4
    assert np.corrcoef(draws.mean(axis=0), logit(truth))[0, 1] > 0.8


def test_a_fit_that_misses_the_bar_is_retried_kept_and_flagged(caplog):
    sampler = SHORT.model_copy(update={"draws": 50, "tune": 60, "attempts": 2, "min_ess_bulk": 1e6})
    series = series_of_tables(annual_tables(years=8))
    with caplog.at_level(logging.INFO, "grilse"):
        fit = fit_life_cycle(series, FitSettings(variant="baseline", sampler=sampler))
    assert (fit.attrs["attempts"], fit.attrs["converged"]) == (2, 0)
    assert fit["posterior"].sizes["draw"] == 50
    assert "NOT CONVERGED" in caplog.text


def test_a_long_fit_shows_its_progress(caplog, monkeypatch):
    monkeypatch.setattr("grilse.sampling.nuts.PROGRESS_SECONDS", 0)
    series = series_of_tables(annual_tables(years=8))
    with caplog.at_level(logging.INFO, "grilse"):
        fit_life_cycle(series, FitSettings(variant="baseline", sampler=SHORT))
    assert "% done" in caplog.text


def test_the_bar_catches_a_stray_chain_and_a_single_divergence():
    bar, draws = (
        FitSettings(variant="baseline").sampler,
        np.random.default_rng(0).normal(size=(4, 1000, 3)),
    )
    assert judge(mixing_of({"x": draws}), 0, bar)["converged"]
    assert not judge(mixing_of({"x": draws}), 1, bar)["converged"]
    draws[0, :, 2] += 0.6
    assert not judge(mixing_of({"x": draws}), 0, bar)["converged"]


def test_the_seed_alone_decides_the_draws():
    series, settings = (
        series_of_tables(annual_tables(years=8)),
        FitSettings(variant="baseline", sampler=SHORT),
    )
    one, two = (fit_life_cycle(series, settings, threads=n)["posterior"] for n in (1, 2))
    other = fit_life_cycle(series, settings.model_copy(update={"seed": 2}))["posterior"]
    assert one.equals(two)
    assert not one.equals(other)


def test_priors_scale_to_the_river_unless_they_are_set():
    series = series_of_tables(annual_tables(years=8))
    larger = replace(series, table=series.table.assign(mean=100 * series.table["mean"]))
    small, large = scaled_to(series, Priors()), scaled_to(larger, Priors())
    for name in ("capacity", "first_smolts", "first_1sw", "first_2sw"):
        assert large.named(name).log_mean - small.named(name).log_mean == pytest.approx(np.log(100))
    assert scaled_to(larger, small) == small

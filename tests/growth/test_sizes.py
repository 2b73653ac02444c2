"""The sizes of single fish: their table, their likelihood, and what is made of them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from experiments import sizes as experiment
from experiments.monitoring import short_fit
from scipy import stats

from awkward_rivers import awkward, states_at
from grilse.assessment.advice_tables import current_state_of
from grilse.biology import GENOTYPES, SEXES
from grilse.config.fits import Fallback, FitSettings
from grilse.config.stages import Advice, Environment, Reading, Scales, Window
from grilse.config.top_level import Config
from grilse.fits.fitting import model_of
from grilse.fits.observations.size_samples import quadrature
from grilse.fits.posterior import series_of
from grilse.growth.growth_verdict import growth_verdict
from grilse.growth.norm_tables import AverageNorm
from grilse.growth.selective_survival import Selection
from grilse.growth.size_tables import size_tables
from grilse.inheritance.maturation_parts import part_tables
from grilse.inheritance.threshold_projection import Projection
from grilse.inputs.check import check_folder
from grilse.inputs.genotypes import genotyped
from grilse.prepare.scales import scale_tables
from grilse.sampling import draws
from grilse.sampling.density import Density
from grilse.sampling.storage import open_fit, save_fit
from grilse.simulate.fish import fish_tables, sampled_fish
from grilse.simulate.river import Design, simulate_river
from grilse.tables.intervals import Z90
from rivers import NORTHERN, annual_tables, checked, write_folder


def read(folder, text, **reading):
    write_folder(folder, {"abundance": annual_tables(years=10)["abundance"]})
    (folder / "sizes.csv").write_text(text)
    return check_folder(folder, Reading(**reading), Window(), Fallback(smolt_age=1))


def test_a_year_is_that_of_capture_and_an_adult_needs_no_sea_age(tmp_path):
    found = read(tmp_path, "Year;Stage;Summer (cm)\n2001;grilse;35,5\n2002;MSW;33\n")
    assert found.tables["sizes"][["smolt_year", "summer_mm"]].to_numpy().tolist() == [
        [2000, 355],
        [2000, 330],
    ]
    text = "smolt_year,stage,sea_age,entry_mm,n\n2000,Adulte,,1.1,2\n2000,adult,2,1.2,1\n"
    assert read(tmp_path, text).tables["sizes"]["stage"].tolist() == ["2SW", "adult", "adult"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2000,1SW,1.1,2.9\n2000,1SW,1.2,28\n2000,2SW,1,2.7", "row 3, column summer_mm: 28 is far"),
        ("2000,1SW,1.1,2.9\n2000,1SW,1.2,1.1", "not its growth"),
        ("2000,1SW,13,35\n2000,2SW,12,33", "If the column is in cm"),
        ("2000,1SW,,2.9\n2000,2SW,,2.7\n" * 10, "Yearly means belong in the `growth`"),
        ("2000,parr,1.1,2.9", "adult"),
    ],
)
def test_sizes_that_cannot_be_right_are_refused(tmp_path, rows, words):
    errors = read(tmp_path, f"smolt_year,stage,entry_mm,summer_mm\n{rows}\n").findings.errors
    assert any(error.startswith("sizes.csv") and words in error for error in errors), errors


def test_an_older_folders_own_file_of_that_name_is_still_only_named(tmp_path):
    found = read(tmp_path, "year,stage,weight\n2001,1SW,2.4\n")
    assert not found.findings.errors and "sizes" not in found.tables
    assert any("sizes.csv: it is not used" in each for each in found.findings.warnings)


def test_the_genotypes_of_measured_fish_count_once(tmp_path):
    tables = {
        "sizes": pd.DataFrame(
            {"smolt_year": [1998, 1998, 1999], "stage": "2SW", "genotype": "LL"}
            | {"summer_mm": [2.5, 2.6, 2.7]}
        ),
        "genotypes": pd.DataFrame({"year": [2001], "stage": "2SW", "sex": "F", "genotype": "EE"}),
    }
    found = genotyped(checked(write_folder(tmp_path, annual_tables(years=10) | tables)).tables)
    assert found[["year", "genotype", "count"]].to_numpy().tolist() == [
        [2000, "LL", 2],
        [2001, "EE", 1],
    ]


def test_back_calculation_adds_nothing_to_the_differences_between_stages():
    river, rng = simulate_river(Design()), np.random.default_rng
    true = sampled_fish(river, 3, rng(0)).set_index("fish_id")
    tables = fish_tables(river, rng(0), effort=3)
    tables["fish"] = tables["fish"].assign(genotype=np.nan)
    found = scale_tables(tables, Scales(bootstrap=20, models=["fraser_lee", "modified_fry"]), 1)
    fish, sizes = found["scale_fish"], found["scale_sizes"]
    true = true.loc[fish["fish_id"]].set_axis(fish.index)

    def gap(errors):
        return errors.groupby(fish["stage"]).mean().diff()["2SW"]

    assert gap(fish["body_increment_mm"] - (true["winter_mm"] - true["smolt_mm"])) > 5
    error = sizes["summer_offset_sd_mm"].iloc[0]
    assert abs(gap(sizes["summer_mm"] - true["winter_mm"])) < 3 * error < 4
    of_survivors = (sizes["entry_mm"] - true["smolt_mm"])[fish["stage"] != "smolt"].mean()
    assert abs(of_survivors) < 3 * sizes["entry_offset_sd_mm"].iloc[0] < 1


def test_three_weighted_sizes_have_a_samples_first_five_moments():
    sizes = np.random.default_rng(0).gamma(3, size=200)
    nodes, fish = quadrature(sizes)
    for power in range(6):
        assert fish @ nodes**power == pytest.approx((sizes**power).sum())


def plain_log_likelihood(fish, p):
    """Fish by fish, from the chance that a liability lies between its sea age's thresholds."""
    total, rho, sd = 0, float(p["maturation_correlation"]), float(p["size_sd"])
    for one in fish.itertuples():
        year = p.sel(smolt_year=one.smolt_year)
        gap = np.exp(float(year.get("log_threshold_gap", np.inf)))
        lower, upper = {"1SW": (0, np.inf), "2SW": (-gap, 0), "3SW": (-np.inf, -gap)}[one.stage]
        late, female = float(year.get("late_allele", 0)), float(year["female_share"])
        of_size = of_any = 0
        for sex, share, side in zip(SEXES, (female, 1 - female), (-0.5, 0.5), strict=True):
            a, d = (float(p.get(f"gene_{part}_{sex}", 0)) for part in ("effect", "dominance"))
            for alleles, delay in enumerate((-a, d, a)):
                other_genotype = late and one.genotype not in (None, GENOTYPES[alleles])
                if one.sex not in (None, sex) or other_genotype:
                    continue
                weight = share * stats.binom.pmf(alleles, 2, late)
                mean = float(year["mean_size"]) + side * float(p["size_sex_gap"])
                liability = float(year["liability"].sel(sex=sex)) - delay
                given = liability + rho * (one.summer_mm - mean) / sd, np.sqrt(1 - rho**2)
                chance = np.diff(stats.norm.cdf([lower, upper], *given))[0]
                of_size += weight * stats.norm.pdf(one.summer_mm, mean, sd) * chance
                of_any += weight * np.diff(stats.norm.cdf([lower, upper], liability))[0]
        total += np.log(of_size / of_any)
    return total


@pytest.mark.parametrize("river", [{}, NORTHERN | {"genotyped": True}], ids=["plain", "a gene"])
def test_the_likelihood_is_the_sum_over_single_fish(river):
    series, rng = awkward(**river), np.random.default_rng(0)
    fish = pd.DataFrame(
        {
            "smolt_year": rng.choice([1996, 1999, 2000], 200),
            "stage": rng.choice(series.calendar.sea_ages, 200),
            "sex": pd.Series(rng.choice([*SEXES, None], 200), dtype=object),
            "genotype": pd.Series(rng.choice(["EL", None], 200), dtype=object),
            "summer_mm": rng.gamma(100, 0.028, 200),
        }
    )
    model = model_of(series.with_sizes(fish), FitSettings(variant="threshold", all_years=True))
    density = Density(model)
    states = states_at(
        model, density, density.centre + rng.normal(0, 0.4, (1, len(density.centre)))
    )
    states["maturation_correlation"][:] = 0.5
    states = states.expand_dims(chain=[0])
    ours = draws.log_likelihood(model, states)["observations"]
    expected = plain_log_likelihood(fish, states.isel(chain=0, draw=0))
    assert float(ours.where(ours["source"] == "sizes").sum()) == pytest.approx(expected, abs=0.01)
    assert "growth_slope_female" not in states


@cache
def fitted(case):
    tables, truth = experiment.simulated(experiment.CASES[case], 0)
    fit = short_fit(tables, "threshold", Config(), 0)
    return fit, current_state_of(fit, Advice(), 500), tables["sizes"], truth


@pytest.mark.parametrize(
    "case", ["growth alone", pytest.param("a gene, genotyped", marks=pytest.mark.slow)]
)
def test_equal_samples_of_each_sea_age_give_the_true_norm(case):
    fit, state, sizes, truth = fitted(case)
    effects = size_tables(state, sizes)["size_effects"].set_index("effect")
    found = effects.loc[effects.index.intersection(truth.columns)]
    errors = (found["q95"] - found["q05"]) / (2 * Z90)
    assert len(found) == 5 and errors["midpoint_female"] < 0.1
    assert (abs(found["median"] - truth[found.index].mean()) < 3 * errors).all()
    assert growth_verdict(fit)["verdict"] == "clear"
    # Half of these fish are 1SW at the mean size, where four in five of the river's are.
    assert sizes["summer_mm"].mean() > found.loc["midpoint_female", "q95"] + 0.2


def test_a_fall_that_growth_drives_is_the_part_of_size():
    _, state, _, truth = fitted("growth alone")
    changes = part_tables(state.fitted, state.returned)["maturation_part_changes"]
    size = changes.query("sex == 'both' and part == 'size'").iloc[0]
    shares = truth.loc[size["first_year"] : size["last_year"], "expected_maturation"]
    fall = np.polyfit(np.linspace(0, 1, len(shares)), shares, 1)[0]
    assert size["q95"] < 0 and abs(size["median"] - fall) < size["q95"] - size["q05"] < 0.06


def test_a_few_measured_years_give_no_part_of_the_long_term_change():
    _, state, _, _ = fitted("growth alone")
    own = replace(state.fitted, draws=replace(state.fitted.draws))
    series = state.series
    vars(own.draws)["series"] = replace(series, sizes=series.sizes.query("smolt_year < 2000"))
    changes = part_tables(own, state.returned)["maturation_part_changes"]
    assert set(changes["part"]) == {"inherited", "other", "total"}


def test_slower_growth_acts_through_the_norm():
    _, state, _, _ = fitted("growth alone")
    usual, slower = (Projection(state, 20, 1, Environment(growth=x)) for x in (0, -1))
    p = state.fitted.river.parameters
    before, after = (
        stats.norm.ppf(each.without_evolution["maturation_female"][-1]) for each in (usual, slower)
    )
    expected = -slower.growth_sd * p["maturation_correlation"] / p["size_sd"]
    np.testing.assert_allclose(after - before, expected, atol=1e-6)
    assert 0.08 < slower.growth_sd < 0.16  # The simulated years have an sd of 0.12 mm.


def test_a_stored_fit_keeps_its_fish(tmp_path):
    fit, state, _, _ = fitted("growth alone")
    save_fit(fit, tmp_path / "threshold.nc", [])
    stored = series_of(open_fit(tmp_path / "threshold.nc")).sizes
    assert stored["summer_mm"].tolist() == state.series.sizes["summer_mm"].tolist()
    assert stored["sex"].isna().all() and len(stored) > 1000


def test_a_midpoint_is_where_half_of_all_genotypes_mature():
    liability = np.array([[1.5, 0.4, -0.7], [2.5, 2.5, 0.3]])[..., None]
    shares, one = np.array([[0.36], [0.48], [0.16]]), np.ones(1)
    for slope in (1.4, -1.4):
        norm = AverageNorm(np.full((2, 1), 2.8), liability, shares, slope * one, 0.9 * one)
        chances = stats.norm.cdf((liability + slope * (norm.midpoints[:, None] - 2.8)) / 0.9)
        np.testing.assert_allclose((shares * chances).sum(axis=1), 0.5)


def test_selection_is_found_from_stratified_survivors_and_explains_its_share():
    """Later fish were smaller as smolts. They are half of the sample, and a fifth of the river."""
    rng, rows, survival = np.random.default_rng(0), [], []
    means, luck = rng.normal(1.1, 0.1, 200), rng.normal(0, 0.2, 200)
    for year, (mean, other) in enumerate(zip(means, luck, strict=True)):
        smolts = rng.normal(mean, 0.2, 8000)
        chance = 0.1 * np.exp(2 * (smolts - 1.1) + other)
        alive = smolts[rng.random(len(smolts)) < chance]
        ranked = alive[np.argsort(alive + rng.normal(0, 0.2, len(alive)))]
        groups = {
            "smolt": smolts,
            "1SW": ranked[len(alive) // 5 :],
            "2SW": ranked[: len(alive) // 5],
        }
        rows += [(year, stage, x) for stage, own in groups.items() for x in rng.choice(own, 30)]
        survival.append(chance.mean())
    fish = pd.DataFrame(rows, columns=["smolt_year", "stage", "entry_mm"])
    found = Selection.of(fish, pd.Series(0.8, range(200)), 2000, rng)
    assert abs(found.per_mm.mean() - 2) < 3 * found.per_mm.std() < 0.4
    assert abs(fish.groupby(fish["stage"] == "smolt")["entry_mm"].mean().diff().iloc[1]) < 0.03
    explained = found.explained(np.tile(np.log(survival)[:, None], 2000), rng)
    assert np.median(explained) == pytest.approx(1 - luck.var() / np.log(survival).var(), abs=0.08)


@pytest.mark.parametrize(
    ("name", "mean", "sd", "expected"),
    [
        ("maturation_correlation", 0.38, 0.04, ("clear", "sizes")),
        ("maturation_correlation", -0.3, 0.1, ("clear", "sizes")),
        ("maturation_correlation", 0.2, 0.1, ("open", "sizes")),
        ("maturation_correlation", 0.05, 0.01, ("small", "sizes")),
        ("growth_slope_female", 0.2, 0.1, ("open", "yearly_means")),
        ("growth_slope_female", 0.05, 0.01, ("clear", "yearly_means")),
        ("h2", 0.3, 0.1, ("unanswerable", "no_growth")),
    ],
)
def test_the_verdict_on_growth(name, mean, sd, expected):
    values = ("chain", "draw"), stats.norm.ppf((np.arange(4000) + 0.5) / 4000, mean, sd)[None]
    posterior = xr.Dataset(dict.fromkeys({name, name.replace("female", "male")}, values))
    fit = xr.DataTree.from_dict({"posterior": posterior})
    fit.attrs["converged"] = True
    assert tuple(growth_verdict(fit).values())[:2] == expected
    fit.attrs["converged"] = False
    assert growth_verdict(fit)["verdict"] in ("open", "unanswerable")


@pytest.mark.slow
def test_the_experiment_finds_no_effect_where_size_and_maturation_only_fall_together():
    rows = pd.DataFrame(experiment.tried(("no effect", 0)))
    assert "clear" not in set(rows["verdict"])
    assert "maturation_correlation" in experiment.summary(rows)

"""The real river, at full length, against the thesis and an independent fit to the same files."""

import re

import arviz as az
import pymc as pm
import pytest
from pypdf import PdfReader

import grilse
from analysis import Analysis
from grilse.config.loading import read_config
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import series_of, settings_of, standard_of
from grilse.report.markdown import points
from grilse.tables.files import read_table
from rivers import ROOT, series_of_tables, unconverged
from summaries import assert_the_same_posterior, estimates

# One worker takes them all, so that the river is analysed once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("scorff")]
FITS = ["growth", "heritability", "growth_heritability", "breeder"]
CONFIG = read_config(ROOT / "config/scorff.yaml")


@pytest.fixture(scope="module")
def analysis(public, tmp_path_factory):
    config = CONFIG.model_dump() | {"mirror": str(public)}
    analysis = Analysis(tmp_path_factory.mktemp("scorff"), **config)
    analysis.run()
    return analysis


def table(analysis, name):
    return read_table(analysis.results / "tables" / f"{name}.csv")


def test_every_fit_converges(analysis):
    assert table(analysis, "diagnostics")["converged"].all()
    assert "Against the thesis" in analysis.prose()


def test_the_first_page_says_that_the_stock_has_fallen_and_why(analysis):
    unfished = table(analysis, "catch_options").query("year == 2025 and exploitation == 0")
    assert unfished["probability_limit_met"].item() < 0.1
    sides = PdfReader(analysis.results / "report/report.pdf").pages[:2]
    page = " ".join(" ".join(side.extract_text() for side in sides).split())
    for words in (
        "No catch is advised for 2025",
        "Returns have fallen sharply",
        "The count of 2024, taken alone, gives a run of 76",
        "The limit was not met in 2024",
        "Survival at sea is the main reason",
        "The last count of smolts, in 2024",
        "the stock would not rebuild within 30 years, even with no fishing",
    ):
        assert words in page
    assert "The MSY comes mostly from the priors" in analysis.prose()


def test_its_counts_leave_inheritance_open_and_the_two_projections_disagree(analysis):
    assert table(analysis, "verdicts").loc[0, "verdict"] == "open"
    assert "average fishing favours 1SW fish. If h² is 0.25, that fishing" in analysis.prose()
    assert (
        "The thesis’s model gives the opposite answer" in analysis.prose().split("# Which har")[0]
    )
    assert "natural selection and fishing together would reverse if" in analysis.prose()
    assert re.search(
        r"\| As fished: 1SW 6.6%, 2SW 14.3% \|.*\| earlier \|.*\| later \| in direction",
        analysis.prose(),
    )


def test_the_summary_opens_with_the_collapse_and_describes_the_turn_in_sea_age(analysis):
    summary = analysis.prose().split("# Summary {.unnumbered}")[1].split("# Introduction")[0]
    assert summary.lstrip().startswith("**The stock has collapsed.**")
    assert re.search(
        r"to those of 20(09|10|11), the 1SW share fell by 1\d\.\d .* rose by 1", summary
    )
    trend = table(analysis, "verdicts").set_index("question").loc["maturation_trend_both"]
    assert f"between {points(trend['q05'])} and {points(trend['q95'])} points" in summary


def test_the_median_of_a_heritability_that_repeats_its_prior_is_never_printed(analysis):
    h2 = table(analysis, "parameters").query("fit == 'threshold' and parameter == 'h2'").iloc[0]
    ends = f"{h2['q05']:.2f} to {h2['q95']:.2f}"
    assert f"runs from {ends}" in analysis.prose() and f"({ends})" not in analysis.prose()


def test_both_first_pages_include_the_refit_in_the_range_of_priors(analysis):
    chances = table(analysis, "replacement_by_prior").set_index("method")
    refit = chances.loc["refit", "probability_not_replacing"]
    assert refit > chances.loc["reweighted", "probability_not_replacing"].max()
    for page in (analysis.prose(), (analysis.results / "advice/advice.qmd").read_text()):
        assert re.search(rf"could be tested give \d+% to {int(100 * refit + 1e-9)}%", page)


def test_the_table_of_runs_has_every_year(analysis):
    assert re.search(r"\| 1SW \| 1994–2024 \| 31 \| \d+ \| 70 \|", analysis.prose())


def test_the_main_text_is_short_and_the_thesiss_models_are_in_the_supplement(analysis):
    pages = [
        page.extract_text() for page in PdfReader(analysis.results / "report/report.pdf").pages
    ]
    supplement = next(n for n, text in enumerate(pages) if text.startswith("Supplement"))
    assert 12 <= supplement <= 17
    main, rest = analysis.prose().split("# Supplement {")
    assert "# Conclusion {" in main and "{#eq-" not in main
    for part in ("{#sec-thesis}", "{#fig-long-term ", "{#eq-trap}", "{#tbl-diagnostics}"):
        assert part in rest


def test_a_second_figure_is_explained_and_assumed_constants_are_printed(analysis):
    for words in (
        "the two fall on opposite sides of the conservation limit",
        "That is the arithmetic mean of 1996–2018, whereas the advice gives a geometric mean",
        "3,485 for 1SW fish and 5,569 for 2SW fish",
        "even an interval that excludes zero is no evidence of inheritance",
    ):
        assert words in analysis.prose()


def test_its_single_fish_give_what_separate_analyses_of_them_found(analysis):
    """A maximum-likelihood fit, and the logit slopes of Boulaire, Nevoux and Rivot."""
    effects = table(analysis, "size_effects").set_index("effect")
    for name, value in {
        "maturation_correlation": 0.38,
        "size_sd": 0.28,
        "maturation_per_mm": 1.36,
        "logit_maturation_per_mm": 2.09,
        "midpoint_female": 2.39,
        "size_change": -0.27,
        "size_change_effect": -0.36,
        "survivors_gain": 0.071,
        "survival_per_mm": 1.65,
    }.items():
        assert effects.loc[name, "q05"] < value < effects.loc[name, "q95"], name
    assert table(analysis, "verdicts").set_index("question")["verdict"]["growth"] == "clear"
    assert (
        "more than enough to explain the net fall in the 1SW share over 1996–2019"
        in analysis.prose()
    )
    assert "At nearly every size that was measured, most males mature as 1SW" in analysis.prose()
    assert re.search(r"If the adults were read 0\.07\d mm too large", analysis.prose())


@pytest.mark.parametrize("name", ["baseline", *FITS, "smolt_age"])
def test_the_thesis_fits_are_those_of_format_1(analysis, name):
    earlier = read_table(ROOT / "tests/reference/scorff_format_1.csv").query("fit == @name")
    fit = grilse.open_fit(analysis.results / f"fits/{name}.nc")
    assert_the_same_posterior(estimates(fit["posterior"]), earlier)


@pytest.mark.filterwarnings("error:Numba will use object mode to run Recursion")
def test_pymcs_own_sampling_gives_the_workflows_posterior(analysis):
    """PyTensor compiles the model here, so this also tests the tape against it."""
    with grilse.build_model(analysis.results, "heritability"):
        theirs = pm.sample(random_seed=1, chains=4, progressbar=False)
    ours = grilse.open_fit(analysis.results / "fits/heritability.nc")
    assert az.rhat(theirs, var_names=["h2"])["h2"] < 1.01
    assert_the_same_posterior(estimates(theirs["posterior"]), estimates(ours["posterior"]))


def test_a_compiled_life_cycle_has_the_tapes_posterior(analysis, monkeypatch, caplog):
    """It is the model above, so PyTensor has compiled its parts already."""
    taped = grilse.open_fit(analysis.results / "fits/heritability.nc")
    monkeypatch.delattr("nutpie.compiled_pyfunc.from_pyfunc")
    model = series_of(taped), settings_of(taped), standard_of(taped)
    compiled = fit_life_cycle(*model, checks=False)
    assert "Compiling the model" in caplog.text and compiled.attrs["converged"]
    assert_the_same_posterior(estimates(compiled["posterior"]), estimates(taped["posterior"]))


def baseline_of(tables, **changes):
    settings = CONFIG.model_copy(update=changes).fit_settings("baseline")
    fit = fit_life_cycle(series_of_tables(tables, (1996, 2018)), settings, checks=False)
    assert fit.attrs["converged"]
    return fit["posterior"]


def test_without_smolt_counts_mean_maturation_hardly_moves(analysis, scorff):
    full = grilse.open_fit(analysis.results / "fits/baseline.nc")["posterior"]
    adults = baseline_of(scorff | {"abundance": scorff["abundance"].query("stage != 'smolt'")})
    for name in ("joint_maturation", "maturation"):
        moved = abs((adults[name] - full[name]).mean(["chain", "draw", "smolt_year"]))
        print(name, moved.to_numpy())
        assert (moved < 0.03).all()


def test_without_the_early_catches_pooled_exploitation_hardly_moves(analysis, scorff):
    full = grilse.open_fit(analysis.results / "fits/baseline.nc")["posterior"]
    late = baseline_of(
        scorff | {"catches": scorff["catches"].query("year >= 2008")}, as_thesis=False
    )
    means = [fit["exploitation"].mean(["chain", "draw", "year"]) for fit in (full, late)]
    print([mean.to_numpy() for mean in means])
    assert (abs(means[0] - means[1]) < 0.03).all()


def test_the_estimates_are_as_expected(analysis):
    p = table(analysis, "parameters").set_index(["fit", "parameter"])["median"]
    assert 0.78 <= p["baseline", "mean_maturation_both"] <= 0.84
    assert 0.67 <= p["baseline", "mean_maturation_female"] <= 0.74
    assert 0.91 <= p["baseline", "mean_maturation_male"] <= 0.96
    assert (
        p["baseline", "maturation_variance_male"] > 3 * p["baseline", "maturation_variance_female"]
    )
    assert p["baseline", "mean_exploitation_1sw"] == pytest.approx(0.075, abs=0.005)
    assert p["baseline", "mean_exploitation_2sw"] == pytest.approx(0.156, abs=0.005)
    assert 0.17 <= p["heritability", "h2"] <= 0.33
    assert p["heritability_beta_1_4", "h2"] == pytest.approx(0.19, abs=0.07)
    assert p["heritability_beta_3_9", "h2"] == pytest.approx(0.23, abs=0.07)
    assert p["heritability_male_fecundity", "h2"] == pytest.approx(
        p["heritability", "h2"], abs=0.05
    )
    assert p["growth_heritability", "h2"] < 0.15
    assert p["growth", "growth_slope_female"] > 0 and p["growth", "growth_slope_male"] > 0


def test_the_extreme_years_of_the_thesiss_series(analysis):
    """The thesis reports maturation for the 1SW returns of 1998–2019."""
    rates = table(analysis, "maturation").query("fit == 'baseline' and sex == 'both'")
    rates = rates.set_index(rates["smolt_year"] + 1)["median"].loc[1998:2019]
    assert rates.idxmin() == 2008
    assert rates.idxmax() in (2001, 2002)


def test_the_scenarios_end_in_the_order_of_their_differentials(analysis):
    ends = table(analysis, "scenarios").set_index("scenario").loc[list("12345678")]
    assert ends.loc["1", ["differential_female", "differential_male"]].tolist() == pytest.approx(
        [0.85, 1.35], abs=0.005
    )
    assert ends.loc[["4", "5"], "maturation_1000y"].min() > 0.95
    assert ends.loc[["7", "8"], "maturation_1000y"].max() < 0.05
    ordered = ends.sort_values("mean_log_differential")
    assert (ordered["maturation_1000y"].diff().dropna() > 0).all()


@pytest.mark.parametrize("seed", [2, 3])
def test_other_seeds_converge(scorff, seed):
    assert not unconverged(scorff, (1996, 2018), CONFIG.model_copy(update={"seed": seed}), FITS)


def test_the_shutdown_and_the_collapse_converge(scorff):
    assert not unconverged(scorff, (1996, 2022), CONFIG, FITS)

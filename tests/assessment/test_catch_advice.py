"""Fits and advice for simulated rivers that are known from their catches."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from experiments import constant_rate, hidden_counts, norway, real_catches
from experiments.catches import against_truth, fit_of, whole_runs
from experiments.monitoring import series_of_all_years, short_fit
from pypdf import PdfReader

from analysis import Analysis
from grilse.assessment.adult_counts import catch_rate_variance_kept, run_is_assumed
from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.angling import Angling
from grilse.assessment.basis import basis_of
from grilse.assessment.fishery import selectivity
from grilse.cli import main
from grilse.config.loading import checked_config, read_settings
from grilse.config.stages import Advice
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.refits import for_refit
from grilse.inputs.account import Account
from grilse.simulate.angled_river import AngledDesign, angled_river
from grilse.summaries.data_fit import data_fit_tables
from grilse.tables.files import read_table
from pages import page_of
from rivers import NORTHERN, annual_tables, assessed_with, write_folder

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("catches")]
RIVER = angled_river(AngledDesign(years=36, size_classes=True, share_caught=(0.4, 0.4)))
LAST_YEAR = RIVER.truth["year"].max()


@cache
def uncounted(first_year=0):
    tables = RIVER.tables | {"catches": RIVER.tables["catches"].query("year >= @first_year")}
    return fit_of(replace(RIVER, tables=tables), 1, 400)


@cache
def assessment(limit):
    return assessed_with(uncounted(), limit)


def assessed(limit):
    return assessment(limit).tables


def test_more_years_of_one_expert_range_do_not_narrow_the_level_of_the_run():
    def level_sd(fit, years):
        return np.log(whole_runs(fit, range(LAST_YEAR - years + 1, LAST_YEAR + 1))).mean(1).std()

    few, many = level_sd(uncounted(LAST_YEAR - 11), 12), level_sd(uncounted(), 36)
    rates = RIVER.tables["catch_rates"]
    one_years_range = np.log(rates["upper"] / rates["lower"]).mean() / 2
    assert many > 0.8 * few and many > 0.8 * one_years_range


def test_without_counts_the_spawners_are_those_of_the_arithmetic():
    """One year's own share may be off the experts' range, so only the level must be inside it."""
    years, config = range(LAST_YEAR - 17, LAST_YEAR + 1), checked_config({})
    simple = pd.DataFrame(real_catches.arithmetic(RIVER.tables, config, year) for year in years)
    fitted = np.array([real_catches.spawners_in(uncounted(), year).sum(axis=1) for year in years])
    assert (
        np.quantile(fitted[-1], 0.05) < simple["likeliest"].iloc[-1] < np.quantile(fitted[-1], 0.95)
    )
    level = np.log(simple).mean()
    assert level["least"] < np.log(np.median(fitted, axis=1)).mean() < level["most"]


def test_counts_correct_experts_who_are_wrong_and_a_closure_is_no_collapse():
    river = angled_river(AngledDesign(count_every=3, seed=2))
    river.tables["catch_rates"][["rate", "lower", "upper"]] = 0.15, 0.1, 0.2
    years = against_truth(river, fit := fit_of(river, 1))
    closed = river.tables["catches"].groupby("year")["catch"].sum() == 0
    assert closed.any() and years["error"][closed].abs().max() < np.log(2)
    assert abs(years["error"].mean()) < 0.15 and years["held"].mean() > 0.7
    state = current_state_of(fit, Advice())
    assert catch_rate_variance_kept(state) < 0.4 and not run_is_assumed(state)


def test_released_fish_cost_their_mortality_in_the_eggs_and_the_options():
    tables = assessed(900_000)
    status = tables["status"].query("year == @LAST_YEAR").set_index("quantity")["median"]
    killed, released = (
        RIVER.tables["catches"].query("year == @LAST_YEAR")[["catch", "released"]].sum()
    )
    assert status["returns"] - status["spawners"] == pytest.approx(
        killed + 0.07 * released, rel=0.02
    )

    advice, share = tables["advice"].iloc[0], assessment(900_000).advice.basis.catches.fitted_rate
    options = tables["catch_options"].query("year == @LAST_YEAR + 1").set_index("exploitation")
    assert advice["release_only_egg_loss"] == pytest.approx(0.07 * share, rel=0.25)
    assert options["release_deaths"][0] == pytest.approx(advice["release_only_deaths"])
    assert options["catch"][0] == 0 and options["release_deaths"][0.9] == 0
    assert options["catch"][0.1] == pytest.approx(0.1 * advice["returns"], rel=0.01)
    assert options["probability_limit_met"][0] < advice["probability_unfished"]


def test_the_page_says_where_the_fit_leaves_the_experts():
    state = current_state_of(uncounted(), Advice())
    tables, angling = dict(assessed(900_000)), Angling(state)
    fishery = tables["fishery"] = tables["fishery"].copy()
    fishery.loc[fishery["year"] == LAST_YEAR, ["median", "q05", "q95"]] = [0.02, 0.01, 0.04]
    basis = basis_of(angling, tables, None, selectivity(angling, "recent"), [])
    advice, words = assessment(900_000).advice, f"below the experts’ range in {LAST_YEAR}"
    assert words not in page_of(advice)[1]
    assert words in page_of(advice.model_copy(update={"basis": basis}))[1]


def test_the_page_says_what_is_assumed_and_what_releasing_would_cost():
    box, page = page_of(assessment(2_500_000).advice)
    assert "No fish should be killed" in box and "Catch and release alone" in box
    assert "The size of the run is an assumption" in box and "If the catch rate was" in page
    assert not re.search(r"[123]SW|sea age|matur|\b(nan|None|inf)\b", page)
    low, high = assessed(900_000)["advice_by_share"].to_dict("records")
    assert low["returns"] / high["returns"] == pytest.approx(
        high["share_caught"] / low["share_caught"], rel=0.25
    )
    assert low["quota"] > assessed(900_000)["advice"]["quota"][0] >= high["quota"]


@pytest.mark.parametrize("kind", constant_rate.KINDS)
def test_without_counts_a_constant_catch_rate_stays_where_the_experts_put_it(kind):
    river = constant_rate.trial((kind, 1))
    assert 0.75 < river["first rates over the true"] < 1.33
    assert 0.75 < river["last rates over the true"] < 1.33
    assert 0.7 < river["fitted change"] / river["true change"] < 1.4


def test_one_weak_count_leaves_the_run_assumed_and_is_overruled_in_so_many_words():
    last = RIVER.truth.query("year == @LAST_YEAR")
    count = last[["year", "stage"]].assign(mean=last["spawners"] / 10, sd=last["spawners"] / 25)
    weak = replace(RIVER, tables=RIVER.tables | {"spawners": count})
    box, page = page_of(assessed_with(fit_of(weak, 1), 900_000).advice)
    assert "The size of the run is an assumption" in box and "overrules the latest count" in page


def test_the_page_says_where_and_why_the_one_year_method_disagrees():
    """The limit is put between the two methods' eggs, in the recent year where they differ most."""
    fitted, alone = (
        assessed(900_000)[name].query("quantity == 'eggs'").set_index("year")["median"].tail(5)
        for name in ("status", "one_year")
    )
    year = np.log(fitted / alone).abs().idxmax()
    advice = assessment(np.sqrt(fitted[year] * alone[year])).advice
    (row,) = (row for row in advice.basis.disagreements if row.year == year)
    assert row.reason == "season"
    assert row.met_by == ("one_year" if alone[year] > fitted[year] else "life_cycle")
    page = page_of(advice)[1]
    assert "takes an unusual catch for an unusual run" in page


@pytest.mark.parametrize("size_classes", [True, False])
def test_a_river_of_one_class_is_assessed_and_no_other_fish_are_forecast(tmp_path, size_classes):
    small = {name: table.query("stage == '1SW'") for name, table in RIVER.tables.items()}
    small["catches"] = small["catches"].tail(12)
    config = checked_config(
        RIVER.settings | {"size_classes": size_classes, "hindcast": {"draws": 250}}
    )
    account = Account.of(write_folder(tmp_path, small), config)
    assert not account.errors and "only 1SW adults" in str(account.checked.findings.warnings)
    found = assessed_with(
        fit := short_fit(account.checked.tables, "assessment", config, 1), 100_000
    )
    assert fit.attrs["converged"] and found.advice.stages == ("1SW",)
    assert found.tables["forecast"].query("quantity == '2SW'")["q95"].max() < 0.5


def test_a_real_rivers_hidden_counts_are_predicted(regions):
    rows = hidden_counts.predict("Orkla")
    assert len(rows) == 6 and rows["mean"].between(rows["q05"], rows["q95"]).mean() > 0.6


def test_a_real_rivers_counts_are_predicted(regions):
    assert regions / "norway" == norway.FOLDER
    rows = real_catches.predict("Nausta")
    assert len(rows) == 2 and rows["mean"].between(rows["q05"] / 2, rows["q95"] * 2).all()


def test_a_simulated_river_runs_to_its_report_and_hindcasts(tmp_path):
    analysis = Analysis(tmp_path, hindcast={"years": 1, "draws": 100})
    raw = tmp_path / "raw/river"
    assert (
        main(["simulate", str(raw), "--size-classes", "--count-every", "3", "--years", "14"]) == 0
    )
    analysis.configure(**read_settings(raw / "river.yaml"), fits={"assessment_priors": None})
    analysis.run("report", "hindcast")
    prose = analysis.prose().split("# Provenance")[0]
    assert "gives no verdict on maturation or inheritance" in prose and "hold the true run" in prose
    assert not re.search(r"[123]SW|\b(nan|None|inf)\b", prose)
    assert len(PdfReader(analysis.results / "advice/advice.pdf").pages) == 2

    tables = analysis.results / "tables"
    assert set(read_table(tables / "verdicts.csv")["verdict"]) == {"unanswerable"}
    assert read_table(tables / "decisions.csv")[["h_2sw", "catch"]].notna().all(axis=None)
    marked = read_table(tables / "hindcast.csv").set_index(["observation", "stage"])["observed"]
    rows = pd.read_csv(raw / "catches.csv").merge(pd.read_csv(raw / "spawners.csv")).iloc[-3:]
    assert marked["catch"].tolist() == (rows["catch"] + rows["released"]).tolist()
    runs = rows["mean"] + rows["catch"] + 0.07 * rows["released"]
    assert marked["run"].tolist() == pytest.approx(runs.tolist())


def counted_river(kind):
    """A simulated trap river with releases, spawners or sizes, and its settings."""
    tables = annual_tables(years=10, **(NORTHERN if "northern" in kind else {}))
    adults = tables["abundance"].query("stage != 'smolt'").merge(tables["catches"])
    left = adults[["year", "stage", "sd"]].assign(mean=(adults["mean"] - adults["catch"]).clip(0))
    if "released" in kind:
        tables["catches"]["released"] = tables["catches"]["catch"].where(lambda x: x.index % 9 > 0)
    if "spawners" in kind:
        tables |= {"spawners": left, "abundance": tables["abundance"].query("stage == 'smolt'")}
    if "no catches" in kind:
        del tables["catches"], tables["sexing"]
    if "closed" in kind:
        tables = {"catches": tables["catches"].eval("catch = catch * (year < 2005)")}
    fallback = {"female_share_3sw": 0.3, "smolt_age": 2}
    return tables, {
        "size_classes": "sizes" in kind,
        "fallback": fallback,
    }


@pytest.mark.parametrize(
    ("kind", "fit", "words"),
    [
        ("northern, released", "threshold", "Anglers released"),
        ("northern, spawners, no catches", "assessment", "turns the counts of spawners into runs"),
        ("sizes, no catches", "assessment", "All groups of fish are killed at one rate"),
        ("closed", "assessment", "Nothing has been caught or counted since 2004"),
    ],
)
def test_other_mixes_of_tables_reach_their_page(kind, fit, words):
    tables, settings = counted_river(kind)
    config = checked_config(settings)
    series = series_of_all_years(tables, config)
    fitted = fit_life_cycle(series, for_refit(config.fit_settings(fit), 50, 1, attempts=1))
    assert len(data_fit_tables(fitted)["data_fit_summary"].dropna()) > 1
    found = assessed_with(fitted, 500_000)
    page = page_of(found.advice)[1]
    assert words in page and not re.search(r"\b(nan|None|inf)\b", page)
    counted = found.tables["status"].query("quantity == 'returns'").dropna(subset="observed")
    assert counted["median"].to_numpy() == pytest.approx(counted["observed"].to_numpy(), rel=0.25)
    if kind == "northern, spawners, no catches":
        oldest = fitted["posterior"]["returns"].sel(sea_age="3SW")
        np.testing.assert_allclose(oldest.sel(sex="female") / oldest.sum("sex"), 0.3)

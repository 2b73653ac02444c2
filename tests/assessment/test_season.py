"""The update within the season: its sums, its catch and its words."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from experiments import in_season
from scipy import stats

from grilse.assessment.advice_tables import assess
from grilse.assessment.advised_catch import advise
from grilse.assessment.outlook import SeasonSoFar
from grilse.assessment.stock_advice import CaveatKind, SeasonUpdate
from grilse.assessment.tally_update import (
    STAGE_SURPRISE_SD,
    SURPRISE,
    YEAR_SURPRISE_SD,
    Tally,
    updated_runs,
)
from grilse.config.loading import checked_config
from grilse.lifecycle.forward import Run
from grilse.sampling.storage import open_posterior
from pages import page_of
from rivers import ROOT
from stocks import EGGS, Stock, overview_of

LEVELS = [0.05, 0.5, 0.95]


def forecast_of(correlation=0.0, draws=4000):
    """Two log-normal runs, around 500 and 200 with a log sd of 0.5."""
    scores = stats.norm.ppf((np.arange(draws) + 0.5) / draws)
    own = np.random.default_rng(0).permutation(scores)
    other = correlation * scores + np.sqrt(1 - correlation**2) * own
    return {"1SW": 500 * np.exp(0.5 * scores), "2SW": 200 * np.exp(0.5 * other)}


def updated(tallies, correlation=0.0, **options):
    return updated_runs(forecast_of(correlation), tallies, np.random.default_rng(1), **options)


def within(share, log_sd):
    return share, share * np.exp(-1.645 * log_sd), share * np.exp(1.645 * log_sd)


@pytest.mark.parametrize("seen", [0, 3, 100, 220])
def test_the_update_is_that_of_drawing_runs_and_keeping_those_that_give_the_tally(seen):
    rng, draws, share = np.random.default_rng(2), 3_000_000, 0.2 if seen > 3 else 0.004
    fails = rng.random((draws, 2)) < SURPRISE
    sd = np.sqrt(0.5**2 + fails @ np.square([STAGE_SURPRISE_SD, YEAR_SURPRISE_SD]))
    runs = 500 * np.exp(rng.normal(0, sd))
    expected = runs * share * rng.lognormal(0, 0.3, draws) * rng.gamma(400, 1 / 400, draws)
    kept = runs[(rng.poisson(expected) == seen) & (runs >= seen)]
    found = updated({"1SW": Tally(seen, *within(share, 0.3))}).runs["1SW"]
    np.testing.assert_allclose(np.quantile(found, LEVELS), np.quantile(kept, LEVELS), rtol=0.05)


@pytest.mark.parametrize("seen", [2, 20_000, 1_000_000])
def test_a_tally_far_outside_the_forecast_moves_it_all_the_way(seen):
    update = updated({"1SW": Tally(seen, 0.5, 0.4, 0.6), "2SW": Tally(100, 0.5, 0.4, 0.6)})
    low, high = np.quantile(update.runs["1SW"], [0.02, 0.98])
    assert seen <= update.runs["1SW"].min() and low < 2 * seen < high < 2 * seen * 1.6 + 20
    assert len(set(update.runs["1SW"])) > 15 and update.effective_draws > 400
    assert update.surprise["1SW"] > 0.99 > 0.05 > update.surprise["2SW"]
    assert np.median(update.runs["2SW"]) == pytest.approx(200, rel=0.1)


def test_a_collapse_of_every_stage_is_not_put_down_to_a_late_year():
    update = updated({"1SW": Tally(8, *within(0.4, 0.3)), "2SW": Tally(4, *within(0.4, 0.3))})
    assert np.median(update.runs["1SW"]) < 35 and min(update.surprise.values()) > 0.9


def test_one_stages_tally_informs_another_as_far_as_their_forecasts_are_correlated():
    tally = {"1SW": Tally(400, *within(0.5, 0.1))}
    apart, together = (updated(tally, correlation).runs for correlation in (0, 0.8))
    assert np.median(apart["2SW"]) == pytest.approx(200, rel=0.07)
    rise = np.log(np.median(together["1SW"]) / 500)
    assert np.log(np.median(together["2SW"]) / 200) == pytest.approx(0.8 * rise, abs=0.05)


def test_a_catch_cannot_settle_a_doubt_about_the_catch_rate():
    """All of this forecast's error is that of the catch rate, so the usual catch is no news."""
    tally, rates = {"1SW": Tally(100, *within(0.2, 0.6))}, {"1SW": 100 / forecast_of()["1SW"]}
    as_count, as_catch = (
        np.log(updated(tally, catch_rates=r).runs["1SW"]).std() for r in (None, rates)
    )
    assert as_count < 0.42 and as_catch == pytest.approx(0.5, abs=0.04)


def within_season(killed, is_assumed=False, **stock):
    stock = Stock(**stock)
    runs = {s: Run(np.stack([n, n]) / 2, 0, 2 * EGGS[s]) for s, n in stock.fish.items()}
    year = advise(2025, runs, replace(stock.rules, killed_so_far=killed or {}))
    update = SeasonUpdate(
        before=Stock(runs={"1SW": 400, "2SW": 100}).advice.next,
        seen={"1SW": 400, "2SW": 150},
        shares={"1SW": 0.5, "2SW": 0.75},
        killed=killed,
        killed_is_assumed=is_assumed,
    )
    return stock.advice.model_copy(update={"years": (year,), "update": update})


def test_what_remains_is_the_seasons_catch_less_the_fish_killed():
    advice = within_season({"1SW": 100, "2SW": 30})
    box, page = page_of(advice)
    assert advice.remaining == {"1SW": 300, "2SW": 70}
    assert "Advice for 2025, updated within the season" in page
    assert box.startswith(
        "> **Kill at most 370 more fish in 2025.** For the whole season, the advice is now 50% of "
        "the returns, or a fixed catch of 500. The number of fish killed so far is 130."
    )
    assert (
        "Before the season, the forecast was 500 adults and the fixed catch was 115. The tally of "
        "550 so far changes the forecast to 1,000." in box
    )
    assert "with 370 left to kill" in overview_of(A=advice).river_table


def test_fish_killed_beyond_one_stages_catch_lower_what_is_left_of_the_others():
    advice = within_season({"1SW": 0, "2SW": 150}, limit=1_500_000)
    left = advice.remaining["1SW"]
    assert advice.remaining["2SW"] == 0 and left < Stock(limit=1_500_000).advice.next.quotas["1SW"]
    eggs = (800 - left) * EGGS["1SW"] + 50 * EGGS["2SW"]
    assert 1_500_000 <= eggs < 1_500_000 + 9 * EGGS["1SW"]


@pytest.mark.parametrize(
    ("killed", "limit", "words"),
    [
        ({"1SW": 400, "2SW": 100}, 1e6, "For the whole season, the advice is now 50%"),
        ({"1SW": 300, "2SW": 50}, 2e6, "Even with no more fishing, the chance of meeting"),
    ],
)
def test_a_river_whose_catch_is_used_up_is_closed(killed, limit, words):
    advice = within_season(killed, limit=limit)
    assert f"**No more fish should be killed in 2025.** {words}" in page_of(advice)[0]
    assert advice.next.chance_unfished == 1
    assert "killed in 0 of 1 river" in overview_of(A=advice).box.lead


@pytest.mark.parametrize("killed", [None, {"2SW": 10}])
def test_unless_every_stages_kills_are_known_only_the_whole_season_is_advised(killed):
    box = page_of(within_season(killed))[0]
    assert "Take at most 50%" in box and "killed this season count towards this" in box


def assessed(name, **tally):
    fit = open_posterior(ROOT / f"tests/stored/format_3/{name}.nc")
    table = pd.DataFrame({"year": np.nan, "killed": np.nan} | tally) if tally else None
    return assess(fit, checked_config({"conservation_limit": 300_000}), in_season=table)


@pytest.mark.parametrize("name", ["threshold", "assessment"])
def test_a_fitted_rivers_tables_all_follow_the_tally(name):
    before = assessed(name)
    run = before.advice.next.runs["1SW"]
    seen = round(0.3 * 30 * run.q95)
    after = assessed(name, stage=["1SW"], seen=seen, share=0.3, lower=0.25, upper=0.35)
    advice, tables = after.advice, after.tables
    assert advice.update.before == before.advice.next
    assert advice.next.runs["1SW"].median == pytest.approx(seen / 0.3, rel=0.1)
    assert advice.caveat(CaveatKind.TALLY_SURPRISING).stages == ("1SW",)
    assert advice.update.killed_is_assumed == (name == "assessment")  # That is of catches.
    forecast = tables["forecast"].query("quantity == '1SW'")["median"].iloc[0]
    update = tables["season_update"].set_index("quantity")
    assert forecast == update.loc["1SW", "median"] == advice.next.runs["1SW"].median
    assert update.loc["returns", "before_quota"] < tables["advice"]["quota"][0]
    for past in ("status", "conservation"):
        pd.testing.assert_frame_equal(tables[past], before.tables[past])


def test_a_sea_age_that_the_fit_pools_keeps_its_own_share():
    state = SimpleNamespace(
        next_year=2025,
        calendar=SimpleNamespace(adults=("1SW", "2SW")),
        series=SimpleNamespace(absent_stage=None, kind=None),
    )
    shares = dict.fromkeys(("share", "lower", "upper"), (0.4, 0.9))
    table = pd.DataFrame(
        {"year": 2025, "stage": ["2SW", "3SW"], "seen": [100, 60], "killed": 5} | shares
    )
    season = SeasonSoFar.of(table, SimpleNamespace(state=state))
    (tally,) = season.tallies.values()
    assert tally.seen / tally.share == pytest.approx(100 / 0.4 + 60 / 0.9, rel=0.005)
    assert season.killed == {"2SW": 10}


def test_another_years_tally_is_not_used_and_the_page_says_so():
    tally = {"stage": ["1SW"], "seen": 5, "share": 0.3, "lower": 0.2, "upper": 0.4}
    advice = assessed("assessment", year=1990, **tally).advice
    assert not advice.update and "has not been updated within the season" in page_of(advice)[0]


@pytest.mark.slow
def test_the_experiment_in_short():
    rows = pd.concat(in_season.trials((in_season.COUNTER, number)) for number in range(2))
    errors = in_season.summary(rows).xs("15 July", level="date")
    (_, ordinary), (_, collapse) = errors.iterrows()
    assert ordinary["after"] < 0.3 and collapse["after"] < collapse["before"] / 2

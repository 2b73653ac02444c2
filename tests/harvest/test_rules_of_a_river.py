"""The config's rules on fitted rivers. The fits are those that the last release stored."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from experiments import harvest_rules as experiment

from grilse.assessment.advice_tables import current_state_of
from grilse.config.harvest_rule import DEFAULT_RULES
from grilse.config.loading import ConfigError, checked_config
from grilse.config.stages import Advice
from grilse.harvest import harvest_tables
from grilse.harvest.closed_loop import UNFISHED
from grilse.harvest.harvest_result import COLUMNS, NUMBERS, Survival
from grilse.harvest.harvest_tables import fit_for_rules, try_harvest_rules
from grilse.harvest.management_errors import errors_of
from grilse.harvest.trial import Trial
from grilse.pipeline.run import Run
from grilse.sampling.storage import open_fit, save_fit
from rivers import ROOT

STORED = ROOT / "tests/stored/format_3"
OWN = {"quota": {"catch": 50}, "a fifth": {"rate": 0.2}, "msy_rate": {"highest_rate": 0.1}}


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(harvest_tables, "DRAWS", 100)


@cache
def fit_of(name):
    return open_fit(STORED / f"{name}.nc")


@cache
def tried(name="assessment", limit=400_000):
    config = checked_config({"conservation_limit": limit, "harvest_rules": OWN})
    return try_harvest_rules(fit_of(name), config)


def value(rule, measure, name="assessment", conditions="current", evolution=False, **options):
    table = tried(name, **options)[1]["harvest_rules"].set_index(COLUMNS[:4])
    return table["median" if measure in NUMBERS else "mean"][rule, conditions, evolution, measure]


@pytest.mark.parametrize(("name", "cases"), [("assessment", {False}), ("threshold", {True, False})])
def test_the_table_has_each_rule_once_in_each_case(name, cases):
    table = tried(name)[1]["harvest_rules"]
    assert list(table)[:7] == ["rule", "conditions", "evolution", "measure", "mean", "q05", "q95"]
    assert set(table["rule"]) == {*DEFAULT_RULES, *OWN} and set(table["evolution"]) == cases
    assert set(table["conditions"]) == {"current", "long_term", "halved_survival"}
    assert table.groupby(COLUMNS[:3])["measure"].agg(["size", "nunique"]).eq(9).all(axis=None)


def test_the_rules_kill_what_they_say():
    assert value("no_fishing", "catch") == value("catch_and_release", "catch") == 0
    assert value("catch_and_release", "eggs") < value("no_fishing", "eggs")
    assert value("quota", "catch") == pytest.approx(50, rel=0.02)
    assert value("a fifth", "catch") > 1.9 * value("msy_rate", "catch")
    assert value("whole_surplus", "catch") > value("advised", "catch")
    assert value("advised", "years_older_fished_out") == 0
    labels = dict(tried()[1]["harvest_rules"][["rule", "label"]].to_numpy())
    assert (labels["advised"], labels["msy_rate"]) == ("As advised", "msy_rate")


def test_fishing_as_lately_kills_the_share_that_was_lately_killed():
    state = current_state_of(fit_of("assessment"), Advice(), 100)
    years, runs = state.recent(state.status_years), state.fitted.draws.known.runs
    killed = state.series.table.query("year in @years")["catch"].sum()
    returns = sum(run.returns.sum(axis=0) for (_, year), run in runs.items() if year in years)
    run = value("as_lately", "older_fish") / value("as_lately", "older_share")
    assert value("as_lately", "catch") / run == pytest.approx(np.median(killed / returns), rel=0.1)


def test_each_survival_is_the_one_that_it_is_called():
    state = current_state_of(fit_of("assessment"), Advice(), 1000)
    errors = errors_of(state, 30, np.random.default_rng(0))

    def survival(condition):
        future = Trial(state, errors, 1, condition)._future
        years = [year.post_smolt_survival for year in state.project(future, state.recent_fishing)]
        return np.exp(np.log(years[10:]).mean())

    for condition, period in {Survival.CURRENT: "recent", Survival.LONG_TERM: "long_term"}.items():
        expected = np.exp(np.log(state.survival(period)).mean())
        assert survival(condition) == pytest.approx(expected, rel=0.04)
    assert survival(Survival.HALVED) == pytest.approx(survival(Survival.CURRENT) / 2)
    first, again = (Trial(state, errors, 1).of(UNFISHED).eggs for _ in range(2))
    np.testing.assert_array_equal(first, again)


def test_a_limit_that_is_out_of_reach_leaves_no_safe_rule_and_no_time_to_rebuild():
    result = tried(limit=1e9)[0]
    assert not result.choice.safe and set(result.years_to_rebuild.values()) == {None}
    assert np.isnan(value("no_fishing", "years_to_rebuild", limit=1e9))
    assert value("advised", "years_closed", limit=1e9) == 1


def test_a_safe_rule_meets_the_limit_and_keeps_the_older_fish_with_and_without_evolution():
    result = tried("threshold")[0]

    def is_safe(rule, evolution):
        met, older, unfished = (
            value(of, measure, "threshold", evolution=evolution)
            for of, measure in [
                (rule, "years_limit_met"),
                (rule, "older_fish"),
                ("no_fishing", "older_fish"),
            ]
        )
        return met >= 0.75 and older >= unfished / 2

    safe = [rule for rule in result.rules if is_safe(rule, True) and is_safe(rule, False)]
    assert list(result.choice.safe) == safe and "whole_surplus" not in safe and "advised" in safe
    catches = {rule: value(rule, "catch", "threshold", evolution=True) for rule in safe}
    assert result.choice.most_catch == max(catches, key=catches.get)


def test_heritability_is_supposed_and_more_of_it_or_fitter_old_males_give_more_older_fish():
    result, tables = tried("threshold")
    assert result.evolution.supposed_h2 == (0.25, 0.5) and result.sparing.spare == "older"
    rows = tables["harvest_sensitivity"].query(
        "rule == 'advised_1sw_only' and measure == 'older_fish'"
    )
    older = rows.set_index(["assumption", "value"])["median"]
    main = value("advised_1sw_only", "older_fish", "threshold", evolution=True)
    assert older["h2", 0.25] < main < older["h2", 0.5] and main < older["male_success", 3]


def test_an_unconverged_threshold_fit_gives_way_to_the_assessment(tmp_path):
    for converged, variant in {1: "threshold", 0: "baseline"}.items():
        fit = fit_of("threshold").copy()
        fit.attrs["converged"] = converged
        save_fit(fit, tmp_path / "threshold.nc", [])
        chosen = fit_for_rules([tmp_path / "threshold.nc", STORED / "assessment.nc"])
        assert f'"variant":"{variant}' in chosen.attrs["config"]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({}, "harvest_rules.mine: say what it kills"),
        ({"rate": 0.2, "catch": 10}, "it has `rate` and `catch`, so keep one"),
        ({"rate": 20}, "harvest_rules.mine.rate: give a share from 0 to 1"),
        ({"rate": "high"}, "or `recent` or `msy`"),
        ({"catch": -1}, "harvest_rules.mine.catch: "),
        ({"cacth": 1}, "no such key. Did you mean `catch`?"),
        ({"surplus": True, "selectivity": {"1SW": 0, "2SW": 0}}, "of which one is above 0"),
        ({"surplus": True, "highest_rate": 50}, "harvest_rules.mine.highest_rate: "),
        (0.2, "harvest_rules.mine: give its settings as keys and values"),
    ],
)
def test_a_bad_rule_is_refused_with_the_config(rule, message):
    with pytest.raises(ConfigError) as refusal:
        checked_config({"harvest_rules": {"mine": rule}})
    (problem,) = refusal.value.problems
    assert message in problem


@pytest.mark.parametrize(
    ("targets", "alone", "among_many"),
    [
        ([], True, False),
        (["advice"], False, False),
        (["advice", "hindcast"], False, False),
        (["results/a/advice/advice.pdf"], False, False),
        (["report"], True, False),
        (["reports"], True, True),
        (["results/a/rivers/b/report/report.html"], True, True),
    ],
)
def test_the_advice_alone_makes_no_threshold_fit(targets, alone, among_many):
    config = checked_config({})
    assert Run(config, {None: None}).asks_for_more_than_advice(targets) == alone
    assert Run(config, {"b": None}).asks_for_more_than_advice(targets) == among_many


@pytest.mark.slow
def test_the_experiment_with_real_refits_runs():
    compared, yearly = experiment.managed(0, years=2)
    assert yearly["catch"].gt(0).eq(~yearly["years_closed"]).all()
    assert pd.notna(experiment.summary(compared)[["predicted", "happened"]]).all(axis=None)

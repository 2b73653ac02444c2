"""The trend that rivers share, against a brute-force sum and known truths."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from experiments import shared_trends as experiment
from scipy import stats
from scipy.linalg import block_diag

from grilse.config.fits import Sampler
from grilse.region import trend_model
from grilse.region.combined_tables import limits_met
from grilse.region.shared_trends import trend_of, trend_tables
from rivers import SHORT


def test_the_sampler_agrees_with_a_sum_over_draws_from_the_prior():
    """Here the rivers' means have wide priors, and the whole covariance is written out."""
    rng, years = np.random.default_rng(1), 8
    estimates = np.array([[5, 9, 1, -2, 3, -4, -9, -5], [3, 8, np.nan, -1, 4, -5, -7, -3]]) / 10
    errors = np.array([[0.1] * 4 + [0.3] * 4, [0.2] * 8])
    seen, kinds = np.isfinite(estimates).ravel(), trend_model.covariances(years)
    recent = np.append(np.repeat([-1 / 8, 1 / 8], 4), np.zeros(years))  # Of the first river
    weights, is_shared, own_change = [], [], []
    for _ in range(12_000):
        trend, *own = (
            rng.choice(trend_model.SDS) ** 2 * kinds[rng.integers(len(kinds))] for _ in range(3)
        )
        loadings = rng.normal(1, trend_model.LOADING_SD, 2) * (rng.random(2) < 0.5)
        shared = np.kron(np.outer(loadings, loadings), trend) * (rng.random() < 0.5)
        is_shared.append(shared[0, -1] != 0)
        means = np.kron(np.eye(2), np.full((years, years), 1e4))
        whole = (shared + block_diag(*own) + means + np.diag(errors.ravel() ** 2))[seen][:, seen]
        solved = np.linalg.solve(whole, estimates.ravel()[seen])
        weights.append(
            np.exp(-(solved @ estimates.ravel()[seen] + np.linalg.slogdet(whole)[1]) / 2)
        )
        own_change.append(
            (recent @ (block_diag(*own) + shared * (not is_shared[-1])))[seen] @ solved
        )

    draws = list(islice(trend_model.TrendModel(estimates, errors).chain(100, rng), 8000))
    expected = np.average(is_shared, weights=weights)
    assert 0.3 < expected < 0.8, "The data must move it from the prior's 1/8, but not settle it."
    assert np.mean([draw["is_shared"] for draw in draws]) == pytest.approx(expected, abs=0.07)
    assert np.mean([draw["own_change"][0] for draw in draws]) == pytest.approx(
        np.average(own_change, weights=weights), abs=0.025
    )


def test_a_known_trend_and_its_loadings_are_recovered():
    found = pd.DataFrame(experiment.shared((kind, 0)) for kind in experiment.KINDS)
    assert found["claimed"].all() and (found["correlation"] > 0.8).all()
    means = found.drop(columns="kind").mean()
    assert means["trend_held"] > 0.75 and means["loading_error"] < 0.35
    assert means["followers_named"] > 0.6 and means["others_named"] < 0.2


def test_rivers_that_each_wander_are_seldom_said_to_share_a_trend():
    assert sum(experiment.independent(("random_walk", n))["claimed"] for n in range(10)) <= 1


def test_a_river_that_falls_alone_is_named_and_one_that_falls_with_the_rest_is_not():
    rng, years = np.random.default_rng(1), np.arange(30)
    trend = rng.normal(0, 0.4, 30) - 0.8 * (years >= 24)
    series = {name: trend + rng.normal(0, 0.15, 30) for name in "ABCD"}
    series["E"] = rng.normal(0, 0.15, 30) - 0.2 * (years - 22).clip(0)
    rows = pd.concat(
        pd.DataFrame({"river": name, "year": years, "anomaly": values, "anomaly_sd": 0.05})
        for name, values in series.items()
    )
    tables = trend_of(rows, SHORT, 1)
    assert tables["trend_verdicts"][["verdict", "change_verdict"]].values.tolist() == [
        ["shared", "lower"]
    ]
    assert (tables["synchrony"]["follows"] == "yes").tolist() == [*[True] * 4, False]
    assert (tables["synchrony"]["own_change_verdict"] == "lower").tolist() == [*[False] * 4, True]
    true_share = trend.var() / (trend.var() + 0.15**2)
    assert tables["synchrony"]["median"][:4].mean() == pytest.approx(true_share, abs=0.05)

    strict = trend_of(rows, Sampler(draws=50, attempts=1), 1)
    assert strict["trend_verdicts"]["verdict"].item() == "unconverged"
    assert set(strict["synchrony"]["follows"]) == {"open"}


def test_only_rivers_with_years_in_common_in_one_region_are_compared():
    rows, _ = experiment.region("autocorrelated", np.ones(4), 1)
    rows = rows.assign(quantity="returns", region=np.where(rows["river"] == "R00", "Alone", "West"))
    rows["year"] += 100 * (rows["river"] == "R01")
    tables = trend_tables(rows, SHORT, 1)
    assert tables["synchrony"][["region", "river"]].values.tolist() == [
        ["West", "R02"],
        ["West", "R03"],
    ]
    assert list(trend_tables(rows[:0], SHORT, 1)["shared_trends"])[:3] == [
        "region",
        "quantity",
        "year",
    ]


def test_the_share_of_rivers_that_met_their_limit_is_binomial_and_skips_years_without_data():
    status = pd.DataFrame(
        {"probability_limit_met": [0.3] * 40 + [1], "has_data": [True] * 40 + [False]}
    )
    (row,) = limits_met(status.assign(region="A", year=2000, quantity="eggs"), 1).to_dict("records")
    assert (row["rivers"], row["mean"]) == (40, pytest.approx(0.3))
    assert [row["q05"], row["q95"]] == pytest.approx(
        stats.binom.ppf([0.05, 0.95], 40, 0.3) / 40, abs=0.026
    )

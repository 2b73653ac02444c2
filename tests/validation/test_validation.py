"""Simulated replicates of a fitted river, and the tables that sum up their refits."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from grilse.config.stages import Validation
from grilse.pipeline.code import reached
from grilse.prepare.series import Series
from grilse.projection.fitted_river import FittedRiver
from grilse.simulate.individuals import like_vgll3
from grilse.validation.design import ENVIRONMENTS, LASTING_CHANGES, cases
from grilse.validation.replicates import replicate_of
from grilse.validation.validation_tables import replicate_tables, retrospective_tables
from rivers import short_fit


@pytest.fixture(scope="module")
def fitted():
    return FittedRiver.of(short_fit("baseline", True), np.arange(200))


def test_the_truth_shares_no_code_with_the_fit():
    used = {file.stem for file, _ in reached("grilse.simulate.individuals")}
    assert used == {"individuals", "fish_sizes", "biology"}


def test_a_replicate_has_the_rivers_design_and_new_data(fitted):
    own, replicate = fitted.draws.series.table, replicate_of(fitted, np.random.default_rng(0))
    table, counted = replicate.series.table, ["mean", "sd", "females", "catch", "aged"]
    assert table[counted].isna().equals(own[counted].isna())
    np.testing.assert_allclose(table["sd"] / table["mean"], own["sd"] / own["mean"])
    runs = [each.groupby("stage")["mean"].median() for each in (table, own)]
    assert (runs[0] / runs[1]).between(0.5, 2).all()
    errors = []
    for seed in range(30):
        replicate = replicate_of(fitted, np.random.default_rng(seed))
        true = (replicate.smolts["females"] + replicate.smolts["males"]).to_numpy()
        errors += list(np.log(replicate.series.of("smolt", "mean") / true))
    stated = (own["sd"] / own["mean"])[own["stage"] == "smolt"].mean()
    assert np.std(errors) == pytest.approx(stated, rel=0.2)


def test_a_replicate_has_spawners_and_releases_of_its_own_fish(fitted):
    table = fitted.draws.series.table
    adults = table["mean"].where(table["stage"] != "smolt")
    real = table.assign(
        spawners=100 * adults, spawners_sd=adults, catch=adults, released=3 * adults, closed=0
    )
    draws = replace(fitted.draws)
    vars(draws)["series"] = Series(real)
    replicate = replicate_of(replace(fitted, draws=draws), np.random.default_rng(0)).series
    runs = replicate.table.assign(deaths=replicate.deaths(0.07)).query("stage == '1SW'")
    assert (runs["spawners"] + runs["deaths"]).sum() == pytest.approx(runs["mean"].sum(), rel=0.05)
    np.testing.assert_allclose(runs["released"], 3 * runs["catch"])


def test_a_longer_replicate_has_a_gene_and_the_environment_asked_for(fitted):
    def persistence(environment):
        replicate = replicate_of(
            fitted, np.random.default_rng(0), 0, environment, like_vgll3(), 150
        )
        assert len(replicate.series.calendar.smolt_years) == 150
        assert replicate.series.genotypes.sum() == pytest.approx(1200, rel=0.2)
        return replicate.smolts["maturation_male"].autocorr()

    assert persistence("independent") < 0.3 < persistence("autocorrelated")


def test_every_environment_has_its_rivers_without_inheritance():
    found = list(cases(Validation()))
    null = [c for c in found if (c.h2, c.gene, c.length) == (0, "none", None)]
    assert Counter(case.environment for case in null) == dict.fromkeys(
        (*ENVIRONMENTS, *LASTING_CHANGES), 40
    )
    assert len({(c.h2, c.environment) for c in found if c.compared}) == 9
    assert len(set(found)) == len(found)


def test_summaries_on_rows_worked_by_hand():
    columns = ["h2", "model", "quantity", "median", "q05", "q95", "verdict", "coverage", "bias"]
    rows = [
        (0, "threshold", "h2", 0.5, 0.2, 0.9, "clear"),
        *[(0, "threshold", "h2", 0.3, 0.05, 0.9, "open")] * 3,
        (0.5, "breeder", "h2", 0.2, 0.15, 0.4),
        (0, "baseline", "maturation_change", 0.1, 0.02, 0.2),
        (0, "baseline", "maturation_change", 0.1, -0.1, 0.2),
        (0, "threshold", "maturation_male", None, None, None, None, 0.8, 0.1),
        (0, "threshold", "maturation_male", None, None, None, None, 1.0, -0.3),
    ]
    case = {"environment": "independent", "gene": "none", "length": None, "compared": True}
    rows = pd.DataFrame(dict(zip(columns, row, strict=False)) for row in rows).assign(
        **case, years=20, mean_error=0.0
    )
    observed = pd.Series({"threshold": 0.4, "breeder": 0.1})
    tables = replicate_tables(rows.assign(truth=rows["h2"]), observed, 0.1)
    recovery = tables["validation_recovery"].loc[0, ["bias", "bias_se", "coverage"]]
    assert recovery.tolist() == pytest.approx([-0.1, 0.2, 0.9])
    assert tables["validation_verdicts"]["share"].tolist() == [0.25]
    assert tables["validation_trends"]["share"].tolist() == [0.5]
    counts = tables["validation_estimates"][["high", "covered", "as_high_as_observed"]]
    assert counts.to_numpy().tolist() == [[1, 0, 1], [1, 0, 1]]
    peels = pd.DataFrame({"median": [1.2, 0.9], "reference": 1, "fit": "baseline", "quantity": "x"})
    assert retrospective_tables(peels)["validation_mohn"].loc[0, "rho"] == pytest.approx(0.05)

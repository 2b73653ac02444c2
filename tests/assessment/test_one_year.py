"""The one-year method and the measures against the limit, beside calculations by hand."""

import numpy as np
import pandas as pd
import pytest
from experiments.monitoring import series_of_all_years

from grilse.assessment.conservation import against_limit
from grilse.assessment.limit import Limit
from grilse.assessment.one_year import YearlyStock, one_year_method
from grilse.config.loading import checked_config
from grilse.config.stages import Advice
from rivers import checked, write_folder

FALLBACK = {"eggs_1sw": 3000, "eggs_2sw": 7000, "female_share_1sw": 0.2, "female_share_2sw": 0.7}
YEARS = range(2001, 2009)


def stock_of(lower=0.4, upper=0.4):
    """Anglers kill 80 small fish and release 20, and kill 30 larger ones.

    The river was closed in 2004, the small fish of 2005 were not recorded, and 2006 was counted.
    """
    rows = [(year, "1SW", 80, 20) for year in YEARS] + [(year, "2SW", 30, 0) for year in YEARS]
    catches = pd.DataFrame(rows, columns=["year", "stage", "catch", "released"])
    catches.loc[catches["year"] == 2004, ["catch", "released"]] = 0
    rates = [(2001, "1SW", 0.4, lower, upper), (2008, "1SW", 0.5, 0.5, 0.5)]
    rates += [(2001, "2SW", 0.25, 0.25, 0.25)]
    tables = {
        "catches": catches.query("not (year == 2005 and stage == '1SW')"),
        "catch_rates": pd.DataFrame(rates, columns=["year", "stage", "rate", "lower", "upper"]),
        "spawners": pd.DataFrame(
            {"year": 2006, "stage": ["1SW", "2SW"], "mean": [300, 50], "sd": 0}
        ),
    }
    config = checked_config({"size_classes": True, "fallback": FALLBACK | {"smolt_age": 2}})
    series = series_of_all_years(tables, config)
    return one_year_method(series, 0.07, np.random.default_rng(0), 40_000)


def test_the_arithmetic_is_that_of_a_calculation_by_hand():
    table = stock_of().table().pivot(index="year", columns="quantity", values="median")
    assert list(table.index) == [2001, 2002, 2003, 2006, 2007, 2008]
    # 100 / 0.4 small and 30 / 0.25 larger fish came back, and 81.4 and 30 of them died.
    by_hand = {"returns": 250 + 120, "spawners": 168.6 + 90, "eggs": 168.6 * 600 + 90 * 4900}
    assert table.loc[2002].to_dict() == pytest.approx(by_hand)
    counted = {"returns": 350 + 111.4, "spawners": 350, "eggs": 300 * 600 + 50 * 4900}
    assert table.loc[2006].to_dict() == pytest.approx(counted)
    assert table.loc[2007, "returns"] == pytest.approx(100 / 0.5 + 120)  # The nearest rate


def test_the_experts_range_is_triangular():
    """Below its peak, a share (x − 0.2)² / (0.3 × 0.2) of the rates lie under x."""
    returns = stock_of(lower=0.2, upper=0.5).table().iloc[0]
    for column, share in {"q95": 0.05, "median": 0.5}.items():
        rate = 0.2 + np.sqrt(share * 0.3 * 0.2)
        assert returns[column] == pytest.approx(100 / rate + 120, rel=0.01)


def test_the_measures_against_the_limit():
    eggs = np.array([[120, 80, 40, 100], [150, 150, 150, 150], [150, 150, 50, 50]], float)
    unfished = np.array([[200, 130, 60, 100], [150, 150, 150, 150], [150, 150, 50, 50]], float)
    stock = YearlyStock(np.array([2001, 2002, 2006]), eggs, eggs, eggs, unfished)
    limit = Limit.agreed((100, 100, 100), 0, 1, 4)
    table = against_limit(stock, limit, Advice())
    first = {
        "probability_limit_met": 2 / 4,
        "attainment": (1.2 + 0.8 + 0.4 + 1) / 4,
        "surplus": (100 + 30 + 0 + 0) / 4,
        "overexploitation": (0 + 0.2 + 0.2 + 0) / 4,
    }
    assert table.loc[0, list(first)].to_dict() == pytest.approx(first)
    assert table["recent_probability"].tolist() == [
        0.5,
        0.75,
        0.75,
    ]  # 2001 is not among the last five
    assert table["grade"].tolist() == ["poor", "moderate", "moderate"]
    assert against_limit(stock, limit, Advice(grades={"good": 0.75}))["grade"][1] == "good"


def test_a_count_is_divided_by_the_share_seen_and_may_be_zero_with_an_error(tmp_path):
    catches = pd.DataFrame([(y, s, 50) for y in YEARS for s in ("1SW", "2SW")])
    counts = {"mean": [80, 0, 0, 60], "sd": [0, 0, 12, 6], "share_seen": [0.1, 0.5, None, 1]}
    tables = {
        "catches": catches.set_axis(["year", "stage", "catch"], axis="columns"),
        "spawners": pd.DataFrame({"year": YEARS[:4], "stage": "1SW"} | counts),
    }
    read = checked(write_folder(tmp_path, tables)).tables["spawners"]
    assert read["mean"].tolist() == [800, 0, 0, 60]
    sampling, of_share = 80 * 0.9, (80 * 0.9 * 0.3) ** 2
    assert read["sd"].tolist() == pytest.approx([(sampling + of_share) ** 0.5 / 0.1, 2**0.5, 12, 6])

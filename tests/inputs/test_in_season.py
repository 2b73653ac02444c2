"""Reading the tally within the season, and suggesting its usual share."""

import pandas as pd
import pytest

from grilse.cli import main
from grilse.config.loading import checked_config
from grilse.inputs.account import Account
from grilse.inputs.usual_share import usual_shares
from rivers import write_folder

YEARS = range(2001, 2013)
HEADINGS = "stage,seen,share,lower,upper"


def account(folder, tally=None, **tables):
    """Each year, 20 1SW fish are caught by the end of June and 60 after. All 2SW fish are early."""
    days = {"06-10": (5, 30), "06-30": (15, 10), "08-05": (60, 0)}
    rows = [
        (f"{year}-{day}", stage, fish)
        for year in YEARS
        for day, by_stage in days.items()
        for stage, fish in zip(("1SW", "2SW"), by_stage, strict=True)
    ]
    write_folder(
        folder, {"catches": pd.DataFrame(rows, columns=["date", "stage", "catch"])} | tables
    )
    if tally:
        (folder / "in_season.csv").write_text(tally)
    return Account.of(folder, checked_config({"fallback": {"smolt_age": 3}}))


def test_a_tally_is_read_with_its_shares_as_fractions_or_percentages(tmp_path):
    found = account(tmp_path, f"{HEADINGS}\ngrilse,12,40%,25%,55%\n")
    row = found.checked.tables["in_season"].iloc[0]
    assert list(row[HEADINGS.split(",")]) == ["1SW", 12, 0.4, 0.25, 0.55]
    assert not found.errors and "it has no `year`" in str(found)


@pytest.mark.parametrize(
    ("tally", "words"),
    [
        (f"{HEADINGS}\n1SW,12,0.4,0.5,0.6", "row 2, column share: 0.4 is outside its range"),
        (f"{HEADINGS}\n1SW,12,0,0,0.1", "row 2, column share: a share of 0 says nothing"),
        (f"{HEADINGS}\n1SW,12,0.4,,0.6", "row 2, column lower: it has no usable value"),
        (f"{HEADINGS}\nsmolt,12,0.4,0.3,0.6", "row 2, column stage: this table is for adults"),
        (f"{HEADINGS}\n1SW,12,0.4,0.3,0.6\n1SW,20,0.5,0.3,0.6", "row 3"),
        (f"{HEADINGS},killed\n1SW,9,0.4,0.3,0.6,2\n2SW,9,0.4,0.3,0.6,", "row 3, column killed"),
    ],
)
def test_a_bad_tally_is_refused_by_row_and_column(tmp_path, tally, words):
    (error,) = account(tmp_path, tally).errors
    assert error.startswith("in_season.csv") and words in error


@pytest.mark.parametrize(
    ("row", "words"),
    [("2012,1SW", "it is for 2012, and is not used"), ("2013,repeat", "repeat fish are not used")],
)
def test_a_tally_that_cannot_be_used_gets_a_warning(tmp_path, row, words):
    warnings = account(tmp_path, f"year,{HEADINGS}\n{row},9,0.4,0.3,0.6").warnings
    assert [warning for warning in warnings if words in warning]


def test_a_tally_does_not_give_a_river_a_stage_that_it_lacks(tmp_path):
    grilse = pd.DataFrame({"year": YEARS, "stage": "1SW", "catch": 50})
    found = account(tmp_path, f"{HEADINGS}\n2SW,2,0.4,0.3,0.6", catches=grilse)
    assert not found.errors and "its 2SW fish are not used" in str(found)


def test_a_catchs_usual_share_is_of_the_counted_run(tmp_path):
    spawners = [(y, s, n, 10) for y in YEARS for s, n in (("1SW", 120 + y % 2 * 200), ("2SW", 160))]
    table = pd.DataFrame(spawners, columns=["year", "stage", "mean", "sd"])
    shares = usual_shares(account(tmp_path, spawners=table).checked, 7, 1).set_index("stage")
    assert list(shares["share"]) == pytest.approx([(20 / 200 * 20 / 400) ** 0.5, 40 / 200])
    assert shares.loc["1SW", "lower"] < 20 / 400 and shares.loc["1SW", "upper"] > 20 / 200


def test_without_counts_it_takes_the_experts_rate_and_without_that_nothing(tmp_path, capsys):
    account(tmp_path)
    main(["check", str(tmp_path), "--share-by", "07-01"])
    assert "No usual share by 1 July can be suggested" in capsys.readouterr().out
    rates = pd.DataFrame({"stage": ["1SW", "2SW"], "rate": 0.4, "lower": 0.3, "upper": 0.5})
    account(tmp_path, catch_rates=rates)
    assert main(["check", str(tmp_path), "--share-by", "07-01"]) == 0
    output = capsys.readouterr().out
    assert "  1SW,0.1,0.037,0.27\n  2SW,0.4,0.15,1\n" in output and "experts' catch rates" in output

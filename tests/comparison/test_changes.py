"""What differs between two runs of a river, and what the documents say of it."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from grilse.assessment.decision import advice_table
from grilse.comparison.changed_inputs import changed_settings, changed_tables
from grilse.comparison.compare import compare
from grilse.comparison.stored_results import StoredResults, StoredRiver
from grilse.config.loading import checked_config
from grilse.errors import GrilseError
from grilse.pipeline.previous import checked_earlier_results, earlier_results, rivers_gone
from grilse.report.advice_page import AdvicePage
from grilse.report.overview_changes import RegionChanges
from grilse.tables.files import read_table, write_json, write_table
from rivers import ROOT
from stocks import Stock, overview_of

ARCHIVE, OLD_RESULTS = ROOT / "tests/stored/archive_1", ROOT / "tests/stored/format_3/results"


def catches(last_year, **corrected):
    rows = [(y, s, 100.0 + y % 7) for y in range(2015, last_year + 1) for s in ("1SW", "2SW")]
    table = pd.DataFrame(rows, columns=["year", "stage", "catch"])
    for stage, fish in corrected.items():
        table.loc[(table["year"] == 2017) & (table["stage"] == stage[1:]), "catch"] = fish
    return table


def stored(folder, stock, table, chances, grade="good", code="a", **settings):
    """A folder of results, for a stock that has no fit."""
    config, advice = checked_config(settings), stock.advice
    status = pd.DataFrame({"year": list(stock.past), "probability_limit_met": chances})
    tables = {
        "advice": advice_table(advice.years),
        "assessment": pd.DataFrame({"limit": [stock.limit]}),
        "status": status.assign(quantity="eggs", median=2e6, q05=1e6, q95=3e6, has_data=True),
        "conservation": pd.DataFrame(
            {"method": ["life_cycle"], "recent_probability": 0.7, "grade": grade}
        ),
    }
    for name, rows in tables.items():
        write_table(rows, folder / f"tables/{name}.csv")
    write_table(table, folder / "read/tables/catches.parquet")
    write_json(config.model_dump(mode="json"), folder / "config.json")
    for job in ("fit_assessment", "assess"):
        write_json({"params": {"code": code}}, folder / f"made_from/{job}.json")
    return StoredRiver(folder), advice, config


@pytest.fixture
def compared(tmp_path):
    last_year = Stock(
        year=2024, past=dict.fromkeys(range(2015, 2024), 1000), runs={"1SW": 400, "2SW": 100}
    )
    earlier, *_ = stored(
        tmp_path / "a", last_year, catches(2023), [0.9] * 6 + [0.7, 0.7, 0.1], "moderate"
    )
    return lambda table, **more: compare(
        earlier, *stored(tmp_path / "b", Stock(), table, [0.9] * 8 + [0.5, 0.9], **more)
    )


def words_of(comparison):
    return [
        p.text for p in AdvicePage.of(Stock().advice, "en", "A", False, None, comparison).changes
    ]


def test_the_page_says_what_came_and_what_has_changed(compared):
    comparison, tables = compared(catches(2024))
    assert words_of(comparison)[0] == (
        "The forecast for 2024 was 500 adults, and the run is now estimated at 1,000. That run is "
        "outside the forecast’s 90% interval. The earlier advice, for 2024, was 23% of the returns "
        "or a fixed catch of 115. This advice, for 2025, is 50% or a fixed catch of 500. The grade "
        "has changed from moderate to good. The status of 2021–2022 has changed from “unsure” to "
        "“met”. The status of 2023 has changed from “not met” to “unsure”. So the limit now counts "
        "as met in 8 of the 9 earlier years, against 6 before."
    )
    changes = tables["changes"].set_index(["quantity", "year"])[["previous", "current"]]
    assert list(changes.loc["quota", 2025]) == [115, 500]
    assert list(changes.loc["probability_limit_met", 2023]) == [0.1, 0.5]


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        (
            catches(2024),
            {"author": "Another", "raw": "elsewhere"},
            "Nothing else differs, so the changes come from that. A new year revises the old ones, "
            "because all years are fitted together.",
        ),
        (
            catches(2024, _2SW=9),
            {},
            "Old data have been changed in `catches` (2017). Both the new data and the changes to "
            "old data may matter.",
        ),
        (
            catches(2024),
            {"advice": {"probability": 0.8}, "code": "b"},
            "These settings differ: `advice.probability`. The version of grilse, or of a library "
            "that it uses, differs. Each of these may matter, so no one cause can be named.",
        ),
    ],
)
def test_a_cause_is_named_only_where_one_kind_of_input_differs(compared, table, more, words):
    assert words_of(compared(table, **more)[0])[1] == f"There are new data for 2024. {words}"


def test_tables_that_the_advice_did_not_use_are_listed_but_are_no_cause(compared, tmp_path):
    sizes = pd.DataFrame({"smolt_year": [2020], "stage": "2SW", "summer_mm": 2.0})
    tally = pd.DataFrame({"year": [2024], "stage": "1SW", "seen": 5.0})
    for name, table in {"sizes": sizes, "in_season": tally}.items():
        write_table(table, tmp_path / f"b/read/tables/{name}.parquet")
    comparison, tables = compared(catches(2024))
    assert comparison.cause == "new_years"
    assert set(tables["changed_inputs"]["table"]) == {"catches", "sizes", "in_season"}


def test_every_changed_cell_and_setting_is_a_row(compared, tmp_path):
    changed = compared(catches(2024, _2SW=9).iloc[1:], seed=2)[1]["changed_inputs"]
    write_table(changed, tmp_path / "changed.csv")
    assert (tmp_path / "changed.csv").read_text().splitlines() == [
        "table,year,stage,column,previous,current,change",
        "catches,2015,1SW,catch,106,,removed",
        "catches,2017,2SW,catch,101,9,corrected",
        "catches,2024,1SW,catch,,101,new_year",
        "catches,2024,2SW,catch,,101,new_year",
        "config,,,seed,1,2,setting",
    ]


def test_another_rivers_results_are_refused_unless_both_have_one_name(compared, tmp_path):
    other = catches(2024).eval("catch = catch * 3")
    with pytest.raises(GrilseError, match="seems to be of another river"):
        compared(other)
    write_json({"river": "Aven"}, tmp_path / "a/config.json")
    earlier, *rest = (
        StoredRiver(tmp_path / "a"),
        *stored(tmp_path / "b", Stock(), other, 0.9, river="AVEN"),
    )
    assert compare(earlier, *rest)[0].inputs.old_data


def test_single_fish_are_compared_whatever_their_names_and_order():
    then = pd.DataFrame(
        {"fish_id": [*"abc"], "year": 2020, "stage": "1SW", "fork_length_mm": [1, 2, 3]}
    )
    now = then.assign(fish_id=[*"xyz"], fork_length_mm=[3.0, 2.0, 1.0])
    assert changed_tables({"fish": then}, {"fish": now}, 2021).empty
    (row,) = changed_tables({"fish": then}, {"fish": now.replace(3, 30)}, 2021).itertuples()
    assert (row.year, row.previous, row.current, row.change) == (2020, 1, 1, "corrected")


def test_keys_that_an_earlier_release_lacked_are_no_change():
    assert changed_settings({"seed": 1, "advice": {"probability": 0.75}}, checked_config({})).empty


def test_the_overview_marks_changes_and_lists_the_new_and_the_gone(compared):
    changes = RegionChanges({"A": compared(catches(2024))[0]}, new=["B"], gone=["C"])
    overview = replace(overview_of(A=Stock().advice, B=Stock().advice), changes=changes)
    changed, new = map(overview.cells, overview.rivers.itertuples())
    assert [changed[name] for name in ("rate", "quota", "grade")] == [
        *("50% (was 23%)", "500 (was 115)", "good (was moderate)")
    ]
    assert (new["quota"], new["notes"]) == ("500", "new")
    assert overview.since_last_time[0].text.endswith(
        "New, or not assessed before: B. No longer in the list: C."
    )


def found_in(previous, name="Furuelva", results="results/mine"):
    return earlier_results(checked_config({"previous": str(previous)}), Path(results), name, True)


def test_a_missing_or_unrelated_folder_is_refused_before_any_job(tmp_path):
    for folder, name, words in [
        (tmp_path / "none", "Furuelva", "previous: there is no folder"),
        (ROOT / "raw/demo", "Furuelva", "neither an archive nor a folder of results"),
        (ARCHIVE, "Aven", "has no results of 'Aven'"),
    ]:
        with pytest.raises(GrilseError, match=words):
            found_in(folder, name)
    config = checked_config({"previous": str(ARCHIVE)})
    assert rivers_gone(config, ["furuelva", "Aven"]) == []
    with pytest.raises(GrilseError, match="none of this run's rivers"):
        rivers_gone(config, ["Aven"])


def test_a_later_or_altered_archive_is_refused(tmp_path):
    archive = shutil.copytree(ARCHIVE, tmp_path / "archive")
    (archive / "rivers/Furuelva/tables/advice.csv").write_text("year\n")
    with pytest.raises(GrilseError, match=r"advice\.csv has been changed"):
        checked_earlier_results(found_in(archive))
    write_json({"format_version": 2}, archive / "archive.json")
    with pytest.raises(GrilseError, match="Upgrade"):
        StoredResults(archive)


@pytest.mark.parametrize("folder", [ARCHIVE, OLD_RESULTS], ids=["archive 1", "format 3"])
def test_what_earlier_releases_stored_can_be_compared_with(folder, tmp_path):
    earlier = checked_earlier_results(found_in(folder))
    table = pd.read_parquet(earlier.folder / "read/tables/catches.parquet")
    stock = Stock(year=2023, past=dict.fromkeys(range(2015, 2023), 1000))
    comparison, _ = compare(earlier, *stored(tmp_path, stock, table, 1.0))
    first = read_table(earlier.folder / "tables/advice.csv").iloc[0]
    assert (comparison.then.year, comparison.forecast.forecast.median) == (2022, first["returns"])
    assert comparison.years_in_both == 7 and comparison.inputs.version
    assert (comparison.then.grade is None) == (folder == OLD_RESULTS)

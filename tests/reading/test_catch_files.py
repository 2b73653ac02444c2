"""Folders of catches, rates and lists of rivers that others wrote, with their right readings."""

import shutil

import pandas as pd
import pytest
import yaml

from grilse.config.base import merged
from grilse.config.loading import checked_config
from grilse.inputs.account import Account
from grilse.inputs.region import Region
from grilse.reading.opening import SharedFolders
from raw_files import offers_in

KILLED = [151, 38, 144, 41, 162, 36, 139, 43, 148, 39, 157, 47]
RELEASED = [30, 12, 42, 15, 55, 19, 61, 22, 70, 25, 88, 31]
NONE_IN_2014 = [*KILLED[:6], 0, 0, *KILLED[8:]]


def check(folder, settings):
    """Every message, and each river's account. One that is refused before that has none."""
    config = checked_config(settings)
    if not (region := Region.of(settings, config, folder)):
        account = Account.of(folder, config)
        return account.findings, {None: account}
    members, said = region.matched(region.rivers_in_tables(SharedFolders()))
    accounts = {
        member.entry.name: Account.of(
            folder / member.config.raw, member.config, listed=member.listed
        )
        for member in members
        if member.config
    }
    said += [member.refusal for member in members if member.refusal]
    return said + [each for account in accounts.values() for each in account.findings], accounts


def has(table, river=None, **columns):
    def holds(accounts):
        found = accounts[river].checked.tables[table]
        for name, values in columns.items():
            assert found[name][: len(values)].tolist() == pytest.approx(values, rel=1e-3)
        return not accounts[river].errors

    return holds


def rows(table, count):
    return lambda accounts: len(accounts[None].checked.tables[table]) == count


# By case: words that the check says; the right tables, after that message's first offer is taken
RIGHT = {
    "total-catch-beside-retained": ("'Retained'", has("catches", catch=KILLED, released=RELEASED)),
    "released-file-added": ("released.csv: it says 'released'", None),
    "released-lost-returned": ("'Returned'", has("catches", catch=NONE_IN_2014, released=RELEASED)),
    "returns-read-as-spawners": ("'Returns'", has("spawners", mean=[453, 114], sd=[45.3, 11.4])),
    "percent-cells-rates": ("", has("catch_rates", rate=[0.4, 0.3], upper=[0.5, 0.45])),
    "percent-cells-released": ("is a share, shown as 40%", None),
    "running-totals-title": ("running totals", None),
    "recounts-added-dates": ("rival estimates", None),
    "limit-title-thousands": ("read as single eggs", None),
    "limit-millions-as-hinted": ("thousands or millions of eggs", None),
    "namesake-by-code": ("'77.B' under 'code'", has("catches", "Storelva", catch=KILLED)),
    "rate-year-unread": ("'Season'", has("catch_rates", year=[2015, 2015])),
    "advice-stage-from-factor": ("Problem: catches.csv, row 2, column stage", None),
    "advice-stage-from-history": ("sea_age: scale.seaage", rows("fish", 30)),
    "advice-released-dropped": (
        "1SW_released",
        has("catches", catch=NONE_IN_2014, released=RELEASED),
    ),
    "advice-other-river": ("They have 'Askelva (Nordfjorden og Indrevatnet)'", None),
    "advice-smolts-as-spawners": ("column stage", has("spawners", mean=[453, 114])),
    "released-yes-no": ("", has("catches", catch=[2, 1] * 6, released=[3, 2] * 6)),
    "sizes-file-passed-over": ("lacks the columns smolt_year, entry_mm or summer_mm", None),
    "refused-retained-released": ("", has("catches", catch=KILLED, released=RELEASED)),
    "refused-quantile-median": ("1SW.csv: a column without", None),
    "refused-rates-no-range": ("no range", has("catch_rates", rate=[0.31, 0.24, 0.32, 0.25])),
    "refused-list-headings": ("", has("catches", "Aven", catch=KILLED)),
    "refused-units-row-sizes": ("", rows("sizes", 24)),
}


def settings_of(folder):
    return yaml.safe_load((folder / "river.yaml").read_text())


def test_no_case_is_left_out(catch_files):
    assert {case.name for case in catch_files.iterdir() if case.is_dir()} == set(RIGHT)


@pytest.mark.parametrize("name", RIGHT)
def test_a_case(catch_files, name):
    (words, is_right), settings = RIGHT[name], settings_of(folder := catch_files / name)
    said, accounts = check(folder, settings)
    own = [message for message in said if words in message]
    assert bool(own) == bool(words), said
    if words and is_right:
        accounts = check(folder, merged(settings, {"reading": offers_in(own[0])[0]}))[1]
    assert not is_right or is_right(accounts)


def test_what_the_cases_give_besides(catch_files):
    def of(name, **changes):
        return check(catch_files / name, settings_of(catch_files / name) | changes)

    assert has("abundance", mean=[453, 114], sd=[35.71, 12.76])(of("refused-quantile-median")[1])
    assert not offers_in("\n".join(of("advice-stage-from-factor", reading={})[0]))
    assert "spawning.history}" not in "".join(of("advice-stage-from-history")[0])
    headings = {
        "smolt_year": "cohort",
        "sea_age": "age",
        "entry_mm": "at_entry",
        "summer_mm": "at_summer",
    }
    assert rows("sizes", 24)(
        of("sizes-file-passed-over", reading={"columns": {"sizes": headings}})[1]
    )
    members = Region.of({}, checked_config({}), catch_files / "refused-list-headings").members
    limits = [(member.entry.region, member.config.conservation_limit) for member in members]
    assert limits == [("North", 520_000), ("North", 1_440_000)]


def test_no_river_of_a_small_region_gets_anothers_inputs(region_cases, tmp_path):
    def tables(name, river):
        return set(check(region_cases / name, {})[1][river].checked.tables)

    assert tables("accent-twins", "Ana") == {"catches"} < tables("accent-twins", "Åna")
    assert tables("own-folder-ignores-shared", "Odet") == {"catches", "spawners", "catch_rates"}
    assert (
        "every river of the list gets its fish"
        in check(region_cases / "shared-counts-no-river", {})[0][0]
    )
    assert "It may be in fish" in check(region_cases / "limit-in-fish", {})[0][0]
    folder = region_cases / "row-smolt-age-lost"
    accounts = check(folder, yaml.safe_load((folder / "run.yaml").read_text()))[1]
    assert [set(a.checked.history.usual_ages) for a in accounts.values()] == [{1, 2}, {4}]

    for name in ("catches.csv", "spawners.csv"):
        shutil.copyfile(region_cases / "accent-twins" / name, tmp_path / name)
    (tmp_path / "rivers.csv").write_text("river\nAna")
    assert set(check(tmp_path, {})[1]["Ana"].checked.tables) == {"catches"}
    assert set(Account.of(tmp_path, checked_config({"river": "Ana"})).checked.tables) == {"catches"}


@pytest.mark.parametrize(
    ("file", "river"), [("ssb_elv_1993-.csv", "Figgjo"), ("vassdrag/Laerdal.csv", None)]
)
def test_the_messages_alone_lead_to_norways_killed_and_released_fish(public, tmp_path, file, river):
    shutil.copyfile(
        public / "mortenfalkegard/VRL_simuleringer/data" / file, tmp_path / "catches.csv"
    )
    settings = {"river": river, "size_classes": True, "fallback": {"smolt_age": 3}}
    (problem, *_) = Account.of(tmp_path, checked_config(settings)).errors
    account = Account.of(tmp_path, checked_config(settings | {"reading": offers_in(problem)[0]}))
    direct = pd.read_csv(tmp_path / "catches.csv", sep=";")
    direct = direct[direct["Vassdrag"] == river] if river else direct
    catches = account.checked.tables["catches"]
    for column, start in {"catch": "Laks_ant_", "released": "Gjen_ant_"}.items():
        expected = direct[[start + size for size in ("u3kg", "o3u7kg", "o7kg")]]
        assert catches[column].tolist() == expected.to_numpy().ravel().tolist()
    assert not account.errors and len(catches) > 90

"""Folders in the layouts that agencies keep, and a national table, with their right readings."""

import pandas as pd
import pytest
import yaml

from grilse.config.base import merged
from grilse.config.loading import checked_config
from grilse.inputs.account import Account
from raw_files import offers_in, read_folder
from rivers import ROOT, checked

GRILSE = [51, 44, 62, 39, 48, 57]
BOTH = [count for pair in zip(GRILSE, [8, 11, 6, 13, 9, 7], strict=True) for count in pair]


def catches(counts):
    return lambda tables: tables["catches"]["catch"].tolist() == counts


def runs(rows, **means):
    def holds(tables):
        found = tables["abundance"].set_index(["stage", "year"])["mean"]
        stages = {"smolt": "smolt", "one": "1SW", "two": "2SW"}
        given = ((stages[name[:-4]], int(name[-4:]), mean) for name, mean in means.items())
        return len(found) == rows and all(found[stage, year] == mean for stage, year, mean in given)

    return holds


def rows(name, count, condition="year > 0"):
    return lambda tables: len(tables[name].query(condition)) == count


def genotyped(fish):
    return lambda tables: tables["genotypes"]["count"].fillna(1).sum() == fish


# By case: words that the check says, after which its first offer is taken; and the right tables
RIGHT = {
    "pooled-rivers-dated-catches": ("", catches(GRILSE)),
    "pooled-hatchery-genotypes": ("'origin'", genotyped(120)),
    "pooled-released": ("'fate'", catches(GRILSE)),
    "cohort-table-as-hinted": ("", runs(24, smolt2005=8200, one2006=540, two2007=71)),
    "count-ignored-genotypes": ("", genotyped(114)),
    "stacked-sheets-lose-length": (
        "",
        lambda t: sorted(t["fish"]["fork_length_mm"]) == [125, 128, 132, 137, 140, 141],
    ),
    "stage-column-printemps": ("", catches(BOTH)),
    "stage-column-large": ("{columns: {catches: {2SW: Large}}}", catches(BOTH)),
    "superscript-footnote-catch": ("", catches(BOTH)),
    "hidden-rows-filter": ("hidden in rows 3, 5, 7, 9, 11, 13 is read", genotyped(6)),
    "title-says-kg": ("speaks of weights", rows("catches", 12)),
    "flag-partial-count": ("'count_type' marks row 8", runs(15, one2005=540)),
    "flag-spawning-marks": ("", rows("fish", 6, "stage == 'repeat'")),
    "rivers-in-rows-abundance": ("", runs(24, smolt2005=8200)),
    "rivers-in-rows-catches": ("", catches(BOTH)),
    "repeats-two-catches-one-date": ("", catches([count + 2 for count in GRILSE])),
    "repeats-counter-by-month": ("", runs(16, one2005=540, two2005=71)),
    "repeats-ids-restart": ("", rows("fish", 12)),
    "years-as-columns-catches": ("", catches(BOTH)),
    "genotypes-as-columns": ("", genotyped(138)),
    "unnamed-year-column-r": ("", runs(24, smolt2005=8200)),
    "html-saved-as-xls": ("", catches(GRILSE)),
    "xml-saved-as-xls": ("", catches(GRILSE)),
    "advice-covariate-twice": ("rename one", None),
    "advice-fill-down-unaged": ("", rows("fish", 18)),
    "advice-wide-stage-brackets": ("1SW: 1SW (total returns)", runs(16, one2005=540)),
    "advice-wide-small-large": ("{columns: {catches: {1SW: Small, 2SW: Large}}}", catches(BOTH)),
    "advice-serial-dates": ("", rows("catches", 6, "2007 <= year <= 2012")),
}


def settings_of(folder):
    return next((yaml.safe_load(file.read_text()) for file in folder.glob("river.yaml")), {})


def account(folder, settings):
    return Account.of(folder, checked_config(settings))


def test_no_case_is_left_out(agency_files):
    assert {case.name for case in agency_files.iterdir() if case.is_dir()} == set(RIGHT)


@pytest.mark.parametrize("name", RIGHT)
def test_a_case(agency_files, name):
    (words, is_right), settings = RIGHT[name], settings_of(agency_files / name)
    found = account(agency_files / name, settings)
    if words:
        said = next(each for each in found.errors + found.warnings if words in each)
        if not is_right:
            return
        found = account(agency_files / name, merged(settings, {"reading": offers_in(said)[0]}))
    assert not found.errors and is_right(found.checked.tables), str(found)


@pytest.mark.parametrize("kind", ["agency_files", "cases"])
@pytest.mark.slow
def test_every_offer_settles_its_message(request, kind):
    tried = 0
    for folder in request.getfixturevalue(kind).iterdir():
        if not folder.is_dir() or folder.name.startswith("config-"):
            continue
        found = account(folder, settings := settings_of(folder))
        messages = {str(offers_in(said)): said for said in found.errors + found.warnings}
        for said in messages.values():
            for offer in offers_in(said):
                again = account(folder, merged(settings, {"reading": offer}))
                assert said not in again.errors + again.warnings, (folder.name, offer)
                if new := set(again.errors) - set(
                    found.errors
                ):  # As when a heading's unit is wrong
                    both = merged(offer, offers_in("\n".join(new))[0])
                    again = account(folder, merged(settings, {"reading": both}))
                assert set(again.errors) <= set(found.errors), (folder.name, offer, again.errors)
                tried += 1
    assert tried >= 8


def test_one_rivers_killed_fish_are_read_from_the_national_table(public, tmp_path):
    file = public / "mortenfalkegard/VRL_simuleringer/data/ssb_elv_1993-.csv"
    classes = {"1SW": "Laks_ant_u3kg", "2SW": "Laks_ant_o3u7kg", "3SW": "Laks_ant_o7kg"}
    river, columns = "Enningdalselva (Berbyelva)", {"catches": {"year": "Aar", **classes}}
    found = read_folder(tmp_path, "catches", river, files={"catches": str(file)}, columns=columns)
    direct = pd.read_csv(file, sep=";").query("Vassdrag == @river").set_index("Aar")
    expected = {
        (year, s): n for s, name in classes.items() for year, n in direct[name].dropna().items()
    }
    assert {(year, stage): n for year, stage, n in found.rows()} == expected
    assert len(expected) > 80 and "1SW_released: Gjen_ant_u3kg" in found.warnings[0]


def test_tidy_rivers_raise_no_warning_about_their_columns(other_rivers):
    folders = [ROOT / "raw/demo", *(f.parent for f in other_rivers.glob("*/abundance.csv"))]
    warnings = [each for folder in folders for each in checked(folder).findings.warnings]
    assert len(folders) == 5 and not offers_in("\n".join(warnings))

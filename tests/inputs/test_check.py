"""`grilse check`, the config's checks, and the other commands."""

import random
import re
import shutil

import pandas as pd
import pytest

from analysis import Analysis
from grilse.cli import main
from grilse.config import reference
from grilse.config.loading import checked_config, read_config
from grilse.errors import GrilseError
from grilse.tables.files import hashes, read_table
from rivers import ROOT, annual_tables, plan_of, write_folder


def check(folder, capsys, *flags):
    return main(["check", str(folder), *flags]), capsys.readouterr().out


def test_a_good_folder_is_described(tmp_path, capsys):
    tables = annual_tables(years=12)
    tables["abundance"] = tables["abundance"].query(
        "not (stage == 'smolt' and year in (2000, 2001))"
    )
    status, out = check(write_folder(tmp_path, tables), capsys)
    assert status == 0
    for words in (
        "smolt 1996–1999, 2002–2007",
        "Smolt years to fit: 1996–2007",
        "Analyses: 5 of 15 will run.",
    ):
        assert words in out


def test_every_problem_is_reported_at_once(tmp_path, capsys):
    write_folder(tmp_path, annual_tables(years=12))
    files = {
        "catches": "year,stage,catch\n2000,1SW,5\n2000,1SW,6\n2001,2SW,-3\n"
        "2002,parr,1\n2003,2SW,9000\n2105,1SW,1\n",
        "sexing": "year,stage,females,males\n2000,2SW,4000,1\n2001,2SW,2.5,1\n",
        "trap": "year,stage,caught,marked,recaptured,unmarked\n2000,1SW,50,50,60,5\n",
        "smolt_age": "year,aged,age1\n2000,10,11\n",
        "fish": "fish_id,year,stage,fork_length_mm\na,2000,1SW,62.5\n",
        "scale_marks": "fish_id,circulus,radius_mm,mark\nb,1,0.1,\n",
        "catchs": "year\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    status, out = check(tmp_path, capsys)
    assert status == 1
    for words in (
        "catches.csv, row 3, column year and stage: it repeats row 2",
        "catches.csv, row 4, column catch: -3 is negative",
        "catches.csv, row 5, column stage: 'parr' is not a known value",
        "catches.csv, row 6, column catch: 9000 fish are more than the 2SW run of 2003",
        "catches.csv, row 7, column year: 2105 is far from the other years",
        "sexing.csv, row 2, column females + males: 4001 fish are more than",
        "sexing.csv, row 3, column females: 2.5 is not a whole number",
        "trap.csv, row 2, column recaptured: 60 is more than the 50 marked",
        "smolt_age.csv, row 2, column age1: 11 is more than the 10 aged",
        "fish.csv, row 2, column fork_length_mm: 62.5 mm is too short",
        "scale_marks.csv, row 2, column fish_id: b is not",
        "catchs.csv: the file is not used",
    ):
        assert words in out


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("0+,80,1,0,1,0,0,0,0", "column parr1: tag X9 left as a 1+ smolt"),
        ("0+,80,0,1,0,0,0,1,0", "tag X9 left as a 1+ smolt, so cannot be a 2+ smolt"),
        ("0+,80,0,0,0,1,0,0,0", "column spermiating: tag X9 was spermiating"),
        ("1+,,1,0,1,0,0,0,0", "tag X9 was a 1+ smolt before it was tagged"),
        ("0+,,0,0,0,0,0,0,0", "tag X9 was tagged at 0+, but has no length"),
    ],
)
def test_an_impossible_history_is_refused_by_tag_and_row(tmp_path, capsys, row, words):
    write_folder(tmp_path, annual_tables(years=8))
    opening = (ROOT / "raw/demo/juveniles.csv").read_text().splitlines()[:2]
    (tmp_path / "juveniles.csv").write_text("\n".join([*opening, f"X9,{row}"]))
    status, out = check(tmp_path, capsys)
    assert status == 1
    assert words in out and "juveniles.csv, row 3" in out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda runs: runs.query("stage != '2SW' or year < 1996"), "lacks them for 2SW"),
        (lambda runs: runs.query("year < 2001"), "are too few"),
        (
            lambda runs: pd.concat(
                [
                    runs,
                    runs.head(1)
                    .merge(pd.DataFrame({"y": range(2020, 2420, 20)}), "cross")
                    .assign(year=lambda t: t["y"]),
                ]
            ),
            "more than 400 years",
        ),
    ],
)
def test_too_little_or_too_much_is_refused(tmp_path, capsys, change, words):
    status, out = check(
        write_folder(tmp_path, {"abundance": change(annual_tables()["abundance"])}), capsys
    )
    assert status == 1
    assert words in out


def test_slips_that_look_like_numbers_are_caught(tmp_path, capsys):
    tables = annual_tables(years=8)
    tables["abundance"].loc[2, "mean"] /= 1000  # As 8.056 would be, in a file of decimal points
    tables["abundance"].loc[3, ["mean", "sd"]] /= 1000
    tables["smolt_age"]["age1"] /= tables["smolt_age"]["aged"]
    tables["catches"]["Remarque"] = "x"
    out = check(write_folder(tmp_path, tables), capsys)[1]
    for words in (
        "row 4, column sd",
        "smolts of 1999",
        "look like shares",
        "not used: ['Remarque']",
    ):
        assert words in out


def test_two_files_for_one_table_are_refused(tmp_path, capsys):
    write_folder(tmp_path, annual_tables(years=8))
    shutil.copy(tmp_path / "catches.csv", tmp_path / "Catches.tsv")
    assert "holds the same table" in check(tmp_path, capsys)[1]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"last_smolt_yaer": 2018}, "Did you mean `last_smolt_year`?"),
        ({"priors": {"capcity": None}}, "priors.capcity: no such key. Did you mean `capacity`?"),
        ({"fits": {"mine": {"variant": "grwth"}}}, "Did you mean `growth`?"),
        ({"fits": {"growth": {"priors": {"h3": {}}}}}, "fits.growth.priors.h3: no such key"),
        ({"priors": {"h2": {"a": -1}}}, "priors.h2.a: give a number above 0 (it is -1)"),
        ({"name": "../elsewhere"}, "it names a folder"),
        ({"fits": {"baseline": None}}, "keep it"),
        ({"reading": {"columns": {"catch": {}}}}, "Did you mean `catches`?"),
    ],
)
def test_a_wrong_config_says_what_to_change(given, words):
    with pytest.raises(GrilseError) as error:
        checked_config(given)
    assert words in str(error.value)


def test_the_config_files_match_the_typed_config():
    assert len(re.findall(r"(?m)^ *\w+: \S", (ROOT / "config/config.yaml").read_text())) == 12
    assert (ROOT / "config/README.md").read_text() == reference.readme()
    assert read_config(ROOT / "config/config.yaml") == checked_config({})


def test_another_raw_folder_gets_its_own_results_and_analyses(tmp_path):
    folder = write_folder(tmp_path / "Ellé 2", {"abundance": annual_tables(years=8)["abundance"]})
    plan = plan_of({"raw": str(folder), "fits": {"breeder": None}})
    assert str(plan.results) == "results/Ellé_2"
    assert plan.main_fits == ["baseline", "heritability"]
    assert not plan.projected_fits and not any("breeder" in name for name in plan.fits)


def test_the_simulator_writes_the_committed_river(tmp_path):
    assert main(["simulate", str(tmp_path)]) == 0
    assert hashes(tmp_path.iterdir()) == hashes((ROOT / "raw/demo").iterdir())


@pytest.mark.parametrize("command", ["init", "simulate"])
def test_commands_overwrite_nothing(tmp_path, capsys, command):
    (tmp_path / "Snakefile").write_text("mine")
    assert main([command, str(tmp_path)]) == 1
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
    assert "nothing was written" in capsys.readouterr().err


SAMPLES = {f.stem: f.read_text().splitlines()[:4] for f in (ROOT / "raw/demo").glob("*.csv")} | {
    name: table.head(3).to_csv(index=False).splitlines()
    for name, table in annual_tables(years=8).items()
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_damaged_tables_never_give_a_traceback(tmp_path, capsys, seed):
    rng = random.Random(seed)
    for name in rng.sample(sorted(SAMPLES), rng.randint(1, len(SAMPLES))):
        header, *rows = (line.split(",") for line in SAMPLES[name])
        for _ in range(rng.randint(0, 2)):
            column, junk = (
                rng.randrange(len(header)),
                rng.choice(["", "-1", "0", "x", "3SW", "1e99", "{x}"]),
            )
            for row in rng.sample(rows, rng.randint(1, len(rows))):
                row[column] = junk
        (tmp_path / f"{name}.csv").write_text("\n".join(map(",".join, [header, *rows])))
    status, out = check(tmp_path, capsys)
    assert status == 1 and "Problem: " in out  # Three rows are too few in any case.


def some_fish(**columns):
    rows = [
        (y, stage, fl + n)
        for y in (2000, 2001)
        for stage, fl in (("smolt", 130), ("1SW", 600))
        for n in range(6)
    ]
    return pd.DataFrame(rows, columns=["year", "stage", "fork_length_mm"]).assign(**columns)


def test_sexes_and_smolt_ages_are_counted_from_fish_that_have_no_table(tmp_path, capsys):
    fish = some_fish(sex=["F", "M", "M", "U", "M", "F"] * 4, river_age=[2, 2, 3] * 8)
    raw = write_folder(tmp_path / "raw", {"abundance": annual_tables()["abundance"], "fish": fish})
    assert (
        "no sexing or smolt_age table" in check(raw, capsys, "--export", str(tmp_path / "out"))[1]
    )
    sexing, ages = (read_table(tmp_path / f"out/{name}.csv") for name in ("sexing", "smolt_age"))
    assert sexing.query("stage == '1SW'")[["females", "males"]].to_numpy().tolist() == [[2, 3]] * 2
    assert ages[["aged", "age1", "age2", "age3"]].to_numpy().tolist() == [[6, 0, 4, 2]] * 2
    assert "only 10 1SW fish were sexed" in check(raw, capsys)[1]
    assert {"sexing", "smolt_age"} <= set(plan_of({"raw": str(raw)}).survey.tables)
    assert "sexing" not in plan_of({"raw": str(raw), "reading": {"from_fish": False}}).survey.tables


def test_only_what_the_data_support_will_run(tmp_path, capsys):
    tables = annual_tables(years=8)
    trap = tables["abundance"][["year", "stage"]].assign(
        caught=9, marked=0, recaptured=0, unmarked=0
    )
    eggs = pd.DataFrame({"fork_length_mm": [600, 700], "eggs": [3000, 4000]})
    tables |= {"trap": trap, "fish": some_fish(), "fecundity": eggs}
    tables["sexing"] = tables["sexing"].query("year == 2000")
    assert "left out" not in check(write_folder(tmp_path, tables), capsys)[1]
    out = check(tmp_path, capsys, "--details")[1]
    for title in ("trap counts", "fecundity trends", "fecundity curve", "Sex-ratio trends"):
        assert f"{title}: left out" in out
    assert "from lengths\n" in out
    assert not plan_of({"raw": str(tmp_path)}).runs("traps")


def test_the_scorffs_analyses_are_those_that_its_tables_support(scorff, tmp_path):
    plan = plan_of({"raw": str(write_folder(tmp_path, scorff))})
    assert plan.survey.analyses == plan_of({"raw": "public:scorff"}).survey.analyses


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fecundity: {region: Britanny}", "Set `fecundity.region` to: Brittany"),
        ("reading: {encoding: latin99}", "reading.encoding"),
        ("reading: {files: {trap: nowhere.csv}}", "has no file 'nowhere.csv'"),
        ("reading: {units: {fish: {sex: cm}}}", "reading.units.fish.sex: unknown"),
        (
            "fallback:\n  exploitation: 0.1\n  exploitation: 0.2",
            "line 3: `exploitation` is given twice",
        ),
    ],
)
def test_the_check_and_the_run_catch_a_wrong_setting(tmp_path, capsys, text, words):
    analysis = Analysis(tmp_path, annual_tables(years=8) | {"fish": some_fish()})
    (tmp_path / "test.yaml").write_text(f"{text}\nraw: raw/river\n")
    assert main(["check", str(tmp_path / "raw/river"), f"--configfile={tmp_path}/test.yaml"]) == 1
    assert words in "".join(capsys.readouterr())
    said = analysis.run("prepare", succeeds=False)
    assert words in said and "Traceback" not in said


@pytest.mark.slow
def test_an_export_reads_back_the_same_and_overwrites_only_itself(tmp_path, capsys):
    first, second = tmp_path / "first", tmp_path / "second"
    demo = shutil.copytree(ROOT / "raw/demo", tmp_path / "demo")
    (demo / "scale_marks.csv").unlink()  # It is long.
    for raw, out in ((demo, first), (first, second), (first, second)):
        status, said = check(raw, capsys, "--export", str(out))
        assert status == 0 and "(simulated)" in said
    assert hashes(first.glob("*.csv")) == hashes(second.glob("*.csv"))
    (second / "catches.csv").write_text("mine")
    for out in (first, second):
        assert check(first, capsys, "--export", str(out))[0] == 1
    assert (second / "catches.csv").read_text() == "mine"

"""The `rivers` table: its settings, its faults, and the plan that each river gets."""

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from grilse.cli import main
from grilse.errors import GrilseError
from grilse.inputs.region import folder_of
from grilse.pipeline import region_plans
from grilse.pipeline.plan import Plan
from grilse.pipeline.run import Run
from grilse.pipeline.stored_run import run_of_jobs, store
from grilse.tables.files import hashes, read_table
from rivers import ROOT, write_folder


@pytest.fixture(autouse=True)
def in_an_analysis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def catches(*rivers):
    rows = [
        (river, year, stage, fish + place + year % 3)
        for place, river in enumerate(rivers)
        for year in range(2001, 2013)
        for stage, fish in (("1SW", 100), ("2SW", 40))
    ]
    return pd.DataFrame(rows, columns=["river", "year", "stage", "catch"])


def run_of(listing, tables=None, **settings):
    write_folder("raw", tables or {"catches": catches("Aven", "Ellé")})
    Path("raw/rivers.csv").write_text(listing, encoding="utf-8")
    return Run.of({"raw": "raw", "name": "all", "fallback": {"smolt_age": 2}} | settings)


def configs(run):
    return {plan.config.river: plan.config for plan in run.plans.values()}


def refusals(run):
    return {river["river"]: river["refusal"] for river in run.rivers if river["refusal"]}


def test_a_row_is_laid_over_the_rivers_own_config_and_that_over_the_runs():
    write_folder("raw/own", {"catches": catches("x").drop(columns="river")})
    Path("raw/odet.yaml").write_text("raw: own\nseed: 5\nconservation_limit: 1")
    run = run_of(
        "Our rivers\n"
        "Rivière;Region;Lat;Lon;Conservation limit;"
        "smolt_ages;female_share_1sw;advice.probability;config\n"
        "Aven;NA;47,8;-3,7;250 000;{1: 0.7, 2: 0.3};0,450;0,9;\n"
        "Elle;;;;;;;;\n"
        "Odet;Sud;48;-4,1;9000;;;;odet.yaml\n",
        conservation_limit=7,
        fallback={},
    )
    aven, elle, odet = configs(run).values()
    assert not run.refused and not run.warnings
    assert (aven.conservation_limit, aven.advice.probability) == (250_000, 0.9)
    assert (aven.fallback.smolt_ages, aven.fallback.female_share_1sw) == ({1: 0.7, 2: 0.3}, 0.45)
    assert (elle.conservation_limit, elle.advice.probability, elle.seed) == (7, 0.75, 1)
    assert (odet.conservation_limit, odet.seed, odet.raw) == (9000, 5, "raw/own")
    assert [run.rivers[0][name] for name in ("region", "latitude", "longitude")] == [
        "NA",
        47.8,
        -3.7,
    ]


def test_case_does_not_split_a_region_and_a_total_is_no_river():
    run = run_of("river,region,conservation_limit\nAven,Sør,5\nEllé,SØR.,6\nTotal,,11\n")
    assert [river["region"] for river in run.rivers] == ["Sør", "Sør"] and not run.refused
    assert "row 4 is taken for a total" in run.warnings[0]


def test_the_list_may_be_a_sheet_of_the_workbook():
    book = openpyxl.Workbook()
    book.active.title = "Rivers"
    for row in (["river", "conservation_limit", "size_classes"], ["Aven", 123456.5, True]):
        book.active.append(row)
    sheet = book.create_sheet("catches")
    for row in [list(catches()), *catches("Aven").values.tolist()]:
        sheet.append(row)
    Path("raw").mkdir()
    book.save("raw/agency.xlsx")
    run = Run.of({"raw": "raw", "fallback": {"smolt_age": 2}})
    assert (configs(run)["Aven"].conservation_limit, configs(run)["Aven"].size_classes) == (
        123456.5,
        True,
    )
    assert not run.rivers[0]["warnings"]


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        (
            "conservation_limit",
            "-5",
            "rivers.csv, row 3, column conservation_limit: give a number above 0",
        ),
        (
            "smolt_age",
            "old",
            "rivers.csv, row 3, column smolt_age: give a whole number",
        ),
        ("latitude", "148", "rivers.csv, row 3, column latitude: '148' is no latitude"),
        ("advice.probabilty", "0.8", "Did you mean `probability`?"),
        ("config", "lost.yaml", "row 3, column config: there is no file raw/lost.yaml"),
        ("raw", "nowhere", "There is no folder nowhere"),
        ("region", "West,South", "rivers.csv, row 3: it has 3 cells under 2 headings"),
        ("region", "West\nELLÉ,East", "row 4: 'ELLÉ' is listed twice (rivers.csv, row 3)"),
    ],
)
def test_a_bad_row_refuses_its_river_alone(heading, cell, words):
    run = run_of(f"river,{heading}\nAven,\nEllé,{cell}\n")
    assert list(configs(run)) == ["Aven"] and words in refusals(run)["Ellé"]


@pytest.mark.parametrize(
    ("listing", "settings", "words"),
    [
        ("name,region\nAven,West", {}, "rivers.csv: it has no column `river`"),
        ("river,region\n", {}, "it lists no river"),
        ("river,conservation_limt\nAven,1", {}, "Did you mean `conservation_limit`?"),
        ("river,lat,latitude\nAven,1,2", {}, "two columns give `latitude`"),
        ("river\nAven", {"rivers": "Avon"}, "rivers.csv has no river 'Avon'. Did you mean 'Aven'?"),
        ("river\nAven", {"river": "Brittany"}, "To run them all, leave `river` null"),
    ],
)
def test_a_fault_of_the_whole_list_stops_the_run(listing, settings, words):
    with pytest.raises(GrilseError, match=re.escape(words)):
        run_of(listing, **settings)


def test_a_bad_cell_or_a_broken_row_of_a_shared_table_refuses_its_river_alone():
    table = catches("Aven", "Ellé", "Odet")
    table.loc[30, "catch"] = -4
    run_of("river\nAven\nEllé\nOdet", {"catches": table})
    with Path("raw/catches.csv").open("a") as file:
        file.write("Odet,2013,1SW,1,200\n")
    found = refusals(Run.of({"raw": "raw"}))
    assert list(found) == ["Ellé", "Odet"]
    assert "catches.csv, row 32, column catch: -4 is negative" in found["Ellé"]
    assert "row 74: it has 5 cells" in found["Odet"] and "row 74" not in found["Ellé"]


def test_an_error_in_grilse_itself_refuses_one_river(monkeypatch):
    survey = region_plans.new_survey
    monkeypatch.setattr(
        region_plans,
        "new_survey",
        lambda raw, config, *rest, **named: (
            1 / 0 if config.river == "Aven" else survey(raw, config, *rest, **named)
        ),
    )
    assert run_of("river\nAven\nEllé").refused == ["Aven"]


def test_rivers_that_are_only_in_the_list_or_only_in_the_tables_are_named():
    run = run_of("river,area\nEllé,1\nElle,2\nAvenn,3")
    assert list(configs(run)) == ["Ellé"]
    assert "no table has rows of 'Avenn'. They have 'Aven'" in refusals(run)["Avenn"]
    assert "no table has rows of 'Elle'" in refusals(run)["Elle"]
    unused, unlisted = run.warnings
    assert "the column 'area' is not used" in unused
    assert unlisted.startswith("catches.csv: 'Aven' is not in rivers.csv")


def test_a_listed_river_never_takes_the_rows_of_a_tables_only_river():
    spawners = pd.DataFrame(
        {"river": "Aven", "year": 2005, "stage": ["1SW", "2SW"], "mean": 300, "sd": 30}
    )
    rates = pd.DataFrame({"stage": ["1SW", "2SW"], "rate": 0.4, "lower": 0.3, "upper": 0.5})
    tables = {"catches": catches("Aven", "Ellé"), "spawners": spawners, "catch_rates": rates}
    aven, elle = (plan.survey for plan in run_of("river\nAven\nEllé", tables).plans.values())
    assert set(aven.tables) == set(tables) and set(elle.tables) == {"catches", "catch_rates"}
    assert not elle.warnings


def test_some_rivers_or_one_can_be_picked():
    tables, listing = (
        {"catches": catches("Aven", "Ellé", "Dee, Welsh")},
        'river,seed\nAven,4\nEllé,\n"Dee, Welsh",',
    )
    assert list(configs(run_of(listing, tables, rivers="ellé, Aven"))) == ["Aven", "Ellé"]
    assert list(configs(run_of(listing, tables, rivers="Dee, Welsh"))) == ["Dee, Welsh"]
    alone = run_of(listing, tables, river="Aven")
    assert not alone.has_many and alone.plans[None].config.seed == 4
    assert alone.plans[None].results == Path("results/all")
    Path("raw/rivers.csv").unlink()
    with pytest.raises(GrilseError, match="which raw lacks"):
        Run.of({"raw": "raw", "rivers": "Aven"})


def test_another_rivers_rows_leave_a_plan_as_it_was_even_if_they_move_a_warning():
    table = catches("Aven", "Ellé")
    table.loc[30, "catch"] = 9999
    fish = table.drop(columns="catch").assign(fork_length_mm=600 + table.index)
    before = run_of("river\nAven\nEllé", {"catches": table, "fish": fish})
    changed = {"catches": pd.concat([catches("Odet"), table[1:]]), "fish": fish[1:]}
    after = run_of("river\nOdet\nAven\nEllé", changed)
    (aven, elle), (_, changed, moved) = before.plans.values(), after.plans.values()
    assert elle.survey.warnings != moved.survey.warnings != []
    assert (elle.config, elle.survey.content) == (moved.config, moved.survey.content)
    assert aven.survey.content != changed.survey.content


def test_many_rivers_are_planned_the_same_in_several_processes(monkeypatch):
    monkeypatch.setattr(region_plans, "_RIVERS_A_PROCESS", 1)
    monkeypatch.setattr(region_plans.os, "cpu_count", lambda: 2)
    apart = run_of("river\nAven\nEllé")
    monkeypatch.setattr(region_plans, "_RIVERS_A_PROCESS", 20)
    assert run_of("river\nAven\nEllé").plans == apart.plans


def test_a_clusters_job_has_its_own_runs_plan_without_any_table(monkeypatch):
    monkeypatch.setenv("GRILSE_RUN", "first")
    run = run_of("river,conservation_limit\nAven,5\nEllé,6")
    store(run, targets=[], locked=[])
    Path("raw").rename("gone")
    given, plan = {"raw": "raw", "name": "all"}, run.plans["Aven"]
    (stored,) = run_of_jobs(given, [("fit", "Aven")]).plans.values()
    assert isinstance(stored, Plan) and stored == plan and stored.settings() == plan.settings()
    assert run_of_jobs(given, [("mine", None)]).plans == run.plans
    monkeypatch.setenv("GRILSE_RUN", "second")
    with pytest.raises(GrilseError, match="This job's run has no plan"):
        run_of_jobs(given, [("fit", "Aven")])


def test_folders_are_safe_and_distinct():
    names = [
        "Aven",
        "Ellé",
        "Elle",
        "Èlle",
        "A/B",
        "A B",
        "A_B",
        "..",
        "十勝川",
        "石狩川",
        'a"b',
        "-rf",
        "x" * 300,
    ]
    folders = list(map(folder_of, names))
    assert folders[0] == "Aven" and folders[1].startswith("Elle-")
    assert len({folder.lower() for folder in folders}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w-]{0,50}", folder, re.ASCII) for folder in folders)


def test_the_check_ends_with_a_line_for_each_river_and_exports_each(capsys):
    table = catches("Aven", "Ellé", "Odet")
    table.loc[30, "catch"] = -4
    run_of("river,smolt_age\nAven,2\nEllé,2\nLoc,2", {"catches": table})
    assert main(["check", "raw", "--export", "out"]) == 1
    out = capsys.readouterr().out
    assert "Ellé\n  Problem: catches.csv, row 32" in out and "'Odet' is not in rivers.csv" in out
    assert out.splitlines()[-4:] == [
        "3 rivers, of which 2 refused:",
        "  Aven: ready, smolt years 2000–2011",
        "  Ellé: refused, 1 problem",
        "  Loc: refused, 1 problem",
    ]
    assert read_table("out/Aven/catches.csv")["catch"].tolist() == table["catch"][:24].tolist()


def test_the_simulated_region_is_what_the_simulator_writes_and_is_ready(capsys):
    assert main(["simulate", "region", "--region"]) == 0
    assert hashes(Path("region").iterdir()) == hashes((ROOT / "raw/region").iterdir())
    assert main(["check", "region"]) == 0
    assert "6 rivers, of which none refused" in capsys.readouterr().out

"""The prose follows the results: rivers with opposite truths, gaps and failed fits."""

import os
import re
import shutil
from dataclasses import asdict, replace

import pandas as pd
import pytest
import yaml

from grilse.config.loading import checked_config
from grilse.errors import GrilseError
from grilse.figures.chapters import draw_chapter
from grilse.fits.assemble import series_tables
from grilse.inheritance.verdict_table import verdict_table
from grilse.inputs.analyses import ANALYSES
from grilse.inputs.check import coverage
from grilse.inputs.life_history import Evidence
from grilse.prepare.series import Series
from grilse.report.markdown import estimate
from grilse.report.results import Results
from grilse.report.source import write_report
from grilse.report.thesis_text import Thesis
from grilse.sampling.storage import save_fit
from grilse.summaries.collect import diagnostic_tables, life_cycle_tables
from grilse.tables.files import read_tables, write_tables
from grilse.tables.intervals import NINETY
from leftovers import leftovers_in, markup_in_values, without_links
from rivers import ROOT, SHORT, annual_tables, fit_after

TEMPLATES = ROOT / "report"


def results_of(folder, tables, fits, **sampler):
    """The workflow's steps for a river of annual series, without Snakemake's start-up time."""
    config = checked_config(
        {"name": "river", "sampler": SHORT.model_dump() | sampler, "engine": "pandoc"}
    )
    years = tables["abundance"].query("stage == 'smolt'")["year"].agg(["min", "max"]).tolist()
    history = Evidence(tables, config.fallback).history(*years)
    found, baseline = series_tables(tables, history, "table", config.fallback, config.rates), None
    paths = [folder / f"{name}.nc" for name in fits]
    for name, path in zip(fits, paths, strict=True):
        settings = config.fit_settings(name)
        fit = fit_after(baseline, Series(found["series"]), settings)
        baseline = baseline or fit
        save_fit(fit, path, [])
    found |= diagnostic_tables(paths) | life_cycle_tables(paths) | {"coverage": coverage(tables)}
    found["verdicts"] = verdict_table(found, None, history.ages_from == "guess")
    found["rule_graph"] = found["runs"].head(1).assign(before="check", after="render")
    files = [folder / "tables" / f"{name}.csv" for name in found]
    write_tables(found, files)
    found = read_tables(files)
    for chapter in ("data", "maturation", "diagnostics", "workflow"):
        draw_chapter(chapter, found, folder / "figures" / chapter, False)
    summary = {
        "life_history": asdict(history),
        "all_years": asdict(history),
        "warnings": [],
        "left_out": [ANALYSES["growth"]] * ("growth" not in tables),
        "rows": dict.fromkeys(tables, 1),
        "hashes": {"a.csv": "0" * 64},
    }
    return Results(config, folder, found, summary, False)


def prose_of(results):
    """Rendering also fails on any reference to a figure or table that was left out."""
    write_report(results, TEMPLATES, results.folder / "report")
    prose = without_links((results.folder / "report/report.qmd").read_text())
    assert "Scorff" not in prose and "imulated" not in prose
    assert not re.search(r"\b(nan|None|inf)\b", prose)
    assert not leftovers_in(results.folder / "report/report")
    assert not re.search(r"\((\S+) to \1\)", prose), "an interval of no width"
    assert not re.search(r"(?m)^(## .*\n\n#|# .*\n\n# )", prose), "an empty section"
    return prose


FITS = ["baseline", "growth", "heritability", "growth_heritability"]


@pytest.mark.slow
def test_a_river_where_growth_delays_maturity_and_nothing_is_inherited(tmp_path):
    tables = annual_tables(years=60, size=5, h2=0, growth_slope_female=-0.7, growth_slope_male=-0.9)
    results = results_of(tmp_path, tables, FITS)
    prose = prose_of(results)
    assert "the data show a lasting upward trend" in prose
    assert "maturation fell with growth in fish of both sexes" in prose
    assert "Males matured early more often than females" in prose
    assert results.parameter("growth_heritability", "h2")["q95"] < 0.2


@pytest.mark.slow
def test_a_river_with_the_opposite_truth(tmp_path):
    design = {"h2": 0.7, "growth_slope_female": 0.5, "growth_slope_male": 0.5}
    tables = annual_tables(
        years=60, size=5, maturation_mean_female=1.5, maturation_mean_male=0, **design
    )
    prose = prose_of(results_of(tmp_path, tables, FITS))
    assert "the data show a lasting downward trend" in prose
    assert "maturation rose with growth in fish of both sexes" in prose
    assert "Females matured early more often than males" in prose
    # However high its h², the thesis's regression earns no verdict.
    assert "It keeps most of its value" in prose
    assert "These data do not show whether sea age is inherited" in prose


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    tables = {"abundance": annual_tables(years=10)["abundance"]}
    return results_of(
        tmp_path_factory.mktemp("bare"), tables, ["baseline", "heritability"], min_ess_bulk=1e6
    )


@pytest.mark.slow
def test_missing_tables_and_an_unconverged_fit_are_owned_up_to(bare):
    prose = prose_of(bare)
    assert prose.index("not every fit converged") < prose.index("**Sea age.**")
    for words in (
        "No smolts were aged",
        "No 1SW fish were sexed",
        "exploitation is fixed at 0%",
        "No catches were given, so exploitation is assumed",
        "- The effect of growth on maturation. It needs: scales or growth",
        "There is no verdict on growth, because the fit that gives it, `threshold`, was taken out",
    ):
        assert words in prose
    assert "fishing scenarios {#" not in prose


def test_the_discussion_asks_for_the_data_that_this_river_lacks(bare):
    wanted = prose_of(bare).split("## Which further data")[1].split("## Limits")[0]
    assert re.findall(r"\*\*(.*?),?\*\*", wanted)[:3] == [
        "The ages of smolts",
        "Genotypes",
        "The sizes of single fish",
    ]


def test_guessed_smolt_ages_head_the_report_and_allow_no_verdict(bare):
    prose = prose_of(bare)
    assert prose.index("`fallback.smolt_ages`") < prose.index("**Sea age.**")
    assert "gives no verdict on inheritance, because the smolt ages are a guess" in prose
    for verdict in (
        "inherited part",
        "whether sea age is inherited",
        "Inherited or plastic",
    ):
        assert verdict not in prose


def test_a_reference_that_is_printed_as_it_stands_is_found(bare, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # The checkout's `report/` would count as the user's own.
    shutil.copytree(TEMPLATES, tmp_path / "templates")
    with (tmp_path / "templates/chapters/introduction.qmd").open("a") as file:
        file.write('\n[[ "See (@sec-data)." ]]\n')
    write_report(bare, tmp_path / "templates", tmp_path / "report")
    assert leftovers_in(tmp_path / "report/report") == {
        kind: ["@sec-data"] for kind in ("qmd", "html", "pdf", "docx")
    }
    assert markup_in_values(tmp_path / "templates") == ["See (@sec-data)."]


def test_no_branch_of_a_template_has_markup_where_it_would_be_escaped():
    assert not markup_in_values(TEMPLATES)


def test_a_broken_reference_fails_the_render(bare, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TEMPLATES, tmp_path / "templates")
    with (tmp_path / "templates/chapters/introduction.qmd").open("a") as file:
        file.write("\nSee @fig-nowhere.\n")
    with pytest.raises(GrilseError, match="fig-nowhere"):
        write_report(bare, tmp_path / "templates", tmp_path / "report")


@pytest.fixture
def with_stand_in(bare, tmp_path, monkeypatch):
    """Render with a script in place of Quarto. It shows how that is called, not what it makes."""

    def render(script, engine="auto"):
        for name, text in {"quarto": script, "pandoc": 'echo "pandoc 99"'}.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        config = bare.config.model_copy(update={"engine": engine, "river": "{{< meta lang >}}"})
        write_report(replace(bare, config=config), TEMPLATES, tmp_path / "report")
        return tmp_path / "report"

    return render


def test_quarto_is_used_when_it_is_on_the_path(with_stand_in):
    folder = with_stand_in('echo "$@" >> calls; touch report.html report.pdf report.docx')
    calls = (folder / "calls").read_text().splitlines()
    assert calls == [f"render report.qmd --to {to}" for to in ("html", "typst", "docx")]
    title = yaml.safe_load((folder / "report.qmd").read_text().split("---")[1])["title"]
    assert "meta lang" in title and not re.search(r"{{|}}", title.replace("\\", ""))


@pytest.mark.parametrize("script", ["echo broken >&2; exit 1", "exit 0"])
def test_a_quarto_that_fails_gives_way_to_the_bundled_pandoc(with_stand_in, caplog, script):
    folder = with_stand_in(script)
    html = " ".join((folder / "report.html").read_text().split())
    assert "Quarto failed" in caplog.text and "because Quarto failed" in html
    assert "{{&lt; meta lang &gt;}}" in html
    assert (folder / "report.pdf").read_bytes().startswith(b"%PDF")


def test_a_quarto_that_was_asked_for_by_name_may_fail(with_stand_in):
    with pytest.raises(GrilseError, match="broken"):
        with_stand_in("echo broken >&2; exit 1", "quarto")


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ((0.9999, 0.9998, 0.99999), ">99.9%"),
        ((0.9997, 0.992, 0.9999), ">99.9% (99.2% to >99.9%)"),
        ((0.5, 0.498, 0.503), "50.0% (49.8% to 50.3%)"),
        ((0, 0, 0), "0.0%"),
    ],
)
def test_a_share_is_not_rounded_into_certainty(values, shown):
    assert estimate(dict(zip(NINETY, values, strict=True)), "percent") == shown


def test_the_thesis_gets_no_direction_from_selection_that_cancels(tmp_path):
    scenarios = pd.DataFrame(
        {
            "scenario": ["fitted", "weak", "strong", "later"],
            "label": ["As fished", "Weak", "Strong", "Later"],
            "h_1sw": 0.1,
            "h_2sw": 0.2,
            "mean_log_differential": [0.001, 0.05, 0.5, -0.3],
            "maturation_15y": 0.98,
            "maturation_1000y": [0.97, 0.8, 1.0, 0.01],
        }
    )
    other = scenarios.assign(fit="other", mean_log_differential=[-0.2, -0.05, 0.4, -0.3])
    other["maturation_1000y"] = [0.01, 0.2, 1.0, 0.01]
    tables = {
        "scenarios": scenarios,
        "scenario_comparison": pd.concat([scenarios.assign(fit="breeder"), other]),
        "fits": pd.DataFrame({"fit": ["breeder", "other"], "assumes": [None, "Another"]}),
    }
    thesis = Thesis(Results(checked_config({}), tmp_path, tables, {}, False))
    assert thesis.favoured == 0
    assert thesis.against_selection == ["Weak"]
    assert thesis.others == [
        {"fit": "other", "name": "Another", "turned": 1, "own": False, "crossed": ["As fished"]}
    ]

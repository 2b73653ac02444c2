"""The simulated river from raw tables to its report, and what makes each job run again."""

import copy
import os
import re
import shutil
import zipfile
from xml.etree import ElementTree

import arviz as az
import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import grilse
from analysis import Analysis, only_fits
from grilse.sampling import draws
from grilse.sampling.storage import open_fit
from grilse.tables.files import hashes, read_table
from leftovers import leftovers_in
from pages import as_read, in_a_browser
from rivers import ROOT, unavailable

# One worker takes them all, so that the river is analysed once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("workflow")]
RIVER = "<b>Ellé</b> $x$ #1 {{ y }}"
SCENARIO = "=$a$ | *b* [[ c ]]"
RENDERING = {"keep_config", "render", "report"}
FITS = [
    "baseline",
    "growth",
    "heritability",
    "growth_heritability",
    "breeder",
    "smolt_age",
    "breeder_sd_weights",
    "assessment",
    "threshold",
]


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    """It runs a copy of the code, which tests can edit, from a path with a space and an accent."""
    analysis = Analysis(
        tmp_path_factory.mktemp("run") / "rivière à saumon",
        river=RIVER,
        sampler={"attempts": 3},
        scales={"bootstrap": 20},
        scenarios={"exploitation": {SCENARIO: {"h_1sw": 0.2, "h_2sw": 0}}},
        harvest_rules={SCENARIO: {"catch": 100}},
        evolution={"draws": 100, "years": 30, "environments": {SCENARIO: {"growth": 1}}},
        **only_fits(*FITS),
    )
    for name in ("workflow", "report"):
        shutil.copytree(ROOT / name, analysis.folder / name)
    analysis.environment["PYTHONPATH"] = str(analysis.folder / "workflow")
    analysis.output = analysis.run("--verbose")
    return analysis


@pytest.fixture(scope="module", params=["pandoc", "quarto"])
def rendered(request, analysis, tmp_path_factory):
    """The same results, as each engine renders them."""
    if request.param == "pandoc":
        return analysis
    if not shutil.which("quarto"):
        unavailable("needs Quarto on the PATH")
    copied = copy.deepcopy(analysis)
    copied.folder = shutil.copytree(analysis.folder, tmp_path_factory.mktemp("quarto") / "à rendre")
    copied.configure(engine="quarto")
    copied.run()
    assert "rendered it with Quarto" in copied.prose()
    return copied


@pytest.fixture
def edit(analysis):
    """Replace the first match in a file, for the length of one test."""
    edited = []

    def replace(name, pattern, text):
        file = analysis.folder / name
        edited.append((file, file.read_text(), file.stat()))
        file.write_text(re.sub(pattern, text, edited[-1][1], count=1))
        assert file.read_text() != edited[-1][1]

    yield replace
    for file, text, stat in edited:
        file.write_text(text)
        os.utime(file, ns=(stat.st_atime_ns, stat.st_mtime_ns))


CONTRACT = {
    "diagnostics": "fit max_rhat min_ess_bulk min_ess_tail divergences converged",
    "parameters": "fit parameter median q05 q95",
    "maturation": "fit smolt_year sex median q05 q95",
    "scenarios": "scenario h_1sw h_2sw differential_female differential_male "
    "maturation_15y maturation_1000y",
    "sex_ratio_models": "group model aic edf selected",
    "forecast": "year quantity median q05 q95",
    "catch_options": "year exploitation catch probability_limit_met",
    "reference_points": "survival quantity median q05 q95",
    "status": "quantity year median q05 q95",
    "verdicts": "question verdict",
    "size_effects": "effect median q05 q95",
    "genotype_maturation": "sex genotype median q05 q95",
    "allele_frequency": "smolt_year median q05 q95",
    "decisions": "scenario h_1sw h_2sw maturation_change",
    "harvest_rules": "rule conditions evolution measure",
    "juveniles": "parameter median q025 q975",
}


@pytest.mark.parametrize("name", CONTRACT)
def test_the_promised_tables(analysis, name):
    table, columns = read_table(analysis.results / "tables" / f"{name}.csv"), CONTRACT[name].split()
    assert list(table)[: len(columns)] == columns
    assert len(table) and table[columns].notna().all(axis=None)


def test_the_simulated_gene_is_found_and_only_the_prior_sizes_the_rest(analysis):
    verdicts = read_table(analysis.results / "tables/verdicts.csv").set_index("question")
    assert verdicts.loc["inheritance", ["verdict", "basis"]].tolist() == ["clear", "gene"]
    for words in ("Sea age is inherited in this river", "If h² is 0.25", "Breeder | Females"):
        assert words in analysis.prose()


def test_the_discussion_does_not_ask_for_data_that_the_river_has(analysis):
    wanted = analysis.prose().split("## Which further data")[1].split("## Limits")[0]
    assert "Survival in the second year" in wanted
    assert "Genotypes" not in wanted and "sizes of single fish" not in wanted


def test_a_check_that_was_not_run_supports_no_claim(analysis):
    """This analysis has no refit of the assessment, and one prior on each heritability."""
    assert "There is no converged refit under other priors" in analysis.prose()
    assert "held up under the other priors" not in analysis.prose()
    assert analysis.prose().count("No other prior was tried") == 2


def test_no_short_table_is_split_between_pages(rendered):
    pages = [
        page.extract_text() for page in PdfReader(rendered.results / "report/report.pdf").pages
    ]
    captions = {"Both sexes": "The mean 1SW share", "Total": "due to each cause"}
    for last_row, caption in captions.items():
        (page,) = (text for text in pages if re.search(rf"Table.\d+[.:] [^\n]*{caption}", text))
        assert last_row in page.split(caption)[-1]
    assert rendered.prose().count("breakable: false)[") > 20


def test_a_run_ends_by_saying_where_the_report_is(analysis):
    assert "The report is results/demo/report/report.html" in analysis.output[-1500:]


def test_a_fit_records_where_it_came_from(analysis):
    fit = open_fit(analysis.results / "fits/heritability.nc")
    assert fit["posterior"]["maturation"].dims == ("chain", "draw", "sex", "smolt_year")
    assert '"variant":"heritability"' in fit.attrs["config"] and "nutpie" in fit.attrs["versions"]
    assert hashes([ROOT / "raw/demo/trap.csv"])["trap.csv"] in fit.attrs["input_hashes"]
    assert (analysis.results / "benchmarks/heritability.tsv").exists()


@pytest.mark.parametrize("name", ["breeder", "assessment", "threshold", "traps", "juveniles"])
def test_build_model_gives_the_model_that_was_fitted(analysis, name):
    """Its own log-likelihood, at the stored draws, is the stored one."""
    model, fit = (
        grilse.build_model(analysis.results, name),
        open_fit(analysis.results / f"fits/{name}.nc"),
    )
    some = fit["posterior"].to_dataset().isel(draw=slice(5))
    stored = fit["log_likelihood"]["observations"].isel(draw=slice(5))
    np.testing.assert_allclose(draws.log_likelihood(model, some)["observations"], stored, atol=1e-4)
    np.testing.assert_allclose(
        draws.log_prior(model, some, fit["log_prior"].data_vars).to_dataarray(),
        fit["log_prior"].to_dataset().isel(draw=slice(5)).to_dataarray(),
    )


@pytest.mark.parametrize("name", ["baseline", "assessment", "threshold", "traps", "juveniles"])
@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_arviz_cross_validates_a_fit_as_it_is_opened(analysis, name):
    fit = open_fit(analysis.results / f"fits/{name}.nc")
    assert az.loo(fit).n_data_points == fit["log_likelihood"]["observations"].shape[-1]
    for values in az.loo_pit(fit).data_vars.values():
        assert 0 <= values.min() <= values.max() <= 1 + 1e-9


def test_build_model_says_what_it_lacks(analysis, tmp_path):
    with pytest.raises(grilse.GrilseError, match="Run the `prepare` target"):
        grilse.build_model(tmp_path)
    with pytest.raises(grilse.GrilseError, match="The choices are: baseline, growth"):
        grilse.build_model(analysis.results, "basline")


def test_raw_files_are_left_alone(analysis):
    assert hashes((analysis.folder / "raw/demo").iterdir()) == hashes((ROOT / "raw/demo").iterdir())


def test_a_second_run_does_nothing(analysis):
    assert "Nothing to be done" in analysis.run()


def test_a_new_prior_reruns_that_fit_alone(analysis):
    pending = analysis.pending("--config", "fits={growth: {priors: {growth_slope: {sd: 1}}}}")
    assert pending == {
        "growth",
        "summarise",
        "diagnostics",
        "verdicts",
        "truth",
        "figures",
        *RENDERING,
    }


def test_a_new_scenario_refits_nothing(analysis):
    pending = analysis.pending(
        "--config", "scenarios={exploitation: {new: {h_1sw: 0, h_2sw: 0.1}}}"
    )
    assert pending == {"project", "evolve", "decide", "figures", *RENDERING}


def test_a_new_harvest_rule_refits_nothing(analysis):
    pending = analysis.pending("--config", "harvest_rules={new: {rate: 0.1}}")
    assert pending == {"try_harvest_rules", "figures", "render_advice", *RENDERING}


def test_the_harvest_rules_evolve_and_every_document_has_their_answer(analysis):
    assert set(read_table(analysis.results / "tables/harvest_rules.csv")["evolution"]) == {
        True,
        False,
    }
    page = (analysis.results / "advice/advice.qmd").read_text()
    (answer,) = re.findall(r"(?m)^\*\*Harvest rules, with and without evolution.*", page)
    assert analysis.prose().count(answer) == 2  # In the advice, and in the summary
    assert "3 times as many offspring as a 1SW male" in analysis.prose()


def test_a_new_analysis_can_be_asked_for_one_file(analysis):
    files = [f"results/unmade/fits/{name}.nc" for name in ("threshold", "assessment")]
    assert analysis.pending(*files, "--config", "name=unmade") >= {"threshold", "assessment"}


def test_advice_and_hindcast_run_only_what_they_need(analysis):
    advice, hindcast = (
        analysis.pending(target, "--config", "name=other") for target in ("advice", "hindcast")
    )
    shared = {"check", "copy_if_changed", "traps", "fecundity", "series_all_years", "figures"}
    assert advice - shared == {
        "assessment",
        "assess",
        "try_harvest_rules",
        "render_advice",
        "keep_config",
        "advice",
    }
    assert hindcast - advice == {"hindcast_year", "score_hindcasts", "hindcast"}


def test_the_advice_is_two_sides_in_readable_type_and_opens_the_report(rendered):
    alone = PdfReader(rendered.results / "advice/advice.pdf").pages
    for manager, assessor in (alone, PdfReader(rendered.results / "report/report.pdf").pages[:2]):
        for words in (RIVER, "Simulated data", "Advice for 2022", "Status.", "Figure"):
            assert words in as_read(manager.extract_text())
        for words in ("For the assessor", "Catch options", "Basis."):
            assert words in as_read(assessor.extract_text())
    sizes = set()
    alone[1].extract_text(visitor_text=lambda text, *font: text.strip() and sizes.add(font[-1]))
    assert min(sizes) >= 10
    (definition,) = (line for line in rendered.prose().splitlines() if "collapse" in line)
    assert definition.startswith("**Words for the state of the stock.**")


def test_editing_the_model_reruns_the_fits(analysis, edit):
    edit("workflow/grilse/fits/observation_model.py", "1e15", "1e14")
    pending = analysis.pending()
    assert pending >= set(FITS)
    assert not pending & {"traps", "scales", "fit_juveniles"}


def test_editing_comments_reruns_nothing(analysis, edit):
    for name in ("grilse/config/stages.py", "grilse/fits/model.py", "scripts/fit.py"):
        edit(f"workflow/{name}", r"\Z", "# Edited\n")
    assert not analysis.pending()


def test_editing_the_text_only_renders(analysis, edit):
    edit("report/chapters/discussion.qmd", r"\Z", "More.\n")
    assert analysis.pending() == {"render", "render_advice", "report"}


def test_another_language_only_draws_and_renders(analysis):
    pending = analysis.pending("advice", "--config", "language=nb")
    assert pending == {"figures", "render_advice", "keep_config", "advice"}
    output = analysis.run("--config", "language=lost.po", succeeds=False)
    assert "lost.po cannot be read" in output and "Traceback" not in output


def test_deleting_a_tagged_parr_refits_only_the_juveniles(analysis, edit):
    edit("raw/demo/juveniles.csv", r"\n.*", "")
    assert analysis.pending() == {
        *(
            "check",
            "copy_if_changed",
            "fit_juveniles",
            "summarise_juveniles",
            "diagnostics",
            "truth",
        ),
        *("figures", "render", "report"),
    }


def test_a_changed_catch_refits_the_life_cycles_alone(analysis, edit):
    edit("raw/demo/catches.csv", r"(?m)\d$", r"\g<0>1")
    pending = analysis.pending()
    assert pending >= {*FITS, "egg_deposition"}
    assert not pending & {"traps", "scales", "sex_ratio", "fecundity", "fit_juveniles"}


def test_a_changed_table_does_not_hide_another_change(analysis, edit):
    edit("raw/demo/catches.csv", r"(?m)\d$", r"\g<0>1")
    pending = analysis.pending("--config", "scales={bootstrap: 21}", "--forcerun", "traps")
    assert pending >= {"scales", "traps"} and not pending & {"fit_juveniles", "sex_ratio"}


def test_moving_the_analysis_and_the_code_reruns_nothing(analysis):
    moved = copy.deepcopy(analysis)
    moved.folder = analysis.folder.rename(analysis.folder.with_name("elsewhere"))
    moved.environment["PYTHONPATH"] = str(moved.folder / "workflow")
    try:
        assert not moved.pending()
    finally:
        moved.folder.rename(analysis.folder)


def test_results_that_are_copied_alone_still_know_what_they_were_made_from(analysis, tmp_path):
    copied = copy.deepcopy(analysis)
    copied.folder = shutil.copytree(
        analysis.folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake")
    )
    assert not copied.pending()
    copied.configure(conservation_limit=123_000)
    assert copied.pending() == {
        *("egg_deposition", "assess", "try_harvest_rules", "decide"),
        *("figures", "render_advice", *RENDERING),
    }
    copied.configure(language="fr")
    output = copied.run("advice")
    assert "123\xa0000 œufs" in (copied.results / "advice/advice.qmd").read_text()

    # The report still has the old limit, so it may not stay beside the new page.
    (kept,) = copied.results.glob("out_of_date/report_*/report.pdf")
    assert kept.read_bytes() == (analysis.results / "report/report.pdf").read_bytes()
    assert "has been moved" in output and not (copied.results / "report").exists()

    # A changed table can come with an old time, and the results of an earlier release say nothing.
    shutil.rmtree(copied.folder / ".snakemake")
    catches = copied.folder / "raw/demo/catches.csv"
    catches.write_text(re.sub(r"(?m)\d$", r"\g<0>1", catches.read_text(), count=1))
    os.utime(catches, (1e9, 1e9))
    (copied.results / "made_from/scales.json").unlink()
    pending = copied.pending()
    assert pending >= {*FITS, "scales"} and not pending & {"traps", "fit_juveniles"}


def test_the_page_of_advice_comes_before_most_fits(analysis):
    page = (analysis.results / "advice/advice.pdf").stat().st_mtime
    earlier = [
        name for name in FITS if (analysis.results / f"fits/{name}.nc").stat().st_mtime < page
    ]
    assert "assessment" in earlier and len(earlier) <= 3


def test_snakemake_looks_for_jobs_to_start_only_when_one_has_ended(analysis):
    ended = analysis.output.count("Finished jobid")
    assert 0 < analysis.output.count("Ready jobs:") <= ended + 1


def test_upgrading_pymc_reruns_what_uses_it(analysis, tmp_path):
    (tmp_path / "pymc-99.dist-info").mkdir()
    (tmp_path / "pymc-99.dist-info/METADATA").write_text("Name: pymc\nVersion: 99\n")
    upgraded = copy.deepcopy(analysis)
    upgraded.environment["PYTHONPATH"] += f"{os.pathsep}{tmp_path}"
    pending = upgraded.pending()
    assert pending >= {*FITS, "traps", "fit_juveniles"}
    assert not pending & {"check", "scales", "sex_ratio", "fecundity"}


def test_null_on_the_command_line_is_null(analysis):
    assert analysis.pending("--config", "author=null", "fits={smolt_age: null}") == {
        *("summarise", "diagnostics", "verdicts", "truth", "figures", *RENDERING)
    }


def test_the_word_version_has_the_text_tables_figures_and_equations(rendered):
    with zipfile.ZipFile(rendered.results / "report/report.docx") as word:
        root = ElementTree.fromstring(word.read("word/document.xml"))
    text = as_read("".join(root.itertext()))
    assert RIVER in text and SCENARIO in text and "Simulated data" in text and "?@" not in text
    prose = rendered.prose()
    # Tables are counted by their header rows, since Quarto also lays out captions with tables.
    for tag, mark in {"tblHeader": "{#tbl-", "drawing": "{#fig-", "oMathPara": "{#eq-"}.items():
        assert len(root.findall(f".//{{*}}{tag}")) == prose.count(mark) > 10
    widest = max(int(extent.get("cx")) for extent in root.findall(".//{*}extent")) / 36_000
    assert widest < 210 - 2 * (21 + 1.9), "in mm: A4, less the margins of the page and of a cell"


@pytest.mark.parametrize("document", ["report/report", "advice/advice"])
def test_no_markup_is_printed_in_any_format(rendered, document):
    assert not leftovers_in(rendered.results / document)


def test_users_text_stays_text_in_the_pdf_and_tables(rendered):
    pages = [
        page.extract_text() for page in PdfReader(rendered.results / "report/report.pdf").pages
    ]
    assert RIVER in as_read(pages[0])
    assert "Simulated data" in pages[0]
    assert SCENARIO in as_read(" ".join(pages))
    assert "?@" not in "".join(pages)
    assert f"'{SCENARIO}" in set(pd.read_csv(rendered.results / "tables/scenarios.csv")["scenario"])


@pytest.mark.parametrize("width", [1280, 375])
def test_the_html_in_a_browser(rendered, width):
    with in_a_browser(rendered.results / "report/report.html", width) as page:
        assert as_read(page.inner_text("h1.title")).endswith(RIVER)
        text = page.inner_text("body")
        assert SCENARIO in text and "?@" not in text and "nan" not in text.split()
        links = page.eval_on_selector_all(
            "a[href^='#']", "links => links.map(a => !!document.getElementById(a.hash.slice(1)))"
        )
        assert len(links) > 100 and all(links)
        images = page.eval_on_selector_all(
            "img", "images => images.map(i => i.naturalWidth > 0 && i.alt.length > 15)"
        )
        assert len(images) > 30 and all(images)
        contents, findings = (
            page.locator(x).bounding_box() for x in ("nav", "blockquote >> nth=0")
        )
        assert findings["y"] < 600
        assert width < 1000 or contents["x"] + contents["width"] < findings["x"]


def test_snakemakes_own_report(analysis):
    analysis.run("--report", "snakemake.zip")
    assert any(
        name.endswith("maturation.png")
        for name in zipfile.ZipFile(analysis.folder / "snakemake.zip").namelist()
    )


def test_a_bad_table_stops_the_run_plainly_and_spares_other_rivers(analysis):
    before = analysis.tables()
    (analysis.folder / "raw/bad").mkdir()
    (analysis.folder / "raw/bad/abundance.csv").write_text("year,stage,mean,sd\n2001,1SW,-4,1\n")
    output = analysis.run("prepare", "--config", "raw=raw/bad", succeeds=False)
    assert "abundance.csv, row 2, column mean: -4 is negative" in output
    assert "Traceback" not in output
    assert analysis.tables() == before and not analysis.pending()


def test_a_misspelt_key_stops_the_run_before_any_job(analysis):
    output = analysis.run("--config", "sed=2", succeeds=False)
    assert "Did you mean `seed`?" in output
    assert "Traceback" not in output and "Building DAG" not in output


def test_lint_finds_only_what_the_docs_explain(analysis):
    titles = set(re.findall(r"(?m)^    \* (.*):$", analysis.run("--lint", succeeds=False)))
    assert titles == {
        "Specify a conda environment or container for each rule.",
        "Mixed rules and functions in same snakefile.",
    }

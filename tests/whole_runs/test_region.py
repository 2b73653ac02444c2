"""A small region through the workflow: killed, resumed, with bad rivers, and read in a browser."""

import copy
import os
import re
import shutil
import signal
import time
import zipfile
from xml.etree import ElementTree

import pandas as pd
import pytest
from pypdf import PdfReader

import grilse
from analysis import Analysis, started
from grilse.inputs.region import folder_of
from grilse.tables.files import hashes, read_table
from leftovers import leftovers_in
from pages import as_read, in_a_browser
from rivers import unavailable
from small_region import FOLDERS, NAMES, ODD, small_region, write_region

# One worker takes them all, so that the region is analysed once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("region")]


def times(analysis):
    return {
        file: file.stat().st_mtime_ns
        for file in analysis.results.glob("rivers/*/[!.]*/**/*")
        if file.is_file()
    }


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    """Its first run is killed. One more river has a bad cell, and one has files that are lost."""
    analysis = Analysis(tmp_path_factory.mktemp("region"), raw="raw/river")
    tables = small_region()
    bad = pd.DataFrame({"river": ["Bad"], "year": 2010, "stage": "1SW", "catch": -4})
    lost = {"river": "Lost", "raw": "public:scorff", "mirror": "nowhere"}
    tables["catches"] = pd.concat([tables["catches"], bad])
    tables["rivers"] = pd.concat([tables["rivers"], pd.DataFrame([{"river": "Bad"}, lost])])
    write_region(analysis.folder / "raw/river", tables)
    (analysis.folder / "raw/river/truth.json").write_text("{}")

    def unfinished():
        logs = analysis.results.glob("rivers/*/logs/fit_assessment.log")
        fits = [log.parents[1] / "fits/assessment.nc" for log in logs]
        done = list(analysis.results.glob("rivers/*/made_from/assess.json"))
        return done and [fit for fit in fits if not fit.exists()]

    with started(analysis) as run:
        while not unfinished():
            assert run.poll() is None
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGSTOP)
        analysis.second_run = analysis.run(succeeds=False)
    analysis.kept = {f: f.stat().st_mtime_ns for f in analysis.results.glob("rivers/*/fits/*.nc")}
    for fit in unfinished():
        fit.parent.mkdir(exist_ok=True)
        fit.write_bytes(b"even half a file is not taken for a result")
    analysis.output = analysis.run(succeeds=False)
    return analysis


@pytest.fixture(scope="module")
def mended(region, tmp_path_factory):
    """A copy without the river that fails, in which the overview is a job like any other."""
    if not shutil.which("quarto"):
        unavailable("needs Quarto on the PATH")
    copied = copy.deepcopy(region)
    copied.folder = shutil.copytree(region.folder, tmp_path_factory.mktemp("mended") / "région")
    listing = copied.folder / "raw/river/rivers.csv"
    rows = pd.read_csv(listing).query("river != 'Lost'").assign(engine="pandoc")
    rows.to_csv(listing, index=False)
    copied.configure(engine="quarto")
    before = times(copied)
    copied.output = copied.run(succeeds=False)
    assert times(copied) == before and "overview.qmd with quarto" in copied.output
    return copied


@pytest.fixture(params=["region", "mended"], ids=["pandoc", "quarto"])
def rendered(request):
    return request.getfixturevalue(request.param)


def table(analysis, name):
    return read_table(analysis.results / f"tables/{name}.csv")


def test_the_same_command_finishes_a_killed_run_and_keeps_what_was_done(region):
    assert "Another run is writing" in region.second_run
    assert any(fit.stat().st_mtime_ns == made for fit, made in region.kept.items())
    for folder in FOLDERS:
        assert (
            "returns"
            in grilse.open_fit(region.results / f"rivers/{folder}/fits/assessment.nc")["posterior"]
        )


def test_bad_rivers_are_listed_with_their_reasons_and_stop_no_other(region):
    rivers = table(region, "rivers").set_index("river")
    assert (
        list(rivers)[:3] == ["state", "folder", "message"] and list(rivers["folder"][:3]) == FOLDERS
    )
    assert set(rivers["state"][:3]) <= {"assessed", "unconverged"}
    assert rivers["state"][3:].to_dict() == {"Bad": "refused", "Lost": "failed"}
    assert "column catch: -4 is negative" in rivers["message"]["Bad"]
    assert "nowhere" in rivers["message"]["Lost"] and "retrieve.log" in rivers["message"]["Lost"]
    assert "Refused: Bad." in region.output and "Traceback" not in region.output


def test_a_refusal_alone_still_fails_the_run_once_all_else_is_done(mended):
    assert mended.pending() == {"refusals", "report"}
    assert "Refused: Bad." in mended.output


@pytest.mark.parametrize("name", ["advice", "status", "forecast", "one_year", "conservation"])
def test_the_regions_tables_are_those_of_its_rivers(region, name):
    whole = table(region, name)
    assert whole.columns[0] == "river" and list(whole["river"].unique()) == list(NAMES.values())
    own = read_table(region.results / f"rivers/{folder_of(ODD)}/tables/{name}.csv")
    found = whole[whole["river"] == ODD][list(own)].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, own, check_dtype=False)
    assert f"'{ODD}" in set(pd.read_csv(region.results / f"tables/{name}.csv")["river"])


def test_the_shared_trends_have_their_promised_columns(region):
    for name, label in {"shared_trends": "year", "synchrony": "river"}.items():
        found = table(region, name)
        assert list(found)[:6] == ["region", "quantity", label, "median", "q05", "q95"]
        assert set(found["quantity"]) == {"returns", "survival", "maturation"}
        assert set(found["region"]) == {"South"} and found["median"].notna().all()


def test_a_river_alone_with_its_own_folder_has_the_same_tables(region):
    """The run among others was killed too, so this also shows that a kill changes nothing."""
    own = {name: rows[rows["river"] == ODD] for name, rows in small_region().items()}
    limit = own.pop("rivers")["conservation_limit"].item()
    tables = {name: rows.drop(columns="river") for name, rows in own.items() if len(rows)}
    alone = Analysis(region.folder / "alone", tables, conservation_limit=limit)
    alone.run("advice")
    among = hashes((region.results / f"rivers/{folder_of(ODD)}/tables").glob("*.csv"))
    assert len(alone.tables()) > 20 and alone.tables().items() <= among.items()


def rivers_to_run(analysis, *arguments):
    output = analysis.run(*arguments, "--dry-run")
    jobs = re.findall(
        r"(?m)^(?:local)?rule (\w+):\n(?:    .*\n)*?    wildcards: river=([\w-]+)", output
    )
    return {river for _, river in jobs}, {rule for rule, _ in jobs}, "rule overview:" in output


def test_a_changed_river_and_a_new_one_rerun_only_themselves_and_the_overview(mended, tmp_path):
    changed = copy.deepcopy(mended)
    changed.folder = shutil.copytree(mended.folder, tmp_path / "changed")
    raw = changed.folder / "raw/river"
    catches, rivers = (pd.read_csv(raw / f"{name}.csv") for name in ("catches", "rivers"))
    new = catches[catches["river"] == "Furuelva"].assign(river="New")
    catches.loc[0, "catch"] += 1
    pd.concat([new, catches]).to_csv(raw / "catches.csv", index=False)
    pd.concat([rivers[2:3].assign(river="New"), rivers]).to_csv(raw / "rivers.csv", index=False)
    folders, rules, overview = rivers_to_run(changed)
    assert folders == {"Alder", "New"} and {"fit", "render_advice"} <= rules and overview


def test_hindcasts_and_full_reports_are_for_every_river(mended):
    folders, rules, _ = rivers_to_run(mended, "hindcast", "reports")
    assert folders == set(FOLDERS) and {"hindcast_year", "render", "evolve"} <= rules
    assert rivers_to_run(mended, "reports", "--config", "rivers=Alder")[0] == {"Alder"}


def test_the_overview_in_pdf_and_word_opens_on_its_table_and_keeps_names_as_text(rendered):
    folder = rendered.results / "overview"
    pages = [as_read(page.extract_text()) for page in PdfReader(folder / "overview.pdf").pages]
    for words in (
        "Simulated data",
        "Kill at most",
        "Furuelva",
        "run size assumed",
        "Refused",
        "[[ y ]]",
    ):
        assert words in pages[0]
    with zipfile.ZipFile(folder / "overview.docx") as word:
        root = ElementTree.fromstring(word.read("word/document.xml"))
    text = as_read("".join(root.itertext()))
    assert ODD in text and not re.search(
        r"\?@|@sec|\b(nan|inf)\b|querySelector", text + " ".join(pages)
    )
    assert not leftovers_in(folder / "overview")
    figures = (folder / "overview.qmd").read_text().count("{#fig-")
    assert len(root.findall(".//{*}drawing")) == figures >= 10


@pytest.mark.parametrize("width", [1280, 375])
def test_the_overview_in_a_browser_sorts_filters_and_leads_to_each_river(rendered, width):
    with in_a_browser(rendered.results / "overview/overview.html", width) as page:
        first = page.locator("table").first

        def column(place):
            cells = first.locator(f"tbody tr:visible td:nth-child({place})").all_inner_texts()
            return list(map(as_read, cells))

        assert column(1)[:3] == list(NAMES.values()) and first.bounding_box()["y"] < 800
        expected = table(rendered, "advice").groupby("river")["returns"].first().sort_values()
        for order in (list(expected.index), list(expected.index)[::-1]):
            first.get_by_role("button", name="Adults expected").click()
            assert column(1)[:3] == order and "Bad" in column(1)[3:]
        for typed, found in {"elle": [ODD], "refused": ["Bad"], "north": ["Furuelva"]}.items():
            page.get_by_role("searchbox").first.fill(typed)
            assert column(1) == found
        for name in NAMES.values():
            page.get_by_role("searchbox").first.fill(name)
            first.locator("tbody tr:visible a").click()
            assert as_read(page.inner_text("h1.title")) == f"Salmon stock advice: {name}"
            page.go_back()

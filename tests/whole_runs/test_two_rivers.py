"""A finished region, used in the ways that could leave a stale result or break a convention."""

import copy
import re
import resource
import shutil
import signal
import subprocess

import pytest
import yaml

from analysis import Analysis, started
from grilse.cli import main
from grilse.tables.files import hashes, read_table
from pbs_stand_in import QSTAT, QSUB, install

# One worker takes them all, so that the region is analysed once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("two rivers")]
ON_A_CLUSTER = ("--profile", "profiles/cluster", "--seconds-between-status-checks", "1")
AVENS_ADVICE = "results/river/rivers/Aven/tables/advice.csv"
AVENS_RULES = "results/river/rivers/Aven/tables/harvest_rules.csv"


@pytest.fixture(scope="module")
def finished(region_cases, tmp_path_factory):
    analysis = Analysis(tmp_path_factory.mktemp("two"), raw="raw/river")
    shutil.copytree(region_cases / "two-rivers", analysis.folder / "raw/river")
    analysis.run()
    return analysis


@pytest.fixture
def region(finished, tmp_path):
    copied = copy.deepcopy(finished)
    copied.folder = shutil.copytree(finished.folder, tmp_path / "copy")
    install(copied.folder, qsub=QSUB, qstat=QSTAT)
    copied.environment["PATH"] += f":{copied.folder}"
    return copied


def listed(region):
    return read_table(region.results / "tables/rivers.csv").set_index("river")["state"]


def add_to_snakefile(region, text):
    with (region.folder / "Snakefile").open("a") as file:
        file.write(text)


def test_one_river_of_a_region_leaves_the_regions_tables_alone(region):
    before, fit = region.tables(), region.results / "rivers/Aven/fits/assessment.nc"
    made = fit.stat().st_mtime_ns
    region.run("advice", "--config", "river=Aven")
    assert region.tables() == before and fit.stat().st_mtime_ns == made
    assert not (region.results / "fits").exists() and not region.pending() & {"assessment"}


def test_a_river_that_is_no_longer_listed_is_said_to_be_left_over(region):
    listing = region.folder / "raw/river/rivers.csv"
    listing.chmod(0o644)
    listing.write_text(re.sub(r"Aven.*\n", "", listing.read_text()))
    assert re.search(r"Warning: .*left over.*", output := region.run()), output
    assert "rivers/Aven" in output and (region.results / "rivers/Aven/advice/advice.pdf").exists()
    assert list(listed(region).index) == ["Ellé"]


def test_two_runs_that_both_make_the_overview_lose_nothing(region):
    options = {"stderr": subprocess.PIPE}
    with (
        started(region, "--config", "rivers=Aven", **options) as aven,
        started(region, "--config", "rivers=Ellé", **options) as elle,
    ):
        outputs = {run: run.communicate()[1] for run in (aven, elle)}
    assert 0 in (aven.returncode, elle.returncode)
    assert all("Another run is writing" in outputs[run] for run in outputs if run.returncode)
    assert len(listed(region)) == 1 and (region.results / "overview/overview.pdf").exists()


def test_a_failed_write_is_named_and_its_overview_does_not_outlast_it(region, region_cases):
    def with_small_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_024_000, 1_024_000))

    def lay(case):
        shutil.rmtree(region.folder / "raw/river")
        shutil.copytree(region_cases / case, region.folder / "raw/river")

    before = hashes([region.results / "tables/advice.csv"])
    lay("failed-then-removed")
    options = {"stderr": subprocess.PIPE, "preexec_fn": with_small_files}
    with started(region, "--config", "rivers=Odet", **options) as run:
        output = run.communicate()[1]
    assert run.returncode and "error in grilse itself" not in output
    assert "Could not write results/river/rivers/Odet/fits/assessment.nc" in output
    lay("two-rivers")
    region.run()
    assert list(listed(region).index) == ["Aven", "Ellé"]
    assert hashes([region.results / "tables/advice.csv"]) == before


def test_grouped_jobs_and_a_users_own_rule_get_this_runs_settings_despite_an_onstart(region):
    add_to_snakefile(
        region,
        '\nonstart:\n    print("Mine")\n\n'
        f'rule mine:\n    input: "{AVENS_ADVICE}", "{AVENS_RULES}"\n'
        '    output: "mine.csv"\n    resources: mem_mb=100, runtime=5\n'
        '    shell: "cp {input[0]} {output}"\n',
    )
    region.configure(advice={"highest_rate": 0.05})
    assert "Mine" in region.run("mine", *ON_A_CLUSTER)
    rates = read_table(region.folder / "mine.csv").filter(regex="^rate_")
    assert rates.max(axis=None) == pytest.approx(0.05)
    names = re.findall(r"grilse-(\S+)", (region.folder / "submitted").read_text())
    assert len(names) == 2 and "river_advice_Aven" in names[0] and names[1] == "mine"

    # The run has ended and taken its plan with it, so its job cannot run again.
    late = subprocess.run(
        ["bash", "script.1.server"], cwd=region.folder, capture_output=True, text=True, check=False
    )
    assert "This job's run has no plan" in late.stderr and not region.pending("mine")


def test_a_clusters_job_reads_no_table_and_records_what_the_run_expects(region):
    (region.results / "rivers/Aven/made_from/assess.json").unlink()
    submit = "mv raw hidden && sh"
    flags = ("--executor", "cluster-generic", "--cluster-generic-submit-cmd", submit, "--jobs", "1")
    assert "Done in" in region.run(AVENS_ADVICE, *flags, "--seconds-between-status-checks", "1")
    (region.folder / "hidden").rename(region.folder / "raw")
    assert not region.pending(AVENS_ADVICE)


def test_a_group_may_span_rivers_and_its_failure_is_reported_plainly(region):
    region.configure(advice={"highest_rate": 0.05})
    tables = [str(f.relative_to(region.folder)) for f in region.results.glob("*/*/*/advice.csv")]
    (region.folder / "to_kill").write_text("g.* queued\n")
    flags = (*tables, *ON_A_CLUSTER, "--groups", "assess=g", "--group-components", "g=2")
    output = region.run(*flags, "--retries", "0", succeeds=False)
    assert "Error in group g" in output and "Traceback" not in output
    assert "ended without a word" in (region.results / "rivers/Aven/logs/assess.log").read_text()
    region.run(*flags)
    assert len((region.folder / "submitted").read_text().splitlines()) == len(tables) == 2
    assert all(read_table(region.folder / t)["exploitation"].max() < 0.051 for t in tables)


@pytest.mark.parametrize("names", ["", " as g_*"])
def test_as_a_module_it_keeps_its_records_and_its_lock(region, names):
    (region.folder / "Snakefile").write_text(
        "from grilse import WORKFLOW\n\n"
        'configfile: "config/config.yaml"\n\n'
        "module grilse:\n    snakefile: WORKFLOW\n    config: config\n\n"
        f"use rule * from grilse{names}\n"
    )
    prefix = "g_" if names else ""
    region.configure(author="A. Name")
    latest = region.results / "rivers/Aven/.run"
    earlier = latest.read_text()
    output = region.run("results/river/rivers/Aven/config.json", AVENS_ADVICE)
    assert re.findall(r"\(Rule: (\w+)\)", output) == [f"{prefix}keep_config"]
    assert latest.read_text() != earlier
    kept = yaml.safe_load((region.results / "rivers/Aven/config.json").read_text())
    assert kept["author"] == "A. Name"


def test_touching_renews_the_records_and_says_what_that_means(region):
    region.configure(seed=99)
    before = region.tables()
    assert "now count as up to date, but were not made again" in region.run("--touch")
    assert not region.pending() and region.tables() == before


def test_the_graph_of_rules_has_only_real_edges(finished):
    graph = finished.run("--rulegraph", "--forceall")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    assert ("fit", "assess") in edges
    assert {b for a, b in edges if a == "check"} == {"copy_if_changed", "fit", "report"}


def test_asking_for_conda_environments_is_answered(finished, tmp_path):
    install(tmp_path, conda='#!/bin/sh\necho \'{"platform": "linux-64"}\'\n')
    asking = copy.deepcopy(finished)
    asking.environment["PATH"] += f":{tmp_path}"
    assert "envs/grilse.yaml can make" in asking.run("--sdm", "conda", "--dry-run")


def refusal_to_archive(region, capsys, out="kept"):
    assert main(["archive", str(region.results), str(region.folder / out)]) == 1
    assert not (region.folder / "kept").exists()
    return capsys.readouterr().err


def test_only_whole_and_current_results_are_archived_and_nothing_is_overwritten(region, capsys):
    assert "already exists" in refusal_to_archive(region, capsys, "raw")
    assert "is inside" in refusal_to_archive(region, capsys, "results/river/kept")

    def after_changing(file, change):
        file.chmod(0o644)
        content = file.read_bytes()
        file.write_bytes(change(content))
        said = refusal_to_archive(region, capsys)
        file.write_bytes(content)
        return said

    raw, aven = region.folder / "raw/river", region.results / "rivers/Aven"
    for file, change, words in [
        (raw / "catches.csv", lambda old: old.rstrip() + b"1\n", "the tables of"),
        (raw / "rivers.csv", lambda old: re.sub(rb"Aven.*\n", b"", old), "the list of rivers"),
        (region.folder / "test.yaml", lambda old: old + b"seed: 5\n", "test.yaml has been changed"),
        (aven / "fits/assessment.nc", lambda old: old + b" ", "Aven/advice is out of date"),
        (aven / "made_from/render_advice.json", lambda old: b"", "is unfinished"),
    ]:
        assert words in after_changing(file, change)
    assert main(["archive", str(region.results), str(region.folder / "kept")]) == 0

    # One river is held to the same test, and a copy that was made in time is not.
    copied = shutil.copytree(region.results, region.results.with_name("last_year"))
    region.configure(seed=5)
    assert main(["archive", str(aven), str(region.folder / "Aven")]) == 1
    assert main(["archive", str(copied), str(region.folder / "last_year")]) == 0


def test_a_region_is_compared_with_a_copy_of_its_results_and_refits_nothing(region):
    shutil.copytree(region.results, region.folder / "earlier")
    assert "this run would overwrite" in region.run(
        "--config", "previous=results/river", succeeds=False
    )
    listing = region.folder / "earlier/tables/rivers.csv"
    listing.write_text(listing.read_text().replace("Ellé,", "Isole,"))
    region.configure(
        previous="earlier", advice={"highest_rate": 0.05}, hindcast={"years": 3, "draws": 100}
    )
    assert "[fit " not in region.run()
    overview = (region.results / "overview/overview.qmd").read_text().replace("\\", "")
    assert "New, or not assessed before: Ellé. No longer in the list: Isole." in overview
    assert "(was " in overview
    changed = read_table(region.results / "tables/changed_inputs.csv")
    assert set(changed["column"]) == {"advice.highest_rate", "hindcast.years", "hindcast.draws"}
    page = (region.results / "rivers/Aven/advice/advice.qmd").read_text()
    assert "Nothing else differs" in page

    # A river known from its catches has the retrospective check too. No comparison is left over.
    region.configure(previous=None)
    region.run("hindcast", "--config", "river=Aven")
    assert len(read_table(region.results / "rivers/Aven/tables/mohns_rho.csv")) == 2
    assert not (region.results / "rivers/Aven/tables/changes.csv").exists()

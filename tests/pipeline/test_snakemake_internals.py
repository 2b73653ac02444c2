"""Each use of Snakemake's private interface, on a workflow of a few shell commands."""

import json
import subprocess
import sys

import pytest

from analysis import BIN
from grilse.pipeline.snakemake_internals import jobs_of_this_process

pytestmark = pytest.mark.slow
RULES = """
rule first:
    input: ancient("results/{river}/zero")
    output: "results/{river}/one"
    log: "results/{river}/logs/first.log"
    params: size=3
    shell: "touch {output}"

rule zero:
    output: "results/{river}/zero"
    log: "results/{river}/logs/zero.log"
    shell: "touch {output}"

rule second:
    input: "results/{river}/one"
    output: "results/{river}/two"
    log: "results/{river}/logs/second.log"
    shell: "test ! -e fail_{wildcards.river} && touch {output}"

rule all:
    default_target: True
    input: expand("results/{river}/two", river=["a", "b"])
"""
WATCH = """
import json
from pathlib import Path
from snakemake.exceptions import WorkflowError
from grilse.errors import GrilseError
from grilse.pipeline import snakemake_internals as internals

internals._RULES = Path.cwd().resolve()  # These rules pass for grilse's own.
wrapped, seen = internals.Snakemake(workflow, WorkflowError), {"steps": []}

def names(jobs):
    return sorted(f"{job.rule} {job.results.name}" for job in jobs)

class Steps:
    def before_planning(self, targets):
        seen["steps"].append("planning")
        seen["targets"], seen["files"] = targets, [file.name for file in wrapped.config_files]
        seen["config"] = wrapped.config_on_command_line
        seen["edges"] = wrapped.edges_behind(["results/a/two"], "reader")
        if config.get("refuse"):
            raise GrilseError("It is refused.")

    def before_first_job(self, jobs, cores):
        seen["steps"].append("first")
        seen["planned"], seen["cores"] = names(jobs), cores
        seen["limit"] = bool(workflow.scheduling_settings.max_jobs_per_timespan)
        for job in jobs:
            seen[names([job])[0]] = [job.params, job.inputs, job.ancient_inputs, job.outputs]

    def after_last_job(self, outcome):
        seen["steps"].append("last")
        for name in ("needed_no_run", "finished", "unfinished"):
            seen[name] = names(getattr(outcome, name))
        seen["failed"] = sorted(map(names, outcome.failed))
        seen["touched"], seen["queued"] = outcome.only_touched, outcome.jobs_may_be_queued

    def in_any_case(self):
        Path("seen.json").write_text(json.dumps(seen))

if wrapped.is_job:
    with open("jobs", "a") as file:
        print(json.dumps(sorted(internals.jobs_of_this_process())), file=file)
elif wrapped.adopt(rules, Path("results")):
    wrapped.rerun_unless(lambda job: Path(job.log).stem not in config.get("stale", ""))
    wrapped.supervise(Steps(), True, logger.warning)
"""
EVERY_JOB = [f"{rule} {river}" for rule in ("first", "second", "zero") for river in "ab"]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "Snakefile").write_text(RULES + WATCH)

    def run(*arguments):
        command = [BIN / "snakemake", *arguments, "--cores", "2", "--scheduler", "greedy"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return json.loads((tmp_path / "seen.json").read_text()) | {"output": done.stderr}

    return run


@pytest.fixture
def made(tmp_path):
    """Results of which Snakemake has no record, as in a copy."""
    for river in "ab":
        (tmp_path / "results" / river).mkdir(parents=True)
        for name in ("zero", "one", "two"):
            (tmp_path / "results" / river / name).touch()


def test_a_run_is_supervised_whatever_handlers_it_has_and_goes_on_after_a_failure(run, tmp_path):
    with (tmp_path / "Snakefile").open("a") as file:
        file.write("\nonstart:\n    pass\n\nonerror:\n    pass\n")
    (tmp_path / "fail_a").touch()
    (tmp_path / "my.yaml").write_text("a: 1")
    seen = run("all", "--configfile", "my.yaml", "--config", "size=2")
    assert seen["steps"] == ["planning", "first", "last"] and seen["planned"] == EVERY_JOB
    assert (seen["targets"], seen["files"], seen["config"]) == (["all"], ["my.yaml"], {"size": 2})
    assert (seen["cores"], seen["limit"], seen["touched"], seen["queued"]) == (2, *[False] * 3)
    assert seen["first a"] == [{"size": 3}, *[["results/a/zero"]] * 2, ["results/a/one"]]
    assert (seen["failed"], seen["unfinished"]) == ([["second a"]], ["second a"])
    assert "second b" in seen["finished"]
    assert seen["edges"] == [["first", "second"], ["second", "reader"], ["zero", "first"]]


def test_our_record_answers_for_snakemakes_even_behind_an_ancient_input(run, made):
    seen = run("--config", "stale=zero,second")
    assert seen["finished"] == ["second a", "second b", "zero a", "zero b"]
    assert seen["needed_no_run"] == ["first a", "first b"]


def test_a_dry_run_takes_no_step_and_touching_is_told_from_running(run, made):
    assert run("--dry-run", "--config", "stale=first")["steps"] == []
    seen = run("--touch", "--config", "stale=second")
    assert seen["touched"] and seen["finished"] == ["second a", "second b"]


def test_our_errors_and_warnings_are_shown_plainly(run):
    output = run("--config", "refuse=True")["output"]
    assert "It is refused." in output and "Traceback" not in output


def test_a_module_is_supervised_once_and_its_rules_keep_their_own_names(run, tmp_path, made):
    (tmp_path / "Snakefile").rename(tmp_path / "module.smk")
    (tmp_path / "Snakefile").write_text(
        'module m:\n    snakefile: "module.smk"\n    config: config\n\n'
        "use rule * from m exclude all as m_*\n\nuse rule all from m as everything\n"
    )
    seen = run("everything", "--config", "stale=second")
    assert seen["steps"] == ["planning", "first", "last"] and seen["targets"] == ["all"]
    assert seen["finished"] == ["m_second a", "m_second b"] and ["first", "second"] in seen["edges"]


def test_a_group_of_one_river_is_one_job_that_knows_its_members(run, tmp_path):
    (tmp_path / "fail_b").touch()
    groups = [f"{rule}=river_all" for rule in ("zero", "first", "second")]
    seen = run(
        *("--executor", "cluster-generic", "--cluster-generic-submit-cmd", "sh", "--jobs", "2"),
        *("--groups", *groups, "--group-components", "river_all=9"),
        *("--seconds-between-status-checks", "1", "--latency-wait", "1"),
    )
    assert sorted(map(json.loads, (tmp_path / "jobs").read_text().splitlines())) == [
        [["first", river], ["second", river], ["zero", river]] for river in "ab"
    ]
    assert seen["cores"] is None and seen["failed"] == [["first b", "second b", "zero b"]]


def test_the_jobs_of_a_process_are_read_from_its_command(monkeypatch):
    jobs = ["fit:fit=assessment,river=Aven", "mine:", "other:year=2001"]
    monkeypatch.setattr(sys, "argv", ["snakemake", "--target-jobs", *jobs, "--force"])
    assert jobs_of_this_process() == [("fit", "Aven"), ("mine", None), ("other", None)]

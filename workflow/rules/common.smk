# The run's plan, and the paths and resources that the rules share.

import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.config.loading import read_settings, with_nulls
from grilse.errors import GrilseError
from grilse.pipeline.code import fingerprint
from grilse.pipeline.locks import start_job, start_run
from grilse.pipeline.paths import SCRIPTS
from grilse.pipeline.plan import Plan

try:
    for file in workflow.configfiles:  # Snakemake lets a repeated key drop its first block.
        read_settings(Path(file))
    PLAN = Plan.of(with_nulls(config, workflow.config_settings.config))
except GrilseError as error:
    raise WorkflowError(str(error)) from None

RESULTS = PLAN.results
RAW = PLAN.survey.files
SUMMARY = f"{RESULTS}/read/summary.json"
ASSESSES = ASSESSMENT in PLAN.fits
HAS_THRESHOLD = THRESHOLD in PLAN.fits


# The jobs behind the page of advice go first. Then come the longest, so that none ends the run alone.
FOR_ADVICE, LONG = 2, 1

if workflow.remote_exec:  # Before Snakemake removes any output
    try:
        start_job(Path(RESULTS), sys.argv[sys.argv.index("--target-jobs") + 1].split(":")[0])
    except GrilseError as error:
        raise WorkflowError(str(error)) from None


onstart:
    try:
        start_run(
            Path(RESULTS), workflow.cores if workflow.local_exec else None, logger.warning
        )
    except GrilseError as error:
        raise WorkflowError(str(error)) from None


def checked(*names):
    """Those of these input tables that the river has."""
    return [f"{RESULTS}/checked/{name}.parquet" for name in names if name in PLAN.survey.tables]


def life_history(span="life_history"):
    return f"{RESULTS}/checked/{span}.json"


def as_read(wildcards):
    """What `check` wrote. If the plan knows it to be as it was, its age sets nothing off."""
    file = f"{RESULTS}/read/{wildcards.file}"
    return ancient(file) if PLAN.is_unchanged(wildcards.file) else file


def tables(*names):
    return [f"{RESULTS}/tables/{name}.csv" for name in names]


def fit_files(*names):
    return [f"{RESULTS}/fits/{name}.nc" for name in names]


def figures(*chapters):
    return [f"{RESULTS}/figures/{chapter}" for chapter in chapters]


def logged(name):
    return f"{RESULTS}/logs/{name}.log"


def if_runs(analysis, files):
    return list(files) if PLAN.runs(analysis) else []


def assessed(files):
    """For a target that cannot do without the fit. It fails only if that target is asked for."""

    def needed(wildcards):
        if not ASSESSES:
            raise WorkflowError(
                f"This target needs the fit `{ASSESSMENT}`: take it back into `fits`."
            )
        return files

    return needed


def on_request(files, *targets):
    """The report waits for a slow check only when that is asked for.

    Otherwise it names the results by a detour, which no rule makes, so that a new fit cannot set
    off hours of checks.
    """

    def needed(wildcards):
        if set(targets) & set(workflow.dag_settings.targets):
            return files
        detour = f"{RESULTS}/read/.."
        found = [file.replace(RESULTS, detour, 1) for file in files]
        return found if all(Path(file).exists() for file in found) else []

    return needed


def priority_of_fit(wildcards):
    if wildcards.fit == ASSESSMENT:
        return FOR_ADVICE
    is_threshold = PLAN.config.active_fits[wildcards.fit].variant == THRESHOLD
    return LONG if is_threshold or wildcards.fit == "baseline" else 0  # Others wait for that one.


def code(script, *others):
    """As a parameter, it reruns a job when the code or the libraries that it uses change."""
    return lambda wildcards: fingerprint(SCRIPTS / f"{script}.py", *others)


def code_of_fit(script, fit=None):
    """The same, with the fit's model of maturation."""
    return lambda wildcards: code(script, *PLAN.variant_code(fit or wildcards.fit))(wildcards)


def method_of_hindcasts(wildcards):
    """All that they were made with but the tables, for a report to tell if they still hold."""
    if not ASSESSES:
        return None
    return {
        "code": code_of_fit("hindcast", ASSESSMENT)(wildcards) + code("score_hindcasts")(wildcards),
        "settings": PLAN.settings(**PLAN.config.hindcast_keys),
    }


def method_of_validation(wildcards):
    """The same for the other slow checks, but for the fits."""
    scripts = ("refit_twins", "retrospective", "summarise_validation")
    return {
        "code": "".join(code(script)(wildcards) for script in scripts),
        "settings": PLAN.settings("validation", "seed"),
    }


def verbatim(value):
    """A parameter in which Snakemake must not take braces for wildcards."""
    return lambda wildcards: value


def settings(*keys, **parts):
    return verbatim(PLAN.settings(*keys, **parts))


def growing(amount):
    """A resource that grows with each retry."""
    return lambda wildcards, attempt: amount * attempt


def rule_graph(files):
    """Pairs of rules, the first of which feeds the second, behind these files."""
    edges, seen = set(), set()
    waiting = [(str(file), "render") for file in files]
    while waiting:
        file, user = waiting.pop()
        maker = next((rule for rule in workflow.rules if rule.is_producer(file)), None)
        if maker:
            edges.add((maker.name, user))
            if file not in seen:
                seen.add(file)
                inputs = maker.expand_input(maker.get_wildcards(file))[0]
                own = (each for each in inputs if each not in inputs.get("changed", []))
                waiting += [(str(each), maker.name) for each in own]
    return sorted(edge for edge in edges if edge[0] != edge[1])

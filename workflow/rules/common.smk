# The rivers of this run, and what the rules use to look up a river's plan.
#
# In a path, <river> is the folder of a river's results. That is results/<name> for a river alone,
# and results/<name>/rivers/{river} for each of a `rivers` table. <results> is results/<name>.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.config.loading import read_settings, with_nulls
from grilse.config.top_level import LIMIT_KEYS
from grilse.errors import GrilseError
from grilse.pipeline.code import fingerprint
from grilse.pipeline.locks import RUN_NAME
from grilse.pipeline.paths import SCRIPTS
from grilse.pipeline.run import Run
from grilse.pipeline.snakemake_internals import Snakemake, jobs_of_this_process
from grilse.pipeline.stored_run import name_this_run, run_of_jobs
from grilse.pipeline.wording_files import fingerprint_of_language

SNAKEMAKE = Snakemake(workflow, WorkflowError)

try:
    for file in SNAKEMAKE.config_files:  # Snakemake lets a repeated key drop its first block.
        read_settings(file)
    given = with_nulls(config, SNAKEMAKE.config_on_command_line)
    if SNAKEMAKE.is_job:
        RUN = run_of_jobs(given, jobs_of_this_process())
    else:
        name_this_run()
        RUN = Run.of(given)
    for language in {RUN.config.language, *(each.config.language for each in RUN.plans.values())}:
        fingerprint_of_language(language)
except GrilseError as error:
    raise WorkflowError(str(error)) from None


envvars:
    RUN_NAME,


pathvars:
    results=str(RUN.results),
    river=RUN.river_results,


wildcard_constraints:
    river=r"[\w-]+",


SUMMARY = "<river>/read/summary.json"
# The jobs behind the page of advice go first. Then come the longest, so that none ends the run alone.
FOR_ADVICE, LONG = 2, 1


def plan(wildcards):
    if (folder := wildcards.get("river")) not in RUN.plans:
        raise WorkflowError(f"No river of this run has the folder {folder}, or it was refused.")
    return RUN.plans[folder]


def asked_for():
    """The targets of the command that started the run."""
    return SNAKEMAKE.targets if RUN.targets is None else RUN.targets


# Paths. Where they depend on the river, a helper gives an input function.


def tables(*names):
    return [f"<river>/tables/{name}.csv" for name in names]


def fit_files(*names):
    return [f"<river>/fits/{name}.nc" for name in names]


def figures(*chapters):
    return [f"<river>/figures/{chapter}" for chapter in chapters]


def files_of(parts, wildcards):
    """One list, from any nesting of paths, lists and input functions."""
    if callable(parts):
        return files_of(parts(wildcards), wildcards)
    if isinstance(parts, str):
        return [str(parts)]
    return [file for part in parts for file in files_of(part, wildcards)]


def together(*parts):
    return lambda wildcards: files_of(parts, wildcards)


def if_runs(analysis, *parts):
    """These files, for a river whose tables allow the analysis."""
    return lambda wildcards: files_of(parts, wildcards) if plan(wildcards).runs(analysis) else []


def if_fits(fit, *parts):
    """These files, for a river that has the fit."""
    return lambda wildcards: files_of(parts, wildcards) if fit in plan(wildcards).fits else []


def checked(*names):
    """Those of these input tables that the river has."""
    return lambda wildcards: [
        f"<river>/checked/{name}.parquet" for name in names if name in plan(wildcards).survey.tables
    ]


def of_river(river, *parts):
    """These files of the river with this plan, with no pattern left in their paths."""
    wildcards = {"river": river.results.name} if RUN.has_many else {}
    return [
        file.replace("<river>", RUN.river_results).format_map(wildcards)
        for file in files_of(parts, wildcards)
    ]


def by_detour(file):
    """Another path to the file, which no rule makes. So asking for it sets off no job."""
    return f"results/../{file}"


def of_every_river(*parts):
    return lambda _: [file for river in RUN.plans.values() for file in of_river(river, *parts)]


# Parameters and resources


def code(script):
    """As a parameter, it reruns a job when the code or the libraries that it uses change."""
    return lambda wildcards: fingerprint(SCRIPTS / f"{script}.py")


def code_of_fit(script, fit=None):
    """The same, with the fit's model of maturation."""
    return lambda wildcards: fingerprint(
        SCRIPTS / f"{script}.py", *plan(wildcards).variant_code(fit or wildcards.fit)
    )


def settings(*keys, **parts):
    """These keys of the river's config. With none, all of it."""
    return lambda wildcards: plan(wildcards).settings(*keys, **parts)


def is_simulated(wildcards):
    return plan(wildcards).is_simulated


def growing(amount):
    """A resource that grows with each retry."""
    return lambda wildcards, attempt: amount * attempt

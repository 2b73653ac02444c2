# What decides whether a job runs, and what a run does before its first job and after its last.

from grilse.pipeline.made_from import has_current_results
from grilse.pipeline.run_steps import RunSteps

if not Path(rules.keep_config.output[0]).is_relative_to(RUN.results):
    raise WorkflowError(
        f"grilse keeps its results in {RUN.results}, so its module cannot have a `prefix` or "
        "`pathvars`. To choose another folder, set `name` in its config."
    )

if SNAKEMAKE.adopt(rules, RUN.results) and not SNAKEMAKE.is_job:
    SNAKEMAKE.rerun_unless(has_current_results)
    steps = RunSteps(RUN, logger, given, SNAKEMAKE.config_files)
    SNAKEMAKE.supervise(steps, RUN.has_many, logger.warning)

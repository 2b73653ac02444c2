# What a run does before its first job, and after its last.

from grilse.pipeline.failures import reason_in
from grilse.pipeline.locks import share_region, start_run


def rivers_of(jobs):
    """Their folders. For a river that runs alone, that is None."""
    return {job.wildcards_dict.get("river") for job in jobs} & set(RUN.plans)


def drop_default_rate_limit():
    """No run nears its 100 jobs a second, and it leaves a timer ticking for every finished job."""
    limit = workflow.scheduler.job_rate_limiter
    if limit and limit.max_jobs >= 100 * limit.timespan:
        workflow.scheduler.job_rate_limiter = None


def start():
    drop_default_rate_limit()
    rivers = [RUN.plans[folder] for folder in rivers_of(workflow.dag.needrun_jobs())]
    cores = workflow.cores if workflow.local_exec else None
    start_run([river.results for river in rivers], cores, logger.warning)
    for river in rivers:
        river.store()
    if RUN.has_many:
        share_region(RUN.results)
        workflow.scheduler.keepgoing = True  # One river's failure stops no other.
        for warning in RUN.warnings:
            logger.warning(f"Warning: {warning}")


def overview_despite_failures():
    """Snakemake runs no job whose inputs failed, so the overview of the other rivers is made here."""
    unfinished = list(workflow.dag.needrun_jobs(exclude_finished=True))
    failed = [job for job in workflow.scheduler.failed if "river" in job.wildcards_dict]
    overview = next((job for job in unfinished if job.rule.name == "overview"), None)
    if not (overview and failed):
        return
    from grilse.pipeline.write_overview import write_overview

    lacking = rivers_of(job for job in unfinished if set(job.output) & set(overview.input))
    reasons = dict.fromkeys(lacking, "The run ended before its jobs did.")
    for job in sorted(failed, key=str):
        if job.wildcards.river in lacking:
            reasons[job.wildcards.river] = reason_in(job.rule.name, Path(job.log[0]))
    inputs = [file for file in overview.input.rivers if Path(file).parents[1].name not in lacking]
    write_overview(RUN.config, RUN.rivers, RUN.warnings, inputs, overview.output.tables, reasons)
    logger.error(f"{len(lacking)} of the rivers failed. {overview.output.html} has the others.")


def say_where_the_documents_are():
    """Of many rivers, it names the overview, which links to their pages."""
    titles = {"render_advice": "page of advice", "render": "report"}
    if RUN.has_many:
        titles = {"overview": "overview"}
    documents = {job.rule.name: job.output.get("html") for job in workflow.dag.jobs}
    for rule_name, title in titles.items():
        if rule_name in documents:
            logger.info(
                f"The {title} is {documents[rule_name]}, with a .pdf and a .docx beside it."
            )


onstart:
    try:
        start()
    except GrilseError as error:
        raise WorkflowError(str(error)) from None


onsuccess:
    say_where_the_documents_are()


onerror:
    try:
        overview_despite_failures()
    except GrilseError as error:
        raise WorkflowError(str(error)) from None
    if RUN.refused:
        logger.error(
            f"Refused: {', '.join(RUN.refused)}. {RUN.results}/logs/refusals.log says why."
        )

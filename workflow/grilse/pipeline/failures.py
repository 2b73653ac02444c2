"""After jobs have failed: the reason for each, and the overview of the other rivers."""

import re
from contextlib import suppress
from os.path import normpath
from pathlib import Path

from grilse.pipeline import locks, made_from
from grilse.pipeline.jobs import DONE, FAILED, INTERRUPTED
from grilse.pipeline.run import Run
from grilse.pipeline.snakemake_internals import Job, Outcome

_NO_REASON = (
    "ended without a word. It may have run out of memory or time, or it could not load its "
    "libraries. Snakemake's own output, or the cluster's, may say which."
)


def _text_of(log: str) -> str:
    """A job that died in the queue still has the log of an earlier run, which does not count."""
    is_new = locks.was_written_in_this_run(file := Path(log), file.parents[1])
    return file.read_text("utf-8", errors="replace") if is_new else ""


def _reason_in(log: str) -> str | None:
    # A traceback is left to the log.
    said = re.search(rf"(?s){re.escape(FAILED)}(.*?)(\nTraceback|\Z)", _text_of(log))
    return f"{said[1].strip()} See {log}." if said else None


def explain_in_log(group: list[Job]) -> None:
    """A job that was killed, or that failed while it loaded, could write no reason itself."""
    texts = {job: _text_of(job.log) for job in group}
    if not any(FAILED in text or INTERRUPTED in text for text in texts.values()):
        for job in (job for job in group if DONE not in texts[job]):
            with suppress(OSError):
                Path(job.log).parent.mkdir(parents=True, exist_ok=True)
                reason = f"{FAILED}The job `{job.rule}` {_NO_REASON}\n"
                Path(job.log).write_text(texts[job] + reason, encoding="utf-8")


def overview_despite_failures(run: Run, outcome: Outcome) -> str | None:
    """Snakemake runs no job whose inputs failed, so the other rivers' overview is made here."""
    overview = next((job for job in outcome.unfinished if job.script == "overview"), None)
    failed = [job for group in outcome.failed for job in group if job.results != run.results]
    if not (overview and failed):
        return None
    from grilse.pipeline.write_overview import write_overview

    awaited = set(overview.inputs)
    lacking = {job.results.name for job in outcome.unfinished if awaited & set(job.outputs)}
    reasons = dict.fromkeys(lacking, "The run ended before its jobs did.")
    for job in sorted(failed, key=lambda job: job.log):
        if job.results.name in lacking and (reason := _reason_in(job.log)):
            reasons[job.results.name] = reason
    inputs = [f for f in overview.inputs if Path(normpath(f)).parents[1].name not in lacking]
    # With these parameters the record is no rule's, so the next run makes the overview again.
    made_from.write_record(overview.log, made_from.record_of({"failed": reasons}, inputs, []))
    tables = [file for file in overview.outputs if file.endswith(".csv")]
    write_overview(run.config, run.rivers, run.warnings, run.gone, inputs, tables, reasons)
    page = next(file for file in overview.outputs if file.endswith(".html"))
    return f"{len(lacking)} of the rivers failed. {page} has the others."

"""What a run does before its first job, and after its last."""

from contextlib import suppress
from dataclasses import dataclass, field
from logging import Logger
from pathlib import Path
from typing import Any

from grilse.errors import GrilseError, failed_write
from grilse.pipeline import locks, made_from, stored_run
from grilse.pipeline.failures import explain_in_log, overview_despite_failures
from grilse.pipeline.last_run import keep_last_run
from grilse.pipeline.out_of_date import DOCUMENTS, set_aside_stale_documents
from grilse.pipeline.previous import OF_COMPARISON
from grilse.pipeline.run import Run
from grilse.pipeline.snakemake_internals import Job, Outcome

_OF_A_REGION = ("overview", "refusals")  # The jobs that belong to no river
_TITLES = {"render_advice": "page of advice", "render": "report", "overview": "overview"}


@dataclass
class RunSteps:
    run: Run
    log: Logger
    given: dict[str, Any]  # The settings, as Snakemake merged them
    config_files: list[Path]
    _targets: list[str] = field(default_factory=list)
    _locked: set[Path] = field(default_factory=set)
    _keeps_plans: bool = False

    def _lock(self, folders: set[Path]) -> None:
        try:
            locks.take_over(folders, self.log.warning)
        except OSError as error:
            raise failed_write(error.filename or self.run.results, error) from None
        self._locked |= folders

    def before_planning(self, targets: list[str]) -> None:
        """Jobs that an earlier run left must end first, so that the plan counts their results."""
        self._targets = targets
        self._lock(self.run.results_of_targets(targets))
        with suppress(OSError):
            keep_last_run(self.run, self.given, self.config_files)

    def before_first_job(self, jobs: list[Job], cores: int | None) -> None:
        folders = {job.results for job in jobs}
        self._lock(folders)
        locks.share_cores(cores, len(folders & {plan.results for plan in self.run.plans.values()}))
        if self.run.results in folders:
            self._forget_other_kind_of_run()
        for plan in self.run.plans.values():
            if plan.results in folders and not plan.previous:
                for name in (*OF_COMPARISON, "made_from/compare.json"):
                    (plan.results / name).unlink(missing_ok=True)
        stored_run.store(self.run, self._targets, self._locked)
        for warning in self.run.warnings:
            self.log.warning(f"Warning: {warning}")

    def _forget_other_kind_of_run(self) -> None:
        """A river alone and a region overwrite each other's tables, some of which share a name."""
        for record in made_from.records_in(self.run.results):
            if (record.stem in _OF_A_REGION) != self.run.has_many:
                record.unlink()

    def after_last_job(self, outcome: Outcome) -> None:
        self._keeps_plans = outcome.jobs_may_be_queued
        if outcome.jobs_may_be_queued:
            return
        if outcome.only_touched:
            self._renew_records(outcome.finished)
        for group in outcome.failed:
            explain_in_log(group)
            for job in group:  # Snakemake has removed their outputs, even where they were whole.
                made_from.record_file(job.log).unlink(missing_ok=True)
        if message := overview_despite_failures(self.run, outcome):
            self.log.error(message)
        current = [*outcome.needed_no_run, *outcome.finished]
        self._set_aside_stale_documents({(job.results, job.script) for job in current})
        for message in self.run.left_over:
            self.log.warning(f"Warning: {message}")
        if outcome.failed and self.run.refused:
            names = ", ".join(self.run.refused)
            self.log.error(f"Refused: {names}. {self.run.results}/logs/refusals.log says why.")
        if outcome.finished and not outcome.unfinished:
            self._say_where_the_documents_are(current)

    def in_any_case(self) -> None:
        if not self._keeps_plans:
            stored_run.discard(self.run)
        locks.release_all()

    def _renew_records(self, touched: list[Job]) -> None:
        whole = [j for j in touched if j.script and all(Path(f).exists() for f in j.outputs)]
        for job in whole:
            made_from.write_record(
                job.log, made_from.record_of(job.params, job.inputs, job.outputs)
            )
        if whole:
            self.log.warning(
                f"Warning: the results of {len(whole)} jobs now count as up to date, but were not "
                "made again. They ignore any change to the data or the settings."
            )

    def _set_aside_stale_documents(self, current: set[tuple[Path, str | None]]) -> None:
        if (self.run.results / DOCUMENTS["overview"]).is_dir():
            with suppress(GrilseError):  # Another run is making the overview.
                self._lock({self.run.results})
        for results in sorted(self._locked):
            unsure = [script for script in DOCUMENTS if (results, script) not in current]
            for message in set_aside_stale_documents(results, unsure):
                self.log.warning(f"Warning: {message}")

    def _say_where_the_documents_are(self, jobs: list[Job]) -> None:
        """Of many rivers, it names the overview, which links to their pages."""
        made = {job.script: job for job in jobs}
        for script in ["overview"] if self.run.has_many else ["render_advice", "render"]:
            if script in made:
                (page,) = (file for file in made[script].outputs if file.endswith(".html"))
                self.log.info(
                    f"The {_TITLES[script]} is {page}, with a .pdf and a .docx beside it."
                )

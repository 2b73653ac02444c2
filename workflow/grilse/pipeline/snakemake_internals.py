"""Every use of Snakemake's private interface, so that a new version has one place to break.

tests/pipeline/test_snakemake_internals.py has a test for each use.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from grilse.errors import GrilseError
from grilse.pipeline.paths import WORKFLOW

_RULES = (WORKFLOW.parent / "rules").resolve()
_OF_ONE_RIVER = "river_"  # A group of jobs whose name begins so never spans two rivers.


@dataclass(frozen=True)
class Job:
    """A job of one of grilse's rules, under whatever name a module gave that rule."""

    _job: Any

    @property
    def rule(self) -> str:
        return self._job.rule.name

    @property
    def script(self) -> str | None:
        return self._job.rule.script and Path(self._job.rule.script).stem

    @property
    def log(self) -> str:
        return str(self._job.log[0])

    @property
    def results(self) -> Path:
        return Path(self.log).parents[1]

    @property
    def params(self) -> dict[str, Any]:
        return dict(self._job.params.items())

    @property
    def inputs(self) -> list[str]:
        return list(map(str, self._job.input))

    @property
    def ancient_inputs(self) -> list[str]:
        return [str(file) for file in self._job.input if file.is_ancient]

    @property
    def outputs(self) -> list[str]:
        return list(map(str, self._job.output))


@dataclass(frozen=True)
class Outcome:
    """What became of the jobs of grilse's rules."""

    needed_no_run: list[Job]
    finished: list[Job]
    unfinished: list[Job]
    failed: list[list[Job]]  # The jobs of a group fail together.
    only_touched: bool
    jobs_may_be_queued: bool


class Steps(Protocol):
    """What is done around a real run. A dry run has none of it."""

    def before_planning(self, targets: list[str]) -> None: ...
    def before_first_job(self, jobs: list[Job], cores: int | None) -> None: ...
    def after_last_job(self, outcome: Outcome) -> None: ...
    def in_any_case(self) -> None: ...


def jobs_of_this_process() -> list[tuple[str, str | None]]:
    """Each one's rule and river. Snakemake parses `--target-jobs` only after the Snakefile."""
    jobs = []
    for entry in sys.argv[sys.argv.index("--target-jobs") + 1 :]:
        if entry.startswith("-"):
            break
        rule, _, wildcards = entry.partition(":")
        pairs = (pair.partition("=") for pair in wildcards.split(","))
        jobs.append((rule, next((value for name, _, value in pairs if name == "river"), None)))
    return jobs


def _set_off_by(depending: Any, first: Any) -> Iterator[Any]:
    """The jobs that will run because this one does."""
    seen, waiting = {first}, [first]
    while waiting:
        yield (job := waiting.pop())
        for later, files in depending[job].items():
            if later not in seen and not all(f.is_ancient and Path(f).exists() for f in files):
                seen.add(later)
                waiting.append(later)


class Snakemake:
    """The `workflow` of a Snakefile. `refusal` is the error that Snakemake shows plainly."""

    def __init__(self, workflow: Any, refusal: type[Exception]) -> None:
        self._workflow, self._refusal = workflow, refusal
        self._own_names: dict[str, str] = {}

    @property
    def is_job(self) -> bool:
        """Whether a run started this process to do some of its jobs, as on a cluster."""
        return not self._workflow.is_main_process

    @property
    def config_files(self) -> list[Path]:
        return list(map(Path, self._workflow.configfiles))

    @property
    def config_on_command_line(self) -> dict[str, Any]:
        return self._workflow.config_settings.config

    @property
    def targets(self) -> list[str]:
        """The files and rules that the command names, each rule by its name in grilse."""
        named = self._workflow.dag_settings.targets if self._workflow.dag_settings else ()
        return sorted(self._own_names.get(str(target), str(target)) for target in named)

    def edges_behind(self, files: Iterable[str], user: str) -> list[tuple[str, str]]:
        """Pairs of rules, the first of which feeds the second. `user` takes these files."""
        edges, seen, waiting = set(), set(), [(file, user) for file in files]
        while waiting:
            file, user = waiting.pop()
            if maker := next((r for r in self._workflow.rules if r.is_producer(file)), None):
                name = self._own_names.get(maker.name, maker.name)
                edges.add((name, user))
                if file not in seen:
                    seen.add(file)
                    inputs = maker.expand_input(maker.get_wildcards(file))[0]
                    waiting += [(str(each), name) for each in inputs]
        return sorted(edge for edge in edges if edge[0] != edge[1])

    def adopt(self, rules: Any, results: Path) -> bool:
        """Note what a module calls the rules. False if these results' rules were read before.

        Snakemake reads a module's Snakefile again for each `use rule`.
        """
        known = vars(self._workflow).setdefault("grilse_rules", {})
        is_new = results not in known
        self._results, self._own_names = results, known.setdefault(results, {})
        self._own_names |= {proxy.rule.name: name for name, proxy in rules._rules.items()}
        return is_new

    def _is_own(self, job: Any) -> bool:
        return (
            bool(job.log)
            and _is_rules_folder(str(job.rule.basedir))
            and Path(job.log[0]).is_relative_to(self._results)
        )

    def _own(self, jobs: Iterable[Any]) -> list[Job]:
        return [Job(job) for job in jobs if self._is_own(job)]

    def _around(self, method: str, instead: Callable[[Callable[[], Any]], Any]) -> None:
        """`instead` is given the call that it replaces."""
        original = getattr(self._workflow, method)

        def replacement(*arguments: Any, **named: Any) -> Any:
            try:
                return instead(lambda: original(*arguments, **named))
            except GrilseError as error:
                raise self._refusal(str(error)) from None

        setattr(self._workflow, method, replacement)

    def rerun_unless(self, is_current: Callable[[Job], bool]) -> None:
        """Let `is_current` answer for Snakemake's own record, which a copy of the results lacks."""

        def after_preparing(prepare: Callable[[], None]) -> None:
            prepare()
            self._replace_record(cache(lambda job: is_current(Job(job))))
            self._examine_jobs_behind_ancient_inputs()

        self._around("_prepare_dag", after_preparing)

    def _replace_record(self, is_current: Callable[[Any], bool]) -> None:
        record, dag = self._workflow.persistence, self._workflow.dag
        has_metadata, params_changed = record.has_metadata, record.params_changed
        input_changed, incomplete = record.input_changed, record.incomplete

        def is_done(job: Any) -> bool:
            return self._is_own(job) and is_current(job)

        def params_or_inputs_changed(job: Any, file: Any = None) -> Any:
            if not self._is_own(job):
                return params_changed(job, file)
            if is_current(job):
                return False
            missing = [output for output in job.output if not Path(output).exists()]
            dag.reason(job).missing_output.update(missing)
            return False if missing else "its record in made_from/ differs, or is missing"

        async def still_incomplete(job: Any) -> list[Any]:
            """A job that outlived its run is complete, though Snakemake never saw it end."""
            files = await incomplete(job)
            return [] if files and is_done(job) else files

        record.has_metadata = lambda job: self._is_own(job) or has_metadata(job)
        record.params_changed, record.incomplete = params_or_inputs_changed, still_incomplete
        record.input_changed = lambda job, file=None: (
            () if is_done(job) else input_changed(job, file)
        )

    def _examine_jobs_behind_ancient_inputs(self) -> None:
        """Snakemake passes over all jobs behind one that will run, even if that sets none off."""
        dag = self._workflow.dag
        update = dag.update_needrun

        async def update_needrun(*arguments: Any, **named: Any) -> None:
            dag.bfs = _set_off_by
            try:
                await update(*arguments, **named)
            finally:
                vars(dag).pop("bfs", None)

        dag.update_needrun = update_needrun

    def supervise(self, steps: Steps, has_many: bool, warn: Callable[[str], None]) -> None:
        """Snakemake keeps only one `onstart` or `onerror`, and none of a module's."""
        workflow, is_executing = self._workflow, False

        def prepare(call: Callable[[], None]) -> None:
            if is_executing:
                self._settle_settings(has_many, warn)
                if not workflow.dryrun:
                    steps.before_planning(self.targets)
            call()

        def build(call: Callable[[], None]) -> None:
            call()
            if is_executing and not workflow.dryrun and len(workflow.dag):
                cores = workflow.cores if workflow.local_exec else None
                steps.before_first_job(self._own(workflow.dag.needrun_jobs()), cores)

        def execute(call: Callable[[], Any]) -> Any:
            nonlocal is_executing
            is_executing = True
            try:
                return call()
            finally:
                try:
                    if workflow.scheduler and not workflow.dryrun:
                        steps.after_last_job(self._outcome())
                finally:
                    steps.in_any_case()

        self._around("_prepare_dag", prepare)
        self._around("_build_dag", build)
        self._around("execute", execute)

    def _settle_settings(self, has_many: bool, warn: Callable[[str], None]) -> None:
        workflow = self._workflow
        # No run nears the default of 100 jobs a second, which leaves a timer ticking for each job.
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        if limit and limit.max_jobs >= 100 * limit.timespan:
            workflow.scheduling_settings.max_jobs_per_timespan = None
        if workflow.deployment_settings.deployment_method:
            warn(
                "grilse's rules name no environment of their own. They run in the one that "
                "Snakemake was started from, which envs/grilse.yaml can make."
            )
        if has_many:
            workflow.execution_settings.keep_going = True  # One river's failure stops no other.
            self._keep_groups_within_rivers()

    def _keep_groups_within_rivers(self) -> None:
        """A profile cannot say `{river}` itself, because a river alone has no such wildcard."""
        groups = self._workflow.group_settings

        def of_one_river(group: str) -> str:
            is_plain = group.startswith(_OF_ONE_RIVER) and "{" not in group
            return f"{group}_{{river}}" if is_plain else group

        groups.overwrite_groups = {r: of_one_river(g) for r, g in groups.overwrite_groups.items()}
        groups.group_components = {of_one_river(g): n for g, n in groups.group_components.items()}

    def _outcome(self) -> Outcome:
        workflow, dag = self._workflow, self._workflow.dag
        failed = (list(job) if job.is_group() else [job] for job in workflow.scheduler.failed)
        return Outcome(
            needed_no_run=self._own(job for job in dag.jobs if not dag.needrun(job)),
            finished=self._own(dag.finished_jobs),
            unfinished=self._own(dag.needrun_jobs(exclude_finished=True)),
            failed=[own for group in failed if (own := self._own(group))],
            only_touched=workflow.touch,
            jobs_may_be_queued=workflow.remote_execution_settings.immediate_submit,
        )


@cache
def _is_rules_folder(folder: str) -> bool:
    return Path(folder).resolve() == _RULES

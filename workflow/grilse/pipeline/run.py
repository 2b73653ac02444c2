"""The rivers of a run, each with its plan: one alone, or those of a `rivers` table."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from grilse.config.loading import checked_config
from grilse.config.top_level import PUBLIC_SCORFF, Config
from grilse.errors import GrilseError
from grilse.pipeline.plan import Plan
from grilse.pipeline.previous import rivers_gone
from grilse.tables.schemas import RIVERS
from grilse.tables.vocabulary import plain


def _may_list_rivers(config: Config) -> bool:
    """A quick look, which spares most single rivers the import of the readers."""
    raw = Path(config.raw).expanduser()
    files = list(raw.iterdir()) if config.raw != PUBLIC_SCORFF and raw.is_dir() else []
    return RIVERS in config.reading.files or any(
        plain(file.stem) == RIVERS or file.suffix.lower().startswith((".xls", ".ods"))
        for file in files
    )


@dataclass(frozen=True)
class Run:
    config: Config
    plans: dict[str | None, Plan]  # By the river's folder. A river that runs alone has none.
    rivers: list[dict[str, Any]] = field(default_factory=list)  # The list, with those refused
    warnings: list[str] = field(default_factory=list)  # Of the list as a whole
    left_over: list[str] = field(default_factory=list)  # Messages on results that are not used
    gone: list[str] = field(default_factory=list)  # Rivers that only `previous` has
    targets: list[str] | None = None  # In a cluster's job, those that its run was asked for

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Run":
        config, region = checked_config(given), None
        if _may_list_rivers(config):
            from grilse.inputs.region import Region

            region = Region.of(given, config, Path(config.raw).expanduser())
        if region and not region.single:
            from grilse.pipeline.region_plans import left_over, region_plans

            gone = rivers_gone(config, (entry.name for entry in region.listing.entries))
            plans, rivers, warnings = region_plans(region)
            return cls(config, plans, rivers, warnings, left_over(region, rivers), gone)
        if config.rivers:
            raise GrilseError(
                "rivers: it picks from a `rivers` table, "
                + ("and so does `river`. Keep one." if region else f"which {config.raw} lacks.")
            )
        if region and region.single:
            (member,), among = region.members, Path("results", config.name, RIVERS)
            if among.is_dir() and member.config:  # The tables above it are the region's.
                plan = Plan.of(member.config, member.listed, among / member.folder)
                return cls(config, {None: plan})
            return cls(config, {None: Plan.of(region.single, member.listed)})
        return cls(config, {None: Plan.of(config)})

    @property
    def has_many(self) -> bool:
        return None not in self.plans

    def asks_for_more_than_advice(self, targets: Collection[str]) -> bool:
        """The advice needs only one fit of each river, which is the assessment."""
        names = {Path(target).parent.name or target for target in targets} or {"all"}
        if not self.has_many:
            return not names <= {"advice", "hindcast", "prepare"}
        is_one_report = any(Path(target).parent.name == "report" for target in targets)
        return is_one_report or bool(names & {"reports", "scenarios", "validate"})

    @property
    def results(self) -> Path:
        return Path("results", self.config.name)

    @property
    def river_results(self) -> str:
        """The folder of a river's results, as a pattern of Snakemake's."""
        if self.has_many:
            return f"{self.results}/{RIVERS}/{{river}}"
        return str(self.plans[None].results)

    def results_of_targets(self, targets: Collection[str]) -> set[Path]:
        """Those of every river, unless the command names only files of some."""
        every = {plan.results for plan in self.plans.values()}
        named = [every.intersection(Path(target).parents) for target in targets]
        return set().union(*named) if named and all(named) else every

    @property
    def refused(self) -> list[str]:
        return [river["river"] for river in self.rivers if river["refusal"]]

"""What a run will do for one river, given its config and the tables that it has."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from grilse.config.fits import ASSESSMENT, THRESHOLD, WITH_SIZES, WITHOUT_GROWTH
from grilse.config.layers import Listed
from grilse.config.top_level import PUBLIC_SCORFF, Config
from grilse.errors import GrilseError
from grilse.inputs import scorff_files
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.variants import BUILT_IN, variant_file, variant_named
from grilse.pipeline.previous import earlier_results
from grilse.pipeline.survey import Survey, kept_survey, new_survey
from grilse.pipeline.variant_files import files_of_variant
from grilse.tables.checksums import sha256_if_present
from grilse.tables.schemas import TRUTH


def raw_folder(config: Config, results: Path) -> Path:
    if config.raw == PUBLIC_SCORFF:
        return results / "imported"
    raw = Path(config.raw).expanduser()
    if raw.resolve().is_relative_to(results.resolve()):
        raise GrilseError(f"{raw} is inside {results}, which a run overwrites. Move it to raw/.")
    return raw


def with_true_limit(config: Config) -> Config:
    """A simulated river brings a conservation limit, for a config that has none."""
    truth = Path(config.raw).expanduser() / TRUTH
    if config.conservation_limit or not truth.is_file():
        return config
    limit = json.loads(truth.read_text(encoding="utf-8")).get("conservation_limit")
    return config.model_copy(update={"conservation_limit": limit and float(limit)})


def known_survey(config: Config, results: Path, listed: Listed | None) -> Survey | None:
    """The survey, if it can be had without reading the tables."""
    raw = raw_folder(config, results)
    if config.raw == PUBLIC_SCORFF:
        files = [str(raw / f"{table}.csv") for table in scorff_files.TABLES]
        return Survey(files, list(scorff_files.TABLES), scorff_files.ANALYSES)
    return kept_survey(raw, config, results, listed)


@dataclass(frozen=True)
class Plan:
    config: Config
    results: Path
    survey: Survey
    listed: Listed | None = None  # If it shares tables with the other rivers of a list
    previous: Path | None = None  # Its earlier results, if it is to be compared with any

    @classmethod
    def of(
        cls, config: Config, listed: Listed | None = None, results: Path | None = None
    ) -> "Plan":
        """For a river that is run alone."""
        config, results = with_true_limit(config), results or Path("results", config.name)
        survey = known_survey(config, results, listed)
        survey = survey or new_survey(raw_folder(config, results), config, results, listed)
        previous = earlier_results(config, results, config.river or config.name, is_its_own=True)
        return cls(config, results, survey, listed, previous)

    @property
    def in_list(self) -> str:
        """As a job's parameter."""
        return self.listed.model_dump_json() if self.listed else ""

    @cached_property
    def raw(self) -> Path:
        return raw_folder(self.config, self.results)

    @cached_property
    def is_simulated(self) -> bool:
        return (self.raw / TRUTH).is_file()

    @cached_property
    def truth(self) -> Path | None:
        """The true values of a simulated river. Those of a simulated region are not one river's."""
        file = self.raw / TRUTH
        return file if self.is_simulated and "runs" in json.loads(file.read_bytes()) else None

    @property
    def raw_files(self) -> list[str]:
        """Those whose age counts. A shared table is also newer after another river's change."""
        return [] if self.listed else self.survey.files

    def __post_init__(self) -> None:
        if not self.fits:
            raise GrilseError(
                f"fits.{ASSESSMENT}: the tables of {self.raw} allow no other fit. Keep it."
            )
        for name, fit in self.config.active_fits.items():
            if any(named for _, named in fit.covariates) and "covariates" not in self.survey.tables:
                raise GrilseError(
                    f"fits.{name}.covariates: {self.raw} has no covariates table. Add one, with "
                    "`smolt_year` and a column for each (docs/your-river.md)."
                )

    def runs(self, analysis: str) -> bool:
        return analysis in self.survey.analyses

    def _allows(self, variant: Variant) -> bool:
        needs = {
            "growth": variant.uses_growth and not variant.threshold,
            "smolt_age": variant.by_smolt_age,
        }
        return all(self.runs(analysis) for analysis, needed in needs.items() if needed)

    @cached_property
    def fits(self) -> list[str]:
        """The life-cycle fits that the tables allow. A sensitivity run goes with its fit."""
        active = self.config.active_fits
        allowed = [name for name, fit in active.items() if self._allows(variant_named(fit.variant))]
        if not self.runs("life_cycle"):  # Such a river is only assessed.
            allowed = [n for n in allowed if ASSESSMENT in (n, active[n].sensitivity_of)]
        return [name for name in allowed if active[name].sensitivity_of in (None, *allowed)]

    @property
    def main_fits(self) -> list[str]:
        """Those of the thesis's years that are no sensitivity run."""
        active = self.config.active_fits
        return [n for n in self.fits if not (active[n].sensitivity_of or active[n].all_years)]

    def sensitivity_runs(self, of: str) -> list[str]:
        return [name for name in self.fits if self.config.active_fits[name].sensitivity_of == of]

    def series_table(self, fit: str) -> str:
        settings = self.config.fit_settings(fit)
        return settings.series_table(variant_named(settings.variant))

    @property
    def projected_fits(self) -> list[str]:
        scenarios = self.config.scenarios
        wanted = [scenarios.fit, *scenarios.compare] if scenarios.fit in self.fits else []
        return [name for name in dict.fromkeys(wanted) if name in self.fits]

    def needs_sizes(self, fit: str) -> bool:
        variant = self.config.active_fits[fit].variant
        return variant in (THRESHOLD, WITH_SIZES) and self.runs("reaction_norm")

    def needs_baseline(self, fit: str) -> bool:
        return bool(variant_named(self.config.active_fits[fit].variant).uses_parents)

    def variant_code(self, fit: str) -> list[Path]:
        """The threshold model has other forms, for rivers with sizes and those without growth."""
        variant = self.config.active_fits[fit].variant
        if variant in (THRESHOLD, WITH_SIZES):
            return [variant_file(form) for form in (THRESHOLD, WITH_SIZES, WITHOUT_GROWTH)]
        users_files = [Path(file) for file in self.own_variant(fit) if file.endswith(".py")]
        return users_files or [variant_file(variant)]

    def own_variant(self, fit: str) -> list[str]:
        """The user's files behind a fit's variant."""
        variant = self.config.active_fits[fit].variant
        if variant in BUILT_IN:
            return []
        return [str(file) for file in files_of_variant(variant_file(variant))]

    def is_unchanged(self, file: str) -> bool:
        """Whether this checked table is on disk with the content that `check` would give it."""
        digest = sha256_if_present(self.results / "checked" / file)
        return digest is not None and digest == self.survey.digests.get(file)

    def settings(self, *keys: str, **parts: Any) -> str:
        """These keys of the config, as JSON: a job is rerun when they change, and only then."""
        wanted: dict[str, Any] = {**dict.fromkeys(keys, True), **parts}
        return self.config.model_dump_json(include=wanted or None)

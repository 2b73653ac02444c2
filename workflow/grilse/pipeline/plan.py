"""What a run will do, given its config and the tables that the river has."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.config.loading import checked_config
from grilse.config.model import PUBLIC_SCORFF, Config
from grilse.errors import GrilseError
from grilse.inputs import scorff_files
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.variants import BUILT_IN, variant_file, variant_named
from grilse.pipeline.survey import Survey, digest_of_all, survey
from grilse.pipeline.variant_files import files_of_variant
from grilse.tables.schemas import TRUTH


@dataclass(frozen=True)
class Plan:
    config: Config
    results: str
    raw: Path
    survey: Survey
    truth: Path | None

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Plan":
        config = checked_config(given)
        results = f"results/{config.name}"
        if config.raw == PUBLIC_SCORFF:
            raw = Path(results, "imported")
            tables = list(scorff_files.TABLES)
            files = [str(raw / f"{table}.csv") for table in tables]
            return cls(config, results, raw, Survey(files, tables, scorff_files.ANALYSES, {}), None)
        raw = Path(config.raw).expanduser()
        if raw.resolve().is_relative_to(Path(results).resolve()):
            raise GrilseError(
                f"{raw} is inside {results}, which a run overwrites. Move it to raw/."
            )
        truth = raw / TRUTH if (raw / TRUTH).is_file() else None
        if truth and not config.conservation_limit:
            limit = json.loads(truth.read_text(encoding="utf-8"))["conservation_limit"]
            config = config.model_copy(update={"conservation_limit": limit})
        return cls(config, results, raw, survey(raw, config), truth)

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

    @property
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

    def needs_baseline(self, fit: str) -> bool:
        return bool(variant_named(self.config.active_fits[fit].variant).uses_parents)

    def variant_code(self, fit: str) -> list[Path]:
        """The threshold model has a second form, for rivers without growth."""
        variant = self.config.active_fits[fit].variant
        if variant == THRESHOLD:
            return [variant_file(variant), variant_file(f"{variant}_no_growth")]
        own = [Path(file) for file in self.own_variant(fit) if file.endswith(".py")]
        return own or [variant_file(variant)]

    def own_variant(self, fit: str) -> list[str]:
        """The user's files behind a fit's variant."""
        variant = self.config.active_fits[fit].variant
        if variant in BUILT_IN:
            return []
        return [str(file) for file in files_of_variant(variant_file(variant))]

    @property
    def content(self) -> str:
        """It changes with anything that the raw files are read as."""
        return digest_of_all(self.survey.digests)

    def is_unchanged(self, file: str) -> bool:
        """Whether this checked table is on disk with the content that `check` would give it."""
        path = Path(self.results, "checked", file)
        digest = hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""
        return digest == self.survey.digests.get(file)

    def settings(self, *keys: str, **parts: Any) -> str:
        """These keys of the config, as JSON: a job is rerun when they change, and only then."""
        wanted: dict[str, Any] = {**dict.fromkeys(keys, True), **parts}
        return self.config.model_dump_json(include=wanted or None)

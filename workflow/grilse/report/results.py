"""One river's results, as the report's templates see them."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from grilse.assessment.stock_advice import StockAdvice
from grilse.biology import USUAL_ADULTS, size_names
from grilse.comparison.changes import Comparison
from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.config.top_level import PUBLIC_SCORFF, Config
from grilse.harvest.harvest_result import HarvestResult
from grilse.inheritance.verdict_table import rose_or_fell
from grilse.inputs.life_history import LifeHistory
from grilse.report import wording
from grilse.tables.files import Tables, hashes, read_json, read_tables, rows_of
from grilse.tables.labels import label, liability_label, size_label
from grilse.validation.mohns_rho import Retrospective


def _slow_check(files: list[str]) -> tuple[dict[str, Any], Tables]:
    """The record of what it was made from, and its tables."""
    (record,) = (file for file in files if file.endswith("record.json"))
    return read_json(record), read_tables(file for file in files if file.endswith(".csv"))


@dataclass(frozen=True)
class Results:
    config: Config
    folder: Path
    tables: Tables
    checked: dict[str, Any]
    simulated: bool
    validation: dict[str, Any] | None = None  # Its record, if it was made from these very fits
    stale_validation: bool = False
    hindcast: Literal["current", "stale"] | None = None
    advice: StockAdvice | None = None
    harvest: HarvestResult | None = None
    comparison: Comparison | None = None
    retrospective: Retrospective | None = None

    @classmethod
    def read(
        cls, config: Config, paths: Sequence[str], summary: Path, simulated: bool
    ) -> "Results":
        stored = {Path(path).stem: read_json(path) for path in paths if path.endswith(".json")}
        advice, harvest = stored.get("stock_advice"), stored.get("harvest_rules")
        return cls(
            config,
            summary.parents[1],
            read_tables(paths),
            read_json(summary),
            simulated,
            advice=StockAdvice.model_validate(advice) if advice else None,
            harvest=HarvestResult.model_validate(harvest) if harvest else None,
            comparison=Comparison.model_validate(c) if (c := stored.get("comparison")) else None,
        )

    def with_validation(self, files: list[str], fits: list[str], method: dict) -> "Results":
        record, tables = _slow_check(files)
        if (record["fits"], record.get("method")) != (hashes(fits), method):
            return replace(self, stale_validation=True)
        return replace(self, tables=self.tables | tables, validation=record)

    def with_hindcasts(self, files: list[str], inputs: list[str], method: dict) -> "Results":
        record, tables = _slow_check(files)
        if record != {"hashes": hashes(inputs), "method": method}:
            return replace(self, hindcast="stale")
        (check,) = (read_json(file) for file in files if file.endswith("retrospective.json"))
        checked = replace(self, retrospective=Retrospective.model_validate(check))
        return replace(checked, tables=self.tables | tables, hindcast="current")

    @property
    def river(self) -> str:
        return self.config.river or self.config.name

    @property
    def history(self) -> LifeHistory:
        return LifeHistory.read(self.checked["life_history"])

    @property
    def all_years(self) -> LifeHistory:
        return LifeHistory.read(self.checked["all_years"])

    @property
    def widest_series(self) -> str:
        """The name of the table of the data that has the most years."""
        return next(
            name for name in ("series_all_years", "series_all_data", "series") if self.has(name)
        )

    @property
    def size_names(self) -> dict[str, str]:
        """Empty unless the stages are size classes."""
        span = LifeHistory.read(self.checked.get("all_years", self.checked["life_history"]))
        return size_names(span.adults) if span.size_classes else {}

    def named(self, text: str) -> str:
        """grilse's own words, with the stages called as this river calls them."""
        names = self.size_names and {"3SW": "large"} | self.size_names
        return re.sub(r"\b[123]SW\b", lambda stage: names.get(stage[0], stage[0]), text)

    @property
    def follows_maturation(self) -> bool:
        return self.has("fits", fit="baseline")

    @property
    def inheritance(self) -> dict[str, Any]:
        return self.row("verdicts", question="inheritance")

    @property
    def no_verdict(self) -> str | None:
        """Why these data cannot speak of inheritance, if they cannot."""
        return wording.UNANSWERABLE.get(self.inheritance["basis"])

    @property
    def borrowed_fecundity(self) -> str | None:
        """What the fecundities are, if they were not measured year by year."""
        if self.has("series", stage=list(USUAL_ADULTS), eggs_assumed=True):
            return "assumed fecundities"
        curve = self.row("fecundity_curves", used=True, records=0)
        if curve:
            return f"a published fecundity curve for {curve['region']}"
        is_measured = self.has("fecundity_curves", used=True)
        is_constant = self.has_fixed_fecundity and not is_measured
        return "one assumed fecundity for each sea age" if is_constant else None

    @property
    def has_fixed_fecundity(self) -> bool:
        """Whether eggs per female are the same in every year."""
        eggs = self.rows("series", stage=list(USUAL_ADULTS)).groupby("stage")["eggs_per_female"]
        return bool(eggs.nunique().max() == 1)

    @property
    def knows_catches(self) -> bool:
        return not self.has("series", stage=list(USUAL_ADULTS), catch_assumed=True)

    def resting(self, opening: str) -> str:
        """A sentence on what a claim about selection takes from elsewhere, if it takes anything."""
        older = self.has("series", stage="3SW", eggs_assumed=True)
        eggs = self.borrowed_fecundity or ("an assumed fecundity of 3SW fish" if older else "")
        assumed = {
            eggs: bool(eggs),
            "an assumed sex ratio": self.has("series", sexing_assumed=True),
            "an assumed exploitation rate": not self.knows_catches,
        }
        assumptions = [words for words, applies in assumed.items() if applies]
        return f"{opening} on {wording.listed(assumptions)}." if assumptions else ""

    @property
    def options(self) -> pd.DataFrame:
        """The estimates of covariates' slopes and of persistence, in the fits that have any."""
        rows = self.rows("parameters", fit=list(self.rows("fits", all_years=False)["fit"]))
        return rows[rows["parameter"].str.contains("^(?:maturation|survival)_slope_|_persistence$")]

    @property
    def main_fit(self) -> str:
        """The fit behind most of the report."""
        return next(fit for fit in (THRESHOLD, ASSESSMENT, "baseline") if self.has("fits", fit=fit))

    def with_labels(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows of the main fit's parameters, each with what a reader sees for it."""
        if self.size_names:
            return rows.assign(label=rows["parameter"].map(size_label).map(self.named))
        words = liability_label if self.main_fit == THRESHOLD else label
        return rows.assign(label=rows["parameter"].map(words))

    @property
    def priors(self) -> pd.DataFrame:
        return self.with_labels(self.rows("priors", fit=self.main_fit))

    @property
    def thesis_priors(self) -> pd.DataFrame:
        """Each parameter's, from the first of the thesis's fits that has it."""
        fits = list(self.rows("fits", all_years=False)["fit"])
        return self.rows("priors", fit=fits).drop_duplicates("parameter")

    @property
    def has_catches(self) -> bool:
        return bool(self.rows("series")["catch"].notna().any())

    @property
    def is_scorff(self) -> bool:
        return self.config.raw == PUBLIC_SCORFF

    @property
    def versions(self) -> dict[str, str]:
        return json.loads(self.row("sampling")["versions"])

    def rows(self, table: str, **equal: Any) -> pd.DataFrame:
        return rows_of(self.tables, table, **equal)

    def has(self, table: str, **equal: Any) -> bool:
        return len(self.rows(table, **equal)) > 0

    def row(self, table: str, **equal: Any) -> dict[str, Any]:
        """The first such row, or an empty one."""
        return next(iter(self.rows(table, **equal).head(1).to_dict("records")), {})

    def trends(self, table: str) -> pd.DataFrame:
        rows = self.rows(table)
        return rows.assign(verdict=rose_or_fell(rows)).replace({"verdict": {"open": "cannot tell"}})

    def parameter(self, fit: str, name: str) -> dict[str, Any]:
        return self.row("parameters", fit=fit, parameter=name)

    def figure_file(self, name: str) -> Path:
        return self.folder / "figures" / f"{name}.png"

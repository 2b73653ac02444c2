"""A folder's whole check under a config, and its account for a person to read."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from grilse.biology import STAGES, size_names
from grilse.config.layers import Listed
from grilse.config.top_level import Config
from grilse.inputs import evidence
from grilse.inputs.against_config import against_config
from grilse.inputs.analyses import ANALYSES, supported
from grilse.inputs.check import Checked, check_folder, coverage
from grilse.inputs.genotypes import genotyped
from grilse.inputs.life_history import LifeHistory
from grilse.inputs.river_kind import RiverKind
from grilse.inputs.totals import first_and_last
from grilse.reading.opening import SharedFolders
from grilse.reading.problems import Findings, spans


@dataclass(frozen=True)
class Account:
    checked: Checked
    analyses: list[str]
    of_config: Findings

    @classmethod
    def of(
        cls,
        folder: Path,
        config: Config,
        is_whole: bool = True,
        listed: Listed | None = None,
        shared: SharedFolders | None = None,
    ) -> "Account":
        """Unless the config `is_whole`, it has only the keys on which the tables depend."""
        checked = check_folder(
            folder,
            config.reading,
            config.window,
            config.fallback,
            config.river,
            config.size_classes,
            listed,
            shared,
        )
        analyses = supported(checked, config)
        return cls(checked, analyses, against_config(checked, config, is_whole, analyses))

    @property
    def errors(self) -> list[str]:
        return self.checked.findings.errors + self.of_config.errors

    @property
    def warnings(self) -> list[str]:
        return self.checked.findings.warnings + self.of_config.warnings

    @property
    def findings(self) -> list[str]:
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return warnings + [f"Problem: {error}" for error in self.errors]

    @cached_property
    def coverage(self) -> pd.DataFrame:
        return coverage(self.checked.tables)

    def _tables(self) -> list[str]:
        checked = self.checked
        lines = ["Tables (simulated)" if checked.simulated else "Tables"]
        years = dict(list(self.coverage.groupby(["table", "stage"])["year"]))
        notes = checked.findings.notes_by_file()
        for name, table in checked.tables.items():
            labels = checked.labels.get(name, [])
            origin = " and ".join(labels) or "counted from fish"
            named = len(labels) == 1 and Path(origin).stem.casefold() == name
            rows = "rows" if named else f"rows of {name}"
            lines.append(f"  {origin}: {len(table):,} {rows}")
            for label in dict.fromkeys([*labels, origin]):
                of = "" if label == origin else f"{label}: "
                lines += [f"    {of}{note}" for note in notes.pop(label, [])]
            totals = first_and_last(name, table)
            for stage in (stage for stage in STAGES if (name, stage) in years):
                lines.append(f"    {stage:<5} {spans(years[name, stage])}")
                lines += [f"          {totals[stage]}"] if stage in totals else []
        return lines + [
            f"  {label}: {note}" for label, of_table in notes.items() for note in of_table
        ]

    @property
    def totals(self) -> list[str]:
        return [
            f"{name}, {stage}: {said}"
            for name, table in self.checked.tables.items()
            for stage, said in first_and_last(name, table).items()
        ]

    def _life_history(self) -> list[str]:
        if not ((history := self.checked.history) and (assessed := self.checked.all_years)):
            return []
        mix = ", ".join(f"{age} ({share:.0%})" for age, share in history.usual_ages.items())
        lines = []
        if self.checked.counts_sea_ages:
            lines.append(f"Smolt years to fit: {history.first}–{history.last}")
        lines += [
            f"Smolt years to assess: {assessed.first}–{assessed.last}",
            f"Smolt ages (a guess): {mix}"
            if history.ages_from == "guess"
            else f"Smolt ages: {mix}",
            f"Adults: {', '.join(history.adults)}",
            *self._catches(assessed),
        ]
        if not history.counts_smolts:
            lines.append("No smolt counts: survival in the river and at sea cannot be separated.")
        return lines

    def _catches(self, history: LifeHistory) -> list[str]:
        tables, lines = self.checked.tables, []
        if history.size_classes:
            names = size_names(history.adults)
            lines.append(f"Size classes: {', '.join(f'{s} is {n}' for s, n in names.items())}")
        if history.kind is RiverKind.FROM_CATCHES:
            lines.append("The catches are evidence of the runs.")
            if closed := evidence.closed_years(tables):
                lines.append(f"Taken as closed, since nothing was caught: {spans(closed)}")
            if not evidence.counts_with_catches(tables):
                lines.append(
                    "No count shows the share caught: a fished run's size is an assumption."
                )
        return lines

    def _analyses(self, in_detail: bool) -> list[str]:
        runs = "wait on the problems below" if self.errors else "will run"
        line = f"Analyses: {len(self.analyses)} of {len(ANALYSES)} {runs}."
        if self.checked.history and not self.checked.counts_sea_ages:
            others = f"{len(self.analyses)} of the {len(ANALYSES)} others"
            line = f"Analyses: the assessment and {others} {runs}."
        if not in_detail:
            return [f"{line} `grilse check --details` lists them, and what the others need."]
        return [line] + [
            f"  {title}" + ("" if name in self.analyses else f": left out (needs {needs})")
            for name, (title, needs) in ANALYSES.items()
        ]

    def __str__(self) -> str:
        return self.text(in_detail=False)

    def text(self, in_detail: bool) -> str:
        """It ends with what matters most."""
        lines, count = self._tables() + self._life_history(), len(self.errors)
        if fish := genotyped(self.checked.tables)["count"].sum():
            lines.append(f"Genotyped fish: {fish:,.0f}")
        lines += self._analyses(in_detail)
        lines += self.findings
        if count:
            lines.append(f"{count} {'problem' if count == 1 else 'problems'} to put right.")
        elif self.warnings:
            warnings = "warning" if len(self.warnings) == 1 else "warnings"
            lines.append(f"No problems. Read the {warnings} above.")
        else:
            lines.append("No problems.")
        return "\n".join(lines)

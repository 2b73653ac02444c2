"""Reading a whole folder: what it holds, what is wrong with it, and which years can be fitted."""

import difflib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from grilse.biology import STAGES, USUAL_ADULTS, smolt_year
from grilse.config.fits import Fallback
from grilse.config.model import Config
from grilse.config.stages import Reading, Window
from grilse.files import Tables
from grilse.inputs import analyses
from grilse.inputs.folder import SUFFIXES, TRUTH, files_in, find_tables, table_of
from grilse.inputs.genotypes import genotyped, unused_genotypes
from grilse.inputs.life_history import (
    GUESSED_AGES,
    MIN_ESTIMATES,
    LifeHistory,
    history_of_all_years,
    life_history,
)
from grilse.inputs.plausibility import check_plausibility
from grilse.inputs.pooling import pooled, with_3sw_as_2sw
from grilse.inputs.problems import FileFindings, Findings
from grilse.inputs.reader import read_input
from grilse.inputs.schemas import SCHEMAS
from grilse.inputs.vocabulary import covariate_name

MIN_YEARS = 6


@dataclass
class Checked:
    tables: Tables = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)
    history: LifeHistory | None = None
    all_years: LifeHistory | None = None
    simulated: bool = False

    @property
    def smolt_years(self) -> tuple[int, int] | None:
        return (self.history.first, self.history.last) if self.history else None


def spans(years: pd.Series) -> str:
    """Years as runs: 1995–2019, 2021."""
    distinct = np.unique(years)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    return ", ".join(f"{r[0]}–{r[-1]}" if len(r) > 1 else f"{r[0]}" for r in runs if len(r))


def _other_files(folder: Path, findings: Findings) -> None:
    for file in files_in(folder):
        report = FileFindings(findings, file.name)
        if table_of(file) and file.suffix.lower() in (".xls", ".ods", ".numbers", ".xlsm", ".xlsb"):
            if table_of(file) not in find_tables(folder):
                report.error("this format cannot be read. Save it as .xlsx or CSV.")
        elif not table_of(file) and file.suffix.lower() in SUFFIXES:
            close = difflib.get_close_matches(file.stem.lower(), SCHEMAS, 1)
            hint = f" Did you mean {close[0]}{file.suffix}?" if close else ""
            report.warn(f"no table has this name, so the file is not used.{hint}")


def _pool_older_fish(name: str, table: pd.DataFrame, trapped_3sw_as_2sw: bool) -> pd.DataFrame:
    """Add rows of 4SW and older fish to the 3SW row of their year."""
    key = list(SCHEMAS[name].key)
    if "stage" in table and (older := table.pop("older") > 0).any() and "stage" in key:
        table = pooled(table, older, key, alone=True)
    if name == "trap" and trapped_3sw_as_2sw:
        table = with_3sw_as_2sw(table)
    # The order of a file's rows must not reach the results.
    return table.sort_values(key or list(table.columns)).reset_index(drop=True)


def estimated(tables: Tables) -> pd.DataFrame:
    """The stages and years whose abundance is given, or can be estimated from a trap."""
    rows = [tables["abundance"].dropna(subset="mean")] if "abundance" in tables else []
    rows += [informative(tables["trap"])] if "trap" in tables else []
    found = pd.concat(rows).reindex(columns=["year", "stage", "mean"])
    return found.drop_duplicates(["year", "stage"], ignore_index=True)


def informative(trap: pd.DataFrame) -> pd.DataFrame:
    """The trap's rows in which fish were counted, for stages that were ever recaptured."""
    calibrated = trap.groupby("stage")["recaptured"].transform("sum") > 0
    return trap[calibrated & (trap["caught"].notna() | trap["unmarked"].notna())]


def _smolt_years(
    runs: pd.DataFrame, window: Window, report: FileFindings
) -> tuple[int, int] | None:
    """Where the smolt counts, if there are enough of them, and their 1SW returns overlap."""
    cohort, estimates = smolt_year(runs), runs["stage"].value_counts()
    needed = [*["smolt"] * int(estimates.get("smolt", 0) >= MIN_ESTIMATES), *USUAL_ADULTS]
    ends = cohort.groupby(runs["stage"]).agg(["min", "max"]).reindex(needed[:-1])
    first = window.first_smolt_year or ends["min"].max()
    last = window.last_smolt_year or ends["max"].min()
    if lacking := [stage for stage in needed if estimates.get(stage, 0) < MIN_ESTIMATES]:
        report.error(
            f"the life cycle needs at least {MIN_ESTIMATES} years of 1SW and of 2SW returns, and "
            f"lacks them for {' and '.join(lacking)}. Add abundance rows (0 for a year with "
            "none), or trap rows with recaptures."
        )
    elif first < cohort.min() or last > cohort.max():
        report.error(
            f"smolt years {first:.0f}–{last:.0f} go beyond the data "
            f"({cohort.min():.0f}–{cohort.max():.0f}). "
            "Change `first_smolt_year` or `last_smolt_year`."
        )
    elif last - first + 1 < MIN_YEARS or any(
        cohort[runs["stage"] == stage].between(first, last).sum() < MIN_ESTIMATES
        for stage in USUAL_ADULTS
    ):
        report.error(
            f"smolt years {first:.0f}–{last:.0f} are too few. The life cycle needs {MIN_YEARS}, "
            f"with {MIN_ESTIMATES} estimates of 1SW and of 2SW fish. Add years, or widen "
            "`first_smolt_year` and `last_smolt_year`."
        )
    else:
        return int(first), int(last)
    return None


def _uncalibrated(tables: Tables, report: FileFindings) -> bool:
    """Warn of the trap's stages that give no estimate. Do its 3SW fish then count as 2SW?"""
    stages = set(tables["trap"]["stage"]) - set(informative(tables["trap"])["stage"])
    as_2sw = "3SW" in stages - set(estimated(tables)["stage"])
    for stage in sorted(stages):
        fate = "are added to the 2SW" if stage == "3SW" and as_2sw else "are not used"
        report.warn(f"no {stage} fish was ever recaptured, so those rows {fate}.")
    return as_2sw


def _growth(checked: Checked, reports: dict[str, FileFindings]) -> None:
    tables = checked.tables
    if "scale_marks" in checked.files and "fish" not in checked.files:
        reports["scale_marks"].error("it needs a fish table beside it, with a row for each fish.")
    if {"fish", "scale_marks"} <= set(tables) and "growth" not in tables and checked.smolt_years:
        marks, read = tables["scale_marks"], tables["fish"].query("stage != 'smolt'")
        for mark in ("transition", "winter_start"):
            read = read[read["fish_id"].isin(marks.loc[marks["mark"] == mark, "fish_id"])]
        years = smolt_year(read)
        if years[years.between(*checked.smolt_years)].nunique() < MIN_ESTIMATES:
            reports["scale_marks"].error(
                f"fewer than {MIN_ESTIMATES} of the fitted smolt years have an adult's scale with "
                "a transition and a winter_start. Add more, or take the file out of the folder.",
                column="mark",
            )
    if "growth" in tables and "scale_marks" not in tables and checked.smolt_years:
        growth = tables["growth"][tables["growth"]["smolt_year"].between(*checked.smolt_years)]
        if growth["increment_mm"].nunique() < MIN_ESTIMATES:
            reports["growth"].error(
                f"fewer than {MIN_ESTIMATES} of the fitted years have distinct values. Add more, "
                "or take the file out of the folder.",
                column="increment_mm",
            )


def check_folder(folder: Path, reading: Reading, window: Window, fallback: Fallback) -> Checked:
    checked = Checked(simulated=(folder / TRUTH).exists())
    reports, whole = {}, FileFindings(checked.findings, str(folder))
    _other_files(folder, checked.findings)
    for name, (file, *rivals) in find_tables(folder).items():
        checked.files[name], reports[name] = file, FileFindings(checked.findings, file.name)
        for rival in rivals:
            reports[name].error(f"{rival.name} holds the same table. Keep only one of them.")
        if (table := read_input(file, name, reading, reports[name])) is not None:
            checked.tables[name] = table
    check_plausibility(checked.tables, reports)
    as_2sw = "trap" in checked.tables and _uncalibrated(checked.tables, reports["trap"])
    tables = checked.tables = {
        name: _pool_older_fish(name, t, as_2sw) for name, t in checked.tables.items()
    }
    readable = all(name in tables for name in ("abundance", "trap") if name in checked.files)
    if "life_cycle" not in analyses.possible(checked.files):
        whole.error("it has neither an abundance nor a trap table. Add one (docs/your-river.md).")
    elif readable and (years := _smolt_years(runs := estimated(tables), window, whole)):
        checked.history = life_history(tables, runs, years, fallback)
        checked.all_years = history_of_all_years(tables, runs, window.first_smolt_year, fallback)
    if checked.history and checked.history.ages_from == "guess":
        FileFindings(checked.findings, "Smolt ages").warn(GUESSED_AGES)
    if span := checked.all_years:
        for note in unused_genotypes(tables, span.first, span.last):
            FileFindings(checked.findings, "Genotypes").warn(note)
    _growth(checked, reports)
    return checked


def check_covariates(checked: Checked, config: Config) -> None:
    """Whether the table has each covariate that a fit names."""
    table = checked.tables.get("covariates", pd.DataFrame({"smolt_year": []}))
    if checked.smolt_years:
        table = table[table["smolt_year"].between(*checked.smolt_years)]
    usable = [name for name in table.columns.drop("smolt_year") if table[name].nunique() > 1]
    for name, fit in config.active_fits.items():
        for process, headings in fit.covariates:
            for heading in (h for h in headings if covariate_name(h) not in usable):
                FileFindings(checked.findings, f"fits.{name}.covariates.{process}").error(
                    f"the covariates table has no column `{heading}` that varies over the fitted "
                    f"years. Add it, or name one of {usable}."
                )


def coverage(tables: Tables) -> pd.DataFrame:
    """The years in which each table has a value, by stage."""
    rows = []
    for name, table in tables.items():
        table = table.rename(columns={"smolt_year": "year"})
        if "year" in table:
            values = table.drop(columns=["year", "stage", "river_age", "flow"], errors="ignore")
            table = table[values.notna().any(axis="columns")]
            found = table.assign(table=name, stage=table.get("stage", "smolt"))
            rows.append(found[["table", "stage", "year"]].drop_duplicates())
    return pd.concat(rows) if rows else pd.DataFrame(columns=["table", "stage", "year"])


def account(checked: Checked) -> str:
    """What was understood and every problem, for a person to read."""
    lines = ["Tables (simulated)" if checked.simulated else "Tables"]
    covered = coverage(checked.tables)
    for name, table in checked.tables.items():
        lines.append(f"  {checked.files[name].name}: {len(table):,} rows")
        if ignored := checked.findings.ignored[checked.files[name].name]:
            lines.append(f"    columns not used: {ignored}")
        for stage in STAGES:
            if len(years := covered.query("table == @name and stage == @stage")["year"]):
                lines.append(f"    {stage:<5} {spans(years)}")
    if (history := checked.history) and (assessed := checked.all_years):
        mix = ", ".join(f"{age} ({share:.0%})" for age, share in history.usual_ages.items())
        lines += [
            f"Smolt years to fit: {history.first}–{history.last}",
            f"Smolt years to assess: {assessed.first}–{assessed.last}",
            f"Smolt ages{' (a guess)' * (history.ages_from == 'guess')}: {mix}",
            f"Adults: {', '.join(history.adults)}",
        ]
        if not history.counts_smolts:
            lines.append("No smolt counts: survival in the river and at sea cannot be separated.")
    if fish := genotyped(checked.tables)["count"].sum():
        lines.append(f"Genotyped fish: {fish:,.0f}")
    lines.append("Analyses")
    for name, (title, _) in analyses.ANALYSES.items():
        runs = name in analyses.possible(checked.files)
        lines.append(
            f"  {title}: " + ("will run" if runs else f"left out (needs {analyses.needs(name)})")
        )
    lines += [f"Warning: {warning}" for warning in checked.findings.warnings]
    lines += [f"Problem: {error}" for error in checked.findings.errors]
    count = len(checked.findings.errors)
    lines.append(f"{count} problem{'s' * (count > 1)} to put right." if count else "No problems.")
    return "\n".join(lines)

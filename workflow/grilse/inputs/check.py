"""Reading a whole folder: what it holds, what is wrong with it, and which years can be fitted."""

import difflib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from grilse.biology import SEA_AGES, STAGES
from grilse.config.stages import Reading, Window
from grilse.files import Tables
from grilse.inputs import analyses
from grilse.inputs.folder import SUFFIXES, TRUTH, files_in, find_tables, table_of
from grilse.inputs.plausibility import check_plausibility, smolt_year
from grilse.inputs.problems import FileFindings, Findings
from grilse.inputs.reader import read_input
from grilse.inputs.schemas import SCHEMAS

MIN_YEARS = 6
MIN_ESTIMATES = 3  # Of each stage


@dataclass
class Checked:
    tables: Tables = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)
    smolt_years: tuple[int, int] | None = None
    simulated: bool = False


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


def _pool_older_fish(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Add rows of 3SW and older fish to the 2SW row of their year."""
    key = list(SCHEMAS[name].key)
    if "older" in table and table.pop("older").any() and "stage" in key:
        averaged = [column for column in ("flow", "eggs_per_female") if column in table]
        if "sd" in table:
            table["sd"] **= 2
        groups = table.groupby(key, dropna=False)
        pooled = groups.sum(skipna=False)
        pooled[averaged] = groups[averaged].first()
        table = pooled.reset_index()[table.columns]
        if "sd" in table:
            table["sd"] **= 0.5
    # The order of a file's rows must not reach the results.
    return table.sort_values(key or list(table.columns)).reset_index(drop=True)


def estimated(tables: Tables) -> pd.DataFrame:
    """The stages and years whose abundance is given, or can be estimated from a trap."""
    rows = [tables["abundance"].dropna(subset="mean")] if "abundance" in tables else []
    rows += [informative(tables["trap"])] if "trap" in tables else []
    return pd.concat(rows)[["year", "stage"]].drop_duplicates()


def informative(trap: pd.DataFrame) -> pd.DataFrame:
    """The trap's rows in which fish were counted, for stages that were ever recaptured."""
    calibrated = trap.groupby("stage")["recaptured"].transform("sum") > 0
    return trap[calibrated & (trap["caught"].notna() | trap["unmarked"].notna())]


def _smolt_years(tables: Tables, window: Window, report: FileFindings) -> tuple[int, int] | None:
    runs = estimated(tables)
    cohort = smolt_year(runs)
    smolts, adults = cohort[runs["stage"] == "smolt"], cohort[runs["stage"] == SEA_AGES[0]]
    first = window.first_smolt_year or max(smolts.min(), adults.min())
    last = window.last_smolt_year or min(smolts.max(), adults.max())
    if lacking := [s for s in STAGES if (runs["stage"] == s).sum() < MIN_ESTIMATES]:
        report.error(
            f"the life cycle needs at least {MIN_ESTIMATES} years of abundance for each stage, and "
            f"lacks them for {' and '.join(lacking)}. Add abundance rows, or trap rows with "
            "recaptures."
        )
    elif first < cohort.min() or last > cohort.max():
        report.error(
            f"smolt years {first}–{last} go beyond the data ({cohort.min()}–{cohort.max()}). "
            "Change `first_smolt_year` or `last_smolt_year`."
        )
    elif last - first + 1 < MIN_YEARS or any(
        cohort[runs["stage"] == stage].between(first, last).sum() < MIN_ESTIMATES
        for stage in STAGES
    ):
        report.error(
            f"smolt years {first}–{last} are too few. The life cycle needs {MIN_YEARS}, with "
            f"{MIN_ESTIMATES} estimates of each stage. Add years, or widen `first_smolt_year` and "
            "`last_smolt_year`."
        )
    else:
        return int(first), int(last)
    return None


def _covariates(checked: Checked, reports: dict[str, FileFindings]) -> None:
    tables = checked.tables
    if "scale_marks" in checked.files and "fish" not in checked.files:
        reports["scale_marks"].error("it needs a fish table beside it, with a row for each fish.")
    if "trap" in tables:
        for stage in set(tables["trap"]["stage"]) - set(informative(tables["trap"])["stage"]):
            reports["trap"].warn(
                f"no {stage} fish was ever recaptured, so those rows are not used."
            )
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


def check_folder(folder: Path, reading: Reading, window: Window) -> Checked:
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
    if "life_cycle" not in analyses.possible(checked.files):
        whole.error("it has neither an abundance nor a trap table. Add one (docs/your-river.md).")
    elif all(name in checked.tables for name in ("abundance", "trap") if name in checked.files):
        checked.smolt_years = _smolt_years(checked.tables, window, whole)
    _covariates(checked, reports)
    checked.tables = {name: _pool_older_fish(name, t) for name, t in checked.tables.items()}
    return checked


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
                lines.append(f"    {stage:<6}{spans(years)}")
    if checked.smolt_years:
        lines.append("Smolt years to fit: {}–{}".format(*checked.smolt_years))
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

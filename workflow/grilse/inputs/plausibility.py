"""Checks of what the numbers say: within a row, within a table and between tables."""

import numpy as np
import pandas as pd

from grilse.biology import ADULTS, smolt_year
from grilse.inputs.fishery_checks import check_fishery
from grilse.inputs.life_history import AGE_COLUMNS
from grilse.inputs.season_checks import check_tally
from grilse.reading.problems import FileFindings, Reports, braced, setting
from grilse.reading.tallies import refuse_repeats
from grilse.tables.extra_words import LENGTHS, words_of
from grilse.tables.files import Tables
from grilse.tables.schemas import SCHEMAS

MAX_YEARS = 400
_STRAY_GAP = 25  # Years between a lone row and all the others
_SHORTEST_MM = {"smolt": 60, "parr": 25} | dict.fromkeys(ADULTS, 250)
_LONGEST_SMOLT_MM = 350
_IF_SPAWNERS = " If that is a count made after the fishery, it belongs in a `spawners` table."


def _stray_years(tables: Tables, reports: Reports) -> None:
    columns = {
        n: c for n, t in tables.items() for c in ("year", "smolt_year") if c in t and t[c].count()
    }
    if not columns:
        return
    years = pd.concat(tables[name][column] for name, column in columns.items())
    distinct = np.unique(years.dropna()).astype(int)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > _STRAY_GAP) + 1)
    main = max(runs, key=len)
    for name, column in columns.items():
        table = tables[name].dropna(subset=column).astype({column: int})
        reports[name].rows(
            table.loc[~table[column].between(main[0], main[-1]), [column]],
            column,
            f"{{{column}}} is far from the other years ({main[0]}–{main[-1]}). Correct it.",
        )
        if main[-1] - main[0] >= MAX_YEARS and table[column].max() - main[0] >= MAX_YEARS:
            reports[name].error(f"the data span more than {MAX_YEARS} years, which is the limit.")


def _lengths(name: str, table: pd.DataFrame, report: FileFindings) -> None:
    stage = table.get("stage", pd.Series("parr" if name == "juveniles" else "1SW", table.index))
    columns = [column for column in ("fork_length_mm", "total_length_mm") if column in table]
    for column in columns:
        cells = pd.DataFrame({"length": table[column], "stage": stage})
        short = table[column] < stage.map(_SHORTEST_MM)
        line = braced(setting("units", name, column, to="cm"))
        message = (
            f"{{length:g}} mm is too short for this fish. If the column is in cm, write {line}."
        )
        report.rows(cells[short], column, message)
        long = (stage == "smolt") & (table[column] > _LONGEST_SMOLT_MM)
        report.rows(cells[long], column, "{length:g} mm is too long for a smolt. Check the stage.")
    if columns and name != "juveniles" and table[columns].isna().all(axis=None):
        files = {file for file, _ in report.parts}
        unused = [
            h
            for (file, _), headings in report.findings.unused.items()
            if file in files
            for h in headings
        ]
        remedy = f"give your heading under `reading.columns.{name}.fork_length_mm`"
        if len(named := [h for h in unused if words_of(h) & LENGTHS]) == 1:
            line = setting("columns", name, "fork_length_mm", to=str(named[0]).strip())
            remedy = f"if {named[0]!r} holds fork lengths, write {line}"
        # Fish without lengths can still date their scales.
        (report.warn if name == "fish" else report.error)(
            f"it has no lengths. Add a `fork_length_mm` or `total_length_mm` column, or {remedy}."
        )


def _together(table: pd.DataFrame, report: FileFindings, *columns: str) -> None:
    """Cells that mean nothing without each other."""
    some = table[list(columns)].notna().any(axis="columns")
    usual = "Give 0 if there were none, or leave both empty if they are not known."
    line = braced(setting("default_cv", to=0.15))
    remedies = {"sd": f"Give it, with 0 for a complete count, or one CV for all, as in {line}."}
    for column in columns:
        others = " and ".join(other for other in columns if other != column)
        report.rows(
            table[some & table[column].isna()],
            column,
            f"it has no usable value, though {others} has. {remedies.get(column, usual)}",
        )


def _at_most(table: pd.DataFrame, report: FileFindings, part: str, whole: str) -> None:
    message = f"{{{part}:g}} is more than the {{{whole}:g}} {whole}. Correct one of them."
    report.rows(table[table[part] > table[whole]], part, message)


def _histories(table: pd.DataFrame, report: FileFindings) -> None:
    seen = table.fillna(0)
    smolt1 = seen[["smolt1_upper", "smolt1_lower"]].any(axis="columns")
    smolt2 = seen[["smolt2_upper", "smolt2_lower"]].any(axis="columns")
    parr1, late = seen["parr1"] == 1, table["tagged_at"] == 1
    impossible = {
        ("parr1", "left as a 1+ smolt, so cannot be a 1+ parr that autumn"): smolt1 & parr1 & ~late,
        ("smolt2_upper or smolt2_lower", "left as a 1+ smolt, so cannot be a 2+ smolt"): (
            smolt1 & smolt2 & ~late
        ),
        ("smolt1_upper or smolt1_lower", "was a 1+ smolt before it was tagged at 1+"): smolt1
        & late,
        ("spermiating", "was spermiating, but not caught as a 1+ parr"): (
            (seen["spermiating"] == 1) & ~parr1 & ~late
        ),
        ("fork_length_mm", "was tagged at 0+, but has no length"): (
            table["fork_length_mm"].isna() & ~late
        ),
    }
    for (column, what), bad in impossible.items():
        report.rows(table[bad], column, f"tag {{tag}} {what}. Correct or delete the row.")
    if late.all():
        report.error("no fish was tagged at 0+, and the model needs some.", None, "tagged_at")


def _smolt_ages(table: pd.DataFrame, report: FileFindings) -> None:
    given = [column for column in AGE_COLUMNS if table[column].notna().any()]
    if not given:
        report.error(
            "it has no counts by age. Add some of the columns `age1` to `age6`, or give your "
            "headings in the config under `reading.columns.smolt_age`."
        )
        return
    columns, counts = " + ".join(given), table[given]
    if counts.max(axis=None) <= 1 and (counts % 1 > 0).any(axis=None):
        report.error("these look like shares. Give the number of fish.", None, columns)
    elif given == ["age1"]:
        _together(table, report, "aged", "age1")
        _at_most(table, report, "age1", "aged")
        if table["age1"].sum() < 0.05 * table["aged"].sum():
            report.warn(
                "hardly any smolts are age 1, and all the others are taken to be age 2. If some "
                "are older, add the columns `age2` to `age6`."
            )
    else:
        rows = table.assign(total=counts.sum(axis="columns", min_count=1))
        # An age-length key's fractions may have been rounded.
        rows = rows[(rows["total"] - rows["aged"]).abs() > 0.5 + 0.01 * rows["aged"]]
        if given == ["age1", "age2"] and len(rows):
            _at_most(table, report, "age1", "aged")
            report.warn(
                f"age1 and age2 do not add up to `aged` in {len(rows)} of the rows. All that are "
                "not age 1 are taken to be age 2. If some are older, add the columns `age3` on."
            )
            return
        report.rows(
            rows,
            columns,
            "the ages add up to {total:g} fish, but {aged:g} were aged. Add the missing age's "
            "column, or correct the row.",
        )


def _within(name: str, table: pd.DataFrame, report: FileFindings) -> None:
    if key := list(SCHEMAS[name].key):
        refuse_repeats(table, key, report)
    if name != "covariates":
        _lengths(name, table, report)
    if name in ("abundance", "spawners"):
        _together(table, report, "mean", "sd")
        message = (
            "{sd:g} is over five times the mean, {mean:g}. Check both, and their decimal marks."
        )
        # A count of no fish may have missed any number of them.
        is_odd = (table["sd"] > 5 * table["mean"].clip(lower=1)) & (table["mean"] > 0)
        report.rows(table[is_odd], "sd", message)
    if name in ("trap", "fin_clips"):
        _together(table, report, "recaptured", "unmarked")
        _at_most(table, report, "recaptured", "marked")
    if name == "trap":
        unknown = table["marked"].isna() & table["recaptured"].notna()
        report.rows(table[unknown], "marked", "it is needed beside the recaptures. Fill it.")
    if name == "fin_clips":
        message = "the juvenile model has smolts of ages 1 and 2 only. Delete the row."
        report.rows(table[table["river_age"] > 2], "river_age", message)
    if name == "sexing":
        _together(table, report, "females", "males")
    if name == "smolt_age":
        _smolt_ages(table, report)
    if name in ("catches", "eggs", "spawners", "catch_rates", "in_season"):
        message = "this table is for adults. Give an adult stage, or delete the row."
        report.rows(table[table["stage"] == "smolt"], "stage", message)
    if name == "in_season":
        check_tally(table, report)
    if name == "juveniles":
        _histories(table, report)


def _against_runs(tables: Tables, reports: Reports) -> None:
    if "abundance" not in tables:
        return
    runs = tables["abundance"].dropna().groupby(["year", "stage"])[["mean", "sd"]].sum()
    estimates = tables["abundance"].assign(smolt_year=smolt_year(tables["abundance"]))
    smolts = (
        estimates.query("stage == 'smolt'").groupby("smolt_year")[["mean", "sd"]].sum(min_count=1)
    )
    adults = estimates.query("stage != 'smolt'").join(smolts.add_prefix("smolt_"), on="smolt_year")
    reports["abundance"].rows(
        adults[adults["mean"] - 2 * adults["sd"] > adults["smolt_mean"] + 2 * adults["smolt_sd"]],
        "mean",
        "{mean:g} fish cannot return from the {smolt_mean:g} smolts of {smolt_year:.0f}. "
        "Correct one.",
    )
    counted = {"sexing": ["females", "males"], "catches": ["catch"], "smolt_age": ["aged"]}
    for name, columns in counted.items():
        if name in tables:
            table = tables[name].assign(stage=tables[name].get("stage", "smolt"))
            by_run = table.groupby(["year", "stage"])[columns].transform("sum")
            table = table.assign(fish=by_run.sum(axis="columns")).join(runs, on=["year", "stage"])
            reports[name].rows(
                table[table["fish"] > np.ceil(table["mean"] + 4 * table["sd"])],
                " + ".join(columns),
                "{fish:g} fish are more than the {stage} run of {year} can hold "
                "({mean:g} ± {sd:g} in the abundance table). Correct one of them."
                + (_IF_SPAWNERS if name == "catches" else ""),
            )


def _scales(tables: Tables, reports: Reports) -> None:
    if "scale_marks" in tables and "fish" in tables:
        marks = tables["scale_marks"].drop_duplicates("fish_id")
        reports["scale_marks"].rows(
            marks[~marks["fish_id"].isin(tables["fish"]["fish_id"])],
            "fish_id",
            "{fish_id} is not a usable row of the fish table. Add it there, or correct it here.",
        )


def check_plausibility(tables: Tables, reports: Reports) -> None:
    for name, table in tables.items():
        _within(name, table, reports[name])
    _stray_years(tables, reports)
    _against_runs(tables, reports)
    check_fishery(tables, reports)
    _scales(tables, reports)

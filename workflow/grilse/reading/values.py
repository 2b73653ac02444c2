"""Text cells as typed values. A cell that cannot be read is refused, and left missing."""

import re

import numpy as np
import pandas as pd

from grilse.biology import ANY_SEA_AGE, STAGES
from grilse.reading import ages, numbers
from grilse.reading.cells import UNSAVED, Percent, Stored
from grilse.reading.dates import serial_date, year_of
from grilse.reading.problems import FileFindings, braced, setting, some
from grilse.tables.schemas import Column
from grilse.tables.vocabulary import ADULT, SEX_SIGNS, UNKNOWN_SEX, plain

# What a spreadsheet makes of a long number, and what that becomes when it is saved again
_ROUNDED = re.compile(r"\d([.,]\d+e\+?|e\+)0?\d\d|[1-9]\d{5,}0{6,}", re.IGNORECASE)
_KEPT_DIGITS = 15


def _number(cell: str, mark: str | None, column: Column, factor: float) -> float:
    """NaN means not a number, and infinity that it could be either of two."""
    if column.kind == "year" and (year := year_of(cell, column.name == "date")):
        return year
    takes_shares = column.name == "cv" or column.is_share
    if isinstance(cell, Percent) and (takes_shares or column.counts_fish):
        return float(cell) if takes_shares else np.nan  # Whatever its heading says
    if takes_shares and cell.endswith("%"):
        cell, factor = cell[:-1].strip(), 0.01
    marks = "." if isinstance(cell, Stored) else ".," if column.kind == "year" else mark or ".,"
    values = numbers.could_be(cell, column, factor, marks)
    return values.pop() if len(values) == 1 else np.inf if values else np.nan


def _why_not_a_number(cell: str, mark: str | None, column: Column) -> str:
    if column.kind == "year":
        return "is neither a year nor a date with a year of four digits. Correct it."
    if isinstance(cell, Percent):
        return f"is a share, shown as {float(cell):.0%}. Give a number of fish."
    if numbers.could_be(cell, column):
        return (
            f"is not a number where the decimal mark is {mark!r}. Correct it, or `reading.decimal`."
        )
    if cell.endswith("%"):
        return "is a share. Give a number of fish, or head the column `cv` if it is an error."
    return "is not a number. Give a plain number, or delete it or its row."


def numeric(
    text: pd.Series,
    column: Column,
    heading: str,
    mark: str | None,
    factor: float,
    table: str,
    report: FileFindings,
) -> pd.Series:
    # A stored 1.234 and a typed one are equal as text, but may be different numbers.
    known = {key: _number(key[0], mark, column, factor) for key in {(c, type(c)) for c in text}}
    values = pd.Series([known[cell, type(cell)] for cell in text], text.index, float)
    if column.name == "date" and (days := [cell for cell, _ in known if serial_date(cell)]):
        report.note(f"dates are read as a spreadsheet's: {min(days)} is {serial_date(min(days))}.")
    cells, finite = text.to_frame("text"), np.isfinite(values)
    if (unread := values.isna() & (text != "")).any():
        why = text[unread].map(lambda cell: _why_not_a_number(cell, mark, column))
        report.rows(cells[unread].assign(why=why), column.name, "{text!r} {why}")
    outside = f"is outside the range from {column.lowest:g} to {column.highest:g}"
    if column.name.endswith("_mm"):
        line = braced(setting("units", table, column.name, to="cm" if factor == 1 else "mm"))
        outside = f"× {factor:g} mm {outside}. Check it, or give its unit, as in {line}."
    elif column.is_share:
        line = braced(setting("units", table, column.name, to="percent"))
        outside += f". Give a share such as 0.35 or, if the column is in percent, write {line}."
    elif column.name == "year" and all(serial_date(cell) for cell in text if cell):
        line = braced(setting("columns", table, "date", to=heading))
        outside += f". If these are a spreadsheet's dates, write {line}."
    else:
        outside += ". Check the value and its unit."
    checks = {
        "the mark in {text!r} could part decimals or thousands. Set `reading.decimal` in the "
        f"config, as in {braced(setting('decimal', to=','))}, or write the number without a "
        "thousands separator.": np.isinf(values),
        "{text} is negative. Correct it, or leave the cell empty if it is not known.": (
            (values < 0) & (column.lowest >= 0)
        ),
        "{text} " + outside.replace("× 1 mm", "mm"): (
            finite & ~values.between(column.lowest, column.highest)
        ),
        "{text} is not a whole number. Correct it.": (
            finite & (values % 1 > 0) & (column.kind != "number")
        ),
    }
    for message, bad in checks.items():
        if bad.any():
            report.rows(cells[bad], column.name, message)
            values = values.mask(bad)
    return values


def _refuse_unknown(
    text: pd.Series, name: str, allowed: list[str], table: str, report: FileFindings, hint: str = ""
) -> None:
    if len(text):
        report.rows(
            text.to_frame("text"),
            name,
            f"{{text!r}} is not a known value. Use one of: {', '.join(allowed)}. Or say what it "
            f"means under `reading.values.{table}.{name}`, with null for unknown.{braced(hint)}",
        )


def classes(text: pd.Series, column: Column, table: str, report: FileFindings) -> pd.Series:
    spellings = column.spellings or {}
    if column.name == "sex":
        unsexed = [cell for cell in set(text) if plain(cell) in UNKNOWN_SEX]
        text = text.mask(text.isin(unsexed), "").replace(SEX_SIGNS)
    values = text.map({cell: ages.class_of(cell, spellings) for cell in set(text)})
    allowed = list(dict.fromkeys(spellings.values()))
    _refuse_unknown(text[values.isna() & (text != "")], column.name, allowed, table, report)
    return values.astype(float if allowed[0].isdigit() else "str")


def aged(
    text: pd.Series, name: str, heading: str, table: str, report: FileFindings
) -> pd.DataFrame:
    """The `stage`, `older` and `river_age` that a column of stages or ages gives."""
    distinct, hint = set(text) - {""}, ""
    if name == "river_age":
        known, allowed = {cell: ages.river_age_of(cell) for cell in distinct}, list("123456")
    else:
        known = {cell: ages.stage_of(cell, name == "sea_age") for cell in distinct}
        allowed = [*STAGES[1:], STAGES[0]]
        if table == "sizes":
            known |= {cell: ages.Age(ANY_SEA_AGE) for cell in distinct if plain(cell) in ADULT}
            allowed.append(ANY_SEA_AGE)
        if any(age and age.river_age for age in known.values()):  # 2.0 may then be a smolt.
            known |= {cell: None for cell in distinct if re.fullmatch(r"\d[.,]0", cell)}
            if bare := sorted(cell for cell in distinct if re.fullmatch(r"\d\+?", cell)):
                report.warn(f"{some(bare)} give no river age, and are taken to be sea ages.")
        if name == "stage" and any(cell[0].isdigit() for cell in distinct if not known[cell]):
            line = setting("columns", table, "sea_age", to=heading)
            hint = f" If the column holds sea ages, write {line}."
    unknown = text.isin([cell for cell, age in known.items() if not age])
    _refuse_unknown(text[unknown], name, allowed, table, report, hint)
    fields = {
        field: text.map({cell: getattr(age, field) for cell, age in known.items() if age})
        for field in ("stage", "older", "river_age")
    }
    return pd.DataFrame(fields).astype({"stage": "str", "older": float, "river_age": float})


def labels(text: pd.Series, column: Column, report: FileFindings) -> pd.Series:
    """Text, less the tags that a spreadsheet has rounded until they match one another."""
    damaged = pd.Series(
        [
            bool(_ROUNDED.fullmatch(c))
            or (isinstance(c, Stored) and len(c) > _KEPT_DIGITS and c.isdigit())
            for c in text
        ],
        text.index,
        bool,
    )
    if column.name in ("tag", "fish_id") and damaged.any():
        remedy = "Import the original again, with the column formatted as text."
        if column.filled and (shared := damaged & text.duplicated(keep=False)).any():
            message = f"{{text!r}} is a long number that a spreadsheet has rounded. {remedy}"
            report.rows(text[shared].to_frame("text"), column.name, message)
            text = text.mask(shared, "")
        else:
            fate = "" if column.filled else ", so they are not used"
            report.warn(
                f"a spreadsheet has rounded the {column.name} of "
                f"{report.where(text.index[damaged])}, as in {str(text[damaged].iloc[0])!r}{fate}. "
                + remedy
            )
            text = text if column.filled else text.mask(damaged, "")
    return text.map(str).where(text != "").astype("str")


def without_faults(text: pd.Series, name: str, report: FileFindings) -> pd.Series:
    if (unsaved := text == UNSAVED).any():
        report.error(
            f"formulas have no saved value in {report.where(text.index[unsaved])}. Open the "
            "workbook in a spreadsheet program, and save it.",
            column=name,
        )
        report.refused.update((index, name) for index in text.index[unsaved])
    return text.mask(unsaved, "")

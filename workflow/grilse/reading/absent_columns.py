"""Which unused column may be the one that a table lacks, and the line of config that says so."""

import re
from collections.abc import Callable

from grilse.reading.ages import class_of, stage_of
from grilse.reading.dates import year_of
from grilse.reading.extra_columns import Extra
from grilse.reading.headings import names_count, names_smolt_year, split_stage, understood
from grilse.reading.offers import Offers, listed
from grilse.reading.problems import FileFindings, setting
from grilse.reading.stage_guesses import stage_keys, stage_named
from grilse.tables import extra_words as words
from grilse.tables.schemas import Column, Schema
from grilse.tables.vocabulary import plain


def _holding(extras: list[Extra], test: Callable[[str], object]) -> list[Extra]:
    filled = ((extra, [value for value in extra.values if value]) for extra in extras)
    return [extra for extra, values in filled if values and all(map(test, values))]


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and cell[:2] in ("19", "20")


def holds_years(extra: Extra) -> bool:
    return bool(_holding([extra], _is_year))


def may_hold_counts(extra: Extra) -> bool:
    """Numbers that their heading does not give away as something else."""
    if extra.amounts is None or extra.settled or holds_years(extra):
        return False
    other = words.LENGTHS | words.WEIGHTS | words.ERRORS
    if not split_stage(extra.heading):
        other |= words.MEASURES | words.TIMES | words.TOTALS | words.OTHER_FISH
    heading, amounts = understood(extra.heading), extra.amounts
    numbers_rows = (
        len(amounts) > 2
        and (amounts.drop_duplicates().diff().dropna() == 1).all()
        and amounts.nunique() > 2
    )
    return not (
        extra.words & other
        or heading.share
        or heading.unit == "weight"
        or numbers_rows
        or amounts.min() < 0
        or amounts.max() < 1
        or (len(amounts) > 2 and amounts.nunique() == 1)
    )


def _guesses(column: Column, extras: list[Extra], table: str) -> list[dict[str, str]]:
    """Each name that it could be given by, with the only unused column whose cells would do."""
    if column.kind == "year":
        years = list(filter(holds_years, extras))
        if len(years) == 1:
            by_cohort = names_smolt_year(years[0].heading) or years[0].words & words.COHORTS
            return [{"smolt_year" if by_cohort else column.name: years[0].heading}]
        dates = _holding(extras, lambda cell: year_of(cell, True))
        choices = {"date": dates if column.name == "year" and not years else []}
    elif column.name == "stage":
        ages = [extra for extra in extras if _may_be_sea_age(extra)]
        choices = {
            "stage": _holding(extras, lambda cell: stage_of(cell, False)),
            "sea_age": _holding(ages, lambda cell: stage_of(cell, True)),
        }
    elif spellings := column.spellings:
        choices = {column.name: _holding(extras, lambda cell: class_of(cell, spellings))}
    else:
        counts = [
            extra
            for extra in extras
            if may_hold_counts(extra)
            and not (stage_named(extra, extras) or extra.words & words.RELEASED)
            and not words.is_of_other_side(extra.heading, table)
        ]
        choices = {column.name: counts if column.is_amount and not column.error_of else []}
    found = [(name, own[0]) for name, own in choices.items() if len(own) == 1]
    by_heading = {extra.heading: name for name, extra in reversed(found)}
    return [{name: extra.heading} for name, extra in found if by_heading[extra.heading] == name]


def _may_be_sea_age(extra: Extra) -> bool:
    heading = plain(extra.heading)
    is_age = "age" in heading or "sa" in extra.words
    return is_age and not split_stage(extra.heading) and not re.search("smolt|river|fresh", heading)


def remedies(
    schema: Schema, lacking: list[str], extras: list[Extra], offers: Offers
) -> dict[str, str]:
    """What to do about each column that a table needs. A line gives every column that it can."""
    guesses = {name: _guesses(schema.readable[name], extras, offers.table) for name in lacking}
    amounts = [
        n for n in lacking if schema.readable[n].is_amount and not schema.readable[n].error_of
    ]
    if len(amounts) > 1:
        guesses |= {name: [] for name in amounts}
    if {"stage", schema.by_stage} <= set(lacking) and (
        keys := stage_keys(offers.table, extras, ())
    ):
        guesses |= {"stage": [keys, *guesses["stage"]], str(schema.by_stage): [keys]}
    found = {}
    for name, own in guesses.items():
        key = f"`reading.columns.{offers.table}.{name}`"
        sentences = [f"Rename yours, or give its heading in the config, under {key}."]
        for guess in own:
            parts = [guess if other == name else next(iter(g), {}) for other, g in guesses.items()]
            line = offers.columns({k: heading for part in parts for k, heading in part.items()})
            sentences += [f"If that is {listed(list(guess.values()))}, write {line}."]
        sentences += [schema.readable[name].remedy]
        if name == "sd":
            sentences += [f"Or give one CV for all, as in {setting('default_cv', to=0.15)}."]
        if name == "sex" and not own:
            line = setting("constants", offers.table, "sex", to="unsexed")
            sentences += [f"If the fish were not sexed, write {line}."]
        found[name] = " ".join(filter(None, sentences))
    return found


def warn_of_unused_count(heading: str, offers: Offers, report: FileFindings) -> None:
    report.warn(
        f"{heading!r} may hold numbers of fish, but each row is read as one fish. If it does, "
        f"write {offers.columns({'count': heading})}. If the column changes nothing, "
        f"write {offers.ignore(heading)}."
    )


def unused_count(extras: list[Extra], each_row_differs: bool) -> Extra | None:
    """The column that may say how many fish a row stands for, in a table that has no `count`."""
    counts = [
        e for e in extras if may_hold_counts(e) and e.amounts is not None and e.amounts.max() > 1
    ]
    named = [extra for extra in counts if names_count(extra.heading)]
    return next(iter(named or (counts if each_row_differs and len(counts) == 1 else [])), None)

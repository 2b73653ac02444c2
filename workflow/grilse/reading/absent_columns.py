"""Which unused column may be the one that a table lacks, and the line of config that says so."""

import re
from collections.abc import Callable, Collection

from grilse.biology import USUAL_ADULTS
from grilse.reading.ages import class_of, stage_of
from grilse.reading.dates import year_of
from grilse.reading.extra_columns import Extra
from grilse.reading.headings import names_count, names_smolt_year, split_stage, understood
from grilse.reading.offers import Offers, listed
from grilse.reading.problems import FileFindings, setting
from grilse.tables import extra_words as words
from grilse.tables.schemas import Column, Schema
from grilse.tables.vocabulary import STAGE


def _holding(extras: list[Extra], test: Callable[[str], object]) -> list[Extra]:
    filled = ((extra, [value for value in extra.values if value]) for extra in extras)
    return [extra for extra, values in filled if values and all(map(test, values))]


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and cell[:2] in ("19", "20")


def may_hold_counts(extra: Extra) -> bool:
    """Numbers that their heading does not give away as something else."""
    if extra.amounts is None or extra.settled or _holding([extra], _is_year):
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


def _stage_named(extra: Extra, beside: list[Extra]) -> str | None:
    if extra.words & words.FLAGS:
        return None
    if named := split_stage(extra.heading):  # 2-3SW is no stage.
        return None if re.search(r"[\d<>+]", named[1]) else class_of(named[0], STAGE)
    has_medium = any(other.words & words.SIZES["medium"] for other in beside)
    stages = {"small": "1SW", "medium": "2SW", "large": "3SW" if has_medium else "2SW"}
    return next((stages[size] for size, own in words.SIZES.items() if extra.words & own), None)


def _stages_of(extras: list[Extra], found: Collection[str]) -> dict[str, str]:
    """Headings by the stage that each alone seems to name, of the stages that have no column."""
    named = [(_stage_named(extra, extras), extra.heading) for extra in extras]
    stages = [stage for stage, _ in named]
    return {
        stage: heading
        for stage, heading in named
        if stage and stages.count(stage) == 1 and stage not in found
    }


def _guess(column: Column, extras: list[Extra]) -> dict[str, str]:
    """The heading of the only unused column whose cells would do, by the name to give it."""
    if column.kind == "year":
        years, dates = (
            _holding(extras, _is_year),
            _holding(extras, lambda cell: year_of(cell, True)),
        )
        if len(years) == 1:
            by_cohort = names_smolt_year(years[0].heading) or years[0].words & words.COHORTS
            return {"smolt_year" if by_cohort else column.name: years[0].heading}
        choices = {"date": dates if column.name == "year" and not years else []}
    elif column.name == "stage":
        ages = [
            extra
            for extra in extras
            if extra.words & {"age", "sa"} and not split_stage(extra.heading)
        ]
        choices = {
            "stage": _holding(extras, lambda cell: stage_of(cell, False)),
            "sea_age": _holding(ages, lambda cell: stage_of(cell, True)),
        }
    elif spellings := column.spellings:
        choices = {column.name: _holding(extras, lambda cell: class_of(cell, spellings))}
    else:
        is_estimate = column.is_amount and not column.error_of
        counts = [e for e in extras if may_hold_counts(e) and not _stage_named(e, extras)]
        choices = {column.name: counts if is_estimate else []}
    return next(({name: own[0].heading} for name, own in choices.items() if len(own) == 1), {})


def remedies(
    schema: Schema, lacking: list[str], extras: list[Extra], offers: Offers
) -> dict[str, str]:
    """What to do about each column that a table needs."""
    guesses = {name: _guess(schema.readable[name], extras) for name in lacking}
    amounts = [
        n for n in lacking if schema.readable[n].is_amount and not schema.readable[n].error_of
    ]
    if len(amounts) > 1:
        guesses |= {name: {} for name in amounts}
    may_be_wide = "stage" in lacking and not guesses["stage"] and schema.by_stage in lacking
    if may_be_wide and (stages := _stages_of(list(filter(may_hold_counts, extras)), ())):
        guesses |= {"stage": stages, str(schema.by_stage): stages}
    found = {}
    for name, guess in guesses.items():
        key = f"`reading.columns.{offers.table}.{name}`"
        remedy = f"Rename yours, or give its heading in the config, under {key}."
        if guess:
            remedy = f"If that is {listed(list(guess.values()))}, write {offers.columns(guess)}."
        found[name] = f"{remedy} {schema.readable[name].remedy}".rstrip()
        if name == "sd":
            found[name] += f" Or give one CV for all, as in {setting('default_cv', to=0.15)}."
        if name == "sex" and not guess:
            line = setting("constants", offers.table, "sex", to="unsexed")
            found[name] += f" If the fish were not sexed, write {line}."
    return found


def warn_of_unused_counts(
    extras: list[Extra], stages: Collection[str] | None, offers: Offers, report: FileFindings
) -> list[str]:
    """For a table with a column for each class. `stages` has those read, if they are stages."""
    if not (counts := list(filter(may_hold_counts, extras))):
        return []
    headings, use = [extra.heading for extra in counts], ""
    if stages is not None:
        lacking = [stage for stage in USUAL_ADULTS if stage not in stages]
        guess = _stages_of(counts, stages)
        is_plain = not split_stage(headings[0]) and not counts[0].words & words.FLAGS
        if not guess and len(counts) == len(lacking) == 1 and is_plain:
            guess = {lacking[0]: headings[0]}
        if guess:
            use = f" If they are the {' and '.join(guess)} fish, write {offers.columns(guess)}."
    report.warn(
        f"{listed(headings)} may hold numbers of fish, which are not read.{use} "
        f"If they are not needed, write {offers.ignore(*headings)}."
    )
    return headings


def warn_of_unused_count(heading: str, offers: Offers, report: FileFindings) -> None:
    report.warn(
        f"{heading!r} may hold numbers of fish, but each row is read as one fish. If it does, "
        f"write {offers.columns({'count': heading})}. If not, write {offers.ignore(heading)}."
    )


def unused_count(extras: list[Extra], each_row_differs: bool) -> Extra | None:
    """The column that may say how many fish a row stands for, in a table that has no `count`."""
    counts = [
        e for e in extras if may_hold_counts(e) and e.amounts is not None and e.amounts.max() > 1
    ]
    named = [extra for extra in counts if names_count(extra.heading)]
    return next(iter(named or (counts if each_row_differs and len(counts) == 1 else [])), None)

"""In a table of counts or rates, no column of numbers is dropped in silence."""

import re
from collections.abc import Iterable

from grilse.biology import USUAL_ADULTS
from grilse.reading.absent_columns import holds_years, may_hold_counts
from grilse.reading.extra_columns import Extra
from grilse.reading.offers import Offers, listed
from grilse.reading.problems import FileFindings
from grilse.reading.stage_guesses import stage_keys, stage_named
from grilse.reading.typed import Typed
from grilse.tables import extra_words as words
from grilse.tables.schemas import DATING

_LIKE_A_NUMBER = re.compile(
    r"[<>≤≥~≈±+−(-]?\s*[\d.,][\d\s.,'/–-]*(e[+-]?\d+)?\s*[%*)]?", re.IGNORECASE
)


def _holds_numbers(extra: Extra, is_dated: bool) -> bool:
    """A date or a time says nothing more of rows whose year is known."""
    if is_dated and extra.amounts is None and extra.kind == "time":
        return False
    cells = [value for value in extra.values if value]
    return 2 * sum(bool(_LIKE_A_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells) > 0


def _guess(typed: Typed, unread: list[Extra], table: str) -> tuple[str, dict[str, str]]:
    """What the columns may be, and the keys that would read them so."""
    years = list(filter(holds_years, unread))
    if typed.names.isdisjoint(DATING) and len(years) == 1:
        return "the year", {"year": years[0].heading}
    counts = [
        extra
        for extra in unread
        if may_hold_counts(extra)
        and not stage_named(extra, unread)
        and not extra.words & (words.FLAGS - words.RELEASED | words.KILLED)
    ]
    if typed.stage_keys:
        keys = stage_keys(table, unread, typed.stage_keys)
        lacking = [stage for stage in USUAL_ADULTS if stage not in typed.stage_keys]
        if not keys and len(counts) == len(lacking) == 1 and not counts[0].words & words.RELEASED:
            keys = {lacking[0]: counts[0].heading}
        kinds = (" ".join(key.split("_")[::-1]) for key in keys)
        return f"the {' and '.join(kinds)} fish", keys
    if table == "catches" and "released" not in typed.names:
        counts = [e for e in counts if e.words & words.RELEASED or len(unread) == 1]
        if len(counts) == 1:
            return "the released fish", {"released": counts[0].heading}
    return "", {}


def warn_of_unread_numbers(
    typed: Typed, said: Iterable[str], offers: Offers, report: FileFindings
) -> None:
    """A column that one of the messages already `said` speaks of is not named again."""
    is_dated, text = not typed.names.isdisjoint(DATING), " ".join(said)
    unread = [
        extra
        for extra in typed.extras
        if not (extra.settled or extra.is_accounted_for or repr(extra.heading) in text)
        and _holds_numbers(extra, is_dated)
    ]
    if not unread:
        return
    headings = [extra.heading for extra in unread]
    meaning, keys = _guess(typed, unread, offers.table)
    verb = "hold" if headings[1:] else "holds"
    remedy = f"To read a column, give its heading under `reading.columns.{offers.table}`."
    if keys:
        remedy = f"If {listed(list(keys.values()))} gives {meaning}, write {offers.columns(keys)}."
        remedy = remedy.replace(" gives ", " give ", int(len(keys) > 1))
    rest = [heading for heading in headings if heading not in keys.values()] or headings
    report.warn(
        f"{listed(headings)} {verb} numbers that are not read. {remedy} To leave "
        f"{'the others' if len(rest) < len(headings) else 'the numbers'} out, write "
        f"{offers.ignore(*rest)}."
    )

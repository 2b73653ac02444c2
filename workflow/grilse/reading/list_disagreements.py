"""Where a table and the list of rivers disagree about a river."""

from collections.abc import Collection

from grilse.reading.blocks import Block
from grilse.reading.cells import Row, key_of, values_under
from grilse.reading.offers import Offers, listed
from grilse.reading.problems import FileFindings, setting
from grilse.reading.river_names import Identity, code_key
from grilse.tables import extra_words as words
from grilse.tables.schemas import RIVERS
from grilse.tables.vocabulary import exact, plain

_OF_A_ROW = words.REMARKS | words.CIRCUMSTANCES | words.TIMES | {"source", "year", "updated"}


def warn_of_codes(
    block: Block,
    coded: list[Row],
    by_name: list[Row],
    place: int,
    who: Identity,
    report: FileFindings,
) -> None:
    """`coded` are the rows with the river's code, and `by_name` those with its name."""
    others = {code_key(code): code for code in values_under(by_name, place).values() if code}
    others.pop(who.code, None)
    if others and not (coded and set(others) <= who.listed_codes) and who.code:
        report.warn(
            f"its rows of {who.name!r} with the code {listed(list(others.values()))} are not used, "
            "since the list of rivers gives that river another code. Check both codes."
        )
    for at in block.layout.rivers[:1]:
        names = values_under(coded, at)
        if rivals := [
            n for k, n in names.items() if k in who.listed_names - {key_of(who.name or "")}
        ]:
            report.warn(
                f"its rows with the code of {who.name!r} are used, but they name {listed(rivals)}, "
                "which the list of rivers has as another river. Check both codes."
            )


def warn_of_disagreements(
    block: Block,
    rows: list[Row],
    places: Collection[int],
    who: Identity,
    table: str,
    report: FileFindings,
) -> None:
    """Of the unused columns at `places` that the list has too, even those that are ignored."""
    for place in (place for place in places if who.cells and place < len(block.headings)):
        heading = block.headings[place].strip()
        if not (own := who.cells.get(plain(heading))) or words.words_of(heading) & _OF_A_ROW:
            continue
        values = [value for value in values_under(rows, place).values() if value]
        if not (differing := [v for v in values if exact(code_key(v)) != exact(code_key(own))]):
            continue
        both = {name: {"river_code": heading} for name in (RIVERS, table)}
        is_code = words.words_of(heading) & {"code", "id", "no", "nr", "number"}
        by_code = f" To match the rivers by it, write {setting('columns', to=both)}."
        report.warn(
            f"its rows of {who.name!r} have {listed(differing)} under {heading!r}, but the list of "
            f"rivers has {own!r}. They are used, so check that they are not another river's."
            + by_code
            * bool(is_code)
        )


def warn_of_other_names(
    block: Block, rows: list[Row], who: Identity, offers: Offers, report: FileFindings
) -> None:
    """A river that was picked by its name may have more rows, with its code and another name."""
    for place in block.layout.codes[:1]:
        codes, named = values_under(rows, place), block.layout.rivers[0]
        if len(codes) != 1 or "" in codes:
            continue
        (code,), own = codes.values(), values_under(rows, named).keys() | who.listed_names
        same_code = [row for row in block.rows if row[1][place : place + 1] == [code]]
        others = [name for key, name in values_under(same_code, named).items() if key not in own]
        if others:
            heading = block.headings[place].strip()
            report.warn(
                f"its rows of {listed(others)} are left out, though they have this river's code. "
                f"To read them too, write {offers.where(heading, [code])}."
            )

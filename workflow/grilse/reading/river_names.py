"""Which rows of a table are one river's: by its code, or by its name among all the names."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from grilse.reading.cells import key_of
from grilse.tables.vocabulary import exact

PLAIN_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ß": "ss", "ð": "d"})
_BRACKET = re.compile(r"\(.*\)")


def code_key(code: str) -> str:
    """A spreadsheet drops the zeros in front of a number."""
    return re.sub(r"^0+(?=\d+$)", "", key_of(code))


def spelling_of(name: str, in_tables: Collection[str], listed: Collection[str] = ()) -> str | None:
    """The key under which the tables have a river. Both collections hold keys.

    Accents and signs are passed over only if no table has the name as it is, and if just one
    river and one name in the tables could then be meant.
    """
    if (key := key_of(name)) in in_tables:
        return key
    if not (loose := exact(key)) or re.search(r"\d", key):
        return None
    alike, rivals = ([n for n in names if exact(n) == loose] for names in (in_tables, listed))
    return alike[0] if len(alike) == 1 and set(rivals) <= {key} else None


def _stem(name: str) -> str:
    return re.sub(r"(.)\1", r"\1", exact(_BRACKET.sub("", name)).translate(PLAIN_LETTERS))


def nearly_surely(
    name: str, in_tables: Collection[str], listed: Collection[str] = ()
) -> str | None:
    """The one name that differs from it only in accents, doubled letters or an added bracket.

    A name that is one letter away is as likely to be another river's.
    """
    stem = _stem(name)
    alike, rivals = ([n for n in names if _stem(n) == stem] for names in (in_tables, listed))
    if len(alike) != 1 or len(rivals) > 1:
        return None
    brackets = {exact("".join(_BRACKET.findall(each))) for each in (name, alike[0])} - {""}
    return alike[0] if len(brackets) < 2 else None


@dataclass(frozen=True)
class Identity:
    """The river whose rows are wanted and, if it is in a list of rivers, what that says."""

    name: str | None = None
    is_listed: bool = False
    code: str = ""
    cells: Mapping[str, str] = field(default_factory=dict)  # Its row, by plain heading
    listed_names: frozenset[str] = frozenset()  # The keys of all the list's rivers
    listed_codes: frozenset[str] = frozenset()
    has_own_folder: bool = False

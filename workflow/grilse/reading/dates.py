"""The year of a date. Which number is the day and which the month does not matter to it."""

import re

from grilse.reading.vocabulary import folded

_MONTHS = "jan|feb|fev|mar|apr|avr|may|mai|jun|jui|jul|aug|aou|sep|oct|okt|nov|dec|des|dez"
_TIME = re.compile(r"[t ]+\d{1,2}[:h]\d\d.*")
_SERIAL_YEARS = (1904, 1905)  # Where a year lands when its cell is formatted as a date


def year_of(cell: str) -> int | None:
    """None unless the cell is one date, with a year of four digits."""
    text = _TIME.sub("", folded(cell))
    text = re.sub(r"^((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)$", r"\1-\2-\3", text)
    numbers, words = re.findall("[0-9]+", text), re.findall(r"[^\W\d_年月日]+", text)
    years = [int(number) for number in numbers if len(number) == 4]
    rest = [int(number) for number in numbers if len(number) != 4]
    if len(years) != 1 or re.search("[?<>~]", text) or not all(1 <= n <= 31 for n in rest):
        return None
    if words:
        is_date = len(rest) <= 1 and any(re.match(_MONTHS, word) for word in words)
    elif len(rest) == 1:  # A month, unless it is a season such as 2005/06 or a number
        season = len(numbers[0]) == 4 and rest[0] == (years[0] + 1) % 100
        is_date = rest[0] <= 12 and not season and bool(re.fullmatch(r"\d+[-/]\d+", text))
    else:
        is_date = len(rest) == 2 and min(rest) <= 12
    return years[0] if is_date and years[0] not in _SERIAL_YEARS else None

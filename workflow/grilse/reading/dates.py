"""The year of a date. Which number is the day and which the month does not matter to it."""

import datetime
import re
from collections.abc import Iterable

from grilse.tables.vocabulary import folded

_MONTHS = "jan|feb|fev|mar|apr|avr|may|mai|jun|jui|jul|aug|aou|sep|oct|okt|nov|dec|des|dez"
_TIME = re.compile(r"[t ]+\d{1,2}[:h]\d\d.*")
_MONTH = 30.5  # Days
_SERIAL_YEARS = (1904, 1905)  # Where a year lands when its cell is formatted as a date
_FIRST_DAY = datetime.date(1899, 12, 30)  # From which a spreadsheet counts its days
_SERIAL = re.compile(r"([1-5]\d{4})([.,]\d+)?")  # From 1927 to 2064


def serial_date(cell: str) -> datetime.date | None:
    found = _SERIAL.fullmatch(cell)
    return _FIRST_DAY + datetime.timedelta(int(found[1])) if found else None


def year_in_heading(cell: str) -> int | None:
    """R writes X2007 for 2007."""
    found = re.fullmatch(r"[xy]?((?:19|20)\d\d)(\.0)?", cell.strip(), re.IGNORECASE)
    return int(found[1]) if found else None


def year_of(cell: str, of_date: bool = False) -> int | None:
    """None unless the cell is one date. 2005-07 may be a span, unless it is `of_date`."""
    if of_date and (day := serial_date(cell)):
        return day.year
    text = _TIME.sub("", folded(cell))
    text = re.sub(r"^((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)$", r"\1-\2-\3", text)
    numbers, words = re.findall("[0-9]+", text), re.findall(r"[^\W\d_年月日]+", text)
    years = [int(number) for number in numbers if len(number) == 4]
    rest = [int(number) for number in numbers if len(number) != 4]
    if len(years) != 1 or re.search("[?<>~]", text) or not all(1 <= n <= 31 for n in rest):
        return None
    if words:
        is_date = len(rest) <= 1 and any(re.match(_MONTHS, word) for word in words)
    elif len(rest) == 1:
        month = r"\d\d?[-/]\d{4}" + (r"|\d{4}-\d\d" if of_date else "")
        is_date = rest[0] <= 12 and bool(re.fullmatch(month, text))
    else:
        is_date = len(rest) == 2 and min(rest) <= 12
    return years[0] if is_date and years[0] not in _SERIAL_YEARS else None


def is_plain_period(cell: str) -> bool:
    """Whether it is plainly one day, week or month, and no span of them."""
    words = folded(cell).split()
    single = all(re.fullmatch(rf"[a-z]*\d+(\.\d\+?)?|({_MONTHS})\w*", word) for word in words)
    return single or year_of(cell, of_date=True) is not None


def is_time(cell: str) -> bool:
    """Whether it is a date, a month or a time of day."""
    pattern = rf"\d\d?[:h]\d\d.*|\d\d?[-/]\d\d?([-/]\d\d)?|(\d\d?[ .-]*)?({_MONTHS})\w{{0,6}}\.?"
    return year_of(cell, of_date=True) is not None or bool(re.fullmatch(pattern, folded(cell)))


def _month_named(text: str) -> int | None:
    names = [
        "jan",
        "fe[bv]",
        "mar",
        "a[pv]r",
        "ma[yi]",
        "ju(n|in)",
        "ju(l|il)",
        "a(ug|ou)",
        "sep",
        "o[ck]t",
        "nov",
        "de[csz]",
    ]
    return next(
        (n for n, name in enumerate(names, 1) if re.search(rf"(?<![a-z]){name}", text)), None
    )


def days_of_year(periods: Iterable[str]) -> dict[str, float]:
    """Roughly when in the year each date, month, week or day ends. Others are left out."""
    days: dict[str, float] = {}
    pairs, single = {}, {}
    for period in periods:
        text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)\b", r"\1-\2-\3", _TIME.sub("", folded(period)))
        numbers = [int(n) for n in re.findall(r"\d+", text) if len(n) < 4]
        if day := serial_date(period):
            days[period] = day.timetuple().tm_yday
        elif month := _month_named(text):
            days[period] = _MONTH * (month - 1) + (numbers[0] if numbers else _MONTH)
        elif len(numbers) > 1:
            is_iso = re.match(r"\d{4}", text)
            pairs[period] = numbers[1::-1] if is_iso else numbers[:2]
        elif numbers:
            single[period] = numbers[0]
    is_month_first = any(second > 12 for _, second in pairs.values())
    for period, pair in pairs.items():
        day_of_month, month = pair[::-1] if is_month_first else pair
        days[period] = _MONTH * (month - 1) + day_of_month
    most = max(single.values(), default=0)
    length = _MONTH if most <= 12 else 7 if most <= 53 else 1
    return days | {period: length * number for period, number in single.items()}

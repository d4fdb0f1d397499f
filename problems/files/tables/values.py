"""Numbers, times and names in cells. A value that could be read two ways raises ValueError."""

import datetime
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

from ...scenario.clock import parse_time

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


def _pattern(decimal: str) -> re.Pattern[str]:
    group = f"[{_OTHER_MARK[decimal]} ']"
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
    return re.compile(rf"[+-]?(?=.*\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}


class NumberReader:
    """Reads a table's numbers with the decimal mark that its unmistakable ones use."""

    def __init__(self, cells: Iterable[Any], delimiter: str) -> None:
        clues = Counter[str]()
        for text, times in Counter(cell for cell in cells if isinstance(cell, str)).items():
            fitting = [
                mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(_plain(text))
            ]
            if len(fitting) == 1:
                clues[fitting[0]] += times
        self._decimal = clues.most_common(1)[0][0] if clues else None
        self._comma_separated = delimiter == ","

    def read(self, cell: Any) -> float:
        if cell is None:
            raise ValueError(
                "is empty. Enter a number (0 for none); a formula needs its result saved"
            )
        if isinstance(cell, str):
            number = float(cell) if self._is_plain(cell) else self._parse(cell)
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            number = float(cell)
        else:
            raise ValueError(
                f"holds {cell}, not a number. Format the cell as a number and retype it"
            )
        if not math.isfinite(number):
            raise ValueError(f"is {cell}. Enter a finite number")
        return number

    def _is_plain(self, text: str) -> bool:
        return self._decimal == "." and text.isascii() and text.replace(".", "", 1).isdigit()

    def _parse(self, cell: str) -> float:
        text, decimal = _plain(cell), self._decimal or "."
        if (
            self._decimal is None
            and _AMBIGUOUS.fullmatch(text)
            and ("," in text or not self._comma_separated)
        ):
            thousands, fraction = re.sub("[.,]", "", text), text.replace(",", ".") + "0"
            raise ValueError(
                f"is {cell!r}, which could be {thousands} or {float(fraction):g}. Write "
                f"{thousands} or {fraction}"
            )
        if not _PATTERNS[decimal].fullmatch(text):
            if _PATTERNS[_OTHER_MARK[decimal]].fullmatch(text):
                raise ValueError(
                    f"is {cell!r}, but other numbers have the decimal mark {decimal!r}. Use one "
                    "mark throughout"
                )
            raise ValueError(f"is {cell!r}, not a number. Enter a number (0 for none)")
        return float(re.sub(f"[{_OTHER_MARK[decimal]} ']", "", text).replace(",", "."))


def read_name(cell: Any) -> str:
    """Spreadsheets store the name 14 as the number 14.0."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else " ".join(unicodedata.normalize("NFC", str(cell)).split())


def stored_hours(cell: Any) -> float | None:
    """The hours in a cell that a spreadsheet stores as a time or a duration, or in `3:30`."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds()) / 3600
    if isinstance(cell, datetime.datetime | datetime.time):
        # Excel shows 24:00 and later as a time on its first day.
        day = (
            24
            if isinstance(cell, datetime.datetime) and cell.date() == datetime.date(1900, 1, 1)
            else 0
        )
        return (
            day
            + round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
            / 3600
        )
    if isinstance(cell, str) and re.search(r"[:hHmM]", cell):
        return parse_time(re.sub(r"^[\d/.-]{8,10}[ T]", "", cell))
    return None


def read_time(cell: Any, numbers: NumberReader, in_days: bool) -> float:
    """Hours after midnight. `in_days` says that plain numbers are Excel's fractions of a day."""
    if (hours := stored_hours(cell)) is not None:
        return hours
    try:
        number = numbers.read(cell)
    except ValueError:
        number = math.nan
    if in_days and number >= 0:
        return round(number * 1440) / 60
    if number.is_integer() and (hours := parse_time(str(int(number)))) is not None:
        return hours
    raise ValueError(
        f"is {'empty' if cell is None else repr(cell)}, not a clear time of day. Write it as 06:30"
    )


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").lstrip("'")

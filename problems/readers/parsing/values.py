"""Numbers, times and names in cells. A value that could be read two ways raises ValueError."""

import datetime
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, Self

from ...scenario.clock import Time, parse_time

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_WITH_UNIT = re.compile(r"([+-]?[\d.,' ]*\d)\s*(%|/?[^\W\d_][\w/ ]*\.?)")
_BLANK = re.compile(r"(?i)null|n/?a|#n/a|nan|none|[-–.]")
_EXCEL_DAY_1 = datetime.date(1900, 1, 1)
LATEST_IN_DAYS = 30 / 24  # Timetables run to 30:00, and Excel counts time in days.
UNSAVED = "=(a formula without its result)"


class NumberWithUnit(float):
    """A number that its cell's format shows with a unit, such as `km` or `%`."""

    mark: str

    def __new__(cls, value: float, mark: str) -> Self:
        number = super().__new__(cls, value)
        number.mark = mark
        return number


def is_blank(cell: Any) -> bool:
    """Whether a number or a time is missing. Names are not tested: a route may be called `NA`."""
    return cell is None or (isinstance(cell, str) and bool(_BLANK.fullmatch(cell)))


def split_unit(cell: Any) -> tuple[Any, str]:
    """A cell's value, and the unit that is typed after it or is part of its format."""
    if isinstance(cell, NumberWithUnit):
        return cell, cell.mark
    found = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) and not cell[-1].isdigit() else None
    return (found[1], found[2]) if found else (cell, "")


def _pattern(decimal: str) -> re.Pattern[str]:
    group = f"[{_OTHER_MARK[decimal]} ']"
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
    return re.compile(rf"[+-]?(?=.*\d)(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}


class NumberReader:
    """Reads a table's numbers. Their decimal mark is the one that most unambiguous ones use."""

    def __init__(self, cells: Iterable[Any], delimiter: str) -> None:
        clues = Counter[str]()
        for text, times in Counter(cell for cell in cells if isinstance(cell, str)).items():
            fitting = [mark for mark in ".," if _PATTERNS[mark].fullmatch(_plain(text))]
            if len(fitting) == 1:
                clues[fitting[0]] += times
        self._decimal = clues.most_common(1)[0][0] if clues else None
        self._delimiter = delimiter

    def read(self, cell: Any, is_count: bool = False) -> float:
        if is_blank(cell):
            shown = "empty" if cell is None else f"{cell!r}, which stands for a blank"
            raise ValueError(f"is {shown}. Enter a number (0 for none)")
        if cell == UNSAVED:
            raise ValueError("holds a formula without its result. Save it from a spreadsheet")
        if isinstance(cell, str):
            number = float(cell) if self._is_plain(cell) else self._parse(cell, is_count)
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            number = float(cell)
        else:
            raise ValueError(f"holds {cell}, not a number. Format it as a number and retype it")
        if not math.isfinite(number):
            raise ValueError(f"is {cell}. Enter a finite number")
        return number

    def _is_plain(self, text: str) -> bool:
        """Whether `float` can read it at once, which is much faster."""
        return self._decimal == "." and text.isascii() and text.replace(".", "", 1).isdigit()

    def _parse(self, cell: str, is_count: bool) -> float:
        text, decimal = _plain(cell), self._decimal or "."
        # Semicolons between cells are a sign of decimal commas, and commas of decimal points.
        is_plain = is_count and self._delimiter != ";" if "," in text else self._delimiter == ","
        if self._decimal is None and _AMBIGUOUS.fullmatch(text) and not is_plain:
            thousands = re.sub("[.,]", "", text)
            fraction = text.replace(",", ".") + "0"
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
    """A cell as text, with single spaces. Spreadsheets store the name 14 as the number 14.0."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else " ".join(unicodedata.normalize("NFC", str(cell)).split())


def stored_hours(cell: Any) -> float | None:
    """The hours in a cell that a spreadsheet stores as a time or a duration, or in `3:30`."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds()) / 3600
    if isinstance(cell, datetime.datetime | datetime.time):
        # Excel shows 24:00 and later as a time on its first day.
        is_next_day = isinstance(cell, datetime.datetime) and cell.date() == _EXCEL_DAY_1
        seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        return (24 if is_next_day else 0) + round(seconds) / 3600
    if isinstance(cell, str) and re.search(r"[:hHmM]", cell):
        return time.hours if (time := _written_time(cell)) else None
    return None


def read_time(cell: Any, numbers: NumberReader, in_days: bool = False) -> Time:
    """A time of day. `in_days` says that plain numbers are Excel's fractions of a day."""
    if isinstance(cell, str) and not cell.replace(".", "").isdigit():
        if time := _written_time(cell):
            return time
    elif (hours := stored_hours(cell)) is not None:
        return Time(hours, is_padded=True)
    try:
        number = numbers.read(cell)
    except ValueError:
        number = math.nan
    if in_days and number >= 0:
        return Time(round(number * 1440) / 60, is_padded=True)
    if number.is_integer() and (time := parse_time(str(int(number)))):
        return time._replace(is_padded=time.is_padded or str(cell).startswith("0"))
    shown = "empty" if cell is None else repr(cell)
    raise ValueError(f"is {shown}, not a clear time of day. Write it as 06:30")


def _written_time(text: str) -> Time | None:
    return parse_time(re.sub(r"^[\d/.-]{8,10}[ T]", "", text))


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").lstrip("'")

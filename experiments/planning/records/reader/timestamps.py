"""Dates and times of day, in the forms that exports use, as local days and hours."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from dateutil import parser

from .....framework.support.arrays import Floats
from .....framework.support.errors import InputError
from .....problems.readers.parsing.grid import clean
from .....problems.readers.parsing.questions import Context
from .....problems.readers.parsing.values import LATEST_IN_DAYS, is_blank, stored_hours
from .....problems.readers.parsing.vocabulary import words_of
from .....problems.scenario.clock import parse_time
from .column_data import Labels

_CLOCK = re.compile(
    r"(\d(?<![\d:+]\d)\d?:\d\d(?::\d\d)?)(?:[.,]\d+)?\s*([AaPp](?:\.?[Mm])?\b\.?)?\s*"
    r"((?:Z|UTC|GMT)?\s*(?:[+-]\d\d?(?::?\d\d)?)?)"
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})\.?")
_EXCEL_DAY_0 = datetime.datetime(1899, 12, 30)
_UNIX_DAY_0 = datetime.date(1970, 1, 1).toordinal()
_LATEST_HOUR = 30
_SLIPS = 0.05  # the share of different times that may be mistyped
_MOST_DAYS_APART = 5_000  # Numbers that are closer together may be Excel's dates.
_MOST_FROM_SOLAR_TIME = 3.5  # hours by which any zone's clock differs from solar time


class LocalTimes(NamedTuple):
    """For each row, an ordinal of the calendar and hours after its midnight; NaN if unknown."""

    days: Floats
    hours: Floats


class Timestamps:
    """A column of dates, times or both."""

    def __init__(self, heading: str, context: Context) -> None:
        self.heading, self._context = heading, context
        self.dates, self.zones, self._hours = Labels(), Labels(), list[Floats]()
        self._is_utc = bool(re.search(r"(?i)(\b|_)(utc|gmt)(\b|_)", heading))
        self.sample: Any = None
        self._numbers: list[Floats] | None = []
        """The cells, as long as nearly all are plain numbers or blank."""

    def add(self, cells: Sequence[Any]) -> None:
        self.sample = self.sample or next(filter(None, map(clean, cells)), None)
        dates, hours, zones = zip(*map(_split_timestamp, cells), strict=True)
        self.dates.add(dates)
        self.zones.add([zone or "UTC" for zone in zones] if self._is_utc else zones)
        self._hours.append(np.array(hours))
        if self._numbers is not None:
            self._numbers.append(numbers := np.array(list(map(_plain_number, cells))))
            others = [cells[k] for k in np.flatnonzero(np.isnan(numbers)).tolist()]
            if sum(not is_blank(clean(cell)) for cell in others) > 1 + _SLIPS * len(cells):
                self._numbers = None

    @property
    def hours(self) -> Floats:
        return np.concatenate(self._hours)

    def settle_unit(self) -> None:
        """Read a column of plain numbers anew, if as a whole they cannot be HHMM or dates."""
        numbers = np.concatenate(self._numbers or [[]])
        values = np.unique(numbers[~np.isnan(numbers)])
        if len(values) > 2 and values[-1] > 2 * values[-2]:  # a row of totals, or a slip
            values = values[:-1]
        if found := _clock_unit(values, self.heading):
            unit, to_hours = found
            self._hours, self.dates = [np.where(numbers < 0, np.nan, to_hours(numbers))], Labels()
            self.dates.add([""] * len(numbers))
            self._context.note(f"The times under {self.heading!r} are read as {unit}.")

    def days(self, order: str | None) -> Floats:
        """Each row's date as an ordinal. `order` is `dmy` or `mdy`, for dates that hide it."""
        texts = self.dates.names
        order = self._settle_order(texts, order)
        return self.dates.each([_ordinal(text, order) for text in texts]).astype(float)

    def local(self, days: Floats, longitude: float, zone: ZoneInfo | None) -> LocalTimes:
        """Times marked with a zone move to the town's `zone`. Others are taken as written."""
        names, hours = self.zones.names, self.hours
        if zone is None:
            if _are_not_local(names, longitude):
                raise self._context.error(
                    f"times such as {str(self.sample)!r} under {self.heading!r} are not local.",
                    {
                        "To name the town's zone": "--timezone America/Chicago",
                        "If they are": "--timezone UTC",
                    },
                )
            return LocalTimes(days, hours)
        offset = self.zones.each(list(map(_offset, names)))
        marked = ~np.isnan(offset + hours)
        if np.isnan(days[marked]).all() and marked.any():
            raise self._context.error("times without dates cannot change zone. Give local times.")
        marked &= ~np.isnan(days)
        since_1970 = ((days - _UNIX_DAY_0) * 24 + hours - offset)[marked] * 3600
        utc = pd.to_datetime(since_1970.round().astype(np.int64), unit="s", utc=True)
        seconds = utc.tz_convert(zone).tz_localize(None).as_unit("s").astype(np.int64).to_numpy()
        days, hours = days.copy(), hours.copy()
        days[marked], hours[marked] = seconds // 86400 + _UNIX_DAY_0, seconds % 86400 / 3600
        return LocalTimes(days, hours)

    def _settle_order(self, texts: list[str], order: str | None) -> str:
        found = [m for text in texts if (m := _NUMERIC_DATE.search(text)) and len(m[1]) < 3]
        days = {"dmy": 1, "mdy": 3}  # the group that holds the day, which alone can exceed 12
        shown = {name: m[0] for m in found for name in days if int(m[days[name]]) > 12}
        where, error = f"under {self.heading!r},", self._context.error
        if order and (wrong := shown.get("mdy" if order == "dmy" else "dmy")):
            raise error(f"{where} {wrong} cannot be read as {order}. Mend it, or --dates.")
        if len(shown) > 1:
            clash = f"{shown['dmy']} has its day first, and {shown['mdy']} its month"
            raise error(f"{where} {clash}. Write all alike.")
        # Dates written with dots have the day first everywhere.
        doubtful = [m[0] for m in found if int(m[1]) != int(m[3]) and m[2] != "."]
        if doubtful and not (order or shown):
            raise error(
                f"{where} {doubtful[0]} may have its day or its month first.",
                {"For the day": "--dates dmy", "For the month": "--dates mdy"},
            )
        return order or next(iter(shown), "dmy")


def time_zone(name: str | None) -> ZoneInfo | None:
    try:
        return None if name is None else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"There is no time zone {name!r}. Try one like America/Chicago.") from None


def _split_timestamp(cell: Any) -> tuple[str, float, str]:
    """The date's text, the hours, and the zone's mark."""
    if not isinstance(cell, str):
        if isinstance(cell, datetime.timedelta) or getattr(cell, "year", 2000) <= 1900:
            return "", stored_hours(cell) or 0.0, ""
        cell = "" if cell is None else str(cell)
    if ":" not in cell:
        cell = re.sub(r"(?<= )(\d\d?)\.(\d\d)\.(\d\d)(?![\d-])", r"\1:\2:\3", cell)
    if found := _CLOCK.search(cell, max(cell.find(":") - 2, 0)):
        date = cell[: found.start()].rstrip("T ,") + " " + cell[found.end() :]
        return date, _hours(found[1], found[2]), found[3]
    text = clean(cell) or ""
    with suppress(ValueError, OverflowError):
        return _from_number(text, float(text.replace(",", ".")))
    return ("", hours, "") if not math.isnan(hours := _hours(text, None)) else (text, hours, "")


def _plain_number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _clock_unit(values: Floats, heading: str) -> tuple[str, Callable[[Floats], Floats]] | None:
    """From the different values, in order. In a clock's digits, minutes never pass 59."""
    if not len(values) or not 30 < values[-1] <= 300_000:
        return None
    words = set(words_of(heading))

    def past_59(digits: Floats) -> bool:
        return bool(np.mean(digits % 100 >= 60) > _SLIPS)

    if values[-1] <= _LATEST_HOUR * 60 and not words & {"sec", "secs", "seconds"}:
        is_minutes = past_59(values) or words & {"min", "mins", "minute", "minutes"}
        return ("minutes after midnight", lambda numbers: numbers / 60) if is_minutes else None
    if np.ptp(values) <= _MOST_DAYS_APART or np.median(values) <= _LATEST_HOUR * 100:
        return None
    if past_59(values) or past_59(values // 100):
        is_seconds = values[-1] <= _LATEST_HOUR * 3600
        return ("seconds after midnight", lambda numbers: numbers / 3600) if is_seconds else None
    return "HHMMSS", lambda numbers: numbers // 10_000 + numbers // 100 % 100 / 60


def _from_number(text: str, number: float) -> tuple[str, float, str]:
    """Read a number as the one kind of date or time that is plausible at its size."""
    if 1e13 < number < 3e13:  # 20141006063000
        return text[:8], _hours(f"{text[8:10]}:{text[10:12]}", None), ""
    if number > 1e8:  # Unix time, in seconds or milliseconds
        seconds = number / 1000 if number > 1e11 else number
        date = datetime.date.fromordinal(_UNIX_DAY_0 + int(seconds // 86400))
        return date.isoformat(), seconds % 86400 / 3600, "UTC"
    if number > 1e7:  # 20141006
        return str(int(number)), math.nan, ""
    if number > 20_000:  # Excel's days since 1900
        return _split_timestamp(_EXCEL_DAY_0 + datetime.timedelta(seconds=round(number * 86400)))
    if number.is_integer():  # 6 or 0630
        return "", _hours(text if text.isdigit() else str(int(number)), None), ""
    return "", round(number * 86400) / 3600 if 0 < number < LATEST_IN_DAYS else math.nan, ""


@lru_cache(maxsize=2**18)
def _hours(clock: str, half: str | None) -> float:
    with suppress(ValueError):
        if time := parse_time(clock + (half or "")):
            return time.hours
    return math.nan


def _ordinal(text: str, order: str) -> float:
    with suppress(ValueError, OverflowError):
        if found := _NUMERIC_DATE.search(text):
            first, second, third = int(found[1]), int(found[3]), int(found[4])
            if len(found[1]) > 2:
                return datetime.date(first, second, third).toordinal()
            day, month = (first, second) if order == "dmy" else (second, first)
            return datetime.date(third + 2000 * (third < 100), month, day).toordinal()
        # The parser fills a missing part from its default, so parse with two and compare.
        defaults = datetime.datetime(2000, 1, 1), datetime.datetime(2004, 3, 3)
        one, other = (
            parser.parse(text, default=default, ignoretz=True).toordinal() for default in defaults
        )
        return one if one == other else math.nan
    return math.nan


def _are_not_local(marks: list[str], longitude: float) -> bool:
    """Whether the times are marked as UTC, or with an offset far from the town's solar time."""
    offsets = {offset for offset in map(_offset, marks) if not math.isnan(offset)}
    if offsets == {0} or {"Z", "UTC"} & set(marks):
        return True
    return any(abs((o - longitude / 15 + 12) % 24 - 12) > _MOST_FROM_SOLAR_TIME for o in offsets)


def _offset(mark: str) -> float:
    """Hours ahead of UTC; NaN without a mark."""
    if found := re.search(r"([+-])(\d\d?):?(\d\d)?$", mark):
        return (int(found[2]) + int(found[3] or 0) / 60) * (1 if found[1] == "+" else -1)
    return 0.0 if mark else math.nan

"""Periods given as clock ranges, such as 06:00-09:30 or 10pm to 2am."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

DAY_STARTS = 3
"""A period or trip at 01:00 is the end of the service day, not its start."""

_TIME = r"(?:(\d{1,2})(?:[:.h]?(\d{2})|h)?(?::(\d{2}))?\s*(?:([ap])\.?m?\b\.?)?)"
_JOINER = r"\s*(?:[-\u2010-\u2015\u2212~]|to)\s*|(?<=:\d\d) (?=\d\d?:)"
_RANGE = re.compile(rf"(?<![\d:./-]){_TIME}(?:{_JOINER}){_TIME}(?![\d:/-])", re.IGNORECASE)
_TWELVE = r"(?:12(?::00)?\s*)?(noon|midnight)"
_NAMED_TIME = re.compile(
    rf"\b{_TWELVE}(?=(?:{_JOINER})(?:\d|noon|midnight))|"
    rf"(?:(?<=[-\u2010-\u2015\u2212~])|(?<=[-\u2010-\u2015\u2212~] )|(?<=\bto )){_TWELVE}\b",
    re.IGNORECASE,
)


class ClockRange(NamedTuple):
    """Hours after midnight; the end is past 24 for a range across midnight."""

    start: float
    end: float

    @property
    def hours(self) -> float:
        return self.end - self.start

    @property
    def into_the_day(self) -> float:
        """The hours from the start of the service day, which put ranges in order."""
        return (self.start - DAY_STARTS) % 24

    def overlaps(self, other: "ClockRange") -> bool:
        return any(
            (b.start - a.start) % 24 < a.hours - 1e-6 for a, b in ((self, other), (other, self))
        )

    def holds(self, other: "ClockRange") -> bool:
        return (other.start - self.start) % 24 + other.hours <= self.hours + 1e-6

    def __str__(self) -> str:
        end = self.end - 24 if self.end > 24 else self.end
        return f"{format_time(self.start)}-{format_time(end)}"


class Time(NamedTuple):
    """A time of day as it was written."""

    hours: float
    has_half: bool = False
    """Whether it says am or pm."""
    is_padded: bool = False

    @property
    def is_24_hour(self) -> bool:
        return not self.has_half and not 1 <= self.hours < 13

    def readings(self) -> list[float]:
        is_certain = self.has_half or self.is_24_hour
        return [self.hours] if is_certain else [self.hours, (self.hours + 12) % 24]


class WrittenRange(NamedTuple):
    """A clock range as it was written, which may leave open the half of the day."""

    start: Time
    end: Time

    def readings(self) -> list[ClockRange]:
        pairs = ((a, b) for a in self.start.readings() for b in self.end.readings() if a != b)
        return [between(*pair) for pair in pairs]

    def usual(self) -> ClockRange:
        """By the 24-hour clock. If only one end says am or pm, as in `6-9am`, the shorter range."""
        if self.start.has_half != self.end.has_half:
            return min(self.readings(), key=lambda reading: reading.hours)
        return between(self.start.hours, self.end.hours)

    @property
    def has_two_lengths(self) -> bool:
        """Whether its length is in doubt: `9:00-3:00` may last 6 hours or 18."""
        return all(len(time.readings()) == 2 for time in self) and self.end.hours < self.start.hours


def written_ranges(text: str, even_bare: bool = False) -> list[WrittenRange]:
    """The clock ranges in a text, with `even_bare` also `6-9`. A wrong one is a ValueError."""
    found = [
        WrittenRange(_time(*match.groups()[:4]), _time(*match.groups()[4:]))
        for match in _RANGE.finditer(_in_figures(text))
        if even_bare or _is_clock(match[0])
    ]
    for written in found:
        written.usual()  # This refuses a range that starts and ends at one time.
    return found


def find_ranges(text: str) -> list[ClockRange]:
    """The clock ranges in a text, each in its usual reading."""
    return [written.usual() for written in written_ranges(text)]


def without_ranges(text: str) -> str:
    marked = _RANGE.sub(lambda match: "\0" if _is_clock(match[0]) else match[0], _in_figures(text))
    return re.sub(r"(?:\bfrom\s*)?\0(?:\s*(?:[&+,;/]|and)\s*\0)*", " ", marked)


def ranges_text(ranges: Iterable[ClockRange]) -> str:
    return " & ".join(map(str, ranges))


def hours_in(ranges: Sequence[ClockRange]) -> float:
    return sum(each.hours for each in ranges)


def parse_time(text: str) -> Time | None:
    """The time of day, if the text is one."""
    named = {"noon": "12pm", "midnight": "12am"}.get(text.strip().lower().lstrip("12 "))
    match = re.fullmatch(_TIME, named or text.strip(), re.IGNORECASE)
    return _time(*match.groups()) if match else None


def between(start: float, end: float) -> ClockRange:
    """The range from one time to the next occurrence of another."""
    if start == end:
        raise ValueError("the range starts and ends at one time; write 00:00-24:00 for a whole day")
    return ClockRange(start % 24, start % 24 + ((end - start) % 24 or 24))


def format_time(hours: float) -> str:
    """`06:30`, with seconds only if there are any."""
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _in_figures(text: str) -> str:
    return _NAMED_TIME.sub(lambda found: "12pm" if "noon" in found[0].lower() else "12am", text)


def _is_clock(text: str) -> bool:
    """Bare numbers such as `1-2` or `2019-2020` are names more often than times."""
    if re.search(r"[:apmh]|\d\.\d\d|^0\d{3}", text.lower()):
        return True
    return all(
        re.fullmatch(r"[012]?\d(00|15|30|45|59)", number) for number in re.findall(r"\d+", text)
    )


def _time(hour: str, minute: str | None, second: str | None, half: str | None) -> Time:
    whole, minutes, seconds = int(hour), int(minute or 0), int(second or 0)
    # Timetables write the small hours as 25:00 and so on.
    if minutes > 59 or seconds > 59 or whole > (12 if half else 30):
        raise ValueError(f"{hour}:{minute or '00'} is not a time of day")
    if half:
        whole = whole % 12 + (12 if half.lower() == "p" else 0)
    return Time(whole + minutes / 60 + seconds / 3600, bool(half), len(hour) == 2)

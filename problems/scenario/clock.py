"""Periods given as clock ranges, such as 06:00-09:30 or 10pm to 2am."""

import re
from typing import NamedTuple

_TIME = r"(\d{1,2})(?:[:.h]?(\d{2})|h)?(?::(\d{2}))?\s*(?:([ap])\.?m?\b\.?)?"
_JOINER = r"\s*(?:[-\u2010-\u2015\u2212~]|to)\s*|(?<=:\d\d) (?=\d\d?:)"
_RANGE = re.compile(rf"(?<![\d:./-]){_TIME}(?:{_JOINER}){_TIME}(?![\d:/-])", re.IGNORECASE)


class ClockRange(NamedTuple):
    """Hours after midnight; the end is past 24 for a range across midnight."""

    start: float
    end: float

    @property
    def hours(self) -> float:
        return self.end - self.start

    def __str__(self) -> str:
        end = self.end - 24 if self.end > 24 else self.end
        return f"{format_time(self.start)}-{format_time(end)}"


def find_range(text: str) -> ClockRange | None:
    """The clock range in a text, if any. ValueError for one that cannot be."""
    match = _RANGE.search(text)
    if not match:
        return None
    first, second = match.groups()[:4], match.groups()[4:]
    # Bare numbers such as "1-2" or "2019-2020" are names more often than times.
    if not re.search(r"[:apmh]|\d\.\d\d", match[0].lower()) and not re.match(r"0\d{3}", match[0]):
        return None
    if second[3] and not first[3] and int(first[0]) <= 12:
        # In "6-9am" the start takes the half of the day that makes the range shorter.
        ranges = [
            between(_hours(first[0], first[1], first[2], half), _hours(*second)) for half in "ap"
        ]
        return min(ranges, key=lambda found: found.hours)
    return between(_hours(*first), _hours(*second))


def without_range(text: str) -> str:
    return _RANGE.sub(" ", text, count=1)


def parse_time(text: str) -> float | None:
    """Hours after midnight, if the text is a time of day."""
    match = re.fullmatch(_TIME, text.strip(), re.IGNORECASE)
    return _hours(*match.groups()) if match else None


def between(start: float, end: float) -> ClockRange:
    """The range from one time to the next occurrence of another."""
    if start == end:
        raise ValueError("the range starts and ends at one time; write 00:00-24:00 for a whole day")
    return ClockRange(start % 24, start % 24 + ((end - start) % 24 or 24))


def format_time(hours: float) -> str:
    """`06:30`, with seconds only if there are any."""
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _hours(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    whole, minutes, seconds = int(hour), int(minute or 0), int(second or 0)
    # Timetables write the small hours as 25:00 and so on.
    if minutes > 59 or seconds > 59 or whole > (12 if half else 30):
        raise ValueError(f"{hour}:{minute or '00'} is not a time of day")
    if half:
        whole = whole % 12 + (12 if half.lower() == "p" else 0)
    return whole + minutes / 60 + seconds / 3600

"""The days of the week that a label such as `Mon-Sat` stands for. Monday is 0."""

import re

from .....problems.readers.parsing.vocabulary import spaced

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_KINDS = {"weekday": range(5), "weekend": range(5, 7)}
_EVERY_DAY = re.compile(r"all( days?| week)?|daily|every ?day|7 ?days?")
WHOLE_WEEK = frozenset(range(7))


def days_in(label: str) -> frozenset[int]:
    """From a day, a kind of day or a range of days; none for any other label."""
    text = spaced(label).lower().rstrip(".")
    if _EVERY_DAY.fullmatch(text):
        return WHOLE_WEEK
    if kind := _KINDS.get(text.removesuffix("s")):
        return frozenset(kind)
    ends = [_day(name) for name in re.split(r"\s*[-–]\s*| to ", text)]
    if len(ends) > 2 or -1 in ends:
        return frozenset()
    return frozenset((ends[0] + k) % 7 for k in range((ends[-1] - ends[0]) % 7 + 1))


def covers(label: str, other: str) -> bool:
    """Whether a route with the first label runs on all the days of the other, and on more."""
    days, others = days_in(label), days_in(other)
    return others < days if others else days == WHOLE_WEEK


def narrowest(labels: list[str]) -> list[str]:
    """The labels that cover no other. Each set of days is compared once, however it is spelt."""
    examples = {days_in(label): label for label in labels}
    is_wider = {
        days: any(covers(label, other) for other in examples.values() if other != label)
        for days, label in examples.items()
    }
    return [label for label in labels if not is_wider[days_in(label)]]


def _day(name: str) -> int:
    stem = name.removesuffix("s")
    return next((k for k, day in enumerate(_WEEK) if len(stem) > 2 and day.startswith(stem)), -1)

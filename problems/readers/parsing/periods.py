"""Periods' lengths and clock ranges, where a range with two readings is settled or refused."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ....framework.support.errors import InputError
from ...scenario.clock import ClockRange, WrittenRange, hours_in, written_ranges
from .questions import flag

DURATION = re.compile(
    r"(?<![\d:.,])(?<!per )(\d+(?:[.,]\d+)?)[\s-]*(?:(h|hrs?|hours?)|mins?|minutes?)\b",
    re.IGNORECASE,
)
_AFTERNOON = re.compile(r"\b(pm|afternoon|evening)\b", re.IGNORECASE)
_EARLIEST_BUS = 5


class Timing(NamedTuple):
    """A period's hours, and its clock ranges if they are known."""

    hours: float
    ranges: tuple[ClockRange, ...] = ()

    @classmethod
    def of(cls, ranges: Sequence[ClockRange]) -> "Timing":
        return cls(hours_in(ranges), tuple(ranges))

    def overlaps(self, other: "Timing") -> bool:
        return any(a.overlaps(b) for a in self.ranges for b in other.ranges)

    def holds(self, other: "Timing") -> bool:
        return bool(other.ranges) and all(
            any(a.holds(b) for a in self.ranges) for b in other.ranges
        )


class AmbiguousRange(ValueError):
    """The period at `index` may be either of `readings`."""

    def __init__(self, index: int, written: WrittenRange) -> None:
        longer = written.usual()
        shorter = min(written.readings(), key=lambda reading: reading.hours)
        super().__init__(f"may be {shorter} ({shorter.hours:g} h) or {longer} ({longer.hours:g} h)")
        self.index, self.likely = index, shorter


def stated_hours(text: str) -> float | None:
    """The length in `peak (3.5 h)` or `90 min`."""
    found = DURATION.search(text)
    return float(found[1].replace(",", ".")) / (1 if found[2] else 60) if found else None


def resolve_ranges(periods: Sequence[Sequence[WrittenRange]], names: Sequence[str]) -> list[Timing]:
    """Each period's ranges, in the one reading that fits with its neighbours."""
    owners = [index for index, period in enumerate(periods) for _ in period]
    written = [each for period in periods for each in period]
    chosen = usual = [each.usual() for each in written]
    times = [time for each in written for time in each]
    doubtful = [place for place, each in enumerate(written) if each.has_two_lengths]
    is_24_hour = any(time.is_24_hour for time in times) or (
        all(time.is_padded for time in times) and not (doubtful and len(written) > 1)
    )
    if not is_24_hour or (doubtful and _clash(usual)):
        chained = _chained(written, [names[owner] for owner in owners])
        chosen = usual if _clash(chained) else chained
        for place in doubtful:
            clashes = any(usual[place].overlaps(other) for other in _others(usual, place))
            is_followed = any(other.start == chosen[place].end % 24 for other in chosen)
            if chosen is usual or not (clashes or is_followed):
                raise AmbiguousRange(owners[place], written[place])
    return [
        Timing.of([each for each, owner in zip(chosen, owners, strict=True) if owner == index])
        for index in range(len(periods))
    ]


def answered_timings(periods: Sequence[tuple[str, str]]) -> list[Timing]:
    """From the items of --periods, each of which has clock ranges or a length."""
    written = []
    for _, text in periods:
        try:
            written.append([] if DURATION.fullmatch(text) else written_ranges(text, even_bare=True))
            if not written[-1] and not stated_hours(text):
                raise ValueError("it is no clock range or length")
        except ValueError as error:
            raise InputError(
                f"--periods has {text!r}: {error}. Write it as 06:00-09:30, or Peak=06:00-09:30."
            ) from None
    try:
        timings = resolve_ranges(written, [name for name, _ in periods])
    except AmbiguousRange as doubt:
        raise InputError(
            f"--periods has {periods[doubt.index][1]!r}, which {doubt}. Add am and pm."
        ) from None
    return [
        timing if timing.ranges else Timing(stated_hours(text) or 0)
        for timing, (_, text) in zip(timings, periods, strict=True)
    ]


def _others(ranges: list[ClockRange], place: int) -> list[ClockRange]:
    return ranges[:place] + ranges[place + 1 :]


def _clash(ranges: Sequence[ClockRange]) -> bool:
    return any(a.overlaps(b) for a, b in combinations(ranges, 2))


def _chained(written: Sequence[WrittenRange], names: Sequence[str]) -> list[ClockRange]:
    """Each in its short reading, moved to the afternoon where its name or its place says so."""
    chosen: list[ClockRange] = []
    for each, name in zip(written, names, strict=True):
        first = (
            min(each.readings(), key=lambda r: r.hours) if each.has_two_lengths else each.usual()
        )
        later = [r for r in each.readings() if r.hours == first.hours and r.start > first.start]
        is_late = bool(_AFTERNOON.search(name))
        if chosen and first.start < chosen[-1].end:
            is_late |= first.start < _EARLIEST_BUS and chosen[-1].end > 8
            is_late |= any(reading.start == chosen[-1].end for reading in later)
            is_late |= any(map(first.overlaps, chosen))
        chosen.append(later[0] if later and is_late else first)
    return chosen


def periods_template(names: Sequence[str]) -> dict[str, str]:
    """The choice of a --periods, for the user to fill in."""
    ranges = ",".join(f"{name}=HH:MM-HH:MM" for name in names[:12])
    return {"To give the times": flag("periods", ranges)}

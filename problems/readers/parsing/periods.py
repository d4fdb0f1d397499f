"""The names and times of periods: as a table writes them, from --periods, or by default."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ....framework.support.errors import InputError
from ....framework.support.wording import listed
from ...scenario.clock import ClockRange, WrittenRange, hours_in, ranges_text, written_ranges
from .questions import Context, flag
from .vocabulary import phrase, qualified

USUAL_PERIODS = {
    "Early": (ClockRange(4, 6), r"(am )?early( am| morning)?|pre am( peak)?"),
    "AM peak": (ClockRange(6, 9), r"(am|a m|morning)( peak| rush)?|peak am"),
    "Midday": (ClockRange(9, 15), r"mid ?(day)?( base)?|md|base|inter ?peak"),
    "PM peak": (
        ClockRange(15, 19),
        r"(pm|p m|afternoon)( peak| rush)?|peak pm|evening (peak|rush)",
    ),
    "Evening": (ClockRange(19, 22), r"(early )?eve(ning)?|ev|pm late|late pm"),
    "Night": (ClockRange(22, 28), r"(pm |late )?(night|nite)|owl|overnight|late evening|nt"),
}
"""The default periods in the order of the day, each with the names that agencies give it."""
_WHOLE_DAY = ClockRange(6, 22)
DURATION = re.compile(
    r"(?<![\d:.,])(?<!per )(\d+(?:[.,]\d+)?)[\s-]*(?:(h|hrs?|hours?)|mins?|minutes?)\b",
    re.IGNORECASE,
)
_AFTERNOON = re.compile(r"\b(pm|afternoon|evening)\b", re.IGNORECASE)
_EARLIEST_BUS, _MORNING = 5, 8  # After a period that ends past 08:00, "3:00" means 15:00.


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

    def __str__(self) -> str:
        """As --periods takes it. This is also the name of a period that has no other."""
        return ranges_text(self.ranges) or f"{self.hours:g} h"


def stated_hours(text: str) -> float | None:
    """The length in `peak (3.5 h)` or `90 min`."""
    found = DURATION.search(text)
    return float(found[1].replace(",", ".")) / (1 if found[2] else 60) if found else None


def are_bare_ranges(names: Sequence[str]) -> bool:
    """Whether all are such as `6-9`, which means hours where nothing else gives the times."""
    return all(re.fullmatch(r"\d\d? ?[-–] ?\d\d?", name) for name in names)


def resolve_ranges(
    periods: Sequence[Sequence[WrittenRange]],
    names: Sequence[str],
    context: Context,
    labels: Sequence[str] = (),
) -> list[Timing]:
    """Each period's ranges, in the one reading that fits its neighbours, or else a question.

    `labels` are what --periods calls the periods, where that differs from their names.
    """
    owners = [index for index, period in enumerate(periods) for _ in period]
    written = [each for period in periods for each in period]
    chosen = usual = [each.usual() for each in written]
    times = [time for each in written for time in each]
    doubtful = [place for place, each in enumerate(written) if each.has_two_lengths]
    is_24_hour = any(time.is_24_hour for time in times) or (
        all(time.is_padded for time in times) and not (doubtful and len(written) > 1)
    )
    if not is_24_hour or (doubtful and _clash(usual)):
        in_sequence = _in_sequence(written, [names[owner] for owner in owners])
        chosen = usual if _clash(in_sequence) else in_sequence
        for place in doubtful:
            clashes = sum(map(usual[place].overlaps, usual)) > 1
            is_followed = any(other.start == chosen[place].end % 24 for other in chosen)
            if chosen is usual or not (clashes or is_followed):
                raise _ambiguity((labels or names)[owners[place]], written[place], context)
    if moved := [str(a) for a, b in zip(chosen, usual, strict=True) if a != b]:
        context.note(f"Times without am or pm are read to fit their neighbours: {listed(moved)}.")
    return [
        Timing.of([each for each, owner in zip(chosen, owners, strict=True) if owner == index])
        for index in range(len(periods))
    ]


def answered_timings(context: Context) -> list[Timing]:
    """One for each item of --periods, which has clock ranges or a length."""
    items, written = context.answers.periods, []
    for _, text in items:
        try:
            written.append([] if DURATION.fullmatch(text) else written_ranges(text, even_bare=True))
            if not written[-1] and not stated_hours(text):
                raise ValueError("it is no clock range or length")
        except ValueError as error:
            raise InputError(
                f"--periods has {text!r}: {error}. Write it as 06:00-09:30, or Peak=06:00-09:30."
            ) from None
    names = [name for name, _ in items]
    timings = resolve_ranges(written, names, replace(context, label="--periods", notes=[]))
    return [
        timing if timing.ranges else Timing(stated_hours(text) or 0)
        for timing, (_, text) in zip(timings, items, strict=True)
    ]


def usual_timings(names: Sequence[str]) -> dict[str, Timing]:
    """The default times for these names, or nothing unless each is a different usual period."""
    found = {
        name: Timing.of([clock])
        for name in names
        for clock, pattern in USUAL_PERIODS.values()
        if re.fullmatch(rf"(\d+ )?({pattern})", phrase(qualified(name).rest))
    }
    return found if len(set(found.values())) == len(names) else {}


def assume_whole_day(context: Context) -> dict[str, Timing]:
    """The one period of a table that has no times or periods, with a warning."""
    guess = "There are no times or periods, so the day is one period."
    context.note(guess, {"To correct its times": flag("periods", str(_WHOLE_DAY))})
    return {"Day": Timing.of([_WHOLE_DAY])}


def note_times(context: Context, timings: Mapping[str, Timing]) -> None:
    """Warn that these times are the defaults, or were matched with unnamed --periods."""
    times = flag("periods", ",".join(f"{name}={timing}" for name, timing in timings.items()))
    how = "matched" if context.answers.periods else "assumed"
    context.note(
        f"The file does not give its periods' times. Check them: they are {how} as {times}."
    )


def periods_template(names: Sequence[str]) -> dict[str, str]:
    """The choice of a --periods, for the user to fill in."""
    ranges = ",".join(f"{name}=HH:MM-HH:MM" for name in names[:12])
    return {"To give the times": flag("periods", ranges)}


def _ambiguity(name: str, written: WrittenRange, context: Context) -> InputError:
    shorter, longer = _shorter(written), written.usual()
    return context.error(
        f"a period may be {shorter} ({shorter.hours:g} h) or {longer} ({longer.hours:g} h).",
        {"For the shorter": flag("periods", *filter(None, [name, str(shorter)]))},
    )


def _shorter(written: WrittenRange) -> ClockRange:
    return min(written.readings(), key=lambda reading: reading.hours)


def _clash(ranges: Sequence[ClockRange]) -> bool:
    return any(a.overlaps(b) for a, b in combinations(ranges, 2))


def _in_sequence(written: Sequence[WrittenRange], names: Sequence[str]) -> list[ClockRange]:
    """Each range in its shorter reading, in the afternoon if its name or its position says so."""
    chosen: list[ClockRange] = []
    for each, name in zip(written, names, strict=True):
        first = _shorter(each) if each.has_two_lengths else each.usual()
        later = [r for r in each.readings() if r.hours == first.hours and r.start > first.start]
        is_late = bool(_AFTERNOON.search(name))
        if chosen and first.start < chosen[-1].end:
            is_late |= first.start < _EARLIEST_BUS and chosen[-1].end > _MORNING
            is_late |= any(reading.start == chosen[-1].end for reading in later)
            is_late |= any(map(first.overlaps, chosen))
        chosen.append(later[0] if later and is_late else first)
    return chosen

"""What a column's heading means, in any case or spelling, and with or without a unit."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from ...scenario.clock import WrittenRange, without_ranges, written_ranges
from ...scenario.units import KILOMETRES_PER_MILE
from ...scenario.validation import service_keys
from ..parsing.counts import Count, read_count
from ..parsing.periods import DURATION, stated_hours
from ..parsing.roles import USUAL_LABELS
from ..parsing.vocabulary import spaced, squeezed

DISTANCES = ("line_haul", "length", "width")
DEMANDS = ("trips", "demand")
TIMES = ("period", "hours", "clock", "start", "end", "hour")

# The first spelling of each outranks the others.
_SPELLINGS = {
    "region": (*map(squeezed, USUAL_LABELS["region"]), "name"),
    "period": tuple(map(squeezed, USUAL_LABELS["period"])),
    "hours": ("hours", "duration", "periodlength", "periodhours"),
    "clock": ("clock", "time", "timerange"),
    "start": ("start", "starttime", "periodstart", "from", "begin"),
    "end": ("end", "endtime", "periodend", "to", "until"),
    "hour": (
        "hour",
        "hourofday",
        "houroftheday",
        "hourbeginning",
        "hourstarting",
        "starthour",
        "hourending",
    ),
    "line_haul": ("linehaul", "linehauldistance"),
    "length": ("length", "regionlength"),
    "width": ("width", "regionwidth"),
}
PERIOD_WORDS = re.compile(
    r"peaks?|off(peak)?|inter(peak)?|mid(day|dle|night)?|(after)?noon|mornings?|evenings?|eve"
    r"|(over)?night(time)?|day(time)?|early|late|base|owl|shoulder|rush|hours?|school|lunch"
    r"|period|shift|block|band|slot|time|pre|post|non|and|to|[a-z]|\d*(am|pm)?"
)
_NO_COUNT = read_count("")
MILES = {
    "mi|miles?": 1.0,
    "kms?|kilomet(?:er|re)s?": 1 / KILOMETRES_PER_MILE,
    "ft|feet": 1 / 5280,
    "m|met(?:er|re)s?": 0.001 / KILOMETRES_PER_MILE,
}
_HOURS = {"h|hrs?|hours?|hhmm|hmm": 1.0, "mins?|minutes?": 1 / 60}
_PER_HOUR = "(?:per|p|/)?(?:h|hr|hour)"
# A unit, such as trips/km2/h, runs from the first word of a rate to the end of its bracket.
_RATE = re.compile(
    r"(?:\b(?:trips|pax)\s*)?(?:(?<![AP]M)/|\bper\b)[^()\[\]]*|\((?:trips|pax|riders|count)\)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    """A heading's meaning. `role` is empty if it has none, and `fault` says what is unclear."""

    text: str
    role: str = ""
    unit: float | None = None
    """Miles (or hours) in the column's unit, if it states one."""
    is_alias: bool = False
    """Whether it is not the first of its role's spellings."""
    count: Count = _NO_COUNT
    ranges: tuple[WrittenRange, ...] = ()
    hours: float | None = None
    fault: str = ""

    @property
    def is_timed(self) -> bool:
        return bool(self.ranges or self.hours)

    @property
    def period(self) -> str:
        """The name of a wide table's period, apart from its times."""
        return self.count.rest

    def says(self, kind: str) -> str:
        """Its qualifiers of one kind, such as `saturday` for `day`, or nothing."""
        return self.count.qualifiers.words.get(kind, "")

    def shares_period_with(self, other: "Heading") -> bool:
        if self.ranges and other.ranges:
            return [r.usual() for r in self.ranges] == [r.usual() for r in other.ranges]
        names = [squeezed(each.period) for each in (self, other)]
        if self.count.other_measure:
            return self.hours in (None, other.hours) and names[1] in names[0]
        return names[0] == names[1] and (bool(names[0]) or self.hours == other.hours)


def known_spellings() -> dict[str, str]:
    """Each squeezed heading, with its role."""
    roles = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings}
    for key in service_keys():
        roles |= dict.fromkeys((squeezed(key) + "speed", "speed" + squeezed(key)), f"{key}_speed")
    return roles | {"speed": "speed"}


def is_measured(role: str) -> bool:
    """Whether its numbers depend on the unit of distance."""
    return role in (*DISTANCES, "demand") or role.endswith("speed")


def read_heading(text: str, role: str = "") -> Heading:
    """Read a heading. `role` is the one that --column gives to it, if any."""
    words = spaced(text)
    if role and role not in DEMANDS:
        return Heading(text, role, unit_within(role, words))
    try:
        ranges = tuple(written_ranges(words))
    except ValueError as error:
        return Heading(text, role, fault=f"{error}.")
    rest = without_ranges(words)
    heading = Heading(text, ranges=ranges, hours=stated_hours(rest))
    if not role and not heading.is_timed and (plain := _plain_heading(text)).role:
        return plain
    return _count_heading(heading, DURATION.sub(" ", rest, count=1), role)


def unit_within(role: str, text: str) -> float | None:
    """A unit for this role anywhere in the text, as in `Size (km)`."""
    words = re.findall(r"[^\s()\[\],]+", spaced(text))
    for size in (6, 5, 4, 3, 2, 1):
        for start in range(len(words) - size + 1):
            with suppress(ValueError):
                if unit := unit_of(role, " ".join(words[start : start + size])):
                    return unit
    return None


def unit_of(role: str, text: str) -> float | None:
    """The size of the unit that the text names, in miles or hours. ValueError if it is none."""
    unit = squeezed(re.sub(r"\bin\b", "", text))
    if not unit:
        return None
    if role == "hours":
        options, advice = _HOURS, "h or min"
    elif role == "demand":
        options = {
            f"(?:trips|pax)?{first}{second}": miles
            for name, miles in MILES.items()
            for area in [f"(?:per|/)?(?:(?:sq|square)(?:{name})|(?:{name})2)"]
            for first, second in ((area, _PER_HOUR), (_PER_HOUR, area))
        }
        advice = "trips/mi2/h or trips/km2/h"
    elif is_measured(role):
        unit, suffix = unit.lstrip("/"), "" if role in DISTANCES else _PER_HOUR
        unit = {"mph": "mi/h", "kph": "km/h"}.get(unit, unit)
        options = {f"(?:{name}){suffix}": miles for name, miles in MILES.items()}
        advice = "mi, km, mph or km/h"
    elif text[0] in "([":  # Other roles have no units, so words in brackets are a remark.
        return None
    else:
        options, advice = {}, ""
    for pattern, size in options.items():
        if re.fullmatch(pattern, unit):
            return size
    raise ValueError(f"its unit is not one that mixbus knows. Use {advice}")


def _plain_heading(text: str) -> Heading:
    """A heading that starts with a role's spelling, and may end in a unit."""
    spellings = known_spellings()
    words = re.findall(r"[^\s(\[,/]+|[(\[,/]", spaced(text))
    for count in range(len(words), 0, -1):
        spelling = squeezed("".join(words[:count]))
        if spelling in spellings and words[count - 1] not in "([,":
            role, rest = spellings[spelling], " ".join(words[count:])
            is_alias = spelling != _SPELLINGS.get(role, (spelling,))[0]
            try:
                return Heading(text, role, unit_of(role, rest), is_alias)
            except ValueError as error:
                # Unknown words in brackets are a unit; without brackets they name something else.
                if rest[0] in "([":
                    return Heading(text, role, is_alias=is_alias, fault=f"{error}.")
                return Heading(text, is_alias=is_alias)
    return Heading(text)


def _count_heading(heading: Heading, rest: str, role: str) -> Heading:
    count = read_count(rest)
    role = role or {"demand": "demand", "riders": "trips", "trips": "trips"}.get(count.noun, "")
    rate = _RATE.search(rest)
    with suppress(ValueError):  # trips per hour per km2 are a density
        role = "demand" if role and rate and unit_of("demand", rate[0]) else role
    if role != "demand" or not rate:
        return replace(heading, role=role, count=count)
    heading = replace(heading, role=role, count=read_count(rest.replace(rate[0], " ")))
    try:
        return replace(heading, unit=unit_of(role, rate[0]))
    except ValueError as error:
        return replace(heading, fault=f"{error}.")

"""What a column's heading means, in any case or spelling, and with or without a unit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...scenario.clock import ClockRange, find_range, without_range
from ...scenario.units import KILOMETRES_PER_MILE
from ...scenario.validation import service_keys

DISTANCES = ("line_haul", "length", "width")
DEMANDS = ("trips", "demand")

# The first spelling of each outranks the others.
_SPELLINGS = {
    "region": ("region", "regionname", "route", "routename", "zone", "district", "name"),
    "period": ("period", "periodname", "timeperiod", "timeofday"),
    "hours": ("hours", "duration", "periodlength", "periodhours"),
    "clock": ("clock", "time", "timerange"),
    "start": ("start", "starttime", "periodstart", "from", "begin"),
    "end": ("end", "endtime", "periodend", "to", "until"),
    "line_haul": ("linehaul", "linehauldistance"),
    "length": ("length", "regionlength"),
    "width": ("width", "regionwidth"),
    "trips": ("trips", "tripcount"),
    "demand": ("demand", "density", "demanddensity"),
}
_MILES = {
    "mi|miles?": 1.0,
    "kms?|kilomet(?:er|re)s?": 1 / KILOMETRES_PER_MILE,
    "ft|feet": 1 / 5280,
    "m|met(?:er|re)s?": 0.001 / KILOMETRES_PER_MILE,
}
_HOURS = {"h|hrs?|hours?|hhmm|hmm": 1.0, "mins?|minutes?": 1 / 60}
_PER_HOUR = "(?:per|p|/)?(?:h|hr|hour)"
_DURATION = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:(h|hrs?|hours?)|mins?|minutes?)\b", re.IGNORECASE)
_TOTAL = re.compile(
    r"\b(sub ?|grand )?totals?\b|\b(sum|summe|gesamt|totaal|totale)\b", re.IGNORECASE
)


@dataclass(frozen=True)
class Heading:
    """`field` is empty for a column that is not the model's; `fault` says what is unclear."""

    field: str = ""
    unit: float | None = None
    """Miles (or hours) in the column's unit, if it states one."""
    is_alias: bool = False
    period: str = ""
    """In a wide table, with its `hours` and perhaps its `clock`."""
    hours: float | None = None
    clock: ClockRange | None = None
    fault: str = ""


@lru_cache(maxsize=8192)
def is_total(text: str) -> bool:
    """Whether a label marks a sum: `Total`, `Route 14 total`, `Total trips`."""
    return bool(_TOTAL.search(text.replace("_", " ")))


def squeezed(text: str) -> str:
    return re.sub(r"[^\w/%]|_", "", text.lower())


def known_spellings() -> dict[str, str]:
    """Each squeezed heading, with its field."""
    fields = {spelling: field for field, spellings in _SPELLINGS.items() for spelling in spellings}
    for key in service_keys():
        fields |= dict.fromkeys((squeezed(key) + "speed", "speed" + squeezed(key)), f"{key}_speed")
    return fields | {"speed": "speed"}


def header_score(row: Sequence[Any]) -> int:
    """How many different things a row would name, were it the header."""
    headings = [
        read_heading(cell) for cell in row[:1000] if isinstance(cell, str) and len(cell) < 200
    ]
    return len({heading.field for heading in headings if heading.field})


def read_heading(cell: Any) -> Heading:
    text = " ".join(unicodedata.normalize("NFKC", str(cell or "")).replace("_", " ").split())
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2})|(?<=[a-z]{4})(?=\d)", " ", text)
    if is_total(text):
        return Heading()
    try:
        timed = _period_heading(text)
    except ValueError as error:
        return Heading(fault=f"{error}.")
    return timed or _plain_heading(text)


def _plain_heading(text: str) -> Heading:
    spellings, words = known_spellings(), re.findall(r"[^\s(\[,/]+|[(\[,/]", text)
    for count in range(len(words), 0, -1):
        spelling = squeezed("".join(words[:count]))
        if spelling in spellings and words[count - 1] not in "([,":
            field, rest = spellings[spelling], " ".join(words[count:])
            is_alias = spelling != _SPELLINGS.get(field, (spelling,))[0]
            try:
                return Heading(field, _unit(field, rest), is_alias)
            except ValueError as error:
                # Unknown words in brackets are a unit; without brackets they name something else.
                return (
                    Heading(field, is_alias=is_alias, fault=f"{error}.")
                    if rest[0] in "(["
                    else Heading()
                )
    return Heading()


def _period_heading(text: str) -> Heading | None:
    """A wide table's heading, such as `Trips 06:00-09:30` or `Demand AM peak (4 h)`."""
    clock, hours = find_range(text), None
    rest = without_range(text) if clock else text
    if stated := _DURATION.search(rest):
        hours = float(stated[1].replace(",", ".")) / (1 if stated[2] else 60)
        rest = rest[: stated.start()] + rest[stated.end() :]
    if clock is None and hours is None:
        return None
    if clock and hours and abs(hours - clock.hours) > 0.01:
        raise ValueError(f"{clock} lasts {clock.hours:g} hours, not {hours:g}")
    hours = clock.hours if clock else hours
    # A unit, such as trips/km2/h, runs from the first word of a rate to the end of its bracket.
    rate = re.search(
        r"(?:\b(?:trips|pax)\s*)?(?:(?<![AP]M)/|\bper\b)[^()\[\]]*|\(trips\)", rest, re.IGNORECASE
    )
    kinds = r"\b(trips|demand density|demand|density)\b"
    without_rate = rest.replace(rate[0], " ") if rate else rest
    kind = re.search(kinds, without_rate, re.IGNORECASE) or re.search(kinds, rest, re.IGNORECASE)
    name = re.sub(r"[(\[][\s,;]*[)\]]", "", re.sub(kinds, "", without_rate, flags=re.IGNORECASE))
    name = " ".join(name.split()).strip(" ,;:-") or str(clock or f"{hours:g} h")
    if not kind:
        return Heading(period=name, hours=hours, clock=clock)
    field = "trips" if kind[0].lower() == "trips" else "demand"
    return Heading(field, _unit(field, f"({rate[0]})" if rate else ""), False, name, hours, clock)


def _unit(field: str, text: str) -> float | None:
    unit = squeezed(re.sub(r"\bin\b", "", text))
    if not unit:
        return None
    if field in DISTANCES or field.endswith("speed"):
        unit, suffix = unit.lstrip("/"), "" if field in DISTANCES else _PER_HOUR
        unit = {"mph": "mi/h", "kph": "km/h"}.get(unit, unit)
        options, advice = (
            {f"(?:{name}){suffix}": v for name, v in _MILES.items()},
            "mi, km, mph or km/h",
        )
    elif field == "hours":
        options, advice = _HOURS, "h or min"
    elif field == "demand":
        options = {
            f"(?:trips|pax)?{first}{second}": miles
            for name, miles in _MILES.items()
            for area in [f"(?:per|/)?(?:(?:sq|square)(?:{name})|(?:{name})2)"]
            for first, second in ((area, _PER_HOUR), (_PER_HOUR, area))
        }
        advice = "trips/mi2/h or trips/km2/h; if the column counts trips, head it `trips`"
    else:
        is_rate = re.search(
            r"per(?!iod)|/|%|000|thousand|^k$|week(?!day)|month|year|annual|hour",
            re.sub("(per|/)(period|day)", "", unit),
        )
        if text[0] in "([" and not (field == "trips" and is_rate):
            return None
        options, advice = {}, "a plain count for the period, or a density headed `demand`"
    for pattern, size in options.items():
        if re.fullmatch(pattern, unit):
            return size
    raise ValueError(f"its unit is not one that mixbus knows. Use {advice}")

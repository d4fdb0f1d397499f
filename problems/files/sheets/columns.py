"""Which column holds what, and in which units."""

import re
from collections import defaultdict
from dataclasses import dataclass
from difflib import get_close_matches

from ....framework.support.errors import InputError
from ...scenario.plausibility import some_of
from ...scenario.schema import Parameters
from ...scenario.units import UNITS_PER_MILE
from .grid import Grid
from .headings import DEMANDS, DISTANCES, Heading, is_total, known_spellings, read_heading, squeezed


@dataclass(frozen=True)
class Columns:
    fields: dict[str, int]
    periods: list[int]
    """A wide table's demand columns; empty for a long table."""
    headings: list[Heading]
    first_row: int
    units: str | None
    """The scenario's units, unless nothing states them."""

    def factor(self, column: int) -> float:
        """What turns the column's numbers into the scenario's units."""
        heading = self.headings[column]
        if heading.unit is None or heading.field == "hours":
            return heading.unit or 1.0
        distance = round(heading.unit * UNITS_PER_MILE[self.units or "us"], 15)
        return distance**-2 if heading.field == "demand" else distance


def find_columns(grid: Grid, label: str, units: str | None, notes: list[str]) -> Columns:
    """Read the header, and report all that is wrong with it."""
    texts, first_row = _header_texts(grid)
    headings = [read_heading(text) for text in texts]
    periods = [i for i, h in enumerate(headings) if h.field and h.period]
    claims: dict[str, list[int]] = defaultdict(list)
    for column, heading in enumerate(headings):
        if heading.field and not heading.period:
            claims[heading.field].append(column)
    if {"period", "hours", "clock", "start"} & set(claims) and set(DEMANDS) & set(claims):
        periods = []
    elif periods:  # in a wide table, a plain column of trips is their total
        claims = {
            f: c for f, c in claims.items() if f in ("region", *DISTANCES) or f.endswith("speed")
        }
    fields, faults = {}, []
    for field, columns in claims.items():
        columns = [column for column in columns if not headings[column].is_alias] or columns
        fields[field] = columns[0]
        if len(columns) > 1 and not (field == "region" and headings[columns[0]].is_alias):
            faults.append(
                f"{some_of([repr(texts[c]) for c in columns])} all give {field}. Keep one."
            )
    used = [*fields.values(), *periods]
    faults += [f"column {texts[c]!r}: {headings[c].fault}" for c in used if headings[c].fault]
    ignored = [c for c, text in enumerate(texts) if text and c not in used]
    near_misses = {c: _near_miss(texts[c], fields) for c in ignored}
    for column in ignored:
        fault = _why_not_ignore(texts[column], headings[column], headings, fields)
        if near := near_misses[column]:
            fault = f"this is not a known heading. Did you mean {near!r}?"
        faults += [f"column {texts[column]!r}: {fault}"] if fault else []
    faults += _missing(
        {*fields, *near_misses.values()},
        bool(periods) or any(h.period for h in headings if not fields.keys() & set(DEMANDS)),
    )
    units = _settle_units(headings, used, units, texts, faults)
    if faults:
        raise InputError.listing(label, faults)
    if ignored:
        notes.append(
            f"These columns are not used: {some_of([repr(texts[c]) for c in ignored], 12)}."
        )
    return Columns(fields, periods, headings, first_row, units)


def _header_texts(grid: Grid) -> tuple[list[str], int]:
    """The headings, joined with a row of units under them if there is one; and the next row."""
    texts = [str(cell) if cell is not None else "" for cell in grid.rows[grid.header]]
    below = grid.rows[grid.header + 1] if grid.header + 1 < len(grid.rows) else []
    joined = [
        f"{text} ({unit})" if unit else text
        for text, unit in zip(texts, [*below, *[None] * len(texts)], strict=False)
    ]
    if any(
        a != b and read_heading(b).unit and not read_heading(a).unit
        for a, b in zip(texts, joined, strict=True)
        if read_heading(a).field in DISTANCES
    ):
        return joined, grid.header + 2
    return texts, grid.header + 1


def _near_miss(text: str, fields: dict[str, int]) -> str:
    """The absent field that a heading seems to misspell."""
    wanted = {
        s: f
        for s, f in known_spellings().items()
        if f not in fields and s == squeezed(f) and f not in ("start", "end", "clock", "speed")
    }
    if fields.keys() & set(DEMANDS):
        wanted = {s: f for s, f in wanted.items() if f not in DEMANDS}
    name = squeezed(re.split(r"[(\[]", text)[0])
    near = get_close_matches(name, wanted, n=1, cutoff=0.8)
    return wanted[near[0]] if near and name not in wanted else ""


def _why_not_ignore(
    text: str, heading: Heading, headings: list[Heading], fields: dict[str, int]
) -> str:
    """Why leaving this column out could give a wrong answer."""
    if squeezed(text) in map(squeezed, ("unit", "units", *Parameters.model_fields)):
        return "parameters are not read from columns. Remove it, and use --set name=value."
    if is_total(text) or fields.keys() & set(DEMANDS) or (heading.field and not heading.period):
        return ""
    if heading.fault:
        return heading.fault
    if heading.period and re.search("speed", text, re.IGNORECASE):
        return "speeds by period need the long form, with a row per region and period."
    if heading.period and not any(
        h.field and h.clock and h.clock == heading.clock for h in headings
    ):
        return (
            "say whether it holds trips (a count) or demand (a density), as in 'Trips 06:00-09:30'."
        )
    if re.search(r"trips|demand", text, re.IGNORECASE) and not re.search(
        r"daily|\ball\b|per day", text, re.IGNORECASE
    ):
        return (
            "give its period a clock range or a length, "
            "as in 'Trips 06:00-09:30' or 'Trips peak (4 h)'."
        )
    return ""


def _missing(present: set[str], is_wide: bool) -> list[str]:
    faults = [
        f"there is no {field} column. Add one."
        for field in ("region", *DISTANCES)
        if field not in present
    ]
    if is_wide:
        return faults
    if present >= set(DEMANDS):
        faults.append("there are columns of both trips and demand. Keep one.")
    elif not present & set(DEMANDS):
        faults.append(
            "there is no column of trips (a count) or demand (a density). Add or rename one."
        )
    if not present & {"period", "hours", "clock"} and not present >= {"start", "end"}:
        faults.append("there are no periods. Add the columns period and hours, or start and end.")
    return faults


def _settle_units(
    headings: list[Heading], used: list[int], asked: str | None, texts: list[str], faults: list[str]
) -> str | None:
    """A column without a unit takes that of the other columns, or else the one asked for."""
    measured = [
        c
        for c in used
        if headings[c].field in (*DISTANCES, "demand") or headings[c].field.endswith("speed")
    ]
    stated = {unit for column in measured if (unit := headings[column].unit)}
    bare = [column for column in measured if headings[column].unit is None]
    systems = {"us" if unit in (1.0, 1 / 5280) else "metric" for unit in stated}
    units = asked or (max(systems) if systems else None)
    plain = stated <= {1 / UNITS_PER_MILE[units or "us"]}
    if bare and not plain:
        faults.append(
            f"the unit of {some_of([repr(texts[c]) for c in bare])} is unclear, since other "
            "columns state different units. Give each distance, speed and density its unit, "
            "as in 'width (km)'."
        )
    return units

"""Which column holds what, and in which units."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from difflib import get_close_matches

from ....framework.support.errors import InputError
from ....framework.support.wording import quoted
from ...scenario.schema import Parameters
from ...scenario.units import UNITS_PER_MILE
from ..parsing.answers import Answers, columns_headed, flag
from ..parsing.grid import Grid
from ..parsing.vocabulary import squeezed
from .demand import DemandColumn, DemandFinder
from .demand_questions import DemandQuestions, hour_question
from .header import Header, read_header
from .headings import DEMANDS, DISTANCES, MILES, TIMES, Heading, is_measured, known_spellings


@dataclass(frozen=True)
class SheetColumns:
    fields: dict[str, int]
    demands: list[DemandColumn]
    is_wide: bool
    header: Header
    units: str | None
    """The scenario's units, unless nothing states them."""

    def factor(self, column: int) -> float:
        """What turns the column's numbers into the scenario's units."""
        heading = self.header.headings[column]
        if heading.unit is None or heading.role == "hours":
            return heading.unit or 1.0
        distance = round(heading.unit * UNITS_PER_MILE[self.units or "us"], 15)
        return distance**-2 if heading.role == "demand" else distance

    @property
    def unused(self) -> list[int]:
        """Those that the user has not spoken of either."""
        used = {*self.fields.values(), *(demand.column for demand in self.demands)}
        spoken = used | self.header.named.keys()
        return [c for c, text in enumerate(self.header.texts) if text and c not in spoken]


def find_columns(
    grid: Grid, label: str, units: str | None, answers: Answers, notes: list[str]
) -> SheetColumns:
    """Read the header, and report all that is wrong with it."""
    header = _without_hidden_periods(read_header(grid, answers, label), grid, notes)
    faults = []
    claims: dict[str, list[int]] = defaultdict(list)
    for column, heading in enumerate(header.headings):
        if heading.role not in (*DEMANDS, ""):
            claims[heading.role].append(column)
    has_periods = bool(claims.keys() & set(TIMES) - {"end"})
    demands, is_wide = DemandFinder(grid, header, notes, faults).find(has_periods, answers)
    faults += DemandQuestions(header, [d.column for d in demands], is_wide, answers, notes).ask()
    is_wide = is_wide or not has_periods  # a lone column is one period, which --periods can time
    fields = {
        role: _best_claim(columns, header, grid, faults)
        for role, columns in claims.items()
        if not (is_wide and role in TIMES)
    }
    _settle_hour(fields, header, faults)
    columns = SheetColumns(fields, demands, is_wide, header, units)
    filtered = [c for w in answers.where for c in columns_headed(w.heading, header.texts, label)]
    ignored = [column for column in columns.unused if column not in filtered]
    near_misses = {column: _near_miss(header.texts[column], columns) for column in ignored}
    for column in ignored:
        text, near = header.texts[column], near_misses[column]
        fault = _why_not_ignore(header.headings[column], columns)
        if near:
            flags = header.flags([column], near)
            fault = f"this is not a known heading. Did you mean {near!r}? Then say {flags}."
        if fault:
            faults.append(
                f"column {text!r}: {fault} To leave it out, say {flag('column', 'ignore', text)}."
            )
    faults += _missing({*fields, *near_misses.values()}, columns)
    columns = replace(columns, units=_settle_units(columns, notes, faults))
    if faults:
        raise InputError.listing(label, faults)
    if ignored:
        notes.append(
            f"These columns are not used: {quoted([header.texts[c] for c in ignored], 13)}."
        )
    return columns


def _without_hidden_periods(header: Header, grid: Grid, notes: list[str]) -> Header:
    hidden = [
        column
        for column, heading in enumerate(header.headings)
        if column in grid.hidden_columns and heading.is_timed and column not in header.named
    ]
    if hidden:
        texts = [header.texts[column] for column in hidden]
        notes.append(
            f"Left out as hidden: {quoted(texts)}. To use one, say "
            f"{flag('column', 'trips', texts[0])}."
        )
    headings = [Heading(h.text) if c in hidden else h for c, h in enumerate(header.headings)]
    return replace(header, headings=headings, named=header.named | dict.fromkeys(hidden, "ignore"))


def _best_claim(columns: list[int], header: Header, grid: Grid, faults: list[str]) -> int:
    def rank(column: int) -> tuple[bool, ...]:
        return (
            column not in header.named,
            column in grid.hidden_columns,
            header.headings[column].is_alias,
        )

    first, *others = (column for column in columns if rank(column) == min(map(rank, columns)))
    heading = header.headings[first]
    if others and not (heading.role == "region" and heading.is_alias):
        texts = quoted(header.texts[column] for column in (first, *others))
        faults.append(
            f"{texts} all give {heading.role}. Choose one, as in {header.flags([first])}."
        )
    if heading.fault:
        advice = f" To take its numbers as they stand, say {header.flags([first])}."
        is_unit = heading.fault.startswith("its unit")
        faults.append(f"column {heading.text!r}: {heading.fault}{advice if is_unit else ''}")
    return first


def _settle_hour(fields: dict[str, int], header: Header, faults: list[str]) -> None:
    """`Hour` is the time of day, unless other columns give the periods."""
    rivals = fields.keys() & set(TIMES) - {"hour"}
    if "hour" not in fields or not rivals:
        return
    text = header.texts[fields["hour"]]
    if fields["hour"] in header.named:
        for role in rivals:
            del fields[role]
    elif rivals == {"period"}:
        faults.append(hour_question(text))
    else:
        del fields["hour"]


def _near_miss(text: str, columns: SheetColumns) -> str:
    """The absent role that a heading seems to misspell."""
    roles = {*known_spellings().values(), *(() if columns.demands else ("trips", "demand"))}
    roles -= {*columns.fields, "start", "end", "clock", "hour", "speed"}
    wanted = {squeezed(role): role for role in sorted(roles)}
    name = squeezed(re.split(r"[(\[]", text)[0])
    near = get_close_matches(name, wanted, n=1, cutoff=0.8)
    return wanted[near[0]] if near and name not in (*wanted, "hour") else ""


def _why_not_ignore(heading: Heading, columns: SheetColumns) -> str:
    """Why leaving this column out could give a wrong answer."""
    if squeezed(heading.text) in map(squeezed, ("unit", "units", *Parameters.model_fields)):
        example = "units=metric" if squeezed(heading.text).startswith("unit") else "name=value"
        return f"parameters are not read from columns, so use --set {example}."
    if heading.role or not columns.is_wide or heading.says("total"):
        return ""
    if heading.fault or not heading.is_timed:
        return heading.fault
    if re.search("speed", heading.text, re.IGNORECASE):
        return "speeds by period need the long form, with a row per region and period."
    if any(heading.shares_period_with(demand.heading) for demand in columns.demands):
        return ""
    return (
        f"say whether it holds trips (a count), with {flag('column', 'trips', heading.text)}, "
        "or demand (a density)."
    )


def _missing(present: set[str], columns: SheetColumns) -> list[str]:
    faults = [
        f"there is no {role} column. Add one, or name it with --column {role}=HEADING."
        for role in ("region", *DISTANCES)
        if role not in present
    ]
    has_periods = any(columns.header.headings[column].is_timed for column in columns.unused)
    if not columns.demands and not present & {"trips", "demand"} and not has_periods:
        faults.append(
            "there is no column of trips (a count) or demand (a density). Add one, or name it "
            "with --column trips=HEADING."
        )
    return faults


def _settle_units(columns: SheetColumns, notes: list[str], faults: list[str]) -> str | None:
    """A column without a unit takes that of the others, the one asked for, or that of a title."""
    headings, asked = columns.header.headings, columns.units
    used = [*columns.fields.values(), *(demand.column for demand in columns.demands)]
    measured = [column for column in used if is_measured(headings[column].role)]
    bare = [column for column in measured if headings[column].unit is None]
    remarked = {} if asked else _remarked_units(columns.header.remarks)
    if len(remarked) == 1 and set(bare) & {columns.fields.get(role) for role in DISTANCES}:
        [(unit, remark)] = remarked.items()
        if unit != 1:
            notes.append(f"Distances without a unit take the one in {remark[:80]!r}.")
        for column in [c for c in bare if headings[c].role in DISTANCES]:
            headings[column] = replace(headings[column], unit=unit)
            bare.remove(column)
    stated = {unit for column in measured if (unit := headings[column].unit)}
    systems = {"us" if unit in (1.0, 1 / 5280) else "metric" for unit in stated}
    units = asked or (max(systems) if systems else None)
    is_plain = (stated or remarked.keys()) <= {1 / UNITS_PER_MILE[units or "us"]}
    if bare and not is_plain and not (asked and set(bare) <= columns.header.named.keys()):
        named = columns.header.flags(bare)
        faults.append(
            f"the unit of {quoted(headings[c].text for c in bare)} is unclear, since "
            "others are stated. Give each distance, speed and density its unit, as in "
            f"'width (km)'. If those without are in miles, say --set units=us {named}; for km, "
            "units=metric."
        )
    return units


def _remarked_units(remarks: list[str]) -> dict[float, str]:
    """The units that remarks state, as `in km` does and `within 5 km` or `bus miles` do not."""
    opening = r"(?:^|[(\[,:;=–]\s*|\s-\s|\b(?:in|are|is|units?|distances?|lengths?|dimensions)\s+)"
    return {
        miles: remark
        for remark in remarks
        for names, miles in (MILES | {"metric": 1 / UNITS_PER_MILE["metric"]}).items()
        if re.search(
            rf"{opening}(?!(?-i:MI|Ft|M)\b)(?:{names})\b(?![/\d-]| per)", remark, re.IGNORECASE
        )
    }

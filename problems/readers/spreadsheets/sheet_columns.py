"""Which column holds what, and in which units."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from ...scenario.schema import Parameters
from ...scenario.units import UNITS_PER_MILE
from ..parsing.roles import match_label
from ..parsing.vocabulary import squeezed
from .demand import DemandColumn, DemandFinder
from .demand_questions import ask_about_demand, ask_about_hour
from .header import Header
from .headings import DEMANDS, DISTANCES, MILES, TIMES, Heading, is_measured, known_spellings


@dataclass(frozen=True)
class SheetColumns:
    fields: dict[str, int]
    """The column of each role, apart from the demand."""
    demands: list[DemandColumn]
    is_wide: bool
    header: Header
    units: str | None
    """The scenario's units, or None if nothing states them."""

    def factor(self, column: int) -> float:
        """The factor that turns the column's numbers into the scenario's units."""
        heading = self.header.headings[column]
        if heading.unit is None or heading.role == "hours":
            return heading.unit or 1.0
        distance = round(heading.unit * UNITS_PER_MILE[self.units or "us"], 15)
        return distance**-2 if heading.role == "demand" else distance

    @property
    def used(self) -> list[int]:
        return [*self.fields.values(), *(demand.column for demand in self.demands)]

    @property
    def unused(self) -> list[int]:
        """The columns that have no role, and that --column does not ignore."""
        known = {*self.used, *self.header.named}
        return [c for c, text in enumerate(self.header.texts) if text and c not in known]


def find_columns(header: Header, units: str | None) -> SheetColumns:
    """Give the columns their roles, and report all that is wrong with the header."""
    _ignore_hidden_periods(header)
    matches: dict[str, dict[int, Any]] = defaultdict(dict)
    for column, heading in enumerate(header.headings):
        if heading.role not in (*DEMANDS, ""):
            matches[heading.role][column] = column in header.grid.hidden_columns, heading.is_alias
    has_periods = bool(matches.keys() & set(TIMES) - {"end"})
    demands, is_wide = DemandFinder(header).find(has_periods)
    if demands:
        ask_about_demand(header, [demand.column for demand in demands], is_wide)
    # A rarer heading, such as `Line` or `Band`, may mean something else, so it is a last resort.
    if "region" not in matches:
        matches |= _rarer_matches(header, "region")
    is_one_period = len(header.context.answers.periods) == 1
    if not (has_periods or is_wide or is_one_period):
        matches |= _rarer_matches(header, "period")
    # Without any periods, the one column of demand is a wide table's only period.
    is_wide = is_wide or not (has_periods or "period" in matches)
    fields = {
        role: _choose(header, role, doubts)
        for role, doubts in matches.items()
        if not (is_wide and role in TIMES)
    }
    _settle_hour(fields, header)
    columns = SheetColumns(fields, demands, is_wide, header, units)
    _check_unused_and_missing(columns)
    columns = replace(columns, units=_settle_units(columns))
    header.context.raise_faults()
    return columns


def _ignore_hidden_periods(header: Header) -> None:
    hidden = [
        column
        for column, heading in enumerate(header.headings)
        if column in header.grid.hidden_columns and heading.is_timed and column not in header.named
    ]
    if hidden:
        choices = {"To use one": header.flags(hidden[:1], "trips")}
        header.context.note(f"Left out as hidden: {header.listed(hidden)}.", choices)
    for column in hidden:
        header.headings[column], header.named[column] = Heading(header.texts[column]), "ignore"


def _rarer_matches(header: Header, role: str) -> dict[str, dict[int, int]]:
    found = {c: match_label(text) for c, text in enumerate(header.texts) if c not in header.named}
    doubts = {c: match.doubt for c, match in found.items() if match and match.role == role}
    return {role: doubts} if doubts else {}


def _choose(header: Header, role: str, doubts: dict[int, Any]) -> int:
    column = header.choose(role, doubts)
    if fault := header.headings[column].fault:
        choices = {"To take its numbers as they stand": header.flags([column])}
        is_unit = fault.startswith("its unit")
        header.context.ask(f"column {header.texts[column]!r}: {fault}", choices if is_unit else {})
    return column


def _settle_hour(fields: dict[str, int], header: Header) -> None:
    """`Hour` is the time of day, unless other columns give the periods."""
    rivals = fields.keys() & set(TIMES) - {"hour"}
    if "hour" not in fields or not rivals:
        return
    if fields["hour"] in header.named:
        for role in rivals:
            del fields[role]
    elif rivals in ({"period"}, {"end"}):
        ask_about_hour(header, fields["hour"])
    else:
        del fields["hour"]


def _check_unused_and_missing(columns: SheetColumns) -> None:
    header, context, present = columns.header, columns.header.context, set(columns.fields)
    filtered = [c for where in context.answers.where for c in header.find_all(where.heading)]
    ignored = [column for column in columns.unused if column not in filtered]
    for column in ignored:
        text, choices = header.texts[column], {"To leave it out": header.flags([column], "ignore")}
        if near := _near_miss(text, columns):
            present.add(near)
            doubt = f"column {text!r}: this is not a known heading. Did you mean {near!r}?"
            context.ask(doubt, {"If so": header.flags([column], near)} | choices)
        elif doubt := _why_not_ignore(column, columns):
            context.ask(f"column {text!r}: {doubt}", choices)
    for role in ("region", *DISTANCES):
        if role not in present:
            header.ask_for(role)
    may_be_periods = any(header.headings[column].is_timed for column in columns.unused)
    if not (columns.demands or present & set(DEMANDS) or may_be_periods):
        header.ask_for("trips")
    if ignored:
        context.note(f"These columns are not used: {header.listed(ignored)}.")


def _near_miss(text: str, columns: SheetColumns) -> str:
    """The absent role that a heading seems to misspell."""
    roles = {*known_spellings().values(), *(() if columns.demands else ("trips", "demand"))}
    roles -= {*columns.fields, "start", "end", "clock", "hour", "speed"}
    wanted = {squeezed(role): role for role in sorted(roles)}
    name = squeezed(re.split(r"[(\[]", text)[0])
    near = get_close_matches(name, wanted, n=1, cutoff=0.8)
    return wanted[near[0]] if near and name not in (*wanted, "hour") else ""


def _why_not_ignore(column: int, columns: SheetColumns) -> str:
    """Why leaving this column out could give a wrong answer."""
    heading = columns.header.headings[column]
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
    naming = columns.header.flags([column], "trips")
    return f"say whether it holds trips (a count), with {naming}, or demand (a density)."


def _settle_units(columns: SheetColumns) -> str | None:
    """A column without a unit takes that of the others, the one asked for, or that of a title."""
    headings, context, asked = columns.header.headings, columns.header.context, columns.units
    measured = [column for column in columns.used if is_measured(headings[column].role)]
    bare = [column for column in measured if headings[column].unit is None]
    remarked = {} if asked else _remarked_units(columns.header.remarks)
    if len(remarked) == 1 and set(bare) & {columns.fields.get(role) for role in DISTANCES}:
        [(unit, remark)] = remarked.items()
        if unit != 1:
            context.note(f"Distances without a unit take the one in {remark[:80]!r}.")
        for column in [c for c in bare if headings[c].role in DISTANCES]:
            headings[column] = replace(headings[column], unit=unit)
            bare.remove(column)
    stated = {unit for column in measured if (unit := headings[column].unit)}
    systems = {"us" if unit in (1.0, 1 / 5280) else "metric" for unit in stated}
    units = asked or (max(systems) if systems else None)
    is_plain = (stated or remarked.keys()) <= {1 / UNITS_PER_MILE[units or "us"]}
    if bare and not is_plain and not (asked and set(bare) <= columns.header.named.keys()):
        naming = columns.header.flags(bare)
        context.ask(
            f"the unit of {columns.header.listed(bare)} is unclear, since others are "
            "stated. Give each distance, speed and density its unit, as in 'width (km)'.",
            {"For miles": f"--set units=us {naming}", "For km": f"--set units=metric {naming}"},
        )
    return units


def _remarked_units(remarks: list[str]) -> dict[float, str]:
    """The units that remarks state. `in km` states one, but `within 5 km` does not."""
    opening = r"(?:^|[(\[,:;=–]\s*|\s-\s|\b(?:in|are|is|units?|distances?|lengths?|dimensions)\s+)"
    return {
        miles: remark
        for remark in remarks
        for names, miles in (MILES | {"metric": 1 / UNITS_PER_MILE["metric"]}).items()
        # `MI`, `Ft` and `M` are more often Michigan, Fort and Monday.
        if re.search(rf"(?i){opening}(?!(?-i:MI|Ft|M)\b)(?:{names})\b(?![/\d-]| per)", remark)
    }

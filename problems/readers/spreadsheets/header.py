"""A sheet's headings, with what the rows around them and their cells' formats add."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from typing import Any

from ..parsing.grid import Grid
from ..parsing.questions import Context
from ..parsing.remarks import remarks_in
from ..parsing.roles import ColumnRoles
from ..parsing.values import read_name, split_unit
from ..parsing.vocabulary import kind_of_values, qualified, squeezed
from .headings import (
    DEMANDS,
    DISTANCES,
    Heading,
    is_measured,
    known_spellings,
    read_heading,
    unit_of,
    unit_within,
)

# The qualifiers that a heading passes to the columns under it.
_INHERITED = "day edition span hourly daily scale share direction group average"
_BASIS = re.compile(r"(?i)(time )?(basis|base|scale|measure)")


class Header(ColumnRoles):
    """What each column's heading means. The data starts at `first_row` of the grid."""

    def __init__(self, grid: Grid, context: Context) -> None:
        own, above, below = (_texts(grid, grid.header + step) for step in (0, -1, 1))
        self.grid, self.first_row = grid, grid.header + 1
        if _is_second_header_row(own, below):
            self.first_row += 1
            own = [
                _with_lower(text or (spanning if under else ""), under)
                for text, spanning, under in zip(own, _filled_right(own), below, strict=True)
            ]
        groups = _filled_right(["", *above[1:]])
        texts = [_with_upper(group, text) for group, text in zip(groups, own, strict=True)]
        super().__init__(texts, dict.fromkeys([*known_spellings().values(), *DEMANDS]), context)
        self.headings = [self._heading(column, group) for column, group in enumerate(groups)]
        titles = grid.header - (sum(map(bool, above)) > 1)
        self.remarks = remarks_in(grid, titles, self.first_row)
        """Titles, footnotes, the sheet's name, and the values of a column such as `Time basis`."""
        for column, text in enumerate(texts):
            if _BASIS.fullmatch(text) and column not in self.named:
                self.remarks += sorted(set(map(read_name, self.values(column))) - {""})

    def values(self, column: int) -> list[Any]:
        """All that stands under a heading."""
        return [self.grid.cell(row, column) for row in range(self.first_row, len(self.grid.rows))]

    def flags(self, columns: Iterable[int], role: str = "") -> str:
        """By default, each column is given the role that it seems to have."""
        flags = super().flags
        return " ".join(flags([column], role or self.headings[column].role) for column in columns)

    def _heading(self, column: int, group: str) -> Heading:
        text, role = self.texts[column], self.named.get(column, "")
        heading = Heading(text) if role == "ignore" else read_heading(text, role)
        has_unit = is_measured(heading.role) or heading.role == "hours"
        if has_unit and heading.unit is None:
            heading = replace(heading, unit=unit_within(heading.role, group))
        if has_unit or heading.role == "trips":
            return _with_units_of(self.values(column), heading)
        return heading


def add_sections(grid: Grid) -> None:
    """Turn subheadings such as `Weekday` and `Saturday` into a column, which --where can use."""
    body = range(grid.header + 1, len(grid.rows))
    filled = ((row, [c for c in grid.rows[row] if c is not None]) for row in body)
    lone = {row: values[0] for row, values in filled if len(values) == 1}
    sections = {r: c for r, c in lone.items() if isinstance(c, str) and kind_of_values([c])}
    if len(sections) < 2:
        return
    width = max(map(len, grid.rows[grid.header :]))
    section = None
    header = list(grid.rows[grid.header])
    for row in range(grid.header, len(grid.rows)):
        section, cells = sections.get(row, section), grid.rows[row]
        if row in sections:
            grid.rows[row] = []
        elif row not in lone and any(cell is not None for cell in cells):
            padding = [None] * (width - len(cells))
            grid.rows[row] = [*cells, *padding, "section" if cells == header else section]


def _texts(grid: Grid, row: int) -> list[str]:
    width = max(map(len, grid.rows[grid.header : grid.header + 2]))
    exists = 0 <= row < len(grid.rows)
    return [read_name(grid.cell(row, column)) if exists else "" for column in range(width)]


def _filled_right(texts: list[str]) -> list[str]:
    """Each blank takes the text to its left, since a merged cell stores its text only once."""
    return list(accumulate(texts, lambda left, text: text or left))


def _is_second_header_row(own: list[str], below: list[str]) -> bool:
    """Whether the row under the header holds units or periods, and no data."""
    if any(re.fullmatch(r"(?i)[\d.,]+ ?([^\Wahpt\d].*)?", text) for text in below):
        return False
    pairs = [(read_heading(a), b) for a, b in zip(_filled_right(own), below, strict=True) if b]
    names_a_region = any(
        heading.role == "region" and not re.match("(?i).?(unit|name|text|$)", under)
        for heading, under in pairs
    )
    return not names_a_region and any(_completes(*pair) for pair in pairs)


def _completes(heading: Heading, under: str) -> bool:
    if heading.role in DISTANCES:
        return bool(unit_within(heading.role, under))
    return heading.role in DEMANDS or bool(heading.is_timed and read_heading(under).role)


def _with_lower(text: str, under: str) -> str:
    """A heading, with the unit or period that a second header row has under it."""
    heading = read_heading(text)
    if not under or heading.unit or not squeezed(under):
        return text
    is_plain = heading.role and heading.role not in DEMANDS
    return f"{text} ({under})" if is_plain else f"{text} {under}".strip()


def _with_upper(group: str, text: str) -> str:
    """A count's heading, with the noun, times or qualifiers of the heading that spans it above."""
    own, upper = read_heading(text), read_heading(group)
    may_be_count = own.role in DEMANDS or (not own.role and (own.is_timed or upper.role in DEMANDS))
    if not (group and text and may_be_count):
        return text
    if (upper.is_timed and not own.is_timed) or (upper.role in DEMANDS and not own.role):
        return f"{group} {text}"
    return " ".join([*filter(None, map(upper.says, _INHERITED.split())), text])


def _with_units_of(values: list[Any], heading: Heading) -> Heading:
    """The heading, with the unit that its values show, or with a fault if that does not fit."""
    marks = sorted({split_unit(value)[1] for value in values} - {""})
    if heading.role in DEMANDS:
        odd = [m for m in marks if qualified(m).words.keys() & {"share", "scale", "span", "hourly"}]
        if not odd:
            return heading
        if heading.role == "demand" and (unit := unit_within("demand", odd[0])):
            return replace(heading, unit=heading.unit or unit)
        fault = f"its cells are marked {odd[0]!r}, but mixbus needs plain counts of trips."
        return replace(heading, fault=f"{fault} Enter those.")
    units = {heading.unit} - {None}
    for mark in marks:
        try:
            units.add(unit_of(heading.role, mark))
        except ValueError as error:
            return replace(heading, fault=f"its cells are marked {mark!r}, and {error}.")
    if len(units) > 1:
        return replace(
            heading, fault=f"it mixes units, with cells marked {marks[0]!r}. Use one throughout."
        )
    return replace(heading, unit=units.pop() if units else None)

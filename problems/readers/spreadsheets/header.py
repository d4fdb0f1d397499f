"""A sheet's headings, with what the rows around them and their cells' formats add."""

import re
from dataclasses import dataclass, replace
from itertools import accumulate

from ..parsing.answers import Answers, column_name, flag
from ..parsing.grid import Grid
from ..parsing.remarks import remarks_in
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

_INHERITED = "day edition span hourly daily scale share direction group average"
_BASIS = re.compile(r"(?i)(time )?(basis|base|scale|measure)")


@dataclass(frozen=True)
class Header:
    headings: list[Heading]
    named: dict[int, str]
    """The roles that the user gives."""
    first_row: int
    remarks: list[str]
    """Titles, footnotes and the sheet's name, which may state units too."""

    @property
    def texts(self) -> list[str]:
        return [heading.text for heading in self.headings]

    def flags(self, columns: list[int], role: str = "") -> str:
        """The flags that give these columns a role, by default the one that they seem to have."""
        return " ".join(
            flag("column", role or self.headings[column].role, column_name(self.texts, column))
            for column in columns
        )


def read_header(grid: Grid, answers: Answers, label: str) -> Header:
    own, above, below = (_texts(grid, grid.header + step) for step in (0, -1, 1))
    first_row = grid.header + 1
    if _continues(own, below):
        first_row += 1
        own = [
            _joined(text or (spanning if under else ""), under)
            for text, spanning, under in zip(own, _spread(own), below, strict=True)
        ]
    groups = _spread(["", *above[1:]])
    texts = [_under(group, text) for group, text in zip(groups, own, strict=True)]
    named = answers.roles(texts, dict.fromkeys([*known_spellings().values(), *DEMANDS]), label)
    headings = []
    for column, (text, group) in enumerate(zip(texts, groups, strict=True)):
        role = named.get(column, "")
        heading = Heading(text) if role == "ignore" else read_heading(text, role)
        if heading.unit is None and (is_measured(heading.role) or heading.role == "hours"):
            heading = replace(heading, unit=unit_within(heading.role, group))
        headings.append(_with_marks(heading, grid, column, first_row))
    remarks = remarks_in(grid, grid.header - (sum(map(bool, above)) > 1), first_row)
    for column, text in enumerate(texts):
        if _BASIS.fullmatch(text) and column not in named:
            remarks += sorted(
                {read_name(row[column]) for row in grid.rows[first_row:] if column < len(row)}
                - {""}
            )
    return Header(headings, named, first_row, remarks)


def add_sections(grid: Grid) -> None:
    """Turn rows such as `Weekday` and `Saturday`, each over its own block, into a column."""
    body = range(grid.header + 1, len(grid.rows))
    lone = {
        row: cells[0]
        for row in body
        if len(cells := [c for c in grid.rows[row] if c is not None]) == 1
    }
    sections = {
        row: cell for row, cell in lone.items() if isinstance(cell, str) and kind_of_values([cell])
    }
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


def _spread(texts: list[str]) -> list[str]:
    """A blank repeats the text to its left, as merged cells do."""
    return list(accumulate(texts, lambda left, text: text or left))


def _continues(own: list[str], below: list[str]) -> bool:
    """Whether the row under the header holds units or periods, and no data."""
    if any(re.fullmatch(r"(?i)[\d.,]+ ?([^\Wahpt\d].*)?", text) for text in below):
        return False
    pairs = [(read_heading(a), b) for a, b in zip(_spread(own), below, strict=True) if b]
    names_a_region = any(
        heading.role == "region" and not re.match("(?i).?(unit|name|text|$)", under)
        for heading, under in pairs
    )
    return not names_a_region and any(_completes(*pair) for pair in pairs)


def _completes(heading: Heading, under: str) -> bool:
    if heading.role in DISTANCES:
        return bool(unit_within(heading.role, under))
    return heading.role in DEMANDS or bool(heading.is_timed and read_heading(under).role)


def _joined(text: str, under: str) -> str:
    heading = read_heading(text)
    if not under or heading.unit or not squeezed(under):
        return text
    is_plain = heading.role and heading.role not in DEMANDS
    return f"{text} ({under})" if is_plain else f"{text} {under}".strip()


def _under(group: str, text: str) -> str:
    """A count takes from the heading above it what it lacks, and any word that changes it."""
    own, upper = read_heading(text), read_heading(group)
    may_be_count = own.role in DEMANDS or (not own.role and (own.is_timed or upper.role in DEMANDS))
    if not (group and text and may_be_count):
        return text
    if (upper.is_timed and not own.is_timed) or (upper.role in DEMANDS and not own.role):
        return f"{group} {text}"
    return " ".join([*filter(None, map(upper.says, _INHERITED.split())), text])


def _with_marks(heading: Heading, grid: Grid, column: int, first_row: int) -> Heading:
    """With the unit that its cells show."""
    if not (is_measured(heading.role) or heading.role in ("trips", "hours")):
        return heading
    cells = (grid.cell(row, column) for row in range(first_row, len(grid.rows)))
    marks = sorted({split_unit(cell)[1] for cell in cells} - {""})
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

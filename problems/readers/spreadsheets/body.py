"""Reading a table's cells, noting each fault with its place instead of stopping at the first."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ....framework.support.wording import quoted
from ...scenario.clock import WrittenRange
from ..parsing.answers import Answers, column_headed, flag
from ..parsing.counts import read_count
from ..parsing.grid import Grid
from ..parsing.values import NumberReader, read_name, split_unit
from ..parsing.vocabulary import BREAKDOWNS, kind_of_values
from .headings import unit_within
from .rows import column_values, data_rows, wanted_rows
from .sheet_columns import SheetColumns

T = TypeVar("T")


@dataclass
class RowGroup:
    """A region or a period, and the rows that mention it."""

    name: str
    rows: list[int] = field(default_factory=list)


class Body:
    def __init__(
        self, grid: Grid, columns: SheetColumns, answers: Answers, label: str, notes: list[str]
    ) -> None:
        self.grid, self.columns, self.fields = grid, columns, columns.fields
        self.answers = answers
        self.notes = notes
        self.texts = columns.header.texts
        numeric = [
            c for role, c in self.fields.items() if role not in ("region", "period", "clock")
        ]
        numeric += [demand.column for demand in columns.demands]
        body = grid.rows[columns.header.first_row :]
        cells = (split_unit(row[c])[0] for row in body for c in numeric if c < len(row))
        self.numbers = NumberReader(cells, grid.delimiter)
        self._all_rows = data_rows(grid, columns, self.numbers, answers, notes)
        self.rows = wanted_rows(grid, columns, self._all_rows, answers, label)
        self.faults: list[str] = []
        self.region_of: dict[int, str] = {}
        self._added = [
            column_headed(c.heading, self.texts, label) for c in answers.where if len(c.wanted) > 1
        ]
        self._values: dict[int, dict[int, str]] = {}

    def name(self, key: str, row: int) -> str:
        return read_name(self.grid.cell(row, self.fields[key]))

    def value(self, column: int, row: int) -> str:
        """As --where sees it."""
        if column not in self._values:
            found = column_values(self.grid, self._all_rows, column)
            self._values[column] = dict(zip(self._all_rows, found, strict=True))
        return self._values[column][row]

    def number(self, column: int, row: int, may_be_zero: bool = False) -> float:
        """In the scenario's units."""
        role = self.columns.header.headings[column].role

        def read(cell: Any) -> float:
            value, mark = split_unit(cell)
            is_unit = mark and (
                read_count(mark).noun if role == "trips" else unit_within(role, mark)
            )
            return self.numbers.read(value if is_unit else cell, is_count=role == "trips")

        number = self.attempt(column, row, read)
        if number is not None and (number < 0 or (number == 0 and not may_be_zero)):
            wanted = "0 or more" if may_be_zero else "a number above 0"
            self._fault(column, row, f"is {number:g}. Enter {wanted}")
        return (number or 0.0) * self.columns.factor(column)

    def attempt(self, column: int, row: int, read: Callable[[Any], T]) -> T | None:
        try:
            return read(self.grid.cell(row, column))
        except ValueError as error:
            is_about_the_cell = str(error).startswith(("is ", "holds "))
            self._fault(column, row, str(error) if is_about_the_cell else f"is wrong: {error}")
            return None

    def agreed(self, group: RowGroup, column: int, read: Callable[[int], T]) -> T:
        """The one value that the group's rows give in a column. Some of them may be blank."""
        filled = [row for row in group.rows if self.grid.cell(row, column) is not None]
        first, *others = filled or group.rows[:1]
        before, value = len(self.faults), read(first)
        for row in others:
            looks_same = self.grid.rows[row][column] == self.grid.rows[first][column]
            if looks_same and not isinstance(value, WrittenRange):  # a range has a second column
                continue
            if read(row) != value and len(self.faults) == before:
                fault = f"differs from {self.grid.row_name(first)}, but {group.name!r} has one"
                self._fault(column, row, f"{fault} value there. Make them equal")
        return value

    def group(self, kind: str, name_of: Callable[[int], str], limit: int) -> list[RowGroup]:
        """Rows by name. In a long table a blank name repeats the one above, as merged cells do."""
        groups: dict[str, RowGroup] = {}
        name = ""
        repeats = kind in self.fields and not self.columns.is_wide
        wanted = set(self.rows)
        for row in self._all_rows if repeats else self.rows:
            name = name_of(row) or (name if repeats else "")
            if row not in wanted:
                continue
            if name:
                groups.setdefault(name.casefold(), RowGroup(name)).rows.append(row)
            elif kind in self.fields or not self.faults:
                self.faults.append(f"{self.grid.row_name(row)} has no {kind}. Name it.")
        if len(groups) > limit:
            found = f"there are {len(groups):,} {kind}s"
            self.faults.append(f"{found}, over the limit of {limit:,}. Merge some.")
            return []
        return list(groups.values())

    def require_single(self, what: str, rows: list[int]) -> None:
        """Several rows are allowed where --where asks for each of them."""
        if not rows:
            self.faults.append(f"{what} is missing. Add its row, with 0 if it has no demand.")
        elif len({tuple(self.value(c, row) for c in self._added) for row in rows}) < len(rows):
            places = " and ".join(map(self.grid.row_name, rows[:3]))
            self.faults.append(
                self.question_about_mix(rows, is_repeat=True)
                or f"{what} is repeated, in {places}. Keep one row, or add them up."
            )

    def question_about_mix(self, rows: list[int], is_repeat: bool = False) -> str:
        """About an unused column that parts these rows into kinds of day, years and so on."""
        differing = [
            (column, kind_of_values(values))
            for column in self.columns.unused
            if column not in self._added
            and len(values := {self.value(column, row) for row in rows} - {""}) > 1
        ]
        for column, kind in sorted(differing, key=lambda pair: not pair[1]):
            if is_repeat or kind in ("day", "edition"):
                heading = self.texts[column]
                values = list(
                    dict.fromkeys(filter(None, (self.value(column, r) for r in self.rows)))
                )
                flags = [flag("where", heading, value) for value in values]
                advice = f"Choose one, as in {flags[0]}; or name several to add them up."
                if kind in ("direction", "group"):
                    advice = f"To add them up, say {' '.join(flags[:8])}."
                elif not is_repeat:
                    advice = (
                        f"Choose one, as in {flags[0]}, or say {flag('column', 'ignore', heading)}."
                    )
                what = f"mix {BREAKDOWNS[kind]}" if kind else "are repeated, and differ"
                return f"the rows {what} under {heading!r}: {quoted(values)}. {advice}"
        return ""

    def _fault(self, column: int, row: int, fault: str) -> None:
        region = f"region {self.region_of[row]!r}, " if row in self.region_of else ""
        self.faults.append(f"{region}{self.grid.place(row, column, self.texts[column])} {fault}.")

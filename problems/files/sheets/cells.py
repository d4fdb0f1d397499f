"""Reading a table's cells, noting each fault with its place instead of stopping at the first."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ...scenario.clock import ClockRange
from .columns import Columns
from .grid import Grid
from .rows import data_rows
from .values import NumberReader, read_name

T = TypeVar("T")


@dataclass
class Entry:
    """A region or a period, and the rows that mention it."""

    name: str
    rows: list[int] = field(default_factory=list)


class Cells:
    def __init__(self, grid: Grid, columns: Columns, notes: list[str]) -> None:
        self.grid, self.columns, self.fields = grid, columns, columns.fields
        numeric = [
            c for name, c in self.fields.items() if name not in ("region", "period", "clock")
        ]
        numeric += columns.periods
        cells = (row[c] for row in grid.rows[columns.first_row :] for c in numeric if c < len(row))
        self.numbers = NumberReader(cells, grid.delimiter)
        self.rows = data_rows(grid, columns, self.numbers, notes)
        self.faults: list[str] = []
        self.region_of: dict[int, str] = {}

    def name(self, key: str, row: int) -> str:
        return read_name(self.grid.cell(row, self.fields[key]))

    def number(self, column: int, row: int, may_be_zero: bool = False) -> float:
        """In the scenario's units."""
        number = self.attempt(column, row, self.numbers.read)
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

    def agreed(self, entry: Entry, column: int, read: Callable[[int], T]) -> T:
        """The one value that the entry's rows give in a column. Some of them may be blank."""
        filled = [row for row in entry.rows if self.grid.cell(row, column) is not None]
        first, *others = filled or entry.rows[:1]
        before, value = len(self.faults), read(first)
        for row in others:
            looks_same = self.grid.rows[row][column] == self.grid.rows[first][column]
            if looks_same and not isinstance(value, ClockRange):  # a range has a second column
                continue
            if read(row) != value and len(self.faults) == before:
                fault = f"differs from {self.grid.row_name(first)}, but {entry.name!r} has one"
                self._fault(column, row, f"{fault} value there. Make them equal")
        return value

    def group(self, kind: str, name_of: Callable[[int], str], limit: int) -> list[Entry]:
        """Rows by name. In a long table a blank name repeats the one above, as merged cells do."""
        entries: dict[str, Entry] = {}
        name, repeats = "", kind in self.fields and not self.columns.periods
        for row in self.rows:
            name = name_of(row) or (name if repeats else "")
            if name:
                entries.setdefault(name.casefold(), Entry(name)).rows.append(row)
            elif kind in self.fields or not self.faults:
                self.faults.append(f"{self.grid.row_name(row)} has no {kind}. Name it.")
        if len(entries) > limit:
            found = f"there are {len(entries):,} {kind}s"
            self.faults.append(f"{found}, over the limit of {limit:,}. Merge some.")
            return []
        return list(entries.values())

    def require_single(self, what: str, rows: list[int]) -> None:
        if not rows:
            self.faults.append(f"{what} is missing. Add its row, with 0 if it has no demand.")
        elif len(rows) > 1:
            places = " and ".join(map(self.grid.row_name, rows[:3]))
            self.faults.append(f"{what} is repeated, in {places}. Keep one row, or add them up.")

    def _fault(self, column: int, row: int, fault: str) -> None:
        region = f"region {self.region_of[row]!r}, " if row in self.region_of else ""
        self.faults.append(f"{region}{self.grid.place(row, column)} {fault}.")

"""A sheet's values. Each fault is recorded with its place, so that one error can show them all."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ....framework.support.wording import quoted
from ..parsing.counts import read_count
from ..parsing.questions import flag, mixed, take_one
from ..parsing.values import NumberReader, is_blank, read_name, split_unit
from ..parsing.vocabulary import kind_of_values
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
    """The rows under a sheet's header. `rows` has those that hold data and pass --where."""

    def __init__(self, columns: SheetColumns) -> None:
        self.columns, self.fields, self.header = columns, columns.fields, columns.header
        self.grid, self.context = self.header.grid, self.header.context
        textual = [self.fields.get(role) for role in ("region", "period", "clock")]
        values = (v for c in columns.used if c not in textual for v in self.header.values(c))
        self.numbers = NumberReader((split_unit(v)[0] for v in values), self.grid.delimiter)
        self._all_rows = data_rows(columns, self.numbers)
        self.rows = wanted_rows(self.header, self._all_rows)
        self.region_of: dict[int, str] = {}
        # Rows that differ only in a column for which --where names several values are added up.
        conditions = self.context.answers.where
        self._added = [self.header.find(c.heading) for c in conditions if len(c.wanted) > 1]
        self._values: dict[int, dict[int, str]] = {}

    def name(self, key: str, row: int) -> str:
        return read_name(self.grid.cell(row, self.fields[key]))

    def value(self, column: int, row: int) -> str:
        """The text that --where compares, in which merged cells repeat their value."""
        if column not in self._values:
            found = column_values(self.grid, self._all_rows, column)
            self._values[column] = dict(zip(self._all_rows, found, strict=True))
        return self._values[column][row]

    def filled(self, column: int, rows: list[int]) -> list[int]:
        return [row for row in rows if not is_blank(self.grid.cell(row, column))]

    def distinct(self, column: int) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.value(column, row) for row in self.rows))))

    def number(self, column: int, row: int, may_be_zero: bool = False) -> float:
        """A cell's number in the scenario's units, or 0 if it has a fault."""
        role = self.header.headings[column].role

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
        """Read a cell, and turn a ValueError into a fault that names its place."""
        try:
            return read(self.grid.cell(row, column))
        except ValueError as error:
            is_about_the_cell = str(error).startswith(("is ", "holds "))
            self._fault(column, row, str(error) if is_about_the_cell else f"is wrong: {error}")
            return None

    def agreed(self, group: RowGroup, column: int, read: Callable[[int], T]) -> T:
        """The one value that the group's rows give in a column. Some of them may be blank."""
        first, *others = self.filled(column, group.rows) or group.rows[:1]
        before, value = len(self.context.faults), read(first)
        for row in others:
            # Equal cells need no second reading, unless they are starts, whose ends may differ.
            is_same = self.grid.cell(row, column) == self.grid.cell(first, column)
            if is_same and column != self.fields.get("start"):
                continue
            if read(row) != value and len(self.context.faults) == before:
                fault = f"differs from {self.grid.row_name(first)}, but {group.name!r} has one"
                self._fault(column, row, f"{fault} value there. Make them equal")
        return value

    def group(self, kind: str, name_of: Callable[[int], str], limit: int) -> list[RowGroup]:
        """Group the rows by name. In a long table, a blank name stands for the one above it."""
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
            elif kind in self.fields or not self.context.faults:
                self.context.ask(f"{self.grid.row_name(row)} has no {kind}. Name it.")
        if len(groups) > limit:
            found = f"there are {len(groups):,} {kind}s"
            self.context.ask(f"{found}, over the limit of {limit:,}. Merge some.")
            return []
        return list(groups.values())

    def require_single(self, what: str, rows: list[int]) -> None:
        """Require one row, or one for each of the values that --where asks to add up."""
        if not rows:
            self.context.ask(f"{what} is missing. Add its row, with 0 if it has no demand.")
        elif len({tuple(self.value(c, row) for c in self._added) for row in rows}) < len(rows):
            places = " and ".join(map(self.grid.row_name, rows[:3]))
            if not self.ask_about_mix(rows, is_repeat=True):
                self.context.ask(f"{what} is repeated, in {places}. Keep one row, or add them up.")

    def ask_about_mix(self, rows: list[int], is_repeat: bool = False) -> bool:
        """Ask about an unused column that splits these rows by kind of day, year and so on.

        If the rows repeat a region and period, any column that differs may be the cause.
        Returns whether there was one to ask about.
        """
        differing = [
            (column, kind_of_values(values))
            for column in self.columns.unused
            if column not in self._added
            and len(values := {self.value(column, row) for row in rows} - {""}) > 1
        ]
        for column, kind in sorted(differing, key=lambda pair: not pair[1]):
            if is_repeat or kind in ("day", "edition"):
                heading, values = self.header.texts[column], self.distinct(column)
                each = " ".join(flag("where", heading, value) for value in values[:8])
                choices = {} if kind in ("direction", "group") else take_one(heading, values)
                if is_repeat:
                    choices["To add them up"] = each
                else:
                    choices["If they are all one day's"] = self.header.flags([column], "ignore")
                repeated = f"the rows are repeated, and differ under {heading!r}: {quoted(values)}."
                text = mixed(f"rows under {heading!r}", kind, values) if kind else repeated
                self.context.ask(text, choices)
                return True
        return False

    def _fault(self, column: int, row: int, fault: str) -> None:
        region = f"region {self.region_of[row]!r}, " if row in self.region_of else ""
        place = self.grid.place(row, column, self.header.texts[column])
        self.context.ask(f"{region}{place} {fault}.")

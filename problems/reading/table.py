"""From a long or wide table to scenario data, with every fault reported at once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ...framework.errors import InputError
from ..clock import ClockRange, between, find_range
from ..limits import MAX_PERIODS, MAX_REGIONS
from ..units import UNITS_PER_MILE
from .columns import Columns, find_columns
from .grid import Grid, read_grid
from .headings import DEMANDS, DISTANCES
from .rows import data_rows
from .values import NumberReader, read_name, read_time, stored_hours

T = TypeVar("T")

_DAY_STARTS = 3  # a period at 01:00 is the end of the service day, not its start


def read_table(source: Any, label: str, units: Any, notes: list[str]) -> dict[str, Any]:
    """Scenario data from a file or a DataFrame. `units` is what the user asked for, if anything."""
    units = units and str(units).strip().lower()
    if units and units not in UNITS_PER_MILE:
        raise InputError(f"units is {units!r}. Write us (miles) or metric (kilometres).")
    grid = read_grid(source, label, notes)
    reader = _Reader(grid, find_columns(grid, label, units, notes), notes)
    data = reader.read()
    if reader.faults:
        raise InputError.listing(label, reader.faults)
    return data


@dataclass
class _Entry:
    """A region or a period, and the rows that mention it."""

    name: str
    rows: list[int] = field(default_factory=list)


class _Reader:
    def __init__(self, grid: Grid, columns: Columns, notes: list[str]) -> None:
        self._grid, self._columns, self._fields = grid, columns, columns.fields
        self.faults: list[str] = []
        numeric = [
            c for f, c in self._fields.items() if f not in ("region", "period")
        ] + columns.periods
        cells = (row[c] for row in grid.rows[columns.first_row :] for c in numeric if c < len(row))
        self._numbers = NumberReader(cells, grid.delimiter)
        self._rows = data_rows(grid, columns, self._numbers, notes)
        self._region_of: dict[int, str] = {}
        self._speeds = {
            name.removesuffix("_speed"): column
            for name, column in self._fields.items()
            if name.endswith("speed")
            and any(grid.cell(row, column) is not None for row in self._rows)
        }
        if "speed" in self._speeds:
            self._speeds = (
                dict.fromkeys(("conventional", "flexible"), self._speeds.pop("speed"))
                | self._speeds
            )
            notes.append("The speed column is used for each service that has none of its own.")
        self._times_in_days = self._are_fractions_of_a_day()

    def read(self) -> dict[str, Any]:
        regions = self._group("region", self._name_in("region"), MAX_REGIONS)
        self._region_of = {row: region.name for region in regions for row in region.rows}
        if not self._rows:
            self.faults.append("there are no rows under the header. Add one per region.")
        periods, cells = self._wide(regions) if self._columns.periods else self._long(regions)
        order = list(range(len(periods)))
        if all(period.get("clock") for period in periods):
            order.sort(key=lambda index: (periods[index]["clock"].start - _DAY_STARTS) % 24)
        data: dict[str, Any] = {"units": self._columns.units} if self._columns.units else {}
        data["periods"] = [
            periods[i] | {"clock": periods[i]["clock"] and str(periods[i]["clock"])} for i in order
        ]
        data["regions"] = [
            self._region(
                region, [its_cells[i] for i in order], [periods[i]["hours"] for i in order]
            )
            for region, its_cells in zip(regions, cells, strict=True)
            if its_cells
        ]
        return data

    def _wide(
        self, regions: list[_Entry]
    ) -> tuple[list[dict[str, Any]], list[list[tuple[int, int]]]]:
        """The periods, and for each region the row and column of its demand in each."""
        columns = self._columns.periods
        headings = [self._columns.headings[column] for column in columns]
        periods = [{"name": h.period, "hours": h.hours, "clock": h.clock} for h in headings]
        for region in regions:
            self._require_single(f"region {region.name!r}", region.rows)
        return periods, [[(region.rows[0], column) for column in columns] for region in regions]

    def _long(
        self, regions: list[_Entry]
    ) -> tuple[list[dict[str, Any]], list[list[tuple[int, int]]]]:
        name_of = self._name_in("period") if "period" in self._fields else self._name_from_clock
        entries = self._group("period", name_of, MAX_PERIODS)
        period_of = {row: index for index, entry in enumerate(entries) for row in entry.rows}
        column = next(self._fields[kind] for kind in DEMANDS if kind in self._fields)
        cells = []
        for region in regions if entries else ():
            rows: list[list[int]] = [[] for _ in entries]
            for row in region.rows:
                if row in period_of:
                    rows[period_of[row]].append(row)
            for entry, found in zip(entries, rows, strict=True):
                self._require_single(f"region {region.name!r} in period {entry.name!r}", found)
            cells.append([((found or region.rows)[0], column) for found in rows])
        return [self._period(entry) for entry in entries], cells or [[] for _ in regions]

    def _region(
        self, region: _Entry, cells: list[tuple[int, int]], hours: list[float]
    ) -> dict[str, Any]:
        data: dict[str, Any] = {"name": region.name}
        for key in DISTANCES:
            column, may_be_zero = self._fields[key], key == "line_haul"
            data[key] = self._agreed(
                region, column, lambda row, c=column, z=may_be_zero: self._number(row, c, z)
            )
        kinds = [self._columns.headings[column].field for _, column in cells]
        values = [self._number(row, column, may_be_zero=True) for row, column in cells]
        if "trips" in kinds and not self.faults:  # a wide table may hold densities too
            area = data["length"] * data["width"]
            values = [
                v * area * h if k == "demand" else v
                for v, k, h in zip(values, kinds, hours, strict=True)
            ]
        data["trips" if "trips" in kinds else "demand"] = values
        data["speed"] = {
            name: [self._speed(region, row, column) for row, _ in cells]
            for name, column in self._speeds.items()
        }
        return data

    def _speed(self, region: _Entry, row: int, column: int) -> float:
        """A speed given only on a region's first row holds for its other rows."""
        if self._grid.cell(row, column) is None and all(
            self._grid.cell(r, column) is None for r in region.rows[1:]
        ):
            row = region.rows[0]
        return self._number(row, column)

    def _period(self, entry: _Entry) -> dict[str, Any]:
        fields, hours, clock = self._fields, None, None
        if "start" in fields and "end" in fields:
            clock = self._agreed(entry, fields["start"], self._clock)
        elif "period" in fields:
            clock = self._attempt(entry.rows[0], fields["period"], lambda _: find_range(entry.name))
        if "hours" in fields:
            hours = self._agreed(entry, fields["hours"], self._hours)
        if isinstance(hours, ClockRange):
            hours, clock = None, hours
        if hours is None and clock is None and not self.faults:
            self.faults.append(
                f"period {entry.name!r} has no length. Add an hours column, or name periods by "
                "their clock range, such as 06:00-09:30."
            )
        return {"name": entry.name, "hours": hours or (clock and clock.hours), "clock": clock}

    def _hours(self, row: int) -> float | ClockRange | None:
        column = self._fields["hours"]
        timed = self._attempt(
            row,
            column,
            lambda cell: (
                find_range(str(cell))
                if isinstance(cell, str) and find_range(cell)
                else stored_hours(cell)
            ),
        )
        return timed or self._number(row, column)

    def _clock(self, row: int) -> ClockRange | None:
        start, end = (
            self._attempt(
                row,
                self._fields[key],
                lambda cell: read_time(cell, self._numbers, self._times_in_days),
            )
            for key in ("start", "end")
        )
        if start is None or end is None:
            return None
        return self._attempt(row, self._fields["end"], lambda _: between(start, end))

    def _name_from_clock(self, row: int) -> str:
        found = self._clock(row) if {"start", "end"} <= self._fields.keys() else self._hours(row)
        return f"{found:g} h" if isinstance(found, float) else str(found or "")

    def _are_fractions_of_a_day(self) -> bool:
        with suppress(ValueError, KeyError):
            cells = {
                self._grid.cell(r, self._fields[k]) for k in ("start", "end") for r in self._rows
            }
            times = [self._numbers.read(cell) for cell in cells - {None}]
            return max(times) <= 1.25 and not all(time.is_integer() for time in times)
        return False

    def _name_in(self, key: str) -> Callable[[int], str]:
        return lambda row: read_name(self._grid.cell(row, self._fields[key]))

    def _group(self, kind: str, name_of: Callable[[int], str], limit: int) -> list[_Entry]:
        """Rows by name. In a long table a blank name repeats the one above, as merged cells do."""
        entries: dict[str, _Entry] = {}
        name = ""
        for row in self._rows:
            name = name_of(row) or (
                "" if self._columns.periods or kind not in self._fields else name
            )
            if name:
                entries.setdefault(name.casefold(), _Entry(name)).rows.append(row)
            elif kind in self._fields:
                self.faults.append(
                    f"{self._grid.place(row, self._fields[kind])} is empty. Name the {kind}."
                )
        if len(entries) > limit:
            self.faults.append(
                f"there are {len(entries):,} {kind}s, over the limit of {limit:,}. Merge some."
            )
            return []
        return list(entries.values())

    def _require_single(self, what: str, rows: list[int]) -> None:
        if not rows:
            self.faults.append(f"{what} is missing. Add its row, with 0 if it has no demand.")
        elif len(rows) > 1:
            places = " and ".join(map(self._grid.row_name, rows[:3]))
            self.faults.append(f"{what} is repeated, in {places}. Keep one row, or add them up.")

    def _agreed(self, entry: _Entry, column: int, read: Callable[[int], Any]) -> Any:
        """The one value that the entry's rows give in a column. Some of them may be blank."""
        filled = [row for row in entry.rows if self._grid.cell(row, column) is not None]
        first, *others = filled or entry.rows[:1]
        before, value = len(self.faults), read(first)
        for row in others:
            looks_same = self._grid.rows[row][column] == self._grid.rows[first][column]
            if looks_same and not isinstance(value, ClockRange):  # a range has a second column
                continue
            if read(row) != value and len(self.faults) == before:
                fault = (
                    f"differs from {self._grid.row_name(first)}, but {entry.name!r} has one value"
                )
                self._fault(row, column, f"{fault} there. Make them equal")
        return value

    def _number(self, row: int, column: int, may_be_zero: bool = False) -> float:
        number = self._attempt(row, column, self._numbers.read)
        if number is not None and (number < 0 or (number == 0 and not may_be_zero)):
            self._fault(
                row,
                column,
                f"is {number:g}. Enter {'0 or more' if may_be_zero else 'a number above 0'}",
            )
        return (number or 0.0) * self._columns.factor(column)

    def _attempt(self, row: int, column: int, read: Callable[[Any], T]) -> T | None:
        try:
            return read(self._grid.cell(row, column))
        except ValueError as error:
            self._fault(
                row,
                column,
                str(error) if str(error).startswith(("is ", "holds ")) else f"is wrong: {error}",
            )
            return None

    def _fault(self, row: int, column: int, fault: str) -> None:
        region = f"region {self._region_of[row]!r}, " if row in self._region_of else ""
        self.faults.append(f"{region}{self._grid.place(row, column)} {fault}.")

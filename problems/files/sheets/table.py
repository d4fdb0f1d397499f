"""From a long or wide table to scenario data, with every fault reported at once."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

from ....framework.support.errors import InputError
from ...scenario.limits import MAX_REGIONS
from ...scenario.overrides import SCALES, overridden
from ...scenario.units import UNITS_PER_MILE
from ...scenario.validation import plain_key
from .cells import Cells, Entry
from .columns import find_columns
from .grid import Grid, read_grid
from .headings import DISTANCES
from .periods import TablePeriod, find_periods

_SETTING = re.compile(r"[#\s]*mixbus\s*(:|\s(?=[\w.]+\s*=))", re.IGNORECASE)


def read_table(source: Any, label: str, units: Any, notes: list[str]) -> dict[str, Any]:
    """Scenario data from a file or a DataFrame. `units` is what the user asked for, if anything."""
    units = units and str(units).strip().lower()
    if units and units not in UNITS_PER_MILE:
        raise InputError(f"units is {units!r}. Write us (miles) or metric (kilometres).")
    grid = read_grid(source, label, notes)
    cells = Cells(grid, find_columns(grid, label, units, notes), notes)
    if not cells.rows:
        raise InputError(f"{label}: there are no rows under the header. Add one per region.")
    regions = cells.group("region", partial(cells.name, "region"), MAX_REGIONS)
    cells.region_of = {row: region.name for region in regions for row in region.rows}
    periods, speeds = find_periods(cells), _speed_columns(cells, notes)
    rows = _rows_by_period(cells, regions, periods)
    data = {
        "periods": [
            {"name": p.name, "hours": p.hours, "clock": p.clock and str(p.clock)} for p in periods
        ],
        "regions": [
            _region(cells, region, periods, rows[region.name], speeds) for region in regions
        ],
    }
    if cells.faults:
        raise InputError.listing(label, cells.faults)
    data |= {"units": cells.columns.units} if cells.columns.units else {}
    return _with_settings(data, grid, label, notes)


def _with_settings(
    data: dict[str, Any], grid: Grid, label: str, notes: list[str]
) -> dict[str, Any]:
    """The data, with each line `# mixbus: name=value` applied as --set would be."""
    for number, row in enumerate(grid.rows):
        cells = (str(cell) for cell in row if cell is not None)
        if not (opening := _SETTING.match(first := next(cells, ""))):
            continue
        name, _, value = " ".join([first[opening.end() :], *cells]).partition("=")
        name, where = name.strip(), f"{label}, {grid.row_name(number)}"
        if not value:
            notes.append(f"{where} sets nothing. To set a value, write # mixbus: name=value.")
        elif number > grid.header or plain_key(name) in ("units", *SCALES):
            raise InputError(
                f"{where}: only a parameter can be set, and above the headings. Use --set."
            )
        elif grid.delimiter == ";" and re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", value):
            raise InputError(
                f"{where}: is the point in {value} a decimal one? Write it another way."
            )
        else:
            try:
                data = overridden(data, {name: value})
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
    return data


def _speed_columns(cells: Cells, notes: list[str]) -> dict[str, int]:
    """By service; a column that is all blank does not count."""
    columns = {
        name.removesuffix("_speed"): column
        for name, column in cells.fields.items()
        if name.endswith("speed")
        and any(cells.grid.cell(r, column) is not None for r in cells.rows)
    }
    if "speed" not in columns:
        return columns
    notes.append("The speed column is used for each service that has none of its own.")
    return dict.fromkeys(("conventional", "flexible"), columns.pop("speed")) | columns


def _rows_by_period(
    cells: Cells, regions: list[Entry], periods: list[TablePeriod]
) -> dict[str, list[int]]:
    """For each region, its one row in each period."""
    chosen: dict[str, list[int]] = {region.name: [] for region in regions}
    for period in periods:
        found = defaultdict(list)
        for row in period.rows:
            found[cells.region_of.get(row)].append(row)
        within = "" if cells.columns.periods else f" in period {period.name!r}"
        for region in regions:
            cells.require_single(f"region {region.name!r}{within}", found[region.name])
            chosen[region.name].append((found[region.name] or region.rows)[0])
    return chosen


def _region(
    cells: Cells, region: Entry, periods: list[TablePeriod], rows: list[int], speeds: dict[str, int]
) -> dict[str, Any]:
    data: dict[str, Any] = {"name": region.name, "speed": {}}
    for key in DISTANCES:
        read = partial(cells.number, cells.fields[key], may_be_zero=key == "line_haul")
        data[key] = cells.agreed(region, cells.fields[key], read)
    kinds = [cells.columns.headings[period.column].field for period in periods]
    kind = "trips" if "trips" in kinds else "demand"
    # A wide table may mix the two kinds.
    data[kind] = [
        cells.number(period.column, row, may_be_zero=True)
        * (1 if its_kind == kind else data["length"] * data["width"] * period.hours)
        for period, row, its_kind in zip(periods, rows, kinds, strict=True)
    ]
    for service, column in speeds.items():
        given_once = all(cells.grid.cell(row, column) is None for row in region.rows[1:])
        data["speed"][service] = [
            cells.number(column, region.rows[0] if given_once else row) for row in rows
        ]
    return data

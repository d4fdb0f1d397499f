"""From a long or wide table to scenario data, with every fault reported at once."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

from ....framework.support.errors import InputError
from ....framework.support.text import MAX_FILE_BYTES
from ...scenario.clock import ranges_text
from ...scenario.limits import MAX_REGIONS
from ...scenario.overrides import SCALES, overridden
from ...scenario.units import UNITS_PER_MILE
from ...scenario.validation import plain_key
from ..parsing.grid import Grid, TableKind, read_grid
from ..parsing.questions import Context
from .body import Body, RowGroup
from .header import Header, add_sections
from .headings import DISTANCES, read_heading
from .name_questions import ask_about_regions
from .sheet_columns import find_columns
from .sheet_periods import find_periods
from .sheet_totals import real_periods, real_regions
from .written_periods import SheetPeriod

_SETTING = re.compile(r"[#\s]*mixbus\s*(:|\s(?=[\w.]+\s*=))", re.IGNORECASE)
_TENTHS = re.compile(r"\d,\d(?!\d)")
_SHEET = TableKind(
    lambda text: read_heading(text).role,
    "region, line_haul, length, width and trips. `mixbus init scenario town.csv` writes an "
    "example, and `mixbus import` reads records of trips or stops.",
    most_rows=500_000,
    most_bytes=MAX_FILE_BYTES,
    if_too_long="Sum them by period.",
)


def read_sheet(source: Any, units: Any, context: Context) -> dict[str, Any]:
    """Scenario data from a file or a DataFrame. `units` is what the user asked for, if anything."""
    units = units and str(units).strip().lower()
    if units and units not in UNITS_PER_MILE:
        raise InputError(f"units is {units!r}. Write us (miles) or metric (kilometres).")
    grid = read_grid(source, _SHEET, context)
    grid.read_all()
    add_sections(grid)
    body = Body(find_columns(Header(grid, context), units))
    if not body.rows:
        advice = "--where leaves none" if context.answers.where else "Add one per region"
        raise context.error(f"there are no rows under the header. {advice}.")
    regions = body.group("region", partial(body.name, "region"), MAX_REGIONS)
    body.region_of = {row: region.name for region in regions for row in region.rows}
    if any(body.ask_about_mix(region.rows) for region in regions):
        context.raise_faults()
    ask_about_regions(body, [region.name for region in regions])
    periods = find_periods(body)
    for period in periods:
        _read_demand(body, period, regions)
    if not context.faults:
        regions = real_regions(body, regions, periods)
        periods = real_periods(body, regions, periods)
    speeds = _speed_columns(body)
    data: dict[str, Any] = {
        "periods": [
            {"name": p.name, "hours": p.hours, "clock": ranges_text(p.ranges) or None}
            for p in periods
        ],
        "regions": [_region_data(body, region, periods, speeds) for region in regions],
    }
    context.raise_faults()
    _warn_of_bare_demand(body, data["regions"], periods)
    data |= {"units": body.columns.units} if body.columns.units else {}
    return _with_settings(data, grid, context)


def _with_settings(data: dict[str, Any], grid: Grid, context: Context) -> dict[str, Any]:
    """The data, with each line `# mixbus: name=value` applied as --set would be."""
    for number, row in enumerate(grid.rows):
        first, *texts = [str(cell) for cell in row if cell is not None] or [""]
        if not (opening := _SETTING.match(first)):
            continue
        name, _, value = " ".join([first[opening.end() :], *texts]).partition("=")
        name, place = name.strip(), grid.row_name(number)
        if grid.delimiter == "," and "headways" in name.lower():  # a comma may be a decimal one
            value = ",".join([first, *texts]).partition("=")[2]
        if not value:
            context.note(f"{place} sets nothing. To set a value, write # mixbus: name=value.")
        elif number > grid.header or plain_key(name) in ("units", *SCALES):
            raise context.error(f"{place} can set only a parameter, above the headings. Use --set.")
        elif grid.delimiter == ";" and re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", value):
            raise context.error(
                f"{place}: is the point in {value} a decimal one? Write it otherwise."
            )
        elif grid.delimiter == ";" and "headways" in name.lower() and _TENTHS.search(value):
            raise context.error(
                f"{place}: is the comma in {value} a decimal one? Write 7.5 with a point, and put "
                "slashes between the headways."
            )
        else:
            try:
                data = overridden(data, {name: value})
            except InputError as error:
                raise context.error(f"{place}: {error}") from None
    return data


def _speed_columns(body: Body) -> dict[str, int]:
    """The column of each service's speed. One that is all blank is ignored."""
    columns = {
        name.removesuffix("_speed"): column
        for name, column in body.fields.items()
        if name.endswith("speed") and body.filled(column, body.rows)
    }
    if "speed" not in columns:
        return columns
    body.context.note("The speed column is used for each service that has none of its own.")
    return dict.fromkeys(("conventional", "flexible"), columns.pop("speed")) | columns


def _read_demand(body: Body, period: SheetPeriod, regions: list[RowGroup]) -> None:
    """Fill in the period's row and its demand on one day, for each region."""
    rows_of = defaultdict(list)
    for row in period.rows:
        rows_of[body.region_of.get(row)].append(row)
    within = "" if body.columns.is_wide else f" in period {period.name!r}"
    for region in regions:
        body.require_single(f"region {region.name!r}{within}", rows_of[region.name])
        rows = rows_of[region.name] or region.rows[:1]
        period.row_of[region.name] = rows[0]
        period.amount_of[region.name] = sum(
            body.number(d.column, row, may_be_zero=True)
            * d.factor
            * (period.hours if d.is_hourly else 1)
            for d in period.demands
            for row in rows
        )


def _region_data(
    body: Body, region: RowGroup, periods: list[SheetPeriod], speeds: dict[str, int]
) -> dict[str, Any]:
    """Its demand is given as trips, unless all of the periods have densities."""
    data: dict[str, Any] = {"name": region.name, "speed": {}}
    for key in DISTANCES:
        read = partial(body.number, body.fields[key], may_be_zero=key == "line_haul")
        data[key] = body.agreed(region, body.fields[key], read)
    for service, column in speeds.items():
        varies = body.filled(column, region.rows[1:])
        rows = [period.row_of[region.name] if varies else region.rows[0] for period in periods]
        data["speed"][service] = [body.number(column, row) for row in rows]
    if all(period.is_density for period in periods):
        return data | {"demand": [period.amount_of[region.name] for period in periods]}
    return data | {"trips": [p.trips(region.name, data["length"] * data["width"]) for p in periods]}


def _warn_of_bare_demand(body: Body, regions: list[Any], periods: list[SheetPeriod]) -> None:
    """Planners often mean a count by `demand`, so say what each reading would give."""
    bare = {
        demand.column: None
        for period in periods
        for demand in period.demands
        if period.is_density
        and demand.heading.unit is None
        and demand.column not in body.header.named
        and "density" not in demand.heading.text.lower()
    }
    if bare:
        trips = sum(p.trips(r["name"], r["length"] * r["width"]) for p in periods for r in regions)
        count = sum(p.amount_of[r["name"]] for p in periods for r in regions)
        body.context.note(
            f"'Demand' is read as a density, in trips per unit of area per hour, which makes "
            f"{trips:,.0f} trips a day; as a count it would make {count:,.0f}.",
            {"If it is a count": body.header.flags(bare, "trips")},
        )

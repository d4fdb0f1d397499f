"""From a long or wide table to scenario data, with every fault reported at once."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.errors import InputError
from ....framework.support.text import MAX_FILE_BYTES
from ...scenario.clock import ranges_text
from ...scenario.limits import MAX_REGIONS
from ...scenario.overrides import SCALES, overridden
from ...scenario.units import UNITS_PER_MILE
from ...scenario.validation import plain_key
from ..parsing.grid import Grid, TableKind, read_grid
from ..parsing.questions import Context, flag
from .body import Body, RowGroup
from .header import Header, add_sections
from .headings import DISTANCES, read_heading
from .name_questions import ask_about_regions
from .sheet_columns import find_columns
from .sheet_periods import find_periods
from .sheet_totals import real_periods, real_regions
from .written_periods import SheetPeriod

_SETTING = re.compile(r"[#\s]*mixbus\s*(:|\s(?=[\w.]+\s*=))", re.IGNORECASE)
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
    rows = _rows_by_period(body, regions, periods)
    amounts = [list(map(partial(_amount, body), periods, rows[r.name])) for r in regions]
    which_regions, which_periods = range(len(regions)), range(len(periods))
    if not context.faults:
        trips = np.array(amounts) * [p.hours if _is_density(p) else 1 for p in periods]
        which_regions = real_regions(body, regions, periods, trips)
        which_periods = real_periods(body, periods, trips[which_regions])
    periods = [periods[t] for t in which_periods]
    speeds = _speed_columns(body)
    places = [
        _place(body, regions[k], [rows[regions[k].name][t][0] for t in which_periods], speeds)
        for k in which_regions
    ]
    context.raise_faults()
    data: dict[str, Any] = {
        "periods": [
            {"name": p.name, "hours": p.hours, "clock": ranges_text(p.ranges) or None}
            for p in periods
        ],
        "regions": [
            place | _demand(place, periods, [amounts[k][t] for t in which_periods])
            for place, k in zip(places, which_regions, strict=True)
        ],
    }
    _warn_of_bare_demand(body, data["regions"], periods)
    data |= {"units": body.columns.units} if body.columns.units else {}
    return _with_settings(data, grid, context)


def _with_settings(data: dict[str, Any], grid: Grid, context: Context) -> dict[str, Any]:
    """The data, with each line `# mixbus: name=value` applied as --set would be."""
    for number, row in enumerate(grid.rows):
        texts = (str(cell) for cell in row if cell is not None)
        if not (opening := _SETTING.match(first := next(texts, ""))):
            continue
        name, _, value = " ".join([first[opening.end() :], *texts]).partition("=")
        name, where = name.strip(), f"{context.label}, {grid.row_name(number)}"
        if not value:
            context.note(f"{where} sets nothing. To set a value, write # mixbus: name=value.")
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


def _speed_columns(body: Body) -> dict[str, int]:
    """By service; a column that is all blank does not count."""
    columns = {
        name.removesuffix("_speed"): column
        for name, column in body.fields.items()
        if name.endswith("speed") and body.filled(column, body.rows)
    }
    if "speed" not in columns:
        return columns
    body.context.note("The speed column is used for each service that has none of its own.")
    return dict.fromkeys(("conventional", "flexible"), columns.pop("speed")) | columns


def _rows_by_period(
    body: Body, regions: list[RowGroup], periods: list[SheetPeriod]
) -> dict[str, list[list[int]]]:
    """For each region, its rows in each period: one, unless the user asks to add several."""
    chosen: dict[str, list[list[int]]] = {region.name: [] for region in regions}
    for period in periods:
        found = defaultdict(list)
        for row in period.rows:
            found[body.region_of.get(row)].append(row)
        within = "" if body.columns.is_wide else f" in period {period.name!r}"
        for region in regions:
            body.require_single(f"region {region.name!r}{within}", found[region.name])
            chosen[region.name].append(found[region.name] or region.rows[:1])
    return chosen


def _is_density(period: SheetPeriod) -> bool:
    return period.demands[0].heading.role == "demand"


def _amount(body: Body, period: SheetPeriod, rows: list[int]) -> float:
    """One day's trips in the period, or their density."""
    return sum(
        body.number(demand.column, row, may_be_zero=True)
        * demand.factor
        * ((period.hours or 0) if demand.is_hourly else 1)
        for demand in period.demands
        for row in rows
    )


def _place(body: Body, region: RowGroup, rows: list[int], speeds: dict[str, int]) -> dict[str, Any]:
    """A region's data, apart from its demand. `rows` has one for each period."""
    data: dict[str, Any] = {"name": region.name, "speed": {}}
    for key in DISTANCES:
        read = partial(body.number, body.fields[key], may_be_zero=key == "line_haul")
        data[key] = body.agreed(region, body.fields[key], read)
    for service, column in speeds.items():
        given_once = not body.filled(column, region.rows[1:])
        data["speed"][service] = [
            body.number(column, region.rows[0] if given_once else row) for row in rows
        ]
    return data


def _demand(
    region: dict[str, Any], periods: list[SheetPeriod], amounts: list[float]
) -> dict[str, Any]:
    """As trips, unless all of the periods have densities."""
    if all(map(_is_density, periods)):
        return {"demand": amounts}
    return {"trips": _as_trips(region, periods, amounts)}


def _as_trips(
    region: dict[str, Any], periods: list[SheetPeriod], amounts: list[float]
) -> list[float]:
    return [
        amount * (region["length"] * region["width"] * period.hours if _is_density(period) else 1)
        for period, amount in zip(periods, amounts, strict=True)
    ]


def _warn_of_bare_demand(
    body: Body, regions: list[dict[str, Any]], periods: list[SheetPeriod]
) -> None:
    """Planners often mean a count by `demand`."""
    bare = {
        demand.heading.text: None
        for period in filter(_is_density, periods)
        for demand in period.demands
        if demand.heading.unit is None
        and demand.column not in body.header.named
        and "density" not in demand.heading.text.lower()
    }
    if not bare:
        return
    figures = ""
    if "demand" in regions[0]:
        as_density = sum(sum(_as_trips(region, periods, region["demand"])) for region in regions)
        as_count = sum(sum(region["demand"]) for region in regions)
        figures = (
            f", which makes {as_density:,.0f} trips a day; as a count it would make {as_count:,.0f}"
        )
    body.context.note(
        f"'Demand' is read as a density, in trips per unit of area per hour{figures}. If it is "
        f"a count, say {' '.join(flag('column', 'trips', text) for text in bare)}."
    )

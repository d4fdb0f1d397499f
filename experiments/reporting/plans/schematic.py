"""Drawings of a plan. A scenario has distances but no bearings, so they are schematic."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.arrays import Floats
from ....framework.support.wording import capitalised, count
from ....problems import Plan, Region
from ....problems.plans.plan import CellPlan
from ..chart import PALETTE, Chart, label, legend
from .words import in_plain_words

_MOST_REGIONS = 12
_MOST_PERIODS = 4
EMPTY_COLOUR = "#f0f0f0"


def fleet_colours(plan: Plan) -> dict[tuple[str | None, int | None], str]:
    """By service and seats; one colour for a fleet in all of a plan's figures."""
    return {(f.service, f.seats): PALETTE[i % len(PALETTE)] for i, f in enumerate(plan.fleets)}


def fleet_legend(figure: Any, plan: Plan) -> None:
    from matplotlib.patches import Patch

    colours = fleet_colours(plan)
    names = [
        f"{capitalised(in_plain_words(str(service)))}, {seats} seats" for service, seats in colours
    ]
    legend(figure, [Patch(color=colour) for colour in colours.values()], names)


def network_chart(plan: Plan, name: str = "schematic") -> Chart:
    """The terminal, regions, routes and zones, in up to four periods."""
    scenario = plan.scenario
    trips = np.array([cell.trips for cell in plan.cells]).reshape(len(scenario.regions), -1)
    regions = np.sort(np.argsort(-trips.sum(axis=1), kind="stable")[:_MOST_REGIONS]).tolist()
    by_demand = np.argsort(-trips.sum(axis=0), kind="stable")
    periods = sorted(
        set(
            by_demand[
                np.linspace(0, len(by_demand) - 1, _MOST_PERIODS).round().astype(int)
            ].tolist()
        )
    )
    caption = (
        "Schematic: sizes are to scale, but directions are arbitrary, and a dashed line haul is "
        "drawn longer than it is. The square is the terminal. Lines are fixed routes; tiles are "
        "door-to-door zones."
    )
    if len(regions) < len(scenario.regions):
        caption += f" Only the {len(regions)} busiest regions are shown."
    if len(periods) < len(scenario.periods):
        caption += " The periods shown range from the busiest to the quietest."
    size = (8.0, 7.4 if len(periods) > 2 else 4.4)
    return Chart(name, caption, partial(_draw_network, plan, regions, periods), size)


def services_chart(plan: Plan, name: str) -> Chart:
    """Each of a plan's services in one region, with its measures."""
    services = {zoning.service for zoning in plan.zones}
    region = max(plan.scenario.regions, key=lambda r: sum(z.region == r.name for z in plan.zones))
    cells = {
        c.service: c
        for c in reversed(plan.cells)
        if c.region == region.name and c.service in services
    }
    caption = (
        f"Schematic of the services in region {region.name}, to scale: routes with their stops, "
        "and zones with one tour through randomly placed doors."
    )
    return Chart(
        name,
        caption,
        partial(
            _draw_services, plan, region, sorted(cells.values(), key=lambda c: c.service or "")
        ),
        (8.0, 3.9),
    )


def _draw_network(plan: Plan, regions: list[int], periods: list[int], figure: Any) -> None:
    from matplotlib.transforms import Affine2D

    scenario = plan.scenario
    shown = [scenario.regions[index] for index in regions]
    largest = max(max(region.length, region.width) for region in shown)
    # Up to four regions have a quadrant each; more need a ring that is wide enough.
    least_haul = (
        0.3 * largest if len(shown) <= 4 else 0.75 * largest / math.tan(math.pi / len(shown))
    )
    for panel, period in enumerate(periods, start=1):
        axes = _bare(figure.add_subplot(math.ceil(len(periods) / 2), min(len(periods), 2), panel))
        axes.set_title(f"Period: {label(scenario.periods[period].name)}", fontweight="bold")
        for place, (index, region) in enumerate(zip(regions, shown, strict=True)):
            cell = plan.cells[index * len(scenario.periods) + period]
            haul = max(region.line_haul, least_haul)
            angle = 0.75 * math.pi - 2 * math.pi * place / max(len(shown), 4)
            corner = haul * np.array([math.cos(angle), math.sin(angle)])
            frame = (
                Affine2D().scale(*np.sign(corner))
                if len(shown) <= 4
                else Affine2D().rotate(angle - math.pi / 4)
            )
            frame = frame.translate(*corner)
            axes.plot(
                [0, corner[0]],
                [0, corner[1]],
                color="black",
                linewidth=1,
                linestyle="-" if haul == region.line_haul else (0, (2, 1.5)),
            )
            _draw_region(axes, plan, region, cell, frame)
            if len(shown) <= 4:
                spot = frame.transform((region.length / 2, region.width + 0.04 * largest))
                align = "bottom" if corner[1] > 0 else "top"
                text = f"{label(region.name, 20)}\n{describe_buses(cell)}"
            else:
                spot = frame.transform((region.length, region.width)) * 1.1
                align = "center"
                text = label(region.name, 10)
            axes.text(*spot, text, ha="center", va=align, fontsize=8)
        axes.plot(0, 0, "s", color="black", markersize=7)
        axes.margins(0.08, 0.17)
    fleet_legend(figure, plan)


def _draw_services(plan: Plan, region: Region, cells: list[CellPlan], figure: Any) -> None:
    from matplotlib.transforms import Affine2D

    unit = plan.scenario.distance_unit
    terminal = region.line_haul * np.array([-0.95, -math.sqrt(1 - 0.95**2)])
    for axes, cell in zip(figure.subplots(1, len(cells), squeeze=False)[0], cells, strict=True):
        service = plan.scenario.service(cell.service or "")
        zones = cell.zones or 1
        colour = fleet_colours(plan)[cell.service, cell.seats]
        _draw_region(_bare(axes), plan, region, cell, Affine2D())
        axes.plot(
            [terminal[0], 0],
            [terminal[1], 0],
            color="black",
            marker="s",
            markevery=[0],
            markersize=8,
        )
        axes.annotate("Terminal", terminal, (0, -15), textcoords="offset points", ha="center")
        axes.annotate(
            f"J = {region.line_haul:g} {unit}",
            terminal / 2,
            (-8, 8),
            textcoords="offset points",
            ha="center",
        )
        axes.annotate(
            f"L = {region.length:g} {unit}",
            (region.length / 2, 0),
            (0, -13),
            textcoords="offset points",
            ha="center",
        )
        axes.annotate(
            f"W = {region.width:g} {unit}",
            (region.length, region.width / 2),
            (5, 0),
            textcoords="offset points",
            va="center",
            rotation=90,
        )
        if service.door_to_door:
            measure = f"{zones} zones, A = {region.length * region.width / zones:.2f} {unit}²"
            x, y, wide, high = next(_tiles(region, zones))
            riders = cell.trips / cell.hours / zones * (cell.headway_hours or 0)
            doors = _tour(max(round(riders / getattr(service, "passengers_per_stop", 1)), 2)) * (
                wide,
                high,
            ) + (x, y)
            axes.plot(
                *np.vstack(((0, 0), doors, (0, 0))).T,
                color=colour,
                marker="o",
                markersize=3,
                linewidth=1,
            )
        else:
            measure = f"{zones} routes, r = {region.width / zones:.2f} {unit}"
            spacing = getattr(service, "stop_spacing", 0) or region.length
            stops = np.meshgrid(
                np.arange(spacing, region.length + 1e-9, spacing), _routes(region, zones)
            )
            axes.plot(*stops, "o", color=colour, markersize=2.5)
        axes.set_title(f"{label(cell.service or '').capitalize()}: {measure}")
        axes.margins(0.1)


def _draw_region(axes: Any, plan: Plan, region: Region, cell: CellPlan, frame: Any) -> None:
    def box(x: float, y: float, wide: float, high: float, **style: Any) -> None:
        corners = [(x, y), (x + wide, y), (x + wide, y + high), (x, y + high)]
        axes.fill(*frame.transform(corners).T, **style)

    if cell.service is None or cell.zones is None:
        box(0, 0, region.length, region.width, facecolor=EMPTY_COLOUR, edgecolor="grey")
        return
    colour = fleet_colours(plan)[cell.service, cell.seats]
    if plan.scenario.service(cell.service).door_to_door:
        for tile in _tiles(region, cell.zones):
            box(*tile, facecolor=(colour, 0.25), edgecolor=colour, linewidth=0.9)
        return
    box(
        0,
        0,
        region.length,
        region.width,
        facecolor=(colour, 0.08),
        edgecolor=(colour, 0.4),
        linewidth=0.6,
    )
    for y in _routes(region, cell.zones):
        axes.plot(
            *frame.transform([(0, 0), (0, y), (region.length, y)]).T, color=colour, linewidth=1.3
        )


def _routes(region: Region, zones: int) -> Floats:
    return (np.arange(zones) + 0.5) * region.width / zones


def _tiles(region: Region, zones: int) -> Iterator[tuple[float, float, float, float]]:
    """Compact rectangles of equal area: x, y, and their two sides."""
    strips = min(max(round(math.sqrt(zones * region.length / region.width)), 1), zones)
    for strip in np.array_split(np.arange(zones), strips):
        x = region.length * strip[0] / zones
        wide = region.length * len(strip) / zones
        high = region.width / len(strip)
        yield from ((x, row * high, wide, high) for row in range(len(strip)))


def _tour(stops: int) -> Floats:
    """Points in the unit square, in the order of a loop that starts near the origin."""
    doors = np.random.default_rng(3).uniform(0.08, 0.92, (stops, 2))
    x, y = (doors - 0.5).T
    return doors[np.argsort(np.arctan2(y - x, x + y))]


def describe_buses(cell: CellPlan, joiner: str = ", ") -> str:
    """`3 buses, every 12 min`."""
    if cell.headway_hours is None:
        return "no service"
    return f"{count(cell.buses, 'bus', 'buses')}{joiner}every {60 * cell.headway_hours:.0f} min"


def _bare(axes: Any) -> Any:
    axes.set_aspect("equal")
    axes.set_axis_off()
    return axes

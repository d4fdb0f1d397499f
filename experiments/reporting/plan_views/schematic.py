"""A drawing of a plan. A scenario has distances but no bearings, so it is schematic."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.arrays import Floats
from ....problems import Plan, Region
from ....problems.plans.plan import CellPlan
from ..chart import Chart, label, panels
from .colours import cell_colours, fleet_legend
from .words import cell_in_words

_MOST_REGIONS = 12
_MOST_PERIODS = 4


def network_chart(plan: Plan, name: str = "schematic") -> Chart:
    """The terminal, regions, routes and zones, in up to four periods."""
    scenario = plan.scenario
    trips = scenario.trips.T
    regions = np.sort(np.argsort(-trips.sum(axis=1), kind="stable")[:_MOST_REGIONS]).tolist()
    by_demand = np.argsort(-trips.sum(axis=0), kind="stable")
    evenly = np.linspace(0, len(by_demand) - 1, _MOST_PERIODS).round().astype(int)
    periods = np.unique(by_demand[evenly]).tolist()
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


def draw_region(axes: Any, plan: Plan, region: Region, cell: CellPlan, frame: Any) -> None:
    """Draw a region with its routes or zones. `frame` is the transform that places it."""

    def box(x: float, y: float, wide: float, high: float, **style: Any) -> None:
        corners = [(x, y), (x + wide, y), (x + wide, y + high), (x, y + high)]
        axes.fill(*frame.transform(corners).T, **style)

    axes.set_aspect("equal")
    axes.set_axis_off()
    whole = 0, 0, region.length, region.width
    [colour] = cell_colours(plan, [cell])
    if cell.service is None or cell.zones is None:
        box(*whole, facecolor=colour, edgecolor="grey")
        return
    if plan.scenario.service(cell.service).door_to_door:
        for tile in tiles(region, cell.zones):
            box(*tile, facecolor=(colour, 0.25), edgecolor=colour, linewidth=0.9)
        return
    box(*whole, facecolor=(colour, 0.08), edgecolor=(colour, 0.4), linewidth=0.6)
    for y in routes(region, cell.zones):
        route = frame.transform([(0, 0), (0, y), (region.length, y)])
        axes.plot(*route.T, color=colour, linewidth=1.3)


def routes(region: Region, zones: int) -> Floats:
    """The position of each route across the region's width."""
    return (np.arange(zones) + 0.5) * region.width / zones


def tiles(region: Region, zones: int) -> Iterator[tuple[float, float, float, float]]:
    """Compact rectangles of equal area: x, y, and their two sides."""
    strips = min(max(round(math.sqrt(zones * region.length / region.width)), 1), zones)
    for strip in np.array_split(np.arange(zones), strips):
        x = region.length * strip[0] / zones
        wide, high = region.length * len(strip) / zones, region.width / len(strip)
        yield from ((x, row * high, wide, high) for row in range(len(strip)))


def _draw_network(plan: Plan, regions: list[int], periods: list[int], figure: Any) -> None:
    from matplotlib.transforms import Affine2D

    scenario = plan.scenario
    shown = [scenario.regions[index] for index in regions]
    largest = max(max(region.length, region.width) for region in shown)
    # Up to four regions have a quadrant each; more need a ring that is wide enough.
    is_ring = len(shown) > 4
    least_haul = 0.75 * largest / math.tan(math.pi / len(shown)) if is_ring else 0.3 * largest
    for axes, period in panels(figure, periods, 2):
        axes.set_title(f"Period: {label(scenario.periods[period].name)}", fontweight="bold")
        for place, (index, region) in enumerate(zip(regions, shown, strict=True)):
            cell = plan.cells[index * len(scenario.periods) + period]
            haul = max(region.line_haul, least_haul)
            angle = 0.75 * math.pi - 2 * math.pi * place / max(len(shown), 4)
            x, y = haul * math.cos(angle), haul * math.sin(angle)
            dashes = "-" if haul == region.line_haul else (0, (2, 1.5))
            axes.plot([0, x], [0, y], color="black", linewidth=1, linestyle=dashes)
            if is_ring:
                frame = Affine2D().rotate(angle - math.pi / 4).translate(x, y)
                spot = frame.transform((region.length, region.width)) * 1.1
                text, align = label(region.name, 10), "center"
            else:
                frame = Affine2D().scale(np.sign(x), np.sign(y)).translate(x, y)
                spot = frame.transform((region.length / 2, region.width + 0.04 * largest))
                text = f"{label(region.name, 20)}\n{cell_in_words(cell)}"
                align = "bottom" if y > 0 else "top"
            draw_region(axes, plan, region, cell, frame)
            axes.text(*spot, text, ha="center", va=align, fontsize=8)
        axes.plot(0, 0, "s", color="black", markersize=7)
        axes.margins(0.08, 0.17)
    fleet_legend(figure, plan)

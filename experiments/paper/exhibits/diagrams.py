"""Figs. 1 and 2: the network and the two services, drawn from the best plan."""

import math
from functools import partial
from typing import Any

import numpy as np

from ....problems import Plan, Region
from ....problems.plans.plan import CellPlan
from ...reporting.chart import Chart, label, panels
from ...reporting.plan_views.colours import fleet_colours
from ...reporting.plan_views.schematic import draw_region, network_chart, routes, tiles
from ..computation import Computation
from .exhibit import Exhibit

_TO_TERMINAL = np.array([-0.95, -math.sqrt(1 - 0.95**2)])


def network(work: Computation) -> Exhibit:
    chart = network_chart(work.optimum("MFV").solution, "fig1")
    return Exhibit("Fig. 1: terminal and regions", [chart])


def services(work: Computation) -> Exhibit:
    """Draws the region with the most services, each as in the first period that it runs."""
    plan = work.optimum("MFV").solution
    region = max(plan.scenario.regions, key=lambda r: sum(z.region == r.name for z in plan.zones))
    first = {c.service: c for c in reversed(plan.cells) if c.region == region.name and c.service}
    caption = (
        f"Schematic of the services in region {region.name}, to scale: routes with their stops, "
        "and zones with one tour through randomly placed doors."
    )
    draw = partial(_draw_services, plan, region, dict(sorted(first.items())))
    return Exhibit("Fig. 2: the two services", [Chart("fig2", caption, draw, (8.0, 3.9))])


def _draw_services(plan: Plan, region: Region, cells: dict[str, CellPlan], figure: Any) -> None:
    from matplotlib.transforms import Affine2D

    unit = plan.scenario.distance_unit
    for axes, (name, cell) in panels(figure, list(cells.items()), len(cells)):
        service: Any = plan.scenario.service(name)
        zones, colour = cell.zones or 1, fleet_colours(plan)[cell.fleet, name]
        draw_region(axes, plan, region, cell, Affine2D())
        _draw_measures(axes, region, unit)
        if service.door_to_door:
            measure = f"{zones} zones, A = {region.length * region.width / zones:.2f} {unit}²"
            riders = cell.trips / cell.hours / zones * (cell.headway_hours or 0)
            tour = _tour(max(round(riders / service.passengers_per_stop), 2))
            _, _, wide, high = next(tiles(region, zones))
            axes.plot(*(tour * (wide, high)).T, color=colour, marker="o", markersize=3, linewidth=1)
        else:
            measure = f"{zones} routes, r = {region.width / zones:.2f} {unit}"
            spacing = service.stop_spacing or region.length
            stops = np.arange(spacing, region.length + 1e-9, spacing)
            axes.plot(*np.meshgrid(stops, routes(region, zones)), "o", color=colour, markersize=2.5)
        axes.set_title(f"{label(name).capitalize()}: {measure}")
        axes.margins(0.1)


def _draw_measures(axes: Any, region: Region, unit: str) -> None:
    note = partial(axes.annotate, textcoords="offset points")
    terminal = region.line_haul * _TO_TERMINAL
    haul = np.array([terminal, (0, 0)])
    axes.plot(*haul.T, color="black", marker="s", markevery=[0], markersize=8)
    note("Terminal", terminal, (0, -15), ha="center")
    note(f"J = {region.line_haul:g} {unit}", terminal / 2, (-8, 8), ha="center")
    note(f"L = {region.length:g} {unit}", (region.length / 2, 0), (0, -13), ha="center")
    side = region.length, region.width / 2
    note(f"W = {region.width:g} {unit}", side, (5, 0), va="center", rotation=90)


def _tour(stops: int) -> np.ndarray:
    """A loop from the origin through points in the unit square."""
    doors = np.random.default_rng(3).uniform(0.08, 0.92, (stops, 2))
    x, y = (doors - 0.5).T
    return np.vstack([(0, 0), doors[np.argsort(np.arctan2(y - x, x + y))], (0, 0)])

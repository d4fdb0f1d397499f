"""A plan's figures: what runs where, fleet use through the day, and where the cost goes."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.wording import capitalised
from ....problems import Plan, Scenario
from ..chart import PALETTE, Chart, label, legend, name_ticks, plain_numbers
from .colours import cell_colours, fleet_colours, fleet_legend
from .tables import COST_PARTS
from .words import cell_in_words, operation_in_words

_PART_COLOURS = ("#00456b", PALETTE[0], "#f6d48a", PALETTE[4], PALETTE[1], "#9a9a9a")


def service_chart(plan: Plan) -> Chart:
    height = 1.3 + 0.42 * min(len(plan.scenario.regions), 20)
    caption = "The fleet that serves each region in each period."
    caption += "" if plan.scenario.demand.all() else " Pale grey has no demand."
    return Chart("service", caption, partial(_draw_service, plan), (7.5, height))


def fleet_use_chart(plan: Plan) -> Chart:
    caption = "Buses in use through the service day. The pale part of a bar is owned but idle."
    return Chart("fleet-use", caption, partial(_draw_fleet_use, plan), (7.5, 3.2))


def cost_chart(plans: Sequence[Plan]) -> Chart:
    caption = "Where each operation's cost goes: the agency's in blue, riders' time in orange."
    if "lost" in plans[0].breakdown:
        caption += " Lost trips are grey, and lie left of zero where ridership grows."
    return Chart(
        "cost-breakdown", caption, partial(_draw_costs, plans), (7.5, 1.2 + 0.4 * len(plans))
    )


def paint_cells(axes: Any, scenario: Scenario, colours: Any, room: int = 75, **style: Any) -> Any:
    """Draw a labelled grid with `colours` (regions, periods), and return matplotlib's mesh."""
    edges = {"edgecolors": "white"} if has_room_for_text(scenario) else {"rasterized": True}
    mesh = axes.pcolormesh(colours, **edges, **style)
    for axis, named in ((axes.xaxis, scenario.periods), (axes.yaxis, scenario.regions)):
        name_ticks(axis, np.arange(len(named)) + 0.5, [each.name for each in named], room)
    axes.set(xlabel="Period", ylim=(len(scenario.regions), 0))
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    return mesh


def has_room_for_text(scenario: Scenario) -> bool:
    """Whether the boxes of `paint_cells` are large enough to write in."""
    return len(scenario.regions) <= 20 and len(scenario.periods) <= 8


def _draw_service(plan: Plan, figure: Any) -> None:
    from matplotlib.colors import to_rgb

    scenario, axes = plan.scenario, figure.subplots()
    image = np.array([to_rgb(colour) for colour in cell_colours(plan, plan.cells)])
    paint_cells(axes, scenario, image.reshape(len(scenario.regions), -1, 3))
    for index, cell in enumerate(plan.cells if has_room_for_text(scenario) else ()):
        row, column = divmod(index, len(scenario.periods))
        if cell.service or cell.is_unserved:
            text = cell_in_words(cell, "\n")
            axes.text(
                column + 0.5, row + 0.5, text, ha="center", va="center", color="white", fontsize=8
            )
    axes.set_ylabel("Region")
    fleet_legend(figure, plan)


def _draw_fleet_use(plan: Plan, figure: Any) -> None:
    periods, axes = plan.scenario.periods, figure.subplots()
    edges = np.append(0, np.cumsum(plan.scenario.hours))
    width = 0.88 * plan.scenario.hours / len(plan.fleets)
    colours = fleet_colours(plan)
    for place, fleet in enumerate(plan.fleets):
        left = edges[:-1] + 0.06 * plan.scenario.hours + place * width
        bar, below = partial(axes.bar, left, width=width, align="edge"), 0
        bar(fleet.owned, color=colours.get((place, fleet.service), "grey"), alpha=0.15)
        for service in fleet.services:
            buses = [c.buses * ((c.fleet, c.service) == (place, service)) for c in plan.cells]
            in_use = np.reshape(buses, (-1, len(periods))).sum(axis=0)
            bar(in_use, bottom=below, color=colours[place, service])
            below = below + in_use
    name_ticks(axes.xaxis, (edges[:-1] + edges[1:]) / 2, [period.name for period in periods])
    most = max(fleet.owned for fleet in plan.fleets)
    axes.set(xlabel="Period (its width is its length)", xlim=(0, edges[-1]))
    axes.set(ylabel="Buses", ylim=(0, 1.1 * most))
    axes.locator_params(axis="y", integer=True)
    axes.grid(axis="x", visible=False)
    fleet_legend(figure, plan, buses_only=True)


def _draw_costs(plans: Sequence[Plan], figure: Any) -> None:
    axes, rows = figure.subplots(), np.arange(len(plans))
    parts = np.array([list(plan.breakdown.values()) for plan in plans]).T
    above, below = np.maximum(parts, 0), np.minimum(parts, 0)
    lefts = np.where(parts < 0, below.cumsum(axis=0), above.cumsum(axis=0)) - parts
    bars = [
        axes.barh(rows, part, 0.65, left, color=colour)
        for part, left, colour in zip(parts, lefts, _PART_COLOURS, strict=False)
    ]
    for row, (plan, end) in enumerate(zip(plans, above.sum(axis=0), strict=True)):
        text = f"{plan.total_cost:,.0f}"
        axes.annotate(text, (end, row), (4, 0), textcoords="offset points", va="center")
    least, most = below.sum(axis=0).min(), above.sum(axis=0).max()
    names = [label(capitalised(operation_in_words(plan.operation)), 76) for plan in plans]
    axes.set_yticks(rows, [textwrap.fill(name, 40) for name in names])
    axes.set(xlabel="$/day", xlim=(least, most + 0.13 * (most - least)))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    plain_numbers(axes.xaxis)
    legend(figure, bars, [COST_PARTS[part] for part in plans[0].breakdown])

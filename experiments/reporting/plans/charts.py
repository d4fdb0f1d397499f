"""A plan's figures: what runs where, fleet use through the day, and where the cost goes."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ....framework.support.wording import capitalised
from ....problems import Plan
from ..chart import PALETTE, Chart, label, legend, name_ticks, plain_numbers
from .schematic import EMPTY_COLOUR, describe_buses, fleet_colours, fleet_legend
from .tables import cost_parts
from .words import operation_in_words

_PART_COLOURS = ("#00456b", PALETTE[0], "#f6d48a", PALETTE[4], PALETTE[1])


def service_chart(plan: Plan) -> Chart:
    height = 1.3 + 0.42 * min(len(plan.scenario.regions), 20)
    caption = "The fleet that serves each region in each period. Grey has no demand."
    return Chart("service", caption, partial(_draw_service, plan), (7.5, height))


def fleet_use_chart(plan: Plan) -> Chart:
    caption = "Buses in use through the service day. The pale part of a bar is owned but idle."
    return Chart("fleet-use", caption, partial(_draw_fleet_use, plan), (7.5, 3.2))


def cost_chart(plans: Sequence[Plan]) -> Chart:
    caption = "Where each operation's cost goes: the agency's in blue, riders' time in orange."
    return Chart(
        "cost-breakdown", caption, partial(_draw_costs, plans), (7.5, 1.2 + 0.4 * len(plans))
    )


def _draw_service(plan: Plan, figure: Any) -> None:
    from matplotlib.colors import to_rgb

    regions, periods = plan.scenario.regions, plan.scenario.periods
    colours, axes = fleet_colours(plan), figure.subplots()
    image = np.array([to_rgb(colours.get((c.service, c.seats), EMPTY_COLOUR)) for c in plan.cells])
    roomy = len(regions) <= 20 and len(periods) <= 8
    axes.pcolormesh(
        image.reshape(len(regions), len(periods), 3),
        edgecolors="white" if roomy else "none",
        rasterized=not roomy,
    )
    for index, cell in enumerate(plan.cells if roomy else ()):
        row, column = divmod(index, len(periods))
        if cell.headway_hours:
            text = describe_buses(cell, "\n")
            axes.text(
                column + 0.5, row + 0.5, text, ha="center", va="center", color="white", fontsize=8
            )
    name_ticks(axes.xaxis, np.arange(len(periods)) + 0.5, [period.name for period in periods])
    name_ticks(axes.yaxis, np.arange(len(regions)) + 0.5, [region.name for region in regions])
    axes.invert_yaxis()
    axes.grid(visible=False)
    axes.set(xlabel="Period", ylabel="Region")
    axes.spines[:].set_visible(False)
    fleet_legend(figure, plan)


def _draw_fleet_use(plan: Plan, figure: Any) -> None:
    periods, axes = plan.scenario.periods, figure.subplots()
    edges = np.append(0, np.cumsum(plan.scenario.hours))
    width = 0.88 * plan.scenario.hours / len(plan.fleets)
    for place, (key, colour) in enumerate(fleet_colours(plan).items()):
        buses = [cell.buses * ((cell.service, cell.seats) == key) for cell in plan.cells]
        in_use = np.reshape(buses, (-1, len(periods))).sum(axis=0)
        left = edges[:-1] + 0.06 * plan.scenario.hours + place * width
        axes.bar(left, in_use.max(), width, align="edge", color=colour, alpha=0.15)
        axes.bar(left, in_use, width, align="edge", color=colour)
    name_ticks(axes.xaxis, (edges[:-1] + edges[1:]) / 2, [period.name for period in periods])
    most = max(fleet.owned for fleet in plan.fleets)
    axes.set(
        xlabel="Period (its width is its length)",
        ylabel="Buses",
        xlim=(0, edges[-1]),
        ylim=(0, 1.1 * most),
    )
    axes.locator_params(axis="y", integer=True)
    axes.grid(axis="x", visible=False)
    fleet_legend(figure, plan)


def _draw_costs(plans: Sequence[Plan], figure: Any) -> None:
    axes, rows = figure.subplots(), np.arange(len(plans))
    parts = np.array([list(cost_parts(plan).values()) for plan in plans]).T
    bars = [
        axes.barh(rows, part, 0.65, left, color=colour)
        for part, left, colour in zip(
            parts, parts.cumsum(axis=0) - parts, _PART_COLOURS, strict=True
        )
    ]
    for row, plan in enumerate(plans):
        axes.annotate(
            f"{plan.total_cost:,.0f}",
            (plan.total_cost, row),
            (4, 0),
            textcoords="offset points",
            va="center",
        )
    axes.set_yticks(
        rows,
        [textwrap.fill(label(capitalised(operation_in_words(p.operation)), 68), 36) for p in plans],
    )
    axes.set(xlabel="$/day", xlim=(0, 1.13 * max(plan.total_cost for plan in plans)))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    plain_numbers(axes.xaxis)
    legend(figure, bars, list(cost_parts(plans[0])))

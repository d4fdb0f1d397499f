"""A simulation's figures: where the plan breaks, and one tour."""

from functools import partial
from typing import Any

import numpy as np

from ....framework.support.arrays import Floats
from ....problems.simulator.cells import running_cells
from ....problems.simulator.tours import random_stops, short_tours, tour_lengths
from ...reporting.chart import PALETTE, Chart, legend
from ...reporting.plan_views.charts import has_room_for_text, paint_cells
from .measures import Measures


def breaks_chart(found: Measures) -> Chart:
    caption = "The cost beyond the plan's, and the riders left behind."
    caption += "" if all(cell.buses for cell in found.plan.cells) else " Grey has no buses."
    height = 1.5 + 0.36 * min(len(found.plan.scenario.regions), 20)
    return Chart("breaks", caption, partial(_draw_breaks, found), (8.0, height))


def tour_chart(found: Measures) -> Chart | None:
    """A tour with an average load, where door-to-door buses carry most; None if there are none."""
    toured = [cell for cell in running_cells(found.plan) if cell.tour_service]
    if not toured:
        return None
    cell = max(toured, key=lambda each: each.planned.trips)
    rng = np.random.default_rng(found.seed)
    riders, sides = max(round(cell.mean_load), 1), cell.zone_sides[0]
    sides = (max(sides), min(sides))
    doors = int(cell.doors(np.array([riders]), rng)[0])
    stops = short_tours(random_stops(rng, sides, doors, 1))
    unit = found.plan.scenario.distance_unit
    caption = (
        f"A simulated tour of one zone in {cell.planned.region} ({cell.planned.period}), with the "
        f"average load of {riders:,}. It is {tour_lengths(stops)[0]:,.1f} {unit} long."
    )
    height = 1.0 + np.clip(4.6 * sides[1] / sides[0], 1, 3.4)
    return Chart("tour", caption, partial(_draw_tour, stops[0], sides, unit), (5.5, height))


def _draw_breaks(found: Measures, figure: Any) -> None:
    scenario = found.plan.scenario
    served = np.reshape([cell.buses > 0 for cell in found.plan.cells], scenario.demand.T.shape)
    panels = {
        "Cost beyond the plan (%)": [
            c["simulated_cost"] / c["planned_cost"] - 1 for c in found.cells
        ],
        "Riders left behind (%)": [cell["left_behind"] for cell in found.cells],
    }
    roomy = has_room_for_text(scenario)
    for axes, (title, shares) in zip(
        figure.subplots(1, 2, sharey=True), panels.items(), strict=True
    ):
        grid = np.full(served.shape, np.nan)
        grid[served] = 100 * np.array(shares)
        top = max(np.nanmax(grid), 25)  # so that a sound plan looks pale
        mesh = paint_cells(axes, scenario, grid, room=40, cmap="Oranges", vmin=0, vmax=top)
        for row, column in np.argwhere(served & roomy):
            value = float(grid[row, column])
            colour = "white" if value > 0.6 * top else "black"
            axes.text(
                column + 0.5, row + 0.5, f"{round(value):,}", ha="center", va="center", color=colour
            )
        if not roomy:
            figure.colorbar(mesh, ax=axes)
        axes.set(title=title, facecolor="#d9d9d9")
    figure.axes[0].set_ylabel("Region")


def _draw_tour(stops: Floats, sides: tuple[float, float], unit: str, figure: Any) -> None:
    axes, centre = figure.subplots(), np.divide(sides, 2)
    x, y = (np.vstack([stops, stops[:1]]) + centre).T
    marks = [
        axes.step(x, y, where="post", color=PALETTE[0], linewidth=1.4)[0],
        axes.plot(x[1:-1], y[1:-1], "o", color=PALETTE[1], markersize=5)[0],
        axes.plot(*centre, "s", color="black", markersize=6)[0],
    ]
    axes.set(xlim=(0, sides[0]), ylim=(0, sides[1]), aspect="equal", xlabel=unit, ylabel=unit)
    axes.spines[:].set_visible(True)
    axes.grid(visible=False)
    legend(figure, marks, ["The tour", "A door", "The zone's centre"])

"""A map of the riders, the terminal and the fitted regions, with no background to fetch."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ....problems import Scenario
from ....problems.scenario.units import UNITS_PER_MILE
from ...reporting.chart import PALETTE, Chart, label, legend
from .geometry.regions import FittedRegion

_MOST_POINTS = 20_000
_MOST_NAMES = 24


def region_map(scenario: Scenario, regions: Sequence[FittedRegion]) -> Chart:
    caption = "Where riders start or end, and the rectangles that stand for them."
    return Chart("map", caption, partial(_draw, scenario, regions), (7.0, 6.0))


def _draw(scenario: Scenario, regions: Sequence[FittedRegion], figure: Any) -> None:
    axes, scale = figure.subplots(), UNITS_PER_MILE[scenario.units]
    step = -(-sum(len(region.points) for region in regions) // _MOST_POINTS)
    dots = [_dots(region, step) for region in regions]
    heaviest = max((weights.max() for _, weights in dots if len(weights)), default=1)
    largest = np.clip(6000 / sum(len(points) for points, _ in dots), 3, 140)
    handles = [
        axes.scatter([0], [0], s=170, marker="*", color="black", edgecolor="white", zorder=4)
    ]
    names = ["Terminal"]
    for index, (region, (points, weights)) in enumerate(zip(regions, dots, strict=True)):
        colour = PALETTE[index % 6]
        dashes = ("-", "--", ":", "-.")[index // 6 % 4]
        axes.scatter(
            *(points * scale).T,
            s=2 + largest * weights / heaviest,
            color=colour,
            alpha=0.45,
            linewidths=0,
            rasterized=True,
        )
        handles += axes.fill(
            *(region.shape.corners * scale).T,
            fill=False,
            edgecolor=colour,
            linestyle=dashes,
            linewidth=1.5,
            zorder=3,
        )
        names.append(label(region.name, 22))
    del handles[_MOST_NAMES:], names[_MOST_NAMES:]
    corners = np.concatenate([[[0, 0]], *(region.shape.corners for region in regions)]) * scale
    margin = 0.2 * np.ptp(corners, axis=0).max()
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    strays = np.concatenate([region.points[region.is_stray] for region in regions]) * scale
    if len(strays):
        handles.append(
            axes.scatter(*strays[::step].T, s=14, marker="x", color=PALETTE[-1], linewidths=0.8)
        )
        beyond = int(((strays < low) | (strays > high)).any(axis=1).sum())
        names.append("Strays" + (f" ({beyond:,} off the map)" if beyond else ""))
    unit = scenario.distance_unit
    axes.set(
        xlim=(low[0], high[0]),
        ylim=(low[1], high[1]),
        aspect="equal",
        title=label(scenario.name, 60),
    )
    axes.set(xlabel=f"East of the terminal, {unit}", ylabel=f"North of the terminal, {unit}")
    legend(figure, handles, names)


def _dots(region: FittedRegion, step: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct places among every `step`th point, and the riders at each."""
    kept = ~region.is_stray
    places, which = np.unique(region.points[kept][::step], axis=0, return_inverse=True)
    return places, np.bincount(which, region.weights[kept][::step])

"""Cutting a rectangle into door-to-door zones of equal area."""

from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats


class ZoneShapes(NamedTuple):
    """Zones lie in rows whose counts differ by at most one, so they have at most two shapes.

    Each field has the two shapes along its first axis. A row with more zones is deeper.
    """

    number: Floats
    along: Floats
    """A zone's side along its row."""
    across: Floats


def zone_shapes(length: Floats, width: Floats, zones: Floats) -> ZoneShapes:
    """Choose the rows and their direction so that the most elongated zone is nearest a square."""
    length, width, zones = np.broadcast_arrays(length, width, zones)
    run, depth = np.array([length, width] * 3), np.array([width, length] * 3)
    nearby = np.repeat([-1, 0, 1], 2).reshape(-1, *[1] * zones.ndim)
    rows = np.clip(np.rint(np.sqrt(zones * depth / run)) + nearby, 1, zones)
    per_row = np.array([np.floor(zones / rows), np.ceil(zones / rows)])
    along, across = run / per_row, depth * per_row / zones
    best = np.maximum(along / across, across / along).max(axis=0).argmin(axis=0)
    in_longer_rows = zones % rows * per_row[1]
    count = np.array([zones - in_longer_rows, in_longer_rows])
    chosen = best[np.newaxis, np.newaxis]
    return ZoneShapes(
        *(np.take_along_axis(each, chosen, 1)[:, 0] for each in (count, along, across))
    )

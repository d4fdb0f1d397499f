"""TSPLIB's rules for distances. Its published optima hold only with exactly this rounding."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...framework.support.arrays import Floats

Formula = Callable[[Floats, Floats], Floats]
"""From two arrays of places, with the coordinates last, to the distances between them."""

_PI, _EARTH_RADIUS = 3.141592, 6378.388  # as TSPLIB gives them


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _squared(a: Floats, b: Floats) -> Floats:
    return ((a - b) ** 2).sum(axis=-1)


def _geographic(a: Floats, b: Floats) -> Floats:
    (latitude_a, longitude_a), (latitude_b, longitude_b) = _radians(a), _radians(b)
    across = np.cos(longitude_a - longitude_b)
    apart, together = np.cos(latitude_a - latitude_b), np.cos(latitude_a + latitude_b)
    cosine = ((1 + across) * apart - (1 - across) * together) / 2
    return np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _radians(places: Floats) -> Floats:
    """Latitudes and longitudes, from degrees that have minutes after the point."""
    degrees = np.trunc(places)
    return np.moveaxis(_PI * (degrees + 5 * (places - degrees) / 3) / 180, -1, 0)


_NORMS: dict[str, Formula] = {
    "EUC": lambda a, b: _nearest(np.sqrt(_squared(a, b))),
    "MAN": lambda a, b: _nearest(np.abs(a - b).sum(axis=-1)),
    "MAX": lambda a, b: _nearest(np.abs(a - b).max(axis=-1)),
}
FORMULAS: dict[str, Formula] = {
    **{f"{name}_{axes}D": formula for name, formula in _NORMS.items() for axes in (2, 3)},
    "CEIL_2D": lambda a, b: np.ceil(np.sqrt(_squared(a, b))),
    "ATT": lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10)),
    "GEO": _geographic,
}
"""By EDGE_WEIGHT_TYPE."""

TRIANGLES: dict[str, tuple[Any, int]] = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
"""By EDGE_WEIGHT_FORMAT, what gives the entries in order, and their offset from the diagonal.

The matrix is symmetric, so one triangle by columns is the other by rows.
"""

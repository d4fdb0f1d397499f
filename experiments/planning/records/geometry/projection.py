"""A flat map about the terminal, in miles east and north of it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .....framework import InputError
from .....framework.support.arrays import Floats
from .....problems.readers.spreadsheets.headings import unit_within
from .....problems.scenario.units import KILOMETRES_PER_MILE
from ..reader.column_data import degrees_in

METRES_PER_MILE = 1000 * KILOMETRES_PER_MILE
_EARTH_RADIUS = 6_371_009 / METRES_PER_MILE


class Projection(NamedTuple):
    """The azimuthal equidistant projection: distances and bearings from its centre are true."""

    lat: float
    lon: float

    @classmethod
    def about(cls, terminal: str | Sequence[float]) -> "Projection":
        parts = terminal
        if isinstance(terminal, str):
            parts = re.split(r"\s*[,;]\s*|\s+(?=[-\d])", terminal.strip("() "))
        numbers = list(map(degrees_in, parts))
        if len(numbers) != 2 or not all(abs(number) <= 180 for number in numbers):
            raise InputError(
                f"--terminal is {terminal!r}. Give its latitude and longitude, as in "
                "37.7765,-122.3957."
            )
        if abs(numbers[0]) > 90:
            swapped = f"--terminal {numbers[1]},{numbers[0]}"
            raise InputError(f"--terminal seems to have its longitude first. Say {swapped}.")
        return cls(*numbers)

    def flatten(self, lat: Floats, lon: Floats) -> Floats:
        """(points, 2): the miles east and north of places given in degrees."""
        centre = np.radians(self.lat)
        north = np.radians(lat)
        east = np.radians(lon - self.lon)
        x = np.cos(north) * np.sin(east)
        y = np.cos(centre) * np.sin(north) - np.sin(centre) * np.cos(north) * np.cos(east)
        z = np.sin(centre) * np.sin(north) + np.cos(centre) * np.cos(north) * np.cos(east)
        sine = np.maximum(np.hypot(x, y), 1e-300)
        return np.stack([x, y], axis=-1) * (_EARTH_RADIUS * np.arctan2(sine, z) / sine)[..., None]

    def degrees(self, points: Floats) -> tuple[Floats, Floats]:
        """The latitudes and longitudes of (points, 2)."""
        centre, arc = np.radians(self.lat), np.hypot(*points.T) / _EARTH_RADIUS
        bearing = np.arctan2(*points.T)
        north = np.arcsin(
            np.sin(centre) * np.cos(arc) + np.cos(centre) * np.sin(arc) * np.cos(bearing)
        )
        east = np.arctan2(
            np.sin(bearing) * np.sin(arc) * np.cos(centre),
            np.cos(arc) - np.sin(centre) * np.sin(north),
        )
        return np.degrees(north), (self.lon + np.degrees(east) + 180) % 360 - 180


def radius_in_miles(radius: str | float) -> float:
    """From `300m`, `0.2mi` and the like. A bare number is metres."""
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*([a-z]*)", str(radius).strip().lower())
    unit = found and (unit_within("length", found[2]) if found[2] else 1 / METRES_PER_MILE)
    if not found or not unit or not 5 <= float(found[1]) * unit * METRES_PER_MILE <= 50_000:
        raise InputError(
            f"--radius is {radius!r}. Give 5 m to 50 km, with its unit, as in 300m or 0.2mi."
        )
    return float(found[1]) * unit

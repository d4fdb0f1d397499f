"""Small tables of trips and of stops, around one terminal."""

import numpy as np
import pandas as pd

TERMINAL = (47.0, 8.0)
ENDS = ["origin_lat", "origin_lon", "destination_lat", "destination_lon"]
HOME = (47.03, 8.0)


MONDAY = "2024-03-04 07:00"


def degrees(east, north, terminal=TERMINAL):
    """Flat-earth arithmetic, which shares nothing with the projection under test."""
    lat = terminal[0] + north / 69.09
    return lat, (terminal[1] + east / 69.09 / np.cos(np.radians(lat)) + 180) % 360 - 180


def district(rng, trips, bearing, line_haul, length, width, terminal=TERMINAL):
    """It has its nearest corner towards the terminal, as in the model's drawing."""
    own = line_haul * np.exp(0.6j) + length * rng.random(trips) + 1j * width * rng.random(trips)
    place = own * np.exp(1j * bearing)
    lat, lon = degrees(place.real, place.imag, terminal)
    return pd.DataFrame(
        dict(zip(ENDS, [lat, lon, *terminal], strict=True)) | {"time": "2024-03-04 07:00"}
    )


def trips_at(*times, **more):
    return pd.DataFrame(dict(zip(ENDS, [*HOME, *TERMINAL], strict=True)) | {"time": times} | more)


def shapes(found):
    return np.array([[r.line_haul, r.length, r.width] for r in found.scenario.regions])


def by_period(found):
    return {
        p.name: t
        for p, t in zip(found.scenario.periods, found.scenario.regions[0].trips, strict=True)
    }

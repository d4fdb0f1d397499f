"""Write a week of invented trips between a station and three districts.

python examples/make_records.py [FILE.csv] [TRIPS]
"""

import sys

import numpy as np
import pandas as pd

TERMINAL = (40.0, -83.0)
# Bearing from the terminal; line haul, length and width in miles; share of the trips.
DISTRICTS = [(20, 1.5, 3.0, 1.5, 0.5), (130, 2.5, 2.0, 2.0, 0.3), (250, 1.0, 2.5, 0.8, 0.2)]
MILES_PER_DEGREE = 69.09


def make_records(trips: int = 14_000, seed: int = 1) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    districts = np.array(DISTRICTS)
    bearing, line_haul, length, width, _ = rng.choice(districts, trips, p=districts[:, -1]).T
    along, across = line_haul + length * rng.random(trips), width * (rng.random(trips) - 0.5)
    north_east = (along + 1j * across) * np.exp(1j * np.radians(bearing)) / MILES_PER_DEGREE
    home = TERMINAL + np.c_[north_east.real, north_east.imag / np.cos(np.radians(TERMINAL[0]))]
    station = TERMINAL + rng.normal(0, 2e-4, (trips, 2))
    hours = rng.choice([7.5, 12.5, 17.3], trips) + rng.normal(0, 1.3, trips)
    days = rng.choice(7, trips, p=[0.17] * 5 + [0.09, 0.06])
    times = pd.Timestamp("2024-03-04") + pd.to_timedelta(24 * days + hours, "h")
    ends = np.where((hours < 12)[:, None], np.c_[home, station], np.c_[station, home])
    headings = ["origin_lat", "origin_lon", "destination_lat", "destination_lon"]
    records = pd.DataFrame(ends.round(6), columns=headings)
    records.insert(0, "time", times.round("s"))
    return records.sort_values("time", ignore_index=True)


if __name__ == "__main__":
    file = sys.argv[1] if len(sys.argv) > 1 else "trips.csv"
    make_records(*map(int, sys.argv[2:])).to_csv(file, index=False)

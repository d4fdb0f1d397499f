"""Today's service in the imported regions, from the agency's timetable."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from .....framework import InputError
from .....framework.support.arrays import Bools, Floats
from .....framework.support.wording import count, quoted, span
from .....problems.readers.parsing.periods import Timing
from .....problems.readers.parsing.vocabulary import phrase
from ..geometry.projection import Projection
from ..geometry.regions import FittedRegion
from .timetable import read_weekday

_WALK = 0.25  # miles from a region, within which a stop serves it
_DOWNTOWN = 0.5  # miles from the terminal, within which every route has stops
_SHARE_OF_STOPS = 1 / 3
_SLOWEST, _FASTEST = 3, 70  # miles an hour
_WHOLE_DAY = 0.9  # of the bus-hours


class TodaysService(NamedTuple):
    """Speeds are in miles an hour, stops included."""

    figures: dict[str, float]
    """The keys of a scenario's `[today]` table."""
    speed: float
    speeds: list[float]
    """By period."""
    account: str
    caveats: list[str]


def todays_service(
    path: Path, projection: Projection, regions: Sequence[FittedRegion], periods: Sequence[Timing]
) -> TodaysService:
    """An ordinary weekday of the routes that serve the regions."""
    date, trips, stops, routes, caveats = read_weekday(path, projection)
    running = routes.loc[routes.index.isin(trips["route_id"])]
    counted = _serving(running, stops, regions)
    if not counted:
        raise InputError(
            f"{path}: none of its {count(len(running), 'bus route')} on a weekday serves the "
            "imported regions. Check that it is this town's feed."
        )
    trips = trips.loc[trips["route_id"].isin(counted)]
    start, end, miles = trips[["start", "end", "miles"]].to_numpy(float).T
    figures = {
        "departures": len(trips),
        "bus_hours": round(float((end - start).sum()), 2),
        "buses": _most_at_once(start, end),
    }
    speed = float(miles.sum() / (end - start).sum())
    hours = [_hours_within(period, start, end) for period in periods]
    speeds = [
        float(within @ (miles / (end - start)) / within.sum()) if within.any() else speed
        for within in hours
    ]
    is_counted = running.index.isin(counted)
    account = (
        f"On an ordinary weekday in {path.name}, such as {date}, {count(len(counted), 'route')} "
        f"({quoted(running['name'][is_counted], most=60)}) made {len(trips):,} one-way trips in "
        f"{figures['bus_hours']:,.1f} bus-hours, with at most {figures['buses']:,} in service at "
        "once. Layovers and empty runs are not counted."
    )
    if not is_counted.all():
        account += f" These serve other areas: {quoted(running['name'][~is_counted], most=20)}."
    covered = np.sum(hours) / (end - start).sum()
    if 0 < covered < _WHOLE_DAY:
        caveats.append(
            f"[today] is for the whole day, but only {covered:.0%} of its bus-hours fall in the "
            "periods planned for, so a plan looks cheaper beside it than it is."
        )
    if not _SLOWEST <= min(speeds) <= max(speeds) <= _FASTEST:
        caveats.append(
            f"The feed's buses run at {span(speeds, '.1f')} mi/h, which is hard to believe. Check "
            "its times and its stops' places, or mend the speeds."
        )
    if trips["has_shape"].mean() < 0.5:
        caveats.append(
            "The feed has few shapes, so the speed of fixed routes is from straight lines between "
            "stops, and is somewhat low."
        )
    return TodaysService(figures, speed, speeds, account, caveats)


def _serving(
    routes: pd.DataFrame, stops: pd.DataFrame, regions: Sequence[FittedRegion]
) -> list[str]:
    """The routes after which regions are named, and those with enough stops in the others."""
    points = {
        str(route): rows[["x", "y"]].to_numpy(float) for route, rows in stops.groupby("route_id")
    }
    by_name = defaultdict(set)
    for route, names in routes.drop(columns="route_type").iterrows():
        for name in (route, *names.dropna()):
            by_name[_plain(str(name))].add(str(route))
    serving, unnamed = set[str](), []
    for region in regions:
        own = {
            route
            for route in by_name[_plain(region.name)]
            if _near(region, points.get(route, np.empty((0, 2))), _DOWNTOWN).any()
        }
        serving |= own
        unnamed += [] if own else [region]
    for route, places in points.items() if unnamed else ():
        is_outlying = np.hypot(*places.T) > _DOWNTOWN
        places = places[is_outlying] if is_outlying.any() else places
        if (
            np.any([_near(region, places, _WALK) for region in unnamed], axis=0).mean()
            >= _SHARE_OF_STOPS
        ):
            serving.add(route)
    return [route for route in routes.index if route in serving]


def _plain(name: str) -> str:
    """So that `Route 07` is `7`."""
    return phrase(name).removeprefix("route ").removeprefix("line ").lstrip("0")


def _near(region: FittedRegion, points: Floats, miles: float) -> Bools:
    shape = region.shape
    wider = shape._replace(length=shape.length + 2 * miles, width=shape.width + 2 * miles)
    return wider.reach(points) <= 1


def _most_at_once(start: Floats, end: Floats) -> int:
    """A trip that ends frees its bus at once. The latest may overlap the next morning's."""
    starts, ends = (np.sort(np.rint(3600 * np.append(each, each + 24))) for each in (start, end))
    return int((np.arange(1, len(starts) + 1) - ends.searchsorted(starts, "right")).max())


def _hours_within(period: Timing, start: Floats, end: Floats) -> Floats:
    """For each trip, how much of it is in the period."""
    overlaps = [
        np.minimum(end + shift, clock.end) - np.maximum(start + shift, clock.start)
        for clock in period.ranges
        for shift in (-24, 0, 24)
    ]
    return np.maximum([np.zeros(len(start)), *overlaps], 0).sum(axis=0)

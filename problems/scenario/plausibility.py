"""Warnings about scenarios that are legal but probably not what was meant."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ...framework.support.arrays import Floats
from ...framework.support.wording import listed, quoted
from .clock import find_ranges
from .schema import REPLACED_BY_VEHICLES, Period, Region
from .units import DISTANCE_SYMBOL, UNITS_PER_MILE

_CROWDED = 4  # riders a seat
_SENSITIVE = 1  # the share of trips lost for each further dollar
_FAR_MILES = 100
_LARGE_MILES = 30
_FAST_MILES_PER_HOUR = 80


def implausible_inputs(
    periods: Sequence[Period], regions: Sequence[Region], demand: Floats, units: str
) -> Iterator[str]:
    """A sentence for each kind of oddity in the periods, speeds and regions."""
    day = sum(period.hours for period in periods)
    if day > 24 + 1e-6:
        yield f"The periods add up to {day:g} hours, more than 24 hours in a day. Are they minutes?"
    elif day <= 1:
        yield f"The periods add up to only {day:g} h, but buses are paid for by the day."
    clocks = [(period.name, each) for period in periods for each in find_ranges(period.clock or "")]
    for (first, a), (second, b) in combinations(clocks, 2):
        if a.overlaps(b):
            yield f"Periods {first!r} and {second!r} overlap; they are costed one after the other."
            break
    mile, unit = UNITS_PER_MILE[units], DISTANCE_SYMBOL[units]
    speeds = [speed for period in periods for speed in period.speed.values()]
    speeds += [max(by_period) for region in regions for by_period in region.speed.values()]
    if max(speeds, default=0) > _FAST_MILES_PER_HOUR * mile:
        yield f"A local speed of {max(speeds):g} {unit}/h is very high. Check the units."
    oddities = {
        "No demand in any period, so no service": [
            region for region, used in zip(regions, demand.T, strict=True) if not used.any()
        ],
        f"Over {_FAR_MILES * mile:.0f} {unit} from the terminal; check the units": [
            region for region in regions if region.line_haul > _FAR_MILES * mile
        ],
        f"Over {_LARGE_MILES * mile:.0f} {unit} across; check the units": [
            region for region in regions if max(region.length, region.width) > _LARGE_MILES * mile
        ],
    }
    for oddity, found in oddities.items():
        if found:
            yield f"{oddity}: {quoted(region.name for region in found)}."


def implausible_parameters(data: Mapping[str, Any]) -> Iterator[str]:
    """A sentence for each unused or unlikely parameter in a scenario's own data."""
    shared = data.get("parameters", {})
    least, most = float(shared.get("min_seats", 0)), float(shared.get("max_seats", math.inf))
    sensitivity = float(shared.get("demand_sensitivity", 0))
    if sensitivity >= _SENSITIVE:
        yield f"demand_sensitivity={sensitivity:g} loses every trip within $1. For 7%, write 0.07."
    if float(shared.get("usual_trip_cost", 0)) and not sensitivity:
        yield "usual_trip_cost has no effect without a demand_sensitivity."
    if any(0 < each <= 1 for each in np.array(shared.get("headways_minutes", ()), float).ravel()):
        yield "headways_minutes has a headway of a minute or less. For half an hour, write 30."
    for name, table in data.items():
        if not isinstance(table, dict):
            continue
        prefix = "" if table is shared else f"{name}."
        sizes = np.array(table.get("bus_sizes", ()), dtype=float).ravel()
        unused = [prefix + key for key in table if key in REPLACED_BY_VEHICLES]
        if unused and "vehicles" in data:
            yield f"The vehicles have their own seats and prices, in place of {listed(unused)}."
        elif ((sizes < least) | (sizes > most)).any():
            yield (
                f"{prefix}bus_sizes has sizes outside min_seats and max_seats, and they are used. "
                "To rule a size out, take it off that list."
            )
        if (factor := float(table.get("load_factor", 1))) > _CROWDED:
            yield f"{prefix}load_factor allows {factor:g} riders a seat. For 80%, write 0.8."

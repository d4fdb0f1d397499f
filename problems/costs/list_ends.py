"""Where a cell's list of ways may end.

A way need not be listed if another has no more buses, no higher cost, and asks no more of the
agency with or without fares. To find where that is so for good, the costs are sampled at ever more
buses, up to the limit. Between two samples, each part of the cost is taken to be no lower than at
both of them. For a plug-in, riders' time is also taken to be free there, and the operating cost
to end in a downward step, so that its list runs well past the best way.
"""

import math
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from ..scenario.limits import MAX_BUSES
from .tables import CostTable, Entries
from .ways import WayCosts


def _rising(first: float, last: float, ratio: float) -> Ints:
    """Whole numbers in this ratio, from `first` up to about `last`."""
    steps = math.ceil(math.log(last / first, ratio))
    return np.rint(first * ratio ** np.arange(steps)).astype(int)


# Batches of samples, as buses beyond the fewest. A later batch is costed only if it is needed.
_FAR = np.append(_rising(200, MAX_BUSES, 2), MAX_BUSES)
_BUILT_IN_SAMPLES = [np.array([0, 1, 2, 3, 5, 8, 12, 20]), _rising(30, 200, 1.6), _FAR]
_PLUG_IN_SAMPLES = [np.hstack([np.arange(24), _rising(24, 200, 1.25), _FAR])]


class ListEnds(NamedTuple):
    """For each entry, the fewest and the most buses to list, after the ways of its timetable."""

    fewest: Ints
    most: Ints
    is_complete: Bools
    """False where more buses might be better without end. The list is then cut short."""


def samples_each(table: CostTable) -> int:
    """About how many ways are costed to find the end of one entry's list."""
    return len(table.costing.fixed_ways) + len(_batches(table)[0])


def list_ends(table: CostTable, entries: Entries, weight: float) -> ListEnds:
    """The ends of lists that hold the best plan under any caps, at weights up to this one.

    Each of the entries must have demand.
    """
    costing, fewest = table.costing, _fewest_buses(table, entries)
    region = table.row_labels[0][entries.row]
    fixed = table.unchecked_way_costs(entries, costing.fixed_ways[:, np.newaxis] + 0 * fewest)
    batches, sampled = _batches(table), list[WayCosts]()
    while True:
        buses = np.minimum(fewest + batches[len(sampled)][:, np.newaxis], MAX_BUSES)
        sampled.append(table.unchecked_way_costs(entries, len(costing.timetable) + buses))
        samples, with_fixed = WayCosts.joined(sampled), WayCosts.joined([fixed, *sampled])
        costs = _allowed_costs(with_fixed, weight)
        is_needed = _may_be_needed(table, entries, samples, _least(with_fixed, costs), weight)
        is_complete = ~is_needed[-1] & np.isfinite(costs).any(axis=0)
        if is_complete.all() or len(sampled) == len(batches):
            break
    costing.require_sane(fewest, costs.min(axis=0), region)
    most = np.where(is_needed[:-1], samples.buses[1:], fewest).max(axis=0)
    if not is_complete.all():
        prices = np.array([vehicle.cost_per_day for vehicle in costing.vehicles], np.float64)
        best_if_bought = _least(with_fixed, costs + prices[entries.vehicle] * with_fixed.buses)
        most = np.where(is_complete, most, np.maximum(2 * best_if_bought.buses, fewest))
    return ListEnds(fewest, most, is_complete)


def _batches(table: CostTable) -> list[Ints]:
    return _BUILT_IN_SAMPLES if table.costing.is_built_in else _PLUG_IN_SAMPLES


def _fewest_buses(table: CostTable, entries: Entries) -> Ints:
    """The fewest that may run without a timetable. Any number may suit riders who can leave."""
    fewest = np.ones(len(entries.row), int)
    if table.costing.demand_curve.sensitivity:
        return fewest
    for costing, own in table.by_variant(entries.row):
        place = table.place(entries.take(own))
        with np.errstate(all="ignore"):  # require_sane names the cause
            needed = costing.fewest_buses(costing.cell(*place))
        costing.require_sane(needed, needed, place.region)
        fewest[own] = needed
    return fewest


def _may_be_needed(
    table: CostTable, entries: Entries, samples: WayCosts, best: WayCosts, weight: float
) -> Bools:
    """Whether the `best` may fail to beat some way after each sample, up to the next."""
    operating = np.where(np.isfinite(samples.operating), samples.operating, np.inf)
    is_known = samples.is_allowed & np.isfinite(samples.total)
    free_riders_cost, most_revenue = _if_time_were_free(table, entries)
    with np.errstate(invalid="ignore", divide="ignore"):
        least_operating = _least_between(operating)
        least_riders = _least_between(
            np.where(is_known, samples.total - operating, free_riders_cost)
        )
        least_unearned = _least_between(-np.where(is_known, samples.revenue, most_revenue))
        if not table.costing.is_built_in:
            widths = np.diff(samples.buses, axis=0)
            next_slope = np.diff(operating, axis=0)[1:] / widths[1:]
            after_a_step = operating[1:-1] - next_slope * widths[:-1]
            least_operating[:-2] = np.fmin(least_operating[:-2], after_a_step)
    unknown = slice(-1, None) if table.costing.is_built_in else slice(None)
    least_riders[unknown] = np.minimum(least_riders[unknown], free_riders_cost)
    least_unearned[unknown] = np.minimum(least_unearned[unknown], -most_revenue)
    return (
        (samples.buses < best.buses)
        | (least_operating + weight * least_riders < best.weighted(weight))
        | (least_operating < best.operating)
        | (least_operating + least_unearned < best.operating - best.revenue)
    )


def _if_time_were_free(table: CostTable, entries: Entries) -> tuple[Floats, Floats]:
    """The riders' cost and the fares, which are the least and the most that there can be."""
    scenario, curve = table.costing.scenario, table.costing.demand_curve
    trips = scenario.trips[entries.period, table.row_labels[0][entries.row]]
    share = curve.share_at(0.0)
    return trips * curve.lost_cost(share), trips * share * curve.fare


def _least_between(values: Floats) -> Floats:
    """The lesser of each sample and the next. The last stands for all that follow it."""
    return np.minimum(values, np.vstack([values[1:], values[-1:]]))


def _allowed_costs(ways: WayCosts, weight: float) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.where(ways.is_allowed & np.isfinite(ways.total), ways.weighted(weight), np.inf)


def _least(samples: WayCosts, costs: Floats) -> WayCosts:
    """For each entry, the sample with the least of these costs."""
    entries = np.arange(costs.shape[1])
    return samples.take(costs.argmin(axis=0) * len(entries) + entries)

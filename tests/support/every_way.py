"""Every way and every plan of a tiny town, by plain bisection on a service's own formulas.

It shares nothing with the product's lists of ways, its root finder or its proofs.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from towns import random_town

from mixbus.problems import Contract, Scenario
from mixbus.problems.costs.costing import Costing

MOST_BUSES = 90


class Plans(NamedTuple):
    """An entry for each plan."""

    agency: np.ndarray
    riders: np.ndarray
    revenue: np.ndarray
    buses: np.ndarray

    def least(self, town, weight=1):
        """The least weighted cost within the town's caps; infinite if no plan fits."""
        given = town.parameters
        fits = self.agency <= (given.agency_budget or np.inf) + 1e-6
        fits &= self.buses <= (given.max_buses or np.inf)
        if given.max_subsidy is not None:
            fits &= self.agency - self.revenue <= given.max_subsidy + 1e-6
        return (self.agency + weight * self.riders)[fits].min(initial=np.inf)


def two_cell_town(seed):
    """One region in two periods, or two regions in one."""
    data = random_town(seed, most_regions=2, most_periods=2, sizes=2, side=2.0, demand=25).to_dict()
    if len(data["periods"]) == 2:
        data["regions"] = data["regions"][:1]
    return Scenario(data)


def _bisect(is_too_high, low, high):
    for _ in range(52):
        middle = (low + high) / 2
        is_high = is_too_high(middle)
        low, high = np.where(is_high, low, middle), np.where(is_high, middle, high)
    return high


def every_way(town, name):
    """Arrays of (periods, regions, vehicles, zones, ways): buses, operating, riders, revenue.

    A way that is not allowed has an infinite cost to riders. A plug-in may have a method
    `premium(cell, headway, buses)`, which is what its formulas add to the operating cost.
    """
    costing, given = Costing(town, name), town.parameters
    service, k = costing.service, given.demand_sensitivity
    is_contract = isinstance(service, Contract)
    listed = np.divide(service.headways_minutes or given.headways_minutes or (), 60)
    listed, numbers = (np.zeros(1), []) if is_contract else (listed, range(1, MOST_BUSES + 1))
    fixed, free = np.append(listed, [1.0] * len(numbers)), np.append([0] * len(listed), numbers)
    shape = *town.demand.shape, len(costing.vehicles), costing.max_zones.max(), len(free)
    period, region, vehicle, zones, _ = np.indices(shape)
    full = costing.cell(period, region, vehicle, zones + 1)

    def at_share(share):
        cell = replace(full, demand=full.demand * np.maximum(share, 1e-14))
        if is_contract:
            return cell, 0 * fixed, service.hourly_costs(cell, 0 * fixed)
        log_headway = _bisect(lambda x: service.buses(cell, np.exp(x)) < free, -12.0, 8.0)
        headway = np.where(free > 0, np.exp(log_headway), fixed)
        return cell, headway, service.hourly_costs(cell, headway)

    def time_value(share):
        cell, _, costs = at_share(share)
        return (costs.riding + costs.waiting + costs.access) / cell.trips

    def lost_cost(share):
        return (1 - share) * (given.usual_trip_cost + (1 - share) / (2 * k)) if k else 0

    share = np.ones(shape)
    if k:
        line = 1 - k * (given.fare - given.usual_trip_cost)
        share = _bisect(lambda share: share > line - k * time_value(share), 0 * share, 9 * share)
    cell, headway, _ = at_share(share)
    longest = (service.max_headway_minutes or given.max_headway_minutes or np.inf) / 60
    is_allowed = headway <= np.minimum(service.capacity_headway(cell), longest) * (1 + 1e-9)
    is_allowed = is_allowed & ((free == 0) | (headway < listed.min(initial=np.inf)))
    if is_contract:
        buses, operating = 0 * share, service.price_per_trip(cell) * cell.trips
    else:
        buses = np.where(free > 0, free, np.ceil(service.buses(cell, headway) - 1e-9))
        premium = getattr(service, "premium", lambda *_: 0)(cell, headway, buses)
        operating = cell.bus_hour_cost * buses + premium
    riders = full.trips * (share * time_value(share) + lost_cost(share))
    ways = np.array(
        [buses, operating, np.where(is_allowed, riders, np.inf), cell.trips * given.fare]
    )
    nothing = np.zeros((4, *shape[:-1], 1))
    nothing[2] = full.trips[..., :1] * lost_cost(0.0) if k and longest == np.inf else np.inf
    ways = np.concatenate([ways, nothing], axis=-1)
    ways[1:] *= town.hours.reshape(-1, 1, 1, 1, 1)
    return ways


def every_plan(operation, town):
    """For fleets that each run one service of their own."""
    names = operation.services()
    costings, ways = [Costing(town, name) for name in names], [every_way(town, n) for n in names]
    periods, regions = town.demand.shape
    zone_counts = [range(count) for costing in costings for count in costing.max_zones]
    found = []
    for vehicles in product(*(range(len(costing.vehicles)) for costing in costings)):
        prices = [c.vehicles[at].cost_per_day for c, at in zip(costings, vehicles, strict=True)]
        for zones in product(*zone_counts):
            sums = np.zeros((1, 3 + len(names) * periods))
            for period, region in np.argwhere(town.demand):
                rows = []
                for fleet, vehicle in enumerate(vehicles):
                    own = ways[fleet][:, period, region, vehicle, zones[fleet * regions + region]].T
                    own = own[np.isfinite(own[:, 2])]
                    use = np.outer(
                        own[:, 0], np.eye(len(names) * periods)[fleet * periods + period]
                    )
                    rows.append(np.hstack([own[:, 1:], use]))
                sums = (sums[:, np.newaxis] + np.vstack(rows)).reshape(-1, sums.shape[1])
            owned = sums[:, 3:].reshape(len(sums), len(names), periods).max(axis=2)
            found.append([sums[:, 0] + owned @ prices, sums[:, 1], sums[:, 2], owned.sum(axis=1)])
    return Plans(*np.hstack(found))

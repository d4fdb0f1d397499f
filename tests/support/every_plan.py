"""Every plan of a tiny town, from the scalar model: each size, zone count, fleet and bus count."""

import math
from itertools import product

import numpy as np
from scalar_model import ScalarModel, _Cell
from towns import random_town


def tiny_town(seed):
    return random_town(seed, most_regions=2, most_periods=2, sizes=2, side=2.0, demand=50)


def every_plan(operation, town, most_weight=1):
    """Arrays of the agency's cost, the riders' and the buses owned, an entry per plan."""
    problem, fleets = operation(town, "joint"), operation.fleets
    model, found = ScalarModel(town, fleets), []
    for x in product(*map(range, problem.lower, problem.upper + 1)):
        design = problem.written_design(np.array(x))
        totals = np.zeros((1, 2 + len(fleets) * len(town.periods)))  # operating, riders, use
        prices = np.zeros(len(fleets))
        for i, k in np.argwhere(town.demand):
            rows = []
            for fleet, name in enumerate(fleets):
                zones = design[len(fleets) + model.services.index(name) * len(town.regions) + k]
                cell = _Cell(model, name, i, k, design[fleet], zones)
                prices[fleet] = cell.price
                most = math.ceil((cell.serve()[0] + 1) * most_weight**0.7) + 1
                for buses in range(cell.fewest(), most + 1):
                    row = np.zeros(totals.shape[1])
                    row[0] = buses * (cell.a + cell.b * cell.S) * town.hours[i]
                    row[1] = cell.cost_with(buses) * town.hours[i] - row[0]
                    row[2 + fleet * len(town.periods) + i] = buses
                    rows.append(row)
            totals = (totals[:, np.newaxis] + rows).reshape(-1, totals.shape[1])
        owned = totals[:, 2:].reshape(len(totals), len(fleets), -1).max(axis=2)
        found.append([totals[:, 0] + owned @ prices, totals[:, 1], owned.sum(axis=1)])
    return np.hstack(found)

"""A plug-in's cost may have several minima. Proofs must then be right, or not be claimed."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from towns import random_town, seeds

from mixbus.experiments import recommend
from mixbus.framework import solve
from mixbus.problems import (
    DISPATCH_RULES,
    MFV,
    OPERATIONS,
    SERVICES,
    Conventional,
    DispatchRule,
    Operation,
    Scenario,
    check_service,
    load_scenario,
)
from mixbus.problems.costs.costing import Costing

WAITS = {
    "capped": lambda self, cell, h: np.minimum(h / 2, 10 / 60),
    "stepped": lambda self, cell, h: np.where(h > 0.25, 0.05, h / 2),
    "wavy": lambda self, cell, h: h / 2 + 0.03 * (1 + np.sin(25 * h)),
}
ONE_CELL = {
    "parameters": {"bus_sizes": [40]},
    "periods": [{"hours": 12}],
    "regions": [{"line_haul": 0, "length": 3, "width": 3, "trips": [2400]}],
}


def operation_with(**formulas):
    SERVICES.register("odd")(type("Odd", (Conventional,), formulas | {"__module__": __name__}))
    alone = type("Alone", (Operation,), {"fleets": ("odd",), "__module__": __name__})
    return OPERATIONS.register("alone")(alone)


@pytest.mark.parametrize("dispatch", ["joint", "cheapest"])
def test_capped_waiting_gets_its_true_optimum(dispatch):
    timetabled = operation_with(waiting_time=WAITS["capped"])
    result = solve(timetabled(Scenario(ONE_CELL), dispatch), "exact")
    assert (round(result.cost, 2), result.proven_optimal) == (8_901.33, True)
    assert not check_service("odd").faults


def test_fares_netted_off_the_operating_cost_change_no_choice():
    def net_of_fares(self, cell, headway):
        costs = Conventional.hourly_costs(self, cell, headway)
        return costs._replace(operating=costs.operating - 50 * cell.trips)

    net = operation_with(waiting_time=WAITS["capped"], hourly_costs=net_of_fares)
    result = solve(net(Scenario(ONE_CELL), "joint"), "exact")
    assert (round(result.cost + 50 * 2400, 2), result.proven_optimal) == (8_901.33, True)


def by_brute_force(town):
    """Every size, zone count and fleet, with the best of up to 150 buses in each period."""
    costing, buses = Costing(town, "odd"), np.arange(1.0, 151)
    totals = []
    prices = [vehicle.cost_per_day for vehicle in costing.vehicles]
    for (level, price), zones in product(enumerate(prices), range(1, costing.max_zones[0] + 1)):
        period = np.flatnonzero(town.demand[:, 0])[:, np.newaxis]
        cell = costing.cell(period, np.array([0]), np.array([level]), np.array([zones]))
        costs = costing.period_costs(cell, buses)[0]
        costs[buses < costing.fewest_buses(cell)] = np.inf
        totals.append((np.minimum.accumulate(costs, axis=1).sum(axis=0) + price * buses).min())
    return min(totals)


@settings(max_examples=25)
@given(seeds, st.sampled_from(list(WAITS)))
def test_joint_agrees_with_brute_force_whatever_the_shape(seed, shape):
    town = random_town(seed, most_regions=1, sizes=3, demand=40)
    result = solve(operation_with(waiting_time=WAITS[shape])(town, "joint"), "exact")
    assert result.cost == pytest.approx(by_brute_force(town), rel=1e-9)
    assert result.proven_optimal


@pytest.mark.parametrize("shape", ["capped", "wavy"])
def test_the_best_headway_is_the_lowest_of_the_minima(shape):
    operation_with(waiting_time=WAITS[shape])
    costing = Costing(load_scenario("base"), "odd")
    period, region, zones = np.indices((4, 4, 6))
    cell = costing.cell(period, region, np.array([-1]), zones + 1)
    longest, service = costing.longest_headway(cell), costing.service
    finely = service.hourly_costs(cell, longest * np.geomspace(0.01, 1, 3000).reshape(-1, 1, 1, 1))
    found = service.hourly_costs(cell, service.best_headway(cell, longest))
    assert (found.total <= finely.total.min(axis=0) * (1 + 1e-12)).all()


@pytest.mark.parametrize(
    ("formulas", "reason"),
    [
        (
            {"round_trip_time": lambda self, cell, h: 0.3 + 0.6 * (h > 0.3) * (cell.length == 3)},
            "does not always need fewer buses",
        ),
        (
            {"waiting_time": WAITS["capped"], "best_headway": Conventional.best_headway},
            "cheaper than best_headway",
        ),
        ({"waiting_time": WAITS["capped"], "has_one_minimum": True}, "has two minima"),
        ({"headway_for": lambda self, cell, buses: 0.1 / buses}, "does not undo"),
    ],
)
def test_no_proof_is_claimed_where_a_precondition_fails(formulas, reason, caplog):
    odd, town = operation_with(**formulas), Scenario(ONE_CELL)
    for optimizer in ("exact", "exhaustive"):
        result = solve(odd(town, "cheapest"), optimizer)
        assert (result.proven_optimal, result.lower_bound) == (False, None)
    assert reason in caplog.text
    assert (
        "No proof holds for alone"
        in recommend(town, ["alone", "SFC"], dispatch="cheapest").findings()[-1]
    )


def test_no_proof_is_claimed_under_a_rule_that_looks_at_other_cells(caplog):
    @DISPATCH_RULES.register("above-average")
    class AboveAverage(DispatchRule):
        def choose(self, offers):
            return offers[0].buses < offers[0].buses.mean()

    assert not solve(MFV(load_scenario("small"), "above-average"), "exact").proven_optimal
    assert "does not judge each cell on its own" in caplog.text

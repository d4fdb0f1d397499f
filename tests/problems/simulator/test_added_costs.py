"""A subclass of `Flexible` that only adds costs still drives real tours."""

import pytest

from mixbus.experiments import simulate
from mixbus.framework import solve
from mixbus.problems import SERVICES, SFF, Flexible, Operation, load_scenario
from mixbus.problems.services.stochastic import RealTours, under_model

DESIGN = [16, 3, 3]


def plan_of(model, **members):
    SERVICES.register("own")(type("Own", (Flexible,), members))
    operation = type("Op", (Operation,), {"fleets": ["own"]})
    return operation(town(model), "cheapest").decode([0, *DESIGN[1:]])


def town(model):
    return load_scenario("small", {"bus_sizes": [16], "model": model})


def with_a_dollar_a_trip(part):
    def hourly_costs(self, cell, headway):
        costs = Flexible.hourly_costs(self, cell, headway)
        return costs._replace(**{part: getattr(costs, part) + cell.trips})

    return hourly_costs


@pytest.mark.parametrize("part", ["riding", "waiting", "access"])
def test_an_added_cost_changes_nothing_else(part):
    own = plan_of("stochastic", hourly_costs=with_a_dollar_a_trip(part))
    plain = SFF(town("stochastic"), "cheapest").decode([0, *DESIGN[1:]])
    trips = sum(cell.trips for cell in plain.cells)
    assert own.total_cost == pytest.approx(plain.total_cost + trips, rel=1e-6)
    costs = [simulate(plan, days=20, seed=1).simulated_cost for plan in (own, plain)]
    assert costs[0] - costs[1] == pytest.approx(trips, rel=0.03)


def test_own_buses_and_cautions_hold_under_the_stochastic_model():
    own = plan_of(
        "stochastic",
        buses=lambda self, cell, headway: 1.25 * Flexible.buses(self, cell, headway),
        cautions=lambda self, cell, headway: {"Mine.": headway > 0},
    )
    service = under_model("stochastic", own.scenario.service("own"))
    assert isinstance(service, RealTours)
    assert any(warning.startswith("Mine.") for warning in own.warnings)
    assert solve(
        type("Op", (Operation,), {"fleets": ["own"]})(own.scenario), "exact"
    ).proven_optimal

"""A subclass of `Flexible` that adds costs or time still drives real tours."""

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


def test_a_longer_wait_is_in_the_simulated_cost_as_in_the_planned():
    own = plan_of("paper", waiting_time=lambda self, cell, headway: headway / 2 + 0.2)
    plain = SFF(town("paper"), "cheapest").decode([0, *DESIGN[1:]])
    costs = [simulate(plan, days=20, seed=1).simulated_cost for plan in (own, plain)]
    assert costs[0] - costs[1] == pytest.approx(own.total_cost - plain.total_cost, rel=0.03)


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


def with_layover(hours):
    return {
        "round_trip_time": lambda self, cell, h: Flexible.round_trip_time(self, cell, h) + hours,
        "riding_time": lambda self, cell, h: Flexible.round_trip_time(self, cell, h) / 2,
    }


def test_a_layover_of_no_minutes_changes_no_cost():
    own = plan_of("stochastic", **with_layover(0))
    plain = SFF(town("stochastic"), "cheapest").decode([0, *DESIGN[1:]])
    assert own.total_cost == pytest.approx(plain.total_cost, rel=1e-9)
    costs = [simulate(plan, days=3, seed=1).simulated_cost for plan in (own, plain)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-9)


def test_a_layover_takes_buses_and_none_of_the_riders_time():
    own = plan_of("stochastic", **with_layover(0.25))
    plain = SFF(town("stochastic"), "cheapest").decode([0, *DESIGN[1:]])
    assert own.buses > 1.15 * plain.buses
    riding = next(part for part in simulate(own, days=20).parts if part["part"] == "riding")
    assert riding["simulated_cost"] == pytest.approx(riding["planned_cost"], rel=0.02)
    assert riding["planned_cost"] == pytest.approx(plain.breakdown["riding"], rel=0.03)


def test_times_that_are_scaled_scale_the_real_tour_too():
    own = plan_of(
        "stochastic",
        round_trip_time=lambda self, cell, h: 1.5 * Flexible.round_trip_time(self, cell, h),
    )
    riding = next(part for part in simulate(own, days=20).parts if part["part"] == "riding")
    assert riding["simulated_cost"] == pytest.approx(riding["planned_cost"], rel=0.02)


def test_a_subclass_that_drops_the_tour_drives_none():
    own = plan_of("stochastic", round_trip_time=lambda self, cell, h: 0.5 + 0 * h)
    assert not isinstance(under_model("stochastic", own.scenario.service("own")), RealTours)
    assert simulate(own, days=3).mean_lateness_hours == pytest.approx(0, abs=1e-9)

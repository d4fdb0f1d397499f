"""The simulation against results that are known exactly, and against an independent simulator."""

import numpy as np
import pytest
from scipy.stats import poisson
from simple_towns import one_route, town

from mixbus.experiments import simulate
from mixbus.framework import InputError, solve
from mixbus.problems import MFF, MFV, SFC, SFF, load_scenario
from mixbus.problems.simulator import cells


def steady_queue(riders, places):
    """The mean queue after a departure, and the riders newly left behind by it, per rider."""
    arrivals, queue = poisson.pmf(np.arange(60), riders), np.eye(300)[0]
    for _ in range(1500):
        waiting = np.convolve(queue, arrivals)
        queue = np.append(waiting[: places + 1].sum(), waiting[places + 1 : places + 300])
    before, new = np.ogrid[:300, :60]
    left = np.minimum(new, np.maximum(before + new - places, 0))
    return queue @ np.arange(300) / riders, queue @ left @ arrivals / riders


def test_with_room_for_all_a_wait_is_uniform_over_the_headway():
    found = simulate(one_route(2, load_factor=50), days=200)
    assert (found.left_behind, found.late_share) == (0, 0)
    assert found.mean_wait_hours == pytest.approx(0.25, rel=0.01)
    assert found.wait_95_hours == pytest.approx(0.475, rel=0.005)
    assert abs(found.simulated_cost - found.planned_cost) < 3 * found.standard_error


@pytest.mark.parametrize(
    ("service", "queues", "places"),
    [
        ({}, [6], 4),
        ({"load_factor": 0.8}, [6], 4),
        ({"load_factor": 1.45}, [8], 5),
        ({"directional_split": 0.6}, [6, 4], 4),
    ],
)
def test_full_buses_give_the_bulk_queue(service, queues, places):
    found = simulate(one_route(sum(queues), 1500, **service), days=150)
    missed, left = np.average([steady_queue(q / 2, places) for q in queues], 0, queues)
    assert found.mean_wait_hours == pytest.approx(0.5 * (0.5 + missed), rel=0.025)
    assert found.left_behind == pytest.approx(left, rel=0.025)


MARGINS = {"conventional.load_factor": 0.75, "flexible.load_factor": 0.75}


@pytest.mark.parametrize(
    ("town", "operation", "dispatch", "settings", "cost", "left_behind"),
    [
        ("base", SFC, "paper", {}, 160_600, 0.11),
        ("base", SFF, "paper", {}, 166_400, 0.22),
        ("base", MFV, "paper", {}, 164_300, 0.29),
        ("base", MFV, "joint", MARGINS, 153_200, 0.035),
        ("base", SFC, "joint", {"conventional.load_factor": 0.85}, 155_600, 0.008),
        ("gilroy", MFF, "joint", {}, 5_470, 0.32),
        ("gilroy", SFC, "joint", {}, 4_660, 0.09),
        ("gilroy", SFF, "joint", {"flexible.load_factor": 0.5}, 4_300, 0.001),
    ],
)
def test_it_agrees_with_an_independent_simulator(
    root, town, operation, dispatch, settings, cost, left_behind
):
    """The figures are recorded, from a simulator with 2-opt tours that was written apart from
    mixbus, and is not kept here. They carry its chance errors, and hold to about 2%."""
    source, days = (town, 8) if town == "base" else (root / "examples" / "gilroy.csv", 600)
    plan = solve(operation(load_scenario(source, settings), dispatch), "exact").solution
    found = simulate(plan, days=days)
    assert found.simulated_cost == pytest.approx(cost, rel=0.02)
    assert found.left_behind == pytest.approx(left_behind, rel=0.15, abs=0.002)
    for rows, rest in ((found.parts, 0), (found.cells, plan.capital_cost)):
        assert sum(row["simulated_cost"] for row in rows) + rest == pytest.approx(
            found.simulated_cost
        )
        assert sum(row["planned_cost"] for row in rows) + rest == pytest.approx(plan.total_cost)


def test_the_standard_error_is_the_spread_between_seeds(monkeypatch):
    monkeypatch.setattr(cells, "_RIDERS_AT_ONCE", 300)  # so that days come in several blocks
    plan = one_route(6, hours=5)
    runs = [simulate(plan, days=20, seed=seed) for seed in range(80)]
    spread = np.std([each.simulated_cost for each in runs], ddof=1)
    assert np.mean([each.standard_error for each in runs]) == pytest.approx(spread, rel=0.25)
    assert simulate(plan, days=20, seed=3) == runs[3]


def test_a_run_of_hours_is_refused_with_a_way_to_shrink_it():
    plan = solve(SFF(load_scenario("base")), "exact").solution
    with pytest.raises(InputError, match=r"Use --days \d+ or fewer"):
        simulate(plan, days=99_000)


def test_the_command_takes_a_design_and_says_where_it_breaks(cli, no_drawing):
    given = ("simulate", "small", "-o", "SFC", "--design", "20,2,2")
    found = cli(*given, "--days", 20, "--json", "--out", "out").json
    assert found["planned_cost"] == cli("evaluate", *given[1:], "--json").json["total_cost"]
    assert found["simulated_cost"] > 1.03 * found["planned_cost"] and not found["holds"]
    worst = max(found["cells"], key=lambda cell: cell["simulated_cost"] - cell["planned_cost"])
    assert f"over in {worst['region']} ({worst['period']})" in found["findings"][-1]
    assert "may not hold" in cli(*given, "--days", 1).out


def test_regions_that_are_alike_get_riders_of_their_own():
    first, second = simulate(SFC(town(90, 90)).decode([2, 1, 1]), days=3).cells
    assert first["planned_cost"] == second["planned_cost"]
    assert first["simulated_cost"] != second["simulated_cost"]


def test_the_report_gives_each_excess_as_a_share_of_the_planned_cost():
    tables = simulate(one_route(7, hours=5), days=3).report().tables
    for table in (tables["costs"].frame(), tables["cells"].frame()):
        excess = table.simulated_cost / table.planned_cost - 1
        assert table.excess.tolist() == pytest.approx(excess.tolist())

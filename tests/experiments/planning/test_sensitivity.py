import time

import pytest
from simple_towns import SIZES, town
from studies import wait_for

from mixbus.experiments import recommend
from mixbus.experiments.planning import turning_points
from mixbus.experiments.planning.winner import winning_plan
from mixbus.problems import OPERATIONS, Operation, Scenario, load_scenario


@pytest.fixture(scope="module")
def gilroy(root):
    return load_scenario(root / "examples" / "gilroy.csv", SIZES)


def kind(scenario):
    return {fleet.service for fleet in recommend(scenario).best.fleets}


def test_the_kind_of_service_changes_at_each_turning_point_and_not_before(gilroy):
    given = {
        "name": "flat",
        "periods": gilroy.to_dict()["periods"],
        "regions": gilroy.to_dict()["regions"][2:],
    }
    scenario = Scenario(given).override(SIZES | {"flexible.speed": 13, "conventional.speed": 14})
    found, now = recommend(scenario, time_limit=600), kind(scenario)
    changes = [point for point in found.sensitivity.points if point.changes_at]
    assert {"flexible.speed", "value_of_access"} <= {point.name for point in changes}
    for point in changes:
        nearer = point.changes_at * (0.96 if point.factor > 1 else 1.04)
        assert kind(scenario.override({point.name: point.changes_at})) != now
        assert kind(scenario.override({point.name: nearer})) == now
    table = found.sensitivity.table().frame().set_index("name")
    for point in changes:
        is_higher = point.factor > 1
        assert point.becomes in table.loc[point.name, "higher" if is_higher else "lower"]
        assert (" rises from" if is_higher else " falls from") in point.condition
    by_distance = sorted(changes, key=lambda point: max(point.factor, 1 / point.factor))
    [finding] = found.sensitivity.findings()
    assert finding.index(by_distance[0].condition) < finding.index(by_distance[1].condition)
    assert "from the assumed $12 to about" in " ".join(found.findings())
    assert not recommend(scenario, ["SFC", "MFC"]).sensitivity.points


def test_values_that_time_ran_out_for_are_named():
    found = recommend(town(20), ["SFC", "SFF"], time_limit=1e-9)
    assert "may also rest on the cost of a bus-hour" in " ".join(found.findings())


@pytest.mark.slow
def test_a_value_that_differs_is_scaled_as_a_whole():
    def found(**settings):
        scenario = town(900, hours=4, agency_budget=1500, **settings)
        return recommend(scenario, ["SFC", "SFF"], time_limit=600).sensitivity.points[:2]

    own = {f"{name}.operating_cost_per_hour": 30 for name in ("conventional", "flexible")}
    assert [p.factor for p in found(**own)] == [p.factor for p in found()] != [None, None]
    dearer = found(**{"flexible.operating_cost_per_hour": 25})[1]
    assert dearer.changes_at is None and "% throughout, from $25-30 to" in dearer.condition


def test_a_search_that_was_cut_far_short_gives_no_turning_point(monkeypatch):
    found = recommend(load_scenario("base", {"bus_sizes": [16, 36]}), ["SFC", "MFV"])

    def hurried(town, operations, dispatch, seconds, *others):
        return winning_plan(town, operations, dispatch, 1e-9, *others)

    monkeypatch.setattr(turning_points, "winning_plan", hurried)
    assert len(found.sensitivity.unexamined) >= 4


@pytest.mark.parametrize("seconds", [1, 20])
def test_turning_points_are_the_same_on_a_machine_twenty_times_as_slow(monkeypatch, seconds):
    town = load_scenario("small", {"bus_sizes": [16, 36]})
    usual, slow = (recommend(town, ["SFC", "SFF"], time_limit=seconds) for _ in range(2))
    expected, clock = usual.sensitivity, time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: 20 * clock())
    assert slow.sensitivity.findings() == expected.findings()
    assert expected.points and bool(expected.unexamined) == (seconds == 1)


@pytest.mark.slow
def test_a_worker_finds_the_same_turning_points(monkeypatch):
    town = load_scenario("small", {"bus_sizes": [16, 36]})
    alone, helped = (recommend(town, ["SFC", "SFF"]) for _ in range(2))
    expected, search = alone.sensitivity, helped.turning_point_search
    monkeypatch.setattr(turning_points, "worker_count", lambda jobs: 2)
    with search.on_other_cores():
        futures = search._ahead._futures
        wait_for(lambda: 0 in futures and futures[0].done())
        monkeypatch.setattr(turning_points, "winning_plan", None)  # All must come from the worker.
        found = helped.sensitivity
    assert [point.to_dict() for point in found.points] == [p.to_dict() for p in expected.points]
    assert any(point.factor for point in found.points)


@pytest.mark.parametrize(("has_plugin", "seconds"), [(True, 20), (False, 1)])
def test_no_worker_starts_with_a_plug_in_or_too_little_time(monkeypatch, has_plugin, seconds):
    if has_plugin:
        OPERATIONS.register("own")(type("Own", (Operation,), {"fleets": ["flexible"]}))
    found = recommend(load_scenario("small"), ["SFC", "SFF"], time_limit=seconds)
    monkeypatch.setattr(turning_points, "worker_count", lambda jobs: 2)
    with found.turning_point_search.on_other_cores():
        assert not found.turning_point_search._ahead._futures

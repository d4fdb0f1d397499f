"""Timetables, fares and demand that responds.

The reference totals are from a plain integer program over every way, written apart from mixbus.
`benchmarks/plain_program.py` repeats that for the base cases without caps.
"""

import pytest
from odd_services import Cab, operation_of
from simple_towns import town

from mixbus.framework import InputError, load_plugin, solve
from mixbus.problems import (
    MFV,
    OPERATIONS,
    SERVICES,
    SFC,
    Conventional,
    Operation,
    Scenario,
    check_operation,
    check_service,
    load_scenario,
)

BASE = "base bus_sizes=16,24,36,48"
GILROY = "gilroy bus_sizes=8,14,24,40 headways_minutes=15,30,60"
RESPONDS = "demand_sensitivity=0.1 fare=1.5 usual_trip_cost=6"


@pytest.mark.parametrize(
    ("case", "total", "trips", "owned"),
    [
        (BASE, 145_599.51, 32_300, [48, 46]),
        (f"{BASE} headways_minutes=10,12,15,20,30,60", 146_244.62, 32_300, [50, 47]),
        (f"{BASE} demand_sensitivity=0.07", 131_022.56, 25_365.84, [37, 40]),
        (f"{BASE} demand_sensitivity=0.07 fare=1", 130_459.80, 23_096.11, [35, 38]),
        (
            f"{BASE} demand_sensitivity=0.07 fare=1.5 max_subsidy=5000",
            131_353.12,
            21_667.88,
            [32, 36],
        ),
        (f"{BASE} demand_sensitivity=0.07 fare=2 max_subsidy=0", 131_847.85, 21_070.34, [22, 54]),
        (
            f"{BASE} demand_sensitivity=0.15 fare=1 usual_trip_cost=4.5",
            143_537.35,
            35_609.08,
            [48, 54],
        ),
        (GILROY, 4_206.46, 573.3, [5]),
        (f"{GILROY} {RESPONDS}", 3_941.86, 665.80, [6]),
        (f"{GILROY} {RESPONDS} max_subsidy=600", 4_614.37, 399.70, [2]),
    ],
)
def test_the_reference_cases_are_proven(cli, root, case, total, trips, owned):
    name, *settings = case.split()
    source = root / "examples" / "gilroy.csv" if name == "gilroy" else name
    plan = cli(
        "solve", source, "--dispatch=joint", "--json", *(f"--set={s}" for s in settings)
    ).json
    assert [plan["total_cost"], plan["trips"]] == pytest.approx([total, trips], abs=0.005)
    assert ([fleet["owned"] for fleet in plan["fleets"]], plan["proven_optimal"]) == (owned, True)
    fare = float(dict(setting.split("=") for setting in settings).get("fare", 0))
    assert plan["subsidy"] == pytest.approx(plan["agency_cost"] - fare * trips, abs=0.02)


def best(operation, scenario, dispatch="joint"):
    result = solve(operation(scenario, dispatch), "exact")
    assert result.proven_optimal
    return result.solution


def one_route(**parameters):
    """A round trip of 24 minutes, 40 seats, and 60 trips an hour for ten hours."""
    region = {"line_haul": 0, "length": 1.9, "width": 0.2, "trips": 600}
    service = {"speed": 10, "express_ratio": 1}
    data = {"periods": [{"hours": 10}], "regions": [region], "conventional": service}
    return Scenario(data | {"parameters": {"bus_sizes": 40} | parameters})


def test_a_timetable_pays_for_whole_buses_and_riders_wait_for_its_headway():
    problem = SFC(one_route(headways_minutes=[10, 20, 60]), "direct")
    assert problem.names[-1] == "way[1, 1]"
    cells = [problem.decode([0, 1, way]).cells[0] for way in (1, 2, 3)]
    # Hourly buses would overflow, so the first way gives way to the second.
    assert [(c.headway_minutes, c.buses) for c in cells] == [(20, 2), (20, 2), (10, 3)]
    assert [cells[1].operating_per_hour, cells[1].waiting_per_hour] == pytest.approx([76, 120])


def test_buses_run_freely_only_below_the_shortest_listed_headway():
    [cell] = best(SFC, one_route(headways_minutes=[30, 60])).cells
    assert (cell.buses, cell.headway_minutes) == (2, pytest.approx(12))


def test_riders_respond_by_the_formula():
    given = {"demand_sensitivity": 0.1, "fare": 2, "usual_trip_cost": 3}
    plan = SFC(one_route(**given), "direct").decode([0, 1, 2])
    time_value = 5 * 0.105 + 12 * 0.1 + 12 * 0.04
    trips = 600 * (1 - 0.1 * (2 + time_value - 3))
    lost_cost = (600 - trips) * (3 + (1 - trips / 600) / 0.2)
    assert [plan.trips, plan.lost_trips, plan.revenue] == pytest.approx(
        [trips, 600 - trips, 2 * trips]
    )
    assert plan.total_cost == pytest.approx(240 + 760 + trips * time_value + lost_cost)
    assert plan.breakdown["lost"] == pytest.approx(lost_cost)


def test_a_tiny_sensitivity_gives_the_papers_total_and_a_fare_alone_changes_nothing():
    small = load_scenario("small", {"bus_sizes": [16, 36]})
    tiny = small.override({"demand_sensitivity": 1e-9, "fare": 1})
    assert best(MFV, tiny).total_cost == pytest.approx(best(MFV, small).total_cost, abs=0.01)
    free, paid = (best(MFV, each, None) for each in (small, small.override({"fare": 2})))
    assert (paid, paid.dispatch, paid.revenue) == (free, "paper", 2 * 7920)


def test_nothing_runs_unless_service_is_promised():
    fickle = one_route(demand_sensitivity=0.9, fare=2)
    nothing = best(SFC, fickle)
    assert (nothing.buses, nothing.trips, nothing.total_cost) == (0, 0, pytest.approx(600 / 1.8))
    assert nothing.to_dict()["cost_per_trip"] is None and nothing.cells[0].is_unserved
    promised = best(SFC, fickle.override({"max_headway_minutes": 15}))
    assert (promised.buses, promised.trips) == (2, 0)
    assert promised.total_cost == pytest.approx(nothing.total_cost + 1000)


@pytest.mark.parametrize("given", [{"headways_minutes": 30}, {"demand_sensitivity": 0.05}])
def test_the_papers_rule_does_not_apply(given):
    assert MFV(town(200, **given)).dispatch == "cheapest"
    with pytest.raises(InputError, match=f"has (a )?{next(iter(given))}. Use .* 'joint'"):
        SFC(town(200, **given), "paper")


def test_a_service_may_have_a_timetable_of_its_own():
    given = {"headways_minutes": "20,60", "flexible.headways_minutes": "7.5/45"}
    scenario = town(200, **given)
    timetables = [scenario.timetable(scenario.service(name)) for name in MFV.services()]
    assert timetables == [(20, 60), (7.5, 45)]


@pytest.mark.parametrize("counts_for_itself", [False, True])
def test_a_plug_in_pays_for_all_of_a_timetables_buses(counts_for_itself):
    class Paid(Conventional):
        def hourly_costs(self, cell, headway):
            costs = super().hourly_costs(cell, headway)
            if counts_for_itself:
                buses = cell.zones * self.round_trip_time(cell, headway) / headway
                return costs._replace(operating=cell.bus_hour_cost * buses)
            return costs._replace(operating=costs.operating + 20 * self.buses(cell, headway))

    timetabled = one_route(headways_minutes=[5, 20])
    same = timetabled.override({"operating_cost_per_hour": 30 if counts_for_itself else 50})
    own = best(operation_of(Paid), timetabled)
    assert own.total_cost == pytest.approx(best(SFC, same).total_cost)
    assert own.cells[0].headway_minutes == 20


def test_a_plug_in_keeps_a_field_that_has_one_of_the_new_names(caplog):
    @SERVICES.register("older")
    class Older(Conventional):
        fare: float = 3.0
        headways_minutes: str = "often"

    scenario = town(200, fare=5, headways_minutes="1,5/x", **{"parameters.fare": 1})
    service = scenario.service("older")
    assert (service.fare, service.headways_minutes, scenario.parameters.fare) == (5, "1,5/x", 1)
    assert scenario.timetable(service) == ()
    assert "fare sets older.fare. For the town's, write parameters.fare." in caplog.text


def test_the_new_parameters_tell_scenarios_apart_only_when_they_are_given():
    plain = town(200).resolved(["flexible"])
    assert not {"fare", "demand_sensitivity", "usual_trip_cost"} & plain["parameters"].keys()
    for name, value in {"fare": 1, "max_subsidy": 0, "flexible.headways_minutes": 30}.items():
        assert town(200, **{name: value}).resolved(["flexible"]) != plain


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"demand_sensitivity": 7}, "For 7%, write 0.07"),
        ({"usual_trip_cost": 4}, "has no effect"),
        ({"headways_minutes": [0.5, 1]}, "For half an hour, write 30"),
    ],
)
def test_a_likely_slip_gets_a_warning(given, words):
    assert words in town(200, **given).warnings[0]


@pytest.mark.parametrize(("separator", "headways"), [(";", "7,5"), (",", "7,5/15")])
def test_a_decimal_comma_in_a_sheets_headways_is_not_taken_for_two(tmp_path, separator, headways):
    table = "region,period,hours,line_haul,length,width,trips\nA,Day,4,1,2,1,90".replace(
        ",", separator
    )
    (file := tmp_path / "town.csv").write_text(f"# mixbus: headways_minutes=7.5/15\n{table}")
    assert load_scenario(file).parameters.headways_minutes == (7.5, 15)
    line = f"# mixbus: headways_minutes={headways}"
    for saved in (line, f'"{line}"'):
        file.write_text(f"{saved}\n{table}")
        with pytest.raises(InputError, match=r"row 1: .* a decimal one"):
            load_scenario(file)


def test_the_taxi_example_is_short_and_its_proven_plan_owns_no_taxi(root):
    load_plugin(file := root / "examples" / "taxi.py")
    assert len(file.read_text().splitlines()) < 25
    gilroy = load_scenario(root / "examples" / "gilroy.csv", {"bus_sizes": [8, 14, 24, 40]})
    shared = type("Shared", (Operation,), {"fleets": [("flexible", "taxi")]})
    for operation in (OPERATIONS["vans-and-taxis"], shared):
        plan = best(operation, gilroy)
        assert plan.total_cost == pytest.approx(3_745.03, abs=0.005)
        assert [(fleet.service, fleet.seats, fleet.owned) for fleet in plan.fleets] == [
            ("flexible", 8, 4)
        ]
        assert (plan.cells[0].service, plan.cells[0].buses) == ("taxi", 0)
        assert plan.cells[0].operating_per_hour == pytest.approx(12.1 / 3.5 * (3 + 2 * 1.9))
    assert not check_service("taxi").faults + check_operation("vans-and-taxis").faults


def test_a_contract_needs_none_of_the_listed_vehicles():
    van = {"name": "Van", "seats": 9, "cost_per_hour": 30, "cost_per_day": 80, "available": 1}
    data = town(300, 250).override({"bus_sizes": None}).to_dict() | {"vehicles": [van]}
    plan = best(operation_of("flexible", Cab), Scenario(data).override({"cab.speed": 3}))
    assert (plan.buses, sorted(plan.services)) == (1, ["cab", "flexible"])

"""What the planner's commands say of timetables, fares, lost trips and contracts."""

from dataclasses import replace

import numpy as np
import pytest
from odd_services import Cab, operation_of
from simple_towns import town

from mixbus.experiments import Study, front, recommend, run_study, simulate, sweep
from mixbus.experiments.reporting.plan_views.tables import plan_tables
from mixbus.framework import InputError, solve
from mixbus.problems import SFC, SFF

RESPONDS = {
    "demand_sensitivity": 0.1,
    "usual_trip_cost": 3,
    "fare": 1,
    "headways_minutes": [2, 12.5],
}


@pytest.fixture(scope="module")
def advised():
    """Region B is too quiet to serve."""
    return recommend(town(300, 8, **RESPONDS), ["SFC"])


def test_the_advice_gives_the_timetable_the_trips_the_fares_and_the_unserved(advised):
    plan, text = advised.best, " ".join(advised.advice())
    assert "every 12.5 minutes by the timetable." in text
    assert (
        f"{plan.trips:,.0f} trips a day, {plan.lost_trips:,.0f} fewer than the scenario's 308"
        in text
    )
    assert "No service runs in B (1)." in text
    assert f"fares bring in ${plan.trips:,.2f} a day" in text
    assert f"a subsidy of ${plan.agency_cost - plan.trips:,.2f}" in text


def test_the_tables_add_up_and_the_report_is_drawn(advised):
    tables = {table.name: table.frame() for table in plan_tables(advised.best)}
    assert (tables["cells"].trips + tables["cells"].lost_trips).tolist() == pytest.approx([300, 8])
    costs = tables["costs"].set_index("part").per_day
    parts = ["Riding", "Waiting", "Walking", "Trips lost"]
    assert costs[parts].sum() == pytest.approx(costs["Riders' cost"])
    given, made, lost, agency, fares, subsidy = tables["ridership"].per_day
    assert [made + lost, agency - fares] == pytest.approx([given, subsidy])
    report = advised.report()
    assert report.tables["inputs-as-read"].frame().trips[1] == 8
    service = report.charts["service"].figure()
    texts = [text.get_text() for text in (*service.axes[0].texts, *service.legends[0].texts)]
    assert {"no service", "Left without service"} <= set(texts)
    assert any("every 12.5 min" in text for text in texts)


def test_the_simulation_takes_the_riders_that_are_attracted_and_keeps_the_timetable():
    given = RESPONDS | {"fare": 6, "demand_sensitivity": 0.08, "headways_minutes": [1.1, 6]}
    plan = solve(SFC(town(900, 8, bus_sizes=60, **given), "joint"), "exact").solution
    assert plan.trips < 0.7 * 908 and plan.cells[0].headway_minutes == 6
    found = simulate(plan, days=200)
    parts = {part["part"]: part for part in found.parts}
    for part in parts.values():
        assert part["simulated_cost"] == pytest.approx(part["planned_cost"], rel=0.02)
    assert 60 * found.mean_wait_hours == pytest.approx(3, rel=0.02)
    assert [cell["region"] for cell in found.cells] == ["A"]
    without_lost = plan.total_cost - plan.breakdown["lost"]
    assert found.excess == pytest.approx((found.simulated_cost - plan.total_cost) / without_lost)
    assert found.cells[0]["planned_cost"] == pytest.approx(without_lost - plan.capital_cost)


def test_a_plan_that_runs_nothing_reads_sensibly(tmp_path, no_drawing):
    fickle = town(20, demand_sensitivity=0.5, **{"today.agency_cost": 500, "today.bus_hours": 7})
    found = recommend(fickle, ["SFC", "SFF"])
    assert found.advice()[0].startswith("Run no service.")
    assert (
        "All 20 of the scenario's trips are lost, at a cost to riders of $20.00"
        in found.advice()[1]
    )
    assert "would cost the same" not in " ".join(found.findings())
    assert found.to_dict()["today"]["plan"]["buses"] == 0
    assert "Buses to own" not in found.report().write(tmp_path).read_text(encoding="utf-8")
    simulated = simulate(found.best)
    assert "nothing to simulate" in simulated.report().findings[0]
    assert simulated.simulated_cost == pytest.approx(20)


def test_a_contract_is_named_and_costs_what_was_planned():
    operation_of("flexible", Cab)
    found = recommend(town(400, 10, **{"cab.speed": 5}), ["own"])
    assert "Buy 10 trips of cab service for $30.00 a day, in B (1)." in found.advice()[1]
    operating = found.check.simulation.parts[1]
    assert operating["simulated_cost"] == pytest.approx(operating["planned_cost"])
    riding_hours = found.to_dict()["rider_minutes"]["riding"] / 60 * 410
    assert 5 * riding_hours == pytest.approx(found.best.breakdown["riding"])


def test_a_contract_is_left_out_of_the_share_by_which_buses_go_over():
    operation_of("flexible", Cab)
    plan = recommend(town(400, 10, **{"cab.speed": 5}), ["own"]).best
    found, by_cab = simulate(plan, days=5), plan.cells[1].cost_per_hour * plan.cells[1].hours
    over = found.simulated_cost - plan.total_cost
    assert found.excess == pytest.approx(over / (plan.total_cost - by_cab))


def test_the_advice_names_only_the_contract_if_no_bus_runs():
    operation_of("flexible", Cab)
    assert recommend(town(5), ["own"]).advice()[0].startswith("Run cab service (own).")


def test_a_contract_that_nobody_uses_is_no_service():
    problem = operation_of("flexible", Cab)(town(20, demand_sensitivity=5), "direct")
    designs = np.random.default_rng(0).integers(
        problem.lower, problem.upper + 1, (60, len(problem.lower))
    )
    assert not any("cab" in problem.decode(x).services for x in designs)


def test_no_service_within_a_cap_is_put_down_to_the_cap():
    advice = " ".join(
        recommend(town(300, **RESPONDS | {"fare": 0}, max_subsidy=0), ["SFC"]).advice()
    )
    assert "Plan without that limit" in advice and "max_headway_minutes" not in advice


@pytest.mark.parametrize(("dearer_by", "is_advised"), [(-1, True), (1, False)])
def test_the_stochastic_plan_is_advised_only_if_it_simulates_cheaper(dearer_by, is_advised):
    found = recommend(town(100), ["SFF"])
    cost = found.check.simulation.simulated_cost + dearer_by
    again = replace(found.check.instead_simulation, simulated_cost=cost)
    headline = replace(found.check, instead_simulation=again).headline(found.best)
    assert ("instead" in headline, "no cheaper" in headline) == (is_advised, not is_advised)


def test_a_sweep_says_that_totals_with_other_demand_curves_do_not_compare():
    responds, fixed = town(300, **RESPONDS), town(300)
    assert "within a row" in sweep(responds, "usual_trip_cost", [1, 3], ["SFC"]).findings()[-1]
    assert "within a row" not in str(sweep(fixed, "usual_trip_cost", [1, 3], ["SFC"]).findings())


def test_a_sweep_names_the_value_at_which_no_plan_fits():
    findings = sweep(
        town(300, max_subsidy=0), "fare", [0, 50], ["SFC"], dispatch="joint"
    ).findings()
    assert "from no plan within the caps to" in findings[0]
    assert findings[-1].startswith("At fare = 0: ")


def test_a_sweep_names_the_best_fare():
    scenario = town(300, **RESPONDS, max_subsidy=0)
    swept = sweep(scenario, "fare", [0, 3, 6], ["SFC"], dispatch="joint")
    assert swept.winners == ["no service", "SFC", "SFC"]
    assert swept.costs["SFC"][1] == min(swept.costs["SFC"])
    assert swept.findings()[1].startswith("Of the fares tried, 3 gives the least total")
    assert swept.to_dict()["trips"][0] == 0 and max(swept.table().frame().subsidy) <= 0
    assert "does not change the total" in sweep(town(300), "fare", [0, 3], ["SFC"]).findings()[1]


def test_an_impossible_subsidy_is_refused_with_the_least_that_would_do():
    with pytest.raises(InputError, match="The least subsidy that would do is") as refusal:
        recommend(town(300, fare=0.5, max_subsidy=0), ["SFC"])
    least = float(str(refusal.value).split("$")[1].split()[0])
    found = recommend(town(300, fare=0.5, max_subsidy=least), ["SFC"])
    assert found.best.subsidy == pytest.approx(least, abs=0.01)
    assert f"within a subsidy of ${least:,.2f} a day" in found.advice()[2]


def test_a_front_runs_from_no_service_and_keeps_within_the_subsidy():
    found = front(town(300, **RESPONDS, max_subsidy=500), "SFF", tolerance=0.001)
    assert found.table().rows[0]["fleets"] == "none"
    assert 0 < max(point["subsidy"] for point in found.points()) <= 500


def test_a_study_measures_runs_against_the_proven_optimum_even_below_zero(tmp_path, no_drawing):
    growing = town(300, 200, demand_sensitivity=0.3, usual_trip_cost=14, headways_minutes=[10, 30])
    optimum = solve(SFF(growing, "joint"), "exact").cost
    study = Study([growing], ["SFF"], ["random"], dispatch="direct", runs=2, budget=3)
    runs = run_study(study, tmp_path, jobs=1).runs
    assert optimum < 0 and runs.reference_cost.tolist() == pytest.approx([optimum] * 2)
    assert runs.gap.tolist() == pytest.approx((runs.best_cost - optimum) / -optimum)

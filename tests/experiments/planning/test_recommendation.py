"""What `plan` says beyond the plan: whether it holds, what it rests on, and its warnings."""

import re

import pytest

from mixbus.experiments import recommend, sweep
from mixbus.experiments.planning import sensitivity as turning_points
from mixbus.experiments.planning.candidates import compare_operations
from mixbus.framework import InputError, solve
from mixbus.problems import MFV, Scenario, load_scenario

SIZES = {"bus_sizes": [3, 8, 20]}


@pytest.fixture(scope="module")
def gilroy(root):
    return load_scenario(root / "examples" / "gilroy.csv", SIZES)


def town(*trips, hours=7, hauls=None, **settings):
    regions = [
        {
            "name": "ABCD"[k],
            "line_haul": (hauls or [1] * 4)[k],
            "length": 2,
            "width": 0.5,
            "trips": n,
        }
        for k, n in enumerate(trips)
    ]
    return Scenario({"periods": [{"hours": hours}], "regions": regions}).override(SIZES | settings)


def kind(scenario):
    return {fleet.service for fleet in recommend(scenario).best.fleets}


def test_a_plan_that_fails_is_headed_by_the_one_that_the_setting_gives(cli, root):
    command = (
        "plan",
        root / "examples" / "gilroy.csv",
        "--set",
        "bus_sizes=3,8,20",
        "-o",
        "SFF,MFF",
        "--json",
    )
    naive = cli(*command).json
    check, headline = naive["check"], naive["findings"][0]
    assert naive["recommended"] == "MFF" and not check["holds"]
    assert check["simulated_cost"] > 1.3 * check["planned_cost"]
    assert "would not hold" in headline and "--set model=stochastic" in headline
    assert "door-to-door service with two bus sizes (MFF)" in headline
    wary = cli(*command, "--set", check["setting"]).json
    assert wary["plans"][0]["total_cost"] == pytest.approx(check["instead"]["total_cost"])
    assert wary["check"]["holds"] and wary["check"]["instead"] is None
    assert wary["findings"][0].startswith("Run door-to-door service")


def test_a_paper_plan_with_room_to_spare_holds():
    found = recommend(town(20), ["SFC"])
    assert found.check.simulation.holds and not found.check.instead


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
    assert "from the assumed $12 to about" in " ".join(found.findings())
    assert not recommend(scenario, ["SFC", "MFC"]).sensitivity.points


def test_values_that_time_ran_out_for_are_named():
    found = recommend(town(20), ["SFC", "SFF"], time_limit=1e-9)
    assert "may also rest on the cost of a bus-hour" in " ".join(found.findings())


def test_a_value_that_differs_is_scaled_as_a_whole():
    def found(**settings):
        scenario = town(900, hours=4, agency_budget=1500, **settings)
        return recommend(scenario, ["SFC", "SFF"], time_limit=600).sensitivity.points[:2]

    own = {f"{name}.operating_cost_per_hour": 30 for name in ("conventional", "flexible")}
    assert [p.factor for p in found(**own)] == [p.factor for p in found()] != [None, None]
    dearer = found(**{"flexible.operating_cost_per_hour": 25})[1]
    assert dearer.changes_at is None and "% throughout, from $25-30 to" in dearer.condition


def test_merging_saves_what_it_says_when_another_region_sets_the_peak():
    def scenario(*quiet):
        regions = [{"line_haul": 2, "length": 1, "width": w, "trips": [0, 30 * w]} for w in quiet]
        regions.append({"line_haul": 8, "length": 3, "width": 2, "trips": [400, 0]})
        periods = [{"hours": 3}, {"hours": 6}]
        return Scenario({"periods": periods, "regions": regions}).override({"bus_sizes": [24]})

    apart, merged = (recommend(scenario(*widths), ["SFF"]) for widths in ((1, 1), (2,)))
    saving = apart.best.total_cost - merged.best.total_cost
    assert f"save about ${saving:,.0f} a day" in " ".join(apart.warnings)


def test_a_split_given_for_the_quieter_direction_is_found_out():
    found = recommend(town(900, directional_split=0.2), ["SFC"])
    assert found.check.simulation.holds is False
    assert "quieter direction" in " ".join(found.warnings)


def test_a_cutoff_ends_a_proof_with_a_valid_bound():
    problem = MFV(load_scenario("base"))
    hopeless, within = (solve(problem, f"exact[cutoff={cost}]") for cost in (140_000, 146_300))
    assert 140_000 <= hopeless.lower_bound < 146_206 and not hopeless.proven_optimal
    assert within.proven_optimal and within.cost == pytest.approx(146_206.62, abs=0.005)


@pytest.mark.parametrize(
    ("words", "warned", "spared"),
    [
        ("7 bus-hours for 0.6 riders", town(0.6, 900), town(30, 900)),
        ("A and C run one bus each", town(10, 900, 12), town(10, 900, 12, hauls=[1, 1, 9])),
        ("merging", town(10, 12), town(900, 900)),
        ("every trip to go one way", town(30), town(30, directional_split=0.6)),
    ],
)
def test_warnings_come_where_they_apply(words, warned, spared):
    assert words in " ".join(recommend(warned, ["SFC"]).warnings)
    assert words not in " ".join(recommend(spared, ["SFC"]).warnings)


def test_a_sweep_of_models_keeps_one_rule():
    found = sweep(town(200), "model", ["paper", "stochastic"], ["SFC"])
    assert {each.best.dispatch for each in found.recommendations} == {"cheapest"}
    assert found.costs["SFC"][0] < found.costs["SFC"][1]
    assert "Fixed routes with one bus size (SFC)" in found.findings()[0]


@pytest.mark.parametrize("name", ["town.toml", "town.csv", "town.tsv", "town.xlsx"])
def test_starters_plan_for_chance_with_sizes_on_sale(cli, name):
    assert cli("init", "scenario", name).status == 0
    given = load_scenario(name).parameters
    assert (given.model, given.bus_sizes) == ("stochastic", (8, 14, 24, 40))
    assert load_scenario(name, {"model": "paper"}).parameters.model == "paper"


@pytest.mark.parametrize(
    ("above", "below", "words"),
    [
        ("# mixbus: modle=paper", "", "row 1: Unknown parameter"),
        ("", "# mixbus: model=paper", "above the headings"),
    ],
)
def test_a_setting_in_a_table_is_never_skipped(tmp_path, above, below, words):
    table = "region,period,hours,line_haul,length,width,trips\nA,Day,4,1,2,1,90"
    (file := tmp_path / "town.csv").write_text(f"# Mixbus: bus_sizes = 8,14\n{table}")
    assert load_scenario(file).parameters.bus_sizes == (8, 14)
    file.write_text(f",## mixbus model=stochastic\n# mixbus: max_buses 3\n{table}")
    read = load_scenario(file)
    assert read.parameters.model == "stochastic" and "row 2 sets nothing" in read.warnings[0]
    file.write_text(f"{above}\n{table}\n{below}")
    with pytest.raises(InputError, match=words):
        load_scenario(file)


def test_a_search_that_was_cut_far_short_gives_no_turning_point(monkeypatch):
    found = recommend(load_scenario("base", {"bus_sizes": [16, 36]}), ["SFC", "MFV"])

    def hurried(town, operations, dispatch, seconds, winner_only):
        return compare_operations(town, operations, dispatch, 1e-9, winner_only=winner_only)

    monkeypatch.setattr(turning_points, "compare_operations", hurried)
    assert len(found.sensitivity.unexamined) >= 4


def test_a_report_says_what_was_asked(no_drawing):
    asked = town(300, agency_budget=900, max_buses=9, **{"flexible.speed": 21})
    found = recommend(asked, "SFF")
    assert "within a budget of $900 a day and a limit of 9 buses." in found.findings()[2]
    assert found.findings()[-1].endswith("cheaper plan within the caps.")
    tables = found.report().tables
    given = {row["name"]: row["value"] for row in tables["given"].rows}
    assert given == {
        "bus_sizes": "3, 8, 20",
        "agency_budget": 900,
        "max_buses": 9,
        "flexible.speed": 21,
    }
    assert not given.keys() & {row["name"] for row in tables["assumptions"].rows}
    assert "within" not in " ".join(recommend(town(300), "SFF").findings()[2:])


def test_a_budget_too_low_for_all_is_refused_with_the_least_that_would_do():
    with pytest.raises(InputError) as refusal:
        recommend(town(300, agency_budget=50))
    [least] = re.findall(r"\$([\d,.]+)", str(refusal.value))
    least = float(least.replace(",", ""))
    assert recommend(town(300, agency_budget=least)).best.agency_cost <= least + 1e-5
    with pytest.raises(InputError):
        recommend(town(300, agency_budget=least - 0.02))


@pytest.mark.parametrize("budgets", ["900,2000", "50,2000"])
def test_a_sweep_of_budgets_under_a_rule_points_to_joint_dispatch(budgets):
    by_rule, joint = (
        " ".join(sweep(town(300), "agency_budget", budgets, "SFF", dispatch=rule).findings())
        for rule in (None, "joint")
    )
    assert "--dispatch joint" in by_rule and "--dispatch joint" not in joint


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"max_seats": 10}, "bus_sizes has sizes outside min_seats and max_seats"),
        ({"min_seats": 3, "flexible.bus_sizes": "2"}, "flexible.bus_sizes has sizes outside"),
        ({"flexible.load_factor": "80"}, "flexible.load_factor allows 80 riders a seat"),
    ],
)
def test_a_likely_slip_in_a_parameter_is_warned_of(settings, warning):
    [found] = town(300, **settings).warnings
    assert found.startswith(warning)
    assert not town(300, max_seats=20, **{"flexible.load_factor": 1.5}).warnings

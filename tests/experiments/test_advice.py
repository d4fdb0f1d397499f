"""What `plan` says beyond the plan: whether it holds, what it rests on, and its warnings."""

import pytest

from mixbus.experiments import recommend, sweep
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
        nearer = point.changes_at * (0.96 if point.changes_at > point.value else 1.04)
        assert kind(scenario.override({point.name: point.changes_at})) != now
        assert kind(scenario.override({point.name: nearer})) == now
    assert "from the assumed $12 to about" in " ".join(found.findings())
    assert not recommend(scenario, ["SFC", "MFC"]).sensitivity.points


def test_values_that_time_ran_out_for_are_named():
    found = recommend(town(20), ["SFC", "SFF"], time_limit=1e-9)
    assert "Raise --time-limit to see what it would take of operating_cost" in " ".join(
        found.findings()
    )


def test_a_cutoff_ends_a_proof_with_a_valid_bound():
    problem = MFV(load_scenario("base"))
    hopeless, within = (solve(problem, f"exact[cutoff={cost}]") for cost in (140_000, 146_300))
    assert (hopeless.lower_bound, hopeless.proven_optimal) == (140_000, False)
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
    file.write_text(f"{above}\n{table}\n{below}")
    with pytest.raises(InputError, match=words):
        load_scenario(file)

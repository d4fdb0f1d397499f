import pytest
from simple_towns import town

from mixbus.experiments import recommend
from mixbus.problems import Scenario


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
    assert wary["check"]["simulated_cost"] == pytest.approx(check["instead"]["simulated_cost"])
    assert "instead. It gives door-to-door service" in headline
    assert wary["check"]["holds"] and wary["check"]["instead"] is None
    assert "Run door-to-door service" in wary["findings"][0]


def test_a_paper_plan_with_room_to_spare_holds():
    found = recommend(town(20), ["SFC"])
    assert found.check.simulation.holds and not found.check.instead


def test_the_advice_names_only_the_services_that_the_plan_runs():
    found = recommend(town(0.5), ["MFV"])
    assert list(found.best.services) == ["flexible"]
    assert "door-to-door service (MFV)" in (headline := found.check.headline(found.best))
    assert "fixed routes" not in headline


def test_a_split_given_for_the_quieter_direction_is_found_out():
    found = recommend(town(900, directional_split=0.2), ["SFC"])
    assert found.check.simulation.holds is False
    assert "quieter direction" in " ".join(found.warnings)


def test_a_stochastic_plan_that_fails_is_not_told_to_use_the_stochastic_model():
    bunching = {"line_haul": 0, "length": 1, "width": 1, "demand": [500]}
    parameters = {"model": "stochastic", "bus_sizes": [8, 14, 24, 40]}
    scenario = Scenario(
        {"parameters": parameters, "periods": [{"hours": 4}], "regions": [bunching]}
    )
    found = recommend(scenario, ["SFF"])
    assert not found.check.simulation.holds
    assert "`mixbus simulate` shows where it breaks." in found.findings()[0]

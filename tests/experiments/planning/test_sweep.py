from dataclasses import replace

import pytest
from simple_towns import town

from mixbus.experiments import recommend, sweep
from mixbus.framework import InputError
from mixbus.problems import load_scenario


@pytest.fixture(scope="module")
def gilroy(root):
    return load_scenario(root / "examples" / "gilroy.csv")


def test_a_sweep_finds_where_the_winner_changes(gilroy, tmp_path):
    swept = sweep(gilroy, "demand", [100, 1], ["SFC", "SFF"])
    assert (swept.values, swept.winners) == ((1, 100), ["SFF", "SFC"])
    assert swept.costs["SFF"][0] == pytest.approx(3_904.51, abs=0.005)
    page = swept.report().write(tmp_path).read_text(encoding="utf-8")
    assert "(SFF) to fixed routes with one bus size (SFC)" in page
    with pytest.raises(InputError, match="did not write it"):
        recommend(gilroy, ["SFC"]).report().write(tmp_path)


def test_a_sweep_of_models_keeps_one_rule():
    found = sweep(town(200), "model", ["paper", "stochastic"], ["SFC"])
    assert {each.best.dispatch for each in found.recommendations} == {"cheapest"}
    assert found.costs["SFC"][0] < found.costs["SFC"][1]
    assert "Fixed routes with one bus size (SFC)" in found.findings()[0]


@pytest.mark.parametrize("budgets", ["900,2000", "50,2000"])
def test_a_sweep_of_budgets_under_a_rule_points_to_joint_dispatch(budgets):
    by_rule, joint = (
        " ".join(sweep(town(300), "agency_budget", budgets, "SFF", dispatch=rule).findings())
        for rule in (None, "joint")
    )
    assert "--dispatch joint" in by_rule and "--dispatch joint" not in joint


def test_a_change_is_placed_between_neighbouring_values_and_doubts_are_counted(gilroy):
    swept = sweep(gilroy, "demand", [0.5, 1, 100, 200], ["SFC", "SFF"])
    [finding] = swept.findings()
    assert finding.startswith("Between demand_scale = 1 and 100,") and "not proven" not in finding
    first, *others = swept.recommendations
    unproven = replace(
        first, results=tuple(replace(r, proven_optimal=False) for r in first.results)
    )
    [finding] = replace(swept, recommendations=(unproven, *others)).findings()
    assert finding.endswith("That is not proven at 1 of the 4 values.")


def test_a_name_in_place_of_a_scenario_is_refused_with_the_mend():
    with pytest.raises(InputError, match="Get one from load_scenario"):
        sweep("small", "demand_scale", [1, 2])

from dataclasses import replace

import pytest
from simple_towns import town

from mixbus.experiments import recommend
from mixbus.problems import generate_scenario, load_scenario


@pytest.fixture(scope="module")
def gilroy(root):
    return load_scenario(root / "examples" / "gilroy.csv")


def test_on_a_tie_the_simpler_operation_is_recommended(gilroy):
    found = recommend(gilroy, ["MFV", "SFF", "SFC"])
    assert [plan.operation for plan in found.plans] == ["SFF", "MFV", "SFC"]
    assert [fleet.service for fleet in found.plans[1].fleets] == ["flexible"]
    assert "(MFV) would cost the same" in found.findings()[-1]


def test_a_plan_cut_short_says_how_large_the_gap_may_be():
    found = recommend(generate_scenario(14, periods=12, staggered=True), ["MFV"], time_limit=1e-9)
    assert found.ranking().rows[0]["optimal"].startswith("within")
    assert "cheaper may exist" in found.findings()[-1]
    assert all(chart.figure().axes for chart in found.report().charts.values())


def test_the_runner_up_is_the_second_cheapest(gilroy):
    found = recommend(gilroy, ["SFC", "SFF", "MFC"])
    best, second, third = (plan.total_cost for plan in found.plans)
    assert best + 1 < second < third - 1
    assert f"(MFC) would cost ${second - best:,.2f} a day more." in found.standing()


def test_a_rival_whose_bound_is_below_the_best_cost_leaves_the_winner_in_doubt():
    found = recommend(town(300), ["SFC", "SFF"])
    best, rival = found.results
    unproven = replace(rival, proven_optimal=False, lower_bound=best.cost - 7)
    doubtful = replace(found, results=(best, unproven))
    assert found.is_winner_certain and not doubtful.is_winner_certain
    assert "a plan up to $7.00 a day cheaper may exist" in doubtful.standing()

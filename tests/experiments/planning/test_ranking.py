import pytest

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

import pytest
from simple_towns import town

from mixbus.experiments import recommend
from mixbus.problems import Scenario


def test_merging_saves_what_it_says_when_another_region_sets_the_peak():
    def scenario(*quiet):
        regions = [{"line_haul": 2, "length": 1, "width": w, "trips": [0, 30 * w]} for w in quiet]
        regions.append({"line_haul": 8, "length": 3, "width": 2, "trips": [400, 0]})
        periods = [{"hours": 3}, {"hours": 6}]
        return Scenario({"periods": periods, "regions": regions}).override({"bus_sizes": [24]})

    apart, merged = (recommend(scenario(*widths), ["SFF"]) for widths in ((1, 1), (2,)))
    saving = apart.best.total_cost - merged.best.total_cost
    assert f"save about ${saving:,.0f} a day" in " ".join(apart.warnings)


@pytest.mark.parametrize(
    ("words", "warned", "spared"),
    [
        ("7 bus-hours for 0.6 riders", town(0.6, 900), town(30, 900)),
        ("7 bus-hours for 6 riders", town(6, 900), town(8, 900)),
        ("A and C run one bus each", town(10, 900, 12), town(10, 900, 12, hauls=[1, 1, 9])),
        ("merging", town(10, 12), town(900, 900)),
        ("every trip to go one way", town(30), town(30, directional_split=0.6)),
    ],
)
def test_warnings_come_where_they_apply(words, warned, spared):
    assert words in " ".join(recommend(warned, ["SFC"]).warnings)
    assert words not in " ".join(recommend(spared, ["SFC"]).warnings)


def test_the_merger_that_saves_most_is_the_one_named():
    def cost(*trips):
        return recommend(town(*trips), ["SFC"]).best.total_cost

    def saving(a, b):
        merged = town(a + b).override({"regions.A.width": 1})
        return cost(a, b) - recommend(merged, ["SFC"]).best.total_cost

    assert saving(10, 12) > max(saving(10, 40), saving(40, 12)) > 10
    assert "A and C run one bus each" in " ".join(recommend(town(10, 40, 12), ["SFC"]).warnings)

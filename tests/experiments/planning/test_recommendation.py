"""What a recommendation says about the caps and values that it was given."""

import re

import pytest
from simple_towns import town

from mixbus.experiments import recommend
from mixbus.framework import InputError, solve
from mixbus.problems import MFV, load_scenario


def test_a_cutoff_ends_a_proof_with_a_valid_bound():
    problem = MFV(load_scenario("base"))
    hopeless, within = (solve(problem, f"exact[cutoff={cost}]") for cost in (140_000, 146_300))
    assert 140_000 <= hopeless.lower_bound < 146_206 and not hopeless.proven_optimal
    assert within.proven_optimal and within.cost == pytest.approx(146_206.62, abs=0.005)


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

from pathlib import Path

import pandas as pd
import pytest

from mixbus.experiments import reproduce
from mixbus.experiments.paper import causes
from mixbus.experiments.paper.published import published
from mixbus.experiments.paper.verdicts import compare, compare_random
from mixbus.experiments.references import reference_for
from mixbus.experiments.suite import stored_optima
from mixbus.problems import MFV, OPERATIONS, load_scenario


def test_the_main_job_accounts_for_every_published_number(cli):
    done = cli("reproduce", "--jobs", 1)
    assert done.status == 0, done.err
    assert done.out.strip().endswith("report.html")
    assert "The paper reports 17 of 20" in done.out
    checks = pd.read_csv("reproduction/checks.csv")
    assert len(checks) >= 300
    assert set(checks.verdict) == {"match", "explained", "stochastic"}
    explained = checks[checks.verdict == "explained"]
    assert set(explained.source + ": " + explained.quantity) == set(published()["pinned"])
    assert checks[checks.verdict != "match"].note.notna().all()
    many = pd.read_csv("reproduction/reliability.csv").iloc[-1]
    assert (many.runs, many.hits >= 140) == (200, True)
    for figure in ("fig1", "fig2", "fig4", "fig5", "fig6", "random-designs"):
        assert Path(f"reproduction/figures/{figure}.pdf").read_bytes().startswith(b"%PDF")


def test_a_perturbed_cost_gives_mismatches_even_where_a_difference_was_explained(cli):
    done = cli("reproduce", "--only", "Table 3,table7", "--set", "operating_cost_per_hour=30.01")
    checks = pd.read_csv("reproduction/checks.csv")
    assert done.status == 1
    assert set(checks.source) == {"Table 3", "Table 7"}
    assert set(checks[checks.quantity.str.contains("Cost|[tT]otal|Service")].verdict) == {
        "mismatch"
    }


def test_a_difference_is_explained_only_while_its_evidence_holds(monkeypatch):
    assert reproduce(["table3"]).counts["explained"] == 2
    monkeypatch.setattr(causes, "agrees", lambda printed, value: False)
    assert reproduce(["table3"]).counts["mismatch"] == 2


def test_verdicts_hold_to_the_printed_precision_and_to_the_range():
    assert compare("s", "q", "0.140", 0.1404).verdict == "match"
    assert compare("s", "q", "0.140", 0.1406).verdict == "mismatch"
    assert compare_random("s", "q", "17", 3, (1, 9), "").verdict == "mismatch"


def test_each_stored_design_costs_its_stored_optimum():
    scenarios = {name: load_scenario(name) for name in {r["scenario"] for r in stored_optima()}}
    problems = [
        OPERATIONS[r["operation"]](scenarios[r["scenario"]], r["dispatch"]) for r in stored_optima()
    ]
    for record, problem in zip(stored_optima(), problems, strict=True):
        assert reference_for(problem, seconds=1e-9) == (
            pytest.approx(record["cost"], rel=1e-12),
            True,
        )


def test_a_stored_optimum_is_not_used_for_a_changed_scenario():
    assert not reference_for(MFV(load_scenario("suite-016a", {"value_of_riding": 6})), 1e-9).proven

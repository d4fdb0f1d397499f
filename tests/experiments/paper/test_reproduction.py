from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mixbus.experiments import Reliability, reproduce
from mixbus.experiments.comparison.references import Reference
from mixbus.experiments.comparison.runner.reference_search import search_for_reference
from mixbus.experiments.comparison.suite import stored_optima
from mixbus.experiments.paper import causes, computation
from mixbus.experiments.paper.published import published
from mixbus.experiments.paper.reproduction import PARTS
from mixbus.experiments.paper.verdicts import compare
from mixbus.framework.result import Generation
from mixbus.problems import MFV, OPERATIONS, load_scenario


@pytest.mark.slow
def test_the_main_job_accounts_for_every_published_number(cli):
    done = cli("reproduce")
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
    for figure in ("fig1", "fig2", "fig4", "fig5", "fig6", "random-designs", "chance"):
        assert Path(f"reproduction/figures/{figure}.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_the_tables_are_accounted_for_with_the_independent_results_first(cli, no_drawing):
    done = cli(
        "reproduce", "--jobs", 1, "--only", ",".join(p for p in PARTS if "table" in p) + ",fig2"
    )
    checks = pd.read_csv("reproduction/checks.csv")
    assert (done.status, set(checks.verdict)) == (0, {"match", "explained"})
    independent = checks[checks.kind == "independent"]
    assert done.out.split("\n\n")[1].startswith(f"Of the {len(independent)} independent results")
    assert set(independent.source) == {f"Table {number}" for number in (3, 4, 5, 7, 8, 14)}
    assert not independent.quantity.str.contains("×|MFF|saving|rise|base|Integrated|Sum").any()
    assert checks[checks.source.isin(["Table 6", "Table 10"])].note.str.contains("Calibrated").all()
    assert checks.kind.value_counts()["input"] == 90
    page = Path("reproduction/report.html").read_text(encoding="utf-8")
    assert page.index("<figure>") < page.index("<li>")
    assert page.count("<li>") == 4  # one for each cause


@pytest.fixture(scope="module")
def brief_work():
    """Stands in for the long experiments, with outcomes like theirs."""
    rng, best = np.random.default_rng(1), 146_206.62

    def run(cost, settled):
        history = [Generation(i, cost + (i < settled), cost) for i in range(99)]
        facts = {"seed": 0, "trace": (), "evaluations": 1, "repeatable": True}
        return SimpleNamespace(cost=cost, feasible=True, generations=history, **facts)

    costs = best * (1 + 0.002 * (np.arange(200) % 7 == 0))
    results = tuple(map(run, costs, rng.integers(30, 99, 200)))
    runs = Reliability(MFV(load_scenario("small")), "iga", results, Reference(best, True))
    lowest = np.sort(rng.normal(147_940, 150, (500, 10)))
    drawn = computation.RandomDesigns(lowest.ravel(), lowest, np.arange(147_400, 149_000, 10))
    return SimpleNamespace(
        many_runs=runs, runs=lambda _: runs, random_designs=drawn, optimum=lambda _: runs.reference
    )


def test_a_perturbed_cost_gives_mismatches_even_where_a_difference_was_explained(cli):
    done = cli("reproduce", "--only", "Table 3,table7", "--set", "operating_cost_per_hour=30.01")
    checks = pd.read_csv("reproduction/checks.csv")
    assert done.status == 1
    assert set(checks.source) == {"Table 3", "Table 7"}
    assert set(checks[checks.quantity.str.contains("Cost|[tT]otal|Service")].verdict) == {
        "mismatch"
    }


def test_the_report_opens_with_a_conclusion_that_follows_the_verdicts():
    def opening(part, **overrides):
        return reproduce([part], overrides=overrides).report().findings[0]

    assert opening("table7").endswith("its numbers agree with ours.")
    assert opening("table3").endswith("apart from some that differ for a known cause.")
    assert opening("table1") == "The inputs checked here are the paper's."
    assert "come out differently" in opening("table7", value_of_waiting=12.1)


def test_a_difference_is_explained_only_while_its_evidence_holds(monkeypatch):
    assert reproduce(["table3"]).counts["explained"] == 2
    monkeypatch.setattr(causes, "agrees", lambda printed, value: False)
    assert reproduce(["table3"]).counts["mismatch"] == 2


def test_verdicts_hold_to_the_printed_precision():
    assert compare("s", "q", "0.140", 0.1404).verdict == "match"
    assert compare("s", "q", "0.140", 0.1406).verdict == "mismatch"


@pytest.mark.parametrize(
    ("part", "key", "printed"),
    [
        ("fig4", "hits", "4"),
        ("fig4", "worst_gap_percent", "0"),
        ("fig5", "generations_to_converge", "3"),
        ("random", "random_best", "160000"),
        ("random", "random_ten_best", "146300"),
    ],
)
def test_each_chance_figure_can_fail(monkeypatch, brief_work, part, key, printed):
    def mismatches():
        return sum(
            c.verdict == "mismatch" for c in PARTS[part](brief_work).checks if c.kind == "chance"
        )

    before = mismatches()
    monkeypatch.setitem(published()["reliability"], key, printed)
    assert (before, mismatches()) == (0, 1)


def test_each_stored_design_costs_its_stored_optimum():
    scenarios = {name: load_scenario(name) for name in {r["scenario"] for r in stored_optima()}}
    problems = [
        OPERATIONS[r["operation"]](scenarios[r["scenario"]], r["dispatch"]) for r in stored_optima()
    ]
    for record, problem in zip(stored_optima(), problems, strict=True):
        found = search_for_reference(problem, seconds=1e-9)
        cost, proven = found.cost, found.proven
        assert (cost, proven) == (pytest.approx(record["cost"], rel=1e-12), True)


def test_a_stored_optimum_is_not_used_for_a_changed_scenario():
    changed = MFV(load_scenario("suite-016a", {"value_of_riding": 6}))
    assert search_for_reference(changed, 1e-9).proven is False

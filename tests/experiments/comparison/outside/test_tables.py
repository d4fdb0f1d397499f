"""A table of another code's results is read rightly, or refused with the cause."""

import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from outside import HEADER, merged, said, table
from studies import study

from mixbus.experiments import Study, run_study
from mixbus.framework import InputError
from mixbus.problems import load_problem

SPHERE = "bbob/f1/d2/i1"
TRACED = "problem,algorithm,run,evaluations,error"

pytestmark = pytest.mark.usefixtures("no_drawing")


def test_final_costs_alone_are_ranked_and_tested(tmp_path):
    rows = [f"p,{name},{run},{low + run}" for name, low in (("A", 9), ("B", 0)) for run in range(6)]
    results = merged(table(tmp_path, *rows), out=tmp_path / "out")
    assert results.ranking.algorithm.tolist() == ["B", "A"]
    assert results.comparisons.p_value.item() == pytest.approx(2 / math.comb(12, 6))
    assert results.runs.run.tolist() == [*range(6)] * 2 and results.traces.empty
    assert results.summary.successes.tolist() == [0, 1]
    assert results.summary.expected_evaluations.isna().all()
    assert "no traces for A and B" in said(results)
    assert "budget of A and B is not known" in said(results)
    assert "ran with options that are not recorded" in said(results)
    assert {"final-gap"} == results.report().charts.keys()


def test_errors_become_costs_and_rows_become_a_trace_in_any_order(tmp_path):
    rows = [f"{SPHERE},A,1,{step}" for step in ("100,0", "1,50", "30,0.5", "60,0.5", "200,0")]
    results = merged(table(tmp_path, *rows, f"{SPHERE},A,2,200,3", header=TRACED))
    optimum = load_problem(SPHERE).optimum
    assert (results.runs.best_cost - optimum).tolist() == pytest.approx([0, 3])
    assert results.traces.evaluation.tolist() == [1, 30, 100, 200]
    assert results.runs.evaluations.tolist() == [200, 200]
    by_target = results.runtimes.set_index("target").expected_evaluations
    assert by_target[[100, 1, 1e-8]].tolist() == [(1 + 200) / 2, 30 + 200, 100 + 200]


def test_one_row_a_run_is_no_trace_even_with_its_evaluations(tmp_path):
    results = merged(table(tmp_path, f"{SPHERE},A,1,200,0", header=TRACED))
    assert results.runs.success.item() and pd.isna(results.runs.evaluations_to_target.item())


def test_errors_on_a_bus_problem_are_above_its_proven_optimum(tmp_path):
    file = table(tmp_path, "small mfv,A,1,0", "small MFV,A,2,10", header=HEADER[:-9] + "error")
    runs = merged(file, scenarios=["small"], operations=["MFV"]).runs
    assert runs.best_cost.tolist() == pytest.approx([33_452.64, 33_462.64], abs=0.005)
    assert runs.success.tolist() == [True, False]
    assert merged(file).runs.best_cost.tolist() == [0, 10]
    with pytest.raises(InputError, match="optimum of small MFV, which is not known"):
        merged(file, scenarios=["small"], operations=["MFV"], proof_seconds=0)
    with pytest.raises(InputError, match="Give best_cost in both"):
        merged(file, table(tmp_path, "small MFV,B,1,34000", name="costs.csv"))


def test_a_cost_that_may_be_the_optimum_rounded_is_flagged(tmp_path):
    def on_sff(cost):
        file = table(tmp_path, f"small SFF,A,1,{cost}")
        return merged(file, scenarios=["small"], operations=["SFF"])

    optimum = on_sff(99_999).runs.reference_cost.item()
    rounded = [round(optimum, decimals) for decimals in (1, 2, 3, 4)]
    above, below = on_sff(max(rounded)), on_sff(min(rounded))
    assert "are the reference rounded" in said(above) and not above.faults
    assert "rival.csv gives A a cost of" in below.faults[0]
    assert below.runs.reference_kind.item() == "proven optimum"
    assert "rounded" not in said(on_sff(optimum + 0.01))


@pytest.mark.parametrize(
    "text",
    [
        "Problem;Optimizer;Run;Best cost\r\np;A;1;1,5\r\np;A;2,0;2,5E+03\r\n;;;\r\n",
        "\ufeffrun\tnote\tbest_cost\talgorithm\tproblem\n1\tx\t1.5\tA\tp\n2\t\t2500\t A\tP\n",
        f'My results\n\n{HEADER}\np,A,1,1.5\n{HEADER}\np,A,2,"2,500.0"',
        f"{HEADER},error\np,A,run 1,1.5,0.5\np,A,run 2,2500,2499",
    ],
)
def test_however_it_was_saved_it_reads_the_same(tmp_path, text):
    (tmp_path / "a.csv").write_bytes(text.encode())
    runs = merged(tmp_path / "a.csv").runs[["problem", "algorithm", "run", "best_cost"]]
    assert runs.to_numpy().tolist() == [["p", "A", 1, 1.5], ["p", "A", 2, 2500]]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.floats(-1e99, 1e99), min_size=1, max_size=5))
def test_every_digit_of_a_cost_is_kept(tmp_path_factory, costs):
    rows = [f"p,A,{run},{cost!r}" for run, cost in enumerate(costs)]
    outside = Study(results_from=table(tmp_path_factory.mktemp("t"), *rows)).outside
    assert [record.best_cost for record in outside.records.values()] == costs


def test_other_headings_can_be_named(tmp_path):
    table(tmp_path, "p,A,1,4", header="problem,algorithm,trial,fbest")
    (tmp_path / "s.toml").write_text('results_from = "rival.csv"')
    with pytest.raises(InputError, match=r'(?s)no column run.*\[tables."rival.csv"\]'):
        Study.from_file(tmp_path / "s.toml")
    answers = '\n[tables."rival.csv"]\ncolumns = { run = "trial", best_cost = "fbest" }'
    (tmp_path / "s.toml").write_text('results_from = "rival.csv"' + answers)
    assert run_study(tmp_path / "s.toml").runs.best_cost.item() == 4


def test_failed_infeasible_and_fruitless_runs_are_kept_as_such(tmp_path):
    rows = ["p,A,1,5,,true", "p,A,2,1,,False", "p,A,3,,It crashed.,", "p,A,4,Inf,,"]
    results = merged(table(tmp_path, *rows, header=f"{HEADER},error,feasible"))
    row = results.summary.iloc[0]
    assert (row.runs, row.best, row.infeasible, row.failed) == (4, 5, 1, 1)


def test_a_studys_own_tables_read_back(tmp_path):
    own = run_study(study(), tmp_path, jobs=1)
    for name in ("runs.csv", "traces.csv"):
        assert merged(tmp_path / name).runs.best_cost.tolist() == own.runs.best_cost.tolist()
    assert merged(tmp_path / "traces.csv").traces.cost.equals(own.traces.cost)


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        (HEADER, ["p,A,1,1", "p,A,1,1"], "row 3.*run of row 2 twice"),
        (HEADER, ["p,A,1,1", "P,a.,1.0,2"], "row 3.*run of row 2 twice"),
        (HEADER, ["p,A,1,"], r"cell D2\) is empty"),
        (HEADER, ["p,A,1,NaN"], "stands for a blank"),
        (HEADER, ["p,A,1,1,5", "p,A,2,3"], "5 cells under 4"),
        (HEADER, ["p,,1,1"], "'algorithm'.* is empty"),
        (HEADER, ["p,A,1,1", "p,A,mean,1"], "remove any summary"),
        (HEADER, [], "holds no finished run"),
        (HEADER, [f"{SPHERE},A,1,0.001"], "row 2: its cost, 0.001, is below the optimum"),
        (HEADER, ["pymoo/zdt1,A,1,1"], "several objectives"),
        (TRACED, ["p,A,1,10,-0.1"], "below the optimum"),
        (TRACED, ["p,A,1,10,1", "p,A,1,20,2"], "above that of row 2"),
        (TRACED, ["p,A,1,10,1", "p,A,1,10,1"], "twice"),
        (TRACED, ["p,A,1,1.5,1"], "whole number"),
        (TRACED, ["p,A,1,-1,1"], "0 or more"),
        (f"{TRACED},dim", ["p,A,1,10,2,5", "p,A,1,20,1,10"], "each dimension a problem name"),
        (f"{TRACED},seed", ["p,A,1,10,2,5", "p,A,1,20,1,6"], "changes within one run"),
        (f"{HEADER},dim", [f"{SPHERE},A,1,99,30"], "differ in their number of variables"),
        (f"{HEADER},instance", ["bbob/f1/d2,A,1,99,4"], "differ in their instance"),
        (f"{HEADER},best_cost", ["p,A,1,1,2"], "several columns"),
        ("problem,algorithm,run", ["p,A,1"], "no column best_cost"),
    ],
)
def test_what_could_mislead_is_refused(tmp_path, header, rows, message):
    with pytest.raises(InputError, match=message):
        Study(results_from=table(tmp_path, *rows, header=header))


def test_two_tables_are_pooled_unless_they_give_one_run_twice(tmp_path):
    first = table(tmp_path, "p,A,1,1", name="first.csv")
    assert merged(first, table(tmp_path, "p,A,2,1")).runs.algorithm.tolist() == ["A", "A"]
    with pytest.raises(InputError, match=r"row 2 gives run 1 of A on P twice, after .*first.csv"):
        merged(first, table(tmp_path, "P,A,1,2,77", header=f"{HEADER},seed"))


def test_a_table_over_the_limit_is_refused_before_it_is_parsed(tmp_path):
    with pytest.raises(InputError, match="over the limit of 1,000,000 rows"):
        Study(results_from=table(tmp_path, *["p"] * 1_001_000))

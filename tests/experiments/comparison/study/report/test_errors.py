"""Errors in place of costs, and studies that span dimensions."""

import pytest
from outside import merged, table

from mixbus.experiments import Study, run_study
from mixbus.framework import InputError

HEADER = "problem,algorithm,run,evaluations,error"


def test_a_cec_study_shows_errors_and_those_under_the_tolerance_as_zero(tmp_path):
    rows = [f"cec2017/f5/d10,A,{run},9,{error}" for run, error in enumerate([9e-9, 1, 2, 9])]
    file = table(tmp_path, *rows, header=HEADER)
    tables = merged(file).report().tables
    assert tables["errors"].values()[0][2:] == pytest.approx([0, 9, 1.5, 3, (50 / 3) ** 0.5])
    assert tables["results"].rows[0]["A"] == "3.00e+00 ± 4.08e+00"
    assert "final error" in tables["results"].title
    assert merged(file).runs.best_cost.max() == 509
    as_costs = merged(file, measure="cost").report().tables
    assert as_costs["results"].rows[0]["A"] == "503.0 ± 4.1" and "errors" not in as_costs
    mixed = table(tmp_path, *rows, "bbob/f1/d2,A,1,9,1", header=HEADER)
    assert "errors" not in merged(mixed).report().tables


@pytest.mark.parametrize(("target", "measure"), [("optimum", "error"), (310, "cost")])
def test_errors_are_not_the_default_under_a_looser_target(target, measure):
    study = Study(problems=["cec2022/f1/d2"], algorithms=["random"], budget=5, target=target)
    assert f"by mean final {measure}" in run_study(study, jobs=1).overview().note


def test_any_study_can_ask_for_errors():
    keys = {"runs": 3, "budget": 5, "measure": "error"}
    results = run_study(Study(["small"], ["MFV"], ["random"], **keys), jobs=1)
    errors = results.runs.best_cost - results.runs.reference_cost
    assert results.summary["mean"].item() == pytest.approx(errors.mean())
    assert "which is the proven optimum" in results.report().tables["results"].note
    with pytest.raises(InputError, match="is for one objective"):
        Study(problems=["pymoo/zdt1"], algorithms=["random"], measure="error")


def test_a_budget_can_grow_with_the_variables():
    keys = {"problems": ["bbob/f1/d2,5"], "algorithms": ["random"], "budget_per_variable": 7}
    runs = run_study(Study(**keys, runs=1), jobs=1).runs
    assert runs.budget.tolist() == runs.evaluations.tolist() == [14, 35]
    with pytest.raises(InputError, match="Keep one"):
        Study(**keys, budget=9)


def test_figures_set_error_and_effort_against_dimension(tmp_path):
    steps = {10: ["1,5", "900,3"], 2: ["1,5", "40,0"], 5: ["1,5", "500,0"]}
    rows = [f"bbob/f1/d{size},A,1,{step}" for size, trace in steps.items() for step in trace]
    charts = merged(table(tmp_path, *rows, "bbob/f2/d2,A,1,1,1", header=HEADER)).report().charts
    for name, values in ("error", [0, 0, 3]), ("effort", [40 / 2, 500 / 5, float("nan")]):
        [axes] = charts[f"{name}-by-dimension"].figure().axes
        assert (axes.get_title(), list(axes.lines[0].get_xdata())) == ("bbob/f1", [2, 5, 10])
        assert list(axes.lines[0].get_ydata()) == pytest.approx(values, nan_ok=True)

import numpy as np
import pytest
from studies import assert_same_runs, newly_computed

from mixbus.experiments import Study, load_study, run_study
from mixbus.experiments.comparison.study.multiobjective import indicators
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Optimizer
from mixbus.problems import load_scenario

pytestmark = pytest.mark.usefixtures("no_drawing")


def line(side):
    """The costs are 10 x and y - x, on a front from (0, 0) to (40, -4) where y is 0."""
    return FunctionProblem(
        lambda X: X @ [[10, -1], [0, 1]],
        [0, -1],
        [4, side],
        violation=lambda X: -X[:, 1],
        objective_names=["first", "second"],
    )


def compare(problem, **designs):
    for name, proposed in designs.items():

        @OPTIMIZERS.register(name)
        class Dictated(Optimizer):
            multi_objective = True

            def search(self, objective, rng, proposed=proposed):
                objective(proposed)

    return run_study(Study(problems={"line": problem}, algorithms=list(designs), runs=6), jobs=1)


def test_the_indicators_are_as_worked_by_hand_and_decide_the_verdict():
    results = compare(
        line(9), middle=[[2, 0]], whole=[[x, 0] for x in range(5)], nothing=[[2, -1]], broken=None
    )
    # Scaled, the front is (0, 1), (0.25, 0.75) ... (1, 0), and the reference point (1.1, 1.1).
    full = 0.25 * (0.1 + 0.35 + 0.6 + 0.85) + 0.1 * 1.1
    summary = results.summary.set_index("algorithm")
    assert summary.hypervolume.tolist() == pytest.approx([0.6 * 0.6 / full, 1, 0, 0])
    assert summary.igd_plus.tolist() == pytest.approx([(0.5 + 0.25) * 2 / 5, 0, np.inf, np.inf])
    assert results.ranking.algorithm.tolist() == ["whole", "middle", "nothing", "broken"] * 2
    pair = results.comparisons.query("first == 'middle' and second == 'whole'")
    assert pair.outcome.tolist() == ["whole is better"] * 2
    findings = results.findings()
    assert findings[0].startswith("6 of 24 runs failed")
    assert findings[2].startswith("whole ranks first by runs with a result and then by hyper")
    assert findings[-1] == "The reference is the proven front for 1 problem."
    report = results.report()
    assert report.tables["scaling"].frame().corner.tolist() == pytest.approx([44, 0.4])
    middle = report.charts["attainment"].figure().axes[0].lines[0]
    assert middle.get_xdata()[middle.get_ydata() == -2].min() == pytest.approx(20, abs=0.1)


def test_without_a_proof_the_reference_is_the_best_of_all_runs():
    results = compare(line(10**7), left=[[0, 0], [3, 2]], right=[[2, 0]])
    assert results.reference_fronts["line"].front.tolist() == [[0, 0], [20, -2]]
    assert "best front seen" in results.findings()[-1]
    assert results.runs.points.tolist() == [2] * 6 + [1] * 6


@pytest.mark.parametrize("dispatch", ["paper", "joint"])
def test_under_a_rule_the_reference_is_of_that_rules_own_designs(dispatch):
    town = load_scenario("small", {"bus_sizes": [15, 37]})
    keys = {"objectives": ["agency", "riders"], "runs": 1, "budget": 200, "dispatch": dispatch}
    runs = run_study(Study([town], ["SFC"], ["random"], **keys), jobs=1).runs
    assert runs[["distinct", "hypervolume", "igd_plus"]].to_numpy().tolist() == [[8, 1, 0]]


def test_a_front_of_one_point_scores_alike_in_any_unit():
    def scores(unit):
        agreeing = FunctionProblem(
            lambda X: unit * X[:, [0, 0]], [0], [9], objective_names=["a", "b"]
        )
        return compare(agreeing, near=[[1]], far=[[4]]).summary.igd_plus.tolist()

    assert scores(1000) == pytest.approx(scores(1e-6))


@pytest.mark.slow
def test_a_bus_study_runs_on_workers_resumes_and_opens(tmp_path):
    town = load_scenario("small", {"bus_sizes": [15, 37]})
    keys = {"objectives": ["agency", "riders"], "runs": 2, "budget": 300, "proof_seconds": 600}
    study = Study([town], ["SFC"], ["deap-nsga2", "random"], **keys)
    results = run_study(study, tmp_path, jobs=2)
    assert (set(results.runs.dispatch), results.failures.empty) == ({"direct"}, True)
    assert results.runs.hypervolume.between(0.1, 1.01).all()
    assert results.reference_fronts["Small case SFC"].kind == "proven front"
    assert newly_computed(tmp_path, study) == 0
    assert_same_runs(load_study(tmp_path), results)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"objectives": ["agency", "riders"], "algorithms": ["iga"]}, "iga is for one objective"),
        ({"algorithms": ["pymoo-nsga2"]}, "is for several objectives"),
        ({"objectives": ["agency", "time"]}, "an operation's are"),
        ({"problems": {"line": line(9)}}, "Split the study"),
    ],
)
def test_the_wrong_kind_is_refused_before_any_run(keys, message):
    with pytest.raises(InputError, match=message):
        Study(**{"scenarios": ["small"], "operations": ["SFC"], "algorithms": ["random"]} | keys)


@pytest.mark.parametrize(
    ("level", "slope", "free"), [(0.3, 0.1, 0), (0, 0.1, 0), (0, 1e5 / 7, 0), (0, 0.1, 6)]
)
def test_rounding_on_a_constant_objective_changes_no_score(level, slope, free):
    def scores(rounding):
        def costs(X):
            x, y = X.T
            error = (slope * x + 0.3) - slope * x - 0.3 if rounding else 0
            return np.c_[x, 9 - x, np.maximum(y - free, 0) + level + error]

        flat = FunctionProblem(costs, [0, 0], [9, 9], objective_names=("a", "b", "c"))
        runs = compare(flat, near=[[2, 0], [7, 1]], far=[[3, 4], [5, 9]]).runs
        return runs[["hypervolume", "igd_plus"]].to_numpy()

    assert scores(rounding=True) == pytest.approx(scores(rounding=False), abs=1e-9)


def test_a_point_that_is_undominated_only_by_rounding_does_not_set_the_scale():
    costs = np.array([[1 - 2e-16, 1000], [1, 2], [2, 1]])
    problem = FunctionProblem(lambda X: costs[X[:, 0]], [0], [2], objective_names=("a", "b"))
    assert compare(problem, one=[[1]]).reference_fronts["line"].span == pytest.approx([1, 1])


def test_with_eight_objectives_the_hypervolume_is_estimated_closely_and_said_to_be():
    import moocore

    costs = np.random.default_rng(0).dirichlet(np.ones(8), 80)
    problem = FunctionProblem(lambda X: costs[X[:, 0]], [0], [79], objective_names=list("abcdefgh"))
    results = compare(problem, some=[[row] for row in range(20)])
    scaled = (costs - costs.min(axis=0)) / np.ptp(costs, axis=0)
    some, whole = (moocore.hypervolume(each, ref=[1.1] * 8) for each in (scaled[:20], scaled))
    assert results.runs.hypervolume[0] == pytest.approx(some / whole, rel=0.005)
    assert results.runs.hypervolume[0] != pytest.approx(some / whole, rel=1e-9)
    assert "They are estimates" in " ".join(results.findings())


def test_more_objectives_than_can_be_measured_are_refused():
    many = FunctionProblem(np.ones, [0], [1], objective_names=list(map(str, range(32))))
    with pytest.raises(InputError, match="over 31 objectives"):
        Study(problems=[many], algorithms=["random"])


def test_estimates_from_a_sample_of_a_large_front_are_close(monkeypatch):
    front = np.random.default_rng(0).dirichlet(np.ones(5), 3000)
    whole = indicators.ReferenceFront([front], is_last_proven=True)
    shortfalls = np.maximum(front[:50, np.newaxis] - front, 0) / whole.span
    igd_plus = np.linalg.norm(shortfalls, axis=2).min(axis=0).mean()
    assert whole.igd_plus(front[:50]) == pytest.approx(igd_plus, rel=0.05)
    monkeypatch.setattr(indicators, "_MOST_CANDIDATES", 2000)
    sampled = indicators.ReferenceFront([front], is_last_proven=True)
    assert (len(sampled.front), sampled.kind) == (2000, "sampled proven front")

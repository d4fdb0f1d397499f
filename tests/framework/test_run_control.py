"""Time limits, targets and starts. Time is a clock that only evaluations advance."""

import numpy as np
import pytest
from studies import FOR_FRONTS

from mixbus.algorithms import PymooOptimizer
from mixbus.experiments import Study, front, reliability, run_study
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Optimizer, solve
from mixbus.framework.recording import clock as clock_module
from mixbus.problems import MFV, SFC, load_scenario

HEURISTICS = [name for name, cls in OPTIMIZERS.items() if not cls.proves]
SINGLE = [name for name in HEURISTICS if name not in FOR_FRONTS]


class Bowl(FunctionProblem):
    """Each evaluation takes `pace` seconds of its own time."""

    now = 0.0

    def __init__(self, pace=0.0, several=False, **settings):
        names = ("a", "b") if several else ()
        super().__init__(self.height, [0] * 6, [999] * 6, objective_names=names, **settings)
        self.pace, self.asked = pace, []

    def depends_on(self):
        return self.pace

    def height(self, X):
        Bowl.now += self.pace * len(X)
        self.asked += X.tolist()
        height = ((X - 700) ** 2).sum(axis=1) + 1.0
        return np.column_stack((height, X[:, 0])) if self.objective_names else height


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(clock_module, "time", type("Time", (), {"perf_counter": lambda: Bowl.now}))


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_time_limit_ends_a_run_even_within_a_batch(clock, name):
    result = solve(Bowl(0.01, name in FOR_FRONTS), name, seed=1, time_limit=3.335)
    assert (result.evaluations, result.repeatable) == (334, False)
    assert result.trace_seconds == tuple(sorted(result.trace_seconds))
    assert all(
        at >= n * 0.00999 for (n, _), at in zip(result.trace, result.trace_seconds, strict=True)
    )


def test_a_time_limit_lifts_the_default_budget_but_not_a_given_one(clock):
    assert solve(Bowl(1e-5), "random", time_limit=0.400005).evaluations == 40_001
    assert solve(Bowl(1e-5), "random", 77, time_limit=0.4).evaluations == 77
    assert solve(Bowl(5), "iga", time_limit=1e-9).evaluations == 1
    assert solve(Bowl(), "random", 77).repeatable


def test_annealing_cools_by_the_clock(clock):
    timed, counted = (Bowl(0.001) for _ in range(2))
    solve(timed, "annealing", seed=1, time_limit=3), solve(counted, "annealing", 3000, seed=1)
    assert timed.asked[:2990] == counted.asked[:2990]


def test_a_heuristic_with_a_time_limit_of_its_own_is_timed_like_the_others(clock):
    class Own(Optimizer):
        time_limit: float = 99

        def search(self, objective, rng):
            assert self.time_limit == 0.300005
            while True:
                objective(objective.sample(rng, 5000))

    assert solve(Bowl(1e-5), Own(), time_limit=0.300005).evaluations == 30_001


def test_the_first_to_a_target_wins_although_it_ends_dearer():
    def ending_at(name, waste, x):
        def search(self, objective, rng):
            objective([[0] * 6] * waste + [[x] * 6])

        OPTIMIZERS.register(name)(
            type(name, (Optimizer,), {"search": search, "__module__": __name__})
        )

    ending_at("slow", 50, 700), ending_at("quick", 1, 699)
    study = Study(problems={"bowl": Bowl()}, algorithms=["slow", "quick"], runs=4, target=10)
    results = run_study(study, jobs=1)
    assert results.comparisons.outcome.tolist() == ["quick is better"]
    assert results.findings()[0].startswith("quick ranks first")
    assert results.overview().frame().effort.tolist() == [2, 51]


def test_an_optimizers_own_time_limit_is_replaced():
    town = MFV(load_scenario("base"))
    result = solve(town, "exact[time_limit=600]", time_limit=1e-9)
    assert (result.proven_optimal, result.repeatable) == (False, False)
    assert result.lower_bound < result.cost


@pytest.mark.parametrize("name", SINGLE)
def test_a_target_ends_the_run_at_the_batch_that_reaches_it(name):
    full = solve(Bowl(), name, 20_000 if name == "random" else 2000, seed=1)
    at, cost = full.trace[len(full.trace) // 2]
    problem = Bowl()
    result = solve(problem, name, full.evaluations, seed=1, target=cost)
    assert result.cost <= cost
    assert at <= result.evaluations == len(problem.asked) < full.evaluations


def test_an_infeasible_design_does_not_reach_a_target():
    problem = Bowl(violation=lambda X: X[:, 0] - 3)
    result = solve(problem, "iga", 3000, seed=1, target=1e9, start=[700] * 6)
    assert result.feasible


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_run_begins_from_its_starts_and_never_ends_worse(name):
    problem, good, poor = Bowl(several=name in FOR_FRONTS), [700] * 5 + [701], [0] * 6
    assert solve(problem, name, 2, seed=1, start=[poor, good]).x.tolist() == good
    if name != "random":  # the optimizer itself builds on it
        near = [100] * 6
        with_start, without = (Bowl(several=name in FOR_FRONTS) for _ in range(2))
        narrow = "[step=0.01]" * (name == "cma-es")
        (
            solve(with_start, name + narrow, 12, seed=1, start=near),
            solve(without, name + narrow, 12, seed=1),
        )
        distances = [
            np.abs(np.array(p.asked[1:]) - near).sum(axis=1) for p in (with_start, without)
        ]
        assert distances[0].min() < 100 < distances[1].min()


def test_plug_ins_begin_from_the_start_without_knowing_of_it():
    class Still(Optimizer):
        def search(self, objective, rng):
            objective(objective.sample(rng, 1))

    class Swarm(PymooOptimizer):
        def algorithm(self):
            from pymoo.core.mixed import MixedVariableGA

            return MixedVariableGA(pop_size=9)

    for optimizer in (Still(), Swarm()):
        problem = Bowl()
        solve(problem, optimizer, 3, seed=1, start=[[1] * 6, [2] * 6])
        assert problem.asked[2] == [2] * 6


def test_a_start_may_be_a_plan_and_does_not_spoil_a_proof():
    town = load_scenario("small", {"bus_sizes": [15, 37]})
    best = solve(MFV(town), "exact")
    assert solve(MFV(town, "direct"), "random", 1, start=best.solution).cost == pytest.approx(
        best.cost
    )
    for name in ("exact", "exhaustive"):
        again = solve(MFV(town), name, start=[best.x, MFV(town).lower])
        assert (again.proven_optimal, again.cost) == (True, best.cost)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("inf")}, "time_limit"),
        ({"target": "low"}, "target"),
        ({"start": [1, 2]}, "needs 6"),
        ({"start": [[1] * 6, [1000] * 6]}, "Start 2"),
        ({"start": "best"}, "The start is"),
        ({"start": [[1] * 6, [2] * 6], "budget": 1}, "too small"),
    ],
)
def test_bad_control_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve(Bowl(), "iga", **arguments)


def test_commands_take_designs_in_seats(cli):
    given = ("small", "-o", "SFC", "--set", "bus_sizes=15,37", "-a", "iga", "--json")
    best = solve(SFC(load_scenario("small", {"bus_sizes": [15, 37]})), "exact").solution
    start = ("--start", ",".join(map(str, best.design)))
    found = cli("solve", *given, *start, "--target", best.total_cost).json
    assert (found["design"], found["evaluations"]) == (list(best.design), 1)
    runs = cli("reliability", *given, *start, "--runs", 3, "--time-limit", 1e-6).json
    assert (runs["hits"], runs["repeatable"]) == (3, False)


def test_a_front_keeps_its_start():
    town = load_scenario("small")
    best = solve(SFC(town, "joint"), "exact").solution
    found = front(town, "SFC", "deap-nsga2", budget=5, start=best)
    assert found.least_total.total_cost == pytest.approx(best.total_cost)


def test_runs_that_end_at_a_target_are_judged_by_effort_and_not_by_how_far_they_overshoot():
    problems = {"aimed": Bowl(optimum=1), "free": Bowl(optimum=1), "hopeless": Bowl(optimum=1)}
    study = Study(
        problems=problems, algorithms=["ils", "iga"], runs=5, budget=900,
        target={"aimed": 50_000, "hopeless": 0},
    )  # fmt: skip
    results = run_study(study, jobs=1)
    aimed = results.runs.query("problem == 'aimed'")
    assert aimed.success.all() and aimed.best_cost.nunique() > 1
    assert (aimed.evaluations < 900).all()
    assert results.comparisons.outcome.tolist()[:2] == ["ils is better"] * 2
    assert results.summary.place.tolist()[:2] == [1, 2]
    assert "No run can reach the target of hopeless" in " ".join(results.findings())
    kinds = results.summary.reference_kind.tolist()[::2]
    assert kinds == ["target", "declared optimum", "declared optimum"]
    assert reliability(Bowl(), "ils", runs=2, target=50_000).hits == 2


def test_a_study_at_equal_time_says_so_and_plots_seconds(clock):
    def compare(**settings):
        study = Study(
            problems={"bowl": Bowl(0.01, optimum=1)}, runs=2, time_limit=3.995, **settings
        )
        return run_study(study, jobs=1)

    results = compare(algorithms=["ils", "random"])
    assert results.runs.evaluations.tolist()[2:] == [400, 400]
    assert not results.runs.repeatable.any()
    assert (results.traces.seconds >= 0.00999 * results.traces.evaluation).all()
    text = " ".join(results.findings())
    assert "not repeatable" in text and "not equal" not in text
    axes = results.report().charts["convergence-seconds"].figure().axes[0]
    assert axes.get_xlim()[1] == pytest.approx(4)
    short = compare(algorithms=["iga[generations=0]", "random"])
    assert "Runs of iga[generations=0] ended well before" in " ".join(short.findings())


def test_a_study_recomputes_when_its_control_changes(tmp_path, no_drawing):
    def best(**settings):
        study = Study(["small"], ["SFC"], ["random"], runs=1, budget=1, **settings)
        return run_study(study, tmp_path, jobs=1).runs.design[0]

    assert best() != best(start="20,2,2") == "20,2,2"
    assert best(start={"small SFC": [[21, 2, 2]]}) == "21,2,2"
    with pytest.raises(InputError, match="Did you mean 'small SFC'"):
        best(start={"small SFF": [21, 2, 2]})


class DearToCall(Bowl):
    """A call takes `overhead` seconds, and `pace` for each round of `parallel` designs."""

    def __init__(self, overhead, pace=0.0, parallel=1):
        super().__init__()
        self.seconds_of = lambda designs: overhead + pace * -(-designs // parallel)

    def height(self, X):
        Bowl.now += self.seconds_of(len(X))
        return super().height(X)


@pytest.mark.parametrize(
    "timing", [(0.2,), (0.2, 1e-4), (0.05, 1e-3), (0, 0.05, 64), (0.1, 0.02, 8)], ids=str
)
def test_a_time_limit_keeps_batches_large_where_a_call_is_dear(clock, timing):
    problem = DearToCall(*timing)
    result = solve(problem, "iga[population=1000]", seed=1, time_limit=5)
    in_whole_batches = 1000 * 5 / problem.seconds_of(1000)
    assert result.evaluations > 0.7 * in_whole_batches
    assert result.seconds < 5.6


def test_a_target_of_zero_is_not_reached_by_costs_in_tiny_units():
    problem = FunctionProblem(lambda X: 1e-18 * X.sum(axis=1), [0] * 9, [9] * 9)
    result = solve(problem, "random", 3000, seed=1, target=0)
    assert result.evaluations == 3000 and not result.reaches(0)


def test_a_target_of_zero_is_reached_despite_rounding():
    problem = FunctionProblem(lambda X: X[:, 0] + 0.1 + 0.2 - 0.3, [0], [9])
    result = solve(problem, "exhaustive", target=0)
    assert result.cost > 0 and result.reaches(0)


def test_a_slow_first_call_does_not_set_the_pace(clock):
    problem, loading = DearToCall(0.2), iter([2.0])
    problem.seconds_of = lambda designs: 0.2 + next(loading, 0)
    assert solve(problem, "iga[population=1000]", seed=1, time_limit=4).evaluations > 3000

import numpy as np
import pytest
from studies import FOR_FRONTS

from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Optimizer, Problem, solve


def line(cost=lambda X: X[:, 0], **options):
    return FunctionProblem(cost, [0], [999], **options)


def scripted(*batches, proving=False, then=lambda objective: None):
    class Scripted(Optimizer):
        proves = proving

        def search(self, objective, rng):
            for batch in batches:
                objective(batch)
            then(objective)

    return Scripted()


def test_the_trace_numbers_each_improvement_by_its_evaluation():
    result = solve(line(), scripted([[9], [12], [7], [7]], [[8], [3]]))
    assert result.trace == ((1, 9), (3, 7), (6, 3))
    assert (result.x.tolist(), result.cost, result.evaluations, result.distinct) == ([3], 3, 6, 5)
    assert result.solution == {"x0": 3}


def test_a_batch_is_cut_at_the_budget():
    result = solve(line(), scripted([[5], [4], [1]]), budget=2)
    assert (result.cost, result.evaluations) == (4, 2)


class Compiled(Optimizer):
    """Turns whatever a call raises into an error of its own, as C++ libraries do."""

    def search(self, objective, rng):
        try:
            while True:
                objective(objective.sample(rng, 30))
        except BaseException as error:
            raise RuntimeError(type(error).__name__) from None


def crash(objective):
    raise ValueError("in the optimizer")


@pytest.mark.parametrize("end", [{"budget": 100}, {"target": 500}, {"time_limit": 0.05}])
def test_an_error_made_of_the_end_of_a_run_is_no_failure(end):
    assert solve(line(), Compiled(), seed=1, **end).cost <= 500


def test_an_optimizer_may_crash_after_its_last_evaluation_but_not_before():
    assert solve(line(), scripted([[5], [4]], then=crash), budget=2).cost == 4
    with pytest.raises(ValueError, match="in the optimizer"):
        solve(line(), scripted([[5], [4]], then=crash), budget=3)
    with pytest.raises(ValueError, match="in the optimizer"):
        solve(line(), scripted([[5], [4]], proving=True, then=crash), budget=2)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_what_the_problem_raised_comes_through_a_compiled_optimizer(error):
    def breaks_in_the_last_batch(X):
        if len(X) < 30:
            raise error
        return X[:, 0]

    with pytest.raises(error):
        solve(line(breaks_in_the_last_batch), Compiled(), budget=100)


def test_an_error_that_the_optimizer_got_over_is_not_raised_later():
    def tries_then_crashes(objective):
        with pytest.raises(InputError):
            objective([[-1]])
        objective([[1]])
        crash(objective)

    with pytest.raises(ValueError, match="in the optimizer"):
        solve(line(), scripted(then=tries_then_crashes), budget=9)


def test_catching_exceptions_does_not_extend_a_run():
    class Greedy(Optimizer):
        def search(self, objective, rng):
            for _ in range(100):
                try:
                    objective(objective.sample(rng, 7))
                except Exception:
                    continue

    assert solve(line(), Greedy(), budget=20).evaluations == 20


def test_changing_a_design_afterwards_does_not_change_the_result():
    designs = np.array([[5]])
    assert solve(line(), scripted(designs, then=lambda _: designs.fill(0))).x.tolist() == [5]


class Tidy(Problem):
    def __init__(self):
        super().__init__([0] * 4, [5] * 4)

    def evaluate(self, X):
        return ((X - 3.0) ** 2).sum(axis=1)

    def violation(self, X):
        return X[:, 0] - 4.0


class Untidy(Tidy):
    """The same problem, but it writes to all that it is given and answers from one buffer."""

    buffer = np.empty(100_000)

    def evaluate(self, X):
        X -= 3
        return np.sum(X**2, axis=1, out=self.buffer[: len(X)])

    def violation(self, X):
        X -= 4
        return np.positive(X[:, 0], out=self.buffer[: len(X)])

    def decode(self, x):
        x[:] = -1


@pytest.mark.parametrize("name", sorted(set(OPTIMIZERS) - {"exact", *FOR_FRONTS}))
def test_what_a_problem_does_to_arrays_does_not_reach_the_run(name):
    budget = None if name == "exhaustive" else 500
    tidy, untidy = (solve(problem, name, budget, seed=1) for problem in (Tidy(), Untidy()))
    assert untidy.solution is None
    assert (untidy.x.tolist(), untidy.trace) == (tidy.x.tolist(), tidy.trace)
    assert (untidy.distinct, untidy.generations) == (tidy.distinct, tidy.generations)


def test_a_huge_bound_is_refused_with_the_limit():
    with pytest.raises(InputError, match=r"within 2\*\*52"):
        FunctionProblem(sum, [0], [2**60])


@pytest.mark.parametrize("design", [[1.5], [-1], [1000], [np.nan], [1, 2], ["a"]])
def test_a_bad_design_is_rejected(design):
    with pytest.raises(InputError, match=r"[Dd]esign"):
        solve(line(), scripted([design]))


@pytest.mark.parametrize(
    ("cost", "message"), [(lambda X: np.full(len(X), np.nan), "NaN"), (lambda X: X, "one cost")]
)
def test_a_bad_cost_is_rejected(cost, message):
    with pytest.raises(InputError, match=message):
        solve(line(cost), "random")


def test_a_feasible_design_beats_a_cheaper_infeasible_one():
    result = solve(line(violation=lambda X: 10 - X[:, 0]), scripted([[1], [20]], [[2], [15]]))
    assert (result.cost, result.feasible, result.trace) == (15, True, ((2, 20), (4, 15)))


def test_a_result_says_when_nothing_was_feasible():
    result = solve(line(violation=lambda X: 1000 - X[:, 0]), "exhaustive")
    assert (result.feasible, result.violation, result.proven_optimal) == (False, 1, False)


def test_a_run_ends_when_the_space_is_used_up():
    result = solve(FunctionProblem(lambda X: X.sum(axis=1), [0, 0], [1, 2]), "iga", seed=1)
    assert result.proven_optimal
    assert result.evaluations < 1000


@pytest.mark.parametrize(
    ("proving", "bound", "error"),
    [(False, 5, InputError), (True, None, RuntimeError), (True, 6, RuntimeError)],
)
def test_a_false_proof_is_refused(proving, bound, error):
    with pytest.raises(error):
        solve(line(), scripted([[5]], proving=proving, then=lambda o: o.certify(bound)))


def test_an_unseeded_run_can_be_repeated_from_its_result():
    first = solve(line(), "random", budget=30)
    assert solve(line(), "random", budget=30, seed=first.seed).trace == first.trace


@pytest.mark.parametrize("options", [{"budget": 0}, {"budget": 2.5}, {"seed": -1}, {"seed": True}])
def test_a_bad_budget_or_seed_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(line(), "random", **options)


@pytest.mark.parametrize(("lower", "upper"), [([2], [1]), ([0.5], [3]), ([], []), ([0], [1, 2])])
def test_bad_bounds_are_refused(lower, upper):
    with pytest.raises(InputError):
        FunctionProblem(sum, lower, upper)


@pytest.mark.parametrize(
    ("specification", "message"),
    [
        ("igaa", "Did you mean 'iga'"),
        ("iga[populaton=5]", "Did you mean 'population'"),
        ("iga[population=1]", "population is '1'"),
        ("iga[population=5,elites=5]", "elites"),
        ("iga[population]", "Cannot read"),
        ("iga[elites=1,elites=2]", "twice"),
    ],
)
def test_a_bad_optimizer_is_explained(specification, message):
    with pytest.raises(InputError, match=message):
        solve(line(), specification)


def test_calling_the_objective_gives_costs_and_an_empty_batch_gives_none():
    def ask(objective):
        answers.extend([objective([[4], [20]]).tolist(), *objective.scores(np.empty((0, 1)))])

    answers = []
    solve(line(violation=lambda X: 10 - X[:, 0]), scripted(then=ask))
    assert (answers[0], len(answers[1]), len(answers[2])) == ([4, 20], 0, 0)


@pytest.mark.parametrize("variables", [62, 63, 64, 200])
def test_designs_are_told_apart_in_a_space_of_any_size(variables):
    designs = np.vstack([np.eye(variables), np.ones(variables), np.zeros(variables)])
    problem = FunctionProblem(lambda X: X.sum(axis=1), [0] * variables, [1] * variables)
    assert solve(problem, scripted(designs, designs)).distinct == variables + 2

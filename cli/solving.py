"""The commands for one design: solve and evaluate."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o

if TYPE_CHECKING:
    from ..framework import Problem, Result
    from ..problems import Operation, Plan


@o.reads_table()
def solve(
    scenario: o.ScenarioOrProblem,
    operation: o.OperationName = None,
    algorithm: o.Algorithm = "exact",
    seed: o.Seed = 1,
    budget: o.Budget = None,
    dispatch: o.Dispatch = None,
    time_limit: o.RunTime = None,
    target: o.Target = None,
    start: o.Start = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    *,
    reading: o.Reading,
) -> None:
    """Find the cheapest design of one operation, or of any problem."""
    from .. import framework
    from ..algorithms.exact import Exact
    from ..experiments.planning.ranking import plan_dict
    from ..experiments.reporting.plan_views.caps import ASK_EXACT, MORE_TIME, require_within_caps
    from ..framework.control import checked_target, read_starts
    from ..framework.design_text import design_text
    from ..framework.optimizer import make_optimizer
    from ..framework.support.errors import Interrupted
    from ..problems import Operation
    from .terminal import note, say, show_json, stop_interrupted, working

    with working("Solving") as progress:
        problem = o.open_problem(scenario, operation, dispatch, overrides, plugins, reading)
        optimizer, goal = make_optimizer(algorithm), checked_target(problem, o.read_target(target))
        try:
            result, is_interrupted = framework.solve(
                problem, optimizer, budget, seed, progress=progress,
                time_limit=time_limit, target=goal, start=read_starts(problem, start),
            ), False  # fmt: skip
        except Interrupted as interrupt:
            result, is_interrupted = interrupt.found, True
    remarks = _remarks(result, algorithm, goal, is_interrupted)
    if isinstance(problem, Operation):
        is_exact = isinstance(optimizer, Exact)
        if not is_interrupted:
            advice = MORE_TIME if is_exact else ASK_EXACT
            require_within_caps(result.solution, result.proven_infeasible, advice)
        if budget is not None and is_exact:
            note(
                f"Warning: --budget counts evaluations. For dollars, --set agency_budget={budget}."
            )
        run = {key: getattr(result, key) for key in ("seed", "feasible", "repeatable")}
        data = plan_dict(result) | {"algorithm": algorithm, "search_cost": result.cost} | run
        _show(problem, result.solution, data, as_json, remarks)
    elif as_json:
        show_json({"problem": str(problem), "algorithm": algorithm} | result.to_dict())
    elif result.front:
        say(f"{problem}: {', '.join(problem.objective_names)}, and the design")
        for x, costs in result.front:
            design = design_text(problem.written_design(x))
            say(f"{', '.join(f'{cost:.10g}' for cost in costs)}: {design}")
    else:
        opening = "" if result.feasible else "No feasible design was found. The nearest, for "
        cost = f"{opening}{problem}: {result.cost:,.10g} {problem.cost_unit}"
        say(
            cost,
            *_against_optimum(problem, result),
            f"Design: {design_text(problem.written_design(result.x))}",
            remarks,
        )
    if is_interrupted:
        stop_interrupted()


@o.reads_table()
def evaluate(
    scenario: o.ScenarioOrProblem,
    design: Annotated[
        str,
        Option(
            metavar="N,N,...",
            help="As `solve` prints it. For buses: seats, zones by region, any choices.",
        ),
    ],
    operation: o.OperationName = None,
    dispatch: o.Dispatch = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    *,
    reading: o.Reading,
) -> None:
    """Cost a given design."""
    from ..framework.design_text import parse_design
    from ..framework.run import warn_of_naming_mistakes
    from ..problems import Operation
    from ..problems.plans.caps import caps_broken_by
    from .terminal import working

    with working("Costing"):
        problem = o.open_problem(scenario, operation, dispatch, overrides, plugins, reading)
        warn_of_naming_mistakes(problem)
    if not isinstance(problem, Operation):
        _show_scores(problem, problem.read_design(parse_design(design)), as_json)
        return
    with working("Costing"):
        x = problem.encode(parse_design(design))
        plan, feasible = problem.decode(x), bool(problem.violation(x[None])[0] <= 0)
    remarks = [f"It exceeds {name}." for name in caps_broken_by(plan)]
    _show(problem, plan, plan.to_dict() | {"feasible": feasible}, as_json, *remarks)


def _against_optimum(problem: "Problem", result: "Result") -> list[str]:
    from ..framework.problem import declared_optimum

    optimum = declared_optimum(problem)
    if optimum is None or not result.feasible or result.proven_optimal:
        return []
    what = "declared optimum" if optimum.is_exact else "best known cost"
    side = "below" if result.cost < optimum.cost else "above"
    return [
        f"That is {abs(result.cost - optimum.cost):,.4g} {side} the {what}, {optimum.cost:,.10g}."
    ]


def _show_scores(problem: "Problem", x: Any, as_json: bool) -> None:
    from ..framework.evaluation import scores_of
    from .terminal import say, show_json

    costs, violation = (scores.ravel().tolist() for scores in scores_of(problem, x[None]))
    if as_json:
        scores = {"total_cost": sum(costs), "costs": costs, "violation": violation[0]}
        named = {"problem": str(problem), "design": problem.written_design(x)}
        show_json(named | scores | {"feasible": not violation[0]})
        return
    say(f"{problem}: {', '.join(f'{cost:,.10g}' for cost in costs)} {problem.cost_unit}".strip())
    if violation[0]:
        say(f"It is infeasible, with a violation of {violation[0]:.4g}.")


def _remarks(result: "Result", algorithm: str, target: float | None, is_interrupted: bool) -> str:
    """Sentences on the work that the search did, and on how far its result can be trusted."""
    from ..experiments.planning.ranking import proof_status
    from ..framework.control import NOT_REPEATABLE
    from ..framework.support.wording import count

    sentences = [
        f"{algorithm}: {count(result.evaluations, 'evaluation')} in {result.seconds:.2f} s.",
        f"Optimality: {proof_status(result)}.",
    ]
    if result.lower_bound is not None and not result.proven_optimal and not is_interrupted:
        sentences.append("A longer --time-limit may close the gap.")
    if result.stopped_early:
        sentences.append("It stopped by itself, well before the end of its run.")
    if not result.feasible:
        sentences.append("This design is the least infeasible.")
    if target is not None:
        reached = result.reaches(target)
        sentences.append("The target was reached." if reached else "The target was not reached.")
    if result.timed and not is_interrupted:
        sentences.append(NOT_REPEATABLE)
    return " ".join(sentences)


def _show(
    problem: "Operation", plan: "Plan", data: dict[str, Any], as_json: bool, *remarks: str
) -> None:
    from ..experiments.reporting.plan_views.ridership import ridership_in_words
    from ..experiments.reporting.plan_views.tables import plan_tables
    from ..framework.design_text import design_text
    from ..framework.support.wording import dollars
    from .terminal import say, show, show_caveats_of, show_json

    show_caveats_of(problem, *plan.warnings)
    if as_json:
        show_json(data)
        return
    say(
        f"{plan.operation} on {plan.scenario.name}, {plan.dispatch} dispatch: "
        f"{dollars(plan.total_cost)} a day (service {dollars(plan.service_cost)}, capital "
        f"${plan.capital_cost:,.2f})",
        f"Design: {design_text(plan.design)}",
        *remarks,
        *ridership_in_words(plan),
    )
    show(*plan_tables(plan), notes=False)

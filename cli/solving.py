"""The commands for one design: solve and evaluate."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o

if TYPE_CHECKING:
    from ..problems import Plan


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
    from ..experiments.planning.ranking import proof_status, result_json
    from ..experiments.reporting.plans.fit import ASK_EXACT, MORE_TIME, caps_broken_by, shortfall
    from ..framework.control import NOT_REPEATABLE, read_starts
    from ..framework.optimizer import make_optimizer
    from ..framework.support.errors import Interrupted
    from ..framework.support.tolerance import reaches
    from ..framework.support.wording import count
    from ..problems import Operation
    from .terminal import say, show_json, stop_interrupted, working

    with working("Solving") as progress:
        problem = o.open_problem(scenario, operation, dispatch, overrides, plugins, reading)
        optimizer = make_optimizer(algorithm)
        try:
            result, is_interrupted = framework.solve(
                problem, optimizer, budget, seed, progress=progress,
                time_limit=time_limit, target=target, start=read_starts(problem, start),
            ), False  # fmt: skip
        except Interrupted as interrupt:
            result, is_interrupted = interrupt.found, True
    if not is_interrupted and isinstance(problem, Operation) and caps_broken_by(result.solution):
        advice = MORE_TIME if hasattr(optimizer, "time_limit") else ASK_EXACT
        raise framework.InputError(shortfall(result.solution, result.proven_infeasible, advice))
    search = (
        f"{algorithm}: {count(result.evaluations, 'evaluation')} in {result.seconds:.2f} s. "
        f"Optimality: {proof_status(result)}."
    )
    if result.lower_bound is not None and not result.proven_optimal and not is_interrupted:
        search += " A longer --time-limit may close the gap."
    if not result.feasible:
        search += " No feasible design was found; this is the least infeasible."
    if target is not None:
        reached = result.feasible and reaches(result.cost, target)
        search += " The target was reached." if reached else " The target was not reached."
    if not result.repeatable and not is_interrupted:
        search += f" {NOT_REPEATABLE}"
    run = {"algorithm": algorithm, "seed": seed, "feasible": result.feasible}
    run |= {"repeatable": result.repeatable}
    if isinstance(problem, Operation):
        _show(result.solution, result_json(result) | run, as_json, search)
    elif as_json:
        keys = ("violation", "evaluations", "proven_optimal", "lower_bound")
        found = {"problem": str(problem), "design": result.x.tolist(), "total_cost": result.cost}
        points = [{"design": x.tolist(), "costs": costs} for x, costs in result.front]
        show_json(found | {key: getattr(result, key) for key in keys} | run | {"points": points})
    elif result.front:
        say(f"{problem}: {', '.join(problem.objective_names)}, and the design")
        say(
            *(
                f"{', '.join(f'{c:.10g}' for c in costs)}: {','.join(map(str, x))}"
                for x, costs in result.front
            )
        )
    else:
        design = ",".join(map(str, result.x))
        say(f"{problem}: {result.cost:,.10g} {problem.cost_unit}", f"Design: {design}", search)
    if is_interrupted:
        stop_interrupted()


@o.reads_table()
def evaluate(
    scenario: o.ScenarioName,
    design: Annotated[
        str, Option(metavar="N,N,...", help="Seats per fleet, then each service's zones by region.")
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
    from ..experiments.reporting.plans.fit import caps_broken_by
    from ..framework.control import parse_design
    from .terminal import working

    with working("Costing"):
        problem = o.open_operation(
            o.open_scenario(scenario, overrides, plugins, reading), operation, dispatch
        )
        plan = problem.decode(problem.encode(parse_design(design)))
    remarks = [f"It exceeds {name}." for name in caps_broken_by(plan)]
    _show(plan, plan.to_dict() | {"feasible": not remarks}, as_json, *remarks)


def _show(plan: "Plan", data: dict[str, Any], as_json: bool, *remarks: str) -> None:
    from ..experiments.reporting.plans import tables
    from ..problems import OPERATIONS
    from .terminal import say, show, show_caveats, show_json

    assumed = tables.defaults_table(plan.scenario, OPERATIONS[plan.operation].services())
    show_caveats(plan.scenario, assumed, *plan.warnings)
    if as_json:
        show_json(data)
        return
    say(
        f"{plan.operation} on {plan.scenario.name}, {plan.dispatch} dispatch: "
        f"${plan.total_cost:,.2f} a day (service ${plan.service_cost:,.2f}, capital "
        f"${plan.capital_cost:,.2f})",
        f"Design: {','.join(map(str, plan.design))}",
        *remarks,
    )
    show(
        tables.fleet_table(plan),
        tables.zone_table(plan),
        tables.cell_table(plan),
        tables.cost_table(plan),
        notes=False,
    )

"""The commands for one design: solve and evaluate."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import options as o

if TYPE_CHECKING:
    from ..problems import Plan


def solve(
    scenario: o.ScenarioOrProblem,
    operation: o.OperationName = None,
    algorithm: o.Algorithm = "exact",
    seed: o.Seed = 1,
    budget: o.Budget = None,
    dispatch: o.Dispatch = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="The optimizer's time_limit option.")
    ] = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Find the cheapest design of one operation, or of any problem."""
    from .. import framework
    from ..experiments.planning.fit import ASK_EXACT, MORE_TIME, caps_broken_by, shortfall
    from ..experiments.planning.recommendation import proof_status, result_json
    from ..framework.optimizer import make_optimizer
    from ..framework.support.errors import count
    from ..framework.support.settings import parse
    from ..problems import Operation
    from .terminal import say, show_json, working

    with working("Solving") as progress:
        problem = o.open_problem(scenario, operation, dispatch, overrides, plugins)
        optimizer = make_optimizer(algorithm)
        if time_limit is not None:
            options = optimizer.model_dump() | {"time_limit": time_limit}
            optimizer = parse(type(optimizer), options, f"--time-limit with {algorithm}")
        result = framework.solve(problem, optimizer, budget, seed, progress=progress)
    if isinstance(problem, Operation) and caps_broken_by(result.solution):
        advice = MORE_TIME if hasattr(optimizer, "time_limit") else ASK_EXACT
        raise framework.InputError(shortfall(result.solution, result.proven_infeasible, advice))
    search = (
        f"{algorithm}: {count(result.evaluations, 'evaluation')} in {result.seconds:.2f} s. "
        f"Optimality: {proof_status(result)}."
    )
    if result.lower_bound is not None and not result.proven_optimal:
        search += " A longer --time-limit may close the gap."
    if not result.feasible:
        search += " No feasible design was found; this is the least infeasible."
    run = {"algorithm": algorithm, "seed": seed, "feasible": result.feasible}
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
) -> None:
    """Cost a given design."""
    from ..experiments.planning.fit import caps_broken_by
    from .terminal import working

    with working("Costing"):
        problem = o.open_operation(
            o.open_scenario(scenario, overrides, plugins), operation, dispatch
        )
        plan = problem.decode(problem.encode(_parse_design(design)))
    remarks = [f"It exceeds {name}." for name in caps_broken_by(plan)]
    _show(plan, plan.to_dict() | {"feasible": not remarks}, as_json, *remarks)


def _parse_design(text: str) -> list[int]:
    import re

    from ..framework import InputError

    values = re.split(r"\s*,\s*|\s+", text.strip("[](), "))
    for place, value in enumerate(values, start=1):
        if not re.fullmatch(r"[+-]?[0-9]{1,15}", value):
            raise InputError(
                f"--design value {place} is {value!r}, but must be a whole number. Write it as "
                "31,16,4,..."
            )
    return list(map(int, values))


def _show(plan: "Plan", data: dict[str, Any], as_json: bool, *remarks: str) -> None:
    from ..experiments.planning import tables
    from ..problems import OPERATIONS
    from .terminal import say, show, show_caveats, show_json

    assumed = tables.defaults_table(plan.scenario, OPERATIONS[plan.operation].services())
    show_caveats(plan.scenario, assumed, *plan.warnings)
    if as_json:
        show_json(data)
        return
    say(
        f"{plan.operation} on {plan.scenario.name}, {plan.dispatch} dispatch: "
        f"${plan.total_cost:,.2f} a day "
        f"(service ${plan.service_cost:,.2f}, capital ${plan.capital_cost:,.2f})",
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

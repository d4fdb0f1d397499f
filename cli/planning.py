"""The planner's commands: plan and sweep."""

from typing import Annotated

from typer import Option

from . import options as o


def plan(
    scenario: o.ScenarioName,
    out: o.Out = None,
    operations: o.OperationNames = None,
    dispatch: o.Dispatch = "joint",
    time_limit: o.TimeLimit = 20.0,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Recommend an operation, its buses and their headways."""
    from ..experiments import recommend
    from ..experiments.planning import tables
    from ..experiments.planning.recommendation import result_json
    from . import terminal

    with terminal.working("Solving the operations") as progress:
        town = o.open_scenario(scenario, overrides, plugins)
        o.check_folder(out, "plan")
        found = recommend(
            town,
            o.operation_names(operations),
            dispatch=dispatch,
            time_limit=time_limit,
            progress=progress,
        )
    best, assumed = found.best, found.assumptions()
    with terminal.saving(found.report, out):
        if as_json:
            terminal.show_json(
                {
                    "recommended": best.operation,
                    "plans": list(map(result_json, found.results)),
                    "unfit": found.unfit,
                    "assumed": {row["name"]: row["value"] for row in assumed.rows},
                    "warnings": [*town.warnings, *best.warnings],
                }
            )
        else:
            terminal.say(*found.findings())
            terminal.show(
                found.ranking(),
                tables.fleet_table(best),
                tables.zone_table(best),
                tables.cell_table(best),
                tables.cost_table(best),
            )
            if assumed.rows:
                terminal.show(assumed)
        terminal.show_caveats(town, assumed if as_json else None, *best.warnings)


def sweep(
    scenario: o.ScenarioName,
    vary: Annotated[
        str,
        Option(
            metavar="NAME=V1,V2,...",
            help="A parameter as for --set, or the factor demand_scale or line_haul_scale.",
        ),
    ],
    out: o.Out = None,
    operations: o.OperationNames = None,
    dispatch: o.Dispatch = None,
    time_limit: o.TimeLimit = 20.0,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Vary one input, and see where the best operation changes."""
    from .. import experiments
    from . import terminal

    name, listed = o.split_assignment(vary, "--vary")
    values = [value.strip() for value in listed.split(",") if value.strip()]
    with terminal.working("Sweeping") as progress:
        town = o.open_scenario(scenario, overrides, plugins)
        o.check_folder(out, "sweep")
        names = o.operation_names(operations)
        found = experiments.sweep(
            town, name, values, names, dispatch=dispatch, time_limit=time_limit, progress=progress
        )
    with terminal.saving(found.report, out):
        terminal.show_caveats(town, found.assumptions())
        if as_json:
            terminal.show_json(
                {
                    "parameter": found.parameter,
                    "values": found.values,
                    "costs": found.costs,
                    "winners": found.winners,
                }
            )
        else:
            terminal.say(*found.findings())
            terminal.show(found.table())


def front(
    scenario: o.ScenarioName,
    operation: o.OperationName = None,
    algorithm: Annotated[
        str, Option("--algorithm", "-a", metavar="NAME", help="exact, or one such as pymoo-nsga2.")
    ] = "exact",
    seed: o.Seed = 1,
    budget: o.Budget = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For a heuristic, or all exact's proofs (50).")
    ] = None,
    start: o.Start = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="exact stops once no missed plan can win by more.")
    ] = 1e-5,
    out: o.Out = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Trade the agency's cost against the riders'."""
    from .. import experiments
    from ..experiments.planning.tables import defaults_table
    from ..framework.control import read_starts
    from ..problems import OPERATIONS
    from . import terminal

    operation = "MFV" if operation is None else operation
    with terminal.working("Tracing the front") as progress:
        town = o.open_scenario(scenario, overrides, plugins)
        o.check_folder(out, "front")
        known = start and read_starts(OPERATIONS[operation](town, "direct"), start)
        found = experiments.front(
            town, operation, algorithm, budget=budget, seed=seed, start=known or None,
            time_limit=time_limit, tolerance=tolerance, progress=progress,
        )  # fmt: skip
    with terminal.saving(found.report, out):
        terminal.show_caveats(town, defaults_table(town, OPERATIONS[operation].services()))
        if as_json:
            terminal.show_json(
                {
                    "points": found.points(),
                    "bounds": [bound._asdict() for bound in found.bounds],
                    "uncertainty": found.uncertainty,
                    "findings": found.findings(),
                }
            )
        else:
            terminal.say(*found.findings())
            terminal.show(found.table())

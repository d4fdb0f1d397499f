"""The planner's commands: plan, simulate, sweep and front."""

import shlex
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Option

from . import options as o

if TYPE_CHECKING:
    from ..experiments.planning.ranking import Ranking
    from ..experiments.planning.recommendation import Recommendation


@o.reads_table()
def plan(
    scenario: o.ScenarioName,
    out: o.Out = None,
    operations: o.OperationNames = None,
    dispatch: o.Dispatch = "joint",
    time_limit: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="For each proof. By default up to 20, or until the winner is certain.",
        ),
    ] = None,
    details: Annotated[
        bool, Option("--details", help="Also print the tables, and all assumed values.")
    ] = False,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    *,
    reading: o.Reading,
) -> None:
    """Recommend an operation, its buses and their headways."""
    from ..experiments import recommend
    from ..framework.support.errors import Interrupted
    from . import terminal

    try:
        with terminal.working("Solving the operations") as progress:
            town = o.open_scenario(scenario, overrides, plugins, reading)
            o.check_folder(out, "plan")
            names = o.operation_names(operations)
            found = recommend(
                town, names, dispatch=dispatch, time_limit=time_limit, progress=progress
            )
    except Interrupted as interrupt:
        _show_unfinished(interrupt.found, as_json)
    with found.turning_point_search.on_other_cores():
        _show_plan(found, out, details, as_json)


def _show_plan(found: "Recommendation", out: Path | None, details: bool, as_json: bool) -> None:
    from ..experiments.reporting.plan_views.tables import plan_tables
    from ..framework.design_text import design_text
    from . import terminal

    def worked_out(title: str, work: Callable[[], list[str]]) -> list[str]:
        sys.stdout.flush()
        try:
            with terminal.working(title):
                return work()
        except KeyboardInterrupt:
            _show_unfinished(found, as_json)

    advice = worked_out("Checking the plan", found.advice)
    warnings = worked_out("Checking the plan", lambda: found.warnings)
    qualifications = partial(worked_out, "Seeing what the advice rests on", found.qualifications)
    if out or as_json:  # Otherwise the advice need not wait for them.
        qualifications()
    best, assumed = found.best, found.assumptions()
    with terminal.saving(found.report, out):
        terminal.warn_first(*found.undermining, is_in_output=not as_json)
        if as_json:
            terminal.show_json(found.to_dict())
            terminal.show_assumed(best.scenario, assumed)
        else:
            terminal.say(*advice)
            if found.today:
                terminal.show(found.today.table())
            terminal.say("", *qualifications())
            if details:
                terminal.show(found.ranking(), *plan_tables(best))
                terminal.show(*(each for each in (found.sensitivity.table(), assumed) if each.rows))
            terminal.say(
                "",
                *(
                    []
                    if details
                    else ["--details has each region's service, and all that was assumed."]
                ),
                "To simulate or evaluate this very plan, keep the other options and add: "
                f"-o {best.operation} --dispatch {best.dispatch} --design "
                f"{shlex.quote(design_text(best.design))}",
            )
        terminal.warn(*warnings[len(found.undermining) :])


@o.reads_table()
def simulate(
    scenario: o.ScenarioName,
    operation: o.OperationName = None,
    dispatch: o.Dispatch = None,
    design: Annotated[
        str | None, Option(metavar="N,N,...", help="As for evaluate; by default, what solve finds.")
    ] = None,
    days: Annotated[int, Option(metavar="N", min=1, help="How many days to simulate.")] = 100,
    seed: o.Seed = 1,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For finding the plan.")] = 60.0,
    out: o.Out = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    *,
    reading: o.Reading,
) -> None:
    """Run a plan with riders who come at random, and see whether it holds."""
    from .. import experiments, framework
    from ..experiments.planning.simulation.page import cell_table, part_table
    from ..experiments.reporting.plan_views.caps import MORE_TIME, require_within_caps
    from ..framework.design_text import design_text, parse_design
    from . import terminal

    with terminal.working("Simulating") as progress:
        town = o.open_scenario(scenario, overrides, plugins, reading)
        problem = o.open_operation(town, operation, dispatch)
        o.check_folder(out, "simulate")
        if design is None:
            result = framework.solve(problem, "exact", seed=0, time_limit=time_limit)
            plan = require_within_caps(result.solution, result.proven_infeasible, MORE_TIME)
        else:
            plan = problem.decode(problem.encode(parse_design(design)))
        found = experiments.simulate(plan, days=days, seed=seed, progress=progress)
    with terminal.saving(found.report, out):
        terminal.show_caveats_of(problem, *plan.warnings)
        if as_json:
            terminal.show_json(found.to_dict())
        else:
            terminal.say(*found.findings(), f"Design: {design_text(plan.design)}")
            terminal.show(*(each for each in (part_table(found), cell_table(found)) if each.rows))


@o.reads_table()
def sweep(
    scenario: o.ScenarioName,
    vary: Annotated[
        list[str],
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
    *,
    reading: o.Reading,
) -> None:
    """Vary one input, and see where the best operation changes."""
    from .. import experiments
    from ..framework import InputError
    from . import terminal

    if len(vary) > 1:
        raise InputError(
            "A sweep varies one input. Give one --vary, and fix the others with --set."
        )
    name, listed = o.split_assignment(vary[0], "--vary")
    values = [value.strip() for value in listed.split(",") if value.strip()]
    with terminal.working("Sweeping") as progress:
        town = o.open_scenario(scenario, overrides, plugins, reading)
        o.check_folder(out, "sweep")
        names = o.operation_names(operations)
        found = experiments.sweep(
            town, name, values, names, dispatch=dispatch, time_limit=time_limit, progress=progress
        )
    with terminal.saving(found.report, out):
        terminal.show_caveats(town, found.assumptions())
        if as_json:
            terminal.show_json(found.to_dict())
        else:
            terminal.say(*found.findings())
            terminal.show(found.table())


@o.reads_table()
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
    *,
    reading: o.Reading,
) -> None:
    """Trade the agency's cost against the riders'."""
    from .. import experiments
    from ..framework.control import read_starts
    from . import terminal

    with terminal.working("Tracing the front") as progress:
        town = o.open_scenario(scenario, overrides, plugins, reading)
        o.check_folder(out, "front")
        problem = o.open_operation(town, operation, "direct")
        found = experiments.front(
            town,
            problem.name,
            algorithm,
            budget=budget,
            seed=seed,
            time_limit=time_limit,
            tolerance=tolerance,
            start=read_starts(problem, start or None),
            progress=progress,
        )
    with terminal.saving(found.report, out):
        terminal.show_caveats_of(problem)
        if as_json:
            terminal.show_json(found.to_dict())
        else:
            terminal.say(*found.findings())
            terminal.show(found.table())


def _show_unfinished(found: "Ranking", as_json: bool) -> NoReturn:
    """After Ctrl-C, show the plans found so far, without their checks."""
    from ..experiments.reporting.plan_views import tables
    from . import terminal

    best = found.best
    if as_json:
        terminal.show_json(found.plans_dict())
    else:
        terminal.show(found.ranking(), *tables.service_tables(best))
    terminal.stop_interrupted()

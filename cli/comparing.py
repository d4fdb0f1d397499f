"""The researcher's commands: reproduce, reliability, study, tune and prove."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import options as o


def reproduce(
    out: Annotated[Path, Option(metavar="DIR", help="Where the report goes.")] = Path(
        "reproduction"
    ),
    only: Annotated[
        list[str] | None,
        Option(metavar="PARTS", help="Such as table7,fig4; also optima, reliability, random."),
    ] = None,
    all_optimizers: Annotated[
        bool, Option("--all-optimizers", help="Add 20 MFV runs of every heuristic.")
    ] = False,
    seed: o.Seed = 1,
    jobs: o.Jobs = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Recompute the paper, and check every published number."""
    from .. import experiments
    from ..experiments.paper.reproduction import chosen_parts
    from . import terminal

    chosen_parts(only or (), all_optimizers)
    with terminal.working("Recomputing the paper") as progress:
        o.load_plugins(plugins)
        o.check_folder(out, "reproduce")
        found = experiments.reproduce(
            only or (),
            all_optimizers=all_optimizers,
            seed=seed,
            overrides=o.parse_overrides(overrides),
            jobs=jobs,
            progress=progress,
            draw=True,
        )
        report = found.report()
        path = report.write(out)
    if as_json:
        terminal.show_json(found.to_dict() | {"report": str(path)})
    else:
        terminal.show(
            *(table for name, table in report.tables.items() if name in ("optima", "optimizers"))
        )
        terminal.say(
            *(line for finding in found.findings() for line in ("", finding)), "", f"Report: {path}"
        )
    if found.counts["mismatch"]:
        terminal.note(f"Error: some numbers do not match. See {out / 'differences.csv'}.")
        raise Exit(1)


@o.reads_table()
def reliability(
    scenario: o.ScenarioOrProblem = "base",
    operation: o.OperationName = None,
    algorithm: o.Algorithm = "iga",
    runs: Annotated[int, Option(metavar="N", help="How many seeded runs.")] = 20,
    seed: o.Seed = 1,
    budget: o.Budget = None,
    time_limit: o.RunTime = None,
    target: o.Target = None,
    start: o.Start = None,
    proof_seconds: Annotated[
        float, Option(metavar="SECONDS", help="For finding the optimum; 0 to spend nothing on it.")
    ] = 10,
    dispatch: o.Dispatch = None,
    out: o.Out = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    *,
    reading: o.Reading,
) -> None:
    """Count how often an optimizer reaches the optimum.

    Without a budget or a time limit, iga gets the paper's 250 generations.
    """
    from .. import experiments
    from ..experiments.paper.published import published_hits
    from ..framework.control import read_starts
    from ..problems import Operation
    from . import terminal

    with terminal.working("Running") as progress:
        problem = o.open_problem(scenario, operation, dispatch, overrides, plugins, reading)
        o.check_folder(out, "reliability")
        found = experiments.reliability(
            problem, algorithm, runs=runs, seed=seed, budget=budget, progress=progress,
            time_limit=time_limit, target=o.read_target(target),
            start=read_starts(problem, start), proof_seconds=proof_seconds,
        )  # fmt: skip
    remarks = [remark] if (remark := published_hits(problem)) else []
    if isinstance(problem, Operation):
        terminal.show_caveats_of(problem)
    with terminal.saving(lambda: found.report(*remarks), out):
        if as_json:
            terminal.show_json(found.to_dict())
        else:
            terminal.show(found.table())
            terminal.say("", found.finding(), *found.caveats(), *remarks)
    _stop_on(found.faults)


def study(
    file: o.StudyFile,
    out: Annotated[Path, Option(metavar="DIR", help="Where runs are stored and the report goes.")],
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    recompute: o.Recompute = False,
) -> None:
    """Compare optimizers. The same command resumes."""
    from ..experiments import run_study
    from . import terminal

    with _resumable(), terminal.working("Running the study") as progress:
        o.load_plugins(plugins)
        results = run_study(
            file, out, jobs=jobs, scheduler=scheduler, progress=progress, recompute=recompute
        )
    runs, failed = len(results.runs), len(results.failures)
    if as_json:
        terminal.show_json(results.to_dict() | {"report": str(out / "report.html")})
    else:
        terminal.say(*results.findings())
        if failed < runs:
            terminal.show(results.overview())
    terminal.announce(out / "report.html")
    failures = [f"{failed:,} of the runs failed. See {out / 'failures.csv'}."] if failed else []
    _stop_on([*failures, *results.faults])


def tune(
    file: o.StudyFile,
    out: Annotated[Path, Option(metavar="DIR", help="Where trials are stored and results go.")],
    trials: Annotated[int, Option(metavar="N", help="For each optimizer.")] = 30,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
    recompute: o.Recompute = False,
    prefer_speed: Annotated[
        bool, Option("--prefer-speed", help="Of runs that succeed, count the quicker as better.")
    ] = False,
) -> None:
    """Tune a study's optimizers, with equal effort. The same command resumes."""
    from .. import experiments
    from . import terminal

    with _resumable(), terminal.working("Tuning") as progress:
        o.load_plugins(plugins)
        found = experiments.tune(
            file,
            out,
            trials=trials,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            recompute=recompute,
            prefer_speed=prefer_speed,
        )
    if as_json:
        paths = {"study": str(out / "tuned.toml"), "report": str(out / "report.html")}
        terminal.show_json(found.to_dict() | paths)
    else:
        terminal.say(*found.findings())
        terminal.show(found.overview())
        terminal.say("", *found.tuned.values(), "", f"As a study file: {out / 'tuned.toml'}")
    terminal.announce(out / "report.html")
    _stop_on(found.faults)


def prove(
    scenarios: Annotated[
        list[str] | None, Argument(metavar="[SCENARIO]...", help="By default, the whole suite.")
    ] = None,
    write: Annotated[
        Path | None, Option(metavar="FILE", help="Save the fresh proofs, in the stored format.")
    ] = None,
) -> None:
    """Prove the benchmark suite's stored optima again."""
    from ..experiments.comparison.suite import optima_json, prove_again, stored_optima_of
    from . import terminal
    from .extending import refuse_to_overwrite

    stored = stored_optima_of(scenarios or ())
    if write:
        refuse_to_overwrite(write)
    fresh, wrong = [], 0
    for record, agrees in prove_again(stored):
        fresh.append(record)
        wrong += not agrees
        verdict = "as stored" if agrees else "NOT AS STORED"
        print(
            "{scenario}  {operation}  {dispatch:8}  {cost:14,.2f} ".format(**record),
            verdict,
            flush=True,
        )
    if write:
        write.write_text(optima_json(fresh), encoding="utf-8")
    terminal.say(f"{len(fresh) - wrong} of {len(fresh)} stored optima are proven again.")
    raise Exit(1 if wrong else 0)


@contextmanager
def _resumable() -> Iterator[None]:
    from .terminal import note

    try:
        yield
    except KeyboardInterrupt:
        note("Interrupted. Finished runs are stored; the same command resumes.")
        raise Exit(130) from None


def _stop_on(errors: Sequence[str]) -> None:
    from .terminal import note

    for error in errors:
        note(f"Error: {error}")
    if errors:
        raise Exit(1)

"""The commands for making and checking files: init, generate, check and list."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import options as o

_TEMPLATES = Path(__file__).parent / "templates"


class Kind(StrEnum):
    scenario = "scenario"
    study = "study"
    operation = "operation"
    service = "service"
    optimizer = "optimizer"
    problem = "problem"


_NEXT_STEP = {
    Kind.scenario: "mixbus plan {} --out plan",
    Kind.study: "mixbus study {} --out results",
    Kind.operation: "mixbus check my-operation --plugin {}",
    Kind.service: "mixbus check my-service --plugin {}",
    Kind.optimizer: "mixbus check my-optimizer --plugin {}",
    Kind.problem: "mixbus check my-problem --plugin {}",
}


def init(
    kind: Annotated[Kind, Argument(help="What to start.")],
    file: Annotated[
        Path, Argument(metavar="FILE", help="A scenario's format follows its extension.")
    ],
) -> None:
    """Write a commented starter file that works as it stands."""
    import shlex

    from .terminal import say

    _create(file, _starter(kind, file))
    say(f"Wrote {file}. Try: {_NEXT_STEP[kind].format(shlex.quote(str(file)))}")


def generate(
    file: Annotated[Path, Argument(metavar="FILE.toml")],
    regions: Annotated[int, Option(metavar="N", help="How many regions.")] = 8,
    periods: Annotated[int, Option(metavar="N", help="How many periods, of equal length.")] = 4,
    spread: Annotated[
        float, Option(metavar="X", help="How much demand differs between regions.")
    ] = 0.3,
    staggered: Annotated[
        bool, Option("--staggered", help="Regions peak in different periods.")
    ] = False,
    seed: o.Seed = 1,
) -> None:
    """Write a seeded random scenario."""
    from ..problems import generate_scenario
    from ..problems.readers.toml_files import scenario_toml
    from .terminal import say

    _require_suffix(file, (".toml",))
    scenario = generate_scenario(
        regions, periods=periods, spread=spread, staggered=staggered, seed=seed
    )
    _create(file, scenario_toml(scenario, f"Benchmark: {scenario.name}.").encode())
    say(f"Wrote {file}.")


@o.reads_table()
def check(
    name: Annotated[
        str,
        Argument(
            metavar="NAME", help="An optimizer, problem, operation, service or dispatch rule."
        ),
    ],
    scenario: Annotated[
        str | None, Option("--scenario", metavar="SCENARIO", help="A small town to check on.")
    ] = None,
    plugins: o.Plugins = None,
    *,
    reading: o.Reading,
) -> None:
    """Run the conformance checks on a plug-in."""
    from .. import framework, problems
    from ..framework.plugins.registry import REGISTRIES
    from ..framework.support.wording import suggest
    from ..problems.standard.names import is_standard
    from .terminal import say, show_caveats, working

    with working("Checking"):
        o.load_plugins(plugins)
        town = o.open_scenario(scenario, None, None, reading) if scenario else None
        if town:
            show_caveats(town, None)
        checkers = {
            "optimizer": lambda: framework.check_optimizer(name),
            "problem": lambda: framework.check_problem(name),
            "operation": lambda: problems.check_operation(name, town),
            "service": lambda: problems.check_service(name, town),
            "dispatch rule": lambda: problems.check_dispatch_rule(name, town),
        }
        found = {
            kind: run() for kind, run in checkers.items() if name.split("[")[0] in REGISTRIES[kind]
        }
        if is_standard(name):
            found["problem"] = framework.check_problem(problems.load_problem(name))
    if not found:
        known = [entry for registry in REGISTRIES.values() for entry in registry]
        raise framework.InputError(
            f"Nothing is registered as {name!r}. {suggest(name, known)} A plug-in file needs "
            "--plugin FILE.py."
        )
    for kind, conformance in found.items():
        say(f"The {kind} {name}:")
        say(*(f"  {item}" for item in conformance.checks))
        if all(item.skipped for item in conformance.checks):
            say("No check could run, so this says nothing about it.")
    raise Exit(1 if any(conformance.faults for conformance in found.values()) else 0)


def list_names(plugins: o.Plugins = None, as_json: o.Json = False) -> None:
    """Show the operations, optimizers, scenarios and more."""
    from ..experiments.reporting.table import Column, Table
    from ..framework import OPTIMIZERS, PROBLEMS
    from ..problems import DISPATCH_RULES, OPERATIONS, SERVICES
    from ..problems.readers.load import scenario_summaries
    from ..problems.standard.names import SUMMARIES
    from .terminal import show, show_json, working

    with working("Loading"):
        o.load_plugins(plugins)
        kinds = {
            "operations": OPERATIONS.summaries(),
            "services": SERVICES.summaries(),
            "dispatch_rules": DISPATCH_RULES.summaries(),
            "optimizers": OPTIMIZERS.summaries(),
            "problems": PROBLEMS.summaries(),
            "standard_problems": SUMMARIES,
            "scenarios": scenario_summaries(),
        }
    if as_json:
        show_json(kinds)
        return
    columns = [Column("name", "Name"), Column("summary", "Summary")]
    for kind, summaries in kinds.items():
        if rows := [{"name": name, "summary": summary} for name, summary in summaries.items()]:
            show(Table(kind, kind.replace("_", " ").capitalize(), columns, rows))


def refuse_to_overwrite(file: Path) -> None:
    from ..framework import InputError

    if file.exists() or file.is_symlink():
        raise InputError(f"{file} exists already. Choose another name, or move it.")


def _starter(kind: Kind, file: Path) -> bytes:
    import csv

    from ..experiments.reporting.table import workbook_bytes

    suffixes = {Kind.scenario: (".toml", ".csv", ".tsv", ".xlsx"), Kind.study: (".toml",)}
    suffix = _require_suffix(file, suffixes.get(kind, (".py",)))
    if suffix in (".toml", ".py", ".csv"):
        return (_TEMPLATES / f"{kind}{suffix}").read_bytes()
    rows = list(csv.reader((_TEMPLATES / "scenario.csv").read_text(encoding="utf-8").splitlines()))
    if suffix == ".tsv":
        return "".join("\t".join(row) + "\n" for row in rows).encode()
    typed = [
        [float(cell) if cell.replace(".", "", 1).isdigit() else cell for cell in row]
        for row in rows
    ]
    return workbook_bytes({"scenario": typed})


def _require_suffix(file: Path, suffixes: tuple[str, ...]) -> str:
    from ..framework import InputError

    if file.suffix.lower() not in suffixes:
        raise InputError(
            f"Cannot write {file} in that format. End its name with {' or '.join(suffixes)}."
        )
    return file.suffix.lower()


def _create(file: Path, content: bytes) -> None:
    from ..framework import InputError

    try:
        refuse_to_overwrite(file)
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("xb") as opened:
            opened.write(content)
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror}. Choose another place.") from None

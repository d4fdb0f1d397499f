"""Options that several commands share, and the scenarios and problems that they name."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from ..framework import Problem
    from ..problems import Operation, Scenario

ScenarioName = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A built-in name, a .toml file, or a table (.csv, .xlsx, .xls, .ods).",
    ),
]
ScenarioOrProblem = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A built-in name, a scenario file, or a problem's name."),
]
OperationName = Annotated[
    str | None,
    Option("--operation", "-o", metavar="NAME", help="MFV by default; see `mixbus list`."),
]
OperationNames = Annotated[
    list[str] | None,
    Option(
        "--operation",
        "--operations",
        "-o",
        metavar="NAMES",
        help=(
            "Compare these, with commas between. `paper` is its five (the default); `all` adds "
            "the shared fleets and plug-ins."
        ),
    ),
]
Algorithm = Annotated[
    str,
    Option(
        "--algorithm", "-a", metavar="NAME", help="An optimizer, such as ils or iga[population=50]."
    ),
]
Dispatch = Annotated[
    str | None,
    Option(metavar="RULE", help="Who serves a cell: paper, printed, cheapest, joint or direct."),
]
Seed = Annotated[int, Option(metavar="N", help="One seed gives one result.")]
Budget = Annotated[
    int | None, Option(metavar="N", help="Evaluations per run, not dollars; 25,000 for heuristics.")
]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="For each operation's proof.")]
RunTime = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Per run; a heuristic then needs no budget."),
]
Target = Annotated[
    str | None, Option(metavar="COST", help="End a run that reaches this cost, or `optimum`.")
]
Start = Annotated[
    list[str] | None, Option(metavar="N,N,...", help="A design to begin from. Repeatable.")
]
Recompute = Annotated[
    bool, Option("--recompute", help="Keep no stored run that another mixbus made.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
StudyFile = Annotated[
    Path, Argument(metavar="STUDY.toml", help="`mixbus init study FILE` writes one.")
]
Jobs = Annotated[
    int | None, Option(metavar="N", min=1, help="Worker processes; by default one per core.")
]
Overrides = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a parameter. Repeatable."),
]
Plugins = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="FILE.py", help="Load a plug-in file. Repeatable."),
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write a report, tables and figures here.")]
Json = Annotated[bool, Option("--json", help="Print one JSON value instead of tables.")]

Reading = dict[str, Any]
"""The keyword arguments that say how to read a table."""
_READING = {
    "columns": Annotated[
        list[str] | None,
        Option(
            "--column", metavar="ROLE=HEADING", help="Say what a table's column holds. Repeatable."
        ),
    ],
    "where": Annotated[
        list[str] | None,
        Option(
            metavar="HEADING=VALUE", help="Take only these rows; != leaves them out. Repeatable."
        ),
    ],
    "sheet": Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet, or the zip's file, to read.")
    ],
    "count_days": Annotated[
        float | None, Option(metavar="N", help="The days of service that the counts cover.")
    ],
    "periods": Annotated[
        list[str] | None,
        Option(metavar="[NAME=]RANGE,...", help="The periods' times, such as Peak=06:00-09:30."),
    ],
    "encoding": Annotated[
        str | None, Option(metavar="NAME", help="A text file's, such as cp1251, if not UTF-8.")
    ],
    "keep": Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A region or period that only looks like a sum. Repeatable."),
    ],
}


def reads_table(*without: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options for reading a table, which it gets as `reading`."""
    options = {name: kind for name, kind in _READING.items() if name not in without}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**given: Any) -> None:
            reading = {name: value for name in options if (value := given.pop(name)) is not None}
            command(**given, reading=reading)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(n, keyword, default=None, annotation=a) for n, a in options.items()
        ]
        vars(run)["__signature__"] = inspect.Signature([*own, *added])
        run.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return run

    return decorate


def load_plugins(files: list[Path] | None) -> None:
    from ..framework import load_plugin

    for file in files or ():
        load_plugin(file)


def split_assignment(text: str, option: str) -> tuple[str, str]:
    from ..framework import InputError

    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"{option} takes NAME=VALUE, such as value_of_waiting=15, not {text!r}.")
    return name, value


def read_target(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def parse_overrides(assignments: list[str] | None) -> dict[str, str]:
    return dict(split_assignment(text, "--set") for text in assignments or ())


def open_scenario(
    name: str, overrides: list[str] | None, plugins: list[Path] | None, reading: Reading
) -> "Scenario":
    from ..problems import load_scenario

    load_plugins(plugins)
    return load_scenario(name, parse_overrides(overrides), **reading)


def open_operation(
    scenario: "Scenario", operation: str | None, dispatch: str | None
) -> "Operation":
    from ..problems import OPERATIONS

    return OPERATIONS["MFV" if operation is None else operation](scenario, dispatch)


def open_problem(
    name: str,
    operation: str | None,
    dispatch: str | None,
    overrides: list[str] | None,
    plugins: list[Path] | None,
    reading: Reading,
) -> "Problem":
    """The problem of that name, or else an operation in the scenario."""
    from ..framework import PROBLEMS, InputError
    from ..problems import load_problem
    from ..problems.readers.load import built_in_scenarios
    from ..problems.standard.names import is_standard

    load_plugins(plugins)
    if not (name in PROBLEMS or is_standard(name)) or name.lower() in built_in_scenarios():
        return open_operation(open_scenario(name, overrides, None, reading), operation, dispatch)
    if operation or dispatch or overrides or reading:
        raise InputError(
            f"{name} is a problem, not a scenario. Leave out -o, --dispatch, --set and the "
            "options for tables."
        )
    return load_problem(name)


def operation_names(given: list[str] | None) -> list[str]:
    from ..problems import OPERATIONS
    from ..problems.operations.built_in import PAPER_OPERATIONS

    sets = {"paper": PAPER_OPERATIONS, "all": tuple(OPERATIONS)}
    names = [
        name.strip() for item in given or ["paper"] for name in item.split(",") if name.strip()
    ]
    return [member for name in names for member in sets.get(name.lower(), [name])]


def check_folder(out: Path | None, command: str) -> None:
    """Refuse an unusable folder before the work, not after it."""
    from ..experiments.reporting.folder import OutputFolder

    if out is not None:
        OutputFolder(out, command)

"""The list of commands, and how failures reach the user."""

import io
import logging
import os
import sys
import warnings
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from . import comparing, extending, importing, planning, solving

_JOBS = {
    "Compare optimizers": {
        "study": comparing.study,
        "tune": comparing.tune,
        "reliability": comparing.reliability,
        "solve": solving.solve,
        "generate": extending.generate,
        "prove": comparing.prove,
    },
    "Add your own": {
        "init": extending.init,
        "check": extending.check,
        "list": extending.list_names,
    },
    "Reproduce the paper": {"reproduce": comparing.reproduce, "evaluate": solving.evaluate},
    "Plan a town": {
        "import": importing.import_records,
        "plan": planning.plan,
        "simulate": planning.simulate,
        "sweep": planning.sweep,
        "front": planning.front,
    },
}


class _ByJob(TyperGroup):
    """Makes `--help` group the commands as `_JOBS` does."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for job, names in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl(
                    [(name.ljust(11), self.commands[name].get_short_help_str(80)) for name in names]
                )


app = typer.Typer(
    cls=_ByJob,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _commands in _JOBS.values():
    for _name, _command in _commands.items():
        app.command(_name)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"mixbus {version('mixbus')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Design bus services with mixed fleets, and compare the optimizers that design them."""


class _Notes(logging.Handler):
    """Prints each message once, though a command may solve the same problem many times."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        from .terminal import note

        if (message := record.getMessage()) not in self.shown:
            self.shown.add(message)
            note(("Warning: " if record.levelno >= logging.WARNING else "") + message)


_notes = _Notes()


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit 2 for bad input, 1 for work that failed, 130 for Ctrl-C."""
    log = logging.getLogger("mixbus")
    _notes.shown.clear()
    log.addHandler(_notes)
    log.setLevel(logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name may not fit the console
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            app(arguments, prog_name="mixbus")
    except Exception as error:
        _fail(error)


def _fail(error: Exception) -> NoReturn:
    from ..experiments.comparison.workers.local import WorkerLost
    from ..framework import InputError
    from ..framework.plugins.loading import blame_plugin
    from .terminal import note

    if os.environ.get("MIXBUS_TRACEBACK"):
        raise error
    if isinstance(error, InputError):
        status, message = 2, str(error)
    elif blamed := blame_plugin(error):
        status = 2
        message = f"{blamed}\nSet MIXBUS_TRACEBACK=1 to see the traceback."
    elif isinstance(error, OSError):
        place = f"Cannot write {error.filename}: " if error.filename else ""
        status = 1
        message = f"{place}{error.strerror or error}. Mend that, and run the command again."
    elif isinstance(error, WorkerLost):
        status = 1
        message = f"{error} Run the command again; a study resumes where it stopped."
    else:
        raise error
    note(f"Error: {message}")
    sys.exit(status)

"""The list of commands, and how failures reach the user."""

import io
import logging
import os
import sys
import warnings
from typing import Annotated, NoReturn

import typer

from . import comparing, extending, importing, planning, solving

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_COMMANDS = {
    "reproduce": comparing.reproduce,
    "import": importing.import_records,
    "plan": planning.plan,
    "simulate": planning.simulate,
    "sweep": planning.sweep,
    "front": planning.front,
    "solve": solving.solve,
    "evaluate": solving.evaluate,
    "reliability": comparing.reliability,
    "study": comparing.study,
    "tune": comparing.tune,
    "prove": comparing.prove,
    "generate": extending.generate,
    "init": extending.init,
    "check": extending.check,
    "list": extending.list_names,
}
for _name, _command in _COMMANDS.items():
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
    def emit(self, record: logging.LogRecord) -> None:
        from .terminal import note

        note("Warning: " * (record.levelno >= logging.WARNING) + record.getMessage())


_notes = _Notes()


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit 2 for bad input, 1 for work that failed, 130 for Ctrl-C."""
    log = logging.getLogger("mixbus")
    log.addHandler(_notes)
    log.setLevel(logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                errors="backslashreplace"
            )  # a name may not fit the console's encoding
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            app(arguments, prog_name="mixbus")
    except Exception as error:
        _fail(error)


def _fail(error: Exception) -> NoReturn:
    from ..experiments.workers.local import WorkerLost
    from ..framework import InputError
    from ..framework.plugins.loading import blame_plugin
    from .terminal import note

    if os.environ.get("MIXBUS_TRACEBACK"):
        raise error
    if isinstance(error, InputError):
        status, message = 2, str(error)
    elif blamed := blame_plugin(error):
        status, message = 2, f"{blamed}\nSet MIXBUS_TRACEBACK=1 to see the traceback."
    elif isinstance(error, OSError):
        place = f"Cannot write {error.filename}: " if error.filename else ""
        status, message = (
            1,
            f"{place}{error.strerror or error}. Mend that, and run the command again.",
        )
    elif isinstance(error, WorkerLost):
        status, message = 1, f"{error} Run the command again; a study resumes where it stopped."
    else:
        raise error
    note(f"Error: {message}")
    sys.exit(status)

"""Results on standard output; notes and progress on standard error."""

import json
import logging
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from typer import Exit

from ..experiments.reporting.escaping import printable
from ..experiments.reporting.plan_views.tables import defaults_table
from ..experiments.reporting.table import Table
from ..framework.exact.proof import GAP_LOG
from ..framework.objective import Progress
from ..problems import Operation, Scenario
from ..problems.readers.load import built_in_scenarios

if TYPE_CHECKING:
    from ..experiments.reporting.report import Report

_LOG_EVERY_SECONDS = 5
_MOST_ROWS = 500  # rich takes a millisecond a row


def say(*paragraphs: str) -> None:
    """Print paragraphs: wrapped on a terminal, and each on one line in a pipe."""
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else 10**9
    for paragraph in map(printable, paragraphs):
        print(textwrap.fill(paragraph, width, break_on_hyphens=False, break_long_words=False))


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show(*tables: Table, notes: bool = True) -> None:
    """Print tables at their full width, since a cut number is worse than a wrapped line."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid

    console = Console(width=10**6, markup=False, emoji=False, highlight=False, color_system=None)
    rule_under_heading = box.Box("    \n    \n -  \n" + "    \n" * 5, ascii=True)
    for table in tables:
        grid = Grid(box=rule_under_heading, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
        for column in table.shown:
            grid.add_column(printable(column.label), justify="right" if column.format else "left")
        for row in table.texts()[:_MOST_ROWS]:
            grid.add_row(*row)
        with console.capture() as drawn:
            console.print(grid)
        print(f"\n{printable(table.title)}", *map(str.rstrip, drawn.get().splitlines()), sep="\n")
        if len(table.rows) > _MOST_ROWS:
            say(f"These are the first {_MOST_ROWS} of {len(table.rows):,} rows; --json gives all.")
        if notes and table.note:
            say(table.note)


def show_json(value: Any) -> None:
    """JSON has no infinity, so a cost that does not exist becomes null."""
    print(json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None), indent=1))


def warn_first(*warnings: str, is_in_output: bool) -> None:
    """Warn before the results. If those go elsewhere, such as to a file, they get a copy."""
    try:
        is_apart = not os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        is_apart = True
    warn(*warnings)
    if is_in_output and is_apart:
        say(*(f"Warning: {warning}" for warning in warnings))


def warn(*warnings: str) -> None:
    sys.stdout.flush()
    for warning in dict.fromkeys(warnings):
        note(f"Warning: {warning}")


def show_assumed(scenario: Scenario, assumed: Table | None) -> None:
    """Print the defaults that were assumed for a user's own scenario."""
    if assumed and assumed.rows and scenario.source not in built_in_scenarios():
        values = (f"{name}={value} {unit}".strip() for name, value, unit, _ in assumed.texts())
        note(f"Assumed (change with --set name=value): {', '.join(values)}.")


def show_caveats(scenario: Scenario, assumed: Table | None, *warnings: str) -> None:
    """Print those, and the scenario's warnings with any others."""
    show_assumed(scenario, assumed)
    warn(*scenario.warnings, *warnings)


def show_caveats_of(operation: Operation, *warnings: str) -> None:
    """As `show_caveats`, with the defaults of one operation's services."""
    town = operation.scenario
    show_caveats(town, defaults_table(town, operation.services()), *warnings)


@contextmanager
def saving(report: Callable[[], "Report"], out: Path | None) -> Iterator[None]:
    """Write the report before anything is printed, since a closed pipe ends the command."""
    if out is None:
        yield
        return
    with working("Writing the report"):
        path = report().write(out)
    yield
    announce(path)


def stop_interrupted() -> NoReturn:
    sys.stdout.flush()
    note("Interrupted. This is the best found so far.")
    raise Exit(130)


def announce(report: Path) -> None:
    sys.stdout.flush()
    note(f"\nReport: {report}")


@contextmanager
def working(title: str) -> Iterator[Progress]:
    """A progress bar on a terminal, or a line now and then in a log.

    Whatever a plug-in prints meanwhile goes to standard error, which keeps `--json` clean.
    """
    with (
        redirect_stdout(sys.stderr),
        (_bar if sys.stderr.isatty() else _log_lines)(title) as progress,
    ):
        yield progress


@contextmanager
def _bar(title: str) -> Iterator[Progress]:
    from rich import progress as bars
    from rich.console import Console

    columns = (*bars.Progress.get_default_columns()[:3], bars.TimeElapsedColumn())
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        with _gap_shown(lambda gap: bar.update(task, description=f"{title}: {gap}")):
            yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _log_lines(title: str) -> Iterator[Progress]:
    last = time.monotonic()

    def log(text: str) -> None:
        nonlocal last
        if time.monotonic() - last > _LOG_EVERY_SECONDS:
            last = time.monotonic()
            note(f"{title}: {text}")

    with _gap_shown(log):
        yield lambda done, total: log(f"{done:,} of {total:,}")


@contextmanager
def _gap_shown(show: Callable[[str], None]) -> Iterator[None]:
    """Send the optimality gaps that proofs log to `show`, and not to the log's handlers."""

    def take(record: logging.LogRecord) -> bool:
        show(record.getMessage())
        return False

    level = GAP_LOG.level
    GAP_LOG.setLevel(logging.DEBUG)
    GAP_LOG.addFilter(take)
    try:
        yield
    finally:
        GAP_LOG.removeFilter(take)
        GAP_LOG.setLevel(level)

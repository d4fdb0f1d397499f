"""Scenarios in TOML files."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from ...framework.support.text import read_toml
from ..scenario.clock import written_ranges
from ..scenario.scenario import Scenario
from ..scenario.validation import normalised, plain_key
from .parsing.questions import Context


def read_scenario_toml(path: Path, units: Any, context: Context) -> dict[str, Any]:
    """Scenario data from a file. `units` is what the user asked for, if anything."""
    if any(value for key, value in vars(context.answers).items() if key != "encoding"):
        flags = "--column, --where, --sheet, --count-days, --periods and --keep"
        raise context.error(f"it is not a table. Leave out {flags}.")
    data = normalised(read_toml(path, context.notes, context.answers.encoding), context.label)
    periods = data.get("periods")
    for period in periods if isinstance(periods, list) else ():
        if isinstance(period, dict):
            _note_ambiguous(period.get("clock", period.get("hours", period.get("name"))), context)
    if units is not None and plain_key(units) != plain_key(data.get("units", "us")):
        context.note(f"The numbers in {context.label} are read as {units}, not converted.")
    return data


def scenario_toml(scenario: Scenario, comment: str) -> str:
    """The data that the scenario was given, under a one-line comment."""
    return f"# {comment}\n{tomli_w.dumps(scenario.to_dict())}"


def _note_ambiguous(clock: Any, context: Context) -> None:
    """A TOML file is read by the 24-hour clock, so `9:00-3:00` lasts 18 hours."""
    with suppress(ValueError):
        for written in written_ranges(str(clock)):
            if written.has_two_lengths and not written.end.is_padded:
                hours = written.usual().hours
                advice = f"If it is {hours - 12:g}, add am and pm."
                context.note(f"{clock!r} is read as {hours:g} hours. {advice}")

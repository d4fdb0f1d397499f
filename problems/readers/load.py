"""A scenario from a built-in name, a file or a DataFrame."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...framework.support.errors import InputError
from ...framework.support.wording import count, suggest
from ..scenario.overrides import SCALES, overridden
from ..scenario.scenario import Scenario
from ..scenario.validation import plain_key
from .parsing.answers import Answers, Pairs
from .parsing.containers import PACKED_SUFFIXES, PLAIN_SUFFIXES
from .parsing.previews import Keywords, Refused, read_with_previews
from .parsing.questions import Context
from .toml_files import read_scenario_toml

if TYPE_CHECKING:
    import pandas as pd

DATA = Path(__file__).parents[1] / "data"
TABLE_SUFFIXES = (*PLAIN_SUFFIXES, *PACKED_SUFFIXES)

_log = logging.getLogger("mixbus")


def built_in_scenarios() -> dict[str, Path]:
    """The paper's scenarios, the base case first, and then the benchmark suite."""
    paper = sorted(DATA.glob("*.toml"), key=lambda path: (path.stem != "base", path.stem))
    return {path.stem: path for path in [*paper, *sorted(DATA.glob("suite/*.toml"))]}


def scenario_summaries() -> dict[str, str]:
    """A line about each built-in scenario: the comment that opens its file."""
    return {
        name: path.read_text(encoding="utf-8").split("\n", 1)[0].lstrip("# ")
        for name, path in built_in_scenarios().items()
    }


def load_scenario(
    source: "str | os.PathLike[str] | pd.DataFrame",
    overrides: Mapping[str, Any] | None = None,
    *,
    columns: Pairs = None,
    where: Pairs = None,
    sheet: str | None = None,
    count_days: float | None = None,
    periods: Pairs = None,
    keep: Sequence[str] | str | None = None,
    encoding: str | None = None,
) -> Scenario:
    """Read a scenario. For a table, what was read is logged to the `mixbus` logger.

    The keyword arguments are for tables, and match the flags that a refusal shows.

    Args:
        source: A built-in name, a TOML, CSV, TSV, xlsx, xls, ods or Parquet file, or a DataFrame.
        overrides: Parameters, named as for `--set`, with their values.
        columns: For each role, its heading or headings: `{"trips": "Boardings"}`.
        where: The values that rows must have: `{"Day": "Weekday"}`, or `["Route!=Old"]`.
        sheet: The name of a workbook's sheet.
        count_days: The days of service that the counts cover. They are divided by it.
        periods: Clock ranges or lengths, by period: `{"Peak": "06:00-09:30", "Night": "4h"}`.
        keep: Names of regions or periods that are real, although they look like sums.
        encoding: That of a text file, such as `cp1251`. By default it is detected.

    Returns:
        The scenario. Its `warnings` say what was left out or assumed.

    Raises:
        InputError: If the source is unreadable or wrong, or could be read in two ways.

    Example:
        >>> from mixbus.problems import load_scenario
        >>> load_scenario("base", {"value_of_waiting": 15})
        <Scenario 'Base case': 4 regions, 4 periods>
    """
    values = {name if "." in name else plain_key(name): v for name, v in (overrides or {}).items()}
    path = _locate(source) if isinstance(source, str | os.PathLike) else None
    label = str(source) if path else "DataFrame"
    is_table = not (path and path.suffix.lower() == ".toml")
    scales = {name: values.pop(name) for name in SCALES if name in values}

    def read(keywords: Keywords) -> Scenario:
        context = Context(label, Answers(**keywords))
        try:
            if path and not is_table:
                data = read_scenario_toml(path, values.get("units"), context)
            else:
                from .spreadsheets import read_sheet

                data = read_sheet(path or source, values.get("units"), context)
        except InputError as error:
            raise Refused(error, context) from None
        data.setdefault("name", path.stem if path else label)
        return Scenario(overridden(data, values), label, context.notes)

    given = {"columns": columns, "where": where, "sheet": sheet, "count_days": count_days}
    given |= {"periods": periods, "keep": keep, "encoding": encoding}
    scenario = read_with_previews(read, given, daily_trips, path or source)
    # Scales multiply the file's numbers, so they are applied once those are validated.
    scenario = scenario.override(scales) if scales else scenario
    if is_table:
        _log.info("Read %s: %s.", label, summary(scenario))
    return scenario


def daily_trips(scenario: Scenario) -> float:
    """Over all regions and periods."""
    return float(scenario.trips.sum())


def summary(scenario: Scenario) -> str:
    """Its regions, its periods and their hours, its trips a day, and its unit of distance."""
    hours = [f"{period.hours:.3g}" for period in scenario.periods]
    lengths = " + ".join(hours) if len(hours) <= 8 else f"{scenario.hours.sum():.3g}"
    return (
        f"{count(len(scenario.regions), 'region')}, {count(len(hours), 'period')} ({lengths} h), "
        f"{daily_trips(scenario):,.1f}".removesuffix(".0")
        + f" trips a day, distances in {'miles' if scenario.units == 'us' else 'kilometres'}"
    )


def _locate(source: "str | os.PathLike[str]") -> Path:
    built_in, path = built_in_scenarios(), Path(source)
    if isinstance(source, str) and source.lower() in built_in:
        return built_in[source.lower()]
    if path.suffix.lower() in (".toml", *TABLE_SUFFIXES):
        return path
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        raise InputError(
            f"Cannot tell how to read {source}. Save it as .toml, .csv, .tsv, .xlsx, .xls or .ods."
        )
    raise InputError(
        f"{str(source)!r} is neither a file nor a built-in scenario. "
        f"{suggest(str(source), built_in)}"
    )

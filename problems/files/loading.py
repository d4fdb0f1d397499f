"""Getting a scenario from a built-in name, a file or a DataFrame."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...framework.support.errors import InputError, suggest
from ...framework.support.text import read_toml
from ..scenario.overrides import SCALES, overridden
from ..scenario.scenario import Scenario
from ..scenario.validation import normalised, plain_key

if TYPE_CHECKING:
    import pandas as pd

DATA = Path(__file__).parents[1] / "data"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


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
    source: "str | os.PathLike[str] | pd.DataFrame", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a built-in scenario, a TOML, CSV, TSV or xlsx file, or a DataFrame.

    `overrides` maps parameters, named as for `--set`, to their values.
    """
    values = {name if "." in name else plain_key(name): v for name, v in (overrides or {}).items()}
    notes: list[str] = []
    is_file = isinstance(source, str | os.PathLike)
    path, label = (_locate(source), str(source)) if is_file else (None, "DataFrame")
    if path and path.suffix.lower() == ".toml":
        data = normalised(read_toml(path, notes), label)
        if "units" in values and plain_key(values["units"]) != plain_key(data.get("units", "us")):
            notes.append(f"The numbers in {label} are read as {values['units']}, not converted.")
    else:
        from .sheets import read_table

        data = read_table(path or source, label, values.get("units"), notes)
    data.setdefault("name", path.stem if path else label)
    # Scaling waits for validation, as it computes with the file's numbers.
    scales = {name: values.pop(name) for name in SCALES if name in values}
    scenario = Scenario(overridden(data, values), label, notes)
    return scenario.override(scales) if scales else scenario


def _locate(source: "str | os.PathLike[str]") -> Path:
    built_in, path = built_in_scenarios(), Path(source)
    if isinstance(source, str) and source.lower() in built_in:
        return built_in[source.lower()]
    if path.suffix.lower() in (".toml", *TABLE_SUFFIXES):
        return path
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        raise InputError(
            f"Cannot tell how to read {source}. Save it as .toml, .csv, .tsv or .xlsx."
        )
    raise InputError(
        f"{str(source)!r} is neither a file nor a built-in scenario. "
        f"{suggest(str(source), built_in)}"
    )

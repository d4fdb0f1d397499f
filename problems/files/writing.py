"""A scenario as TOML text."""

import json
from collections.abc import Mapping
from typing import Any

from ..scenario.scenario import Scenario


def scenario_toml(scenario: Scenario, comment: str) -> str:
    """The data that the scenario was given, under a one-line comment."""
    data = scenario.to_dict()
    lines = [f"# {comment}", *_pairs({k: v for k, v in data.items() if isinstance(v, str)})]
    for key, value in data.items():
        if isinstance(value, dict):
            lines += ["", f"[{key}]", *_pairs(value)]
        elif isinstance(value, list):
            for entry in value:
                lines += ["", f"[[{key}]]", *_pairs(entry)]
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items()]


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pairs(value)) + " }"
    return json.dumps(value, ensure_ascii=False)  # TOML writes these as JSON does

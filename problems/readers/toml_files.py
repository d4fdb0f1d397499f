"""A scenario as TOML text."""

import tomli_w

from ..scenario.scenario import Scenario


def scenario_toml(scenario: Scenario, comment: str) -> str:
    """The data that the scenario was given, under a one-line comment."""
    return f"# {comment}\n{tomli_w.dumps(scenario.to_dict())}"

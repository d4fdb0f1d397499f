"""The parameters that the sensitivity analysis scales up and down."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...problems import Scenario
from ...problems.scenario.validation import plain_key
from ..reporting.plan_views.words import in_plain_words


@dataclass(frozen=True)
class ScalableParameter:
    """A price or a speed. `scaled(factor)` gives the scenario with it multiplied by that."""

    name: str
    meaning: str
    unit: str
    """That of a speed; empty for a price."""
    assumed: bool
    values: list[float]
    """Its distinct values over services, regions and periods, in ascending order."""
    scaled: Callable[[float], Scenario]

    @property
    def max_factor(self) -> float:
        """The most by which it is multiplied or divided."""
        return 2.0 if self.unit else 8.0

    def amount(self, factor: float = 1) -> str:
        """The value, or the range of them, times a factor."""
        ends = dict.fromkeys(float(f"{factor * self.values[end]:.3g}") for end in (0, -1))
        if self.unit:
            return "-".join(f"{end:,g}" for end in ends) + f" {self.unit}"
        return "$" + "-".join(f"{end:,.2f}" if end > 1 and end % 1 else f"{end:,g}" for end in ends)


def main_parameters(scenario: Scenario, services: Sequence[str]) -> Iterator[ScalableParameter]:
    """The cost of a bus-hour, each service's speed, and the values of waiting and walking."""
    assumed = {default.name for default in scenario.defaults(services)}

    def price(name: str, meaning: str, values: dict[str, float]) -> Iterator[ScalableParameter]:
        def scaled(factor: float) -> Scenario:
            return scenario.override({key: value * factor for key, value in values.items()})

        distinct = sorted(set(values.values()))
        if distinct[-1]:
            is_assumed = name in assumed and distinct == [getattr(scenario.parameters, name)]
            yield ScalableParameter(name, meaning, "", is_assumed, distinct, scaled)

    key = "operating_cost_per_hour"
    by_service = {f"{s}.{key}": scenario.setting(scenario.service(s), key) for s in services}
    by_vehicle = {f"vehicles.{v.name}.cost_per_hour": v.cost_per_hour for v in scenario.vehicles}
    name = "vehicles.*.cost_per_hour" if by_vehicle else key
    yield from price(name, "the cost of a bus-hour", by_vehicle or by_service)
    services = with_given_speeds(scenario, services)
    for service in sorted(services, reverse=True):
        name = f"{service}.speed"
        meaning = f"the speed of {in_plain_words(service)}"
        speeds = np.unique(scenario.speeds(service)).tolist()
        unit = f"{scenario.distance_unit}/h"
        scaled = partial(_with_speed, scenario, services, service)
        yield ScalableParameter(name, meaning, unit, name in assumed, speeds, scaled)
    for name, what in (("value_of_waiting", "waiting"), ("value_of_access", "walking")):
        value = getattr(scenario.parameters, name)
        yield from price(name, f"the value of an hour's {what}", {name: value})


def with_given_speeds(scenario: Scenario, services: Sequence[str]) -> list[str]:
    """Without the services whose speed is one of their choices."""
    return [name for name in services if "speed" not in scenario.choices(name)]


def _with_speed(
    scenario: Scenario, services: Sequence[str], service: str, factor: float
) -> Scenario:
    data = scenario.to_dict()
    for name in services:  # Set every service's speeds, since one may inherit another's.
        speeds = scenario.speeds(name) * (factor if name == service else 1)
        for region, by_period in zip(data["regions"], speeds.T, strict=True):
            region.setdefault("speed", {})[plain_key(name)] = by_period.tolist()
    return Scenario(data, scenario.source)

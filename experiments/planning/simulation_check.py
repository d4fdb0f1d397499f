"""Whether a recommended plan holds when riders come at random, and what to do if it does not."""

import math
from dataclasses import dataclass
from typing import Any

from ...framework.support.wording import dollars
from ...problems import Plan
from ...problems.simulator.cells import running_cells
from ..reporting.plan_views.words import buses_in_words, plan_in_words
from .candidates import compare_operations
from .coarse_sizes import with_few_sizes
from .ranking import Ranking, plan_dict
from .simulation.page import verdict
from .simulation.simulation import Simulation, days_within, simulate

SETTING = "model=stochastic"

_RIDERS = 80_000  # Simulating this many gives a standard error under 1%.
_MIN_DAYS, _MAX_DAYS = 8, 2_000


@dataclass(frozen=True)
class SimulationCheck:
    """The plan's `simulation`, or None if it has no buses or that would take too long.

    Where a plan of the paper's model fails, `instead` ranks the operations under the stochastic
    model, and `instead_simulation` is of their best plan, which `is_rough` if it is unproven.
    """

    simulation: Simulation | None
    instead: Ranking | None = None
    instead_simulation: Simulation | None = None
    is_rough: bool = False

    def headline(self, plan: Plan) -> str:
        """The advice, with what the check found."""
        name, simulation = plan_in_words(plan), self.simulation
        if not plan.fleets:
            return f"Run {name}."
        if not simulation:
            return f"Run {name}. It is too large to check here: `mixbus simulate` says if it holds."
        if simulation.holds:
            return f"Run {name}. It holds when riders come at random: {verdict(simulation)}."
        modal = "may" if simulation.holds is None else "would"
        return (
            f"On paper the cheapest is {name}, but that plan {modal} not hold when riders come at "
            f"random: {verdict(simulation)}. {self._remedy(plan)}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The check in types that JSON has."""
        found = {"holds": self.simulation and self.simulation.holds, **_summary(self.simulation)}
        if self.instead and self.instead.results:
            plan = plan_dict(self.instead.results[0]) | _summary(self.instead_simulation)
            found |= {"setting": SETTING, "instead": plan}
        return {"setting": None, "instead": None} | found

    def _remedy(self, plan: Plan) -> str:
        if not self.instead:
            return "`mixbus simulate` shows where it breaks."
        if not self.instead.results:
            return (
                f"With --set {SETTING}, which allows for that, no plan was found within the caps."
            )
        other, again = self.instead.best, self.instead_simulation
        checked = f", planned at {dollars(other.total_cost, 0)} a day"
        if other.fleets == plan.fleets:
            checked = f", with other zones or headways{checked}"
        if again:
            checked += f" and simulated at {dollars(again.simulated_cost, 0)}"
        name = plan_in_words(other) if other.services else "no service at all"
        source = "A quick search finds" if self.is_rough else "It gives"
        found = f"{source} {name}: {buses_in_words(other)}{checked}."
        if again and self.simulation and again.simulated_cost >= self.simulation.simulated_cost:
            return (
                f"--set {SETTING} allows for that. {found} That is no cheaper in the simulation, "
                "so choose it only if keeping to the planned times matters."
            )
        return f"Plan with --set {SETTING} instead. {found}"


def check_by_simulation(found: Ranking, seconds: float) -> SimulationCheck:
    """Simulate the best plan. `seconds` is about the most for each simulation and each proof."""
    best, simulation = found.best, _simulated(found.best, seconds)
    if not simulation or simulation.holds or best.scenario.parameters.model != "paper":
        return SimulationCheck(simulation)
    town = best.scenario if found.is_proven else with_few_sizes(found)
    town = town.override({"model": "stochastic"})
    instead = compare_operations(town, found.operations, best.dispatch, seconds, winner_only=True)
    if not instead.results:
        return SimulationCheck(simulation, instead)
    is_sure = found.is_proven and instead.results[0].proven_optimal and instead.is_winner_certain
    return SimulationCheck(simulation, instead, _simulated(instead.best, seconds), not is_sure)


def _simulated(plan: Plan, seconds: float) -> Simulation | None:
    if not plan.fleets:
        return None
    wanted = min(max(math.ceil(_RIDERS / max(plan.trips, 1)), _MIN_DAYS), _MAX_DAYS)
    days = days_within(running_cells(plan), max(seconds, 1), wanted)
    return simulate(plan, days=days) if days > 1 else None


def _summary(simulation: Simulation | None) -> dict[str, Any]:
    keys = ("days", "planned_cost", "simulated_cost", "standard_error", "left_behind")
    return {key: getattr(simulation, key, None) for key in keys}

"""Which fleet serves a cell: the rule interface, and the rules that need no threshold."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...framework.plugins.registry import Registry
from ...framework.support.arrays import Bools, Floats, Ints
from ..costs.costing import QUANTUM
from ..costs.offers import OfferTable
from ..costs.service_costs import service_costs
from ..costs.tables import Formula
from ..fleets.fleets import Fleets
from ..plans.caps import caps_in
from ..scenario.limits import MAX_BUSES
from ..scenario.scenario import Scenario
from ..services import Service


class Offer:
    """What one fleet would do in one service, in each of many cells. All its arrays have one shape.

    `DispatchRule.choose` gets one for each fleet and each of its services. Where the fleet's
    vehicle may not run the service, the cost is infinite and the buses are past any limit.

    Attributes:
        service: The service.
        buses: How many it would run in each cell.
        cost: What each cell's period would cost with them, without capital.
    """

    def __init__(self, offers: OfferTable, entries: Ints, is_allowed: Bools | None = None) -> None:
        self._offers, self._entries, self._is_allowed = offers, entries, is_allowed

    @property
    def service(self) -> Service:
        """The service."""
        return self._offers.table.costing.service

    @cached_property
    def buses(self) -> Ints:
        """Whole buses: by the paper's rounding rule, or those of the cheapest way."""
        return self._or_else(self._take(self._offers.buses), MAX_BUSES + 1)

    @cached_property
    def cost(self) -> Floats:
        """The cost of the cell's whole period with those buses, without capital."""
        return self._or_else(self._take(self._offers.cost), np.inf)

    @cached_property
    def operating(self) -> Floats:
        """The part of `cost` that the agency pays."""
        return self._take(self._offers.operating)

    @property
    def revenue(self) -> Floats:
        """The fares of the trips that would be made."""
        return self._take(self._offers.revenue)

    @property
    def way(self) -> Ints:
        """The number of the way that is offered."""
        return self._take(self._offers.way)

    def lookup(self, formula: Formula) -> Floats:
        """Any `formula(service, cell)`. Pass the same function each time: it is tabulated once."""
        return self._take(self._offers.table.of(formula))

    def only(self, is_allowed: Bools) -> "Offer":
        """The offer, withdrawn where it is not allowed."""
        return Offer(self._offers, self._entries, is_allowed)

    def _or_else(self, values: NDArray[Any], withdrawn: float) -> NDArray[Any]:
        return values if self._is_allowed is None else np.where(self._is_allowed, values, withdrawn)

    def _take(self, table: NDArray[Any]) -> NDArray[Any]:
        return table.take(self._entries, axis=1, mode="wrap")  # in range; skips a slow check


class DispatchRule(ABC):
    """Picks a fleet and a service for each cell, from that cell's offers alone.

    Subclass it, define `choose`, and register it in `DISPATCH_RULES`. It takes no arguments.

    Example:
        >>> import numpy as np
        >>> from mixbus.problems import DispatchRule
        >>> class FewestBuses(DispatchRule):
        ...     def choose(self, offers):
        ...         return np.argmin([offer.buses for offer in offers], axis=0)
    """

    def check(self, services: Sequence[Service]) -> None:  # noqa: B027
        """Raise `InputError` if the rule cannot choose among offers of these services."""

    def check_fleets(self, fleets: Fleets) -> None:
        """As `check`, with all that is known of the fleets."""
        self.check(
            [
                service_costs(fleets.scenario, name).table.costing.service
                for names in fleets.runs
                for name in names
            ]
        )

    @abstractmethod
    def choose(self, offers: Sequence[Offer]) -> Ints | Bools:
        """The position in `offers` of the one that serves each cell.

        Offers come in the operation's order of fleets and then of services. Of two fleets with
        the same services, the larger is first.
        """


DISPATCH_RULES: Registry[DispatchRule] = Registry("dispatch rule", DispatchRule)


@DISPATCH_RULES.register("cheapest")
class Cheapest(DispatchRule):
    """The offer with the lowest hourly cost; the later one on a tie."""

    def choose(self, offers: Sequence[Offer]) -> Ints:
        lowest = offers[0].cost
        choice = np.zeros(lowest.shape, np.int8)
        for fleet, offer in enumerate(offers[1:], start=1):
            choice = np.maximum(choice, (offer.cost <= lowest + QUANTUM) * np.int8(fleet))
            lowest = np.minimum(lowest, offer.cost)
        return choice


@DISPATCH_RULES.register("joint")
class Joint(DispatchRule):
    """No rule: fleets and buses are chosen for all cells together, with capital cost in view."""

    def choose(self, offers: Sequence[Offer]) -> Ints:
        raise TypeError("Joint dispatch leaves the choice to the block structure.")


@DISPATCH_RULES.register("direct")
class Direct(Joint):
    """No rule: the design itself holds each cell's fleet and buses. Its optimum is joint's."""


def rule_caveats(scenario: Scenario, dispatch: str) -> list[str]:
    """A warning if there is a cap, since a rule gives each cell its buses regardless of it."""
    if not caps_in(scenario) or issubclass(DISPATCH_RULES[dispatch], Joint):
        return []
    return [
        f"Under {dispatch} dispatch, no cell runs fewer buses to meet a cap, so better plans may "
        "fit. Add --dispatch joint, as `mixbus plan` does."
    ]

"""All that is worked out about one service in one scenario, shared among operations."""

from functools import cached_property
from weakref import WeakValueDictionary

from ...framework.exact.structure import Menu
from ..scenario.scenario import Scenario
from .convexity import formulas_find_minima, is_convex_by_buses, is_convex_by_headway
from .offers import CheapestOffers, OfferTable, RoundedOffers
from .preconditions import broken_precondition
from .tables import CostTable
from .way_lists import WayLists


class ServiceCosts:
    """A service's `table` of entries, each entry's `lists` of ways, and its `offers` to a rule."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self.table = table = CostTable(scenario, name)
        self.lists = WayLists(table)
        self.offers: OfferTable = (
            RoundedOffers(table)
            if table.costing.has_plain_ways
            else CheapestOffers(table, self.lists)
        )
        self.shared_menus: list[Menu] | None = None
        """Those of all vehicles without caps or a weight, once they have been made."""
        self._has_closed_forms: dict[float, bool] = {}
        self._convex_to = 0.0
        """The highest weight on riders' costs at which a plug-in was found to be convex."""
        self._broken: dict[bool, str | None] = {}

    def has_closed_forms(self, weight: float) -> bool:
        """Whether `ClosedForms` is right for this table, if riders' costs count `weight` times.

        A plug-in's claim to have one minimum is only a reason to test it.
        """
        costing = self.table.costing
        if costing.service.has_one_minimum is False or not costing.has_plain_ways:
            return False
        if costing.is_built_in:
            return costing.service.has_one_minimum or self._is_convex_built_in
        if weight not in self._has_closed_forms:
            if weight > self._convex_to and is_convex_by_buses(self.table, weight):
                self._convex_to = weight
            holds = weight <= self._convex_to and formulas_find_minima(self.table, weight)
            self._has_closed_forms[weight] = holds
        return self._has_closed_forms[weight]

    def doubt_of_offers(self) -> str | None:
        """Why a proof under a dispatch rule may be wrong; None if all that it relies on holds."""
        if self.table.costing.has_plain_ways:
            return self._broken_precondition(uses_best_headway=True)
        return self.doubt_of_ways(1.0)

    def doubt_of_ways(self, weight: float) -> str | None:
        """The same for a proof that may choose any way."""
        costing = self.table.costing
        if why := self._broken_precondition(uses_best_headway=False):
            return why
        if costing.is_built_in or self.has_closed_forms(weight) or self.lists.are_complete(weight):
            return None
        return (
            f"for {costing.name} service, more buses cost less to run, or save riders more than "
            "they cost, without end"
        )

    @cached_property
    def _is_convex_built_in(self) -> bool:
        return is_convex_by_headway(self.table)

    def _broken_precondition(self, uses_best_headway: bool) -> str | None:
        """Built-in services are trusted."""
        if uses_best_headway not in self._broken and not self.table.costing.is_built_in:
            self._broken[uses_best_headway] = broken_precondition(self.table, uses_best_headway)
        return self._broken.get(uses_best_headway)


_in_use: WeakValueDictionary[tuple[Scenario, str], ServiceCosts] = WeakValueDictionary()


def service_costs(scenario: Scenario, service: str) -> ServiceCosts:
    """The same one for as long as any operation is using it."""
    costs = _in_use.get((scenario, service))
    if costs is None:
        costs = _in_use[scenario, service] = ServiceCosts(scenario, service)
    return costs

"""All that is worked out about one service in one scenario, shared among operations."""

from weakref import WeakValueDictionary

from ...framework.exact.structure import Menu
from ..scenario.scenario import Scenario
from .offers import CheapestOffers, OfferTable, RoundedOffers
from .preconditions import closed_forms_hold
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

    def has_closed_forms(self, weight: float) -> bool:
        """Whether `ClosedForms` is right for this table, if riders' costs count `weight` times."""
        if self.table.costing.is_built_in:
            weight = 1.0  # Its formulas suit any weight.
        if weight not in self._has_closed_forms:
            self._has_closed_forms[weight] = closed_forms_hold(self.table, self.lists, weight)
        return self._has_closed_forms[weight]


_in_use: WeakValueDictionary[tuple[Scenario, str], ServiceCosts] = WeakValueDictionary()


def service_costs(scenario: Scenario, service: str) -> ServiceCosts:
    """The same one for as long as any operation is using it."""
    costs = _in_use.get((scenario, service))
    if costs is None:
        costs = _in_use[scenario, service] = ServiceCosts(scenario, service)
    return costs

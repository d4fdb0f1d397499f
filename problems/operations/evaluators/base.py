"""What an operation asks of its dispatch, whichever kind that is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from ....framework.support.arrays import Ints
from ...costs.layout import Layout
from ...costs.menus import Menus, free_menus
from ...costs.service_costs import ServiceCosts
from ...plans.builder import CellServices, PlanBuilder
from ...plans.plan import Plan
from ...plans.written import vector_of
from .totals import Totals


class Evaluator(ABC):
    """Costs an operation's designs, and says how each cell is served.

    The defaults suit a dispatch that may serve a cell in any way, and whose vectors hold only
    vehicles, zones and choices.
    """

    max_evaluations: int | None = None

    def __init__(self, layout: Layout, builder: PlanBuilder) -> None:
        self.layout, self.builder = layout, builder
        self.lower, self.upper, self.names = layout.lower, layout.upper, layout.names
        self.groups = layout.region_variables
        self._capped_parts = 2 if layout.scenario.parameters.max_subsidy is None else 3

    def parts(self, with_agency: bool) -> int:
        """How many to add up, of the cells' totals, operating costs and revenues."""
        return self._capped_parts if with_agency else 1

    @abstractmethod
    def totals(self, X: Ints, with_agency: bool) -> Totals:
        """Each row's total cost and, `with_agency`, all that a cap may limit."""

    @abstractmethod
    def cell_services(self, x: Ints) -> CellServices:
        """How the design serves each cell."""

    def plan(self, x: Ints) -> Plan:
        """The plan that a vector stands for."""
        return self.builder.build(x, self.cell_services(x))

    def encode(self, plan: Plan) -> Sequence[Any]:
        """The values of a plan's vector, which are not yet validated."""
        return vector_of(self.layout, plan.design)

    def vector(self, head: Ints, services: CellServices) -> Ints:
        """The vector of a proof's solution, whose vehicles, zones and choices are in `head`."""
        return head

    def menus(self, costs: ServiceCosts, weight: float) -> Menus:
        """The ways among which a proof chooses, if riders' costs count `weight` times."""
        return free_menus(costs, weight)

    def assignment(self, picked: Ints) -> Ints | None:
        """(periods, n, options): the fleet service that a rule imposes; None if there is no rule.

        `picked` is (n, fleets), and has each fleet's vehicle.
        """
        return None

    def doubt(self, weight: float) -> str | None:
        """Why a proof at this weight may be wrong; None if all that it relies on holds here."""
        return next(
            filter(None, (costs.doubt_of_ways(weight) for costs in self.layout.costs)), None
        )

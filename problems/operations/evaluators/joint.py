"""Joint dispatch: each design gets the service that makes it cheapest, found by a small proof."""

from functools import cached_property

import numpy as np

from ....framework.support.arrays import Ints
from ...plans.builder import CellServices
from ...scenario.limits import MAX_JOINT_EVALUATIONS
from ..structure import RegionBlocks, cell_services_of
from .base import Evaluator
from .totals import Totals


class JointEvaluator(Evaluator):
    """Chooses all cells' fleets and buses together, with capital cost and caps in view."""

    max_evaluations = MAX_JOINT_EVALUATIONS

    def totals(self, X: Ints, with_agency: bool) -> Totals:
        fleets = self.layout.fleets
        (cost, agency, revenue), owned = np.empty((3, len(X))), np.empty((len(fleets), len(X)), int)
        for row, (x, picked) in enumerate(zip(X, self.layout.picked(X).T, strict=True)):
            best = self._blocks.best_service(x)
            plan = self.builder.build(x, cell_services_of(best))
            cost[row], agency[row], revenue[row] = plan.total_cost, plan.agency_cost, plan.revenue
            use = fleets.use(fleets.effective(best.resource.T, picked), best.use.T)
            owned[:, row] = use.max(axis=1)
        return Totals(cost, agency, owned, revenue)

    def cell_services(self, x: Ints) -> CellServices:
        return cell_services_of(self._blocks.best_service(x))

    @cached_property
    def _blocks(self) -> RegionBlocks:
        return RegionBlocks(self)

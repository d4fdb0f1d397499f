"""Dispatch by a rule: many designs at once, by look-up in the cost tables."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ....framework.exact.steps.subproblem import option_costs
from ....framework.plugins.registry import is_built_in
from ....framework.support.arrays import Floats, Ints
from ....framework.support.errors import InputError
from ...costs.layout import Layout
from ...costs.menus import Menus, OfferMenus
from ...costs.service_costs import ServiceCosts
from ...dispatch.rules import DISPATCH_RULES, DispatchRule, Offer
from ...plans.builder import CellServices, PlanBuilder
from ..structure import RegionBlocks
from .base import Evaluator
from .day_table import DayTable
from .totals import Totals, chunk_rows, in_chunks

_DESIGNS_PER_DAY_CHUNK = 4_096
_WORK_PER_CALL = 1_000  # A call's overhead is about that of costing a day in this many regions.
_TRIAL_DESIGNS = 20  # on which a plug-in's rule is tested
_CELLS_PER_CALL = 12_000  # One call may cost this many cells to fill the day table.


class RuleEvaluator(Evaluator):
    """Costs designs under a dispatch rule. Arrays are (periods, regions, designs)."""

    def __init__(self, layout: Layout, builder: PlanBuilder, rule: DispatchRule) -> None:
        super().__init__(layout, builder)
        rule.check_fleets(layout.fleets)
        self._fleets, self._rule = layout.fleets, rule
        self._step = chunk_rows(layout.periods * layout.regions)
        self._day_tables: dict[bool, DayTable] = {}
        self._has_day_table = DayTable.fits(layout)
        self._work_until_whole = DayTable.entries(layout)
        self._most_to_fill = _CELLS_PER_CALL // (layout.periods * int(layout.option_counts.sum()))

    def totals(self, X: Ints, with_agency: bool) -> Totals:
        by_cells = partial(self._totals, with_agency)
        if not self._has_day_table:
            return in_chunks(by_cells, X, self._step)
        if (days := self._day_tables.get(with_agency)) is None:
            days = DayTable(self.layout, partial(self._days, with_agency), self.parts(with_agency))
            self._day_tables[with_agency] = days
        if 0 < len(X) <= _DESIGNS_PER_DAY_CHUNK and (found := days.totals(X, self._most_to_fill)):
            return found
        # Fill the whole day table once as much work has been done without it as filling it takes.
        self._work_until_whole -= len(X) * self.layout.regions + _WORK_PER_CALL
        if self._work_until_whole >= 0:
            return in_chunks(by_cells, X, self._step)
        days.fill()
        return in_chunks(
            lambda some: days.totals(some) or by_cells(some), X, _DESIGNS_PER_DAY_CHUNK
        )

    def cell_services(self, x: Ints) -> CellServices:
        picked, offers = self._offers_for(x[np.newaxis])
        served_by = self._choose(picked, offers)
        ways = np.choose(served_by, [offer.way for offer in offers])
        return CellServices(served_by[..., 0].astype(int), ways[..., 0])

    def menus(self, costs: ServiceCosts, weight: float) -> Menus:
        return OfferMenus(costs, weight)

    def assignment(self, picked: Ints) -> Ints:
        by_fleet = picked.T[:, :, np.newaxis].astype(np.int64)
        return self._choose(by_fleet, self._offers(by_fleet, self.layout.option_rows))

    def doubt(self, weight: float) -> str | None:
        for costs in self.layout.costs:
            if why := costs.doubt_of_offers():
                return why
        if is_built_in(type(self._rule)):
            return None
        shape = _TRIAL_DESIGNS, len(self.lower)
        X = np.random.default_rng(1).integers(self.lower, self.upper, shape, endpoint=True)
        blocks = RegionBlocks(self)
        by_blocks = [blocks.best_service(x).cost for x in X]
        if np.allclose(self.totals(X, False).cost, by_blocks, rtol=1e-9):
            return None
        name = DISPATCH_RULES.name_of(type(self._rule))
        return f"the dispatch rule {name} does not judge each cell on its own"

    def _offers(self, picked: Ints, rows: Ints | list[Ints]) -> list[Offer]:
        """Each fleet service's offer, at vehicles and rows that broadcast together."""
        layout = self.layout
        parts = zip(self._fleets.fleet_services, layout.columns(picked, rows), strict=True)
        return [Offer(layout.costs[each.service].offers, columns) for each, columns in parts]

    def _choose(self, picked: Ints, offers: list[Offer]) -> Ints:
        """The fleet service that runs in each cell, by the rule's choice."""
        if len(offers) == 1:
            return np.zeros(offers[0].buses.shape, np.int8)
        shown = offers.copy()
        for index in self._fleets.substitutes:
            restricted = self._fleets.fleet_services[index]
            shown[index] = offers[index].only(restricted.is_allowed[picked[restricted.fleet]])
        choice = self._rule.choose(shown)
        if not is_built_in(type(self._rule)):
            self._require_valid(choice, offers)
        return self._fleets.effective(np.asarray(choice).astype(np.int8, copy=False), picked)

    def _offers_for(self, X: Ints) -> tuple[Ints, list[Offer]]:
        layout = self.layout
        picked, values = layout.split(X)
        return picked, self._offers(picked, layout.by_fleet_service(layout.rows(values)))

    def _days(self, with_agency: bool, picked: Ints, rows: Ints) -> tuple[Floats, Ints]:
        offers = self._offers(picked, rows)
        served_by = self._choose(picked, offers)
        buses = [offer.buses * (served_by == index) for index, offer in enumerate(offers)]
        costs = [option_costs(part, served_by) for part in self._costs(offers, with_agency)]
        return np.array(costs), self._by_fleet(np.array(buses))

    def _totals(self, with_agency: bool, X: Ints) -> Totals:
        picked, offers = self._offers_for(X)
        served_by = self._choose(picked, offers)
        serves = [served_by == index for index in range(len(offers))]
        use = np.empty((len(offers), self.layout.periods, len(X)), np.int32)
        for offer, where, in_use in zip(offers, serves, use, strict=True):
            np.add.reduce(offer.buses * where, axis=1, dtype=np.int32, out=in_use)
        costs: list[Any] = [
            sum(
                np.add.reduce((cost * where).reshape(-1, len(X)))
                for cost, where in zip(part, serves, strict=True)
            )
            for part in self._costs(offers, with_agency)
        ]
        return Totals.of(costs, self._fleets.prices(picked), self._by_fleet(use))

    def _costs(self, offers: list[Offer], with_agency: bool) -> list[list[Floats]]:
        names = ("cost", "operating", "revenue")[: self.parts(with_agency)]
        return [[getattr(offer, name) for offer in offers] for name in names]

    def _by_fleet(self, buses: Ints) -> Ints:
        """The sums over each fleet's services, which lie along the first axis."""
        if len(buses) == len(self._fleets):
            return buses
        return np.array([sum(buses[start:end]) for start, end in pairwise(self._fleets.starts)])

    def _require_valid(self, choice: object, offers: list[Offer]) -> None:
        choice, shape = np.asarray(choice), offers[0].cost.shape
        if (
            choice.shape != shape
            or choice.dtype.kind not in "iub"
            or not 0 <= choice.min() <= choice.max() < len(offers)
        ):
            raise InputError(
                f"{type(self._rule).__name__}.choose must return whole numbers from 0 to "
                f"{len(offers) - 1}, in an array shaped like an offer's cost."
            )

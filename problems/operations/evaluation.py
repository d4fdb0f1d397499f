"""The fast path: many designs at once, by look-up in the cost tables."""

import math

import numpy as np

from ...framework.plugins.registry import is_built_in
from ...framework.proofs.moves import option_costs
from ...framework.proofs.structure import peak_costs
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..costs.layout import Layout
from ..dispatch.rules import DispatchRule, Offer
from .day_table import DayTable

_CELLS_PER_CHUNK = 16_384  # keeps each pass's temporaries in the processor's cache
_DESIGNS_PER_DAY_CHUNK = 4_096
_WORK_PER_CALL = 1_000  # a call's overhead, in region-days


class Evaluator:
    """Costs designs under a dispatch rule. Arrays are (periods, regions, designs)."""

    def __init__(self, layout: Layout, rule: DispatchRule) -> None:
        rule.check([table.costing.service for table in layout.tables])
        self._layout, self._rule = layout, rule
        self._periods = layout.tables[0].shape[0]
        self._step = max(_CELLS_PER_CHUNK // (self._periods * layout.regions), 16)
        self._row_before = np.array(
            [table.first_row[:, np.newaxis] - 1 for table in layout.service_tables]
        )
        self._day_table: DayTable | None = None
        self._work_until_day_table = DayTable.entries(layout) if DayTable.fits(layout) else math.inf

    def total_costs(self, X: Ints) -> Floats:
        """Service and capital cost of each row."""
        # The day table is built once the work done without it would have paid for it.
        self._work_until_day_table -= len(X) * self._layout.regions + _WORK_PER_CALL
        if self._day_table is None and self._work_until_day_table < 0:
            self._day_table = DayTable(self._layout, self._days)
        evaluate = self._day_table.total_costs if self._day_table else self._total_costs
        step = _DESIGNS_PER_DAY_CHUNK if self._day_table else self._step
        costs = np.empty(len(X))
        for start in range(0, len(X), step):
            costs[start : start + step] = evaluate(X[start : start + step])
        return costs

    def service(self, x: Ints) -> tuple[Ints, Ints]:
        """(periods, regions): the fleet that serves each cell, and its buses."""
        levels, offers = self._offers_for(x[np.newaxis])
        choice = self.choose(levels, offers)
        buses = np.choose(choice, [offer.buses for offer in offers])
        return choice[..., 0].astype(int), buses[..., 0]

    def offers(self, levels: Ints, rows: Ints) -> list[Offer]:
        """Each fleet's offer, at levels and table rows that broadcast together."""
        fleets = zip(self._layout.tables, levels, rows, strict=True)
        return [Offer(table, level * table.rows + row) for table, level, row in fleets]

    def choose(self, levels: Ints, offers: list[Offer]) -> Ints:
        """The rule's choice. Fleets of one service and one size count as the last of them."""
        if len(offers) == 1:
            return np.zeros(offers[0].buses.shape, np.int8)
        choice = self._rule.choose(offers)
        if not is_built_in(type(self._rule)):
            self._require_valid(choice, offers)
        return self._layout.merge_equal(np.asarray(choice).astype(np.int8, copy=False), levels)

    def _offers_for(self, X: Ints) -> tuple[Ints, list[Offer]]:
        levels, zones = self._layout.split(X)
        return levels, self.offers(levels, (zones + self._row_before)[self._layout.service_of])

    def _days(self, levels: Ints, rows: Ints) -> tuple[Floats, Ints]:
        offers = self.offers(levels, rows)
        choice = self.choose(levels, offers)
        buses = [offer.buses * (choice == fleet) for fleet, offer in enumerate(offers)]
        return option_costs([offer.cost for offer in offers], choice), np.array(buses)

    def _total_costs(self, X: Ints) -> Floats:
        levels, offers = self._offers_for(X)
        choice = self.choose(levels, offers)
        service_cost, use = 0, np.empty((len(offers), self._periods, len(X)), np.int32)
        for fleet, offer in enumerate(offers):
            serves = choice == fleet
            service_cost += np.add.reduce((offer.cost * serves).reshape(-1, len(X)))
            np.add.reduce(offer.buses * serves, axis=1, dtype=np.int32, out=use[fleet])
        return service_cost + np.add.reduce(peak_costs(self._layout.prices(levels), use))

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

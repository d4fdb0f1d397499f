"""The fast path: many designs at once, by look-up in the cost tables."""

import numpy as np

from ..framework.arrays import Floats, Ints
from ..framework.errors import InputError
from ..framework.registry import is_built_in
from .dispatch import DispatchRule, Offer
from .layout import Layout

_CELLS_PER_CHUNK = 16_384  # keeps each pass's temporaries in the processor's cache


class Evaluator:
    """Costs designs under a dispatch rule. Arrays are (periods, regions, designs)."""

    def __init__(self, layout: Layout, rule: DispatchRule) -> None:
        rule.check([table.costing.service for table in layout.tables])
        self._layout, self._rule = layout, rule
        self._periods = layout.tables[0].shape[0]
        self._step = max(_CELLS_PER_CHUNK // (self._periods * layout.regions), 16)
        self._row_before = [table.first_row[:, np.newaxis] - 1 for table in layout.service_tables]

    def total_costs(self, X: Ints) -> Floats:
        """Service and capital cost of each row."""
        costs = np.empty(len(X))
        for start in range(0, len(X), self._step):
            costs[start : start + self._step] = self._total_costs(X[start : start + self._step])
        return costs

    def service(self, x: Ints) -> tuple[Ints, Ints]:
        """(periods, regions): the fleet that serves each cell, and its buses."""
        levels, offers = self._offers(x[np.newaxis])
        choice = self.choose(levels, offers)
        buses = np.choose(choice, [offer.buses for offer in offers])
        return choice[..., 0].astype(int), buses[..., 0]

    def choose(self, levels: Ints, offers: list[Offer]) -> Ints:
        """The rule's choice. Fleets of one service and one size count as the last of them."""
        if len(offers) == 1:
            return np.zeros(offers[0].buses.shape, np.int8)
        choice = self._rule.choose(offers)
        if not is_built_in(type(self._rule)):
            self._require_valid(choice, offers)
        choice = np.asarray(choice).astype(np.int8, copy=False)
        for first, second in self._layout.siblings:
            merged = (choice == first) & (levels[first] == levels[second])
            choice = choice + merged * np.int8(second - first)
        return choice

    def _offers(self, X: Ints) -> tuple[Ints, list[Offer]]:
        layout = self._layout
        levels, zones = layout.split(X)
        return levels, [
            Offer(table, zones[service] + self._row_before[service] + level * table.rows)
            for table, service, level in zip(layout.tables, layout.service_of, levels, strict=True)
        ]

    def _total_costs(self, X: Ints) -> Floats:
        levels, offers = self._offers(X)
        choice = self.choose(levels, offers)
        service_cost = capital_cost = 0
        for fleet, (table, offer) in enumerate(zip(self._layout.tables, offers, strict=True)):
            serves = choice == fleet
            service_cost += np.add.reduce((offer.cost * serves).reshape(-1, len(X)))
            owned = np.maximum.reduce(np.add.reduce(offer.buses * serves, axis=1, dtype=np.int32))
            capital_cost += table.costing.prices[levels[fleet]] * owned
        return np.add(service_cost, capital_cost)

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

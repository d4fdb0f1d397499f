"""The fast path: many designs at once, by look-up in the cost tables."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...framework.exact.steps.subproblem import option_costs
from ...framework.plugins.registry import is_built_in
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..costs.layout import Layout
from ..dispatch.rules import DispatchRule, Offer
from .day_table import DayTable
from .totals import Totals, chunk_rows, in_chunks

_DESIGNS_PER_DAY_CHUNK = 4_096
_WORK_PER_CALL = 1_000  # A call's overhead is about that of costing a day in this many regions.
_CELLS_PER_CALL = 12_000  # One call may cost this many cells to fill the day table.


class Evaluator:
    """Costs designs under a dispatch rule. Arrays are (periods, regions, designs)."""

    def __init__(self, layout: Layout, rule: DispatchRule) -> None:
        rule.check_fleets(layout.fleets)
        self._layout, self._fleets, self._rule = layout, layout.fleets, rule
        self._step = chunk_rows(layout.periods * layout.regions)
        self._day_tables: dict[bool, DayTable] = {}
        self._has_day_table = DayTable.fits(layout)
        self._work_until_whole = DayTable.entries(layout)
        self._most_to_fill = _CELLS_PER_CALL // (layout.periods * int(layout.option_counts.sum()))

    def totals(self, X: Ints, with_agency: bool) -> Totals:
        """Each row's costs and buses."""
        by_cells = partial(self._totals, with_agency)
        if not self._has_day_table:
            return in_chunks(by_cells, X, self._step)
        if (days := self._day_tables.get(with_agency)) is None:
            days = DayTable(self._layout, partial(self._days, with_agency), 1 + with_agency)
            self._day_tables[with_agency] = days
        if 0 < len(X) <= _DESIGNS_PER_DAY_CHUNK and (found := days.totals(X, self._most_to_fill)):
            return found
        # Fill the whole day table once as much work has been done without it as filling it takes.
        self._work_until_whole -= len(X) * self._layout.regions + _WORK_PER_CALL
        if self._work_until_whole >= 0:
            return in_chunks(by_cells, X, self._step)
        days.fill()
        return in_chunks(
            lambda some: days.totals(some) or by_cells(some), X, _DESIGNS_PER_DAY_CHUNK
        )

    def service(self, x: Ints) -> tuple[Ints, Ints]:
        """(periods, regions): the mode that serves each cell, and its buses."""
        levels, offers = self._offers_for(x[np.newaxis])
        choice = self.choose(levels, offers)
        buses = np.choose(choice, [offer.buses for offer in offers])
        return choice[..., 0].astype(int), buses[..., 0]

    def offers(self, levels: Ints, rows: Ints | list[Ints]) -> list[Offer]:
        """Each mode's offer, at fleets' levels and modes' rows that broadcast together."""
        layout = self._layout
        modes = zip(self._fleets.modes, layout.columns(levels, rows), strict=True)
        return [Offer(layout.tables[mode.service], columns) for mode, columns in modes]

    def choose(self, levels: Ints, offers: list[Offer]) -> Ints:
        """The mode that runs in each cell, by the rule's choice."""
        if len(offers) == 1:
            return np.zeros(offers[0].buses.shape, np.int8)
        shown = offers.copy()
        for index in self._fleets.substitutes:
            mode = self._fleets.modes[index]
            shown[index] = offers[index].only(mode.is_allowed[levels[mode.fleet]])
        choice = self._rule.choose(shown)
        if not is_built_in(type(self._rule)):
            self._require_valid(choice, offers)
        return self._fleets.effective(np.asarray(choice).astype(np.int8, copy=False), levels)

    def _offers_for(self, X: Ints) -> tuple[Ints, list[Offer]]:
        layout = self._layout
        levels, values = layout.split(X)
        return levels, self.offers(levels, layout.by_mode(layout.rows(values)))

    def _days(self, with_agency: bool, levels: Ints, rows: Ints) -> tuple[Floats, Ints]:
        offers = self.offers(levels, rows)
        choice = self.choose(levels, offers)
        buses = [offer.buses * (choice == mode) for mode, offer in enumerate(offers)]
        costs = [option_costs(part, choice) for part in _parts(offers, with_agency)]
        return np.array(costs), self._by_fleet(np.array(buses))

    def _totals(self, with_agency: bool, X: Ints) -> Totals:
        levels, offers = self._offers_for(X)
        choice = self.choose(levels, offers)
        serves = [choice == mode for mode in range(len(offers))]
        use = np.empty((len(offers), self._layout.periods, len(X)), np.int32)
        for offer, where, its in zip(offers, serves, use, strict=True):
            np.add.reduce(offer.buses * where, axis=1, dtype=np.int32, out=its)
        costs: list[Any] = [
            sum(
                np.add.reduce((a * b).reshape(-1, len(X)))
                for a, b in zip(part, serves, strict=True)
            )
            for part in _parts(offers, with_agency)
        ]
        return Totals.of(costs, self._fleets.prices(levels), self._by_fleet(use))

    def _by_fleet(self, by_mode: Ints) -> Ints:
        """The sums over each fleet's modes, which lie along the first axis."""
        if len(by_mode) == len(self._fleets):
            return by_mode
        return np.array([sum(by_mode[a:b]) for a, b in pairwise(self._fleets.first_mode)])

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


def _parts(offers: list[Offer], with_agency: bool) -> list[list[Floats]]:
    costs = [offer.cost for offer in offers]
    return [costs, [offer.operating for offer in offers]] if with_agency else [costs]

"""Direct dispatch: after sizes and zones, the vector holds each cell's fleet, then its way."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ....framework.support.arrays import Ints
from ....framework.support.errors import InputError
from ...costs.direct_tables import direct_table
from ...costs.layout import Layout
from ...costs.menus import free_menus
from ...plans.builder import CellServices, PlanBuilder
from ...plans.encoding import encode_plan
from ...plans.plan import Plan
from ...scenario.limits import MAX_WEIGHT
from .base import Evaluator
from .totals import Totals, chunk_rows, in_chunks


class DirectEvaluator(Evaluator):
    """Reads each cell's service from the vector itself.

    Any vector is a valid plan, since a way that is not allowed gives way to the next that is. Cells
    come by region, then period. With only one fleet service, there are no variables for it.
    """

    def __init__(self, layout: Layout, builder: PlanBuilder) -> None:
        super().__init__(layout, builder)
        self._head = len(layout.lower)
        scenario, rivals = layout.scenario, len(layout.fleets.fleet_services)
        self._served = scenario.demand > 0
        self._most = np.maximum(self._last_ways(), 1) * self._served
        self._table = direct_table(layout.costs, self._most)
        served = self._served.T.ravel()
        cells = list(product(scenario.regions, scenario.periods))
        costings = [table.costing for table in layout.tables]
        must_run = served & (not any(costing.may_run_nothing for costing in costings))
        kind = "way" if any(len(costing.timetable) for costing in costings) else "buses"
        blocks = {kind: (must_run, self._most.T.ravel())}
        self._has_rivals = rivals > 1
        if self._has_rivals:
            kind = "fleet" if rivals == len(layout.fleets) else "mode"
            blocks = {kind: (0 * served, (rivals - 1) * served)} | blocks
        self.lower = np.hstack([layout.lower, *(low for low, _ in blocks.values())])
        self.upper = np.hstack([layout.upper, *(high for _, high in blocks.values())])
        self.names = layout.names + [
            f"{kind}[{region.name}, {period.name}]" for kind in blocks for region, period in cells
        ]
        own = np.arange(self._head, len(self.names)).reshape(len(blocks), layout.regions, -1)
        self.groups = [
            zones + own[:, region].ravel().tolist()
            for region, zones in enumerate(layout.region_variables)
        ]

    def totals(self, X: Ints, with_agency: bool) -> Totals:
        step = chunk_rows(self._served.size)
        return in_chunks(lambda chunk: self._totals(chunk, with_agency), X, step)

    def cell_services(self, x: Ints) -> CellServices:
        _, served_by, keys, asked = self._read(x[np.newaxis])
        return CellServices(served_by[..., 0], self._table.numbers(keys, asked)[..., 0])

    def vector(self, head: Ints, services: CellServices) -> Ints:
        chosen = [services.served_by * self._served] if self._has_rivals else []
        blocks = *chosen, np.minimum(services.way, self._most)
        return np.hstack([head, *(block.T.ravel() for block in blocks)])

    def encode(self, plan: Plan) -> Sequence[Any]:
        """It takes a plan made under any rule, by any operation that these fleets can run."""
        if self.builder.made(plan):
            return super().encode(plan)
        head, services = encode_plan(self.layout, plan)
        x = self.vector(head, services)
        is_within_bounds = ((x >= self.lower) & (x <= self.upper)).all()
        if is_within_bounds and (self.cell_services(x).way != services.way).any():
            raise InputError("The plan is of another scenario: its buses do not suit this demand.")
        return x.tolist()

    def _last_ways(self) -> Ints:
        """(periods, regions): the last way that is ever optimal, where an earlier is allowed."""
        most = np.zeros(self._served.shape, int)
        for costs in self.layout.costs:
            menus, table = free_menus(costs, MAX_WEIGHT), costs.table
            for vehicle in range(table.shape[1]):
                first, last = menus.useful_range(vehicle)
                by_variant = (last * (last > first)).reshape(len(last), -1, table.variant_rows)
                by_region = np.maximum.reduceat(by_variant.max(axis=1), table.first_row, axis=1)
                most = np.maximum(most, by_region)
        return most

    def _read(self, X: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The vehicles (fleets, n); then each cell's fleet service, key and asked-for way.

        Those three are (periods, regions, n).
        """
        layout, table = self.layout, self._table
        periods, regions = self._served.shape
        picked, values = layout.split(X)
        cells = X[:, self._head :].astype(np.int32).T.reshape(-1, regions, periods, len(X))
        cells = np.ascontiguousarray(cells.swapaxes(1, 2))
        chosen = cells[0].astype(np.int8) * np.int8(self._has_rivals)
        served_by = layout.fleets.effective(chosen, picked)
        keys = table.columns * np.arange(periods, dtype=np.int32)[:, np.newaxis, np.newaxis]
        rows = layout.rows(values) + table.first_column[:, np.newaxis, np.newaxis]
        for index, column in enumerate(layout.columns(picked, layout.by_fleet_service(rows))):
            keys = keys + column.astype(np.int32) * (served_by == index)
        return picked, served_by, keys, cells[-1]

    def _totals(self, X: Ints, with_agency: bool) -> Totals:
        fleets = self.layout.fleets
        picked, served_by, keys, asked = self._read(X)
        buses, by_cell = self._table.costs(keys, asked, self.parts(with_agency))
        costs = [part.sum(axis=(0, 1)) for part in by_cell]
        return Totals.of(costs, fleets.prices(picked), fleets.use(served_by, buses))

"""Direct dispatch: after sizes and zones, the vector holds each cell's fleet, then its buses."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ....framework.support.arrays import Ints
from ....framework.support.errors import InputError
from ...costs.bus_tables import BusTable
from ...costs.joint_choices import JointChoices
from ...costs.layout import Layout
from ...plans.builder import CellServices, PlanBuilder
from ...plans.encoding import encode_plan
from ...plans.plan import Plan
from ...scenario.limits import MAX_WEIGHT
from .base import Evaluator
from .totals import Totals, chunk_rows, in_chunks


class DirectEvaluator(Evaluator):
    """Reads each cell's service from the vector itself.

    Any vector is a valid plan, since a cell always gets enough buses to carry its load. Cells come
    by region, then period. With only one fleet service, there are no variables for it.
    """

    def __init__(self, layout: Layout, builder: PlanBuilder) -> None:
        super().__init__(layout, builder)
        self._head = len(layout.lower)
        scenario, rivals = layout.scenario, len(layout.fleets.fleet_services)
        self._served = scenario.demand > 0
        self._most = np.maximum(self._most_buses(), 1) * self._served
        self._table = BusTable(layout.tables, self._most)
        served = self._served.T.ravel()
        cells = list(product(scenario.regions, scenario.periods))
        blocks = {"buses": (served, self._most.T.ravel())}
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
        _, served_by, _, buses = self._read(x[np.newaxis])
        return CellServices(served_by[..., 0], buses[..., 0])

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

    def _most_buses(self) -> Ints:
        """(periods, regions): the most buses that are ever optimal, where fewer would suffice."""
        most = np.zeros(self._served.shape, int)
        for table in self.layout.tables:
            for vehicle in range(table.shape[1]):
                needed, wanted = JointChoices(table, [vehicle], MAX_WEIGHT).widest_range()
                extra = np.maximum.reduceat(wanted * (wanted > needed), table.first_row, axis=2)[0]
                most = np.maximum(most, extra.astype(int))
        return most

    def _read(self, X: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The vehicles (fleets, n); then each cell's fleet service, key and buses.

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
        return picked, served_by, keys, np.maximum(table.fewest.take(keys), cells[-1])

    def _totals(self, X: Ints, with_agency: bool) -> Totals:
        fleets = self.layout.fleets
        picked, served_by, keys, buses = self._read(X)
        costs = [part.sum(axis=(0, 1)) for part in self._table.costs(keys, buses, with_agency)]
        use = fleets.use(served_by, buses)
        return Totals.of(costs[: 1 + with_agency], fleets.prices(picked), use)

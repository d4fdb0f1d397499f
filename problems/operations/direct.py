"""Direct dispatch: after sizes and zones, the vector holds each cell's mode, then its buses."""

from itertools import product

import numpy as np

from ...framework.support.arrays import Ints
from ...framework.support.errors import InputError
from ..costs.bus_tables import BusTable
from ..costs.joint_choices import JointChoices
from ..costs.layout import Layout
from ..plans.encoding import encode_plan
from ..plans.plan import Plan
from .totals import Totals, chunk_rows, in_chunks

MOST_WEIGHT = 8.0
"""The variables' bounds admit the best plan for any weight on riders' cost up to this."""


class DirectEncoding:
    """Any vector is a valid plan, since a cell always gets enough buses to carry its load.

    Cells come by region, then period. With only one mode, there are no variables for it.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, self._head = layout, len(layout.lower)
        scenario, modes = layout.scenario, len(layout.fleets.modes)
        self._served = scenario.demand > 0
        self._most = np.maximum(self._most_buses(), 1) * self._served
        self._table = BusTable(layout.tables, self._most)
        served = self._served.T.ravel()
        cells = list(product(scenario.regions, scenario.periods))
        blocks = {"buses": (served, self._most.T.ravel())}
        self._has_modes = modes > 1
        if self._has_modes:
            kind = "fleet" if modes == len(layout.fleets) else "mode"
            blocks = {kind: (0 * served, (modes - 1) * served)} | blocks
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
        """Each row's costs and buses."""
        step = chunk_rows(self._served.size)
        return in_chunks(lambda chunk: self._totals(chunk, with_agency), X, step)

    def service(self, x: Ints) -> tuple[Ints, Ints]:
        """(periods, regions): the mode that serves each cell, and its buses."""
        _, mode, _, buses = self._read(x[np.newaxis])
        return mode[..., 0], buses[..., 0]

    def join(self, head: Ints, mode: Ints, buses: Ints) -> Ints:
        """The vector of sizes and zones, with each cell's mode and buses (periods, regions)."""
        chosen = [mode * self._served] if self._has_modes else []
        return np.hstack([head, *(p.T.ravel() for p in (*chosen, np.minimum(buses, self._most)))])

    def encode(self, plan: Plan) -> Ints:
        """The vector of a plan made under any rule, by any operation that these fleets can run."""
        head, mode, buses = encode_plan(self._layout, plan)
        x = self.join(head, mode, buses)
        if ((x >= self.lower) & (x <= self.upper)).all() and (self.service(x)[1] != buses).any():
            raise InputError("The plan is of another scenario: its buses do not suit this demand.")
        return x

    def _most_buses(self) -> Ints:
        """(periods, regions): the most buses that are ever optimal, where fewer would suffice."""
        most = np.zeros(self._served.shape, int)
        for table in self._layout.tables:
            for level in range(table.shape[1]):
                needed, wanted = JointChoices(table, [level], MOST_WEIGHT).widest_range()
                extra = np.maximum.reduceat(wanted * (wanted > needed), table.first_row, axis=2)[0]
                most = np.maximum(most, extra.astype(int))
        return most

    def _read(self, X: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Levels (fleets, n); then each cell's mode, key and buses, as (periods, regions, n)."""
        layout = self._layout
        table = self._table
        periods, regions = self._served.shape
        levels, values = layout.split(X)
        cells = X[:, self._head :].astype(np.int32).T.reshape(-1, regions, periods, len(X))
        cells = np.ascontiguousarray(cells.swapaxes(1, 2))
        mode = layout.fleets.effective(cells[0].astype(np.int8) * np.int8(self._has_modes), levels)
        keys = table.columns * np.arange(periods, dtype=np.int32)[:, np.newaxis, np.newaxis]
        rows = layout.rows(values) + table.first_column[:, np.newaxis, np.newaxis]
        for index, column in enumerate(layout.columns(levels, layout.by_mode(rows))):
            keys = keys + column.astype(np.int32) * (mode == index)
        return levels, mode, keys, np.maximum(table.fewest.take(keys), cells[-1])

    def _totals(self, X: Ints, with_agency: bool) -> Totals:
        fleets = self._layout.fleets
        levels, mode, keys, buses = self._read(X)
        costs = [part.sum(axis=(0, 1)) for part in self._table.costs(keys, buses, with_agency)]
        return Totals.of(costs[: 1 + with_agency], fleets.prices(levels), fleets.use(mode, buses))

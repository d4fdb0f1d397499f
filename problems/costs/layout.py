"""How a design vector is laid out: bus sizes, then each service's zone counts by region."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from ...framework.support.arrays import Floats, Ints, expand
from ...framework.support.errors import InputError
from .tables import CostTable


class Layout:
    """Translates between vectors, designs in seats, and entries of the cost tables.

    A *level* is a position in a fleet's list of sizes. A vector holds levels for listed sizes,
    and seats for a range.
    """

    def __init__(self, fleet_tables: Sequence[CostTable]) -> None:
        self.tables = tuple(fleet_tables)
        self.fleets = len(self.tables)
        self.service_tables = tuple(dict.fromkeys(self.tables))
        self.service_of = [self.service_tables.index(table) for table in self.tables]
        self.siblings = [
            (first, second)
            for first, second in combinations(range(self.fleets), 2)
            if self.tables[first] is self.tables[second]
        ]
        """Pairs of fleets that run one service."""
        costings = [table.costing for table in self.tables]
        self._lowest = np.array([0 if c.sizes_are_listed else c.sizes[0] for c in costings])
        self._max_zones = np.array([table.costing.max_zones for table in self.service_tables])
        zones = self._max_zones.ravel()
        highest = self._lowest + [len(costing.sizes) - 1 for costing in costings]
        self.lower = np.concatenate((self._lowest, np.ones_like(zones)))
        self.upper = np.concatenate((highest, zones))
        regions = costings[0].scenario.regions
        self.regions = len(regions)
        self.names = [self._size_name(fleet) for fleet in range(self.fleets)] + [
            f"{table.costing.name}_zones[{region.name}]"
            for table in self.service_tables
            for region in regions
        ]

    @property
    def region_variables(self) -> list[list[int]]:
        """For each region, the positions of its zone counts."""
        return np.arange(self.fleets, len(self.names)).reshape(-1, self.regions).T.tolist()

    @cached_property
    def option_counts(self) -> Ints:
        """A region's *option* is a zone count for each service. Options are numbered by region."""
        return self._max_zones.prod(axis=0)

    @cached_property
    def first_option(self) -> Ints:
        return np.cumsum(self.option_counts) - self.option_counts

    @cached_property
    def option_strides(self) -> Ints:
        """(services, regions): what one more zone adds to an option's number."""
        return self.option_counts // self._max_zones.cumprod(axis=0)

    @cached_property
    def options(self) -> tuple[Ints, Ints]:
        """Each option's region, and its zone counts (services, options)."""
        region, within = expand(np.zeros(self.regions, int), self.option_counts)
        return region, within // self.option_strides[:, region] % self._max_zones[:, region] + 1

    @cached_property
    def option_rows(self) -> Ints:
        """(fleets, options): each option's row in each fleet's table."""
        region, zones = self.options
        first_rows = np.array([table.first_row for table in self.service_tables])
        return (first_rows[:, region] + zones - 1)[self.service_of]

    def split(self, X: Ints) -> tuple[Ints, Ints]:
        """Levels (fleets, n), the larger first within a service; zones (services, regions, n)."""
        columns = np.ascontiguousarray(X.T)
        levels = self.larger_first(columns[: self.fleets] - self._lowest[:, np.newaxis])
        return levels, columns[self.fleets :].reshape(-1, self.regions, len(X))

    def larger_first(self, levels: Ints) -> Ints:
        """Sort the levels of each service's fleets, in place."""
        for first, second in self.siblings:
            pair = levels[first], levels[second]
            levels[first], levels[second] = np.maximum(*pair), np.minimum(*pair)
        return levels

    def prices(self, levels: Ints) -> Floats:
        """(fleets, ...): the capital cost of one bus at each of the levels (fleets, ...)."""
        return np.array([t.costing.prices[at] for t, at in zip(self.tables, levels, strict=True)])

    def merge_equal(self, fleet: Ints, levels: Ints) -> Ints:
        """Replace each chosen fleet by the last one with the same service and size."""
        for first, second in self.siblings:
            merged = (fleet == first) & (levels[first] == levels[second])
            fleet = fleet + merged * np.int8(second - first)
        return fleet

    def join(self, levels: Sequence[int], zones: Ints) -> Ints:
        """The vector with these levels and zones (services, regions)."""
        return np.concatenate((self._lowest + np.array(levels, dtype=np.int64), zones.ravel()))

    def to_seats(self, x: Ints) -> tuple[int, ...]:
        """The vector with its sizes in seats."""
        levels = x[: self.fleets] - self._lowest
        seats = [t.costing.sizes[level] for t, level in zip(self.tables, levels, strict=True)]
        return tuple(map(int, (*seats, *x[self.fleets :])))

    def from_seats(self, design: ArrayLike) -> Ints:
        """The vector of a design whose sizes are in seats. Other faults are left to `validate`."""
        x = np.array(design)
        if x.ndim != 1 or len(x) < len(self.names):
            return x
        for fleet, table in enumerate(self.tables):
            sizes = table.costing.sizes.tolist()
            if table.costing.sizes_are_listed:
                if x[fleet] not in sizes:
                    raise InputError(
                        f"Design value {fleet + 1} ({self.names[fleet]}) is {x[fleet]}, but must "
                        f"be one of the scenario's bus_sizes: {', '.join(map(str, sizes))}."
                    )
                x[fleet] = sizes.index(x[fleet])
        return x

    def _size_name(self, fleet: int) -> str:
        table = self.tables[fleet]
        number = f"_{self.tables[: fleet + 1].count(table)}" if self.tables.count(table) > 1 else ""
        return f"{table.costing.name}_seats{number}"

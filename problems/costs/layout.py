"""How a design vector is laid out: each fleet's vehicle, then each service's zones by region."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...framework.support.arrays import Ints, expand
from ..fleets.fleets import Fleets
from .tables import cost_table


class Layout:
    """Translates between vectors and entries of the cost tables, of which each service has one.

    A vector holds a fleet's level, or its seats if it may have any number in a range.
    """

    def __init__(self, fleets: Fleets) -> None:
        self.fleets, self.scenario = fleets, fleets.scenario
        self.periods, self.regions = self.scenario.demand.shape
        self.tables = [cost_table(self.scenario, name) for name in fleets.services]
        self.mode_services = [mode.service for mode in fleets.modes]
        self.is_range = [self._is_range(services) for services in fleets.runs]
        self._lowest = np.where(self.is_range, self.scenario.parameters.min_seats, 0)
        self._max_zones = np.array([table.costing.max_zones for table in self.tables])
        self._row_before = np.array([table.first_row[:, np.newaxis] - 1 for table in self.tables])
        zones = self._max_zones.ravel()
        self.lower = np.concatenate((self._lowest, np.ones_like(zones)))
        self.upper = np.concatenate((self._lowest + fleets.level_counts - 1, zones))
        self.names = [self._fleet_name(fleet) for fleet in range(len(fleets))] + [
            f"{service}_zones[{region.name}]"
            for service in fleets.services
            for region in self.scenario.regions
        ]

    @property
    def region_variables(self) -> list[list[int]]:
        """For each region, the positions of its variables."""
        return np.arange(len(self.fleets), len(self.names)).reshape(-1, self.regions).T.tolist()

    @cached_property
    def option_counts(self) -> Ints:
        """A region's *option* is a value for each of its variables. They are numbered by region."""
        return self._max_zones.prod(axis=0)

    @cached_property
    def first_option(self) -> Ints:
        return np.cumsum(self.option_counts) - self.option_counts

    @cached_property
    def option_strides(self) -> Ints:
        """(variables, regions): what a step in each variable adds to an option's number."""
        return self.option_counts // self._max_zones.cumprod(axis=0)

    @cached_property
    def options(self) -> tuple[Ints, Ints]:
        """Each option's region, and its values (variables, options)."""
        region, within = expand(np.zeros(self.regions, int), self.option_counts)
        return region, within // self.option_strides[:, region] % self._max_zones[:, region] + 1

    @cached_property
    def option_rows(self) -> Ints:
        """(modes, options): each option's row in the table of each mode's service."""
        region, values = self.options
        return (self._row_before[:, region, 0] + values)[self.mode_services]

    def options_of(self, values: Ints) -> Ints:
        """Each region's option, from its values (variables, regions)."""
        return self.first_option + ((values - 1) * self.option_strides).sum(axis=0)

    def rows(self, values: Ints) -> Ints:
        """(services, regions, n): the rows in each table, from values (variables, regions, n)."""
        return self._row_before + values

    def columns(self, levels: Ints, rows: Sequence[Ints] | Ints) -> list[Ints]:
        """For each mode, the columns of its service's table, from that mode's `rows`."""
        return [
            mode.service_level[levels[mode.fleet]] * self.tables[mode.service].rows + its
            for mode, its in zip(self.fleets.modes, rows, strict=True)
        ]

    def levels(self, X: Ints) -> Ints:
        """(fleets, n), the larger first among interchangeable fleets."""
        own = np.ascontiguousarray(X[:, : len(self.fleets)].T)
        return self.fleets.larger_first(own - self._lowest[:, np.newaxis])

    def split(self, X: Ints) -> tuple[Ints, Ints]:
        """The `levels`, and the regions' values (variables, regions, n)."""
        values = np.ascontiguousarray(X[:, len(self.fleets) : len(self.names)].T)
        return self.levels(X), values.reshape(-1, self.regions, len(X))

    def join(self, levels: Sequence[int], values: Ints) -> Ints:
        """The vector with these levels and values (variables, regions)."""
        return np.concatenate((self._lowest + np.array(levels, dtype=np.int64), values.ravel()))

    def _is_range(self, services: Sequence[str]) -> bool:
        scenario = self.scenario
        sizes = (scenario.setting(scenario.service(name), "bus_sizes") for name in services)
        return not scenario.vehicles and not any(sizes)

    def _fleet_name(self, fleet: int) -> str:
        runs = self.fleets.runs
        number = f"_{runs[: fleet + 1].count(runs[fleet])}" if runs.count(runs[fleet]) > 1 else ""
        return f"{'+'.join(runs[fleet])}_seats{number}"

"""How a design vector is laid out: each fleet's vehicle; then by region, zones and choices."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...framework.support.arrays import Ints, expand
from ..fleets.fleets import Fleets
from ..fleets.vehicles import is_contract
from .service_costs import service_costs


class ChoiceVariable(NamedTuple):
    """One of a service's choices. Its next value is `rows_apart` further on in the table."""

    service: int
    field: str
    values: tuple[Any, ...]
    rows_apart: int


class Layout:
    """Translates between vectors and entries of the cost tables, of which each service has one.

    A vector holds the position of a fleet's vehicle in its list, or its seats if it may have any
    number in a range.
    """

    def __init__(self, fleets: Fleets) -> None:
        self.fleets, self.scenario = fleets, fleets.scenario
        self.periods, self.regions = self.scenario.demand.shape
        self.costs = [service_costs(self.scenario, name) for name in fleets.services]
        self.tables = [costs.table for costs in self.costs]
        self._first_columns = [
            each.table_vehicle * self.tables[each.service].rows for each in fleets.fleet_services
        ]
        self.is_range = [self._is_range(services) for services in fleets.runs]
        self._lowest = np.where(self.is_range, self.scenario.parameters.min_seats, 0)
        self.choices = [
            ChoiceVariable(service, field, values, table.rows_apart(field))
            for service, table in enumerate(self.tables)
            for field, values in table.choices.items()
        ]
        self._row_before = np.array([table.first_row[:, np.newaxis] - 1 for table in self.tables])
        # A region has a zone count, from 1, for each service; then a position, from 0, per choice.
        self._least = np.repeat([1, 0], [len(self.tables), len(self.choices)])[:, np.newaxis]
        self._counts = np.array(
            [table.max_zones for table in self.tables]
            + [np.full(self.regions, len(choice.values)) for choice in self.choices]
        )
        self.lower = np.append(self._lowest, self._least.repeat(self.regions))
        self.upper = self.lower + np.append(fleets.vehicle_counts, self._counts) - 1
        stems = [f"{service}_zones" for service in fleets.services]
        stems += [f"{fleets.services[choice.service]}_{choice.field}" for choice in self.choices]
        self.names = [self._fleet_name(fleet) for fleet in range(len(fleets))] + [
            f"{stem}[{region.name}]" for stem in stems for region in self.scenario.regions
        ]

    @property
    def region_variables(self) -> list[list[int]]:
        """For each region, the positions of its variables."""
        return np.arange(len(self.fleets), len(self.names)).reshape(-1, self.regions).T.tolist()

    @cached_property
    def option_counts(self) -> Ints:
        """A region's *option* is a value for each of its variables. They are numbered by region."""
        return self._counts.prod(axis=0)

    @cached_property
    def first_option(self) -> Ints:
        return np.cumsum(self.option_counts) - self.option_counts

    @cached_property
    def option_strides(self) -> Ints:
        """(variables, regions): what a step in each variable adds to an option's number."""
        return self.option_counts // self._counts.cumprod(axis=0)

    @cached_property
    def options(self) -> tuple[Ints, Ints]:
        """Each option's region, and its values (variables, options)."""
        region, within = expand(np.zeros(self.regions, int), self.option_counts)
        return region, within // self.option_strides[:, region] % self._counts[
            :, region
        ] + self._least

    @cached_property
    def option_rows(self) -> Ints:
        """(fleet services, options): each option's row in the service's table."""
        region, values = self.options
        return np.array(self.by_fleet_service(self._rows(self._row_before[:, region, 0], values)))

    def options_of(self, values: Ints) -> Ints:
        """Each region's option, from its values (variables, regions)."""
        return self.first_option + ((values - self._least) * self.option_strides).sum(axis=0)

    def rows(self, values: Ints) -> Ints:
        """(services, regions, n): the rows in each table, from values (variables, regions, n)."""
        return self._rows(self._row_before, values)

    def by_fleet_service(self, by_service: Ints) -> list[Ints]:
        return [by_service[each.service] for each in self.fleets.fleet_services]

    def columns(self, picked: Ints, rows: Sequence[Ints] | Ints) -> list[Ints]:
        """For each fleet service, the columns in its table, from its own `rows`."""
        parts = zip(self.fleets.fleet_services, self._first_columns, rows, strict=True)
        return [first.take(picked[each.fleet]) + row for each, first, row in parts]

    def picked(self, X: Ints) -> Ints:
        """(fleets, n): each fleet's vehicle, the larger first among interchangeable fleets."""
        own = np.ascontiguousarray(X[:, : len(self.fleets)].T)
        return self.fleets.larger_first(own - self._lowest[:, np.newaxis])

    def split(self, X: Ints) -> tuple[Ints, Ints]:
        """The vehicles `picked`, and the regions' values (variables, regions, n)."""
        values = np.ascontiguousarray(X[:, len(self.fleets) : len(self.names)].T)
        return self.picked(X), values.reshape(-1, self.regions, len(X))

    def join(self, picked: Sequence[int], values: Ints) -> Ints:
        """The vector with these vehicles and values (variables, regions)."""
        return np.concatenate((self._lowest + np.array(picked, dtype=np.int64), values.ravel()))

    def _rows(self, row_before: Ints, values: Ints) -> Ints:
        rows = row_before + values[: len(self.tables)]
        for variable, choice in enumerate(self.choices, start=len(self.tables)):
            rows[choice.service] += choice.rows_apart * values[variable]
        return rows

    def _is_range(self, services: Sequence[str]) -> bool:
        scenario = self.scenario
        with_buses = [scenario.service(name) for name in services if not is_contract(name)]
        sizes = (scenario.setting(service, "bus_sizes") for service in with_buses)
        return bool(with_buses) and not scenario.vehicles and not any(sizes)

    def _fleet_name(self, fleet: int) -> str:
        runs = self.fleets.runs
        number = f"_{runs[: fleet + 1].count(runs[fleet])}" if runs.count(runs[fleet]) > 1 else ""
        return f"{'+'.join(runs[fleet])}_seats{number}"

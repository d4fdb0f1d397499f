"""What a service's formulas are given."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property

from ...framework.support.arrays import Floats
from ...framework.support.errors import InputError
from .zones import zone_shapes


@dataclass(frozen=True)
class Cell:
    """One region in one period, served by buses of one size in some number of zones.

    The fields are arrays that broadcast together, so a formula covers many cells at once.
    Distances are in the scenario's unit, and times in hours.

    Attributes:
        length: The region's side along the routes (L).
        width: Its other side (W).
        line_haul: From the terminal to the region (J).
        demand: Trips per unit of area per hour (Q); never zero.
        speed: The service's local speed, stops included (V).
        seats: The seats of one bus (S).
        zones: The parts that the region is cut into (N).
        bus_hour_cost: What one such bus costs to run for an hour (a + b S).
        value_of_riding: A rider's cost an hour; likewise `value_of_waiting` and `value_of_access`.
        walking_speed: To and from stops.
        units_per_mile: 1 in a scenario in miles, and 1.609 in a metric one.
        hours: The period's length.
        find_attribute: What `attribute` calls.
    """

    length: Floats
    width: Floats
    line_haul: Floats
    demand: Floats
    speed: Floats
    seats: Floats
    zones: Floats
    bus_hour_cost: Floats
    value_of_riding: float
    value_of_waiting: float
    value_of_access: float
    walking_speed: float
    units_per_mile: float
    hours: Floats | float = 24.0
    find_attribute: Callable[[str, float | None], Floats] | None = field(
        default=None, repr=False, compare=False
    )

    def attribute(self, name: str, default: float | None = None) -> Floats:
        """A number from the `attributes` of the cell's region, or else of its period.

        Args:
            name: Its key there.
            default: The value where the scenario gives none.

        Returns:
            An array that broadcasts with the fields.

        Raises:
            InputError: If there is no default, and some cell of the scenario lacks the attribute.
        """
        if self.find_attribute is None:
            raise InputError(f"This cell is of no scenario, so it has no attribute {name!r}.")
        return self.find_attribute(name, default)

    @cached_property
    def trips(self) -> Floats:
        """Trips per hour in the whole region (L W Q)."""
        return self.length * self.width * self.demand

    @cached_property
    def route_spacing(self) -> Floats:
        """The width of a zone, when zones are parallel strips (r, Eq. 11)."""
        return self.width / self.zones

    @cached_property
    def zone_area(self) -> Floats:
        """A, Eq. 13."""
        return self.length * self.width / self.zones

    @cached_property
    def zone_half_perimeter(self) -> Floats:
        """A zone's length plus its width, on average, when zones are rectangles in rows."""
        shapes = zone_shapes(self.length, self.width, self.zones)
        return (shapes.number * (shapes.along + shapes.across)).sum(axis=0) / self.zones


def with_demand(cell: Cell, demand: Floats) -> Cell:
    """The cell at another demand. It keeps what it has worked out about its zones."""
    changed = copy(cell)
    vars(changed).update(demand=demand)
    vars(changed).pop("trips", None)
    return changed

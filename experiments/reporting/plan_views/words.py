"""Operations and plans in words for readers who do not know the paper."""

from collections.abc import Iterable, Sequence

from ....framework.support.wording import count, listed
from ....problems import OPERATIONS, Plan
from ....problems.plans.plan import CellPlan

_NUMBERS = ("no", "one", "two", "three", "four", "five")


def in_plain_words(service: str) -> str:
    """A service's name for a planner."""
    known = {"conventional": "fixed routes", "flexible": "door-to-door service"}
    return known.get(service, f"{service} service")


def kind_in_words(services: Iterable[str]) -> str:
    """`fixed routes`, or `a mix of fixed routes and door-to-door service`."""
    names = sorted({in_plain_words(service) for service in services}, reverse=True)
    return ("a mix of " if len(names) > 1 else "") + listed(names)


def operation_in_words(name: str) -> str:
    """`fixed routes with two bus sizes (MFC)`."""
    operation = OPERATIONS[name]
    services, fleets = operation.services(), operation.fleet_services()
    number = _NUMBERS[len(fleets)] if len(fleets) < len(_NUMBERS) else len(fleets)
    plural = "s" * (len(fleets) > 1)
    if 1 < len(services) == min(map(len, fleets)):
        return f"{number} fleet{plural} {_runs(services)} ({name})"
    if max(map(len, fleets)) > 1:
        return f"{kind_in_words(services)} with {number} fleets, partly shared ({name})"
    if 1 < len(services) == len(fleets):
        return f"{kind_in_words(services)} ({name})"
    return f"{kind_in_words(services)} with {number} bus size{plural} ({name})"


def buses_in_words(plan: Plan) -> str:
    """`3 buses of 24 seats for fixed routes and ...`."""
    joiner = ", and " if any(len(fleet.services) > 1 for fleet in plan.fleets) else " and "
    return joiner.join(
        f"{count(fleet.owned, 'bus', 'buses')} of {count(fleet.seats, 'seat')} "
        + (f"({fleet.vehicle}) " if fleet.vehicle else "")
        + _runs(fleet.services)
        for fleet in plan.fleets
    )


def _runs(services: Sequence[str]) -> str:
    return f"{'shared by' if len(services) > 1 else 'for'} {listed(map(in_plain_words, services))}"


def cell_in_words(cell: CellPlan, joiner: str = ", ") -> str:
    """`3 buses, every 12 min`."""
    if cell.headway_minutes is None:
        return "no service"
    return f"{count(cell.buses, 'bus', 'buses')}{joiner}every {cell.headway_minutes:.0f} min"

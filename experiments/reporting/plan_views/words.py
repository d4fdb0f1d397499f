"""Operations and plans in words for readers who do not know the paper."""

from collections.abc import Iterable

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
    services, sizes = operation.services(), len(operation.fleets)
    if 1 < len(services) == sizes:
        return f"{kind_in_words(services)} ({name})"
    number = _NUMBERS[sizes] if sizes < len(_NUMBERS) else sizes
    noun = "bus size" if sizes == 1 else "bus sizes"
    return f"{kind_in_words(services)} with {number} {noun} ({name})"


def buses_in_words(plan: Plan) -> str:
    """`3 buses of 24 seats for fixed routes and ...`."""
    return " and ".join(
        f"{count(fleet.owned, 'bus', 'buses')} of {count(fleet.seats, 'seat')} for "
        f"{in_plain_words(fleet.service)}"
        for fleet in plan.fleets
    )


def cell_in_words(cell: CellPlan, joiner: str = ", ") -> str:
    """`3 buses, every 12 min`."""
    if cell.headway_minutes is None:
        return "no service"
    return f"{count(cell.buses, 'bus', 'buses')}{joiner}every {cell.headway_minutes:.0f} min"

"""Operations and plans in words for readers who do not know the paper."""

import math
from collections.abc import Iterable, Sequence

from ....framework.support.wording import count, listed, span
from ....problems import OPERATIONS, Plan
from ....problems.fleets.vehicles import is_contract
from ....problems.plans.plan import CellPlan

_NUMBERS = ("no", "one", "two", "three", "four", "five")


def in_plain_words(service: str) -> str:
    """A service's name for a planner."""
    known = {"conventional": "fixed routes", "flexible": "door-to-door service"}
    return known.get(service, f"{service} service")


def kind_in_words(services: Iterable[str]) -> str:
    """`fixed routes`, or `a mix of fixed routes and door-to-door service`."""
    names = sorted({in_plain_words(service) for service in services}, reverse=True)
    return ("a mix of " if len(names) > 1 else "") + (listed(names) or "no service")


def operation_in_words(name: str) -> str:
    """`fixed routes with two bus sizes (MFC)`."""
    operation = OPERATIONS[name]
    services, fleets = operation.services(), operation.fleet_services()
    number = _NUMBERS[len(fleets)] if len(fleets) < len(_NUMBERS) else len(fleets)
    plural = "s" * (len(fleets) > 1)
    if any(map(is_contract, services)):
        return f"{kind_in_words(services)} ({name})"
    if 1 < len(services) == min(map(len, fleets)):
        return f"{number} fleet{plural} {_runs(services)} ({name})"
    if max(map(len, fleets)) > 1:
        return f"{kind_in_words(services)} with {number} fleets, partly shared ({name})"
    if 1 < len(services) == len(fleets):
        return f"{kind_in_words(services)} ({name})"
    return f"{kind_in_words(services)} with {number} bus size{plural} ({name})"


def plan_in_words(plan: Plan) -> str:
    """Its operation, or the services that run, if it leaves one of the operation's unused."""
    if plan.services and set(plan.services) != set(OPERATIONS[plan.operation].services()):
        return f"{kind_in_words(plan.services)} ({plan.operation})"
    return operation_in_words(plan.operation)


def buses_in_words(plan: Plan) -> str:
    """`3 buses of 24 seats for fixed routes and ...`, or `no buses`."""
    if not plan.fleets:
        return "no buses"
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
        return "by contract" if cell.service else "no service"
    return f"{count(cell.buses, 'bus', 'buses')}{joiner}every {_minutes(cell.headway_minutes)} min"


def headways_in_words(plan: Plan) -> list[str]:
    """A sentence on how often buses come, if any run. Timetabled headways are named."""
    timetabled, free = set[float](), list[float]()
    for name in plan.services:
        timetable = plan.scenario.timetable(plan.scenario.service(name))
        for cell in plan.cells:
            if cell.service == name and (minutes := cell.headway_minutes):
                matches = {each for each in timetable if math.isclose(each, minutes)}
                timetabled |= matches
                free += [] if matches else [minutes]
    if not timetabled:
        return (
            [f"A bus comes every {span(free, '.0f')} minutes, by place and time."] if free else []
        )
    *others, last = (f"{minutes:g}" for minutes in sorted(timetabled))
    often = f"{', '.join(others)} or {last}" if others else last
    rest = f", and elsewhere every {span(free, '.0f')} minutes without one" if free else ""
    return [f"A bus comes every {often} minutes by the timetable{rest}."]


def _minutes(minutes: float) -> str:
    """Whole minutes, but for the halves that a timetable may have."""
    return f"{minutes:g}" if math.isclose(minutes % 1, 0.5) else f"{minutes:.0f}"

"""Tables 3-7: each operation on the base case, as published and as we find it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ....problems import OPERATIONS, Plan
from ....problems.plans.plan import CellPlan
from ...reporting.table import MONEY, Column, Styled, Table
from ..causes import full_buses
from ..computation import Computation
from ..published import grid, published
from ..verdicts import NumberCheck, calibrated, compare, of_kind
from .exhibit import Exhibit

_QUANTITIES: dict[str, tuple[str, str, Callable[[CellPlan], float]]] = {
    "headway": ("Headway (h)", ".3f", lambda cell: cell.headway_hours or 0.0),
    "buses": ("Buses", "d", lambda cell: cell.buses),
    "cost_per_hour": ("Cost ($/h)", MONEY, lambda cell: cell.cost_per_hour),
    "cost_per_period": ("Cost × time ($)", MONEY, lambda cell: cell.cost_per_hour * cell.hours),
}
_DERIVED = ("cost_per_period", "service_cost", "total_cost")  # sums and products of other numbers
MFF_THRESHOLD = "MFF's threshold from its published results"
_MEASURES = {"route_spacing": "Route spacing (mi)", "zone_area": "Zone area (mi²)"}


def plan_table(operation: str, work: Computation) -> Exhibit:
    printed, problem = published()["plans"][operation], work.problem(operation)
    recosted = problem.decode(problem.encode(printed["design"]))
    found, number = work.optimum(operation).solution, printed["table"]
    same = found.design == recosted.design
    title = "Our proven optimum: the same design" if same else "Our proven optimum"
    tables = [
        _as_printed(recosted, f"table{number}-published", "The published design, re-costed"),
        _as_printed(found, f"table{number}-found", title, folded=same),
    ]
    source = f"Table {number}"
    checks = [
        *_recosted_checks(source, printed, recosted),
        *_search_checks(source, printed, found, work),
    ]
    if operation == "MFF":
        checks = calibrated(checks, MFF_THRESHOLD)
    return Exhibit(f"{source}: {operation}", tables, checks)


def _as_printed(plan: Plan, name: str, title: str, folded: bool = False) -> Table:
    """As in the paper: regions across, periods down, and a block for each quantity and fleet."""
    periods = [period.name for period in plan.scenario.periods]
    rows: list[dict[str, Any]] = []
    for key, label in _MEASURES.items():
        if measured := _zone_measures(plan, key):
            rows.append({"quantity": label} | {r: Styled(v, ".2f") for r, v in measured.items()})
    for key, (label, style, value) in _QUANTITIES.items():
        for fleet in plan.fleets if key in ("headway", "buses") else [None]:
            heading = f"{label}: {fleet.service}, {fleet.seats} seats" if fleet else label
            by_period: dict[str, Any] = {p: {"quantity": heading, "period": p} for p in periods}
            for cell in plan.cells:
                if not fleet or (cell.service, cell.seats) == (fleet.service, fleet.seats):
                    by_period[cell.period][cell.region] = Styled(value(cell), style)
            rows += by_period.values()
    columns = [Column("quantity", "Quantity"), Column("period", "Period")]
    columns += [Column(region.name, region.name, MONEY) for region in plan.scenario.regions]
    note = (
        f"Service ${plan.service_cost:,.2f} + capital ${plan.capital_cost:,.2f} = "
        f"${plan.total_cost:,.2f} a day. Design: {', '.join(map(str, plan.design))}."
    )
    return Table(name, title, columns, rows, note, folded)


def _recosted_checks(source: str, printed: dict[str, Any], plan: Plan) -> Iterator[NumberCheck]:
    operation = OPERATIONS[plan.operation]
    fleets = list(zip(operation.fleets, plan.design, strict=False))
    serving = grid(printed["fleet"]) if "fleet" in printed else ["1"] * len(plan.cells)
    for key, (label, _, value) in _QUANTITIES.items():
        for cell, number, fleet in zip(plan.cells, grid(printed[key]), serving, strict=True):
            # The paper prints a headway or bus count under one fleet, so ours must be of that too.
            counts = key.startswith("cost") or (cell.service, cell.seats) == fleets[int(fleet) - 1]
            quantity = f"{label}, region {cell.region}, period {cell.period}"
            yield _with_kind(key, compare(source, quantity, number, value(cell) if counts else 0))
    for key in ("service_cost", "capital_cost", "total_cost"):
        quantity = key.replace("_", " ").capitalize()
        yield _with_kind(key, compare(source, quantity, printed[key], getattr(plan, key)))


def _with_kind(key: str, check: NumberCheck) -> NumberCheck:
    return of_kind("derived", [check])[0] if key in _DERIVED else check


def _search_checks(
    source: str, printed: dict[str, Any], found: Plan, work: Computation
) -> Iterator[NumberCheck]:
    cause = partial(full_buses, work, found.operation)
    yield compare(source, "Optimum: total cost", printed["total_cost"], found.total_cost, cause)
    for fleet in range(len(OPERATIONS[found.operation].fleets)):
        quantity = f"Optimum: seats of fleet {fleet + 1}"
        yield compare(
            source, quantity, str(printed["design"][fleet]), int(found.design[fleet]), cause
        )
    for key, label in _MEASURES.items():
        ours, numbers = _zone_measures(found, key), printed.get(key, "").split()
        for region, number in zip(found.scenario.regions, numbers, strict=False):
            if number != "-":
                quantity = f"Optimum: {label}, region {region.name}"
                yield compare(source, quantity, number, ours.get(region.name, 0))


def _zone_measures(plan: Plan, key: str) -> dict[str, float]:
    """The route spacing or the zone area, for each region that has one."""
    return {zones.region: getattr(zones, key) for zones in plan.zones if getattr(zones, key)}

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
_ARITHMETIC = ("cost_per_period", "service_cost", "total_cost")
MFF_THRESHOLD = "MFF's threshold from its published results"
_MEASURES = {"route_spacing": "Route spacing (mi)", "zone_area": "Zone area (mi²)"}


def plan_table(operation: str, work: Computation) -> Exhibit:
    printed, problem = published()["plans"][operation], work.problem(operation)
    recosted = problem.decode(problem.encode(printed["design"]))
    found, number = work.optimum(operation).solution, printed["table"]
    same = found.design == recosted.design
    tables = [
        layout(recosted, f"table{number}-published", "The published design, re-costed"),
        layout(
            found,
            f"table{number}-found",
            "Our proven optimum: the same design" if same else "Our proven optimum",
            folded=same,
        ),
    ]
    source = f"Table {number}"
    checks = [
        *_recosted_checks(source, printed, recosted),
        *_search_checks(source, printed, found, work),
    ]
    if operation == "MFF":
        checks = calibrated(checks, MFF_THRESHOLD)
    return Exhibit(f"{source}: {operation}", tables, checks)


def layout(plan: Plan, name: str, title: str, folded: bool = False) -> Table:
    """As in the paper: regions across, periods down, and a block for each quantity and fleet."""
    regions = [region.name for region in plan.scenario.regions]
    rows: list[dict[str, Any]] = []
    for key, label in _MEASURES.items():
        if sizes := {
            z.region: Styled(getattr(z, key), ".2f") for z in plan.zones if getattr(z, key)
        }:
            rows.append({"quantity": label} | sizes)
    for key, (label, style, value) in _QUANTITIES.items():
        for fleet in plan.fleets if key in ("headway", "buses") else [None]:
            heading = f"{label}: {fleet.service}, {fleet.seats} seats" if fleet else label
            for index, period in enumerate(plan.scenario.periods):
                cells = plan.cells[index :: len(plan.scenario.periods)]
                served = [
                    c
                    for c in cells
                    if not fleet or (c.service, c.seats) == (fleet.service, fleet.seats)
                ]
                rows.append(
                    {"quantity": heading, "period": period.name}
                    | {c.region: Styled(value(c), style) for c in served}
                )
    columns = [
        Column("quantity", "Quantity"),
        Column("period", "Period"),
        *(Column(r, r, MONEY) for r in regions),
    ]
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
            # A headway or bus count stands under one fleet in the paper; another's does not count.
            counts = key.startswith("cost") or (cell.service, cell.seats) == fleets[int(fleet) - 1]
            quantity = f"{label}, region {cell.region}, period {cell.period}"
            yield _of(key, compare(source, quantity, number, value(cell) if counts else 0))
    for key in ("service_cost", "capital_cost", "total_cost"):
        quantity = key.replace("_", " ").capitalize()
        yield _of(key, compare(source, quantity, printed[key], getattr(plan, key)))


def _of(key: str, check: NumberCheck) -> NumberCheck:
    return of_kind("derived", [check])[0] if key in _ARITHMETIC else check


def _search_checks(
    source: str, printed: dict[str, Any], found: Plan, work: Computation
) -> Iterator[NumberCheck]:
    cause = partial(full_buses, work, found.operation)
    yield compare(source, "Optimum: total cost", printed["total_cost"], found.total_cost, cause)
    for fleet in range(len(OPERATIONS[found.operation].fleets)):
        yield compare(
            source,
            f"Optimum: seats of fleet {fleet + 1}",
            str(printed["design"][fleet]),
            found.design[fleet],
            cause,
        )
    for key, label in _MEASURES.items():
        ours = {zones.region: getattr(zones, key) for zones in found.zones if getattr(zones, key)}
        for region, number in zip(
            found.scenario.regions, printed.get(key, "").split(), strict=False
        ):
            if number != "-":
                yield compare(
                    source,
                    f"Optimum: {label}, region {region.name}",
                    number,
                    ours.get(region.name, 0),
                )

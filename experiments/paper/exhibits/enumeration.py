"""Tables 10 and 11: complete enumeration against the GA, on the small case."""

from typing import Any

from ...reporting.table import MONEY, WHOLE, Column, Styled, Table
from ..computation import Computation
from ..published import grid, published
from ..verdicts import calibrated, compare, of_kind
from .exhibit import Exhibit

_INFERRED = "the small case's period lengths and bounds from Table 10"


def against_the_ga(work: Computation) -> Exhibit:
    printed, runs = published()["enumeration"], work.small_runs
    names = runs.problem.names
    methods = {
        "enumeration": work.enumerated,
        "iga": min(runs.results, key=lambda result: result.cost),
    }
    checks = [compare("Table 10", "Candidates", printed["candidates"], work.enumerated.evaluations)]
    for method, result in methods.items():
        found = [compare("Table 10", f"{method}: total cost", printed["total_cost"], result.cost)]
        found += [
            compare("Table 10", f"{method}: {name}", number, ours)
            for name, number, ours in zip(
                names, printed["design"].split(), result.solution.design, strict=True
            )
        ]
        checks += of_kind("derived", found) if method == "iga" else found
    rows: list[dict[str, Any]] = [
        {"quantity": name}
        | {method: result.solution.design[i] for method, result in methods.items()}
        for i, name in enumerate(names)
    ]
    rows.append({"quantity": "Total cost"} | {m: Styled(r.cost, MONEY) for m, r in methods.items()})
    rows.append({"quantity": "Evaluations"} | {m: r.evaluations for m, r in methods.items()})
    columns = [
        Column("quantity", "Quantity"),
        Column("enumeration", "Enumeration", WHOLE),
        Column("iga", "Integer GA", WHOLE),
    ]
    note = f"The GA's column is its best run. {runs.finding()}"
    table = Table("table10", "The small case, solved both ways", columns, rows, note)
    return Exhibit("Table 10: enumeration against the GA", [table], calibrated(checks, _INFERRED))


def fleet_sizes(work: Computation) -> Exhibit:
    plan, printed = work.enumerated.solution, published()["enumeration"]
    rows: dict[str, dict[str, Any]] = {p.name: {"period": p.name} for p in plan.scenario.periods}
    by_fleet, checks = set[Column](), []
    for service in ("conventional", "flexible"):
        for cell, number in zip(plan.cells, grid(printed[f"{service}_buses"]), strict=True):
            key, buses = f"{cell.region}_{service}", cell.buses * (cell.service == service)
            by_fleet.add(Column(key, f"{cell.region}, {service}", "d"))
            rows[cell.period][key] = buses
            quantity = f"{service} buses, region {cell.region}, period {cell.period}"
            checks.append(compare("Table 11", quantity, number, buses))
    columns = [Column("period", "Period"), *sorted(by_fleet)]
    table = Table("table11", "Buses by region and period", columns, list(rows.values()))
    return Exhibit("Table 11: fleets of the small case", [table], calibrated(checks, _INFERRED))

"""Table 8: shared fleets against a fleet for each region."""

from functools import partial

from ...reporting.table import MONEY, Column, Table
from ..causes import misprinted_sum, unused_fleet
from ..computation import Computation
from ..published import published
from ..verdicts import compare, of_kind
from .exhibit import Exhibit


def sharing(work: Computation) -> Exhibit:
    printed = published()["sharing"]
    together = work.optimum("MFV")
    alone = work.regions_alone
    systems = [("Integrated system", "", together, printed["integrated"])]
    systems += [
        (f"Region {name} only", name, result, printed["regions"][name])
        for name, result in alone.items()
    ]
    rows, checks = [], []
    for system, region, result, line in systems:
        seats = {fleet.service: fleet.seats for fleet in result.solution.fleets}
        rows.append({"system": system, "cost": result.cost} | seats)
        conventional, flexible, cost = line.split()
        cause = partial(unused_fleet, work, region, conventional) if region else None
        compared = {
            "conventional seats": (conventional, seats.get("conventional", 0), cause),
            "flexible seats": (flexible, seats.get("flexible", 0), None),
            "cost": (cost, result.cost, None),
        }
        found = [
            compare("Table 8", f"{system}: {what}", *values) for what, values in compared.items()
        ]
        checks += found if region else of_kind("derived", found)  # Table 7 has the same plan
    total = sum(result.cost for result in alone.values())
    rows.append({"system": "The four regions apart", "cost": total})
    cause = partial(misprinted_sum, total)
    summed = compare("Table 8", "Sum of the regions", printed["separate_total"], total, cause)
    checks += of_kind("derived", [summed])
    columns = [
        Column("system", "System"),
        Column("conventional", "Conventional seats", "d"),
        Column("flexible", "Flexible seats", "d"),
        Column("cost", "Cost ($/day)", MONEY),
    ]
    note = f"Sharing saves ${total - together.cost:,.2f} a day ({1 - together.cost / total:.2%})."
    table = Table("table8", "MFV with shared and with separate fleets", columns, rows, note)
    return Exhibit("Table 8: sharing fleets", [table], checks)

"""What the paper could not show: which totals are optimal, and what joint dispatch saves."""

from ....problems.operations.built_in import PAPER_OPERATIONS
from ...reporting.table import MONEY, Column, Table
from ..computation import Computation
from ..published import published
from ..verdicts import agrees
from .exhibit import Exhibit


def optimality(work: Computation) -> Exhibit:
    rows = []
    for operation in PAPER_OPERATIONS:
        printed = published()["plans"][operation]["total_cost"]
        by_rule = work.optimum(operation)
        joint = work.optimum(operation, dispatch="joint")
        rows.append(
            {
                "operation": operation,
                "published": float(printed),
                "optimum": by_rule.cost,
                "optimal": by_rule.proven_optimal and agrees(printed, by_rule.cost),
                "joint": joint.cost,
                "saving": float(printed) - joint.cost,
            }
        )
    columns = [
        Column("operation", "Operation"),
        Column("published", "Published", MONEY),
        Column("optimum", "Optimum", MONEY),
        Column("optimal", "Same?"),
        Column("joint", "Joint optimum", MONEY),
        Column("saving", "Joint saves", MONEY),
    ]
    note = (
        "Both optima are proven. The first follows the paper's rules for each cell's fleet and "
        "buses; joint dispatch chooses them with capital cost in view. Its saving is against the "
        "published total."
    )
    optimal = [row["operation"] for row in rows if row["optimal"]]
    best = min(rows, key=lambda row: row["joint"])
    finding = (
        f"Published totals proven optimal under the paper's rules: {', '.join(optimal) or 'none'}. "
        "MFF's rule is one that we inferred. "
        f"Joint dispatch brings {best['operation']} to {best['joint']:,.2f}, against the "
        f"published {best['published']:,.2f}."
    )
    table = Table("optima", "The base case ($/day)", columns, rows, note)
    return Exhibit("Proven optima", [table], finding=finding)

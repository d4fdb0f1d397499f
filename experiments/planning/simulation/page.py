"""A simulation in words and tables."""

from collections.abc import Iterator
from heapq import nsmallest
from typing import Any

from ....framework.support.wording import count, dollars, listed
from ....problems import OPERATIONS, Plan
from ....problems.fleets.vehicles import is_contract
from ....problems.simulator.whole_days import stages_of
from ...reporting.plan_views.caps import caps_in_words
from ...reporting.plan_views.ridership import ridership_in_words
from ...reporting.plan_views.tables import COST_PARTS, LOAD, parameter_tables
from ...reporting.plan_views.words import buses_in_words, in_plain_words, operation_in_words
from ...reporting.report import Report, Section
from ...reporting.table import MONEY, WHOLE, Column, Table
from .charts import breaks_chart, tour_chart
from .measures import TOLERANCE, Measures

_COSTS = [
    Column("planned_cost", "Planned", MONEY),
    Column("simulated_cost", "Simulated", MONEY),
    Column("standard_error", "Standard error", MONEY),
    Column("excess", "Excess", "+.1%"),
]
_MOST_ROWS_OPEN = 40  # A longer table is folded away in the report.
_CROWDED = 0.1  # the share of a cell's riders left behind that is worth a mention
_HOLDS = {True: "holds", False: "does not hold", None: "may not hold"}


def verdict(found: Measures) -> str:
    """The simulated cost against the planned, and the riders left behind, as a clause."""
    error = "" if found.standard_error is None else f" (± {found.standard_error:,.0f})"
    side = "more" if found.excess >= 0 else "less"
    planned, share = dollars(found.planned_cost, 0), f"{abs(found.excess):.1%} {side}"
    excess = f"{share} than the {planned} planned"
    if _has_other_trips(found.plan):
        excess = f"against {planned} planned, which is {share} for the trips by bus"
    return (
        f"over {count(found.days, 'simulated day')} it costs {dollars(found.simulated_cost, 0)}"
        f"{error} a day, {excess}, and full buses leave {found.left_behind:.1%} of riders behind"
        + _most_crowded(found)
    )


def _most_crowded(found: Measures) -> str:
    """The cell that leaves most behind, where the share over all cells would hide it."""
    worst = max(found.cells, key=lambda cell: cell["left_behind"], default=None)
    if not worst or worst["left_behind"] < max(_CROWDED, 2 * found.left_behind):
        return ""
    return f", but {worst['left_behind']:.0%} in {worst['region']} ({worst['period']})"


def findings(found: Measures) -> list[str]:
    """Whether the plan holds, how riders fare, and where it breaks."""
    name = operation_in_words(found.plan.operation)
    if not found.cells:
        nothing = f"The plan for {name} runs no buses, so there is nothing to simulate."
        return [nothing, *ridership_in_words(found.plan)]
    sentences = [f"The plan for {name} {_HOLDS[found.holds]}: {verdict(found)}."]
    if found.standard_error is None or found.standard_error > TOLERANCE / 2 * found.cost_by_bus:
        sentences[0] += " So few days leave that uncertain: raise --days."
    plan, caps = found.plan, caps_in_words(found.plan.scenario)
    made = f"{plan.dispatch} dispatch and {caps}" if caps else f"{plan.dispatch} dispatch"
    sentences.append(f"It has {buses_in_words(plan)}, and was made for {made}.")
    if len(plan.scenario.periods) > 1 and not stages_of(plan.scenario):
        sentences[-1] += (
            " The periods have no clock times, or these overlap, so each is taken to start with "
            "all its buses free and nobody waiting. Give each a clock to run them in turn."
        )
    if remarks := [*ridership_in_words(plan), *_not_simulated(plan)]:
        sentences.append(" ".join(remarks))
    if found.mean_wait_hours is not None and found.wait_95_hours is not None:
        sentences.append(
            f"Riders wait {60 * found.mean_wait_hours:,.1f} minutes on average, and one in twenty "
            f"over {60 * found.wait_95_hours:,.0f}. Departures are "
            f"{60 * found.mean_lateness_hours:,.1f} minutes late on average, and "
            f"{found.late_share:.0%} of them five or more."
        )
    if not found.holds:
        worst = nsmallest(3, found.cells, lambda c: c["planned_cost"] - c["simulated_cost"])
        places = [
            f"{cell['region']} ({cell['period']}) by ${extra:,.0f}"
            for cell in worst
            if (extra := cell["simulated_cost"] - cell["planned_cost"]) > 0
        ]
        sentences.append(f"It goes furthest over in {listed(places)} a day.")
        if found.plan.scenario.parameters.model == "paper":
            sentences[-1] += " To plan for riders who come at random, use --set model=stochastic."
    return sentences


def _has_other_trips(plan: Plan) -> bool:
    return "lost" in plan.breakdown or any(map(is_contract, plan.services))


def _not_simulated(plan: Plan) -> Iterator[str]:
    if plan.scenario.parameters.demand_sensitivity:
        yield "The riders are those whom the plan attracts, and worse waits do not drive them away."
    if contracts := [in_plain_words(name) for name in plan.services if is_contract(name)]:
        yield f"The trips by {listed(contracts)} are not simulated, and cost what was planned."


def part_table(found: Measures) -> Table:
    """A row per part of the cost."""
    total = {"part": "Total"} | {column.key: getattr(found, column.key) for column in _COSTS}
    rows = [_with_excess(row) | {"part": COST_PARTS[row["part"]]} for row in found.parts]
    note = "Buses are paid for as planned, so only riders' time differs."
    if _has_other_trips(found.plan):
        note += " The total's excess is a share of the planned cost of the trips by bus."
    return Table(
        "costs", "Cost by part ($/day)", [Column("part", "Cost"), *_COSTS], [*rows, total], note
    )


def cell_table(found: Measures) -> Table:
    """A row per region and period in which buses run."""
    times = {"mean_wait": "Mean wait", "wait_95": "95% wait", "mean_lateness": "Late by"}
    columns = [
        Column("region", "Region"),
        Column("period", "Period"),
        Column("service", "Service"),
        Column("buses", "", WHOLE),
        Column("load", "Load", ".0%"),
        *(column._replace(format=WHOLE) if column.format == MONEY else column for column in _COSTS),
        Column("left_behind", "Left behind", ".1%"),
        *(Column(f"{key}_minutes", label, ",.1f") for key, label in times.items()),
    ]
    rows = [
        _with_excess(row)
        | {f"{key}_minutes": row[f"{key}_hours"] and 60 * row[f"{key}_hours"] for key in times}
        for row in found.cells
    ]
    or_lost = " or lost trips" * ("lost" in found.plan.breakdown)
    note = f"Costs are dollars a day, without capital{or_lost}. Times are minutes. {LOAD}"
    return Table(
        "cells", "By region and period", columns, rows, note, folded=len(rows) > _MOST_ROWS_OPEN
    )


def simulation_report(found: Measures) -> Report:
    """The findings, the costs, where the plan breaks, and a tour."""
    order = "Each region and period runs on its own, and starts empty."
    if stages_of(found.plan.scenario):
        order = "The periods run in turn. Buses that are out, and riders who wait, carry over."
    rules = [
        f"{count(found.days, 'day')}, with seed {found.seed}. {order}",
        "Riders come at random. A bus leaves on time, or when one is free, with those who have "
        "waited longest.",
        "A rider who has to let a full bus go is left behind, and counted once.",
        "Door-to-door buses drive a short tour of their riders' doors. Other services take the "
        "times of their formulas.",
        "A plan holds if it costs at most 3% more than planned.",
    ]
    services = OPERATIONS[found.plan.operation].services()
    sections = [
        Section("The cost", [part_table(found)]),
        *(
            [Section("Where it breaks", [breaks_chart(found), cell_table(found)])]
            if found.cells
            else []
        ),
        *([Section("A tour", [tour])] if (tour := tour_chart(found)) else []),
        Section("Method", [rules]),
        Section("Inputs and assumptions", parameter_tables(found.plan.scenario, services)),
    ]
    return Report("simulate", f"{found.plan.scenario.name}, simulated", findings(found), sections)


def _with_excess(row: dict[str, Any]) -> dict[str, Any]:
    """Rounding, and then adding zero, keeps an unchanged cost from showing as -0.0%."""
    planned = row["planned_cost"]
    excess = round(row["simulated_cost"] / planned - 1, 12) + 0.0 if planned else None
    return row | {"excess": excess}

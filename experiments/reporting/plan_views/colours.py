"""One colour for a fleet in all of a plan's figures."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from ....framework.support.wording import capitalised
from ....problems import Plan
from ....problems.fleets.vehicles import is_contract
from ....problems.plans.plan import CellPlan
from ..chart import PALETTE, legend
from .words import in_plain_words

EMPTY_COLOUR = "#f0f0f0"
UNSERVED_COLOUR = "#6b6b6b"


def fleet_colours(plan: Plan) -> dict[tuple[int | None, str | None], str]:
    """By a cell's `fleet` and `service`: a colour for each of those, and for each contract."""
    owned = [(index, name) for index, fleet in enumerate(plan.fleets) for name in fleet.services]
    return dict(
        zip([*owned, *((None, name) for name in _contracts(plan))], cycle(PALETTE), strict=False)
    )


def cell_colours(plan: Plan, cells: Iterable[CellPlan]) -> list[str]:
    colours = fleet_colours(plan)
    return [
        UNSERVED_COLOUR
        if cell.is_unserved
        else colours.get((cell.fleet, cell.service), EMPTY_COLOUR)
        for cell in cells
    ]


def fleet_legend(figure: Any, plan: Plan, buses_only: bool = False) -> None:
    from matplotlib.patches import Patch

    names = [
        f"{capitalised(in_plain_words(service))}, {fleet.vehicle or f'{fleet.seats} seats'}"
        for fleet in plan.fleets
        for service in fleet.services
    ]
    colours = [*fleet_colours(plan).values(), UNSERVED_COLOUR]
    if not buses_only:
        names += [capitalised(in_plain_words(service)) for service in _contracts(plan)]
        names += ["Left without service"] * any(cell.is_unserved for cell in plan.cells)
    legend(figure, [Patch(color=colour) for colour in colours[: len(names)]], names)


def _contracts(plan: Plan) -> list[str]:
    return list(filter(is_contract, plan.services))

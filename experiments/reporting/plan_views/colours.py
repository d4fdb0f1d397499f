"""One colour for a fleet in all of a plan's figures."""

from itertools import cycle
from typing import Any

from ....framework.support.wording import capitalised
from ....problems import Plan
from ..chart import PALETTE, legend
from .words import in_plain_words

EMPTY_COLOUR = "#f0f0f0"


def fleet_colours(plan: Plan) -> dict[tuple[int | None, str | None], str]:
    """A colour for each fleet in each of its services, by a cell's `fleet` and `service`."""
    modes = [(index, name) for index, fleet in enumerate(plan.fleets) for name in fleet.services]
    return dict(zip(modes, cycle(PALETTE), strict=False))


def fleet_legend(figure: Any, plan: Plan) -> None:
    from matplotlib.patches import Patch

    names = [
        f"{capitalised(in_plain_words(service))}, {fleet.vehicle or f'{fleet.seats} seats'}"
        for fleet in plan.fleets
        for service in fleet.services
    ]
    legend(figure, [Patch(color=colour) for colour in fleet_colours(plan).values()], names)

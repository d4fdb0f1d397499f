"""One colour for a fleet in all of a plan's figures."""

from typing import Any

from ....framework.support.wording import capitalised
from ....problems import Plan
from ..chart import PALETTE, legend
from .words import in_plain_words

EMPTY_COLOUR = "#f0f0f0"


def fleet_colours(plan: Plan) -> dict[tuple[str | None, int | None], str]:
    """Each fleet's colour, by its service and seats."""
    return {(f.service, f.seats): PALETTE[i % len(PALETTE)] for i, f in enumerate(plan.fleets)}


def fleet_legend(figure: Any, plan: Plan) -> None:
    from matplotlib.patches import Patch

    colours = fleet_colours(plan)
    names = [
        f"{capitalised(in_plain_words(str(service)))}, {seats} seats" for service, seats in colours
    ]
    legend(figure, [Patch(color=colour) for colour in colours.values()], names)

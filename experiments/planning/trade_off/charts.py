"""A figure of the front, with each plan's buses by service below it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....framework.support.wording import capitalised
from ....problems import Plan
from ....problems.plans.plan import cost_pairs
from ...reporting.chart import PALETTE, label, line_style, plain_numbers
from ...reporting.plan_views.ridership import rider_cost_label
from ...reporting.plan_views.words import kind_in_words


def draw_front(plans: Sequence[Plan], bounds: Sequence[tuple[float, float]], figure: Any) -> None:
    """`bounds` holds weights, each with the least weighted cost that any plan can have."""
    costs, mix = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
    agency, riders = cost_pairs(plans).T
    best, size = (agency + riders).argmin(), 5 if len(plans) < 100 else 2.5
    costs.plot(agency, riders, "o", color=PALETTE[6], markersize=size - 1, label="A plan")
    costs.plot(
        agency[best], riders[best], "*", color=PALETTE[2], markersize=15, label="The least total"
    )
    (left, right), (bottom, top) = costs.get_xlim(), costs.get_ylim()
    if bounds:
        x = np.linspace(left, right, 600)
        floor = np.max([(cost - x) / weight for weight, cost in bounds], axis=0)
        costs.fill_between(x, bottom, np.maximum(floor, bottom), color="#d9dde2", label="No plan")
    costs.set(
        xlim=(left, right),
        ylim=(bottom, top),
        ylabel=f"{rider_cost_label(plans[0].scenario)} ($/day)",
    )
    costs.legend()
    kinds = dict.fromkeys(fleet.services for plan in plans for fleet in plan.fleets)
    for index, services in enumerate(kinds):
        owned = [sum(f.owned for f in plan.fleets if f.services == services) for plan in plans]
        style = line_style(index) | {"markersize": size, "linewidth": 1}
        mix.plot(agency, owned, label=label(capitalised(kind_in_words(services)), 60), **style)
    mix.axvline(agency[best], color=PALETTE[2], linewidth=0.8)
    mix.set(xlabel="Agency's cost ($/day)", ylabel="Buses owned")
    if kinds:
        mix.legend()
    for axis in (costs.yaxis, mix.xaxis, mix.yaxis):
        plain_numbers(axis)

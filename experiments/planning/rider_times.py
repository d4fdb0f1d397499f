"""The minutes that a plan takes of its average rider."""

import numpy as np

from ...problems import Plan
from ...problems.plans.served_cells import served_cells


def rider_minutes(plan: Plan) -> dict[str, float]:
    """Those of `waiting`, `walking` and `riding`, by the services' formulas; 0 without riders."""
    hours = np.zeros(3)
    for planned, service, cell, _ in served_cells(plan):
        headway = np.array(planned.headway_hours or 0.0)
        formulas = service.waiting_time, service.access_time, service.riding_time
        hours += [planned.trips * float(formula(cell, headway)) for formula in formulas]
    minutes = 60 * hours / (plan.trips or 1)
    return dict(zip(("waiting", "walking", "riding"), minutes.tolist(), strict=True))


def minutes_in_words(plan: Plan) -> list[str]:
    """The same as a sentence, if anyone rides."""
    sentence = (
        "The average rider waits {waiting:.1f} minutes, walks {walking:.1f} and rides {riding:.1f}."
    )
    return [sentence.format(**rider_minutes(plan))] if plan.trips else []

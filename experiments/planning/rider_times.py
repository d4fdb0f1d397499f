"""The minutes that a plan takes of its average rider."""

import numpy as np

from ...problems import Plan
from ...problems.simulator.cells import running_cells


def rider_minutes(plan: Plan) -> dict[str, float]:
    """Those of `waiting`, `walking` and `riding`, by the services' formulas."""
    hours = np.zeros(3)
    for running in running_cells(plan):
        service, headway = running.priced_service, np.array(running.timetable.headway)
        formulas = service.waiting_time, service.access_time, service.riding_time
        hours += [running.planned.trips * float(each(running.cell, headway)) for each in formulas]
    return dict(
        zip(("waiting", "walking", "riding"), (60 * hours / plan.trips).tolist(), strict=True)
    )


def minutes_in_words(plan: Plan) -> str:
    """The same as a sentence."""
    return (
        "The average rider waits {waiting:.1f} minutes, walks {walking:.1f} and rides {riding:.1f}."
    ).format(**rider_minutes(plan))

"""Towns so small that their plans can be worked out by hand."""

from mixbus.problems import SFC, Scenario

SIZES = {"bus_sizes": [3, 8, 20]}


def town(*trips, hours=7, hauls=None, **settings):
    regions = [
        {
            "name": "ABCD"[k],
            "line_haul": (hauls or [1] * 4)[k],
            "length": 2,
            "width": 0.5,
            "trips": n,
        }
        for k, n in enumerate(trips)
    ]
    return Scenario({"periods": [{"hours": hours}], "regions": regions}).override(SIZES | settings)


def one_route(trips, hours=200, **conventional):
    """One bus of 4 seats, every half hour."""
    region = {"line_haul": 0, "length": 2, "width": 1, "trips": trips * hours}
    service = {"speed": 10, "express_ratio": 1} | conventional
    data = {"periods": [{"hours": hours}], "regions": [region], "conventional": service}
    plan = SFC(Scenario(data), "direct").decode([4, 1, 1])
    assert (plan.buses, plan.cells[0].headway_hours) == (1, 0.5)
    return plan

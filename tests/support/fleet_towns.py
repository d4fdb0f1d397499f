"""The base case with four vehicles, and an operation with three shared fleets."""

from mixbus.problems import Operation, Scenario, load_scenario

VEHICLES = [
    {"name": "Van", "seats": 10, "cost_per_hour": 27, "cost_per_day": 75}
    | {"services": ["flexible"], "available": 60},
    {"name": "Minibus", "seats": 20, "cost_per_hour": 33, "cost_per_day": 105},
    {"name": "Midibus", "seats": 30, "cost_per_hour": 38, "cost_per_day": 125},
    {"name": "Standard", "seats": 42, "cost_per_hour": 39, "cost_per_day": 130}
    | {"services": ["conventional"], "available": 20},
]


def with_vehicles(name="base", vehicles=VEHICLES):
    return Scenario(load_scenario(name).to_dict() | {"vehicles": vehicles}, "town")


class ThreeShared(Operation):
    fleets = (("conventional", "flexible"),) * 3

"""The paper's equations read plainly, one cell at a time, with a bounded minimiser.

It shares no cost code with mixbus, and uses the paper's symbols.
"""

import math

from scipy.optimize import brentq, minimize_scalar


class ScalarModel:
    def __init__(self, scenario, fleets, dispatch="paper"):
        self.scenario, self.fleets, self.dispatch = scenario, fleets, dispatch
        self.services = list(dict.fromkeys(fleets))
        self.settings = {name: scenario.service(name) for name in self.services}
        self.speeds = {name: scenario.speeds(name).tolist() for name in self.services}
        self.demand = scenario.demand.tolist()

    def total_cost(self, design):
        """`design` has its sizes in seats."""
        regions, periods = self.scenario.regions, self.scenario.periods
        seats = list(design[: len(self.fleets)])
        if len(self.services) == 1:
            seats.sort(reverse=True)
        total, use = 0.0, {}
        for i, period in enumerate(periods):
            for k in range(len(regions)):
                if self.demand[i][k] == 0:
                    continue
                cells = [
                    _Cell(
                        self,
                        name,
                        i,
                        k,
                        S,
                        design[len(seats) + self.services.index(name) * len(regions) + k],
                    )
                    for name, S in zip(self.fleets, seats, strict=True)
                ]
                cell = self._choose(cells)
                buses, cost = cell.serve()
                total += cost * period.hours
                use.setdefault((cell.name, cell.S, cell.price), [0] * len(periods))[i] += buses
        return total + sum(price * max(buses) for (_, _, price), buses in use.items())

    def _choose(self, cells):
        if len(cells) == 1 or (cells[0].name, cells[0].S) == (cells[1].name, cells[1].S):
            return cells[0]
        first, second = cells
        if self.dispatch == "cheapest":
            return first if first.serve()[1] < second.serve()[1] - 1e-9 else second
        return first if self._threshold(first, second) * (1 + 1e-9) < first.Q else second

    def _threshold(self, c, f):
        p = self.scenario.parameters
        v_v, v_w = p.value_of_riding, p.value_of_waiting
        if f.name == "conventional":  # Eq. 15
            return v_w * c.l**2 * c.S * f.S * c.V / (2 * c.a * c.D * c.r * c.L * c.f**2)

        def per_trip(cell, tour):
            return (
                (cell.D + tour)
                / cell.V
                * ((cell.a + cell.b * cell.S) / (cell.S * cell.l) + v_v / 2)
            )

        def tour(cell, power=1):
            return cell.phi * math.sqrt(cell.A**power * cell.S * cell.l / cell.u)

        if c.name == "flexible":  # Appendix A.2, or the form that gives Table 6
            power = -1 if self.dispatch == "paper" else 1
            difference = per_trip(c, tour(c, power)) - per_trip(f, tour(f, power))
            return v_w * c.l / (2 * c.A) * (f.S - c.S) / difference
        numerator = v_w / 2 * (f.S * f.l / f.A - c.S * c.l / (c.r * c.f * c.L))  # Eq. 17
        conventional = c.D * c.f * (c.a + c.b * c.S) / (c.V * c.S * c.l) + v_v * c.M / c.V
        conventional += p.value_of_access * (c.r + c.d) / (4 * p.walking_speed)
        return numerator / (conventional - per_trip(f, tour(f)))


class _Cell:
    def __init__(self, model, name, i, k, S, N):
        region, service = model.scenario.regions[k], model.settings[name]
        self.p, self.name, self.S, self.N = model.scenario.parameters, name, S, N

        def own(key):
            return getattr(self.p, key) if getattr(service, key) is None else getattr(service, key)

        self.a, self.b = own("operating_cost_per_hour"), own("operating_cost_per_seat_hour")
        self.price = own("capital_cost_per_day") + own("capital_cost_per_seat_day") * S
        self.L, self.W, J, y = region.length, region.width, region.line_haul, service.express_ratio
        self.Q, self.V, self.l = model.demand[i][k], model.speeds[name][i][k], service.load_factor
        if name == "conventional":
            self.r, self.f, self.d = self.W / N, service.directional_split, service.stop_spacing
            self.D, self.M = (
                2 * J / y + self.W / y + 2 * self.L,
                J / y + self.W / (2 * y) + self.L / 2,
            )
            full = S * self.l / (self.r * self.L * self.f * self.Q)  # Eq. 2
        else:
            self.A, self.u, self.phi = (
                self.L * self.W / N,
                service.passengers_per_stop,
                service.tour_constant,
            )
            self.D = (self.L + self.W) / y + 2 * J / y
            full = S * self.l / (self.A * self.Q)  # Eq. 7
        self.h_max = min(full, (own("max_headway_minutes") or math.inf) / 60)

    def distance(self, h):
        if self.name == "conventional":
            return self.D
        return self.D + self.phi * self.A * math.sqrt(self.Q * h / self.u)

    def fleet(self, h):
        return self.N * self.distance(h) / (self.V * h)

    def cost(self, h):
        """Eqs. 1 and 6."""
        p, trips = self.p, self.L * self.W * self.Q
        cost = self.fleet(h) * (self.a + self.b * self.S) + p.value_of_waiting * trips * h / 2
        if self.name == "flexible":
            return cost + p.value_of_riding * trips * self.distance(h) / (2 * self.V)
        cost += p.value_of_riding * trips * self.M / self.V
        return cost + p.value_of_access * trips * (self.r + self.d) / (4 * p.walking_speed)

    def cost_with(self, buses):
        if self.name == "conventional":
            return self.cost(self.N * self.D / (self.V * buses))
        return self.cost(brentq(lambda h: self.fleet(h) - buses, 1e-7, 1e7, xtol=1e-14))

    def fewest(self):
        return max(math.ceil(self.fleet(self.h_max) - 1e-9), 1)

    def serve(self):
        """Whole buses, and their hourly cost."""
        if self.name == "conventional":  # Eq. 3
            waiting = self.p.value_of_waiting * self.L * self.r * self.Q * self.V
            h = math.sqrt(2 * self.D * (self.a + self.b * self.S) / waiting)
        else:
            h = minimize_scalar(
                self.cost, bounds=(0, self.h_max), method="bounded", options={"xatol": 1e-9}
            ).x
        buses = max(math.floor(self.fleet(min(h, self.h_max)) + 1e-9), self.fewest())
        return buses, self.cost_with(buses)

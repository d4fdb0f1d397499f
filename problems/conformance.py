"""What operations, services and dispatch rules must do for costs and proofs to be right."""

from collections.abc import Callable, Iterator
from functools import cache, wraps
from itertools import product
from typing import Any

import numpy as np

from ..framework import solve
from ..framework.conformance.running import Conformance, NotApplicable, require, run_checks
from ..framework.evaluation import trial_designs
from ..framework.support.arrays import Floats
from ..framework.support.errors import InputError
from .costs.costing import Costing
from .costs.preconditions import violations
from .costs.tables import CostTable
from .dispatch.rules import DISPATCH_RULES
from .operations.built_in import MFV
from .operations.operation import OPERATIONS, Operation
from .readers.load import load_scenario
from .scenario.attributes import MissingAttribute
from .scenario.scenario import Scenario
from .scenario.units import KILOMETRES_PER_MILE
from .services import SERVICES, Cell
from .services.base import misnamed_formulas


def check_operation(name: str, scenario: Scenario | None = None) -> Conformance:
    """Cost, decode and prove an operation on a small town, and report what it does wrong.

    Args:
        name: The operation's registered name.
        scenario: The town to try it on; by default a built-in one.

    Returns:
        The checks. Its `faults` lists what is wrong, and is empty if all is well.

    Raises:
        InputError: If there is no such operation.
    """
    return _check_fleets(OPERATIONS[name], None, scenario)


def check_dispatch_rule(name: str, scenario: Scenario | None = None) -> Conformance:
    """The checks of an operation, on MFV under this rule.

    Args:
        name: The dispatch rule's registered name.
        scenario: The town to try it on; by default a built-in one.

    Returns:
        The checks. Its `faults` lists what is wrong, and is empty if all is well.

    Raises:
        InputError: If there is no such dispatch rule.
    """
    return _check_fleets(MFV, DISPATCH_RULES.spelling(name), scenario)


def check_service(name: str, scenario: Scenario | None = None) -> Conformance:
    """Try a service's formulas over many cells, and report what they do wrong.

    Args:
        name: The service's registered name.
        scenario: The town to try it on; by default a built-in one.

    Returns:
        The checks. Its `faults` lists what is wrong, and is empty if all is well.

    Raises:
        InputError: If there is no such service.
    """
    checks = (_names, _sensible_times, _provable, _any_units)
    checks = checks if scenario else map(_skipped_without_attributes, checks)
    return run_checks(checks, SERVICES.spelling(name), scenario or load_scenario("base"))


def _check_fleets(
    operation: type[Operation], dispatch: str | None, scenario: Scenario | None
) -> Conformance:
    checks = (_finite_costs, _plans_agree, _regions_commute, _proof_holds)
    checks = checks if scenario else map(_skipped_without_attributes, checks)
    return run_checks(checks, operation, dispatch, scenario or _town())


def _skipped_without_attributes(check: Callable[..., None]) -> Callable[..., None]:
    """The built-in towns have no attributes, which is not the plug-in's fault."""

    @wraps(check)
    def skipping(*subject: Any) -> None:
        try:
            check(*subject)
        except MissingAttribute:
            raise NotApplicable("It reads an attribute, so give a --scenario with it.") from None

    return skipping


@cache
def _town() -> Scenario:
    """Small enough to enumerate, with an empty cell and peaks in different periods."""
    return Scenario(
        {
            "parameters": {"bus_sizes": [10, 22, 40]},
            "periods": [{"hours": 4}, {"hours": 8}, {"hours": 5}],
            "regions": [
                {"line_haul": 4, "length": 2.5, "width": 1, "demand": [160, 25, 0]},
                {"line_haul": 0, "length": 1.5, "width": 1.5, "demand": [12, 90, 4]},
            ],
        },
        "The test town",
    )


def _finite_costs(operation: type[Operation], dispatch: str | None, town: Scenario) -> None:
    """Gives each design a finite cost, alone or in a batch."""
    problem = operation(town, dispatch)
    X = trial_designs(problem, 100)
    costs = problem.evaluate(X)
    require(np.shape(costs) == (len(X),), "evaluate must return one cost per row.")
    require(np.isfinite(costs).all(), "Some costs are not finite numbers.")
    alone = [problem.evaluate(x[np.newaxis])[0] for x in X]
    require(
        np.allclose(costs, alone, rtol=1e-9),
        "A design's cost depends on the rest of its batch, or on chance.",
    )


def _plans_agree(operation: type[Operation], dispatch: str | None, town: Scenario) -> None:
    """Reports the cost that the search sees."""
    problem = operation(town, dispatch)
    for x in trial_designs(problem, 12):
        plan, cost = problem.decode(x), problem.evaluate(x[np.newaxis])[0]
        require(
            np.isclose(plan.total_cost, cost, rtol=1e-9),
            f"Design {plan.design} evaluates to {cost:,.2f}, but its plan costs "
            f"{plan.total_cost:,.2f}. Put costs in a service, not in evaluate(), and let "
            "a dispatch rule judge each cell on its own.",
        )
        require(problem.decode(problem.encode(plan)) == plan, "encode does not undo decode.")


def _regions_commute(operation: type[Operation], dispatch: str | None, town: Scenario) -> None:
    """Does not depend on the order of the regions."""
    data, problem = town.to_dict(), operation(town, dispatch)
    named = zip(town.regions, data["regions"], strict=True)
    data["regions"] = [given | {"name": region.name} for region, given in named][::-1]
    X = trial_designs(problem, 12)
    backwards = operation(Scenario(data), dispatch)
    mirrored = X[:, [problem.names.index(name) for name in backwards.names]]
    same = np.allclose(problem.evaluate(X), backwards.evaluate(mirrored), rtol=1e-9)
    require(same, "Reversing the regions changes the cost. Treat each cell on its own.")


def _proof_holds(operation: type[Operation], dispatch: str | None, town: Scenario) -> None:
    """Has a proven optimum equal to that of complete enumeration."""
    problem = operation(town, dispatch)
    require(problem.structure(), "It replaces evaluate() or violation(), so exact cannot prove it.")
    try:
        enumerated = solve(problem, "exhaustive[max_designs=5000000]").cost
    except InputError as refusal:
        raise NotApplicable(str(refusal)) from None
    require(not problem.proof_doubt(), f"It cannot be proven: {problem.proof_doubt()}.")
    proven = solve(problem, "exact").cost
    require(
        np.isclose(proven, enumerated, rtol=1e-9),
        f"exact gives {proven:,.2f} and enumeration {enumerated:,.2f}. Treat each cell on its own.",
    )


def _samples(name: str, scenario: Scenario) -> Iterator[tuple[Costing, Cell, Floats]]:
    """Each variant, with cells (periods, vehicles, regions) and rising headways that they allow."""
    period = np.arange(len(scenario.periods))[:, np.newaxis, np.newaxis]
    region = np.arange(len(scenario.regions))[np.newaxis, np.newaxis]
    for costing in CostTable(scenario, name).variants:
        vehicle = (np.array([[0.1], [0.4], [1]]) * (len(costing.vehicles) - 1)).astype(int)
        cell = costing.cell(period, region, vehicle, (costing.max_zones + 1) // 2)
        if costing.is_contract:
            yield costing, cell, np.zeros(())
            continue
        longest = np.broadcast_to(
            costing.service.capacity_headway(cell), (len(period), 3, region.size)
        )
        is_positive = (np.isfinite(longest) & (longest > 0)).all()
        require(is_positive, "capacity_headway must be a positive number.")
        yield costing, cell, longest * np.geomspace(0.005, 1, 60).reshape(-1, 1, 1, 1)


def _names(name: str, scenario: Scenario) -> None:
    """Has no misnamed method or attribute."""
    mistakes = misnamed_formulas(SERVICES[name])
    require(not mistakes, " ".join(mistakes))


def _sensible_times(name: str, scenario: Scenario) -> None:
    """Gives finite times that are not negative."""
    methods = ("round_trip_time", "riding_time", "waiting_time", "access_time")
    for (costing, cell, headways), method in product(_samples(name, scenario), methods):
        with np.errstate(all="ignore"):
            times = np.asarray(getattr(costing.service, method)(cell, headways), dtype=float)
        require((np.isfinite(times) & (times >= 0)).all(), f"{method} is negative or not a number.")


def _provable(name: str, scenario: Scenario) -> None:
    """Needs fewer buses at a longer headway, and has a best_headway and a headway_for that hold."""
    for costing, cell, _ in _samples(name, scenario):
        faults = [fault for fault, where in violations(costing, cell).items() if where.any()]
        require(not faults, f"In some cells, {'; and '.join(faults)}.")


def _any_units(name: str, scenario: Scenario) -> None:
    """Costs the same in miles and in kilometres."""
    costs = []
    attributes = {name: np.nanmean(table) for name, table in scenario.attributes.tables.items()}
    for units, mile in (("us", 1.0), ("metric", KILOMETRES_PER_MILE)):
        region = {"line_haul": 4 * mile, "length": 3 * mile, "width": 2.2 * mile, "trips": 900}
        region["attributes"] = attributes
        town = Scenario({"units": units, "periods": [{"hours": 4}], "regions": [region]})
        try:
            samples = list(_samples(name, town))
        except InputError as error:  # a parameter has no default
            raise NotApplicable(str(error)) from None
        costs.append([each.service.hourly_costs(cell, h).total for each, cell, h in samples])
    require(
        np.allclose(*costs, rtol=1e-9),
        "Declare each parameter with a distance as a Length, Area or Speed, and put no fixed "
        "distances in the formulas.",
    )

"""An operation is a set of fleets. This class makes it an optimisation problem."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...framework.plugins.registry import Registry, is_built_in
from ...framework.problem import Problem
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..costs.layout import Layout
from ..costs.preconditions import broken_precondition
from ..costs.tables import cost_table
from ..dispatch.rules import DISPATCH_RULES, Joint
from ..plans.builder import PlanBuilder
from ..plans.plan import Plan
from ..scenario.limits import MAX_JOINT_EVALUATIONS, MAX_TABLE_ENTRIES
from ..scenario.scenario import Scenario
from ..services import SERVICES
from .evaluation import Evaluator
from .structure import RegionBlocks


class Operation(Problem):
    """Subclass it, and name the service of each fleet in `fleets`."""

    fleets: ClassVar[Sequence[str]] = ()
    """Fleets of one service differ in size, and share each region's zones."""

    cost_unit = "$/day"

    def __init__(self, scenario: Scenario, dispatch: str | None = None) -> None:
        self.name = OPERATIONS.name_of(type(self))
        if not isinstance(scenario, Scenario):
            raise InputError(f"{self.name} needs a Scenario. Get one from load_scenario().")
        self.scenario = scenario
        rule = DISPATCH_RULES[dispatch or self.default_dispatch()]
        self.dispatch = DISPATCH_RULES.name_of(rule)
        self._layout = Layout([cost_table(scenario, name) for name in self._fleet_services()])
        super().__init__(self._layout.lower, self._layout.upper, self._layout.names)
        self._require_tables_fit()
        self.groups = self._layout.region_variables
        self._builder = PlanBuilder(self._layout, self.name, self.dispatch)
        self._evaluator = None
        if issubclass(rule, Joint):
            self.max_evaluations = MAX_JOINT_EVALUATIONS
        else:
            self._evaluator = Evaluator(self._layout, rule())

    def __repr__(self) -> str:
        return f"{self.name} with {self.dispatch} dispatch"

    def __reduce__(self) -> tuple[type, tuple[Scenario, str]]:
        return type(self), (self.scenario, self.dispatch)  # tables are quicker built than sent

    @classmethod
    def services(cls) -> list[str]:
        """The services that the fleets run, each once."""
        return list(dict.fromkeys(cls._fleet_services()))

    @classmethod
    def default_dispatch(cls) -> str:
        """`paper` where the paper has a threshold for the fleets, and otherwise `cheapest`."""
        published = all(is_built_in(SERVICES[name]) for name in cls.services())
        return "paper" if published and len(cls.fleets) <= 2 else "cheapest"

    def evaluate(self, X: ArrayLike) -> Floats:
        """The total cost of each design, a day (Eqs. 12 and 14)."""
        designs = self.validate(X)
        if self._evaluator is None:
            return np.array([self.decode(x).total_cost for x in designs])
        return self._evaluator.total_costs(designs)

    def decode(self, x: ArrayLike) -> Plan:
        """The plan that a vector stands for."""
        designs = self.validate(x)
        if len(designs) != 1:
            raise InputError(f"decode takes one design, not {len(designs)}.")
        if self._evaluator is None:
            best = self._blocks.best_service(designs[0])
            fleet, buses = best.resource.T, best.use.T
        else:
            fleet, buses = self._evaluator.service(designs[0])
        return self._builder.build(designs[0], fleet, buses)

    def encode(self, solution: Plan | Sequence[int]) -> Ints:
        """The vector of a plan, or of a design whose sizes are in seats."""
        design = solution.design if isinstance(solution, Plan) else solution
        return self.validate(self._layout.from_seats(design))[0]

    def structure(self) -> RegionBlocks | None:
        """Regions are blocks, and fleets are the resources that they share."""
        if type(self).evaluate is not Operation.evaluate or self.constrained:
            return None  # the structure would describe some other cost
        self._blocks.require_provable()
        return self._blocks

    def proof_doubt(self) -> str | None:
        return self._doubt

    def depends_on(self) -> Any:
        """The scenario's numbers, and the classes of the services and the dispatch rule."""
        classes = [DISPATCH_RULES[self.dispatch], *(SERVICES[name] for name in self.services())]
        return self.scenario.resolved(self.services()), list(self.fleets), classes

    def study_facts(self) -> dict[str, Any]:
        inputs = {
            "scenario": self.scenario.resolved(self.services()),
            "fleets": list(self.fleets),
            "given": self.scenario.to_dict(),
        }
        names = {"scenario": self.scenario.name, "operation": self.name, "dispatch": self.dispatch}
        return names | {"inputs": inputs}

    def written_design(self, x: Ints) -> list[int]:
        return list(self._layout.to_seats(x))

    @cached_property
    def _doubt(self) -> str | None:
        """Built-in services and rules are known to hold; a plug-in is tried on this scenario."""
        for table in self._layout.service_tables:
            if not is_built_in(type(table.costing.service)) and (why := broken_precondition(table)):
                return why
        if self._evaluator and not is_built_in(DISPATCH_RULES[self.dispatch]):
            shape = (20, len(self.lower))
            X = np.random.default_rng(0).integers(self.lower, self.upper, shape, endpoint=True)
            by_blocks = [self._blocks.best_service(x).cost for x in X]
            if not np.allclose(self._evaluator.total_costs(X), by_blocks, rtol=1e-9):
                return f"the dispatch rule {self.dispatch} does not judge each cell on its own"
        return None

    @cached_property
    def _blocks(self) -> RegionBlocks:
        return RegionBlocks(self._layout, self._evaluator, self._builder)

    @classmethod
    def _fleet_services(cls) -> list[str]:
        if (
            isinstance(cls.fleets, str)
            or not cls.fleets
            or not all(isinstance(name, str) for name in cls.fleets)
        ):
            raise InputError(
                f"{cls.__name__}.fleets must list a service's name for each fleet, "
                'such as fleets = ["conventional", "flexible"].'
            )
        return [SERVICES.spelling(name) for name in cls.fleets]

    def _require_tables_fit(self) -> None:
        shapes = [table.shape for table in self._layout.service_tables]
        entries = sum(map(math.prod, shapes))
        if entries > MAX_TABLE_ENTRIES:
            raise InputError(
                f"{self.scenario.source}: {self.name} needs cost tables of {entries:,} entries "
                f"({shapes[0][0]} periods x {max(shape[1] for shape in shapes)} bus sizes x "
                f"{sum(shape[2] for shape in shapes):,} zone counts), over the limit of "
                f"{MAX_TABLE_ENTRIES:,}. Check the regions' units, list a few bus_sizes, or raise "
                "min_route_spacing and min_zone_area."
            )


OPERATIONS: Registry[Operation] = Registry("operation", Operation)

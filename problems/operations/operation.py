"""An operation is a set of fleets. This class makes it an optimisation problem."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...framework.design_text import Value
from ...framework.plugins.registry import Registry, is_built_in
from ...framework.problem import Problem
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..costs.layout import Layout
from ..dispatch.rules import DISPATCH_RULES, Direct, DispatchRule, Joint
from ..dispatch.thresholds import why_no_threshold
from ..fleets.fleets import Fleets
from ..fleets.matching import can_stand_in
from ..plans.builder import PlanBuilder
from ..plans.caps import caps_in
from ..plans.plan import Plan
from ..plans.written import vector_of, written_design
from ..scenario.limits import MAX_TABLE_ENTRIES, MAX_WAYS
from ..scenario.scenario import Scenario, require_scenario
from ..services import SERVICES
from ..services.base import misnamed_formulas
from .evaluators.base import Evaluator
from .evaluators.by_rule import RuleEvaluator
from .evaluators.direct import DirectEvaluator
from .evaluators.joint import JointEvaluator
from .evaluators.totals import Totals
from .overridden import with_overridden_scores
from .structure import RegionBlocks


class Operation(Problem):
    """A way to operate buses, as a problem. Subclass it, and name each fleet's service in `fleets`.

    Args:
        scenario: The town.
        dispatch: The rule for which fleet serves a cell; by default `paper` where the paper
            has a threshold for the fleets, and otherwise `cheapest`.

    Attributes:
        fleets: For each fleet, its service, or a tuple of the services that share its buses.
            Fleets that run one service share its zones.

    Raises:
        InputError: If the rule or the vehicles do not suit the fleets, or the town is past a limit.

    Example:
        >>> from mixbus.problems import Operation, load_scenario
        >>> class TwoVans(Operation):
        ...     fleets = ["flexible", "flexible"]
        >>> TwoVans(load_scenario("small")).names[:2]
        ('flexible_seats_1', 'flexible_seats_2')
    """

    fleets: ClassVar[Sequence[str | Sequence[str]]] = ()

    cost_unit = "$/day"

    def __init__(self, scenario: Scenario, dispatch: str | None = None) -> None:
        self.name = OPERATIONS.name_of(type(self))
        self.scenario = require_scenario(scenario)
        rule = DISPATCH_RULES[dispatch or self.default_dispatch(scenario)]
        self.dispatch = DISPATCH_RULES.name_of(rule)
        self._layout = Layout(Fleets(scenario, self.fleet_services()))
        self._require_tables_fit()
        builder = PlanBuilder(self._layout, self.name, self.dispatch)
        self._evaluator = evaluator = _evaluator_for(rule, self._layout, builder)
        super().__init__(evaluator.lower, evaluator.upper, evaluator.names)
        self.groups = evaluator.groups
        self.max_evaluations = evaluator.max_evaluations or self.max_evaluations
        self._doubts: dict[float, str | None] = {}
        self._caps = caps_in(scenario)
        self._latest: tuple[Ints, Totals] | None = None
        if self._caps and type(self).violation is not Operation.violation:
            raise InputError(
                f"{self.name} has a violation() of its own, so agency_budget, max_subsidy, "
                "max_buses and a vehicle's available would be ignored. Leave them out, and put the "
                "caps in that method."
            )

    def __repr__(self) -> str:
        return f"{self.name} with {self.dispatch} dispatch"

    def __reduce__(self) -> tuple[type, tuple[Scenario, str]]:
        return type(self), (self.scenario, self.dispatch)  # Rebuilding tables beats sending them.

    @classmethod
    def fleet_services(cls) -> list[tuple[str, ...]]:
        """For each fleet, the registered names of its services."""
        entries = [[entry] if isinstance(entry, str) else entry for entry in cls.fleets or ()]
        if isinstance(cls.fleets, str) or not entries or not all(map(_are_names, entries)):
            raise InputError(
                f"{cls.__name__}.fleets must list a service's name for each fleet, such as "
                'fleets = ["conventional", "flexible"]. For a fleet that runs both, write '
                'fleets = [("conventional", "flexible")].'
            )
        return [tuple(dict.fromkeys(map(SERVICES.spelling, names))) for names in entries]

    @classmethod
    def services(cls) -> list[str]:
        """The services that the fleets run, each once."""
        return list(dict.fromkeys(name for names in cls.fleet_services() for name in names))

    @classmethod
    def default_dispatch(cls, scenario: Scenario) -> str:
        """`paper` where the paper has a threshold for the fleets, and otherwise `cheapest`."""
        published = all(is_built_in(SERVICES[name]) for name in cls.services())
        published &= scenario.parameters.model == "paper"
        published &= not why_no_threshold(cls.fleet_services(), scenario)
        return "paper" if published else "cheapest"

    @classmethod
    def contains(cls, other: "type[Operation]") -> bool:
        """Whether its fleets can run any plan of the other operation."""
        return can_stand_in(cls.fleet_services(), other.fleet_services())

    @property
    def constrained(self) -> bool:
        return bool(self._caps) or type(self).violation is not Operation.violation

    def evaluate(self, X: ArrayLike) -> Floats:
        """The total cost of each design, a day (Eqs. 12 and 14)."""
        if self._caps:
            return self.totals(X).cost.copy()
        return self._evaluator.totals(self.validate(X), False).cost

    def violation(self, X: ArrayLike) -> Floats:
        """Each design's excess over each of the scenario's caps, as shares of them, summed."""
        if not self._caps:
            return super().violation(X)
        totals, layout, by_stock = self.totals(X), self._layout, []
        if self._caps.stocks and len(totals.cost):
            by_stock = layout.fleets.owned_by_stock(layout.picked(self.validate(X)), totals.owned)
        return self._caps.violation(totals.agency, totals.subsidy, totals.buses, *by_stock)

    def totals(self, X: ArrayLike) -> Totals:
        """Each design's total cost, agency's cost and buses. The latest batch is remembered."""
        latest = self._latest
        if latest is None or not np.array_equal(latest[0], X):
            designs = self.validate(X)
            latest = self._latest = designs.copy(), self._evaluator.totals(designs, True)
        return latest[1]

    def decode(self, x: ArrayLike) -> Plan:
        """The plan that a vector stands for."""
        designs = self.validate(x)
        if len(designs) != 1:
            raise InputError(f"decode takes one design, not {len(designs)}.")
        plan = self._evaluator.plan(designs[0])
        return with_overridden_scores(plan, self, designs) if self._overrides_scores else plan

    def encode(self, solution: Plan | Sequence[Value]) -> Ints:
        """The vector of a plan, or of a design as a plan writes it.

        Under direct dispatch it takes a plan made under any rule, and decodes to the same service.
        """
        if not isinstance(solution, Plan):
            return self.read_design(solution)
        return super().read_design(self._evaluator.encode(solution))

    def structure(self) -> RegionBlocks | None:
        """Regions are blocks, and fleets are the resources that they share."""
        if self._overrides_scores:
            return None  # the structure would describe some other cost
        self._blocks.require_provable()
        return self._blocks

    def weighted_structure(self, weight: float) -> RegionBlocks:
        """The structure whose cost is the agency's plus `weight` times the riders'."""
        return RegionBlocks(self._evaluator, weight)

    def doubt_at(self, weight: float) -> str | None:
        """Why a proof of that structure may be wrong. Plug-ins are tested on this scenario."""
        if weight not in self._doubts:
            self._doubts[weight] = self._evaluator.doubt(weight)
        return self._doubts[weight]

    @property
    def attributes_read(self) -> set[str]:
        """The names of the attributes that its services' formulas ask for."""
        return self._evaluator.builder.attributes_read

    def proof_doubt(self) -> str | None:
        return self.doubt_at(1.0)

    def naming_mistakes(self) -> list[str]:
        return super().naming_mistakes() + [
            f"In the service {name}: {mistake}"
            for name in self.services()
            for mistake in misnamed_formulas(SERVICES[name])
        ]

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

    def written_design(self, x: Ints) -> list[Value]:
        return list(written_design(self._layout, x))

    def read_design(self, written: Sequence[Any]) -> Ints:
        return super().read_design(vector_of(self._layout, written))

    @property
    def _overrides_scores(self) -> bool:
        cls = type(self)
        return cls.evaluate is not Operation.evaluate or cls.violation is not Operation.violation

    @cached_property
    def _blocks(self) -> RegionBlocks:
        return self.weighted_structure(1.0)

    def _require_tables_fit(self) -> None:
        shapes = [table.shape for table in self._layout.tables]
        entries = sum(map(math.prod, shapes))
        if entries > MAX_TABLE_ENTRIES:
            raise InputError(
                f"{self.scenario.source}: {self.name} needs cost tables of {entries:,} entries "
                f"({shapes[0][0]} periods x {max(shape[1] for shape in shapes)} bus sizes x "
                f"{sum(shape[2] for shape in shapes):,} zone counts and choices), over the "
                f"limit of {MAX_TABLE_ENTRIES:,}. Check the regions' units, list a few bus_sizes, "
                "or raise min_route_spacing and min_zone_area."
            )
        for costs in self._layout.costs:
            if not costs.table.costing.has_plain_ways:
                costs.lists.require_within(MAX_WAYS, 1.0)


def _evaluator_for(rule: type[DispatchRule], layout: Layout, builder: PlanBuilder) -> Evaluator:
    if issubclass(rule, Direct):
        return DirectEvaluator(layout, builder)
    if issubclass(rule, Joint):
        return JointEvaluator(layout, builder)
    return RuleEvaluator(layout, builder, rule())


def _are_names(entry: Any) -> bool:
    return bool(
        isinstance(entry, list | tuple) and entry and all(isinstance(n, str) for n in entry)
    )


OPERATIONS: Registry[Operation] = Registry("operation", Operation)

"""An operation with its cost split in two: what the agency pays, and what riders' time is worth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...framework import InputError, Problem
from ...framework.design_text import Value
from ...framework.support.arrays import Floats, Ints
from ..plans.plan import Plan
from .operation import Operation


class TradeOff(Problem):
    """A problem with two objectives: the agency's cost and the riders'.

    Args:
        operation: Its variables and caps are kept. Give it `direct` dispatch, since under any
            other the buses are chosen for the least total.

    Raises:
        InputError: If the operation has an `evaluate` of its own, whose cost cannot be split.
    """

    objective_names = ("agency", "riders")
    cost_unit = Operation.cost_unit

    def __init__(self, operation: Operation) -> None:
        if not isinstance(operation, Operation):
            raise InputError('TradeOff needs an operation, such as MFV(scenario, "direct").')
        if type(operation).evaluate is not Operation.evaluate:
            raise InputError(f"{operation.name} replaces evaluate(), so its cost cannot be split.")
        super().__init__(operation.lower, operation.upper, operation.names)
        self.operation = operation
        self.groups = operation.groups
        self.max_evaluations = operation.max_evaluations

    def __repr__(self) -> str:
        return f"the trade-off of {self.operation}"

    @property
    def constrained(self) -> bool:
        return self.operation.constrained

    def evaluate(self, X: ArrayLike) -> Floats:
        """(designs, 2): the agency's cost and the riders', a day."""
        totals = self.operation.totals(X)
        return np.column_stack((totals.agency, totals.cost - totals.agency))

    def violation(self, X: ArrayLike) -> Floats:
        return self.operation.violation(X)

    def decode(self, x: ArrayLike) -> Plan:
        return self.operation.decode(x)

    def encode(self, solution: Any) -> Ints:
        return self.operation.encode(solution)

    def proof_doubt(self) -> str | None:
        return self.operation.proof_doubt()

    def naming_mistakes(self) -> list[str]:
        return self.operation.naming_mistakes()

    def depends_on(self) -> Any:
        return self.operation

    def study_facts(self) -> dict[str, Any]:
        return self.operation.study_facts()

    def written_design(self, x: Ints) -> list[Value]:
        return self.operation.written_design(x)

    def read_design(self, written: Sequence[Any]) -> Ints:
        return self.operation.read_design(written)

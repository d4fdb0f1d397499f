"""What a run leaves behind."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .design_text import Value
from .recording.archive import FrontPoint
from .support.arrays import Designs, Floats
from .support.markup import attribute_table, html_of, html_table
from .support.tolerance import reaches


class Improvement(NamedTuple):
    """A feasible cost below all before it, and the evaluation (from 1) that found it."""

    evaluation: int
    cost: float


class Generation(NamedTuple):
    """A population's costs, as its optimizer reported them."""

    evaluation: int
    best: float
    mean: float


@dataclass(frozen=True, eq=False)
class Result:
    """The best design of a run: the cheapest feasible one, or else the least infeasible.

    With several objectives, `cost` and `trace` are of their sum, and the answer is `front`.

    Attributes:
        x: The design, as a vector.
        cost: Its cost.
        violation: How far it is from feasible; 0 if it is feasible.
        evaluations: How many the run spent.
        distinct: Different designs among them; None past two million evaluations.
        trace: Each improvement, as (evaluation, cost).
        generations: Each population's (evaluation, best, mean), if the optimizer reports them.
        proven_optimal: Whether a proof showed that no design is cheaper.
        lower_bound: What no design can cost less than; None without a proof.
        proven_infeasible: Whether a proof showed that none is feasible, and this one nearest.
        front: With several objectives, the (x, costs) that no other feasible design beat on all.
        seed: The seed that repeats the run.
        seconds: How long it took.
        trace_seconds: When each improvement of `trace` was found.
        timed: Whether the clock or an interrupt had a say in where the run ended.
        noisy: Whether the problem was seen to give one design different scores.
        rechecks: Evaluations made after the run and outside its budget, to look for noise before
            claiming a proof. They are a tenth of the run's, but 8 to 200.
        stopped_early: Whether a heuristic stopped by itself, with a tenth or more of the run left.
    """

    x: Designs
    cost: float
    violation: float
    evaluations: int
    distinct: int | None
    trace: tuple[Improvement, ...] = field(repr=False)
    generations: tuple[Generation, ...] = field(repr=False)
    proven_optimal: bool
    lower_bound: float | None
    proven_infeasible: bool
    front: tuple[FrontPoint, ...] = field(repr=False)
    seed: int
    seconds: float
    decoder: Callable[[], Any] = field(repr=False)
    trace_seconds: tuple[float, ...] = field(default=(), repr=False)
    timed: bool = False
    noisy: bool = False
    rechecks: int = 0
    cost_scale: float = field(default=1.0, repr=False)
    """The `scale_of` the costs that it saw, for comparisons with zero."""
    earlier_fronts: tuple[tuple[int, Floats], ...] = field(default=(), repr=False)
    writer: Callable[[Designs], list[Value]] = field(default=np.ndarray.tolist, repr=False)
    stopped_early: bool = False

    @property
    def repeatable(self) -> bool:
        """False if the clock or noise had a say in the run, so that its seed may give another."""
        return not (self.timed or self.noisy)

    @property
    def feasible(self) -> bool:
        """False if the run found no feasible design."""
        return self.violation == 0

    def reaches(self, cost: float) -> bool:
        """Whether its design is feasible and costs no more than this, but for rounding."""
        return self.feasible and reaches(self.cost, cost, self.cost_scale)

    @cached_property
    def solution(self) -> Any:
        """The decoded solution that the run found; for a bus operation, its plan."""
        return self.decoder()

    def to_dict(self) -> dict[str, Any]:
        """The design, its cost and what is proven of it, as `mixbus solve --json` gives them."""
        same = "violation evaluations proven_optimal lower_bound seed feasible repeatable"
        return (
            {"design": self.writer(self.x), "total_cost": self.cost}
            | {key: getattr(self, key) for key in same.split()}
            | {
                "points": [
                    {"design": self.writer(x), "costs": list(costs)} for x, costs in self.front
                ]
            }
        )

    def _repr_html_(self) -> str:
        shown = "cost feasible proven_optimal lower_bound evaluations seconds seed"
        points = [(*costs, self.writer(x)) for x, costs in self.front]
        objectives = [f"objective {n}" for n in range(1, len(points[0]))] if points else []
        found = html_table("Its front", [*objectives, "design"], points) or html_of(self.solution)
        return attribute_table("The run", [self], shown) + found

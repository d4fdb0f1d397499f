"""A verdict on each published number."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats
from .published import published

VERDICTS = ("match", "explained", "stochastic", "mismatch")
KINDS = {
    "independent": "A result that we did not use to infer a formula or an input",
    "chance": "A result of a random experiment",
    "calibrated": "It rests on a formula or inputs that we inferred from it",
    "derived": "A repeat of numbers already checked, or arithmetic on them",
    "input": "A number that we copied from the paper",
}
CHANCE_LEVEL = 0.01
"""Bonferroni's correction of 5%, for the five published numbers that depend on chance."""


class Explanation(NamedTuple):
    """Why two numbers differ: the name of the cause, and the evidence for it in this case."""

    cause: str
    evidence: str


Cause = Callable[[], Explanation | None]
"""Looks for the evidence of one cause, and gives None if it is not there."""


@dataclass(frozen=True)
class NumberCheck:
    """A published number, as `printed`, against the one that we `computed`."""

    source: str
    quantity: str
    printed: str
    computed: float
    verdict: str
    note: str = ""
    kind: str = "independent"
    cause: str = ""
    p_value: float | None = None
    sample: Floats | None = field(default=None, compare=False)
    """Our values over many repetitions, for a number that depends on chance."""

    @property
    def published(self) -> float:
        return float(self.printed)

    @property
    def decimals(self) -> int:
        return _decimals(self.printed)


def agrees(printed: str, value: float) -> bool:
    """Whether `value` rounds to what is printed. An exact half may go either way."""
    return abs(value - float(printed)) <= 0.5 * 10.0 ** -_decimals(printed) + 1e-7


def compare(
    source: str, quantity: str, printed: str, computed: float, cause: Cause | None = None
) -> NumberCheck:
    """A difference is explained only if published.toml pins our value, and its cause holds."""
    check = partial(NumberCheck, source, quantity, printed, computed)
    if agrees(printed, computed):
        return check("match")
    pinned = published()["pinned"].get(f"{source}: {quantity}")
    if pinned and agrees(pinned, computed) and cause and (why := cause()):
        return check("explained", why.evidence, cause=why.cause)
    return check("mismatch")


def compare_random(
    quantity: str, printed: str, computed: float, sample: Floats, p_value: float, test: str
) -> NumberCheck:
    """A number that depends on chance has to pass a `test`, whose outcome is `p_value`."""
    verdict = "stochastic" if p_value >= CHANCE_LEVEL else "mismatch"
    below = np.mean(sample <= float(printed))
    note = f"{below:.0%} of ours are at or below the published value. p = {p_value:.2g}, by {test}."
    check = NumberCheck("Section 6.2", quantity, printed, computed, verdict, note, "chance")
    return replace(check, p_value=p_value, sample=sample)


def of_kind(kind: str, checks: Iterable[NumberCheck]) -> list[NumberCheck]:
    """The checks, marked as something other than independent results."""
    return [replace(check, kind=kind) for check in checks]


def calibrated(checks: Iterable[NumberCheck], inferred: str) -> list[NumberCheck]:
    """The checks, marked as resting on something that was inferred from them."""
    return [
        replace(
            check,
            kind="calibrated" if check.kind == "independent" else check.kind,
            note=f"{check.note} Calibrated: we inferred {inferred}.".strip(),
        )
        for check in checks
    ]


def _decimals(printed: str) -> int:
    return len(printed.partition(".")[2])

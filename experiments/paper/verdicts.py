"""A verdict on each published number."""

from collections.abc import Callable
from dataclasses import dataclass

from .published import published

VERDICTS = ("match", "explained", "stochastic", "mismatch")

Cause = Callable[[], str | None]
"""Returns why two numbers differ, with the evidence; None if the evidence does not hold."""


@dataclass(frozen=True)
class Check:
    source: str
    quantity: str
    printed: str
    computed: float
    verdict: str
    note: str = ""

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
) -> Check:
    """A difference is explained only if our value is the pinned one, and its cause holds."""
    if agrees(printed, computed):
        return Check(source, quantity, printed, computed, "match")
    pinned = published()["pinned"].get(f"{source}: {quantity}")
    if pinned and agrees(pinned, computed) and cause and (why := cause()):
        return Check(source, quantity, printed, computed, "explained", why)
    return Check(source, quantity, printed, computed, "mismatch")


def compare_random(
    source: str,
    quantity: str,
    printed: str,
    computed: float,
    spread: tuple[float, float],
    basis: str,
) -> Check:
    """A number that depends on chance has to lie in the range that we get."""
    low, high = spread
    verdict = "stochastic" if low <= float(printed) <= high else "mismatch"
    places = _decimals(printed) and 2
    return Check(
        source,
        quantity,
        printed,
        computed,
        verdict,
        f"We get {low:,.{places}f} to {high:,.{places}f} ({basis}).",
    )


def _decimals(printed: str) -> int:
    return len(printed.partition(".")[2])

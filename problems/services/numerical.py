"""Roots and minima, for services without closed forms. Headways are on a log scale."""

from collections.abc import Callable, Sequence

import numpy as np

from ...framework.support.arrays import Bools, Floats

CostParts = Callable[[Floats], Sequence[Floats]]
"""From headways to the parts of their cost, the operating cost first."""

_GRID = 48  # steps in the search for dips
_QUICK_STEPS, _MOST_STEPS = 12, 120  # in the search for a root
_SHORTEST = 1e-9  # hours
_TOLERANCE = 4e-15  # on the logarithm of a number of buses
_STEP = 1e-5  # for finite differences, as a share of the headway


def _bisect(
    too_long: Callable[[Floats], Bools], longest: Floats, span: Floats | float, steps: int
) -> Floats:
    """The headway from `longest / span` to `longest` at which `too_long` turns true."""
    headway = longest
    for _ in range(steps):
        span = span**0.5
        shorter = headway / span
        headway = np.where(too_long(shorter), shorter, headway)
    return headway


def falling_root(
    function: Callable[[Floats], Floats],
    low: tuple[Floats, Floats],
    high: tuple[Floats, Floats],
    tolerance: float,
) -> Floats:
    """Where a function falls to zero between two points, each given with its value.

    It is just past a jump over zero, and at the nearer end if there is no root. This is the
    Anderson-Björck method. A root does not depend on the other elements of its array.
    """
    far, at_far, near, at_near = np.broadcast_arrays(*low, *high)
    root = np.where(at_far <= tolerance, far, near)
    is_open = (at_far > tolerance) & ~(at_near >= -tolerance)
    for step in range(_MOST_STEPS):
        if not is_open.any():
            break
        with np.errstate(all="ignore"):
            secant = near - at_near * (near - far) / (at_near - at_far)
            is_inside = (secant - near) * (secant - far) < 0
            is_slow = step > _QUICK_STEPS and step % 3 > 0  # as at a jump, where halving is best
            point = np.where(is_inside & (not is_slow), secant, (near + far) / 2)
            value = function(point)
            shrinkage = 1 - value / at_near
        root = np.where(is_open & ~(value > tolerance), point, root)
        has_crossed = (value > 0) != (at_near > 0)
        at_far = np.where(has_crossed, at_near, at_far * np.where(shrinkage > 0, shrinkage, 0.5))
        far, near, at_near = np.where(has_crossed, near, far), point, value
        is_wide = np.abs(near - far) > tolerance * np.maximum(np.abs(near), 1)
        is_open = is_open & ~(np.abs(value) <= tolerance) & is_wide
    return root


def headway_giving(buses: Floats, needed: Callable[[Floats], Floats], longest: Floats) -> Floats:
    """The headway up to `longest` at which just so many buses are `needed`."""

    def excess(log_headway: Floats) -> Floats:
        return np.log(needed(np.exp(log_headway)) / buses)

    with np.errstate(all="ignore"):
        shortest, top = np.log(_SHORTEST * np.minimum(longest, 1)), np.log(longest)
        at_top = excess(top)
        # This guess is right if a round trip's time is fixed, and is usually a closer upper end.
        guess = np.clip(top + at_top, shortest, top)
        is_closer = (at_guess := excess(guess)) <= _TOLERANCE
        high = np.where(is_closer, guess, top), np.where(is_closer, at_guess, at_top)
        return np.exp(falling_root(excess, (shortest, excess(shortest)), high, _TOLERANCE))


def cheapest_headway(parts: CostParts, longest: Floats) -> Floats:
    """The headway up to `longest` with the least cost, even if the cost has several minima.

    A grid finds the dips, and the two deepest are followed to their bottoms.
    """

    def cost(headway: Floats) -> Floats:
        return np.asarray(sum(parts(headway)))

    def rising(headway: Floats) -> Bools:
        # The slope's sign locates a minimum to 1e-11; comparing costs would give only 1e-8.
        before, after = parts(headway / (1 + _STEP)), parts(headway * (1 + _STEP))
        return np.greater(sum(a - b for a, b in zip(after, before, strict=True)), 0)

    ratio = _span(parts, longest) ** (1 / _GRID)
    costs = np.array([cost(longest / ratio**step) for step in range(_GRID + 1)])
    is_dip = np.ones(costs.shape, bool)
    is_dip[1:] &= costs[1:] < costs[:-1]
    is_dip[:-1] &= costs[:-1] <= costs[1:]
    dips = min(is_dip.sum(axis=0).max(), 2)
    deepest = np.argsort(np.where(is_dip, costs, np.inf), axis=0)[:dips]
    best, least = longest / ratio ** costs.argmin(axis=0), costs.min(axis=0)
    for step in deepest:
        bottom = _bisect(rising, longest / ratio ** np.maximum(step - 1, 0), ratio**2, steps=38)
        lower = (found := cost(bottom)) <= least + 1e-13 * np.abs(least)
        best = np.where(lower, bottom, best)
        least = np.where(lower, found, least)
    return best


def lowest_point(cost: Callable[[Floats], Floats], guess: Floats, longest: Floats) -> Floats:
    """The headway up to `longest` with the least cost, if that is smooth and has one minimum.

    It uses Newton's method, and bisects whenever a step would leave the bracket on the minimum.
    """
    at = np.log(np.minimum(guess, longest))
    top = np.log(longest) + np.zeros_like(at)
    low, high = np.full(top.shape, -np.inf), np.full(top.shape, np.inf)
    offsets = _STEP * np.arange(-2.0, 1).reshape(-1, *[1] * top.ndim)  # none past `longest`
    for _ in range(100):
        first, second, here = cost(np.exp(at + offsets))
        slope = (3 * here - 4 * second + first) / 2
        bend = here - 2 * second + first
        low, high = np.where(slope <= 0, at, low), np.where(slope > 0, at, high)
        step = -_STEP * slope / np.maximum(bend, _STEP * np.abs(slope) + 1e-300)
        aim = np.minimum(at + step, top)
        aim = np.where((aim < low) | (aim > high), (low + high) / 2, aim)
        at, moved = aim, np.abs(aim - at)
        if not (moved > 1e-5).any():
            break
    return np.minimum(np.exp(at), longest)


def _span(parts: CostParts, longest: Floats) -> Floats:
    """How many times shorter than `longest` a headway can be before its buses alone cost more."""
    span, least = np.ones(()), np.inf
    for halvings in range(30):
        operating, *others = parts(longest / 2**halvings)
        least = np.minimum(least, operating + sum(others))
        worth_going_on = operating + np.minimum(sum(others), 0) <= least
        span = np.where(worth_going_on, 2.0 ** (halvings + 1), span)
        if not worth_going_on.any():
            break
    return np.maximum(span, 2)

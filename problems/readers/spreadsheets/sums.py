"""Lines of numbers that sum or average others. A line is a region's or a period's trips."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np

from ....framework.support.arrays import Floats

_ROUNDING = 0.005
_FEWEST_TRIPS = 30  # smaller counts add up by chance too often


class Certainty(IntEnum):
    """What to do about a possible sum: nothing, warn, ask, or leave it out."""

    NONE = -1
    WARN = 0
    ASK = 1
    SURE = 2


class Sum(NamedTuple):
    line: int
    parts: list[int]
    certainty: Certainty
    kind: str = "sum"


class Sign(Enum):
    """What a line's name, size or times say about its being the sum of some others."""

    RULES_OUT = auto()
    NONE = auto()
    SOME = auto()
    SETTLES = auto()


Evidence = Callable[[int, Sequence[int]], Sign]
"""From a line and its supposed parts. Given no parts, it says whether the line is an average."""


def find_sums(
    lines: Floats, evidence: Evidence, suspects: Sequence[tuple[int, list[int]]] = ()
) -> list[Sum]:
    """The sums among the rows of `lines`. `suspects` pair a line with its probable parts."""
    found = {
        index: Sum(index, parts, Certainty.SURE)
        for index, parts in suspects
        if _matches(lines[index], lines[parts].sum(axis=0), len(parts))
    }
    for direction in (1, -1):
        order = [index for index in range(len(lines))[::direction] if index not in found]
        found |= {each.line: each for each in _sums_of_runs(lines, order, evidence)}
    rest = [index for index in range(len(lines)) if index not in found]
    total = lines[rest].sum(axis=0)
    for index in rest:
        if _matches(lines[index], total - lines[index], len(rest) - 1):
            parts = [other for other in rest if other != index]
            certainty = _certainty(lines, index, parts, evidence, is_block=True, is_rest=True)
            if certainty > Certainty.NONE:
                return [*found.values(), Sum(index, parts, certainty)]
    if len(rest) > 2 and _matches(lines[rest[-1]], lines[rest[:-1]].mean(axis=0), 1):
        sign = evidence(rest[-1], rest[:-1])
        if sign is Sign.SETTLES:
            found[rest[-1]] = Sum(rest[-1], rest[:-1], Certainty.SURE, "average")
        elif sign is not Sign.RULES_OUT and _are_varied(lines[rest[:-1]]):
            found[rest[-1]] = Sum(rest[-1], rest[:-1], Certainty.ASK, "average")
    return list(found.values())


def _sums_of_runs(lines: Floats, order: list[int], evidence: Evidence) -> Iterator[Sum]:
    """Lines that sum or average those just before them, as subtotals do.

    A run may start after the last subtotal (`block`), at the top, or wherever its sum fits.
    """
    kept = list[int]()
    running = [np.zeros(lines.shape[1])]
    totals = [0.0]
    block = 0
    for index in order:
        line = lines[index]
        nearest = bisect_left(totals, totals[-1] - line.sum() * (1 + _ROUNDING))
        for start in dict.fromkeys((block, 0, nearest)):
            size, added = len(kept) - start, running[-1] - running[start]
            is_mean = start == block and size > 1 and _matches(line, added / size, 1)
            if is_mean and evidence(index, []) is Sign.SETTLES:
                yield Sum(index, kept[start:], Certainty.SURE, "average")
                break
            if _matches(line, added, size):
                certainty = _certainty(lines, index, kept[start:], evidence, start in (0, block))
                if certainty >= Certainty.ASK:
                    yield Sum(index, kept[start:], certainty)
                    break
        else:
            kept.append(index)
            running.append(running[-1] + line)
            totals.append(float(running[-1].sum()))
            continue
        block = len(kept)


def _matches(line: Floats, expected: Floats, parts: int) -> bool:
    """Whether they agree, given that each part may have been rounded to a whole number."""
    slack = np.minimum((parts + 1) / 2, _ROUNDING * line) + 1e-9 * line
    return parts > 0 and bool((np.abs(line - expected) <= slack).all() and line.any())


def _are_varied(parts: Floats) -> bool:
    """Whether the lines differ in shape. If not, a match in every column is only one match."""
    filled = parts[parts.any(axis=1)]
    shares = filled / filled.sum(axis=1, keepdims=True)
    return bool(np.ptp(shares, axis=0).max() > 0.01)


def _certainty(
    lines: Floats,
    index: int,
    parts: list[int],
    evidence: Evidence,
    is_block: bool,
    is_rest: bool = False,
) -> Certainty:
    """`is_block` says that the parts are a whole block, and `is_rest` all of the other lines."""
    sign, filled = evidence(index, parts), int(lines[parts].any(axis=1).sum())
    if sign is Sign.SETTLES:
        return Certainty.SURE
    if sign is Sign.RULES_OUT or filled < 2 or not is_block:
        return Certainty.NONE
    if _are_varied(lines[parts]):
        is_ample = filled > 2 and lines[index].sum() >= _FEWEST_TRIPS
        return Certainty.SURE if is_ample or sign is Sign.SOME else Certainty.ASK
    if not is_rest:
        return Certainty.NONE
    return Certainty.ASK if filled > 2 or sign is Sign.SOME else Certainty.WARN

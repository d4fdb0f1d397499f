"""Describing the runs of one optimizer, and putting runs in order."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ....framework.support.arrays import Floats, Ints
from ....framework.support.tolerance import RELATIVE
from . import ALPHA

_BEYOND = 1e300  # stands in for infinity, which numpy cannot interpolate


def merge_ties(values: ArrayLike) -> Floats:
    """The values, with those that differ only by rounding noise made equal."""
    distinct, position = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    with np.errstate(invalid="ignore", over="ignore"):
        is_new = np.diff(distinct, prepend=-np.inf) > RELATIVE * np.abs(distinct)
    is_new |= np.isinf(distinct)
    return distinct[is_new][np.cumsum(is_new) - 1][position]


def places(criteria: Sequence[ArrayLike]) -> Ints:
    """Each item's place from 0, by the first criterion, then the second, and so on."""
    merged = np.column_stack([merge_ties(values) for values in criteria])
    return np.unique(merged, axis=0, return_inverse=True)[1].ravel()


def quartiles(values: Floats) -> Floats:
    """The three quartiles along the first axis; infinite where they touch an infinite value."""
    found = np.quantile(np.clip(values, -_BEYOND, _BEYOND), (0.25, 0.5, 0.75), axis=0)
    return np.where(np.abs(found) > _BEYOND / 10, np.copysign(np.inf, found), found)


def average(values: Floats, statistic: str) -> float:
    """The mean or the median."""
    if statistic == "median":
        return float(quartiles(values)[1])
    return float((values / len(values)).sum())  # the sum of huge costs would overflow


def spread(values: Floats, statistic: str) -> float:
    """Beside a mean, the sample's standard deviation; beside a median, its interquartile range."""
    with np.errstate(invalid="ignore", over="ignore"):
        if statistic == "median":
            return float(np.ptp(quartiles(values)))
        return float(np.std(values - values.min(), ddof=1)) if len(values) > 1 else np.nan


def success_interval(successes: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95% interval for a rate."""
    from scipy.special import betaincinv  # scipy.stats takes a second to import

    failures = runs - successes
    low = betaincinv(successes, failures + 1, ALPHA / 2) if successes else 0.0
    high = betaincinv(successes + 1, failures, 1 - ALPHA / 2) if failures else 1.0
    return float(low), float(high)

"""When two costs count as equal."""

RELATIVE = 1e-10
"""Well above the noise of summing a cost in another order, and under a cent in 100 million."""
_AT_ZERO = 1e-14  # no share of zero allows for noise


def slack(cost: float) -> float:
    """The largest difference from `cost` that is only rounding noise."""
    return RELATIVE * abs(cost) if cost else _AT_ZERO


def reaches(cost: float, target: float) -> bool:
    """Whether `cost` is as good as `target`."""
    return cost <= target or cost <= target + slack(target)  # the target may be minus infinity


def beats(cost: float, optimum: float) -> bool:
    """Whether `cost` is below `optimum` by more than noise."""
    return not reaches(-cost, -optimum)

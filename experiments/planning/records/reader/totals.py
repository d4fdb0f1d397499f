"""Which rows of counts by stop are sums of other rows."""

import numpy as np
import pandas as pd

from .....framework.support.arrays import Bools, Floats, Ints

_ROUNDING = 0.02  # of a total, since averages are rounded row by row
_LEAST_STOPS = 3  # at fewer, a sum may be chance


def is_sum_at_each_stop(marked: Bools, places: Floats, riders: Floats) -> bool:
    """Whether the marked rows have as many riders as the others, stop by stop."""
    excess, total = np.where(marked, riders, -riders), riders[marked].sum()
    if abs(excess.sum()) > _ROUNDING * total or np.count_nonzero(riders[marked]) < _LEAST_STOPS:
        return False
    by_stop = pd.Series(excess).groupby([*places.T], dropna=False).sum()
    return bool(by_stop.abs().sum() <= _ROUNDING * total)


def sums_of_others(
    marked: Bools, parts: Bools, places: Floats, regions: Ints, riders: Floats
) -> Bools:
    """Of the rows that are `marked` as totals, those whose parts exist.

    Args:
        marked: The rows whose label suggests a total.
        parts: The rows that they might sum.
        places: (rows, 2): each row's coordinates, which may be NaN.
        regions: A code for each row's region, or -1 for a row that may be of any.
        riders: Each row's boardings.
    """
    rows = pd.DataFrame({"lat": places[:, 0], "lon": places[:, 1], "region": regions})

    def shares_with_a_part(*keys: str) -> Bools:
        return (
            pd.Series(parts)
            .groupby([rows[key] for key in keys], dropna=False)
            .transform("any")
            .to_numpy()
        )

    of_any = regions < 0
    same_stop = np.where(
        of_any, shares_with_a_part("lat", "lon"), shares_with_a_part("lat", "lon", "region")
    )
    in_region = pd.Series(riders * parts).groupby(regions).transform("sum").to_numpy()
    # A total of several stops has no place, or else has one that means nothing.
    has_no_place = np.isnan(places).any(axis=1) | (places == 0).all(axis=1)
    has_parts = np.where(of_any, parts.any(), shares_with_a_part("region"))
    sums_its_region = has_parts & (has_no_place | np.isclose(riders, in_region, _ROUNDING))
    sums_all = parts.any() & np.isclose(riders, riders[parts].sum(), _ROUNDING)
    return marked & (same_stop | sums_its_region | (sums_all & (has_parts | has_no_place)))

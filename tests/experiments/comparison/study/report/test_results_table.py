"""The common precision of a row of the results table."""

import pandas as pd
import pytest

from mixbus.experiments.comparison.study.report.results_table import number_format


@pytest.mark.parametrize(
    ("averages", "printed"),
    [
        ([1234.51, 1234.57], ["1,234.51", "1,234.57"]),
        ([2.5e-7, 3.0], ["2.50e-07", "3.00e+00"]),
        ([1e-7 * (2 + 1e-14), 2e-7], ["2.00000000000e-07"] * 2),
    ],
)
def test_digits_tell_the_leaders_apart_but_stop_at_twelve(averages, printed):
    style = number_format(pd.DataFrame({"average": averages, "spread": 0.0}), unit="")
    assert [format(average, style) for average in averages] == printed

"""Where the riders are, and how many."""

import numpy as np
import pandas as pd
import pytest
from sample_records import ENDS, HOME, MONDAY, TERMINAL, shapes, trips_at

from mixbus.experiments import import_records


def test_every_row_is_accounted_for():
    records = trips_at(
        *["2024-03-04 07:00"] * 9, "2024-03-04 23:00", "soon", passengers=[3, 0] + [1] * 9
    )
    records.loc[2, ENDS[:2]] = np.nan
    records.loc[3, ENDS[:2]] = 0
    records.loc[4, ENDS[2:]] = HOME
    records.loc[5, ENDS[:2]] = TERMINAL
    records.loc[6, ENDS[:2]] = HOME[::-1]
    records.loc[7, ENDS] = (*TERMINAL, *HOME)
    found = import_records(records, TERMINAL, periods="06:00-09:00")
    reasons = [
        "no passengers",
        "no coordinates",
        "at 0,0",
        "not at the terminal",
        "both ends at the terminal",
        "latitude and longitude swapped",
        "outside the periods",
        "no readable time",
    ]
    assert found.left_out == dict.fromkeys(reasons, 1)
    assert (found.rows, found.rows_used, found.trips_per_day) == (11, 3, 5)
    assert found.terminal_share == pytest.approx(6 / 7)
    assert shapes(found)[0] == pytest.approx([0.03 * 69.09 - 0.125, 0.25, 0.25], abs=0.01)


def test_a_blank_party_is_one_rider_with_a_warning():
    found = import_records(trips_at(MONDAY, MONDAY, passengers=[3, None]), TERMINAL)
    assert found.trips_per_day == 4
    assert "is blank in 1 of the rows" in found.scenario.warnings[0]


def test_columns_that_can_only_be_swapped_are_read_the_other_way_round():
    stops = pd.DataFrame({"lat": [-122, -122], "lon": [37, 37.03], "ons": [5, 7]})
    found = import_records(stops, (37, -122))
    assert shapes(found)[0, 0] == pytest.approx(0.03 * 69.09 - 0.125, abs=0.01)
    assert "are swapped in the file" in found.scenario.warnings[0]

"""Times as spreadsheets store them."""

import datetime

import pandas as pd

from mixbus.problems import load_scenario


def test_stored_times_keep_their_minutes_and_their_next_day():
    frame = pd.DataFrame(
        {
            "region": ["Oak"],
            "line_haul": 2,
            "length": 3,
            "width": 2,
            "hours": [datetime.datetime(1900, 1, 1, 0, 0)],
            "trips": 9,
        }
    )
    assert load_scenario(frame).hours.tolist() == [24]
    assert load_scenario(frame.assign(hours=[datetime.time(3, 45)])).hours.tolist() == [3.75]

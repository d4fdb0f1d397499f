"""Which column of records holds what."""

import pandas as pd
import pytest
from sample_records import MONDAY, TERMINAL, by_period, trips_at

from mixbus.experiments import import_records
from mixbus.framework import InputError


@pytest.mark.parametrize(
    "headings",
    [
        "o_lat o_lon d_lat d_lon departure_time passengers",
        "pickup_latitude pickup_longitude dropoff_lat dropoff_lon pickup_datetime passenger_count",
        "StartLat StartLng EndLat EndLng started_at PartySize",
    ],
)
def test_agencies_headings_are_known(headings):
    records = trips_at(MONDAY, party=[2]).set_axis(headings.split(), axis=1)
    found = import_records(records.assign(dropoff_datetime="2024-03-04 12:00", trip_id=9), TERMINAL)
    assert by_period(found) == {"AM peak": 2}


def test_a_scale_in_the_heading_is_applied_once_the_column_is_named():
    stops = pd.DataFrame({"lat": [47.03], "lon": 8, "Ons (hundreds)": 1.5})
    with pytest.raises(InputError, match="each unit 100 trips"):
        import_records(stops, TERMINAL)
    assert import_records(stops, TERMINAL, columns={"boardings": "Ons"}).trips_per_day == 150

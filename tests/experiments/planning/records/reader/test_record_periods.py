"""Which period a row belongs to."""

import pandas as pd
from sample_records import TERMINAL, trips_at

from mixbus.experiments import import_records


def test_a_trip_at_the_end_of_a_period_is_not_in_it():
    records = trips_at("06:00", "08:59:59", "09:00")
    found = import_records(records, TERMINAL, periods="06:00-09:00")
    assert (found.trips_per_day, found.left_out) == (2, {"outside the periods": 1})


def test_unnamed_ranges_go_to_named_periods_in_the_order_of_the_day():
    stops = pd.DataFrame({"lat": 47.03, "lon": 8, "period": ["PM", "AM"], "ons": [9, 4]})
    town = import_records(stops, TERMINAL, periods="14:00-19:00,07:00-09:00").scenario
    assert [(p.name, p.hours) for p in town.periods] == [("AM", 2), ("PM", 5)]
    assert town.regions[0].trips == (4, 9)

"""What a sheet gives beside its demand: speeds and parameters."""

from sample_sheets import long, wide


def test_speeds_are_read_by_period_and_a_services_own_column_wins(read):
    text = long("Period,Hours,Trips,Speed,Flexible speed", "AM,3,40,12,9", "PM,4,50,15,")
    assert read(text).regions[0].speed == {"conventional": (12, 15), "flexible": (9, 9)}


def test_a_line_above_the_headings_sets_a_parameter_unless_an_override_does(read):
    text = wide(title="# mixbus: value_of_waiting=17")
    assert read(text).parameters.value_of_waiting == 17
    assert read(text, {"value_of_waiting": 9}).parameters.value_of_waiting == 9

import pytest
from simple_towns import town


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"max_seats": 10}, "bus_sizes has sizes outside min_seats and max_seats"),
        ({"min_seats": 3, "flexible.bus_sizes": "2"}, "flexible.bus_sizes has sizes outside"),
        ({"flexible.load_factor": "80"}, "flexible.load_factor allows 80 riders a seat"),
    ],
)
def test_a_likely_slip_in_a_parameter_is_warned_of(settings, warning):
    [found] = town(300, **settings).warnings
    assert found.startswith(warning)
    assert not town(300, max_seats=20, **{"flexible.load_factor": 1.5}).warnings

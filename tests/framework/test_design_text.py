import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixbus.framework.design_text import design_text, parse_design


@pytest.mark.parametrize(
    "text", ["31,16,4", " 31, 16 4,", "[31, 16, 4]", "(31\t16\n4)", "+31,16,04"]
)
def test_numbers_are_read_however_they_are_separated(text):
    assert parse_design(text) == [31, 16, 4]


names = st.sampled_from(["Van", "Bus, 12 m", 'The "big" one', "(old) bus", "bus [EV]", "40 ft"])


@given(st.lists(names | st.integers(-9, 10**12) | st.floats(-1e30, 1e30), min_size=1))
def test_a_design_is_read_as_it_was_written(design):
    design.append(2)
    assert parse_design(design_text(design)) == design

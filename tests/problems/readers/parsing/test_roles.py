"""Which of several columns gets a role."""

from sample_sheets import long


def test_the_column_that_the_user_names_wins_a_role(read):
    text = long("Depth,Trips (4 h)", "7,40")
    assert read(text).regions[0].length == 3
    assert read(text, columns={"length": "Depth"}).regions[0].length == 7

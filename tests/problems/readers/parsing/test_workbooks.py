"""What only a workbook can hold: formats, formulas, and hidden parts."""

import pytest
from sample_sheets import ROWS, trips
from spreadsheets import WORKBOOKS, Shown, save_as

from mixbus.framework import InputError
from mixbus.problems import load_scenario


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_what_a_workbook_shows_is_what_is_read(kind, tmp_path):
    def load(rows, **hidden):
        return load_scenario(save_as(kind, tmp_path, {"Data": rows}, **hidden))

    town = load([*ROWS, ["Old", 5, 4, 2, 300, 400]], hidden_rows=[3])
    assert (trips(town), town.warnings) == (
        pytest.approx(430),
        ["Left out as hidden: row 4 (Old). To use one, say --keep NAME."],
    )
    summed = load(
        [*ROWS, ["Old", 5, 4, 2, 300, 400], ["Metro", 1, 9, 9, 450, 680]], hidden_rows=[3]
    )
    assert trips(summed) == pytest.approx(430)
    assert trips(load(ROWS, hidden_columns=[1, 5])) == pytest.approx(150)
    assert load([ROWS[0], ["Oak", *[Shown(2.5, "km")] * 3, 1, 2]]).units == "metric"
    with pytest.raises(InputError, match="marked '%'"):
        load([ROWS[0], ["Oak", 2, 3, 2, Shown(0.4, "%"), Shown(0.6, "%")]])
    file = save_as(kind, tmp_path, {"Old plan": ROWS[:2], "New plan": ROWS})
    with pytest.raises(InputError, match='--sheet "Old plan"'):
        load_scenario(file)
    assert trips(load_scenario(file, sheet="new")) == pytest.approx(430)


def test_a_formula_without_a_result_is_not_a_blank(tmp_path):
    rows = [[*ROWS[0], "Speed"], [*ROWS[1], "=24/2"]]
    with pytest.raises(InputError, match=r"cell G2. holds a formula without its result"):
        load_scenario(save_as("xlsx", tmp_path, {"Data": rows}))

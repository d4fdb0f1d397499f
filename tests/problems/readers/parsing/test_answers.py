"""The answers that settle a table's questions."""

from pathlib import Path

import pytest
from sample_sheets import trips, wide

from mixbus.experiments import Study
from mixbus.framework import InputError


def test_python_takes_the_same_answers(read):
    text = (
        "Linie,Anfahrt,Länge (km),Breite,Zeit,Tag,Fahrgäste\nA,1,2,3,Früh,Mo,70\nA,1,2,3,Früh,Sa,9"
    )
    roles = ["region", "line_haul", "length", "width", "period"]
    columns = dict(zip(roles, ["linie", "Anfahrt", "Länge", "Breite", "Zeit"], strict=True))
    town = read(
        text,
        columns=columns | {"trips": "Fahrgäste"},
        where={"Tag": "Mo"},
        count_days=7,
        periods={"Früh": "6-9"},
    )
    assert (trips(town), town.units, town.periods[0].clock) == (10, "metric", "06:00-09:00")
    assert trips(read(wide(more="Gilroy,6,5,4,150,280"), keep="Gilroy")) == pytest.approx(860)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({"columns": {"tripz": "Trips"}}, "no role 'tripz'. Did you mean 'trips'"),
        ({"columns": {"trips": "Boardings"}}, "no column 'Boardings'"),
        ({"where": {"Route": "Oaks"}}, "no row has 'Oaks' under 'Route'. Did you mean 'Oak'"),
        ({"where": ["Route"]}, "takes HEADING=VALUE"),
        ({"periods": {"Peak": "4h"}}, "'Peak', which is no period"),
        ({"count_days": 0}, "1 or more"),
        ({"sheet": "Data"}, "has no sheets"),
    ],
)
def test_an_answer_that_fits_nothing_is_refused(read, answers, message):
    with pytest.raises(InputError, match=message):
        read(wide(), **answers)


def test_a_study_takes_answers_for_each_table(cli):
    Path("town.csv").write_text(wide(title="Annual trips"), encoding="utf-8")
    study = {"scenarios": ["town.csv"], "operations": ["SFC"], "algorithms": ["iga"]}
    with pytest.raises(InputError, match=r'go under .tables."town.csv".'):
        Study(**study)
    [case] = Study(**study, tables={"town.csv": {"count_days": 10}}).cases
    assert trips(case.build().scenario) == pytest.approx(43)

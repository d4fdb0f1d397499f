import pytest

from mixbus.framework import InputError
from mixbus.problems import load_scenario


@pytest.mark.parametrize(
    ("above", "below", "words"),
    [
        ("# mixbus: modle=paper", "", "row 1: Unknown parameter"),
        ("", "# mixbus: model=paper", "above the headings"),
    ],
)
def test_a_setting_in_a_table_is_never_skipped(tmp_path, above, below, words):
    table = "region,period,hours,line_haul,length,width,trips\nA,Day,4,1,2,1,90"
    (file := tmp_path / "town.csv").write_text(f"# Mixbus: bus_sizes = 8,14\n{table}")
    assert load_scenario(file).parameters.bus_sizes == (8, 14)
    file.write_text(f",## mixbus model=stochastic\n# mixbus: max_buses 3\n{table}")
    read = load_scenario(file)
    assert read.parameters.model == "stochastic" and "row 2 sets nothing" in read.warnings[0]
    file.write_text(f"{above}\n{table}\n{below}")
    with pytest.raises(InputError, match=words):
        load_scenario(file)

import tomllib

import pytest

from mixbus.framework import InputError
from mixbus.problems import MFV, Scenario, generate_scenario, load_scenario
from mixbus.problems.readers.load import DATA, built_in_scenarios
from mixbus.problems.readers.toml_files import scenario_toml
from mixbus.problems.scenario.clock import find_ranges, hours_in

BASE = (DATA / "base.toml").read_text()
SERVICES = MFV.services()


def town(region=(), periods=({"hours": 4},), **tables):
    region = {"name": "A", "line_haul": 1, "length": 2, "width": 3, "demand": [9]} | dict(region)
    return Scenario({"periods": periods, "regions": [region], **tables})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_toml_in_any_encoding(tmp_path, encoding):
    text = BASE.replace('"A"', '"Île"').replace("\n", "\r\n").replace("line_haul", "Line-Haul")
    (tmp_path / "t.TOML").write_bytes(text.encode(encoding))
    scenario = load_scenario(tmp_path / "t.TOML")
    assert scenario.regions[0].name == "Île"
    assert scenario.resolved(SERVICES) == load_scenario("base").resolved(SERVICES)


@pytest.mark.parametrize("again", ["[today]\nbuses = 3", "buses = 2\nbuses = 3"])
def test_a_table_or_key_that_is_given_twice_is_named(tmp_path, again):
    (tmp_path / "t.toml").write_text(f"{BASE}\n[today]\n{again}\n")
    with pytest.raises(InputError, match="given earlier in the file too"):
        load_scenario(tmp_path / "t.toml")


def test_all_faults_are_reported_at_once(tmp_path):
    text = BASE
    for old, new in {
        "value_of_waiting": "value_of_wating",
        "[80, 35,": "[80, -35,",
        "[60, 40, 30, 10]": "[60, 40, 30]",
        "hours = 8": "hours = nan",
        "length = 5": "length = true",
        "conventional = 20": "conventinal = 20",
        "[flexible]": "[flexibel]",
    }.items():
        text = text.replace(old, new)
    (tmp_path / "t.toml").write_text(text)
    with pytest.raises(InputError) as error:
        load_scenario(tmp_path / "t.toml")
    for expected in (
        "t.toml has 7 problems",
        "Did you mean 'value_of_waiting'",
        "region 'B': demand, item 2 is -35",
        "region 'C': demand has 3 values for 4 periods",
        "period '3': hours is nan",
        "region 'D': length is True",
        "Did you mean 'conventional'",
        "Did you mean 'flexible'",
    ):
        assert expected in str(error.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"region": {"demand": [0]}}, "no demand at all"),
        ({"region": {"trips": [5]}}, "either demand"),
        ({"periods": [{"name": "x", "hours": 1}] * 2}, "2 periods are named 'x'"),
        ({"periods": [{"hours": 2, "clock": "06:00-09:00"}]}, "lasts 3"),
        ({"periods": [{"hours": 1}] * 289}, "limit of 288"),
        ({"parameters": {"max_seats": 501}}, "max_seats is 501"),
        ({"parameters": {"min_seats": 51}}, "above max_seats"),
        ({"units": "feet"}, "metric"),
        ({"max_seats": 5}, r"under \[parameters\]"),
        ({"plugins": ["evil.py"]}, "unknown key 'plugins'"),
        ({"region": {"length": 13_200, "width": 6_864}}, "region 'A'.*in feet"),
        (
            {"parameters": {"operating_cost_per_hour": 0, "operating_cost_per_seat_hour": 0}},
            "nothing to run",
        ),
    ],
)
def test_a_fault_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        MFV(town(**arguments))


def test_absurd_demand_is_refused():
    with pytest.raises(InputError, match="buses at once"):
        MFV(town({"demand": [1e11]})).evaluate([[5, 5, 1, 1]])


def test_tables_past_the_limit_are_refused_and_those_within_it_are_not_built_yet():
    large = generate_scenario(1000, periods=96)
    assert "_buses_and_cost" not in vars(MFV(large)._layout.costs[0].offers)
    with pytest.raises(InputError, match="cost tables"):
        MFV(large.override({"max_seats": 200}))


def test_suspicious_input_gets_a_warning():
    assert "more than 24 hours" in town(periods=[{"hours": 240}]).warnings[0]
    assert "check the units" in town({"line_haul": 5280}).warnings[0]
    overlapping = [{"clock": "22:00-02:00"}, {"clock": "01:00-03:00"}]
    assert "overlap" in town({"demand": [1, 1]}, overlapping).warnings[0]
    assert not load_scenario("base").warnings


def test_trips_are_density_times_area_times_hours():
    assert town({"demand": None, "trips": [216]}).demand.tolist() == [[9]]


def test_overrides():
    changed = load_scenario(
        "base",
        {"stop_spacing": "0.3", "flexible.speed": 11, "demand_scale": 2, "regions.B.width": "4"},
    )
    assert changed.service("conventional").stop_spacing == 0.3
    assert (changed.speeds("flexible") == 11).all()
    assert changed.speeds("conventional")[:, 0].tolist() == [20, 30, 30, 30]
    assert (changed.demand[0, 0], changed.regions[1].width) == (140, 4)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("value_of_wait", 1, "Did you mean 'value_of_waiting'"),
        ("load_factor", 1, "conventional.load_factor or flexible.load_factor"),
        ("walking_speed", "fast", "Cannot set parameters.walking_speed"),
        ("demand_scale", -1, "factor"),
        ("regions.E.width", 1, "no 'E'"),
    ],
)
def test_a_bad_override_is_named(name, value, message):
    with pytest.raises(InputError, match=message):
        load_scenario("base", {name: value})


def test_only_what_was_not_given_counts_as_assumed():
    assert not load_scenario("base").defaults(SERVICES)
    assumed = {d.name: d.value for d in town(units="metric").defaults(["flexible"])}
    assert assumed["flexible.speed"] == pytest.approx(40.2336)
    assert "conventional.speed" not in assumed


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("06:00-09:30", 3.5),
        ("22:00 – 01:30", 3.5),
        ("6am to 9:30 PM", 15.5),
        ("11-2pm", 3),
        ("0600-0930", 3.5),
        ("23:00-25:00", 2),
        ("00:00-24:00", 24),
        ("06:00:00-07:00:00", 1),
        ("1500-1800", 3),
        ("9am-noon", 3),
        ("noon to midnight", 12),
        ("3pm-6", 3),
        ("6-9am & 3-6pm", 6),
        ("1-2", None),
        ("2019-2020", None),
        ("AM peak", None),
    ],
)
def test_clock_ranges(text, hours):
    assert (hours_in(find_ranges(text)) or None) == hours


def test_the_generator_is_seeded_and_its_scenarios_survive_a_file():
    first = generate_scenario(30, staggered=True, seed=5)
    assert first.to_dict() == generate_scenario(30, staggered=True, seed=5).to_dict()
    assert first.demand.tolist() != generate_scenario(30, staggered=True, seed=6).demand.tolist()
    assert len(set(first.demand.argmax(axis=0))) == 4
    assert tomllib.loads(scenario_toml(first, "A comment.")) == first.to_dict()


def test_the_suite_spans_4_to_256_regions():
    sizes = [len(load_scenario(n).regions) for n in built_in_scenarios() if n.startswith("suite")]
    assert (len(sizes), min(sizes), max(sizes)) == (16, 4, 256)

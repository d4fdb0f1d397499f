"""A result's `to_dict()` is what its command prints with `--json`."""

from pathlib import Path

import pytest

from mixbus.experiments import front, recommend, reproduce, simulate, sweep
from mixbus.framework import PROBLEMS, solve
from mixbus.problems import SFC, load_scenario

ANSWERS = {
    "plan -o SFC": lambda town: recommend(town, ["SFC"], time_limit=None),
    "front -o SFC --tolerance 0.5": lambda town: front(town, "SFC", tolerance=0.5),
    "sweep -o SFC --vary max_buses=2,90": lambda town: sweep(town, "max_buses", [2, 90], ["SFC"]),
    "simulate -o SFC --design 37,2,2 --days 2": lambda town: simulate(
        SFC(town).decode([0, 2, 2]), days=2
    ),
}


@pytest.mark.parametrize("command", ANSWERS)
def test_a_planning_command(cli, command):
    printed = cli(*command.split(), "small", "--set", "bus_sizes=37", "--json").json
    assert printed == ANSWERS[command](load_scenario("small", {"bus_sizes": 37})).to_dict()


def test_reproduce(cli, no_drawing):
    printed = cli("reproduce", "--only", "table1", "--json").json
    assert Path(printed.pop("report")).is_file()
    assert printed == reproduce(["table1"]).to_dict()


def test_solving_a_registered_problem(cli):
    cli("init", "problem", "mine.py")
    options = ("--plugin", "mine.py", "-a", "random", "--budget", 50, "--json")
    printed = cli("solve", "my-problem", *options).json
    result = solve(PROBLEMS["my-problem"](), "random", 50, seed=1)
    assert printed == result.to_dict() | {"problem": "my-problem", "algorithm": "random"}

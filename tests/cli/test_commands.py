import subprocess
import sys
from pathlib import Path

import pytest

from mixbus.experiments.comparison import suite
from mixbus.framework import OPTIMIZERS
from mixbus.problems import load_scenario

DESIGN = "31,16,4,5,4,4,3,3,3,2"
PLAN_KEYS = {"operation", "design", "total_cost", "service_cost", "capital_cost", "fleets", "cells"}
SOLVE_KEYS = PLAN_KEYS | {"evaluations", "proven_optimal", "lower_bound"}
CELL_KEYS = {
    "region",
    "period",
    "service",
    "seats",
    "zones",
    "buses",
    "headway_hours",
    "cost_per_hour",
}


def test_evaluate(cli):
    plan = cli("evaluate", "base", "-o", "MFV", "--design", DESIGN, "--json").json
    assert plan.keys() >= PLAN_KEYS
    assert plan["cells"][0].keys() >= CELL_KEYS
    assert [(f["service"], f["seats"], f["owned"]) for f in plan["fleets"]] == [
        ("conventional", 31, 58),
        ("flexible", 16, 49),
    ]
    assert "146,206.62" in cli("evaluate", "base", "--design", DESIGN).out


def test_solve_and_evaluate_speak_in_seats(cli):
    options = ["small", "-o", "mfc", "--dispatch", "joint", "--set", "bus_sizes=12,25,40", "--json"]
    solved = cli("solve", *options, "-a", "exact", "--time-limit", 100).json
    assert solved.keys() >= SOLVE_KEYS
    assert set(solved["design"][:2]) <= {12, 25, 40}
    again = cli("evaluate", *options, "--design", ",".join(map(str, solved["design"]))).json
    assert again["total_cost"] == pytest.approx(solved["lower_bound"])


def test_reliability(cli):
    found = cli("reliability", "--runs", 4, "--json", "--out", "out").json
    assert found["reference_cost"] == pytest.approx(146_206.62, abs=0.005)
    assert found["hits"] == found["costs"].count(found["reference_cost"])
    assert {path.stem for path in Path("out/figures").glob("*.png")} == {
        "reliability",
        "convergence",
    }
    again = cli(
        "solve", "base", "-a", "iga[generations=250]", "--seed", found["seeds"][2], "--json"
    )
    assert again.json["total_cost"] == found["costs"][2]
    assert "17 of 20" in cli("reliability", "--runs", 1).out
    assert (
        "17 of 20" not in cli("reliability", "small", "-a", "random", "--runs", 1, "--out", "o").out
    )


def test_plan_shows_what_it_assumed(cli, root):
    done = cli("plan", root / "examples" / "gilroy-wide.csv", "--json")
    costs = [plan["total_cost"] for plan in done.json["plans"]]
    assert (len(costs), costs) == (5, sorted(costs))
    assert all(
        plan.keys() >= SOLVE_KEYS and plan["dispatch"] == "joint" for plan in done.json["plans"]
    )
    assert "conventional.speed=30" in done.err


def test_names_stay_text_in_the_terminal(cli):
    done = cli("solve", "small", "-o", "SFC", "--set", "regions.A.name=[red]\x1b[2J")
    assert "[red]" in done.out
    assert "\x1b" not in done.out + done.err


def test_a_wide_table_keeps_each_row_whole_and_aligned(cli):
    name = "north " * 40 + ":bus:"
    done = cli("solve", "small", "-o", "SFC", "--set", f"regions.A.name={name}")
    lines = done.out.split("Service by region and period\n")[1].split("\n\n")[0].splitlines()
    assert [line.startswith(name) for line in lines[2:]] == [True] * 4 + [False] * 4
    assert len({len(line) for line in lines[2:]}) == 1


def test_list(cli):
    listed = cli("list", "--json").json
    assert listed["operations"].keys() >= {"SFC", "SFF", "MFC", "MFF", "MFV"}
    assert all(summary for kind in listed.values() for summary in kind.values())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("evaluate base --design 31,16", "has 2 values, but needs 10"),
        ("evaluate base --design 31,16,4,11,4,4,3,3,3,2", "conventional_zones[B]"),
        ("evaluate base --design 31,x", "value 2 (flexible_seats) is 'x'"),
        ("solve bse", "Did you mean 'base'"),
        ("solve absent.toml", "Cannot read absent.toml"),
        ("solve base -o MVF", "Unknown operation 'MVF'"),
        ("solve base --dispatch jiont", "Did you mean 'joint'"),
        ("solve base -a iga --dispatch joint", "cannot serve"),
        ("solve base -a iga --budget 0", "budget"),
        ("solve base -a iga --time-limit 0", "time_limit"),
        ("solve base -a iga --start 31,16", "needs 10"),
        ("solve base -a iga --start 31;16", "whole number"),
        ("solve base -a iga --target nan", "target"),
        ("solve base -a exhaustive", "155,520,000,000"),
        ("solve base --set walking_speed", "NAME=VALUE"),
        ("solve base --plugin absent.py", "Cannot read absent.py"),
        ("solve base --seed x", "--seed"),
        ("reliability --runs 0", "number of runs"),
        ("reproduce --only table15", "Did you mean"),
        ("plan base --time-limit 0", "time_limit"),
        ("sweep base --vary value_of_waiting=1,-2", "value_of_waiting is -2"),
        ("study absent.toml --out o", "Cannot read"),
        ("check igaa", "Did you mean 'iga'"),
        ("init scenario town.json", ".toml or .csv"),
        ("prove base", "No optimum is stored"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, command, message):
    done = cli(*command.split())
    assert (done.status, done.out, done.err.count("Error:")) == (2, "", 1)
    assert message in done.err
    assert not list(Path().iterdir())


def test_scenario_starters_agree_in_every_format_and_overwrite_nothing(cli):
    costs = set()
    for name in ("t.toml", "t.csv", "t.tsv", "t.xlsx"):
        assert cli("init", "scenario", name).status == 0
        costs.add(cli("solve", name, "-o", "SFF", "--json").json["total_cost"])
    Path("t.toml").write_text("mine")
    assert (cli("init", "scenario", "t.toml").status, Path("t.toml").read_text()) == (2, "mine")
    assert len(costs) == 1


@pytest.mark.parametrize("kind", ["operation", "service", "optimizer", "problem"])
def test_a_plugin_starter_passes_its_checks(cli, kind):
    next_step = cli("init", kind, "problems.py").out.split("Try: mixbus")[1].split()
    done = cli(*next_step)
    assert (done.status, "  ok " in done.out, "skipped" in done.out) == (0, True, False), done.out


def test_a_change_to_the_starter_service_shows_in_its_operations_cost(cli):
    cli("init", "service", "mine.py")
    solve = ("solve", "small", "-o", "my-shuttles", "--plugin", "mine.py", "--json", "--set")
    short, long = (cli(*solve, f"my-service.layover_minutes={n}").json for n in (0, 9))
    assert short["total_cost"] < long["total_cost"]


def test_a_registered_problem_takes_a_scenarios_place(cli):
    cli("init", "problem", "mine.py")
    problem = ["my-problem", "--plugin", "mine.py"]
    assert cli("solve", *problem, "-a", "exhaustive", "--json").json["total_cost"] == 7
    done = cli("reliability", *problem, "--runs", 2, "--out", "out")
    assert "2 of 2 runs of iga reached 7, the declared optimum" in done.out
    assert "$" not in done.out + Path("out/report.html").read_text(encoding="utf-8")
    assert cli("solve", *problem, "-o", "MFV").status == 2
    Path("mine.py").write_text(Path("mine.py").read_text().replace("optimum = 7", "optimum = 9"))
    done = cli("reliability", *problem, "--runs", 1)
    assert (done.status, "a fault in the problem my-problem" in done.err) == (1, True)


def test_a_plugins_prints_and_errors_are_kept_apart(cli):
    cli("init", "optimizer", "mine.py")
    source, command = (
        Path("mine.py").read_text(),
        ["small", "-a", "my-optimizer", "--plugin", "mine.py"],
    )
    Path("mine.py").write_text(source + "            print('hello')\n")
    assert cli("solve", *command, "--budget", 50, "--json").json["evaluations"] == 50
    Path("mine.py").write_text(source + "            1 / 0\n")
    done = cli("solve", *command)
    assert done.status == 2
    assert f"mine.py, line {source.count(chr(10)) + 1}: ZeroDivisionError" in done.err
    assert cli("check", "my-optimizer", "--plugin", "mine.py").status == 1


def test_prove_notices_a_wrong_stored_optimum(cli, monkeypatch):
    right, other = suite.stored_optima()[:2]
    monkeypatch.setattr(
        suite, "stored_optima", lambda: [right, other | {"cost": other["cost"] - 0.01}]
    )
    done = cli("prove", right["scenario"])
    assert (done.status, done.out.count("NOT AS STORED"), "1 of 2" in done.out) == (1, 1, True)


def test_help_imports_nothing_heavy():
    code = "import sys, mixbus.cli; print({'numpy', 'pydantic', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
def test_plan_gives_the_options_that_simulate_its_very_plan(cli):
    options = ["small", "--set", "bus_sizes=16,40", "--set", "agency_budget=9000"]
    added = cli("plan", *options, "-o", "SFF").out.splitlines()[-1].partition("add: ")[2].split()
    planned = cli("plan", *options, "-o", "SFF", "--json").json
    simulated = cli("simulate", *options, *added, "--days", 2, "--json").json
    assert simulated["planned_cost"] == pytest.approx(planned["plans"][0]["total_cost"])
    assert planned["given"]["agency_budget"] == 9000
    assert "joint dispatch and a budget of $9,000 a day" in simulated["findings"][1]


def test_slips_about_budgets_and_sweeps_are_pointed_out(cli):
    assert "agency_budget=4000" in cli("solve", "small", "-o", "SFC", "--budget", 4000).err
    assert not cli("solve", "small", "-o", "SFC", "-a", "ils", "--budget", 40).err.count("agency")

    @OPTIMIZERS.register("timed")
    class Timed(OPTIMIZERS["random"]):
        time_limit: float = 9

    assert "agency" not in cli("solve", "small", "-o", "SFC", "-a", "timed", "--budget", 40).err
    capped = ["solve", "small", "-o", "SFC", "--set", "max_buses=90"]
    assert "--dispatch joint" in cli(*capped).err
    assert "--dispatch joint" not in cli(*capped, "--dispatch", "joint").err
    twice = cli("sweep", "small", "--vary", "demand=1,2", "--vary", "value_of_waiting=6,12")
    assert twice.status == 2 and "one --vary" in twice.err


@pytest.mark.parametrize("name", ["town.toml", "town.csv", "town.tsv", "town.xlsx"])
def test_starters_plan_for_chance_with_sizes_on_sale(cli, name):
    assert cli("init", "scenario", name).status == 0
    given = load_scenario(name).parameters
    assert (given.model, given.bus_sizes) == ("stochastic", (8, 14, 24, 40))
    assert load_scenario(name, {"model": "paper"}).parameters.model == "paper"

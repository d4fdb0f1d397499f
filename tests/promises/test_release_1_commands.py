"""The first release's flags and JSON keys. Add to the commands; never edit this to pass."""

import shutil
from pathlib import Path

import pytest

SHARED = "--set bus_sizes=15,37 --plugin sampler.py --json"
PLAN = (
    "scenario units operation dispatch design total_cost service_cost capital_cost agency_cost "
    "rider_cost trips cost_per_trip breakdown warnings fleets zones cells"
)
RUN = f"{PLAN} evaluations proven_optimal lower_bound"
PARTS = {
    "breakdown": "capital operating riding waiting access",
    "fleets": "service seats owned capital_cost",
    "zones": "region service zones route_spacing zone_area",
    "cells": "region period hours trips service seats zones buses headway_hours load cost_per_hour "
    "operating_per_hour riding_per_hour waiting_per_hour access_per_hour",
    "plans": RUN,
    "verdicts": "match explained stochastic mismatch",
}
KEYS = {
    f"evaluate small --operation SFC --design 37,2,2 --dispatch paper {SHARED}": PLAN,
    f"evaluate small -o SFC --design 37,2,2 {SHARED}": PLAN,
    f"solve small -o SFC -a exact --time-limit 9 {SHARED}": f"{RUN} algorithm seed",
    "solve small --operation SFC --algorithm sampler --seed 2 --budget 9 --dispatch cheapest "
    f"{SHARED}": f"{RUN} algorithm seed",
    "plan small -o SFC --operation SFF --operations MFV --dispatch paper --time-limit 9 --out o "
    f"{SHARED}": "plans recommended assumed warnings",
    "sweep small --vary demand=1,2 -o SFC --operation SFF --operations MFV --dispatch paper "
    f"--time-limit 9 --out o {SHARED}": "parameter values costs winners",
    "reliability small -o SFC -a sampler --runs 2 --seed 2 --budget 9 --dispatch paper --out o "
    f"{SHARED}": "costs seeds reference_cost reference_proven hits",
    "reliability --operation SFC --algorithm ils --runs 1 --budget 9 --json": "hits",
    "study study.toml --out o --jobs 1 --plugin sampler.py --json": "runs failed findings report",
    "reproduce --only table1 --out o --seed 2 --jobs 1 --set value_of_waiting=12 "
    "--plugin sampler.py --json": "verdicts report",
    "list --plugin sampler.py --json": "operations services dispatch_rules optimizers scenarios",
}


@pytest.fixture(autouse=True)
def files(cli, no_drawing):
    for name in ("study.toml", "town.toml", "sampler.py"):
        shutil.copy(Path(__file__).parent / "release-1" / name, name)


@pytest.mark.parametrize("command", KEYS, ids=lambda command: command.split()[0])
def test_json_keys(cli, command):
    value = cli(*command.split()).json
    assert value.keys() >= set(KEYS[command].split())
    for key in PARTS.keys() & value.keys():
        part = value[key][0] if isinstance(value[key], list) else value[key]
        assert part.keys() >= set(PARTS[key].split())


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("--version", "mixbus"),
        ("-h", "reproduce"),
        ("reproduce --all-optimizers --help", "--all-optimizers"),
        ("study --scheduler address --help", "--scheduler"),
        ("solve small", "33,452.64"),
        ("generate g.toml --regions 2 --periods 2 --spread 0.1 --staggered --seed 3", "g.toml"),
        pytest.param("prove suite-004a --write proofs.json", "15 of 15", marks=pytest.mark.slow),
        ("check SFC --scenario town.toml --plugin sampler.py", " ok "),
        ("init scenario new.xlsx", "Wrote"),
        ("init study new.toml", "Wrote"),
        ("init operation new.py", "Wrote"),
        ("init service new.py", "Wrote"),
        ("init optimizer new.py", "Wrote"),
    ],
)
def test_other_flags(cli, command, printed):
    done = cli(*command.split())
    assert (done.status, printed in done.out) == (0, True), done.err

"""The paper's printed figures. Only the comparison and the tests read them."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from ...framework import Problem
from ...problems import MFV, load_scenario


@cache
def published() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))


def grid(lines: list[str]) -> list[str]:
    """A printed grid's numbers by region and then period, which is the order of a plan's cells."""
    return [number for region in zip(*map(str.split, lines), strict=True) for number in region]


def published_hits(problem: Problem) -> str | None:
    """What the paper reports for its 20 runs, if this is the problem that it ran."""
    base, services = load_scenario("base"), MFV.services()
    if type(problem) is not MFV or problem.dispatch != "paper":
        return None
    if problem.scenario.resolved(services) != base.resolved(services):
        return None
    figures = published()["reliability"]
    return f"The paper reports {figures['hits']} of {figures['runs']} for its integer GA."

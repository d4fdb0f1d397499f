"""Every call that a release accepted is still accepted, with the same defaults."""

import json
import runpy
from pathlib import Path

import pytest

from mixbus.framework import FunctionProblem, Objective

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("release-*/signatures.json"))
ONLY_RETURNED = {
    "Result", "Offer", "Plan", "StudyResults", "FrontResults", "Tuning", "Front", "Reliability",
    "Reproduction", "Imported", "Recommendation", "Simulation", "Sweep", "Report",
}  # fmt: skip


@pytest.fixture
def today():
    return runpy.run_path(str(HERE / "signatures.py"))["signatures"]()


def breaks(released, present, same_defaults=True):
    """What is wrong with `present`, for a call that was written for `released`."""

    def parsed(parameters):
        plain = (each.removesuffix(", by place").partition("=") for each in parameters)
        return {name: default if equals else None for name, equals, default in plain}

    def by_place(parameters):
        return list(parsed(each for each in parameters if each.endswith(", by place")))

    old, new = parsed(released), parsed(present)
    takes_any_name = any(name.startswith("**") for name in new)
    for name, default in old.items():
        if name not in new and not takes_any_name:
            yield f"{name} is gone"
        elif default is not None and new.get(name, default) is None:
            yield f"{name} is now required"
        elif same_defaults and default is not None and new.get(name, default) != default:
            yield f"{name} no longer defaults to {default}"
    for name in new.keys() - old.keys():
        if new[name] is None and not name.startswith("*"):
            yield f"{name} is new, and required"
    places = by_place(released)
    if by_place(present)[: len(places)] != places:
        yield f"the order is no longer {places}"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.parent.name)
def test_each_released_signature_still_holds(release, today):
    """The first two releases gave some parameters different defaults, and the second's stand."""
    released = json.loads(release.read_text(encoding="utf-8"))
    # Releases gave its second parameter two names, which no signature can show. See below.
    released["framework.Objective"][1] = "budget, by place"
    assert not released.keys() - today.keys()
    found = [
        f"{name}: {fault}"
        for name, parameters in released.items()
        if name.partition(".")[2] not in ONLY_RETURNED
        for fault in breaks(parameters, today[name], same_defaults=release != RELEASES[0])
    ]
    assert not found


def test_an_objective_takes_its_budget_under_either_name():
    problem = FunctionProblem(lambda X: X[:, 0], [0], [999])
    made = Objective(problem, 100), Objective(problem, budget=100), Objective(problem, control=100)
    assert [objective.remaining for objective in made] == [100] * 3


def test_every_release_has_its_signatures():
    assert len(RELEASES) == len(list(HERE.glob("release-*"))) > 1


def test_the_api_page_names_the_classes_that_are_exempt(root):
    page = (root / "docs" / "api.md").read_text(encoding="utf-8")
    sentence = page.split("Never construct these")[1].split("\n\n")[0]
    assert set(sentence.split("`")[1::2]) == ONLY_RETURNED


@pytest.mark.parametrize(
    "present",
    [
        ["a, by place", "c=1, by place"],
        ["b=1, by place", "a, by place"],
        ["a, by place", "b=2, by place"],
        ["a, by place", "b, by place"],
        ["a, by place", "b=1"],
        ["a, by place", "b=1, by place", "c"],
    ],
)
def test_each_kind_of_break_is_seen(present):
    released = ["a, by place", "b=1, by place"]
    assert list(breaks(released, present))
    assert not list(breaks(released, [*released, "c=None"]))

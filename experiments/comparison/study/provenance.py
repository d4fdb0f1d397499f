"""Where each optimizer's options came from: its defaults, the study file, or tuning."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from ....framework import FunctionProblem
from ....framework.support.digests import digest
from ....framework.support.settings import Settings
from ..runner.records import Manifest


class Tuned(Settings):
    """A `[[tuned]]` table of a study file: how `optimizer` became `specification`."""

    specification: str
    optimizer: str
    trials: int = Field(ge=1)
    runs: int = Field(ge=1)
    """Of each trial, on each problem."""
    total_runs: int | None = None
    """Those of its trials, its race and its final test. Earlier releases did not record it."""
    budget: int | None = None
    time_limit: float | None = None
    controls: str | None = None
    """A digest of any targets and starts."""
    problems: tuple[str, ...]
    digests: tuple[str, ...] = ()
    """These identify the problems in another study, even under other names."""

    def joined(self, other: "Tuned | None") -> "Tuned":
        """With the problems of another tuning that gave the same specification."""
        if other is None:
            return self
        problems = tuple(dict.fromkeys(self.problems + other.problems))
        digests = tuple(dict.fromkeys(self.digests + other.digests))
        return self.model_copy(update={"problems": problems, "digests": digests})


def problem_digests(problem: Mapping[str, Any]) -> set[str]:
    """What identifies a manifest's problem in another study, even after an upgrade or renaming."""
    inputs = problem.get("inputs")
    if isinstance(inputs, Mapping) and {"scenario", "fleets"} <= inputs.keys():
        return {digest([inputs["scenario"], inputs["fleets"]])}
    name = problem.get("own_name", problem["problem"])
    if name == FunctionProblem.__name__:  # it has no name of its own
        return {problem["code"]}
    return {problem["code"], digest([name])}


def tunings(manifest: Manifest) -> dict[str, dict[str, Any]]:
    """By optimizer, the `Tuned` record of each that has one."""
    return {
        name: entry["tuned"] for name, entry in manifest["algorithms"].items() if entry.get("tuned")
    }


def specification(manifest: Manifest, name: str) -> str:
    """That of an optimizer, whatever a report calls it."""
    return manifest["algorithms"][name].get("own_name", name)


def origin(manifest: Manifest, name: str) -> str:
    """How an optimizer got its options, in words."""
    if manifest["algorithms"][name].get("is_unknown"):
        return "options that are not recorded"
    untuned = "given options" if "[" in specification(manifest, name) else "defaults"
    if not (tuned := tunings(manifest).get(name)):
        return untuned
    if tuned["specification"] == tuned["optimizer"]:
        return f"{untuned}, which tuning did not beat"
    return "tuned options"


def tuned_on(manifest: Manifest, name: str) -> list[str]:
    """The study's problems on which the optimizer was tuned."""
    known = set(tunings(manifest).get(name, {}).get("digests", ()))
    return [p["problem"] for p in manifest["problems"] if known and known & problem_digests(p)]

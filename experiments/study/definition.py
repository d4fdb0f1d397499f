"""What a study is to run, validated before the first run."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...framework import InputError, load_plugin
from ...framework.optimizer import canonical_label, make_optimizer
from ...framework.plugins.fingerprint import fingerprint
from ...framework.run import checked_budget
from ...framework.support.digests import derive_seed, digest
from ...framework.support.errors import count
from ...framework.support.settings import Settings, parse
from ...framework.support.text import read_toml
from ...problems import DISPATCH_RULES, OPERATIONS, SERVICES, Operation, Scenario, load_scenario
from ...problems.files.loading import built_in_scenarios
from ...problems.scenario.validation import normalised
from ..references import PROOF_SECONDS
from ..workers.shipping import Extensions
from .task import ProblemSpec, Task

MAX_RUNS = 1_000_000

_log = logging.getLogger("mixbus")

_one_or_many = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)


class _Fields(Settings):
    """The keys of a study file."""

    scenarios: Annotated[tuple[Any, ...], _one_or_many]
    operations: Annotated[tuple[str, ...], _one_or_many]
    algorithms: Annotated[tuple[str, ...], _one_or_many]
    dispatch: str | None = None
    runs: int = Field(default=20, ge=1)
    budget: int | None = Field(default=None, ge=1)
    seed: int = Field(default=1, ge=0)
    plugins: Annotated[tuple[Path, ...], _one_or_many] = ()
    proof_seconds: float = Field(default=PROOF_SECONDS, ge=0)


class Study:
    """Every optimizer, `runs` times, on every operation in every scenario.

    Arguments are the keys of a study file. A scenario is a built-in name, a path or a `Scenario`.
    """

    def __init__(
        self,
        scenarios: Sequence[str | os.PathLike[str] | Scenario],
        operations: Sequence[str],
        algorithms: Sequence[str],
        **settings: Any,
    ) -> None:
        given = {"scenarios": scenarios, "operations": operations, "algorithms": algorithms}
        self._prepare(given | settings, "The study", Path())

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Study":
        """Read a study file. Paths in it are relative to it."""
        study, notes = cls.__new__(cls), []
        data = normalised(read_toml(Path(path), notes), str(path))
        for note in notes:
            _log.warning("%s", note)
        study._prepare(data, str(path), Path(path).parent)
        return study

    def _prepare(self, data: dict[str, Any], source: str, folder: Path) -> None:
        self._fields = fields = parse(_Fields, data, source)
        self._faults: list[str] = []
        for plugin in fields.plugins:
            load_plugin(folder / plugin)
        self._scenarios = self._each("scenarios", lambda given: _scenario(given, folder))
        operations = self._each(
            "operations", lambda name: (OPERATIONS.spelling(name), OPERATIONS[name])
        )
        self._optimizers = self._each(
            "algorithms", lambda spec: (canonical_label(spec), make_optimizer(spec))
        )
        total = len(self._scenarios) * len(operations) * len(self._optimizers) * fields.runs
        if total > MAX_RUNS:
            self._faults.append(
                f"{count(total, 'run')} are over the limit of {MAX_RUNS:,}. Split the study."
            )
        self._problems: dict[tuple[str, str], Operation] = {}
        for (label, scenario), (name, operation) in product(
            self._scenarios.items(), operations.items()
        ):
            with self._collecting(""):
                problem = self._problems[label, name] = operation(scenario, fields.dispatch)
                for optimizer in self._optimizers.values():
                    with self._collecting(f"{name} on {label}: "):
                        checked_budget(problem, optimizer, fields.budget)
        if self._faults:
            raise InputError.listing(source, self._faults)
        for label, scenario in self._scenarios.items():
            for warning in scenario.warnings:
                _log.warning("%s: %s", label, warning)

    def _each(self, key: str, resolve: Callable[[Any], tuple[str, Any]]) -> dict[str, Any]:
        resolved, listed = [], getattr(self._fields, key)
        for item in listed:
            with self._collecting(f"{key}: "):
                resolved.append(resolve(item))
        if not listed:
            self._faults.append(f"{key} is empty. List at least one.")
        for label, times in Counter(label for label, _ in resolved).items():
            if times > 1:
                self._faults.append(f"{key} has {label!r} {times} times. List it once.")
        return dict(resolved)

    @contextmanager
    def _collecting(self, prefix: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._faults.append(prefix + str(error).replace("\n", "\n  "))

    def _schedule(self) -> tuple[dict[str, Any], list[Task]]:
        """The manifest that describes the study, and the tasks that it needs done."""
        fields = self._fields
        used = {type(item) for item in (*self._problems.values(), *self._optimizers.values())}
        used |= {DISPATCH_RULES[problem.dispatch] for problem in self._problems.values()}
        extensions = Extensions.needed_for(used | set(SERVICES.values()))
        algorithms = {
            label: {
                "options": optimizer.model_dump(mode="json"),
                "code": fingerprint(optimizer).digest,
                "proves": optimizer.proves,
            }
            for label, optimizer in self._optimizers.items()
        }
        tasks, problems, runs = [], [], []
        for (scenario, operation), problem in self._problems.items():
            inputs = _inputs(problem)
            spec = ProblemSpec(
                digest(inputs), problem.scenario.to_dict(), operation, problem.dispatch, extensions
            )
            names = {"scenario": scenario, "operation": operation}
            proof = (
                digest([spec.key, "reference", fields.proof_seconds])
                if fields.proof_seconds
                else None
            )
            problems.append(
                names | {"variables": len(problem.names), "reference": proof, "inputs": inputs}
            )
            if proof:
                tasks.append(Task(proof, spec, proof_seconds=fields.proof_seconds))
            for label, optimizer in self._optimizers.items():
                budget = checked_budget(problem, optimizer, fields.budget)
                for run in range(1, fields.runs + 1):
                    seed = derive_seed(fields.seed, scenario, operation, label, run)
                    key = digest([spec.key, label, algorithms[label], budget, seed])
                    tasks.append(Task(key, spec, label, budget, seed))
                    runs.append(
                        names
                        | {
                            "algorithm": label,
                            "run": run,
                            "seed": seed,
                            "budget": budget,
                            "key": key,
                        }
                    )
        manifest = {
            "seed": fields.seed,
            "scenarios": {label: scenario.to_dict() for label, scenario in self._scenarios.items()},
            "algorithms": algorithms,
            "problems": problems,
            "runs": runs,
        }
        return manifest, tasks


def _scenario(given: Any, folder: Path) -> tuple[str, Scenario]:
    if isinstance(given, Scenario):
        return given.name, given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{given!r} is not a scenario. Give a name or a path, in quotes.")
    if isinstance(given, str) and given.lower() in built_in_scenarios():
        return given.lower(), load_scenario(given)
    return str(given), load_scenario(folder / given if Path(given).suffix else given)


def _inputs(problem: Operation) -> dict[str, Any]:
    """All that the problem's costs depend on."""
    return {
        "scenario": problem.scenario.resolved(problem.services()),
        "fleets": list(problem.fleets),
        "dispatch": problem.dispatch,
        "code": fingerprint(problem).digest,
    }

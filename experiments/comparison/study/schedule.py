"""A study as tasks, each named after all that its result depends on."""

import json
import logging
from contextlib import suppress
from typing import Any, NamedTuple

from ....framework import InputError, Optimizer, Problem
from ....framework.control import UNLIMITED
from ....framework.optimizer import make_optimizer
from ....framework.plugins.fingerprint import Fingerprint, fingerprints
from ....framework.plugins.loading import LOADED_FILES
from ....framework.plugins.sources import is_users_own
from ....framework.problem import declared_optimum
from ....framework.run import prepared
from ....framework.support.digests import derive_seed, digest
from ....framework.tunable import tuning_ranges
from ..runner.records import Entry
from ..runner.reference_search import search_for_reference
from ..runner.runner import Runner
from ..runner.task import Task, library_versions
from ..workers.payloads import Payload
from .cases import Case, described_controls
from .definition import Study

_log = logging.getLogger("mixbus")


class _Built(NamedTuple):
    case: Case
    payload: Payload[Any]
    code: str
    controls: dict[str, Any]


class Schedule:
    """`manifest` describes the study, and `tasks` holds its work by key."""

    def __init__(self, study: Study) -> None:
        self._settings = study.settings
        problems = [case.build() for case in study.cases]
        optimizers = {label: make_optimizer(label) for label in study.algorithms}
        self._prover, *codes = fingerprints([search_for_reference, *problems, *optimizers.values()])
        self._codes, self._names = codes, [*(case.name for case in study.cases), *study.algorithms]
        modules = {module for code in codes for module in code.modules}
        has_callers_code = any(case.is_object for case in study.cases) or any(
            is_users_own(module) and module not in LOADED_FILES for module in modules
        )
        # A plug-in may kill its process, but a script may share objects with its own code.
        self._prefers_here = has_callers_code or not modules
        self.tasks: dict[str, Task] = {}
        self._built: dict[str, _Built] = {}
        self._budgets: dict[tuple[str, str], int | None] = {}
        self.manifest: dict[str, Any] = {
            "seed": study.settings.seed,
            "time_limit": study.settings.time_limit,
            "presentation": study.presentation.model_dump(mode="json", exclude_defaults=True),
            "versions": library_versions(),
            "algorithms": {
                label: _described(optimizer, code, study.settings.time_limit)
                | {"tuned": study.tuned[label].model_dump() if label in study.tuned else None}
                | {"grid": study.grids.get(label)}
                for (label, optimizer), code in zip(
                    optimizers.items(), codes[len(problems) :], strict=True
                )
            },
            "problems": [],
            "runs": [],
        }
        for case, problem, code in zip(study.cases, problems, codes, strict=False):
            self._add(case, problem, code, study.controls(case, problem))
            self.manifest["problems"][-1] |= study.given_references[case.name]

    def variant_run(
        self, label: str, specification: str, problem: str, series: str, number: int
    ) -> tuple[Entry, Task]:
        """A run of one of the study's optimizers with other options.

        Its seed derives from `series` and not from the optimizer, so that variants share seeds.
        """
        run, task = self._run(self._built[problem], label, specification, series, number)
        return run | {"variant_of": label}, task

    def same_run(self, run: Entry, label: str) -> Task | None:
        """Today's task for an earlier run of the optimizer `label`, if it has the same budget."""
        built, specification = self._built[run["problem"]], run["algorithm"]
        with suppress(InputError):
            if _as_listed(self._budget(built, specification)) == run["budget"]:
                return self._task(built, label, specification, run["seed"])
        return None

    def runner(self, jobs: int | None, scheduler: str | None) -> Runner:
        """A runner for its tasks, on so many local workers or on that cluster."""
        payloads, timeout = (
            [built.payload for built in self._built.values()],
            self._settings.timeout,
        )
        return Runner(self._codes, payloads, jobs, scheduler, timeout, self._prefers_here)

    def release(self) -> None:
        """Let go of the problems, so that each one's tables are freed after its runs."""
        self.tasks.clear()
        self._built.clear()

    def warn_of_doubts(self) -> None:
        """Name what will be computed afresh every time, and why."""
        for name, code in zip(self._names, self._codes, strict=True):
            if code.doubt:
                _log.warning(
                    "Cannot tell whether %s has changed, because %s. So its stored runs are never "
                    "reused. A problem can say what matters in depends_on().", name, code.doubt,
                )  # fmt: skip

    def _add(
        self, case: Case, problem: Problem, code: Fingerprint, controls: dict[str, Any]
    ) -> None:
        settings, optimum = self._settings, declared_optimum(problem)
        payload = Payload[Any](problem, code.modules, otherwise=case.build)
        built = self._built[case.name] = _Built(case, payload, code.digest, controls)
        proof = None
        if optimum is None and settings.proof_seconds:
            proof = digest([code.digest, self._prover.digest, settings.proof_seconds])
            self.tasks[proof] = Task(
                proof, payload, proof_seconds=settings.proof_seconds, timeout=settings.timeout
            )
        self.manifest["problems"].append(
            case.described(problem)
            | _code_facts(code)
            | {"reference": proof}
            | described_controls(problem, controls)
        )
        for label in self.manifest["algorithms"]:
            for number in range(1, settings.runs + 1):
                run, task = self._run(built, label, label, label, number)
                self.tasks[task.key] = task
                self.manifest["runs"].append(run)

    def _run(
        self, built: _Built, label: str, specification: str, series: str, number: int
    ) -> tuple[Entry, Task]:
        seed = derive_seed(self._settings.seed, *built.case.names, series, number)
        task = self._task(built, label, specification, seed)
        run = {"problem": built.case.name, "algorithm": specification, "run": number, "seed": seed}
        return run | {
            "budget": _as_listed(self._budget(built, specification)),
            "key": task.key,
        }, task

    def _task(self, built: _Built, label: str, specification: str, seed: int) -> Task:
        settings, (_, payload, code, controls) = self._settings, built
        method = self.manifest["algorithms"][label]["code"]
        others = {key: value for key, value in controls.items() if key != "budget"}
        key = digest(
            [code, specification, method, self._budget(built, specification), seed, others]
        )
        return Task(
            key, payload, specification, controls, seed,
            timeout=settings.timeout, warm_up=settings.warm_up, fresh_draws=settings.draws_if_noisy,
        )  # fmt: skip

    def _budget(self, built: _Built, specification: str) -> int | None:
        """It raises `InputError` if the optimizer refuses the problem."""
        if (key := (built.case.name, specification)) not in self._budgets:
            control = prepared(built.payload.open(), specification, **built.controls)[1]
            self._budgets[key] = control.budget
        return self._budgets[key]


def _as_listed(budget: int | None) -> int | None:
    return None if budget == UNLIMITED else budget


def _code_facts(code: Fingerprint) -> Entry:
    return {"code": code.digest, "users_code": code.without_mixbus, "is_in_doubt": bool(code.doubt)}


def _described(optimizer: Optimizer, code: Fingerprint, time_limit: float | None) -> dict[str, Any]:
    options = json.loads(json.dumps(dict(optimizer), default=repr))
    if time_limit and "time_limit" in options:
        options["time_limit"] = time_limit
    facts = {"proves": optimizer.proves, "tunable": bool(tuning_ranges(optimizer))}
    # A built-in optimizer is all mixbus's, even the options that a release adds to it.
    of_the_user = {} if code.modules else {"users_code": None}
    return {"options": options} | _code_facts(code) | of_the_user | facts

"""A study as tasks, each named after all that its result depends on."""

import json
import logging
from typing import Any

from ...framework import Optimizer, Problem
from ...framework.optimizer import make_optimizer
from ...framework.plugins.fingerprint import Fingerprint, fingerprints
from ...framework.plugins.loading import LOADED_FILES
from ...framework.plugins.sources import is_users_own
from ...framework.problem import declared_optimum
from ...framework.run import checked_budget
from ...framework.support.digests import derive_seed, digest
from ..references import reference_for
from ..workers.shipping import Parcel, Shipment
from .cases import Case
from .definition import Study
from .task import Task, library_versions

_log = logging.getLogger("mixbus")


class Schedule:
    """`manifest` describes the study, `tasks` holds its work by key, and workers get `shipment`."""

    def __init__(self, study: Study) -> None:
        self._settings = study.settings
        problems = [case.build() for case in study.cases]
        self._optimizers = {label: make_optimizer(label) for label in study.algorithms}
        self._prover, *codes = fingerprints([reference_for, *problems, *self._optimizers.values()])
        self._codes = list(
            zip([*(c.name for c in study.cases), *study.algorithms], codes, strict=True)
        )
        self.shipment = Shipment.of(codes)
        modules = {module for code in codes for module in code.modules}
        self.has_plugins = bool(modules)
        self.has_callers_code = any(case.is_object for case in study.cases) or any(
            is_users_own(module) and module not in LOADED_FILES for module in modules
        )
        """Whether the caller may count on sharing objects with the runs."""
        self.tasks: dict[str, Task] = {}
        self.manifest: dict[str, Any] = {
            "seed": study.settings.seed,
            "versions": library_versions(),
            "algorithms": {
                label: _described(optimizer, code)
                for (label, optimizer), code in zip(
                    self._optimizers.items(), codes[len(problems) :], strict=True
                )
            },
            "problems": [],
            "runs": [],
        }
        for case, problem, code in zip(study.cases, problems, codes, strict=False):
            self._add(case, problem, code)

    def pack(self) -> None:
        """Pickle what workers need, or raise `Unsendable`."""
        self.shipment.classes.pack()
        for task in self.tasks.values():
            task.problem.pack()

    def warn_of_doubts(self) -> None:
        """Name what will be computed afresh every time, and why."""
        for name, code in self._codes:
            if code.doubt:
                _log.warning(
                    "Cannot tell whether %s has changed, because %s. So its stored runs are never "
                    "reused. A problem can say what matters in depends_on().", name, code.doubt,
                )  # fmt: skip

    def _add(self, case: Case, problem: Problem, code: Fingerprint) -> None:
        settings, optimum = self._settings, declared_optimum(problem)
        parcel = Parcel[Any](problem, code.modules, otherwise=case.build)
        proof = None
        if optimum is None and settings.proof_seconds:
            proof = digest([code.digest, self._prover.digest, settings.proof_seconds])
            self.tasks[proof] = Task(
                proof, parcel, settings.timeout, proof_seconds=settings.proof_seconds
            )
        self.manifest["problems"].append(
            {"problem": case.name, "scenario": "", "operation": "", "dispatch": ""}
            | problem.study_facts()
            | dict(case.facts)
            | {"variables": len(problem.names), "unit": str(problem.cost_unit), "optimum": optimum}
            | {"objectives": list(map(str, problem.objective_names))}
            | {"code": code.digest, "reference": proof}
        )
        for label, optimizer in self._optimizers.items():
            budget = checked_budget(problem, optimizer, settings.budget)
            method = self.manifest["algorithms"][label]["code"]
            for run in range(1, settings.runs + 1):
                seed = derive_seed(settings.seed, *case.names, label, run)
                key = digest([code.digest, label, method, budget, seed])
                self.tasks[key] = Task(key, parcel, settings.timeout, label, budget, seed)
                self.manifest["runs"].append(
                    {"problem": case.name, "algorithm": label, "run": run}
                    | {"seed": seed, "budget": budget, "key": key}
                )


def _described(optimizer: Optimizer, code: Fingerprint) -> dict[str, Any]:
    options = json.loads(json.dumps(dict(optimizer), default=repr))
    return {"options": options, "code": code.digest, "proves": optimizer.proves}

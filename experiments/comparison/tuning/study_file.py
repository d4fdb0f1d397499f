"""The tuned optimizers as a study file, which runs from wherever it is written."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from ....framework.plugins.loading import LOADED_FILES
from ....framework.support.paths import seen_from
from ....problems.readers.load import built_in_scenarios
from ....problems.standard.names import relocated
from ..study.definition import Study
from ..study.provenance import Tuned

_HEAD = """\
# Written by `mixbus tune`, which replaces it when it runs again.
# To judge these optimizers fairly, write a study of other problems, and name this file there
# under algorithms_from.
"""
_OBJECTS = "# Some problems were Python objects, which a file cannot hold, so they are left out.\n"
_COPIED = {
    "dispatch",
    "objectives",
    "runs",
    "budget",
    "budget_per_variable",
    "measure",
    "time_limit",
    "seed",
    "proof_seconds",
    "timeout",
    "warm_up",
    "fresh_draws",
}


def study_file(
    study: Study,
    algorithms: Sequence[str],
    records: Sequence[Tuned],
    problems: Sequence[Mapping[str, Any]],
    folder: Path,
) -> str:
    """The study with these `algorithms`, for a file in `folder`. `problems` are its manifest's."""
    settings, renamed = study.settings, dict[str, str]()
    scenarios = {
        str(given): _scenario(given, study.folder, folder)
        for given in settings.scenarios
        if isinstance(given, str | os.PathLike)
    }
    sources = {c.name: relocated(c.source, study.folder, folder) for c in study.cases if c.source}
    as_written = [given for given, _ in settings.problems if isinstance(given, str)]
    for case in study.cases:
        label = case.facts.get("scenario")
        if moved := scenarios.get(label or "", label if label in scenarios.values() else None):
            renamed[case.name] = " ".join([moved, *case.names[1:]])
        elif label is None and not case.is_object:
            renamed[case.name] = case.name
    plugins = [*study.plugins, *(Path(file.path) for file in LOADED_FILES.values())]
    data: dict[str, Any] = {
        "scenarios": list(scenarios.values()),
        "tables": {
            scenarios[name]: reading.model_dump(exclude_none=True)
            for name, reading in settings.tables.items()
        },
        "operations": list(settings.operations) if scenarios else [],
        "problems": as_written if list(sources) == list(sources.values()) else sources,
        "plugins": list(dict.fromkeys(seen_from(folder, path) for path in plugins)),
        "algorithms": list(algorithms),
    }
    data = {key: value for key, value in data.items() if value}
    data |= settings.model_dump(include=_COPIED & settings.model_fields_set, exclude_none=True)
    for key in ("target", "start"):
        kept = [p for p in problems if p[key] is not None and p["problem"] in renamed]
        if kept:
            data[key] = {renamed[problem["problem"]]: problem[key] for problem in kept}
    earlier = [study.tuned[name] for name in algorithms if name in study.tuned]
    data["tuned"] = [record.model_dump(exclude_none=True) for record in (*earlier, *records)]
    head = _HEAD + _OBJECTS if len(renamed) < len(study.cases) else _HEAD
    return head + tomli_w.dumps(data)


def _scenario(given: str | os.PathLike[str], source: Path, folder: Path) -> str:
    if isinstance(given, str) and given.lower() in built_in_scenarios():
        return given.lower()
    return seen_from(folder, source / given)

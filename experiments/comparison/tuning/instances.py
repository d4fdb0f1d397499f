"""Other instances of the practice problems, so that no setting wins by suiting just one."""

import re

from ..study.cases import Case, problem_cases
from ..study.definition import Study

_WITH_INSTANCES = re.compile(r"(bbob(?:-mixint)?/f[0-9]+/d[0-9]+)(?:/i([0-9]+))?")
_STRIDE = 10_000  # COCO's own experiments use instances far below it


def other_instances(study: Study, number: int) -> list[Case]:
    """For each of the study's problems, its `number`th other instance; itself if it has none."""
    settings = study.settings
    if settings.start is not None or settings.target not in (None, "optimum"):
        return study.cases  # A given start or target belongs to one instance.
    found = []
    for case in study.cases:
        if match := _WITH_INSTANCES.fullmatch(case.source or ""):
            instance = number * _STRIDE + int(match[2] or 1) % _STRIDE
            [case] = problem_cases(f"{match[1]}/i{instance}", None, study.folder)
        found.append(case)
    return found

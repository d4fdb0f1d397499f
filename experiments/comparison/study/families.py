"""Which problems are one function in other sizes or instances, and so count once in a test."""

import re

from ..runner.records import Entry

_SIZE_OR_INSTANCE = re.compile(r"/[di][0-9]+(?=/|$)|\[.*\]$")


def family_of(problem: Entry) -> str:
    """For a manifest's problem: `bbob/f8` for `bbob/f8/d5/i1`, and a name without entry options."""
    if family := problem.get("family"):
        return family
    return _SIZE_OR_INSTANCE.sub("", problem.get("instance_of") or problem["problem"])

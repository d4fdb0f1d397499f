"""Iterated local search for problems whose variables come in loosely coupled groups.

`search` kicks the best design and improves the result. The variables in no group link the groups,
and a group's *value* is a setting of all its variables. Groups try values from their `memory`,
improve them by `descent`, and change together by `recombination`.
"""

from . import search  # noqa: F401 (it registers itself)

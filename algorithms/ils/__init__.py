"""Iterated local search for problems whose variables come in loosely coupled groups.

A *link* is a variable in no group. A *value* is a setting of all one group's variables. A value's
*regret* is what it costs beyond the group's best, with the rest of the design, the *context*,
held fixed.
"""

from . import search  # noqa: F401 (it registers itself)

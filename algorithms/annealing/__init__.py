"""Simulated annealing: `search` has the schedule, and `moves` the neighbours of a design."""

from . import search  # noqa: F401 (it registers the optimizer)

"""The built-in optimizers, one a file. They know nothing about buses."""

from . import exact, exhaustive, iga, random_search  # noqa: F401 (each registers itself)

"""Making libraries that draw from global generators repeatable."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


def global_random_state() -> tuple[Any, Any]:
    """The state of `random` and of `np.random`."""
    return random.getstate(), np.random.get_state()  # noqa: NPY002


@contextmanager
def seeded_global_random(rng: np.random.Generator) -> Iterator[None]:
    """Seed both global generators from `rng`, and put them back afterwards."""
    python_state, numpy_state = global_random_state()
    seed = int(rng.integers(2**32))
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002

"""Making libraries that draw from global generators repeatable."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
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


@contextmanager
def seeded_pymoo(rng: np.random.Generator) -> Iterator[None]:
    """Seed the generators that pymoo makes for operators that it forgets to hand its own."""
    import pymoo.util

    module: Any = pymoo.util
    with seeded_global_random(rng):
        spare, original = rng.spawn(1)[0], module.np

        def default_rng(seed: Any = None) -> np.random.Generator:
            return spare if seed is None else np.random.default_rng(seed)

        module.np = SimpleNamespace(random=SimpleNamespace(default_rng=default_rng))
        try:
            yield
        finally:
            module.np = original

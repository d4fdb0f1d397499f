"""Specifications such as `shade[memory=1|5|20]`, which stand for every combination of values."""

import logging
import math
from contextlib import suppress
from itertools import product

from ....framework import InputError
from ....framework.design_text import read_value
from ....framework.optimizer import canonical_label, make_optimizer, split_specification
from ..runner.records import Entry

MOST_VARIANTS = 200

_log = logging.getLogger("mixbus")


def variants(specification: str) -> dict[str, Entry | None]:
    """Each optimizer that it stands for, in canonical spelling, with its place in any grid.

    That place has the grid's `name`, and the `options` in which the variants differ.
    """
    name, options = split_specification(specification)
    levels = {key: _levels(name, key, options[key]) for key in options}
    if (size := math.prod(map(len, levels.values()))) > MOST_VARIANTS:
        raise InputError(
            f"{specification} is {size:,} variants, over the limit of {MOST_VARIANTS}. Vary fewer "
            "options at once, or tune them."
        )
    found: dict[str, Entry | None] = {}
    for values in product(*levels.values()):
        chosen = dict(zip(levels, values, strict=True))
        label = canonical_label(f"{name}[{','.join(map('='.join, chosen.items()))}]")
        make_optimizer(label)
        varied = {key: value for key, value in chosen.items() if levels[key][1:]}
        found[label] = {"name": specification, "options": varied} if varied else None
    return found


def _levels(optimizer: str, option: str, text: str) -> list[str]:
    values = [value.strip() for value in text.split("|")]
    if len(values) == 1:
        return [text]
    with suppress(InputError):  # An option that takes any text had this meaning before grids.
        make_optimizer(f"{optimizer}[{option}={text}]")
        _log.warning(
            "%s takes %r as one value of %s. For a grid, declare that option as a Literal.",
            optimizer, text, option,
        )  # fmt: skip
        return [text]
    if not all(values) or len(set(map(read_value, values))) < len(values):
        raise InputError(f"{optimizer}: {option}={text} has an empty or repeated value. Remove it.")
    return values

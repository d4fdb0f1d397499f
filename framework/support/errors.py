"""The error for bad input, and the wording that its messages share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

_MOST_FAULTS_SHOWN = 30
_MOST_NAMED = 6


class InputError(ValueError):
    """Input that the user can mend. The message says where, what and how.

    Args:
        message: One sentence or a list of faults. Commands print it, and exit with status 2.
    """

    @classmethod
    def listing(cls, source: str, faults: Sequence[str]) -> "InputError":
        """One error for all that is wrong with `source`."""
        faults = list(dict.fromkeys(faults))
        if len(faults) == 1:
            return cls(f"{source}: {faults[0]}")
        lines = [f"{source} has {len(faults)} problems:"]
        lines += [f"  - {fault}" for fault in faults[:_MOST_FAULTS_SHOWN]]
        if len(faults) > _MOST_FAULTS_SHOWN:
            lines.append(f"  ... and {len(faults) - _MOST_FAULTS_SHOWN:,} more.")
        return cls("\n".join(lines))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been found by then."""

    def __init__(self, found: Any) -> None:
        super().__init__()
        self.found = found


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence with the known names nearest to `name`, or with all of them."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    near = get_close_matches(name.lower(), by_lower_case, n=3, cutoff=0.6)
    if near:
        return "Did you mean " + " or ".join(repr(by_lower_case[key]) for key in near) + "?"
    return f"Choose from: {', '.join(by_lower_case.values())}." if by_lower_case else "Remove it."


def count(number: int, noun: str, plural: str = "") -> str:
    """`1 run`, `2,000 runs`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Sequence[str]) -> str:
    """`a, b and c`; a long list ends in `and 9 more`."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return ", ".join(names[:-1]) + (" and " if len(names) > 1 else "") + names[-1]

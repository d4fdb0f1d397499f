"""How work ends early: with bad input, or with Ctrl-C."""

from collections.abc import Sequence
from typing import Any

_MOST_FAULTS_SHOWN = 30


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

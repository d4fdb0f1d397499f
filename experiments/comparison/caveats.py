"""Sentences that studies, tuning and reliability all owe their readers."""

from collections.abc import Iterable, Iterator

from .references import Reference

_NOTICEABLE_SHARE = 0.01
_TURN_OFF_IN_A_STUDY = "Set proof_seconds to 0 and warm_up to false"


def outside_the_runs(
    extra: int, in_runs: int, turn_off: str = _TURN_OFF_IN_A_STUDY
) -> Iterator[str]:
    """The evaluations that no run counts, if they are a noticeable share."""
    if extra > _NOTICEABLE_SHARE * in_runs:
        yield (
            f"Beyond the {in_runs:,} evaluations of the runs, {extra:,} more were made outside "
            f"their budgets, such as to find a reference. {turn_off} if evaluations are dear."
        )


def rounding_at_zero(problem: str, reference: Reference, hits: Iterable[float]) -> Iterator[str]:
    """A reference of zero has no scale of its own, so say which costs were taken for it."""
    if (
        reference.cost == reference.tolerance == 0
        and (largest := max(map(abs, hits), default=0)) > 0
    ):
        yield (
            f"On {problem}, costs up to {largest:.2g} were taken for 0 with rounding error. If "
            "they are real misses, scale the costs up."
        )

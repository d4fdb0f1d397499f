"""The sentence that opens a study's findings: who is best, as far as the tests support it."""

from typing import NamedTuple

import numpy as np

from .....framework.support.wording import count, listed
from ...statistics import ALPHA
from ...statistics.ranks import LEAST_FOR_SIGN_TEST, RankTest
from ..analysis import Analysis


class _Evidence(NamedTuple):
    """The p-values of the leader's lead over one rival."""

    alone: float
    corrected: float
    """For the other pairs of optimizers that are tested."""


def winner(study: Analysis, by: str, record: str = "") -> str:
    """Who leads, and whether that is more than chance.

    Args:
        study: One whose optimizers can be ranked.
        by: What they are ranked by, such as "mean final cost".
        record: A clause on how often the leader succeeded.
    """
    names, test = study.across_problems
    assert test
    unit = "function" if study.is_pooled or test.problems < len(study.ranked) else "problem"
    where = f"on the one {unit}" if test.problems == 1 else f"over {test.problems} {unit}s"
    if np.isposinf(study.tried["score"]).any():
        by = f"runs with a result and then by {by}"
    first, *level = (names[each] for each in test.leaders)
    if len(names) == 1:
        return f"{first} {record or 'is the only optimizer'} {where}."
    if not test.untied:
        return f"It is a tie: no optimizer is ahead of another by {by} {where}."
    if level:
        return (
            f"No optimizer is ahead of all the others by {by} {where}. {first} comes nearest, but "
            f"is not ahead of {listed(level)}."
        )
    evidence = _evidence(study, names, test)
    unclear = [name for name, p_values in evidence.items() if p_values.corrected >= ALPHA]
    if not unclear:
        return f"{first} ranks first by {by} {where}{record and ', and '}{record}."
    then = f" It {record}." if record else ""
    if all(p_values.alone < ALPHA for p_values in evidence.values()):
        return (
            f"{first} is significantly ahead of each other optimizer by {by} {where}, if each pair "
            f"is tested alone. With a correction for testing {count(len(names), 'optimizer')}, its "
            f"lead over {listed(unclear)} is not clear.{then}"
        )
    unclear = [name for name, p_values in evidence.items() if p_values.alone >= ALPHA]
    return (
        f"No optimizer is clearly the best by {by} {where}: {first} is ahead, but the tests do "
        f"not confirm its lead over {listed(unclear)}.{then}"
    )


def _evidence(study: Analysis, names: list[str], test: RankTest) -> dict[str, _Evidence]:
    """By rival. Tests against a control are too few, unless the leader is the control."""
    leader = test.order[0]
    control = leader if leader == test.control else None
    if test.problems < LEAST_FOR_SIGN_TEST:
        return _evidence_of_runs(study, names[leader], control is not None)
    return {
        names[pair.first + pair.second - leader]: _Evidence(pair.p_value, pair.p_holm)
        for pair in test.head_to_head(control)
        if leader in (pair.first, pair.second)
    }


def _evidence_of_runs(study: Analysis, leader: str, is_control: bool) -> dict[str, _Evidence]:
    """With few problems, a lead is clear if it is so on one of them, and is reversed on none."""
    pairs = study.compared(leader if is_control else None)
    pairs = pairs.loc[pairs["problem"].isin(study.ranked)]
    pairs = pairs.loc[(pairs["first"] == leader) | (pairs["second"] == leader)]
    is_first = pairs["first"] == leader
    pairs = pairs.assign(
        rival=pairs["second"].where(is_first, pairs["first"]),
        leads=(pairs["a12"] > 0.5) == is_first,
    )
    evidence = {}
    for rival, tests in pairs.groupby("rival", sort=False):
        # Bonferroni's correction, for taking the best of the problems.
        p_values = tests[["p_value", "p_holm"]] * len(tests)
        is_reversed = (tests.loc[~tests["leads"], "p_value"] < ALPHA).any()
        least = p_values.where(tests["leads"] & (not is_reversed), 1.0, axis=0).min()
        evidence[str(rival)] = _Evidence(*least.tolist())
    return evidence

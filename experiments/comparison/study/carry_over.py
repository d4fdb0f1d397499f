"""Keeping stored runs when mixbus has changed, and nothing of the user's is known to have.

Any edit to mixbus gives a run a new key, though few edits change its result. So a sample of the
stored runs is repeated, and the others get their new keys if it comes out the same.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ....framework.support.wording import count, listed
from ..runner.records import Entry, Manifest, Record, RunRecord, is_carried_over
from ..runner.runner import Runner
from ..runner.store import Store
from ..runner.task import Task
from .cases import difference
from .schedule import Schedule

_SAMPLED_SHARE, _MOST_SAMPLED = 0.2, 3  # of one optimizer's runs on one function
_OUTCOME = ("best_cost", "violation", "design", "evaluations", "distinct", "trace", "front")

_log = logging.getLogger("mixbus")


class _Candidate(NamedTuple):
    """A stored run, and the task that would make the same run today."""

    optimizer: str
    function: str
    stored: RunRecord
    task: Task


def carry_over(
    store: Store, schedule: Schedule, runner: Runner, wanted: Container[str] | None = None
) -> set[str]:
    """Store earlier runs under today's keys, where that is safe, and return their earlier keys.

    `wanted` has today's keys of the runs that matter; by default all do.
    """
    carried = set[str]()
    for earlier in store.manifests():
        candidates = [
            _Candidate(optimizer, function, stored, task)
            for run, optimizer, function in _unchanged_runs(earlier, schedule.manifest)
            if (task := schedule.same_run(run, optimizer))
            and (wanted is None or task.key in wanted)
            if isinstance(stored := store.finished(run["key"]), RunRecord) and not stored.noisy
        ]
        carried |= _carry(candidates, store, runner)
    return carried


def _carry(candidates: list[_Candidate], store: Store, runner: Runner) -> set[str]:
    today = {each.task.key: store.finished(each.task.key) for each in candidates}
    carried = {each.stored.key for each in candidates if is_carried_over(today[each.task.key])}
    waiting = [each for each in candidates if today[each.task.key] is None]
    # Runs that were computed afresh before an interruption are evidence too.
    changed = _changed(candidates, today)
    sample = list(_sample([each for each in waiting if each.optimizer not in changed]))
    if not sample:
        return carried
    _log.info("mixbus has changed. Repeating %s as a check.", count(len(sample), "stored run"))
    repeated = {record.key: record for record in runner.compute([each.task for each in sample])}
    changed = _changed(candidates, today | repeated)
    kept = [each for each in waiting if each.optimizer not in changed]
    for each in sample:
        if each.optimizer in changed:
            store.save(repeated[each.task.key])
    for each in kept:
        store.save(replace(each.stored, key=each.task.key, is_carried_over=True))
    if changed:
        names = listed(sorted(changed))
        _log.warning("Runs of %s now come out otherwise, so all of those are recomputed.", names)
    if kept:
        _log.warning(
            "Keeping %s that another mixbus made. %s of them were repeated, and came out the same. "
            "To compute them all afresh, give --recompute.",
            count(len(kept), "run"), f"{sum(each.task.key in repeated for each in kept):,}",
        )  # fmt: skip
    return carried | {each.stored.key for each in kept}


def _unchanged_runs(earlier: Manifest, present: Manifest) -> Iterator[tuple[Entry, str, str]]:
    """The earlier runs for which only mixbus may differ, each with its optimizer and function."""
    if earlier.get("time_limit") != present["time_limit"]:
        return
    problems = {problem["problem"]: problem for problem in present["problems"]}
    same_problems = {
        old["problem"]: (old, new)
        for old in earlier["problems"]
        if (new := problems.get(old["problem"])) and _is_same_problem(old, new)
    }
    same_optimizers = {
        label: (old, new)
        for label, old in earlier["algorithms"].items()
        if (new := present["algorithms"].get(label)) and _is_same_optimizer(old, new)
    }
    for run in earlier["runs"]:
        label = run.get("variant_of", run["algorithm"])
        problem, optimizer = same_problems.get(run["problem"]), same_optimizers.get(label)
        if not problem or not optimizer or run.get("source"):
            continue
        if any(old.get("code") != new["code"] for old, new in (problem, optimizer)):
            yield run, label, problem[1]["instance_of"] or run["problem"]


def _is_same_problem(old: Entry, new: Entry) -> bool:
    has_same_controls = all(old.get(key) == new[key] for key in ("target", "start"))
    return has_same_controls and _has_same_users_code(old, new) and not difference(old, new)


def _is_same_optimizer(old: Entry, new: Entry) -> bool:
    """A release may add options, but a changed default makes another optimizer."""
    return _has_same_users_code(old, new) and old["options"].items() <= new["options"].items()


def _has_same_users_code(old: Entry, new: Entry) -> bool:
    """Formats 1 and 2 do not say, so there the sample alone must tell."""
    return old.get("users_code", new["users_code"]) == new["users_code"] and not new["is_in_doubt"]


def _sample(candidates: list[_Candidate]) -> Iterator[_Candidate]:
    """The runs that went on improving for longest, since their traces check the most."""
    groups = defaultdict(list)
    for each in candidates:
        groups[each.optimizer, each.function].append(each)
    for group in groups.values():
        group.sort(key=lambda each: -_last_improvement(each.stored))
        yield from group[: min(math.ceil(_SAMPLED_SHARE * len(group)), _MOST_SAMPLED)]


def _last_improvement(record: RunRecord) -> int:
    return int(record.trace.evaluations[-1]) if record.trace else 0


def _changed(candidates: list[_Candidate], today: Mapping[str, Record | None]) -> set[str]:
    """The optimizers of which any run has come out otherwise.

    A change may show in only some runs, so one is enough to distrust those on every problem.
    """
    return {
        each.optimizer
        for each in candidates
        if (fresh := today[each.task.key])
        and any(getattr(fresh, key, None) != getattr(each.stored, key) for key in _OUTCOME)
    }

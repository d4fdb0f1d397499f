"""Folders stored in format 1, which knew only bus problems and named code by a weaker digest."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....framework.support.wording import count
from .records import Entry, Manifest, Record

_OUTCOME = ("best_cost", "design", "evaluations", "distinct", "proven_optimal", "trace")

_log = logging.getLogger("mixbus")


def upgraded(manifest: Manifest) -> Manifest:
    """The manifest in today's layout. Its `format_version` still says where it came from."""

    def named(entry: Entry) -> Entry:
        return entry | {"problem": f"{entry['scenario']} {entry['operation']}"}

    problems = [
        named(problem)
        | {"dispatch": problem["inputs"]["dispatch"], "unit": "$/day", "optimum": None}
        | {"objectives": []}
        | {"inputs": problem["inputs"] | {"given": manifest["scenarios"][problem["scenario"]]}}
        for problem in manifest["problems"]
    ]
    return manifest | {"problems": problems, "runs": list(map(named, manifest["runs"]))}


def report_files(folder: Path) -> set[str]:
    """What a study's report wrote there, judging by the report: its list of files may be lost."""
    page = folder / "report.html"
    html = page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""
    if "<h1>Comparison of optimizers</h1>" not in html or "<footer>Made with mixbus" not in html:
        return set()
    exports = [*folder.glob("iohprofiler/*/IOHprofiler_f*"), *folder.glob("iohprofiler/*/*/*.dat")]
    return {
        *("report.html", "runs.csv", "traces.csv"),
        *re.findall(r'href="([\w/-]+\.(?:csv|tex|png|pdf))"', html),
        *(file.relative_to(folder).as_posix() for file in exports),
    }


def carried_over(
    earlier: Manifest,
    present: Manifest,
    finished: Callable[[str], Record | None],
    compute: Callable[[list[str]], Iterator[Record]],
) -> Iterator[tuple[str | None, Record]]:
    """Records under today's keys, each with the earlier key that it stands for, if any.

    The old digests cannot say whether code has changed. So one run of each optimizer on each
    problem is repeated, and the others are kept only if it comes out the same, step for step.
    """
    groups = _unchanged_groups(earlier, present, finished)
    kept = 0
    for repeated in compute(list(groups)):
        runs = groups[repeated.key]
        if all(
            getattr(repeated, key, None) == getattr(runs[repeated.key], key) for key in _OUTCOME
        ):
            kept += len(runs)
            yield from ((record.key, replace(record, key=key)) for key, record in runs.items())
        else:
            yield None, repeated
    if kept:
        _log.warning(
            "Keeping %s from an earlier mixbus, whose files cannot tell for certain whether code "
            "has changed since. One run of each optimizer on each problem was repeated, and came "
            "out the same. To compute them all afresh, use a new folder.", count(kept, "run"),
        )  # fmt: skip


def _unchanged_groups(
    earlier: Manifest, present: Manifest, finished: Callable[[str], Record | None]
) -> dict[str, dict[str, Record]]:
    """Earlier records by today's keys, per problem and optimizer, under the first of those keys."""

    def identities(manifest: Manifest) -> Iterator[tuple[tuple[Any, ...], str]]:
        for run in manifest["runs"]:
            yield (run["problem"], run["algorithm"], run["seed"], run["budget"]), run["key"]

    def inputs(manifest: Manifest) -> dict[str, Any]:
        return {
            p["problem"]: (p["dispatch"], p["inputs"]["scenario"], p["inputs"]["fleets"])
            for p in manifest["problems"]
            if p["operation"]
        }

    old_keys = dict(identities(earlier))
    old_inputs = inputs(earlier)
    new_inputs = inputs(present)
    unchanged = {name for name, old in old_inputs.items() if old == new_inputs.get(name)}
    groups: dict[tuple[str, str], dict[str, Record]] = defaultdict(dict)
    for identity, key in identities(present):
        problem, algorithm = identity[:2]
        if problem not in unchanged or identity not in old_keys:
            continue
        old, new = (manifest["algorithms"][algorithm]["options"] for manifest in (earlier, present))
        if old.items() <= new.items() and (record := finished(old_keys[identity])):
            groups[problem, algorithm][key] = record
    return {next(iter(runs)): runs for runs in groups.values()}

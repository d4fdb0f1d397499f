"""Which problem each source means by a name, and its values as that problem's costs."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....framework import InputError
from ....framework.evaluation import scores_of
from ....framework.support.tolerance import beats, reaches
from ....problems import load_problem
from ....problems.standard.names import is_standard
from ..runner.records import Entry, RunRecord, SearchRecord
from ..runner.reference_search import search_for_reference
from ..study.cases import Case, difference, undescribed
from ..study.settings import StudySettings
from .source import OutsideRun, Source, Values

_DESIGNS_CHECKED = 3
_SAME_COST = 1e-6  # as a share; another machine may round otherwise


class OwnProblem(NamedTuple):
    """One that the study lists itself."""

    case: Case
    entry: Entry


class Problems:
    """The problems of a study with outside results. If it lists some itself, it has no others.

    Attributes:
        entries: By the study's name, what is known of each.
        searches: For those that it does not list, any search for the reference.
    """

    def __init__(self, own: Mapping[str, OwnProblem], settings: StudySettings) -> None:
        self._own, self._settings = own, settings
        self.entries = {name: problem.entry for name, problem in own.items()}
        self.searches: dict[str, SearchRecord] = {}
        self._origins = dict.fromkeys(own, "this study")
        self._names = {_plain(each.case.source or name): name for name, each in own.items()}
        self._names |= {_plain(name): name for name in own}
        self._given_as_errors: dict[str, bool] = {}
        """The problems of which nothing is known but a name, and whether their costs are errors."""

    def name_of(self, given: str) -> str | None:
        """The study's name for a source's problem; None if it is not among the study's."""
        return given if given in self.entries else self._names.get(_plain(given))

    def add(self, source: Source) -> None:
        """Match the source's problems with those so far, and refuse any that differ from them."""
        first_runs = {run.problem: run for run in reversed(source.runs)}
        for given in dict.fromkeys(run.problem for run in source.runs):
            entry = source.problems.get(given) or undescribed(given)
            if not self._own and self.name_of(given) is None:
                self._enter(entry, source, first_runs[given].values)
            if (name := self.name_of(given)) is None:
                continue
            if self._origins[name] != source.name or source.kind != "study":
                self._require_same(name, entry, source)
            if search := source.searches.get(given):
                known = self.searches.get(name)
                self.searches[name] = known if known and known.proven else search

    def as_costs(self, run: OutsideRun, record: RunRecord, name: str) -> RunRecord:
        """The record of a table's or a log's run on the problem `name`, with that one's costs."""
        entry = self.entries[name]
        if len(entry["objectives"]) > 1:
            raise InputError(f"{run.place}: {name} has several objectives. Give a study's folder.")
        scale, shift = 1.0, 0.0
        if run.values is Values.LOGGED and "logged_as" in entry:
            factor, offset = entry["logged_as"]  # The log has factor * cost + offset.
            scale, shift = -1 / factor, -offset / factor
        elif run.values is Values.ERRORS or (
            run.values is Values.LOGGED and entry.get("instance_of")
        ):
            shift = self._optimum(name, run)
        elif self._given_as_errors.get(name):
            raise InputError(
                f"{run.place} gives a cost on {name}, and {self._origins[name]} errors, but its "
                "optimum is not known. Give best_cost in both."
            )
        trace = record.trace and replace(record.trace, costs=scale * record.trace.costs + shift)
        record = replace(record, best_cost=scale * record.best_cost + shift, trace=trace)
        _require_possible(record, entry, run.place)
        return record

    def _enter(self, entry: Entry, source: Source, values: Values) -> None:
        name = entry["problem"]
        if source.kind != "study" and (standard := _standard_entry(name, source)):
            entry = standard
        elif source.kind != "study":
            self._given_as_errors[name] = values is Values.ERRORS
            entry = entry | {"optimum": 0.0 if values is Values.ERRORS else None}
        self.entries[name], self._origins[name] = entry, source.name
        self._names[_plain(name)] = name

    def _require_same(self, name: str, entry: Entry, source: Source) -> None:
        known, origin = self.entries[name], self._origins[name]
        differs = difference(known, entry)
        if source.kind == "study" and not differs:
            differs = self._differing_results(name, entry["problem"], source)
        if differs:
            origin = "its suite" if origin == source.name else origin
            raise InputError(
                f"{source.name} and {origin} both have a problem {name}, but they differ in "
                f"their {differs}. Make them the same, or compare them in separate studies."
            )
        if source.kind != "study":
            return
        for key in ("target", "start", "reference_front", "reference_point"):
            if known.get(key) != entry.get(key):
                source.warnings.append(f"On {name}, {source.name} and {origin} differ in {key}.")
                if name not in self._own:  # Neither holds, or their order would matter.
                    self.entries[name] = self.entries[name] | {key: None}
        is_checked = (name in self._own and self._settings.warm_up) or "computed_by" in entry
        if not (is_checked or _has_same_code(known, entry) or known.get("operation")):
            source.warnings.append(
                f"The code or data of {name} may differ between {source.name} and {origin}. To "
                "check that, list the problem in this study."
            )

    def _differing_results(self, name: str, given: str, source: Source) -> str | None:
        ours, theirs = self.searches.get(name), source.searches.get(given)
        proven = [s.cost for s in (ours, theirs) if s and s.proven and s.cost is not None]
        if proven and not reaches(max(proven), min(proven)):
            return "proven optimum"
        if name not in self._own or not self._settings.warm_up:
            return None
        # A proof's cost may come from more than its design says, so only searches are checked.
        records = [
            run.record
            for run in source.runs
            if run.problem == given and not source.algorithms[run.algorithm]["proves"]
            if isinstance(run.record, RunRecord) and run.record.design and not run.record.noisy
        ]
        case = self._own[name].case
        return None if _costs_hold(case, records[:_DESIGNS_CHECKED]) else "cost of one design"

    def _optimum(self, name: str, run: OutsideRun) -> float:
        if (declared := self.entries[name]["optimum"]) is not None:
            return declared
        if name in self._own and name not in self.searches and self._settings.proof_seconds:
            problem = self._own[name].case.build()
            self.searches[name] = search_for_reference(problem, self._settings.proof_seconds)
        if (search := self.searches.get(name)) and search.proven and search.cost is not None:
            return search.cost
        raise InputError(
            f"{run.place} gives an error above the optimum of {name}, which is not known. Give "
            "best_cost, or have the problem declare its optimum."
        )


def _plain(name: str) -> str:
    """One spelling of a name, in which a suite's function has its instance."""
    plain = " ".join(name.casefold().split())
    return f"{plain}/i1" if re.fullmatch(r"[a-z0-9-]+/f[0-9]+/d[0-9]+", plain) else plain


def _standard_entry(name: str, source: Source) -> Entry | None:
    if not is_standard(name):
        return None
    try:
        case = Case((name,), partial(load_problem, name))
        return case.described(case.build())
    except InputError as error:
        source.warnings.append(f"The optimum of {name} in {source.name} is not known. {error}")
        return None


def _has_same_code(first: Entry, second: Entry) -> bool:
    return any(key in first and first[key] == second.get(key) for key in ("code", "users_code"))


def _costs_hold(case: Case, records: list[RunRecord]) -> bool:
    """Whether the problem gives these runs' designs their costs, or else is noisy."""
    problem = case.build()
    for record in records:
        try:
            x = problem.read_design(record.design)[np.newaxis]
        except InputError:
            return False
        (cost, violation), (again, _) = scores_of(problem, x), scores_of(problem, x)
        floor = _SAME_COST * record.cost_scale
        is_same = math.isclose(cost.sum(), record.best_cost, rel_tol=_SAME_COST, abs_tol=floor)
        if np.array_equal(cost, again) and not (is_same and (violation[0] == 0) == record.feasible):
            return False
    return True


def _require_possible(record: RunRecord, problem: Entry, place: str) -> None:
    optimum, tolerance = problem["optimum"], problem.get("tolerance") or 0
    if optimum is None or not problem.get("optimum_is_exact", True):
        return
    if record.feasible and beats(record.best_cost, optimum - tolerance):
        raise InputError(
            f"{place}: its cost, {record.best_cost!r}, is below the optimum of "
            f"{problem['problem']}, {optimum!r}. Check that the problem is the same, that no "
            "digit was rounded away, and that errors are under the heading error."
        )

"""Results in a CSV file or a workbook: a row for each run, or for each step of its trace."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ....framework.support.wording import count, listed, quoted
from ....problems.readers.parsing.answers import Answers
from ....problems.readers.parsing.grid import Grid, TableKind, read_grid
from ....problems.readers.parsing.questions import Context, flag
from ....problems.readers.parsing.values import NumberReader, is_blank, read_name
from ....problems.readers.parsing.vocabulary import phrase
from ..runner.records import Entry, Failure, RunRecord
from ..runner.trace import Trace
from ..study.cases import undescribed
from ..study.settings import TableAnswers
from .source import Limits, OutsideRun, Source, Values

_HEADINGS = {
    "problem": ("problem", "function"),
    "algorithm": ("algorithm", "optimizer", "optimiser"),
    "run": ("run",),
    "best_cost": ("best cost", "cost"),
    "error": ("error",),
    "evaluations": ("evaluations", "evaluation", "evals"),
    "budget": ("budget",),
    "seed": ("seed",),
    "seconds": ("seconds",),
    "violation": ("violation",),
    "feasible": ("feasible",),
    "dimension": ("dimension", "dim", "d"),
    "instance": ("instance", "iid"),
}
"""For each role, the headings that have it. Where a table has several, the first is taken."""
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings}
_EXPECTED = "problem, algorithm, run and best_cost"
_KIND = TableKind(
    role_of=lambda heading: _ROLES.get(phrase(heading), ""),
    expected=_EXPECTED,
    most_rows=1_000_000,
    most_bytes=200_000_000,
    if_too_long="Split it by problem, or keep fewer steps of each run.",
)
_INFINITE = re.compile(r"(?i)\+?(inf|infinity|∞)")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class _Step(NamedTuple):
    evaluations: int | None
    value: float
    violation: float
    row: int


def read_table(name: str, path: Path, answers: TableAnswers) -> Source:
    """The runs in the table at `path`, which the study calls `name`."""
    given = Answers(answers.columns, sheet=answers.sheet, encoding=answers.encoding)
    context = Context(name, given)
    if unused := answers.model_fields_set - {"columns", "sheet", "encoding"}:
        raise context.error(f"{listed(sorted(unused))} is only for a scenario. Leave it out.")
    grid = read_grid(path, _KIND, context)
    grid.read_all()
    table = _Table(grid, context)
    problems, runs = table.problems(), table.runs()
    if hidden := len(grid.hidden_rows):
        context.note(f"its {count(hidden, 'hidden row')} were read too.")
    warnings = [note if note.startswith(str(path)) else f"{name}: {note}" for note in context.notes]
    return Source(name, "table", runs, problems, warnings=warnings)


class _Table:
    def __init__(self, grid: Grid, context: Context) -> None:
        self._grid, self._context = grid, context
        self._headings = list(map(read_name, grid.rows[grid.header]))
        self._spellings: dict[tuple[str, str], str] = {}
        """A name that is typed in several ways keeps its first."""
        self._columns = dict(self._find_columns())
        self._measure = "best_cost" if "best_cost" in self._columns else "error"
        if absent := [r for r in ("problem", "algorithm", "run") if r not in self._columns] or (
            [] if self._measure in self._columns else ["best_cost"]
        ):
            raise context.error(
                f"it has no column {listed(absent)}. It needs {_EXPECTED}, or error for the last.",
                {"If it is headed otherwise": flag("column", absent[0], "HEADING")},
            )
        if self._measure == "error" and "hypervolume" in self._headings:
            raise context.error("it has fronts' indicators, and no costs. Give its study's folder.")
        # Files that were joined repeat their header.
        self._rows = [
            row
            for row, cells in enumerate(grid.rows[grid.header + 1 :], start=grid.header + 1)
            if any(cell is not None for cell in cells) and cells != grid.rows[grid.header]
        ]
        numeric = [role for role in (self._measure, "seconds") if role in self._columns]
        cells = (self._cell(row, role) for role in numeric for row in self._rows)
        self._numbers = NumberReader(cells, grid.delimiter)

    def problems(self) -> dict[str, Entry]:
        """Those of which it gives the dimension or the instance."""
        found: dict[str, Entry] = {}
        for role, key in ("dimension", "variables"), ("instance", "instance"):
            for row in self._rows if role in self._columns else ():
                problem, value = self._name(row, "problem"), self._whole(row, role)
                entry = found.setdefault(problem, undescribed(problem))
                if entry.get(key) not in (None, value):
                    raise self._error(
                        row,
                        role,
                        f"is {value}, but {problem} had {entry[key]} before. Give each "
                        f"{role} a problem name of its own, as in bbob/f8/d5/i1",
                    )
                entry[key] = value
        return found

    def runs(self) -> list[OutsideRun]:
        """In the order in which the table first names them."""
        groups = defaultdict(list)
        for row in self._rows:
            groups[self._name(row, "problem"), self._name(row, "algorithm"), self._run(row)].append(
                row
            )
        traced = {algorithm for (_, algorithm, _), rows in groups.items() if rows[1:]}
        return [
            OutsideRun(
                problem,
                algorithm,
                self._failure(rows) or self._record(rows, algorithm in traced),
                f"{self._context.label}, {self._grid.row_name(rows[-1])}",
                int(run) if run.isdecimal() else run,
                self._constant(rows, "seed"),
                Limits(self._constant(rows, "budget")),
                Values.ERRORS if self._measure == "error" else Values.COSTS,
            )
            for (problem, algorithm, run), rows in groups.items()
        ]

    def _find_columns(self) -> Iterator[tuple[str, int]]:
        phrases, told = list(map(phrase, self._headings)), dict(self._context.answers.columns)
        for role, heading in told.items():
            if role not in _HEADINGS or phrase(heading) not in phrases:
                raise self._context.error(
                    f"cannot take {heading!r} for {role}. The roles are {', '.join(_HEADINGS)}, "
                    f"and the headings {quoted(self._headings, most=20)}."
                )
        taken = set(map(phrase, told.values()))
        for role, usual in _HEADINGS.items():
            wanted = [phrase(told[role])] if role in told else [h for h in usual if h not in taken]
            if found := next((heading for heading in wanted if heading in phrases), None):
                if phrases.count(found) > 1:
                    raise self._context.error(f"several columns are headed {found!r}. Keep one.")
                yield role, phrases.index(found)

    def _failure(self, rows: list[int]) -> Failure | None:
        """A study's runs.csv has no cost for a failed run, and its message under `error`."""
        message = self._cell(rows[0], "error")
        has_cost = not is_blank(self._cell(rows[0], self._measure))
        if has_cost or rows[1:] or is_blank(message) or not re.search("[a-z]{3}", str(message)):
            return None
        return Failure(error=str(message))

    def _record(self, rows: list[int], is_traced: bool) -> RunRecord:
        steps = sorted(map(self._step, rows), key=lambda step: step.evaluations or 0)
        for earlier, later in pairwise(steps):
            self._require_progress(earlier, later)
        last, trace = steps[-1], None
        if is_traced and last.evaluations is not None:
            feasible = [(step.evaluations or 1, step.value) for step in steps if not step.violation]
            trace = Trace.of(feasible).improvements()
        return RunRecord(
            best_cost=last.value,
            violation=last.violation,
            evaluations=last.evaluations,
            seconds=self._optional(last.row, "seconds"),
            trace=trace,
            repeatable=None,
            stopped_early=False,
        )

    def _require_progress(self, earlier: _Step, later: _Step) -> None:
        other = self._grid.row_name(earlier.row)
        if earlier.evaluations is None or earlier.evaluations == later.evaluations:
            raise self._error(
                later.row,
                "run",
                f"gives the run of {other} twice. Remove one, or number the runs apart. The rows "
                "of a trace need different evaluations",
            )
        if later.value > earlier.value and not earlier.violation:
            raise self._error(
                later.row,
                self._measure,
                f"is above that of {other}, earlier in the same run. Give the least so far, and "
                "negate a value that was maximised. If these are two runs, number them apart",
            )

    def _step(self, row: int) -> _Step:
        is_infinite = _INFINITE.fullmatch(str(self._cell(row, self._measure)))
        value = math.inf if is_infinite else self._number(row, self._measure)
        stated = read_name(self._cell(row, "feasible")).casefold() or "true"
        if stated not in _TRUTHS:
            raise self._error(row, "feasible", f"is {stated!r}. Write true or false")
        violation = self._optional(row, "violation") or float(not _TRUTHS[stated])
        return _Step(self._whole(row, "evaluations"), value, violation, row)

    def _constant(self, rows: list[int], role: str) -> int | None:
        first, *others = values = [self._whole(row, role) for row in rows]
        if differing := [value for value in others if value != first]:
            row = rows[values.index(differing[0])]
            raise self._error(row, role, "changes within one run. Number the runs apart")
        return first

    def _whole(self, row: int, role: str) -> int | None:
        number = self._optional(row, role)
        if number is not None and not (number.is_integer() and number <= 2**53):
            raise self._error(row, role, f"is {number:g}. Give a whole number of up to 15 digits")
        return None if number is None else int(number)

    def _optional(self, row: int, role: str) -> float | None:
        if is_blank(self._cell(row, role)):
            return None
        if (number := self._number(row, role)) < 0:
            raise self._error(row, role, f"is {number:g}. Give 0 or more")
        return number

    def _number(self, row: int, role: str) -> float:
        is_count = role in ("evaluations", "budget", "seed")
        try:
            return self._numbers.read(self._cell(row, role), is_count)
        except ValueError as error:
            advice = " (Inf for a run that found nothing)" * (role == self._measure)
            raise self._error(row, role, str(error).replace(" (0 for none)", advice)) from None

    def _run(self, row: int) -> str:
        name = self._name(row, "run")
        if not re.search("[0-9]", name):
            raise self._error(row, "run", f"is {name!r}. Number each run, and remove any summary")
        return (
            str(int(whole[1])) if (whole := re.fullmatch(r"([0-9]{1,15})([.,]0*)?", name)) else name
        )

    def _name(self, row: int, role: str) -> str:
        if not (name := read_name(self._cell(row, role))):
            raise self._error(row, role, "is empty. Fill it in, or remove the row")
        name = re.sub("^'(?=[-+=@])", "", name)  # A CSV file marks text that looks like a formula.
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        return plain if role == "run" else self._spellings.setdefault((role, plain), name)

    def _cell(self, row: int, role: str) -> object:
        return self._grid.cell(row, self._columns[role]) if role in self._columns else None

    def _error(self, row: int, role: str, text: str) -> Exception:
        column = self._columns[role]
        return self._context.error(
            f"{self._grid.place(row, column, self._headings[column])} {text}."
        )

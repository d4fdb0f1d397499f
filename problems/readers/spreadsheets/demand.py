"""Which columns hold the demand, and what turns their numbers into one day's."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ..parsing.answers import Answers
from ..parsing.grid import Grid
from ..parsing.values import NumberReader
from ..parsing.vocabulary import BREAKDOWNS, words_of
from .header import Header
from .headings import DEMANDS, PERIOD_WORDS, Heading


@dataclass(frozen=True)
class DemandColumn:
    """A column of trips or of densities."""

    column: int
    heading: Heading
    factor: float

    @property
    def is_hourly(self) -> bool:
        return self.heading.role == "trips" and bool(self.heading.says("hourly"))


class _Flaws(NamedTuple):
    """Of several columns for one period, the one with the least of these wins."""

    is_unnamed: bool = False
    is_hidden: bool = False
    is_other_measure: bool = False
    may_count_buses: bool = False
    needs_converting: bool = False
    is_qualified: bool = False


class DemandFinder:
    """Adds its questions to `faults`."""

    def __init__(self, grid: Grid, header: Header, notes: list[str], faults: list[str]) -> None:
        self._grid, self._header, self._headings = grid, header, header.headings
        self._notes, self._faults = notes, faults
        self._named = [column for column, role in header.named.items() if role in DEMANDS]

    def find(self, has_period_columns: bool, answers: Answers) -> tuple[list[DemandColumn], bool]:
        """The columns, and whether each of them is a period, as in a wide table."""
        found = [c for c, heading in enumerate(self._headings) if heading.role in DEMANDS]
        untimed = [c for c in self._named or found if not self._headings[c].is_timed]
        periods = [c for c in found if self._is_period(c, found)]
        is_wide = bool(periods) and not (has_period_columns and untimed)
        chosen = self._of_wide(periods) if is_wide else self._of_long(untimed)
        if is_wide:
            self._compare_with_daily([c for c in found if c not in periods], chosen)
        spans = [column for column in chosen if self._headings[column].count.qualifiers.span]
        demands = []
        for column in chosen:
            days = (answers.count_days or 1) if column in (spans or chosen) else 1
            heading = self._headings[column]
            demands.append(DemandColumn(column, heading, heading.count.qualifiers.scale / days))
        return demands, is_wide

    def _is_period(self, column: int, found: list[int]) -> bool:
        heading = self._headings[column]
        if heading.is_timed or not heading.period:
            return heading.is_timed
        is_timely = any(PERIOD_WORDS.fullmatch(word) for word in words_of(heading.period))
        is_beside = heading.count.noun != "riders" and any(
            self._headings[c].is_timed for c in found
        )
        return column in self._named or (
            not heading.count.other_measure and (is_timely or is_beside)
        )

    def _of_wide(self, found: list[int]) -> list[int]:
        """For each period, its best column or columns."""
        for kind in BREAKDOWNS:
            if wanted := {self._headings[c].says(kind) for c in self._named} - {""}:
                found = [c for c in found if self._headings[c].says(kind) in (*wanted, "")]
        flaws = {column: self._flaws(column) for column in found}
        chosen, beaten = [], []
        for column in found:
            shares = self._headings[column].shares_period_with
            best = min(
                [column, *(c for c in found if shares(self._headings[c]))], key=flaws.__getitem__
            )
            if flaws[column] == flaws[best]:
                chosen.append(column)
            elif self._counts_buses(column, best):
                beaten.append(column)
        self._settle_buses(beaten, chosen)
        return chosen

    def _of_long(self, found: list[int]) -> list[int]:
        nouns = {c: h.count.noun for c in found if not (h := self._headings[c]).period}
        if "demand" in nouns.values() and not self._named:
            found = [column for column in found if nouns.get(column) != "riders"]
        flaws = {column: self._flaws(column, in_long_form=True) for column in found}
        chosen = [column for column in found if flaws[column] == min(flaws.values())]
        self._settle_buses(
            [c for c in nouns if chosen and self._counts_buses(c, chosen[0])], chosen
        )
        return chosen

    def _flaws(self, column: int, in_long_form: bool = False) -> _Flaws:
        if column in self._named:
            return _Flaws()
        heading = self._headings[column]
        is_other = heading.count.other_measure or heading.says("share")
        return _Flaws(
            is_unnamed=True,
            is_hidden=column in self._grid.hidden_columns,
            is_other_measure=bool(is_other or (in_long_form and heading.period)),
            may_count_buses=heading.count.noun != "riders",
            needs_converting=not heading.count.is_plain,
            is_qualified=in_long_form and any(map(heading.says, (*BREAKDOWNS, "total"))),
        )

    def _counts_buses(self, column: int, winner: int) -> bool:
        """Beside boardings, agencies mean their vehicles' by a bare `trips`."""
        loser, best = self._headings[column].count, self._headings[winner].count
        return (loser.noun, best.noun) == ("trips", "riders") and not (
            loser.other_measure or self._named
        )

    def _settle_buses(self, beaten: list[int], chosen: list[int]) -> None:
        if not beaten:
            return
        buses, riders = (self._headings[columns[0]].text for columns in (beaten, chosen))
        if self._sum(beaten) > self._sum(chosen):
            self._faults.append(
                f"both {buses!r} and {riders!r} may count riders' trips. Say which does: "
                f"{self._header.flags(beaten)} or {self._header.flags(chosen)}."
            )
        else:
            self._notes.append(
                f"Riders are counted from {riders!r}, since {buses!r} seems to count the buses' "
                f"trips. If it counts riders, say {self._header.flags(beaten)}."
            )

    def _compare_with_daily(self, others: list[int], chosen: list[int]) -> None:
        for column in others:
            heading = self._headings[column]
            are_counts = all(self._headings[c].role == "trips" for c in (column, *chosen))
            whole, parts = self._sum([column]), self._sum(chosen)
            if (
                are_counts
                and heading.count.is_plain
                and not heading.period
                and whole > 1.02 * parts > 0
            ):
                self._notes.append(
                    f"{heading.text!r} adds up to {whole:,.6g}, but the periods only to "
                    f"{parts:,.6g}. Check that they count riders, and that none is missing."
                )

    def _sum(self, columns: list[int]) -> float:
        rows = range(self._header.first_row, len(self._grid.rows))
        cells = [self._grid.cell(row, column) for column in columns for row in rows]
        numbers, total = NumberReader(cells, self._grid.delimiter), 0.0
        for cell in cells:
            with suppress(ValueError):
                total += numbers.read(cell, is_count=True)
        return total

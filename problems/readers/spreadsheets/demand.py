"""Which columns hold the demand, and what turns their numbers into one day's."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ..parsing.values import NumberReader
from ..parsing.vocabulary import BREAKDOWNS, words_of
from .header import Header
from .headings import DEMANDS, PERIOD_WORDS, Heading

_ROUNDING = 0.02  # the share by which a daily count may exceed its periods without a warning


@dataclass(frozen=True)
class DemandColumn:
    """A column of trips or of densities. `factor` turns its numbers into one day's."""

    column: int
    heading: Heading
    factor: float

    @property
    def is_hourly(self) -> bool:
        return self.heading.role == "trips" and bool(self.heading.says("hourly"))


class _Doubts(NamedTuple):
    """Reasons not to take a column, the gravest first. The least doubtful of a period wins."""

    is_unnamed: bool = False
    is_hidden: bool = False
    is_other_measure: bool = False
    may_count_buses: bool = False
    needs_converting: bool = False
    is_qualified: bool = False


class DemandFinder:
    """Picks the columns of demand from all that have a count's heading."""

    def __init__(self, header: Header) -> None:
        self._header, self._headings, self._context = header, header.headings, header.context
        self._named = [column for column, role in header.named.items() if role in DEMANDS]

    def find(self, has_period_columns: bool) -> tuple[list[DemandColumn], bool]:
        """The columns, and whether each of them is a period, as in a wide table."""
        found = [c for c, heading in enumerate(self._headings) if heading.role in DEMANDS]
        untimed = [c for c in self._named or found if not self._headings[c].is_timed]
        periods = [c for c in found if self._is_period(c, found)]
        is_wide = bool(periods) and not (has_period_columns and untimed)
        chosen = self._of_wide(periods) if is_wide else self._of_long(untimed)
        if is_wide:
            self._compare_with_daily([c for c in found if c not in periods], chosen)
        # If only some columns cover several days, --count-days divides only those.
        spans = [column for column in chosen if self._headings[column].count.qualifiers.span]
        demands = []
        for column in chosen:
            days = (self._context.answers.count_days or 1) if column in (spans or chosen) else 1
            heading = self._headings[column]
            demands.append(DemandColumn(column, heading, heading.count.qualifiers.scale / days))
        return demands, is_wide

    def _is_period(self, column: int, found: list[int]) -> bool:
        """Whether its heading has times, or words that may be a period's name."""
        heading = self._headings[column]
        if heading.is_timed or not heading.period:
            return heading.is_timed
        has_time_word = any(map(PERIOD_WORDS.fullmatch, words_of(heading.period)))
        is_beside_timed = any(self._headings[c].is_timed for c in found)
        is_likely = has_time_word or (is_beside_timed and heading.count.noun != "riders")
        return column in self._named or (is_likely and not heading.count.other_measure)

    def _of_wide(self, found: list[int]) -> list[int]:
        """For each period, its best column or columns."""
        for kind in BREAKDOWNS:
            if wanted := {self._headings[c].says(kind) for c in self._named} - {""}:
                found = [c for c in found if self._headings[c].says(kind) in (*wanted, "")]
        doubts = {column: self._doubts(column) for column in found}
        chosen, bus_columns = [], []
        for column in found:
            shares = self._headings[column].shares_period_with
            rivals = [c for c in found if shares(self._headings[c])]
            best = min([column, *rivals], key=doubts.__getitem__)
            if doubts[column] == doubts[best]:
                chosen.append(column)
            elif self._counts_buses(column, best):
                bus_columns.append(column)
        self._report_bus_trips(bus_columns, chosen)
        return chosen

    def _of_long(self, found: list[int]) -> list[int]:
        """The best column, or those that tie. A density outranks a count of riders."""
        nouns = {c: h.count.noun for c in found if not (h := self._headings[c]).period}
        if "demand" in nouns.values() and not self._named:
            found = [column for column in found if nouns.get(column) != "riders"]
        doubts = {column: self._doubts(column, in_long_form=True) for column in found}
        chosen = [column for column in found if doubts[column] == min(doubts.values())]
        bus_columns = [
            column for column in nouns if chosen and self._counts_buses(column, chosen[0])
        ]
        self._report_bus_trips(bus_columns, chosen)
        return chosen

    def _doubts(self, column: int, in_long_form: bool = False) -> _Doubts:
        if column in self._named:
            return _Doubts()
        heading = self._headings[column]
        is_other = heading.count.other_measure or heading.says("share")
        return _Doubts(
            is_unnamed=True,
            is_hidden=column in self._header.grid.hidden_columns,
            is_other_measure=bool(is_other or (in_long_form and heading.period)),
            may_count_buses=heading.count.noun != "riders",
            needs_converting=not heading.count.is_plain,
            is_qualified=in_long_form and any(map(heading.says, (*BREAKDOWNS, "total"))),
        )

    def _counts_buses(self, column: int, winner: int) -> bool:
        """Beside a column of boardings, agencies use a bare `trips` for their vehicles' trips."""
        loser, best = self._headings[column].count, self._headings[winner].count
        return (loser.noun, best.noun) == ("trips", "riders") and not (
            loser.other_measure or self._named
        )

    def _report_bus_trips(self, bus_columns: list[int], chosen: list[int]) -> None:
        """Say which columns were taken for the buses' trips, or ask if they exceed the riders'."""
        if not bus_columns:
            return
        buses, riders = (self._headings[columns[0]].text for columns in (bus_columns, chosen))
        choices = {f"If {buses!r} does": self._header.flags(bus_columns)}
        if self._sum(bus_columns) > self._sum(chosen):
            choices[f"If {riders!r} does"] = self._header.flags(chosen)
            self._context.ask(f"either {buses!r} or {riders!r} counts riders' trips.", choices)
        else:
            guess = f"{buses!r} seems to count the buses' trips, so {riders!r} counts riders."
            self._context.note(guess, choices)

    def _compare_with_daily(self, others: list[int], chosen: list[int]) -> None:
        """Warn if a column for the whole day has more trips than all the periods."""
        for column in others:
            heading = self._headings[column]
            are_counts = all(self._headings[c].role == "trips" for c in (column, *chosen))
            if not (are_counts and heading.count.is_plain and not heading.period):
                continue
            whole, parts = self._sum([column]), self._sum(chosen)
            if whole > (1 + _ROUNDING) * parts > 0:
                self._context.note(
                    f"{heading.text!r} adds up to {whole:,.6g}, but the periods only to "
                    f"{parts:,.6g}. Check that they count riders, and that none is missing."
                )

    def _sum(self, columns: list[int]) -> float:
        cells = [value for column in columns for value in self._header.values(column)]
        numbers, total = NumberReader(cells, self._header.grid.delimiter), 0.0
        for cell in cells:
            with suppress(ValueError):
                total += numbers.read(cell, is_count=True)
        return total

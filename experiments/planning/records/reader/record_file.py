"""A file of records, read in one pass."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from .....framework.support.arrays import Bools, Floats
from .....problems.readers.parsing.answers import Condition
from .....problems.readers.parsing.grid import TableKind, clean, read_grid
from .....problems.readers.parsing.questions import Context, flag
from .....problems.readers.parsing.remarks import remarks_in
from .....problems.readers.parsing.total_labels import is_likely_total, names_only_a_total
from .....problems.readers.parsing.values import NumberReader, NumberWithUnit, is_blank, read_name
from .....problems.readers.parsing.vocabulary import kind_of_values, phrase
from .....problems.scenario.limits import MAX_NUMBER
from .column_data import Degrees, Labels
from .exclusions import Exclusions
from .points import split_points
from .record_columns import AXES, NOT_MADE, RecordColumns, match_role
from .stop_ids import Stops, place_by_stop_id
from .timestamps import Timestamps
from .totals import sums_of_others
from .weekdays import covers

RECORDS = TableKind(
    lambda heading: match_role(heading).role,
    "time, origin_lat, origin_lon, destination_lat and destination_lon (for trips), or lat, lon, "
    "period, boardings and alightings (for stops).",
    most_rows=5_000_000,
    most_bytes=2_000_000_000,
    if_too_long="Take fewer days.",
)
_DAY_HEADINGS = ("day", "days", "kind of day")
_MOST_OTHERS = 100
_MOST_VALUES = {"trips": 400, "stops": 50_000}
"""Columns without a role are kept too, since they may mark totals, kinds of day or cancelled
trips. These limit how many are kept, and how many different values each may have."""
_FOOTNOTE_ROWS = 10
_UNEXPLAINED = 0.1  # the share of a total by which its parts may differ from it


class Records:
    """A file's columns as arrays. Hidden rows, totals and those against --where are left out.

    Attributes:
        degrees: The coordinates, by role.
        timestamps: The times and dates, by role.
        labels: The other columns, by their index.
        day_heading: The heading by which --where picks dates, as in `day=weekday`.
        stop_ids: The column by which the rows were placed at a feed's stops, if they were.
    """

    def __init__(self, source: Any, context: Context, feed_stops: Sequence[Stops] = ()) -> None:
        self.context, where = context, context.answers.where
        self.grid = read_grid(source, RECORDS, context)
        split_points(self.grid)
        self.stop_ids = place_by_stop_id(self.grid, context, feed_stops)
        *above, texts = ([*map(read_name, row)] for row in self.grid.rows[: self.grid.header + 1])
        self.columns = columns = RecordColumns(texts, context, above[-1] if above else ())
        roles, spelt = columns.roles, list(map(phrase, texts))
        timed = [role for role in ("time", "date") if role in roles]
        self.day_heading = next((name for name in _DAY_HEADINGS if name not in spelt), "")
        self.day_conditions = [c for c in where if timed and c.heading.lower() == self.day_heading]
        conditions = [(columns.find(c.heading), c) for c in where if c not in self.day_conditions]
        self.degrees = {role: Degrees() for role in roles if role.endswith(AXES)}
        self.timestamps = {role: Timestamps(columns.heading(role), context) for role in timed}
        parsed = {roles[role]: data for role, data in (self.degrees | self.timestamps).items()}
        needed = {*roles.values()} - parsed.keys() | {column for column, _ in conditions}
        needed |= columns.count_columns
        needed |= {column for column, heading in enumerate(spelt) if NOT_MADE.search(heading)}
        others = [c for c in range(len(texts)) if c not in {*parsed, *columns.ignored}]
        self.labels = {column: Labels() for column in sorted({*needed, *others[:_MOST_OTHERS]})}
        self.remarks: list[str] = []
        self.exclusions = self._read(parsed, needed)
        self._apply(conditions)

    @property
    def places(self) -> Floats:
        """(rows, 2): the latitude and longitude of each stop."""
        return np.column_stack([self.degrees[axis].values for axis in AXES])

    @cached_property
    def riders_by_row(self) -> Floats:
        """For weighing rows, so nothing is refused: an unreadable trip is 1, and a stop 0."""
        role = "passengers" if self.columns.is_trips else "boardings"
        if role not in self.columns.roles:
            return np.ones(len(self.exclusions.used))
        return np.nan_to_num(self.counts(role, is_strict=False), nan=self.columns.is_trips)

    def labels_of(self, role: str) -> Labels:
        return self.labels[self.columns.roles[role]]

    def counts(self, role: str, is_strict: bool = True) -> Floats:
        """The riders in each row, or NaN for a blank or a fault.

        If `is_strict`, a fault in a row in use is an error.
        """
        parts = np.array([self._numbers(c, is_strict) for c in self.columns.added[role]])
        total = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        return total * self.columns.scale

    def _numbers(self, column: int, is_strict: bool) -> Floats:
        labels = self.labels[column]
        samples = [each.sample for each in self.degrees.values()]
        numbers = NumberReader([*labels.values, *samples], self.grid.delimiter)
        found, faults = np.full(len(labels), np.nan), {}
        for code, value in enumerate(labels.values):
            try:
                found[code] = np.nan if is_blank(value) else _read_count(value, numbers)
            except ValueError as error:
                faults[code] = str(error)
        if (
            is_strict
            and (wrong := np.isin(labels.codes, list(faults)) & self.exclusions.used).any()
        ):
            place = self.grid.place(
                self.exclusions.first(wrong), column, self.columns.texts[column]
            )
            raise self.context.error(f"{place} {faults[labels.codes[wrong.argmax()]]}.")
        return labels.each(found)

    def _read(self, parsed: dict[int, Any], needed: set[int]) -> Exclusions:
        """Add each chunk of rows to the columns, and look for remarks in the last."""
        grid, places, done, last = self.grid, [], self.grid.header + 1, []
        most = _MOST_VALUES["trips" if self.columns.is_trips else "stops"]
        header, width, top = self.columns.texts, len(self.columns.texts), grid.rows[:done]
        for chunk in chain([grid.rows[done:]], grid.more):
            filled = [k for k, r in enumerate(chunk) if any(map(clean, r)) and r[:width] != header]
            last = chunk or last
            places.append(np.array(filled, dtype=np.int64) + done)
            done += len(chunk)
            if not filled:
                continue
            values = [*zip_longest(*(chunk[k] for k in filled)), *[(None,) * len(filled)] * width]
            for column, data in chain(parsed.items(), self.labels.items()):
                data.add(values[column])
            self.labels = {c: v for c, v in self.labels.items() if c in needed or len(v) <= most}
        if not sum(map(len, places)):
            raise self.context.error("there are no rows under the header. Add some.")
        bottom = [list(map(clean, row)) for row in last[-_FOOTNOTE_ROWS:]]
        self.remarks = remarks_in(replace(grid, rows=top + bottom), grid.header, grid.header + 1)
        return Exclusions(np.concatenate(places))

    def _apply(self, conditions: list[tuple[int, Condition]]) -> None:
        exclusions = self.exclusions
        exclusions.leave_out(np.isin(exclusions.places, list(self.grid.hidden_rows)), "hidden")
        for column, condition in conditions:
            labels = self.labels[column]
            accepted = condition.accepted(set(labels.names), self.context.label)
            passes = labels.each([name in accepted for name in labels.names])
            if condition.wanted and not self.columns.is_trips:
                passes |= self._also_running(column, condition)
            exclusions.leave_out(~passes, "against --where")
        if not self.columns.is_trips:
            for column in self.labels:
                self._leave_out_totals(column)

    def _leave_out_totals(self, column: int) -> None:
        labels, roles = self.labels[column], self.columns.roles
        is_period = column == roles.get("period")
        # Where labels alone give the periods, a weaker sign will do, as no period is called so.
        is_only_clue = is_period and not (self.context.answers.periods or "time" in roles)
        sums = {
            name.casefold()
            for name in labels.names
            if is_likely_total(name) or (is_only_clue and names_only_a_total(name))
        }
        if not sums:
            return
        parts = [name for name in labels.among(self.exclusions.used) if name.casefold() not in sums]
        # Among many values, such as stops' names, only one that says `total` is taken for one.
        if len(parts) >= 5 and not (is_period or column == roles.get("region")):
            sums = {name for name in sums if "tot" in name}
        marked = labels.each([name.casefold() in sums for name in labels.names])
        totals = self._sums_of_others(marked, column)
        self._ask_about_unexplained(totals & self.exclusions.used, marked, column)
        self.exclusions.leave_out(totals, "a total")

    def _ask_about_unexplained(self, totals: Bools, marked: Bools, column: int) -> None:
        """Leaving out a total loses riders, if the other rows are only some of its parts."""
        labels, heading = self.labels[column], self.columns.texts[column]
        if any(c.heading == heading for c in self.context.answers.where):
            return
        riders = self.riders_by_row
        is_placed = ~np.isnan(self.places).any(axis=1)
        parts, names, has_one_part = (
            riders[~marked].sum(),
            labels.names,
            len(labels.among(~marked)) == 1,
        )
        by_label = np.bincount(labels.codes, riders * is_placed)
        for code in np.unique(labels.codes[totals]):
            name, total = names[code], by_label[code]
            # The average of several rows is less than their sum, but that of one is not.
            is_average_of_one = "av" in name.lower() and has_one_part
            excess = abs(total - parts) if is_average_of_one and total else total - parts
            if excess > _UNEXPLAINED * total:
                doubt = (
                    f"{name!r} under {heading!r} has {total:,.0f} riders, but the other rows add "
                    f"up to {parts:,.0f}."
                )
                choices = {"To take its rows": flag("where", heading, name)}
                choices["To take the others"] = flag("where", f"{heading}!", name)
                if excess > total / 2:
                    self.context.ask(doubt, choices)
                else:
                    self.context.note(f"{doubt} It is left out as a total.", choices)

    def _also_running(self, column: int, condition: Condition) -> Bools:
        """The rows whose days, such as `Mon-Sat`, take in those wanted, and that sum no others."""
        labels = self.labels[column]
        is_of_days = kind_of_values(condition.wanted) == "day" or "day" in phrase(condition.heading)
        marked = labels.each([
            is_of_days
            and all(covers(name, wanted) for wanted in condition.wanted)
            and name not in condition.unwanted
            for name in labels.names
        ])  # fmt: skip
        return marked & ~self._sums_of_others(marked, column) if marked.any() else marked

    def _sums_of_others(self, marked: Bools, column: int) -> Bools:
        regions = np.full(len(marked), -1)
        if self.columns.roles.get("region", column) != column:
            labels = self.labels_of("region")
            is_any = labels.each([not name or is_likely_total(name) for name in labels.names])
            regions = np.where(is_any, -1, labels.codes)
        parts = self.exclusions.used & ~marked
        return sums_of_others(marked, parts, self.places, regions, self.riders_by_row)


def _read_count(value: Any, numbers: NumberReader) -> float:
    if isinstance(value, NumberWithUnit) and value.mark == "%":
        raise ValueError("is a percentage. Enter a count")
    if not 0 <= (count := numbers.read(value, is_count=True)) < MAX_NUMBER:
        raise ValueError(f"is {count:g}. Enter a count, of 0 or more")
    return count

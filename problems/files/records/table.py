"""A file of records, read in one pass."""

import re
from collections.abc import Iterator
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ....framework.support.arrays import Floats
from ....framework.support.errors import InputError
from ...scenario.limits import MAX_NUMBER
from ...scenario.plausibility import some_of
from ..tables.answers import Answers, Condition, column_headed, flag
from ..tables.grid import TableKind, clean, read_grid
from ..tables.values import Marked, NumberReader, read_name
from ..tables.words import PARTINGS, kind_of_values, names_only_a_sum, words_of
from .cells import Degrees, Labels
from .columns import AXES, find_columns, guess_role
from .ledger import Ledger
from .moments import Moments

RECORDS = TableKind(
    lambda heading: guess_role(heading).role,
    "time, origin_lat, origin_lon, destination_lat and destination_lon (for trips), or lat, lon, "
    "period, boardings and alightings (for stops).",
    most_rows=5_000_000,
    most_bytes=2_000_000_000,
    if_too_long="Take fewer days.",
)
_DAY_HEADINGS = ("day", "days", "kind of day")
_MOST_KINDS = 400
_MOST_WATCHED = 100
_CALENDAR = re.compile(
    r"((service|fiscal|schedule) )?"
    r"(day|dow|week ?day|month|year|season|quarter|week|sign ?up|date|schedule|service)"
    r"( (type|of week|name|id|code|num|number|key|year|period))?"
)
_NOT_MADE = re.compile(r"(?i)cancel|no.?show|denied|unmet|reject|refused|unserved|missed")
_MISSING = re.compile(r"(?i)null|n/?a|#n/a|nan|none|[-–.]")


class Records:
    """Rows that are hidden, totals or against --where are left out of its `ledger` already."""

    def __init__(self, source: Any, answers: Answers, notes: list[str]) -> None:
        self.label = str(source) if isinstance(source, Path) else "DataFrame"
        self.answers, self.notes = answers, notes
        self.grid = grid = read_grid(source, self.label, RECORDS, answers, notes)
        self.columns = columns = find_columns(
            list(map(read_name, grid.rows[grid.header])), answers, self.label, notes
        )
        spelt = [" ".join(words_of(heading)) for heading in columns.headings]
        self.day_heading = next((name for name in _DAY_HEADINGS if name not in spelt), "")
        """What --where calls the kind of day that a date has."""
        has_dates = bool(columns.roles.keys() & {"time", "date"})
        self.day_conditions = [
            c for c in answers.where if has_dates and c.heading.lower() == self.day_heading
        ]
        conditions = [
            (column_headed(c.heading, columns.headings, self.label), c)
            for c in answers.where
            if c not in self.day_conditions
        ]
        self.degrees = {role: Degrees() for role in columns.roles if role.endswith(AXES)}
        self.moments = {
            r: Moments(columns.heading(r)) for r in ("time", "date") if r in columns.roles
        }
        parsed = {
            columns.roles[role]: reader for role, reader in (self.degrees | self.moments).items()
        }
        needed = {
            *(c for c in columns.roles.values() if c not in parsed),
            *(c for c, _ in conditions),
        }
        watched = [c for c in range(len(spelt)) if c not in {*parsed, *columns.ignored}][
            :_MOST_WATCHED
        ]
        self.labels = {column: Labels() for column in sorted({*needed, *watched})}
        self.ledger = self._read(parsed, needed)
        self._apply(conditions)

    def labels_of(self, role: str) -> Labels:
        return self.labels[self.columns.roles[role]]

    def counts(self, role: str) -> Floats:
        """NaN where a cell is blank."""
        labels, samples = self.labels_of(role), [each.sample for each in self.degrees.values()]
        numbers, found, faults = (
            NumberReader([*labels.values, *samples], self.grid.delimiter),
            [],
            {},
        )
        for code, cell in enumerate(labels.values):
            try:
                if isinstance(cell, Marked) and cell.mark == "%":
                    raise ValueError("is a percentage. Enter a count")
                is_blank = cell is None or _MISSING.fullmatch(str(cell))
                found.append(np.nan if is_blank else numbers.read(cell, is_count=True))
                if not (is_blank or 0 <= found[-1] < MAX_NUMBER):
                    faults[code] = f"is {found[-1]:g}. Enter a count, of 0 or more"
            except ValueError as error:
                found.append(np.nan)
                faults[code] = str(error)
        if (wrong := np.isin(labels.codes, list(faults)) & self.ledger.used).any():
            column = self.columns.roles[role]
            place = self.grid.place(self.ledger.first(wrong), column, self.columns.headings[column])
            raise InputError(f"{self.label}: {place} {faults[labels.codes[wrong.argmax()]]}.")
        return labels.each(found) * self.columns.scale

    def questions(self, has_dates: bool) -> Iterator[str]:
        """About columns that part the rows in use into sets that should not be added up."""
        roles = self.columns.roles
        for column, labels in self.labels.items():
            heading, values = self.columns.headings[column], labels.among(self.ledger.used)
            if (
                len(values) < 2
                or column in self.columns.ignored
                or (column in roles.values() and column != roles.get("period"))
            ):
                continue
            listing, keeping = some_of(list(map(repr, values))), flag("column", "ignore", heading)
            if len(values) < 20 and (unmade := list(filter(_NOT_MADE.search, values))):
                leaving = " ".join(flag("where", f"{heading}!", value) for value in unmade)
                yield (
                    f"{heading!r} has {listing}, so some trips may not have been made. Leave "
                    f"those out with {leaving}, or count them with {keeping}."
                )
            kind = kind_of_values(values)
            is_calendar = kind in ("day", "edition") or _CALENDAR.fullmatch(
                " ".join(words_of(heading))
            )
            if is_calendar and not has_dates and not self.answers.count_days:
                choice = next(
                    (
                        value
                        for value in values
                        if "week" in value.lower() and "end" not in value.lower()
                    ),
                    values[0],
                )
                yield (
                    f"the rows mix {PARTINGS.get(kind, 'days')} under {heading!r}: {listing}. "
                    "Choose "
                    f"one, as in {flag('where', heading, choice)}; or to average them, say how "
                    "many "
                    "days they add up to with --count-days N."
                )

    def _read(self, parsed: dict[int, Any], needed: set[int]) -> Ledger:
        grid, places, done = self.grid, [], self.grid.header + 1
        header, width = self.columns.headings, len(self.columns.headings)
        for chunk in chain([grid.rows[done:]], grid.more):
            filled = [
                k for k, row in enumerate(chunk) if any(map(clean, row)) and row[:width] != header
            ]
            places.append(np.array(filled, dtype=np.int64) + done)
            done += len(chunk)
            if not filled:
                continue
            cells = [*zip_longest(*(chunk[k] for k in filled)), *[(None,) * len(filled)] * width]
            for column, reader in chain(parsed.items(), self.labels.items()):
                reader.add(cells[column])
            self.labels = {
                c: each
                for c, each in self.labels.items()
                if c in needed or len(each.values) <= _MOST_KINDS
            }
        if not sum(map(len, places)):
            raise InputError(f"{self.label}: there are no rows under the header. Add some.")
        return Ledger(np.concatenate(places))

    def _apply(self, conditions: list[tuple[int, Condition]]) -> None:
        ledger, roles = self.ledger, self.columns.roles
        ledger.leave_out(np.isin(ledger.places, list(self.grid.hidden_rows)), "hidden")
        for column, condition in conditions:
            names = self.labels[column].names
            accepted = condition.accepted(set(names), self.label)
            ledger.leave_out(
                self.labels[column].each([n not in accepted for n in names]), "against --where"
            )
        for column, labels in self.labels.items():
            values = labels.among(ledger.used)
            sums = {
                v.casefold() for v in values if names_only_a_sum(v) or v.lower().startswith("both")
            }
            parts = [value for value in values if value.casefold() not in sums]
            if (
                sums
                and parts
                and (column in (roles.get("period"), roles.get("region")) or kind_of_values(parts))
            ):
                ledger.leave_out(
                    labels.each([name.casefold() in sums for name in labels.names]), "a total"
                )

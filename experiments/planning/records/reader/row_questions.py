"""What must be settled before the rows in use can be added up as riders."""

import re
from collections.abc import Iterator

import numpy as np

from .....framework.support.wording import quoted
from .....problems.readers.parsing.answers import flag
from .....problems.readers.parsing.counts import read_count
from .....problems.readers.parsing.remarks import Counts, questions_in
from .....problems.readers.parsing.vocabulary import BREAKDOWNS, kind_of_values, phrase
from .....problems.scenario.clock import DAY_STARTS
from .column_data import Labels
from .record_columns import NOT_MADE
from .record_file import Records
from .timestamps import LocalTimes

_CALENDAR = re.compile(
    r"((service|fiscal|schedule) )?"
    r"(day|dow|week ?day|month|year|season|quarter|week|sign ?up|date|schedule|service)"
    r"( (type|of week|name|id|code|num|number|key|year|period))?"
)
_OUTCOME = re.compile(r"(\w+ )?(status|outcome|completed|performed)( code)?")
_AS_PLANNED = re.compile(r"(?i)|no?|0|false|complete\w*|performed|done|served")
_LARGEST_PARTY = 150


def questions(records: Records, times: LocalTimes) -> Iterator[str]:
    columns = records.columns
    for column, labels in records.labels.items():
        is_free = column not in columns.roles.values() or column == columns.roles.get("period")
        if is_free and column not in columns.ignored and len(labels) > 1:
            yield from _about_outcomes(records, columns.headings[column], labels)
            yield from _about_days(records, columns.headings[column], labels, times)
    role = "passengers" if columns.is_trips else "boardings"
    if role not in columns.roles:
        return
    heading = columns.heading(role)
    is_named = columns.roles[role] in columns.named
    confirmation = "" if is_named else flag("column", role, heading)
    if not columns.is_trips:
        stated = set(read_count(heading).qualifiers.words)
        stated |= set() if np.isnan(times.days).all() or np.isnan(times.hours).all() else {"daily"}
        counts = Counts(stated, confirmation, "and plan with --set demand_scale=")
        yield from questions_in(records.remarks, counts, records.answers, records.notes)
    elif confirmation:
        most = np.nan_to_num(records.counts(role))[records.exclusions.used].max(initial=0)
        if most <= _LARGEST_PARTY:
            return
        yield (
            f"{heading!r} goes up to {most:,.0f}, so it may not be a party's size. Say "
            f"{flag('column', 'ignore', heading)}; or if it is, {confirmation}."
        )


def _about_outcomes(records: Records, heading: str, labels: Labels) -> Iterator[str]:
    """Records of bookings include trips that were never made."""
    words = phrase(heading)
    if not records.columns.is_trips or any(c.heading == heading for c in records.answers.where):
        return
    values = labels.among(records.exclusions.used, with_blank=True)
    is_marked = len(values) < 20 and any(map(NOT_MADE.search, values))
    if len(values) > 1 and (is_marked or NOT_MADE.search(words) or _OUTCOME.fullmatch(words)):
        usual = r"(?i)y(es)?|1|true" if re.search("completed|performed", words) else _AS_PLANNED
        made = sorted((v for v in values if re.fullmatch(usual, v)), key=lambda value: not value)
        made = made or [value for value in values if not NOT_MADE.search(value)]
        yield (
            f"{heading!r} has {quoted(values)}, so some trips may not have been "
            f"made. Take those that were, as in {flag('where', heading, (made or values)[0])}, or "
            f"count all with {flag('column', 'ignore', heading)}."
        )


def _about_days(records: Records, heading: str, labels: Labels, times: LocalTimes) -> Iterator[str]:
    """A column that parts the rows into days, where their dates do not."""
    used, answers = records.exclusions.used, records.answers
    is_calendar = _CALENDAR.fullmatch(phrase(heading))
    if len(values := labels.among(used)) < 2:
        return
    kind = kind_of_values(values)
    if np.isnan(times.days).all():
        is_chosen = kind != "day" or any(len(c.wanted) > 1 for c in answers.where)
        is_open = (is_calendar or kind in ("day", "edition")) and not (
            answers.count_days and is_chosen
        )
    else:
        rows = used & ~(times.hours < DAY_STARTS + 3)
        pairs = (
            np.unique(times.days[rows] * len(labels) + labels.codes[rows]) if kind == "day" else []
        )
        is_open = len(pairs) > len(np.unique(times.days[rows]))
    if is_open:
        choice = next((value for value in values if re.match("(?i)week ?day", value)), values[0])
        yield (
            f"the rows mix {BREAKDOWNS.get(kind, 'days')} under {heading!r}: "
            f"{quoted(values)}. Choose one, as in "
            f"{flag('where', heading, choice)}. To average several, name each, and give the days "
            "that they add up to with --count-days N."
        )

"""What must be settled before the rows in use can be added up as riders."""

import re

import numpy as np

from .....framework.support.wording import quoted
from .....problems.readers.parsing.counts import read_count
from .....problems.readers.parsing.questions import flag, mixed, take_one
from .....problems.readers.parsing.remarks import ask_about_remarks
from .....problems.readers.parsing.vocabulary import kind_of_values, phrase
from .....problems.scenario.clock import DAY_STARTS
from .column_data import Labels
from .record_columns import NOT_MADE
from .record_file import Records
from .timestamps import LocalTimes
from .weekdays import covers

_CALENDAR = re.compile(
    r"((service|fiscal|schedule) )?"
    r"(day|dow|week ?day|month|year|season|quarter|week|sign ?up|date|schedule|service)"
    r"( (type|of week|name|id|code|num|number|key|year|period))?"
)
_RUNS = re.compile("schedule|service")  # which may number the buses' runs, or name timetables
_MOST_KINDS_OF_DAY = 4
_DATE = re.compile(r"\d+([-/.])\d+\1\d+")
_OUTCOME = re.compile(r"(\w+ )?(status|outcome|completed|performed)( code)?")
_AS_PLANNED = re.compile(r"(?i)|no?|0|false|complete\w*|performed|done|served")
_LARGEST_PARTY = 150  # riders, or about a full articulated bus


def ask_about_rows(records: Records, times: LocalTimes) -> None:
    columns, context = records.columns, records.context
    for column, labels in records.labels.items():
        is_free = column not in columns.roles.values() or column == columns.roles.get("period")
        if is_free and column not in columns.ignored and len(labels) > 1:
            _ask_about_outcomes(records, columns.texts[column], labels)
            _ask_about_days(records, columns.texts[column], labels, times)
    if not columns.is_trips:
        stated = set(read_count(columns.heading("boardings")).qualifiers.words)
        stated |= set() if np.isnan(times.days).all() or np.isnan(times.hours).all() else {"daily"}
        confirmation = columns.confirmation([columns.roles["boardings"]], "boardings")
        scale_flag = "and plan with --set demand_scale"
        ask_about_remarks(context, records.remarks, stated, confirmation, scale_flag)
    elif "passengers" in columns.roles:
        _ask_about_parties(records, columns.roles["passengers"])
    context.raise_faults()


def _ask_about_parties(records: Records, column: int) -> None:
    """A column headed `passenger` may hold the riders' IDs."""
    columns = records.columns
    if confirmation := columns.confirmation([column], "passengers"):
        most = np.nan_to_num(records.counts("passengers"))[records.exclusions.used].max(initial=0)
        if most > _LARGEST_PARTY:
            heading = columns.texts[column]
            records.context.ask(
                f"{heading!r} goes up to {most:,.0f}, so it may not be a party's size.",
                {"To leave it out": columns.flags([column], "ignore"), "If it is": confirmation},
            )


def _ask_about_outcomes(records: Records, heading: str, labels: Labels) -> None:
    """Records of bookings include trips that were never made."""
    words, context = phrase(heading), records.context
    if not records.columns.is_trips or any(c.heading == heading for c in context.answers.where):
        return
    values = labels.among(records.exclusions.used, with_blank=True)
    is_marked = len(values) < 20 and any(map(NOT_MADE.search, values))
    if len(values) > 1 and (is_marked or NOT_MADE.search(words) or _OUTCOME.fullmatch(words)):
        usual = r"(?i)y(es)?|1|true" if re.search("completed|performed", words) else _AS_PLANNED
        made = sorted((v for v in values if re.fullmatch(usual, v)), key=lambda value: not value)
        made = made or [value for value in values if not NOT_MADE.search(value)] or values
        choices = {"To take those that were": flag("where", heading, made[0])}
        choices["To count all"] = flag("column", "ignore", heading)
        context.ask(
            f"{heading!r} has {quoted(values)}, so some trips may not have been made.", choices
        )


def _ask_about_days(records: Records, heading: str, labels: Labels, times: LocalTimes) -> None:
    """Ask about a column that splits the rows into days, unless their dates already do."""
    used, answers = records.exclusions.used, records.context.answers
    values = labels.among(used)
    if len(values := [v for v in values if not any(covers(v, w) for w in values if w != v)]) < 2:
        return
    kind = kind_of_values(values)
    if np.isnan(times.days).all():
        is_calendar = _CALENDAR.fullmatch(phrase(heading)) or kind in ("day", "edition")
        is_chosen = kind != "day" or any(len(c.wanted) > 1 for c in answers.where)
        is_mixed = is_calendar and not (answers.count_days and is_chosen)
    else:
        # Early trips are skipped, since they may be labelled with the day before their date.
        rows = used & ~(times.hours < DAY_STARTS + 3)
        days, codes = times.days[rows], labels.codes[rows]
        is_mixed = kind == "day" and len(np.unique(days * len(labels) + codes)) > len(
            np.unique(days)
        )
    if is_mixed:
        choices = take_one(heading, values)
        if not kind and _RUNS.search(phrase(heading)):
            together = {"If they are all one day's runs": flag("column", "ignore", heading)}
            choices = together | choices if len(values) > _MOST_KINDS_OF_DAY else choices | together
        elif all(map(_DATE.search, values)) and "date" not in records.columns.roles:
            choices = {
                "If they are the days of the counts": flag("column", "date", heading)
            } | choices
        choices["To average several, name each, and for the days they add up to"] = "--count-days N"
        records.context.ask(mixed(f"rows under {heading!r}", kind, values), choices)

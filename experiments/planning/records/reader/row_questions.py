"""What must be settled before the rows in use can be added up as riders."""

import datetime
import re
from pathlib import Path

import numpy as np

from .....framework.support.arrays import Bools
from .....framework.support.wording import quoted
from .....problems.readers.parsing.counts import read_count
from .....problems.readers.parsing.questions import flag, mixed, take_one
from .....problems.readers.parsing.remarks import ask_about_remarks
from .....problems.readers.parsing.vocabulary import MONTHS, kind_of_values, phrase, qualified
from .....problems.scenario.clock import DAY_STARTS
from .column_data import Labels
from .record_columns import NOT_MADE
from .record_file import Records
from .timestamps import LocalTimes
from .weekdays import narrowest

_CALENDAR = re.compile(
    r"((service|fiscal|schedule) )?"
    r"(day|dow|week ?day|month|year|season|quarter|week|sign ?up|date|schedule|service)"
    r"( (type|of week|name|id|code|num|number|key|year|period))?"
)
_SPAN = re.compile(
    r"((service|fiscal|calendar|report(ing)?) )?(year|yr|fy|month|mo|quarter|qtr|week)"
    r"( (month|year|name|num|number|key|id|ending|of))?|yearmonth|yyyymm"
)
_MONTH = re.compile(rf"(?i)({MONTHS})[ ,'-]*(\d\d|\d{{4}})|(19|20)\d\d[-/][01]?\d|fy ?\d{{2,4}}")
_NAMED_SPAN = re.compile(rf"\b({MONTHS}|fy ?\d+)\b")
_END_OF_SPAN = re.compile(
    r"(end|to|last) date|date (end|to)|period end|(service|operating|(number|num|no) of) days"
)
_MONTH_OR_YEAR = re.compile(rf"{_MONTH.pattern}|{MONTHS}|(19|20)\d\d|[01]?\d[-/]\d{{4}}")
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
        if not context.faults and not context.answers.count_days:
            _ask_about_span(records, times, stated)
    elif "passengers" in columns.roles:
        _ask_about_parties(records, columns.roles["passengers"])
    context.raise_faults()


def _ask_about_span(records: Records, times: LocalTimes, stated: set[str]) -> None:
    """Counts of a month or a year would pass for a day's. `stated` is what their heading says."""
    used = records.exclusions.used
    is_average = {"daily", "average"} & {*stated, *qualified(" ".join(records.remarks)).words}
    if is_average or not (sign := _sign_of_span(records, times)):
        return
    choices = {"To give the days of service": "--count-days N"}
    choices["If they are one day's"] = flag("count-days", str(_dates(times, used) or 1))
    heading = records.columns.heading("boardings")
    records.context.ask(f"{sign}, so {heading!r} may cover many days.", choices)


def _sign_of_span(records: Records, times: LocalTimes) -> str:
    """What suggests that each row is of a month or a year, if anything does."""
    used, texts = records.exclusions.used, records.columns.texts
    ends = [text for text in texts if _END_OF_SPAN.fullmatch(phrase(text))]
    if ends and np.isnan(times.hours).all():
        return f"there is a column {ends[0]!r}"
    if dates := _dates(times, used):
        firsts = {datetime.date.fromordinal(int(day)).day for day in np.unique(times.days[used])}
        return "each date is the first of a month" if dates > 1 and firsts == {1} else ""
    for role, column in records.timestamps.items():
        if values := list(filter(_MONTH_OR_YEAR.fullmatch, column.dates.among(used))):
            return f"{records.columns.heading(role)!r} is {values[0]!r}"
    for column, labels in reversed(records.labels.items()):  # A month often follows its year.
        values = labels.among(used)
        if values and column not in records.columns.ignored | records.columns.count_columns:
            is_month = len(values) == 1 and _MONTH.fullmatch(values[0])
            is_days = phrase(texts[column]) == "days" and values[0].isdigit()
            if is_month or is_days or _SPAN.fullmatch(phrase(texts[column])):
                return f"{texts[column]!r} is {values[0]!r}"
    column = records.columns.roles["boardings"]
    heading = phrase(texts[column])
    if column not in records.columns.named and (named := _NAMED_SPAN.search(heading)):
        return f"its heading says {named[0]!r}"
    name = phrase(Path(records.context.label).name)
    named = re.search("monthly|annual|yearly", name) or (
        "total" in heading and _NAMED_SPAN.search(name)
    )
    return f"the file's name says {named[0]!r}" if named else ""


def _dates(times: LocalTimes, used: Bools) -> int:
    return len(np.unique(times.days[used & ~np.isnan(times.days)]))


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
    if len(values := narrowest(values)) < 2:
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

"""Stops that have several rows, under labels that the reader does not know."""

import re

import numpy as np
import pandas as pd

from .....framework.support.wording import quoted
from .....problems.readers.parsing.questions import flag, take_one
from .....problems.readers.parsing.vocabulary import kind_of_values, phrase
from .record_file import Records
from .totals import is_sum_at_each_stop

_OF_PARTS = re.compile(r"dir|bound|trip|run|block|route|line|pattern|fare|door|vehicle|bus|stop")
_MOST_VERSIONS = 6
_SPLITS = 1.5  # rows to a stop, from which a column is taken to split the stops


def leave_out_unlabelled_totals(records: Records) -> None:
    """A label such as `999` or `In+Out` is a total if, at every stop, it sums all the others."""
    columns, used = records.columns, records.exclusions.used
    riders = records.riders_by_row
    for column, labels in records.labels.items():
        is_open = column not in columns.roles.values() or column == columns.roles.get("region")
        values = labels.among(used, with_blank=True)
        if not is_open or len(values) < 3 or kind_of_values(values):
            continue
        busiest = np.bincount(labels.codes[used], riders[used]).argmax()
        marked = labels.codes == busiest
        if is_sum_at_each_stop(marked[used], records.places[used], riders[used]):
            records.exclusions.leave_out(marked, "a total")
            name = repr(labels.names[busiest]) if labels.names[busiest] else "a blank"
            records.context.note(
                f"The rows with {name} under {columns.texts[column]!r} add up "
                "the others at each stop, and are left out as a total."
            )


def note_repeated_stops(records: Records) -> None:
    """Warn if rows are added up that differ only in a label, which may be a year or a statistic."""
    columns, used = records.columns, records.exclusions.used
    keys = [*records.places.T, *(each.dates.codes for each in records.timestamps.values())]
    keys += [each.hours for each in records.timestamps.values()]
    unknown = {}
    for column, labels in records.labels.items():
        heading, values = columns.texts[column], labels.among(used, with_blank=True)
        is_known = _OF_PARTS.search(phrase(heading)) or kind_of_values(values)
        if column in columns.roles.values():
            keys += [] if column in columns.count_columns else [labels.codes]
        elif is_known or any(c.heading == heading for c in records.context.answers.where):
            keys.append(labels.codes)
        elif 1 < len(values) <= _MOST_VERSIONS and column not in columns.count_columns:
            unknown[column] = values
    if not unknown:
        return
    rows = pd.DataFrame(dict(enumerate(keys)))[used]
    stops = rows.groupby(list(rows), dropna=False).ngroup().to_numpy()

    def rows_to_a_stop(column: int) -> float:
        codes = records.labels[column].codes[used]
        return len(np.unique(stops * (codes.max() + 1) + codes)) / (stops.max() + 1)

    if rows_to_a_stop(column := max(unknown, key=rows_to_a_stop)) >= _SPLITS:
        heading, values = columns.texts[column], unknown[column]
        choices = take_one(heading, sorted(filter(None, values), reverse=True))
        choices["If they are parts of one day"] = flag("column", "ignore", heading)
        records.context.note(
            f"Each stop's rows with {quoted(values)} under {heading!r} are added up.", choices
        )

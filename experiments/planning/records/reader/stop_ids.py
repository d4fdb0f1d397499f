"""Counts by stop id, placed at the stops of a feed."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from .....problems.readers.parsing.grid import Grid
from .....problems.readers.parsing.questions import Context, flag
from .....problems.readers.parsing.values import read_name
from .record_columns import AXES, match_role

Stops = Mapping[str, tuple[Any, Any]]
"""By one of a feed's kinds of key, each stop's latitude and longitude."""


def place_by_stop_id(grid: Grid, context: Context, feed_stops: Sequence[Stops]) -> int | None:
    """Add coordinates to a table that has only stops' ids, and return the column of those.

    `feed_stops` has the feed's stops by their `stop_id`, and by their `stop_code`. The kind
    that matches most is taken, and in a tie the one that the heading names.
    """
    headings = list(map(read_name, grid.rows[grid.header]))
    told = [context.answers.roles_of(text) for text in headings]
    roles = [own or {match_role(text).role} for own, text in zip(told, headings, strict=True)]
    columns = [c for c, own in enumerate(told) if "stop_id" in own]
    if not columns and any(role.endswith(AXES) for own in roles for role in own):
        return None
    columns = columns or [c for c, own in enumerate(roles) if "stop_id" in own]
    if not columns:
        return None
    if not feed_stops:
        raise context.error(
            f"it has stops' ids under {headings[columns[0]]!r}, but no columns of lat and lon.",
            {"To place them at a timetable's stops": "--feed GTFS"},
        )
    grid.read_all()
    ids = {
        c: [read_name(grid.cell(r, c)) for r in range(grid.header + 1, len(grid.rows))]
        for c in columns
    }
    keys = [
        (column, _with_plain_numbers(stops))
        for column in columns
        for stops in feed_stops[:: -1 if "code" in headings[column].lower() else 1]
    ]
    column, stops = max(keys, key=lambda key: len(key[1].keys() & ids[key[0]]))
    if not stops.keys() & ids[column]:
        raise context.error(
            f"the feed has none of the stops under {headings[column]!r}, such as "
            f"{next(filter(None, ids[column]), '')!r}. Check that it is this town's feed.",
            {"If another column has their ids": flag("column", "stop_id", "HEADING")},
        )
    width, header = len(headings), grid.rows[grid.header]
    grid.rows[grid.header + 1 :] = [
        [*row[:width], *[None] * (width - len(row)), *stops.get(name, (None, None))]
        if row != header
        else []
        for row, name in zip(grid.rows[grid.header + 1 :], ids[column], strict=True)
    ]
    grid.rows[grid.header], grid.more = [*header, *AXES], ()
    return column


def _with_plain_numbers(stops: Stops) -> Stops:
    """A spreadsheet drops the zeros of `007`. So `7` stands for it, unless another stop could."""
    padded = defaultdict(list)
    for name in stops:
        if re.fullmatch("0+[0-9]+", name):
            padded[name.lstrip("0") or "0"].append(name)
    return {plain: stops[name] for plain, (name, *others) in padded.items() if not others} | dict(
        stops
    )

"""Leaving out the regions and periods that only add up others."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ....framework.support.arrays import Floats
from ....framework.support.wording import quoted
from ..parsing.questions import flag
from ..parsing.total_labels import hints_at_total, names_only_a_total, note_doubtful_regions
from ..parsing.values import split_unit
from ..parsing.vocabulary import qualified, words_of
from .body import Body, RowGroup
from .headings import DISTANCES
from .sums import Certainty, Sum, find_sums
from .written_periods import SheetPeriod

_TIME_OF_DAY = re.compile(
    r"(?i)\b([ap]m|mid|peak|off|inter|morning|afternoon|evening|night|early|late|base)"
)


def real_regions(
    body: Body, regions: list[RowGroup], periods: list[SheetPeriod], trips: Floats
) -> list[int]:
    """The places of those that are not sums. `trips` is regions by periods."""
    names = [region.name for region in regions]

    def sizes(index: int) -> Floats:
        found = np.full(len(DISTANCES), np.nan)
        for place, role in enumerate(DISTANCES):
            with suppress(ValueError):
                cell = body.grid.cell(regions[index].rows[0], body.fields[role])
                found[place] = body.numbers.read(split_unit(cell)[0])
        return found

    def support(index: int, parts: Sequence[int]) -> int | None:
        if body.context.answers.keeps(names[index]):
            return None
        if not parts:
            return Certainty.SURE * ("average" in qualified(names[index]).words)
        is_told = hints_at_total(names[index]) and not all(hints_at_total(names[p]) for p in parts)
        own = sizes(index)
        if is_told or (len(parts) > 1 and np.isnan(own).all()):
            return Certainty.SURE
        return int(np.allclose(own, sum(map(sizes, parts)), rtol=0.01))

    heading = body.header.texts[body.fields["region"]]
    leaving = [flag("where", f"{heading}!", name) for name in names]
    sums = find_sums(trips, support) or _sum_with_hidden(body, periods, trips)
    real = _settled(body, "region", names, leaving, sums)
    note_doubtful_regions(body.context, heading, [names[k] for k in real])
    return real


def real_periods(body: Body, periods: list[SheetPeriod], trips: Floats) -> list[int]:
    """As `real_regions`, for periods."""
    names, timings = [p.name for p in periods], [p.timing for p in periods]

    def support(index: int, parts: Sequence[int]) -> int | None:
        hours, own = sum(timings[part].hours for part in parts), timings[index]
        are_timed = own.ranges and all(timings[part].ranges for part in parts)
        if (
            len(parts) < 2
            or are_timed
            or own.hours < hours - 0.01
            or body.context.answers.keeps(names[index])
        ):
            return None
        if hints_at_total(names[index]):
            return Certainty.SURE
        if _TIME_OF_DAY.search(names[index]):
            return None
        return int(math.isclose(own.hours, hours) or own.hours == 24)

    open_ones = [k for k, name in enumerate(names) if not body.context.answers.keeps(name)]
    suspects = [(k, parts) for k in open_ones if len(parts := _parts_of(periods[k], periods)) > 1]
    sums = {each.line: each for each in find_sums(trips.T, support, suspects) if each.kind == "sum"}
    told = [k for k, period in enumerate(periods) if _is_called_a_sum(period)]
    for index in set(told).intersection(open_ones) if len(told) < len(periods) else ():
        others = [k for k in range(len(periods)) if k != index]
        if not timings[index].ranges or any(
            timings[index].overlaps(timings[k]) or not timings[k].ranges for k in others
        ):
            sums.setdefault(index, Sum(index, others, Certainty.SURE))
    # One that holds others may also have riders of its own, or of periods that are not listed.
    for index, parts in suspects:
        if timings[index].ranges and (trips[:, index] >= trips[:, parts].sum(axis=1)).all():
            sums.setdefault(index, Sum(index, parts, Certainty.ASK))
    leaving = [_flag_to_leave_out(body, period) for period in periods]
    return _settled(body, "period", names, leaving, list(sums.values()))


def _parts_of(whole: SheetPeriod, periods: list[SheetPeriod]) -> list[int]:
    """Those within its times, or named as `AM peak` or `AM` is within `Peak`."""
    words = set(words_of(whole.name))

    def is_part(period: SheetPeriod) -> bool:
        its_words = set(words_of(period.name))
        if words in ({"peak"}, {"peaks"}) and not whole.ranges:
            return bool(its_words & {"am", "pm", "morning", "afternoon"})
        if whole.ranges and period.ranges:
            return period is not whole and whole.timing.holds(period.timing)
        return words < its_words and not its_words & {"off", "non", "inter"}

    return [place for place, period in enumerate(periods) if is_part(period)]


def _flag_to_leave_out(body: Body, period: SheetPeriod) -> str:
    if body.columns.is_wide:
        return flag("column", "ignore", period.demands[0].heading.text)
    roles = ("period", "clock", "start", "hour", "hours")
    column = next((body.fields[role] for role in roles if role in body.fields), 0)
    return flag("where", f"{body.header.texts[column]}!", body.value(column, period.rows[0]))


def _sum_with_hidden(body: Body, periods: list[SheetPeriod], trips: Floats) -> list[Sum]:
    """A spreadsheet's sum counts the hidden rows too."""
    hidden, grid = np.zeros(len(periods)), body.grid
    for row in grid.hidden_rows if body.columns.is_wide else ():
        with suppress(ValueError, IndexError):
            hidden += [
                body.numbers.read(grid.cell(row, p.demands[0].column), True) for p in periods
            ]
    if not hidden.any() or len(trips) < 2:
        return []
    found = find_sums(np.vstack([hidden, trips]), lambda line, _: None if line == 0 else 1)
    return [
        each._replace(line=each.line - 1, parts=[p - 1 for p in each.parts if p]) for each in found
    ]


def _is_called_a_sum(period: SheetPeriod) -> bool:
    heading = period.demands[0].heading
    is_whole_day = (
        not heading.period and heading.is_timed and (heading.says("total") or heading.says("daily"))
    )
    return names_only_a_total(period.name) or bool(is_whole_day)


def _settled(
    body: Body, what: str, names: list[str], leaving: list[str], sums: list[Sum]
) -> list[int]:
    for index, parts, certainty, kind in sorted(sums):
        name = names[index]
        others = quoted(names[part] for part in sorted(parts))
        keeping = f"If it is a {what} of its own, say {flag('keep', name)}."
        if certainty == Certainty.SURE:
            body.context.note(f"Left out {name!r} as the {kind} of {others}. {keeping}")
        elif certainty == Certainty.ASK:
            body.context.ask(
                f"{what} {name!r} seems to be the {kind} of {others}. To leave it out, say "
                f"{leaving[index]}. {keeping}"
            )
        else:
            body.context.note(
                f"{name!r} has as many trips as {others} together. If it is their total, say "
                f"{leaving[index]}."
            )
    left = {each.line for each in sums if each.certainty > Certainty.WARN}
    return [index for index in range(len(names)) if index not in left]

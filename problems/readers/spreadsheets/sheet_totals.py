"""Which regions and periods are totals, judged by their numbers, names, sizes and times."""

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
from .sums import Certainty, Sign, Sum, find_sums
from .written_periods import SheetPeriod

_TIME_OF_DAY = re.compile(
    r"(?i)\b([ap]m|mid|peak|off|inter|morning|afternoon|evening|night|early|late|base)"
)


def real_regions(body: Body, regions: list[RowGroup], periods: list[SheetPeriod]) -> list[RowGroup]:
    """The regions that are not totals of others."""
    names = [region.name for region in regions]
    trips = np.array([[period.trips(name) for period in periods] for name in names])

    def sizes(index: int) -> Floats:
        found = np.full(len(DISTANCES), np.nan)
        for place, role in enumerate(DISTANCES):
            with suppress(ValueError):
                cell = body.grid.cell(regions[index].rows[0], body.fields[role])
                found[place] = body.numbers.read(split_unit(cell)[0])
        return found

    def evidence(index: int, parts: Sequence[int]) -> Sign:
        if body.context.answers.keeps(names[index]):
            return Sign.RULES_OUT
        if not parts:
            return Sign.SETTLES if "average" in qualified(names[index]).words else Sign.NONE
        is_hint = hints_at_total(names[index]) and not all(hints_at_total(names[p]) for p in parts)
        own = sizes(index)
        if is_hint or (len(parts) > 1 and np.isnan(own).all()):
            return Sign.SETTLES
        return Sign.SOME if np.allclose(own, sum(map(sizes, parts)), rtol=0.01) else Sign.NONE

    heading = body.header.texts[body.fields["region"]]
    leaving = [flag("where", f"{heading}!", name) for name in names]
    sums = find_sums(trips, evidence) or _sum_with_hidden(body, periods, trips)
    real = _report_sums(body, "region", names, leaving, sums)
    note_doubtful_regions(body.context, heading, [names[k] for k in real])
    return [regions[k] for k in real]


def real_periods(
    body: Body, regions: list[RowGroup], periods: list[SheetPeriod]
) -> list[SheetPeriod]:
    """The periods that are not totals of others."""
    names, timings = [p.name for p in periods], [p.timing for p in periods]
    trips = np.array([[period.trips(region.name) for region in regions] for period in periods])
    unsure = [k for k, name in enumerate(names) if not body.context.answers.keeps(name)]

    def evidence(index: int, parts: Sequence[int]) -> Sign:
        hours, own = sum(timings[part].hours for part in parts), timings[index]
        are_timed = own.ranges and all(timings[part].ranges for part in parts)
        if len(parts) < 2 or are_timed or own.hours < hours - 0.01 or index not in unsure:
            return Sign.RULES_OUT
        if hints_at_total(names[index]):
            return Sign.SETTLES
        if _TIME_OF_DAY.search(names[index]):
            return Sign.RULES_OUT
        return Sign.SOME if math.isclose(own.hours, hours) or own.hours == 24 else Sign.NONE

    suspects = [(k, parts) for k in unsure if len(parts := _parts_of(periods[k], periods)) > 1]
    sums = {each.line: each for each in find_sums(trips, evidence, suspects) if each.kind == "sum"}
    labelled = [k for k, period in enumerate(periods) if _is_labelled_total(period)]
    for index in set(labelled).intersection(unsure) if len(labelled) < len(periods) else ():
        own, others = timings[index], [k for k in range(len(periods)) if k != index]
        if not own.ranges or any(own.overlaps(timings[k]) or not timings[k].ranges for k in others):
            sums.setdefault(index, Sum(index, others, Certainty.SURE))
    # A period that spans others may exceed their sum, if it also covers times that they do not.
    for index, parts in suspects:
        if timings[index].ranges and (trips[index] >= trips[parts].sum(axis=0)).all():
            sums.setdefault(index, Sum(index, parts, Certainty.ASK))
    leaving = [_flag_to_leave_out(body, period) for period in periods]
    return [periods[k] for k in _report_sums(body, "period", names, leaving, list(sums.values()))]


def _parts_of(whole: SheetPeriod, periods: list[SheetPeriod]) -> list[int]:
    """The periods within another, by their times or by their names, as `AM peak` is in `Peak`."""
    words = set(words_of(whole.name))

    def is_part(period: SheetPeriod) -> bool:
        period_words = set(words_of(period.name))
        if words in ({"peak"}, {"peaks"}) and not whole.ranges:
            return bool(period_words & {"am", "pm", "morning", "afternoon"})
        if whole.ranges and period.ranges:
            return period is not whole and whole.timing.holds(period.timing)
        return words < period_words and not period_words & {"off", "non", "inter"}

    return [place for place, period in enumerate(periods) if is_part(period)]


def _flag_to_leave_out(body: Body, period: SheetPeriod) -> str:
    if body.columns.is_wide:
        return body.header.flags([period.demands[0].column], "ignore")
    roles = ("period", "clock", "start", "hour", "hours")
    column = next((body.fields[role] for role in roles if role in body.fields), 0)
    return flag("where", f"{body.header.texts[column]}!", body.value(column, period.rows[0]))


def _sum_with_hidden(body: Body, periods: list[SheetPeriod], trips: Floats) -> list[Sum]:
    """Search again with the hidden rows, since a spreadsheet's SUM counts them too."""
    hidden, columns = np.zeros(len(periods)), [period.demands[0].column for period in periods]
    for row in body.grid.hidden_rows if body.columns.is_wide else ():
        with suppress(ValueError, IndexError):
            hidden += [body.numbers.read(body.grid.cell(row, c), is_count=True) for c in columns]
    if not hidden.any() or len(trips) < 2:
        return []
    found = find_sums(
        np.vstack([hidden, trips]), lambda line, _: Sign.SOME if line else Sign.RULES_OUT
    )
    return [s._replace(line=s.line - 1, parts=[p - 1 for p in s.parts if p]) for s in found]


def _is_labelled_total(period: SheetPeriod) -> bool:
    heading = period.demands[0].heading
    is_whole_day = heading.is_timed and (heading.says("total") or heading.says("daily"))
    return names_only_a_total(period.name) or bool(is_whole_day and not heading.period)


def _report_sums(
    body: Body, role: str, names: list[str], leaving: list[str], sums: list[Sum]
) -> list[int]:
    """Note or ask about each sum, and return the indexes of the names that stay."""
    for index, parts, certainty, kind in sorted(sums):
        name, others = names[index], quoted(names[part] for part in sorted(parts))
        keep = {f"If it is a {role} of its own": flag("keep", name)}
        leave = {"To leave it out": leaving[index]}
        if certainty == Certainty.SURE:
            body.context.note(f"Left out {name!r} as the {kind} of {others}.", keep)
        elif certainty == Certainty.ASK:
            body.context.ask(f"{role} {name!r} seems to be the {kind} of {others}.", leave | keep)
        else:
            body.context.note(f"{name!r} has as many trips as {others}, as a total would.", leave)
    left = {each.line for each in sums if each.certainty > Certainty.WARN}
    return [index for index in range(len(names)) if index not in left]

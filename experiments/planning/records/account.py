"""What an import tells the user about the rows and columns that it read."""

from pathlib import Path

from .geometry.regions import FittedRegion
from .reader.record_columns import AXES
from .reader.record_file import Records
from .riders import Riders

_MANY_STRAYS = 0.01  # of the riders
_LEAST_AT_TERMINAL = 0.6  # of the trips
_NOTICEABLE_LOSS = 0.05
_NO_LOSS = ("hidden", "against --where", "a total", "on another kind of day")


def terminal_share(records: Records, riders: Riders) -> float:
    """The share of trips that start or end at the terminal, as the model takes all to do."""
    if riders.share_of_rows is not None:
        return riders.share_of_rows
    used = records.exclusions.used
    boarding = alighting = riders.trips[used & riders.at_terminal].sum()  # Most riders come back.
    if "alightings" in records.columns.roles:
        alighting = riders.alightings[used & riders.at_terminal].sum()
    return float(min((boarding + alighting) / riders.trips[used].sum(), 1))


def account_of(records: Records, days: float, share: float) -> list[str]:
    used, columns, name = records.exclusions.used, records.columns, Path(records.context.label).name
    in_use = {*columns.roles.values(), *columns.count_columns, records.stop_ids}
    unused = [c for c, text in enumerate(columns.texts) if text and c not in in_use]
    headings = {role: columns.added.get(role, [column]) for role, column in columns.roles.items()}
    roles = [
        f"{role}={' + '.join(repr(columns.described(c)) for c in own)}"
        for role, own in headings.items()
        if records.stop_ids is None or role not in AXES
    ]
    if records.stop_ids is not None:
        roles.append(f"stop_id={columns.texts[records.stop_ids]!r}, placed by the feed")
    lines = [
        f"{name} has {len(used):,} rows of {'trips' if columns.is_trips else 'stops'}. "
        f"{used.sum():,} are used, over {days:,g} day{'s' * (days != 1)}.{left_out_of(records)}",
        f"Columns: {', '.join(roles)}."
        + (f" Not used: {columns.listed(unused)}." if unused else ""),
    ]
    if not columns.is_trips:
        guess = "" if "alightings" in columns.roles else ", if as many alight there as board"
        lines.append(
            f"The counts are taken to cover {days:,g} day{'s' * (days != 1)}; if they cover "
            "another number, say --count-days N. "
            f"Each boarding counts as one trip. About {share:.0%} of them start or end at the "
            f"terminal{guess}; the model takes all to do so."
        )
    return lines


def left_out_of(records: Records) -> str:
    """A sentence to follow another, or nothing if every row is used."""
    riders = riders_left_out(records)
    reasons = [
        f"{rows.sum():,} {reason} (such as {records.grid.row_name(records.exclusions.first(rows))}"
        + (")" if riders[reason] == rows.sum() else f", with {riders[reason]:,.0f} riders)")
        for reason, rows in records.exclusions.by_reason().items()
    ]
    return f" Left out: {'; '.join(reasons)}." if reasons else ""


def riders_left_out(records: Records) -> dict[str, float]:
    """By reason, over all the days."""
    riders = records.riders_by_row
    return {why: float(riders[rows].sum()) for why, rows in records.exclusions.by_reason().items()}


def loss_warning(records: Records, is_accepted: bool) -> list[str]:
    """A warning if many riders were left out, whom the user did not ask to; an error if most."""
    lost = {why: n for why, n in riders_left_out(records).items() if n and why not in _NO_LOSS}
    total = sum(lost.values())
    riders = total + records.riders_by_row[records.exclusions.used].sum()
    if total < _NOTICEABLE_LOSS * riders or not total:
        return []
    reasons = [
        f"{lost[why]:,.0f} {why}" for why in sorted(lost, key=lost.__getitem__, reverse=True)
    ]
    warning = (
        f"{total:,.0f} of the {riders:,.0f} riders in the records, or {total / riders:.0%}, are "
        f"left out ({'; '.join(reasons)}), so the demand is too low."
    )
    if records.context.answers.periods:  # the user chose the hours to plan for
        total -= lost.get("outside the periods", 0)
    if total > riders / 2 and not is_accepted:
        raise records.context.error(warning, {"To go on without them": "--accept-loss"})
    return [warning]


def terminal_warning(share: float, is_trips: bool) -> list[str]:
    """Records of trips lose the other trips, and say so. Counts by stop keep them.

    A share of 0 means only that the file lacks the terminal's own stops.
    """
    if is_trips or not 0 < share < _LEAST_AT_TERMINAL:
        return []
    return [
        f"Only about {share:.0%} of trips start or end at the terminal, but the model takes all to "
        "do so. It fits this town poorly, and its plans may not serve the other trips."
    ]


def stray_warning(regions: list[FittedRegion]) -> list[str]:
    far = sum(region.weights[region.is_stray].sum() for region in regions)
    share = far / sum(region.weights.sum() for region in regions)
    if share < _MANY_STRAYS:
        return []
    return [
        f"{share:.0%} of riders are far outside their regions. They count as trips, but do not "
        "shape the regions. See the map, and try more --regions."
    ]

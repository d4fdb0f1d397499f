"""What an import tells the user about the rows and columns that it read."""

from pathlib import Path

from .geometry.regions import FittedRegion
from .reader.record_file import Records
from .riders import Riders

_MANY_STRAYS = 0.01  # of the riders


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
    unused = [c for c, text in enumerate(columns.texts) if text and c not in columns.roles.values()]
    lines = [
        f"{name} has {len(used):,} rows of {'trips' if columns.is_trips else 'stops'}. "
        f"{used.sum():,} are used, over {days:,g} day{'s' * (days != 1)}.{left_out_of(records)}",
        f"Columns: {', '.join(f'{role}={columns.heading(role)!r}' for role in columns.roles)}."
        + (f" Not used: {columns.listed(unused)}." if unused else ""),
    ]
    if not columns.is_trips:
        guess = "" if "alightings" in columns.roles else ", if as many alight there as board"
        lines.append(
            f"Each boarding counts as one trip. About {share:.0%} of them start or end at the "
            f"terminal{guess}; the model takes all to do so."
        )
    return lines


def left_out_of(records: Records) -> str:
    """A sentence to follow another, or nothing if every row is used."""
    reasons = [
        f"{rows.sum():,} {reason} (such as {records.grid.row_name(records.exclusions.first(rows))})"
        for reason, rows in records.exclusions.by_reason().items()
    ]
    return f" Left out: {'; '.join(reasons)}." if reasons else ""


def stray_warning(regions: list[FittedRegion]) -> list[str]:
    far = sum(region.weights[region.is_stray].sum() for region in regions)
    share = far / sum(region.weights.sum() for region in regions)
    if share < _MANY_STRAYS:
        return []
    return [
        f"{share:.0%} of riders are far outside their regions. They count as trips, but do not "
        "shape the regions. See the map, and try more --regions."
    ]

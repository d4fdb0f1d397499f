"""What an import tells of its rows."""

from pathlib import Path

from ....framework.support.wording import quoted
from .geometry.regions import FittedRegion
from .reader.record_file import Records
from .riders import Riders

_MANY_STRAYS = 0.01


def terminal_share(records: Records, riders: Riders) -> float:
    used, left_out = records.exclusions.used, records.exclusions.left_out
    if records.columns.is_trips:
        others = left_out["not at the terminal"].rows if "not at the terminal" in left_out else 0
        later = ("both ends at the terminal", "no passengers", "outside the periods", "no region")
        touching = used.sum() + sum(left_out[reason].rows for reason in later if reason in left_out)
        return float(touching / (touching + others))
    boarding, alighting = (
        each[used & riders.at_terminal].sum() for each in (riders.trips, riders.alightings)
    )
    if "alightings" not in records.columns.roles:
        alighting = boarding  # most riders come back
    return float(min((boarding + alighting) / riders.trips[used].sum(), 1))


def account_of(records: Records, days: float, share: float) -> list[str]:
    exclusions, columns = records.exclusions, records.columns
    name = Path(records.context.label).name
    kind = "trips" if columns.is_trips else "stops"
    used = f"{exclusions.used.sum():,} are used, over {days:,g} {'day' if days == 1 else 'days'}."
    rows = len(exclusions.used)
    lines = [
        f"{name} has {rows:,} rows of {kind}. {used} {left_out_of(records)}".strip(),
        f"Columns: {', '.join(f'{role}={columns.heading(role)!r}' for role in columns.roles)}.",
    ]
    unused = [h for c, h in enumerate(columns.texts) if h and c not in columns.roles.values()]
    if unused:
        lines[-1] += f" Not used: {quoted(unused, 13)}."
    if not columns.is_trips:
        guess = "" if "alightings" in columns.roles else ", if as many alight there as board"
        lines.append(
            f"Each boarding counts as one trip. About {share:.0%} of them start or end at the "
            f"terminal{guess}; the model takes all to do so."
        )
    return lines


def left_out_of(records: Records) -> str:
    reasons = [
        f"{each.rows:,} {reason} (such as {records.grid.row_name(each.first)})"
        for reason, each in records.exclusions.left_out.items()
    ]
    return f"Left out: {'; '.join(reasons)}." if reasons else ""


def stray_warning(regions: list[FittedRegion]) -> list[str]:
    far = sum(region.weights[region.is_stray].sum() for region in regions)
    share = far / sum(region.weights.sum() for region in regions)
    if share < _MANY_STRAYS:
        return []
    return [
        f"{share:.0%} of riders are far outside their regions. They count as trips, but do not "
        "shape the regions. See the map, and try more --regions."
    ]

"""Where and how many the riders are, from records of trips or of stops."""

from typing import NamedTuple

import numpy as np

from ....framework.support.arrays import Bools, Floats
from ....framework.support.wording import capitalised, quoted
from .geometry.projection import METRES_PER_MILE, Projection
from .reader.record_file import Records

_SAME_TOWN = 60  # miles from the terminal; a farther place may have swapped coordinates
_FARTHEST = 200  # miles; a farther place is left out


class Riders(NamedTuple):
    """One entry for each row of the records, whether it is used or not."""

    points: Floats
    """(rows, 2): the stop, or the end of the trip that is not the terminal."""
    trips: Floats
    """Each is counted once, where it boards."""
    alightings: Floats
    at_terminal: Bools
    """The stops at the terminal, whose trips count but do not shape a region."""
    share_of_rows: float | None = None
    """For trips, the share of the rows with a time and a place that touch the terminal."""


def find_riders(records: Records, projection: Projection, radius: float) -> Riders:
    """Place the riders. Rows without a place, and trips not to or from the terminal, go unused."""
    ends = [_points(records, projection, place) for place in records.columns.places]
    away = np.array([np.hypot(*end.T) for end in ends])
    near, exclusions = away <= radius, records.exclusions
    if exclusions.used.any() and not near[:, exclusions.used].any():
        nearest = float(away[:, exclusions.used].min())
        distance = f"{nearest * METRES_PER_MILE:,.0f} m" if nearest < 3 else f"{nearest:,.0f} miles"
        fault = (
            f"nothing is within {radius * METRES_PER_MILE:,.0f} m of the terminal; the nearest "
            f"place is {distance} away. Check --terminal, with its minus signs, or widen --radius."
        )
        if records.columns.is_trips or nearest > _SAME_TOWN:
            raise records.context.error(fault)
        records.context.note(capitalised(fault))
    if not records.columns.is_trips:
        boardings = _filled(records, "boardings", 0)
        has_alightings = "alightings" in records.columns.roles
        alightings = _filled(records, "alightings", 0) if has_alightings else boardings * ~near[0]
        return Riders(ends[0], boardings, alightings, near[0])
    share = float((near.any(axis=0) & exclusions.used).sum() / max(exclusions.used.sum(), 1))
    exclusions.leave_out(~(near[0] | near[1]), "not at the terminal")
    exclusions.leave_out(near[0] & near[1], "both ends at the terminal")
    none = np.zeros(len(exclusions.used))
    trips = _filled(records, "passengers", 1) if "passengers" in records.columns.roles else none + 1
    exclusions.leave_out(trips == 0, "no passengers")
    return Riders(np.where(near[0, :, None], ends[1], ends[0]), trips, none, none > 0, share)


def _filled(records: Records, role: str, default: int) -> Floats:
    """The counts, with a default and a warning for any blanks."""
    counts = records.counts(role)
    if blanks := int(np.isnan(counts[records.exclusions.used]).sum()):
        records.context.note(
            f"{records.columns.heading(role)!r} is blank in {blanks:,} of the rows, and is taken "
            f"as {default} there."
        )
    return np.nan_to_num(counts, nan=default)


def _points(records: Records, projection: Projection, place: str) -> Floats:
    """One pair of columns as points. Rows with missing or impossible ones are left out."""
    roles, exclusions = (f"{place}lat", f"{place}lon"), records.exclusions
    lat, lon = (records.degrees[role].values for role in roles)
    headings = quoted(map(records.columns.heading, roles))
    is_degrees = np.maximum(np.abs(lat), np.abs(lon)) <= 360
    if exclusions.used.any() and not (is_degrees & exclusions.used).any():
        samples = quoted(records.degrees[role].sample for role in roles)
        advice = "Export latitude and longitude (WGS 84)."
        raise records.context.error(f"{headings} do not hold degrees, but {samples}. {advice}")
    is_by_id = records.stop_ids is not None
    exclusions.leave_out(
        np.isnan(lat + lon), "at a stop that the feed lacks" if is_by_id else "no coordinates"
    )
    exclusions.leave_out((lat == 0) & (lon == 0), "at 0,0")
    points, swapped = projection.flatten(lat, lon), projection.flatten(lon, lat)
    is_valid = is_degrees & (np.abs(lat) <= 90)
    is_far = ~is_valid | (np.hypot(*points.T) > _SAME_TOWN)
    is_swapped = is_far & is_degrees & (np.hypot(*swapped.T) <= _SAME_TOWN) & exclusions.used
    if is_swapped.sum() > exclusions.used.sum() / 2:
        if is_valid[is_swapped].all():
            terminal = f"--terminal {projection.lon},{projection.lat}"
            choices = {"If in --terminal": terminal, "If in the file": _swap_flags(records, place)}
            raise records.context.error("latitude and longitude seem swapped.", choices)
        records.context.note(
            f"{headings} are swapped in the file, and are read the other way round."
        )
        points = swapped
        is_valid = is_degrees & (np.abs(lon) <= 90)
        is_swapped = ~is_far
    exclusions.leave_out(is_swapped, "latitude and longitude swapped")
    exclusions.leave_out(~is_valid, "coordinates out of range")
    if (is_near := np.hypot(*points.T) <= _FARTHEST)[exclusions.used].any():
        exclusions.leave_out(~is_near, f"over {_FARTHEST} miles away")
    return points


def _swap_flags(records: Records, first: str) -> str:
    """The flags that swap the columns of this place, and of any after it."""
    columns = records.columns
    return " ".join(
        columns.flags([columns.roles[place + other]], place + axis)
        for place in columns.places[columns.places.index(first) :]
        for axis, other in (("lat", "lon"), ("lon", "lat"))
    )

"""Regions from riders: their names, their shapes and their trips."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from .....framework.support.arrays import Bools, Floats, Ints
from .....problems.readers.parsing.total_labels import note_doubtful_regions
from .....problems.scenario.limits import MAX_REGIONS
from ..reader.record_file import Records
from ..reader.record_periods import RecordPeriods
from ..riders import Riders
from .clustering import group_points
from .rectangles import Rectangle, fit_rectangle

MOST_CLUSTERS = 200
_COMPASS = "East North-east North North-west West South-west South South-east"


class FittedRegion(NamedTuple):
    name: str
    shape: Rectangle
    trips: Floats
    """In each period, over all the days."""
    points: Floats
    weights: Floats
    is_stray: Bools
    """The points that lie too far out to shape the region."""


def fit_regions(
    records: Records, riders: Riders, periods: RecordPeriods, clusters: int | None, seed: int
) -> list[FittedRegion]:
    """Regions from the records' own column. Without one, or with `clusters`, by clustering."""
    is_named = clusters is None and "region" in records.columns.roles
    names, of_row = [], np.full(len(riders.trips), -1)
    if is_named:
        names, of_row = _by_column(records, riders.at_terminal)
    used, weights = records.exclusions.used, riders.trips + riders.alightings
    placed = used & ~riders.at_terminal & (weights > 0)
    if not placed.any() or not riders.trips[used].any():
        raise records.context.error(
            "the rows in use have no riders away from the terminal. Check the counts, and --radius."
        )
    if not is_named:
        groups = group_points(riders.points[placed], weights[placed], clusters, seed)
        of_row[placed] = np.unique(groups, return_inverse=True)[1]
    trips = _trips_by_region(riders, of_row, periods, used)
    rows = np.flatnonzero(placed)[np.argsort(of_row[placed], kind="stable")]
    members = np.split(rows, np.searchsorted(of_row[rows], np.arange(1, len(trips))))
    regions = [
        _fitted(names[index] if is_named else "", trips[index], riders.points[own], weights[own])
        for index, own in enumerate(members)
    ]
    return regions if is_named else _named_by_bearing(regions)


def _fitted(name: str, trips: Floats, points: Floats, weights: Floats) -> FittedRegion:
    if not len(points):  # a route whose riders all board at the terminal
        points, weights = np.zeros((1, 2)), np.ones(1)
    shape, kept = fit_rectangle(points, weights)
    return FittedRegion(name, shape, trips, points, weights, ~kept)


def _trips_by_region(riders: Riders, of_row: Ints, periods: RecordPeriods, used: Bools) -> Floats:
    """(regions, periods). A trip that boards at the terminal goes where riders alight."""
    boarding = _totals(riders.trips, of_row, periods, used)
    alighting = _totals(riders.alightings, of_row, periods, used)
    all_day = (boarding + alighting).sum(axis=1, keepdims=True)
    shares = np.where(alighting.any(axis=0), alighting, all_day)
    unplaced = used & (of_row < 0)
    leaving = np.bincount(periods.of_row[unplaced], riders.trips[unplaced], len(periods.timings))
    return boarding + leaving * shares / shares.sum(axis=0)


def _by_column(records: Records, at_terminal: Bools) -> tuple[list[str], Ints]:
    """The regions' names, and each row's region. Rows at the terminal add no name of their own."""
    labels = records.labels_of("region")
    spellings = dict[str, str]()
    for name in labels.among(records.exclusions.used & ~at_terminal):
        spellings.setdefault(_plain(name), name)
    names = sorted(
        spellings.values(),
        key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(12), name.casefold()),
    )
    if len(names) > MAX_REGIONS:
        raise records.context.error(
            f"{records.columns.heading('region')!r} has {len(names):,} regions, "
            f"over the limit of {MAX_REGIONS:,}. Cluster them with --regions N."
        )
    note_doubtful_regions(records.context, records.columns.heading("region"), names)
    places = {_plain(name): index for index, name in enumerate(names)}
    return names, labels.each([places.get(_plain(name), -1) for name in labels.names])


def _plain(name: str) -> str:
    """So that `Oak.` is `oak`. A sign such as that of `7+` may tell two routes apart."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".,;: ") or name


def _totals(amounts: Floats, of_row: Ints, periods: RecordPeriods, used: Bools) -> Floats:
    """(regions, periods): the sums of the rows that are in use and have a region."""
    rows = used & (of_row >= 0)
    totals = np.zeros((of_row[rows].max() + 1, len(periods.timings)))
    np.add.at(totals, (of_row[rows], periods.of_row[rows]), amounts[rows])
    return totals


def _named_by_bearing(regions: list[FittedRegion]) -> list[FittedRegion]:
    """The regions, named by the points of the compass and ordered clockwise from the north."""

    def point(region: FittedRegion) -> int:
        return round(float(np.arctan2(*region.shape.centre[::-1])) / (np.pi / 4)) % 8

    regions = sorted(regions, key=lambda r: ((2 - point(r)) % 8, float(np.hypot(*r.shape.centre))))
    names = [
        "Centre" if r.shape.reach(np.zeros((1, 2)))[0] < 0.5 else _COMPASS.split()[point(r)]
        for r in regions
    ]
    return [
        region._replace(name=f"{n} {names[: k + 1].count(n)}" if names.count(n) > 1 else n)
        for k, (region, n) in enumerate(zip(regions, names, strict=True))
    ]

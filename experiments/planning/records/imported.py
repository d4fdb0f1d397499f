"""From records to a scenario, with an account of every row."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....framework import InputError
from ....framework.support.markup import html_of
from ....problems import Conventional, Flexible, Scenario
from ....problems.readers.load import summary
from ....problems.readers.parsing.answers import Pairs
from ....problems.readers.parsing.previews import read_with_previews
from ....problems.scenario.clock import ranges_text
from ....problems.scenario.units import UNITS_PER_MILE
from ...reporting.chart import Chart
from ...reporting.folder import write_atomically
from ...reporting.report import Report, Section
from ...reporting.table import Column, Table
from .account import account_of, riders_left_out, stray_warning, terminal_share, terminal_warning
from .geometry.projection import Projection, radius_in_miles
from .geometry.regions import MOST_CLUSTERS, FittedRegion, fit_regions
from .gtfs.today import TodaysService, todays_service
from .map import region_map
from .output_files import geojson_text, scenario_text
from .reader.record_periods import RecordPeriods
from .reading import read_records

if TYPE_CHECKING:
    import pandas as pd

_PARAMETERS = {
    "model": "stochastic",
    "bus_sizes": [8, 14, 24, 40],
    "headways_minutes": [10, 15, 20, 30, 60],
}


@dataclass(frozen=True, repr=False)
class Imported:
    """A scenario from records, as `import_records` gives it.

    Attributes:
        scenario: The town, ready to plan. Its `warnings` say what was assumed in reading.
        rows: The rows in the file, not counting blank ones or headings.
        rows_used: Those that went into the scenario.
        left_out: For each reason, the rows that did not.
        riders_left_out: For each reason, the riders in those rows, over all the days.
        today: With a feed, its `departures`, `bus_hours` and `buses`; otherwise None.
        days: The days over which the trips are averaged.
        trips_per_day: Riders' trips on an average day.
        terminal_share: For stops, the share of trips that start or end at the terminal. For
            trips, the share of the rows with a time and a place that do.
    """

    scenario: Scenario
    rows: int
    rows_used: int
    left_out: dict[str, int]
    riders_left_out: dict[str, float]
    today: dict[str, float] | None
    days: float
    trips_per_day: float
    terminal_share: float
    _account: Sequence[str]
    _regions: Sequence[FittedRegion]
    _projection: Projection
    _source: Path | None

    def __repr__(self) -> str:
        return f"<Imported {self.scenario.name!r}: {summary(self.scenario)}>"

    def _repr_html_(self) -> str:
        blocks = [self.table(), self.map(), self.scenario.warnings]
        sections = [Section("The regions", blocks)]
        return html_of(Report("import", self.scenario.name, self.findings(), sections))

    def findings(self) -> list[str]:
        """Sentences on what was read, what was left out and why, and what came of it."""
        return [*self._account, f"The scenario has {summary(self.scenario)}."]

    def to_dict(self) -> dict[str, Any]:
        """The figures, periods, regions, findings and warnings, in types that JSON has."""
        town = self.scenario.to_dict()
        figures = ("rows", "rows_used", "left_out", "riders_left_out", "days", "trips_per_day")
        figures += ("terminal_share", "today")
        return (
            {key: getattr(self, key) for key in figures}
            | {key: town[key] for key in ("units", "periods", "regions")}
            | {"findings": self.findings(), "warnings": list(self.scenario.warnings)}
        )

    def table(self) -> Table:
        """The regions, with their sizes and trips."""
        unit = self.scenario.distance_unit
        columns = [Column("name", "Region")]
        columns += [
            Column(key, f"{key.replace('_', ' ').capitalize()}, {unit}", ",.2f")
            for key in ("line_haul", "length", "width")
        ]
        rows = [r | {"trips": sum(r["trips"])} for r in self.scenario.to_dict()["regions"]]
        return Table("regions", "Regions", [*columns, Column("trips", "Trips a day", ",.1f")], rows)

    def map(self) -> Chart:
        """The riders, the terminal and the regions. Its `figure()` is matplotlib's."""
        return region_map(self.scenario, self._regions)

    def write(self, file: str | os.PathLike[str], *, overwrite: bool = False) -> list[Path]:
        """Write the scenario, and beside it a map and the regions as GeoJSON.

        Args:
            file: A name that ends in `.toml`.
            overwrite: Whether to replace files that exist.

        Returns:
            The paths of the scenario, the map and the GeoJSON.

        Raises:
            InputError: If one exists already. Nothing is written then.
        """
        paths = output_paths(Path(file), overwrite, self._source)
        contents = (
            scenario_text(self.scenario, self._account).encode(),
            self.map().render()["png"],
            geojson_text(self.scenario, self._regions, self._projection).encode(),
        )
        for path, content in zip(paths, contents, strict=True):
            write_atomically(path, content)
        return paths


def output_paths(file: Path, overwrite: bool, source: Path | None) -> list[Path]:
    """The paths of the scenario, the map and the GeoJSON, if they may be written."""
    if file.suffix.lower() != ".toml":
        raise InputError(f"Cannot write the scenario to {file}. End its name with .toml.")
    paths = [file, file.with_name(f"{file.stem}-map.png"), file.with_suffix(".geojson")]
    for path in paths:
        if source and path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"Writing {file} would replace {source} too. Choose another name.")
        if path.is_dir() or (os.path.lexists(path) and not overwrite):
            raise InputError(f"{path} exists already. Choose another name, or say --overwrite.")
    return paths


def import_records(
    source: "str | os.PathLike[str] | pd.DataFrame",
    terminal: str | Sequence[float],
    *,
    radius: str | float = "200m",
    regions: int | None = None,
    periods: Pairs = None,
    units: str = "us",
    seed: int = 1,
    columns: Pairs = None,
    where: Pairs = None,
    sheet: str | None = None,
    count_days: float | None = None,
    dates: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    feed: str | os.PathLike[str] | None = None,
    accept_loss: bool = False,
) -> Imported:
    """Turn records of trips, or of boardings at stops, into a scenario.

    Args:
        source: A table in any usual format, GeoJSON points, a GTFS-ride feed, or a DataFrame.
        terminal: Its latitude and longitude.
        radius: Places this near are at the terminal: `"300m"`, `"0.2mi"`, or a number of metres.
        regions: How many to cluster. By default they come from a column such as the route, or
            else their number is chosen.
        periods: Clock ranges, as in `["06:00-09:00", "09:00-15:00"]` or `{"AM": "06:00-09:00"}`.
        units: The scenario's: `us` or `metric`.
        seed: For the clustering.
        columns: For each role, its heading: `{"time": "Pickup"}`.
        where: The values that rows must have. `{"day": "weekday"}` goes by their dates.
        sheet: The name of a workbook's sheet.
        count_days: The days that the rows cover, in place of the number of their dates.
        dates: `dmy` or `mdy`, for dates such as 06/10/2014.
        timezone: The town's, such as `America/Chicago`, for times that are marked with another.
        encoding: That of a text file, such as `cp1251`. By default it is detected.
        feed: The agency's GTFS timetable, for today's service, its speeds, and any stops' ids.
        accept_loss: Whether to go on although most of the riders are left out.

    Returns:
        The scenario, and an account of every row. Nothing is written until `write` is called.

    Raises:
        InputError: If the records are unreadable, could be read in two ways, or leave no trips.

    Example:
        >>> import pandas as pd
        >>> from mixbus.experiments import import_records
        >>> stops = {"lat": [40.0, 40.03], "lon": [-83.0, -83.0], "boardings": [90, 80]}
        >>> import_records(pd.DataFrame(stops), (40, -83), periods="06:00-20:00").trips_per_day
        170.0
    """
    near = radius_in_miles(radius)
    if units not in UNITS_PER_MILE:
        raise InputError(f"--units is {units!r}. Write us (miles) or metric (kilometres).")
    if regions is not None and not (isinstance(regions, int) and 1 <= regions <= MOST_CLUSTERS):
        raise InputError(f"--regions is {regions!r}. Give a number from 1 to {MOST_CLUSTERS}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number, 0 or more.")
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    timetable = None if feed is None else Path(feed)
    given = {"columns": columns, "where": where, "sheet": sheet, "count_days": count_days}
    given |= {"periods": periods, "encoding": encoding, "dates": dates, "timezone": timezone}
    given |= {"terminal": terminal, "accept_loss": bool(accept_loss)}
    read = partial(read_records, path or source, near, is_by_column=regions is None, feed=timetable)
    found = read_with_previews(read, given, lambda it: it.trips_per_day, path or source)
    records, riders, days = found.records, found.riders, found.days
    context, exclusions = records.context, records.exclusions
    fitted = fit_regions(records, riders, found.periods, regions, seed)
    share = terminal_share(records, riders)
    account = account_of(records, days, share)
    poor_fit = terminal_warning(share, records.columns.is_trips)
    data = _scenario_data(fitted, found.periods, days, units)
    data |= {"name": path.stem if path else "Records"}
    data["caveats"] = [*found.loss, *poor_fit, *context.notes, *stray_warning(fitted)]
    if timetable is not None:
        timings = list(found.periods.timings.values())
        today = todays_service(timetable, found.projection, fitted, timings)
        account += [_speeds_in_words(today.speed, units), today.account]
        _add_today(data, today, UNITS_PER_MILE[units])
    return Imported(
        Scenario(data, context.label),
        len(exclusions.used),
        int(exclusions.used.sum()),
        {reason: int(rows.sum()) for reason, rows in exclusions.by_reason().items()},
        riders_left_out(records),
        data.get("today"),
        days,
        found.trips_per_day,
        share,
        account,
        fitted,
        found.projection,
        path,
    )


def _add_today(data: dict[str, Any], today: TodaysService, units_per_mile: float) -> None:
    data["today"], data["caveats"] = today.figures, [*data["caveats"], *today.caveats]

    def speeds(miles_an_hour: float) -> dict[str, float]:
        shares = {"conventional": 1.0, "flexible": _van_share()}
        return {
            name: round(share * miles_an_hour * units_per_mile, 1) for name, share in shares.items()
        }

    data |= {name: {"speed": speed} for name, speed in speeds(today.speed).items()}
    for period, speed in zip(data["periods"], today.speeds, strict=True):
        period["speed"] = speeds(speed)


def _speeds_in_words(miles_an_hour: float, units: str) -> str:
    speed, unit = miles_an_hour * UNITS_PER_MILE[units], "mi/h" if units == "us" else "km/h"
    return (
        f"Fixed routes get the timetable's speed, {speed:.1f} {unit}. Door-to-door vans are in the "
        f"same traffic, so their speed is scaled too, in the paper's ratio: "
        f"{speed * _van_share():.1f} {unit}."
    )


def _van_share() -> float:
    """The door-to-door speed over that of fixed routes."""
    return Flexible().speed / Conventional().speed


def _scenario_data(
    regions: list[FittedRegion], periods: RecordPeriods, days: float, units: str
) -> dict[str, Any]:
    return {
        "units": units,
        "parameters": _PARAMETERS,
        "periods": [
            {"name": name}
            | ({"clock": ranges_text(timing.ranges)} if timing.ranges else {"hours": timing.hours})
            for name, timing in periods.timings.items()
        ],
        "regions": [
            {"name": region.name}
            | {
                key: round(getattr(region.shape, key) * UNITS_PER_MILE[units], 3)
                for key in ("line_haul", "length", "width")
            }
            | {"trips": (region.trips / days).round(4).tolist()}
            for region in regions
        ],
    }

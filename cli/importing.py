"""The command that turns records into a scenario."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options as o


@o.reads_table("keep")
def import_records(
    records: Annotated[
        Path, Argument(metavar="RECORDS", help="A table of trips, or of boardings by stop.")
    ],
    terminal: Annotated[str, Option(metavar="LAT,LON", help="Where the terminal is.")],
    out: Annotated[
        Path, Option(metavar="FILE.toml", help="The scenario; a map and GeoJSON go beside it.")
    ],
    radius: Annotated[
        str, Option(metavar="DISTANCE", help="Places this near are the terminal.")
    ] = "200m",
    regions: Annotated[
        int | None,
        Option(metavar="N", help="Cluster into so many, even if there is a route column."),
    ] = None,
    units: Annotated[str, Option(metavar="us|metric", help="Miles or kilometres.")] = "us",
    dates: Annotated[
        str | None, Option(metavar="dmy|mdy", help="Whether the day or the month comes first.")
    ] = None,
    timezone: Annotated[
        str | None,
        Option(metavar="ZONE", help="The town's, such as America/Chicago, for times in UTC."),
    ] = None,
    feed: Annotated[
        Path | None,
        Option(metavar="GTFS", help="The timetable, for today's service and its real speed."),
    ] = None,
    accept_loss: Annotated[
        bool, Option("--accept-loss", help="Go on although most riders are left out.")
    ] = False,
    seed: o.Seed = 1,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace earlier files.")] = False,
    as_json: o.Json = False,
    *,
    reading: o.Reading,
) -> None:
    """Make a scenario from records of trips or stops."""
    import shlex

    from ..experiments.planning.records import imported
    from .terminal import note, say, show, show_json, warn_first, working

    imported.output_paths(out, overwrite, records)
    with working("Importing"):
        found = imported.import_records(
            records, terminal, radius=radius, regions=regions, units=units, seed=seed,
            dates=dates, timezone=timezone, feed=feed, accept_loss=accept_loss, **reading,
        )  # fmt: skip
        paths = list(map(str, found.write(out, overwrite=overwrite)))
    warn_first(*found.scenario.warnings, is_in_output=not as_json)
    if as_json:
        show_json(found.to_dict() | dict(zip(("scenario", "map", "geojson"), paths, strict=True)))
        note(found.findings()[-1])
    else:
        say(*found.findings())
        show(found.table())
        say("", f"Wrote {', '.join(paths)}. Check the map, and add your costs and speeds.")
        say(f"Then: mixbus plan {shlex.quote(paths[0])} --out plan")

"""An imported town as a commented scenario file, and as GeoJSON."""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

import tomli_w

from ....problems import Scenario
from ...reporting.escaping import printable
from .geometry.projection import Projection
from .geometry.regions import FittedRegion

_COMMENTS = {
    "units": '"us" is miles and "metric" kilometres; changing it converts nothing',
    "model": 'riders come at random; "paper" takes average loads',
    "bus_sizes": "seats of the buses on sale",
    "headways_minutes": "those that a timetable may have",
    "line_haul": "from the terminal to the region",
    "length": "along the routes",
    "trips": "on an average day, in each period",
    "departures": "one-way trips on a weekday",
    "bus_hours": "in service, a day",
    "buses": "the most in service at once",
    "agency_cost": "of owning and running them, a day",
}
_COSTS = """\
# The records hold no costs or speeds. Without these lines, the paper's values apply.
# operating_cost_per_hour = 30
# capital_cost_per_day = 100
"""
_TODAY = "[today]                               # `mixbus plan` sets these beside its own"
_TO_FILL_IN = {"departures": 100, "bus_hours": 50, "buses": 5, "agency_cost": 5000}


def scenario_text(scenario: Scenario, account: Sequence[str]) -> str:
    data = scenario.to_dict()
    remarks = ["A town for mixbus, from records. Edit it as you like.", *account]
    lines = [f"# {line}" for remark in remarks for line in textwrap.wrap(printable(remark), 98)]
    lines += ["", *_entries({key: data[key] for key in ("name", "units")})]
    if data["caveats"]:
        lines += ["", "# `mixbus plan` repeats these. Delete any that you have seen to."]
        lines += [tomli_w.dumps({"caveats": data["caveats"]}).strip()]
    lines += ["", "[parameters]", *_entries(data["parameters"]), _COSTS]
    for name, kind in (("conventional", "fixed routes"), ("flexible", "door to door")):
        setting = f"{'' if name in data else '# '}speed = {scenario.service(name).speed:.3g}"
        remark = f"{scenario.distance_unit}/h, stops included"
        origin = "from the timetable" if name == "conventional" else "scaled from the timetable"
        remark += f", {origin}; a period's own comes first" * (name in data)
        lines += [f"{f'[{name}]':37} # {kind}", f"{setting:37} # {remark}", ""]
    today = data.get("today", {})
    lacking = {key: value for key, value in _TO_FILL_IN.items() if key not in today}
    lines += [_TODAY, *_entries(today), *(f"# {line}" for line in _entries(lacking)), ""]
    for section in ("periods", "regions"):
        for index, entry in enumerate(data[section]):
            lines += [f"[[{section}]]", *_entries(entry, is_commented=index == 0), ""]
    return "\n".join(lines)


def geojson_text(
    scenario: Scenario, regions: Sequence[FittedRegion], projection: Projection
) -> str:
    """A polygon for each region. Distances in its properties are in the scenario's unit."""
    features = []
    for region, given in zip(regions, scenario.to_dict()["regions"], strict=True):
        lat, lon = projection.degrees(region.shape.corners[[0, 1, 2, 3, 0]])
        ring = [[round(x, 6), round(y, 6)] for x, y in zip(lon.tolist(), lat.tolist(), strict=True)]
        facts = {"unit": scenario.distance_unit, "trips_per_day": round(sum(given.pop("trips")), 4)}
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": given | facts, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1) + "\n"


def _entries(table: dict[str, Any], is_commented: bool = True) -> list[str]:
    lines = []
    for key, value in table.items():
        if isinstance(value, list):  # tomli_w would give each number a line of its own
            line = f"{key} = {value}"
        elif isinstance(value, dict):  # and each table a heading
            line = f"{key} = {{ {', '.join(f'{k} = {v}' for k, v in value.items())} }}"
        else:
            line = tomli_w.dumps({key: value}).strip()
        lines.append(f"{line:37} # {_COMMENTS[key]}" if is_commented and key in _COMMENTS else line)
    return lines

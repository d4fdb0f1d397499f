"""Parquet and GeoJSON files as DataFrames."""

import io
import json
from collections.abc import Callable
from typing import Any

from .containers import require_small
from .questions import Context

PARQUET = b"PAR1"
MAX_BYTES = 200_000_000  # they are held in memory whole


def is_geojson(start: bytes) -> bool:
    return start.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{")


def parquet_frame(
    data: bytes, most_bytes: int, require_few: Callable[[int], None], context: Context
) -> Any:
    """Its size is checked before it is unpacked."""
    try:
        import pyarrow.parquet
    except ImportError:
        advice = 'In mixbus\'s folder, run: pip install ".[parquet]"'
        raise context.error(f"reading Parquet needs the package pyarrow. {advice}") from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        require_few(file.metadata.num_rows)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        require_small(sum(group.total_byte_size for group in groups), most_bytes, context)
        return file.read().to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise context.error(f"it cannot be read as Parquet ({error}). Get it again.") from None


def geojson_frame(data: bytes, role_of: Callable[[str], str], context: Context) -> Any:
    """A row for each feature, with its properties, and its point as `lat` and `lon`."""
    import pandas as pd

    try:
        features = json.loads(data.decode(context.answers.encoding or json.detect_encoding(data)))[
            "features"
        ]
        frame = pd.DataFrame([feature.get("properties") or {} for feature in features])
        shapes = [feature.get("geometry") or {} for feature in features]
        points = [each["coordinates"][:2] if each.get("type") == "Point" else [] for each in shapes]
        places = pd.DataFrame([point or [None, None] for point in points], columns=["lon", "lat"])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise context.error(
            "it is not a GeoJSON FeatureCollection. Export it again, in UTF-8."
        ) from None
    frame = frame.map(lambda value: str(value) if isinstance(value, list | dict) else value)
    if not any(points):  # the properties may have the places
        return frame
    repeats = [name for name in frame.columns if role_of(str(name)) in ("lat", "lon")]
    return frame.drop(columns=repeats).join(places)

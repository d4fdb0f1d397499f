"""Miles and kilometres. The model works in a scenario's own unit; defaults are stated in miles."""

from dataclasses import dataclass
from typing import Annotated, Any

from ...framework.support.settings import Settings

KILOMETRES_PER_MILE = 1.609344
UNITS_PER_MILE = {"us": 1.0, "metric": KILOMETRES_PER_MILE}
DISTANCE_SYMBOL = {"us": "mi", "metric": "km"}


@dataclass(frozen=True)
class _Miles:
    power: int
    symbol: str


Length = Annotated[float, _Miles(1, "{}")]
"""A parameter whose default is in miles, and is converted in a metric scenario."""
Area = Annotated[float, _Miles(2, "{}²")]
Speed = Annotated[float, _Miles(1, "{}/h")]


def converted(model: type[Settings], name: str, value: Any, units: str) -> Any:
    """A field's value in these units, from one in miles. Only a distance changes."""
    for marker in model.model_fields[name].metadata:
        if isinstance(marker, _Miles):
            return value * UNITS_PER_MILE[units] ** marker.power
    return value


def converted_defaults(model: type[Settings], units: str) -> dict[str, float]:
    """The defaults of the model's lengths, areas and speeds, in these units."""
    return {
        name: converted(model, name, field.default, units)
        for name, field in model.model_fields.items()
        if unit_symbol(model, name, units) and not field.is_required()
    }


def unit_symbol(model: type[Settings], name: str, units: str) -> str:
    """`km/h` for a speed in a metric scenario; empty for a field without distance."""
    markers = [m for m in model.model_fields[name].metadata if isinstance(m, _Miles)]
    return markers[0].symbol.format(DISTANCE_SYMBOL[units]) if markers else ""

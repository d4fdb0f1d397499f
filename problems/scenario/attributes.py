"""Numbers of the user's own, which regions and periods carry for a service's formulas."""

import math
from collections.abc import Sequence

import numpy as np

from ...framework.support.arrays import Floats
from ...framework.support.errors import InputError
from ...framework.support.wording import quoted, suggest
from .schema import Period, Region
from .validation import plain_key


class MissingAttribute(InputError):
    """A service's formulas need an attribute that the scenario lacks."""


class Attributes:
    """`tables` has each as (periods, regions), with NaN where it is not given.

    A region's value outranks a period's, as its speed does.
    """

    def __init__(self, periods: Sequence[Period], regions: Sequence[Region], source: str) -> None:
        self._periods, self._regions, self._source = periods, regions, source
        names = dict.fromkeys(name for each in (*periods, *regions) for name in each.attributes)
        self.tables = {name: np.full((len(periods), len(regions)), np.nan) for name in names}
        for index, period in enumerate(periods):
            for name, value in period.attributes.items():
                self.tables[name][index] = value
        for index, region in enumerate(regions):
            for name, values in region.attributes.items():
                self.tables[name][:, index] = values

    def table(self, name: str, default: float | None) -> Floats:
        """(periods, regions). Without a `default`, it is an error if any cell lacks a value."""
        key, shape = plain_key(name), (len(self._periods), len(self._regions))
        table = self.tables.get(key, np.broadcast_to(np.nan, shape))
        if not (is_missing := np.isnan(table)).any():
            return table
        if default is None:
            raise MissingAttribute(f"{self._source}: a service needs {self._lack(key)}")
        return np.where(is_missing, default, table)

    def to_dict(self) -> dict[str, list[list[float | None]]]:
        """The tables in types that JSON has."""
        return {
            name: [
                [None if math.isnan(value) else value for value in row] for row in table.tolist()
            ]
            for name, table in self.tables.items()
        }

    def _lack(self, key: str) -> str:
        add = f"Add attributes = {{ {key} = NUMBER }} to each"
        for kind, entries in {"region": self._regions, "period": self._periods}.items():
            lacking = [each.name for each in entries if key not in each.attributes]
            if len(lacking) < len(entries):
                kind += "s" * (len(lacking) > 1)
                return (
                    f"the attribute {key!r}, which is missing in {kind} {quoted(lacking)}. {add}."
                )
        hint = f" {suggest(key, self.tables)}" if self.tables else ""
        return f"the attribute {key!r}, which is not given.{hint} {add} region, or each period."

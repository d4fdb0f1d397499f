"""Ways to run buses in one region and period."""

from .base import SERVICES, Service
from .cell import Cell
from .conventional import Conventional
from .flexible import Flexible

__all__ = ["SERVICES", "Cell", "Conventional", "Flexible", "Service"]

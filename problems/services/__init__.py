"""Ways to run buses in one region and period."""

from .base import SERVICES, Service
from .cell import Cell
from .conventional import Conventional
from .flexible import Flexible

# isort: split
from .contract import Contract  # last, so that services are registered in the paper's order

__all__ = ["SERVICES", "Cell", "Contract", "Conventional", "Flexible", "Service"]

"""Bus scenarios, services, dispatch rules, and the operations that combine them."""

from . import thresholds as _thresholds  # noqa: F401 (registers its rules)
from .conformance import check_dispatch_rule, check_operation, check_service
from .dispatch import DISPATCH_RULES, DispatchRule, Offer
from .generator import generate_scenario
from .loading import load_scenario
from .operation import OPERATIONS, Operation
from .paper_operations import MFC, MFF, MFV, SFC, SFF
from .plan import Plan
from .scenario import Scenario
from .schema import Region
from .services import SERVICES, Cell, Conventional, Flexible, Service
from .units import Area, Length, Speed

__all__ = [
    "DISPATCH_RULES",
    "MFC",
    "MFF",
    "MFV",
    "OPERATIONS",
    "SERVICES",
    "SFC",
    "SFF",
    "Area",
    "Cell",
    "Conventional",
    "DispatchRule",
    "Flexible",
    "Length",
    "Offer",
    "Operation",
    "Plan",
    "Region",
    "Scenario",
    "Service",
    "Speed",
    "check_dispatch_rule",
    "check_operation",
    "check_service",
    "generate_scenario",
    "load_scenario",
]

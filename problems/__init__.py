"""Bus scenarios, services, dispatch rules, and the operations that combine them."""

from .conformance import check_dispatch_rule, check_operation, check_service
from .dispatch import thresholds as _thresholds  # noqa: F401 (registers its rules)
from .dispatch.rules import DISPATCH_RULES, DispatchRule, Offer
from .operations.built_in import MFC, MFF, MFV, SFC, SFF, SFV, SharedMFV
from .operations.operation import OPERATIONS, Operation
from .operations.trade_off import TradeOff
from .plans.plan import Plan
from .readers.load import load_scenario
from .scenario.generator import generate_scenario
from .scenario.scenario import Scenario
from .scenario.schema import Region
from .scenario.units import Area, Length, Speed
from .services import SERVICES, Cell, Contract, Conventional, Flexible, Service
from .standard.names import load_problem

__all__ = [
    "DISPATCH_RULES",
    "MFC",
    "MFF",
    "MFV",
    "OPERATIONS",
    "SERVICES",
    "SFC",
    "SFF",
    "SFV",
    "Area",
    "Cell",
    "Contract",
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
    "SharedMFV",
    "Speed",
    "TradeOff",
    "check_dispatch_rule",
    "check_operation",
    "check_service",
    "generate_scenario",
    "load_problem",
    "load_scenario",
]

"""Services with random arrivals: our own extension, described in docs/stochastic-model.md."""

from functools import cache
from typing import Any, cast

from ....framework.support.arrays import Floats
from ...scenario.schema import CostModel
from ..base import Service
from ..cell import Cell
from ..contract import Contract
from ..conventional import Conventional
from ..flexible import Flexible
from ..numerical import lowest_point
from ..tours import drives_tours
from .full_buses import FullBuses
from .real_tours import RealTours


def under_model(model: CostModel, service: Service) -> Service:
    """The service as that model prices it: a subclass, with the same parameters."""
    if model == "paper" or isinstance(service, Contract):
        return service
    cls = _stochastic_subclass(type(service), drives_tours(service))
    return cls.model_construct(**dict(service))


def under_paper_model(service: Service) -> Service:
    """The service as the paper prices it, whichever model it is under."""
    if not isinstance(service, FullBuses):
        return service
    plain: type[Service] = type(service).__bases__[-1]
    return plain.model_construct(**dict(service))


@cache
def _stochastic_subclass(cls: type[Service], tours: bool) -> type[Service]:
    mixin = RealTours if tours else FullBuses
    inverse = cls
    if tours:  # The quick inverse in RealTours assumes the usual round trip and count of buses.
        is_usual = cls.buses is Service.buses and cls.round_trip_time is Flexible.round_trip_time
        inverse = RealTours if is_usual else Service
    members: dict[str, Any] = {
        "__module__": cls.__module__,
        "headway_for": inverse.headway_for,
    }
    if cls in (Conventional, Flexible):
        members |= {"has_one_minimum": None, "best_headway": _best_headway}
    return cast("type[Service]", type(cls.__name__, (mixin, cls), members))


def _best_headway(service: Service, cell: Cell, longest: Floats) -> Floats:
    # Random arrivals call for spare places, so start from buses at most three quarters full.
    guess = under_paper_model(service).best_headway(cell, 0.75 * longest)
    return lowest_point(lambda headway: service.hourly_costs(cell, headway).total, guess, longest)

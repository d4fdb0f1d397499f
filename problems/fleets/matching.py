"""Which of one operation's fleets can stand in for another's."""

from collections.abc import Collection, Iterator, Sequence

ServicesByFleet = Sequence[Collection[str]]
"""For each fleet, the services that it runs."""


def matchings(
    wanted: ServicesByFleet, offered: ServicesByFleet, taken: tuple[int, ...] = ()
) -> Iterator[tuple[int, ...]]:
    """Each way to give every wanted fleet its own offered one, which runs all of its services."""
    if len(taken) == len(wanted):
        yield taken
        return
    for fleet, services in enumerate(offered):
        if fleet not in taken and set(wanted[len(taken)]) <= set(services):
            yield from matchings(wanted, offered, (*taken, fleet))


def can_stand_in(offered: ServicesByFleet, wanted: ServicesByFleet) -> bool:
    """Whether the offered fleets can run any plan of the wanted ones."""
    return next(matchings(wanted, offered), None) is not None

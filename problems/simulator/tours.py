"""Short closed rectilinear tours through a zone's centre and its riders' doors."""

import numpy as np
from numpy.typing import NDArray

from ...framework.support.arrays import Floats, Ints

_PAIRS_PER_BATCH = 400_000  # The distances of this many pairs stay in the processor's cache.
_LEAST_BATCH = 32  # tours


def random_stops(
    rng: np.random.Generator, sides: tuple[float, float], doors: int, tours: int
) -> Floats:
    """(tours, 1 + doors, 2): the centre, at the origin, and then uniform doors."""
    stops = (rng.random((tours, 1 + doors, 2)) - 0.5) * sides
    stops[:, 0] = 0
    return stops


def short_tours(stops: Floats) -> Floats:
    """The stops (tours, n, 2) in the order of a short tour: farthest insertion, then 2-opt."""
    if stops.shape[1] <= 3:
        return stops
    x, y = np.moveaxis(stops, 2, 0).astype(np.float32)
    order = _two_opt(x, y, _farthest_insertion(x, y))
    return np.take_along_axis(stops, order[..., np.newaxis], axis=1)


def tour_lengths(stops: Floats) -> Floats:
    """The length of each closed tour, in the order given."""
    return np.abs(stops - np.roll(stops, 1, axis=1)).sum(axis=(1, 2))


class TourSupply:
    """Lengths of fresh tours in one shape of zone. They are made in batches, and each used once."""

    def __init__(self, sides: tuple[float, float], rng: np.random.Generator) -> None:
        self._sides, self._rng = sides, rng
        self._unused: dict[int, Floats] = {}
        self._made: dict[int, int] = {}

    def draw(self, doors: Ints) -> Floats:
        """A tour's length for each number of doors."""
        lengths, order = np.zeros(len(doors)), doors.argsort(kind="stable")
        counts, first = np.bincount(doors), 0
        for number in np.flatnonzero(counts).tolist():
            last = first + counts[number]
            if number:
                lengths[order[first:last]] = self._take(number, last - first)
            first = last
        return lengths

    def _take(self, doors: int, tours: int) -> Floats:
        unused = self._unused.get(doors, np.empty(0))
        while len(unused) < tours:
            made = self._made.get(doors, 0)
            batch = min(max(tours, made // 2, _LEAST_BATCH), _PAIRS_PER_BATCH // doors**2 + 1)
            stops = random_stops(self._rng, self._sides, doors, batch)
            unused = np.append(unused, tour_lengths(short_tours(stops)))
            self._made[doors] = made + batch
        self._unused[doors] = unused[tours:]
        return unused[:tours]


def _farthest_insertion(x: NDArray[np.float32], y: NDArray[np.float32]) -> Ints:
    """Repeatedly insert the stop that is farthest from the tour, where it adds least length."""
    tours, n = x.shape
    row = np.arange(tours)
    following = np.zeros((tours, n), int)
    leg = np.full((tours, n), -np.inf, np.float32)
    leg[:, 0] = 0  # a stop that is not in the tour has no leg to break
    from_tour = np.abs(x - x[:, :1]) + np.abs(y - y[:, :1])
    from_tour[:, 0] = -1
    flat = row[:, np.newaxis] * n
    for _ in range(n - 1):
        new = from_tour.argmax(axis=1)
        distance = np.abs(x - x[row, new, np.newaxis]) + np.abs(y - y[row, new, np.newaxis])
        onward = distance.take(flat + following)
        before = (distance + onward - leg).argmin(axis=1)
        following[row, new] = following[row, before]
        leg[row, new] = onward[row, before]
        following[row, before], leg[row, before] = new, distance[row, before]
        np.minimum(from_tour, distance, out=from_tour)
        from_tour[row, new] = -1
    order = np.zeros((tours, n), int)
    for place in range(1, n):
        order[:, place] = following[row, order[:, place - 1]]
    return order


def _two_opt(x: NDArray[np.float32], y: NDArray[np.float32], order: Ints) -> Ints:
    """Repeatedly reverse the segment that shortens the tour most, until none does."""
    n, noise = order.shape[1], 1e-5 * (np.ptp(x) + np.ptp(y))
    first, last = np.triu_indices(n, 2)
    active, place = np.arange(len(order)), np.arange(n)
    while len(active):
        closed = order[active][:, np.append(place, 0)]
        xs, ys = (np.take_along_axis(each[active], closed, axis=1).T.copy() for each in (x, y))
        apart = np.abs(xs[:, np.newaxis] - xs) + np.abs(ys[:, np.newaxis] - ys)
        legs = apart[place, place + 1]
        saved = legs[first] + legs[last] - apart[first, last] - apart[first + 1, last + 1]
        gains = saved.max(axis=0) > noise
        active, best = active[gains], saved[:, gains].argmax(axis=0)
        start, end = first[best, np.newaxis] + 1, last[best, np.newaxis]
        mirrored = np.where((place >= start) & (place <= end), start + end - place, place)
        order[active] = np.take_along_axis(order[active], mirrored, axis=1)
    return order

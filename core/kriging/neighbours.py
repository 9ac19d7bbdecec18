"""The moving neighbourhood: which readings each target is kriged from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..runtime import Floats, Indices, InputError, spatial, tr

# Close targets are searched for this many at a time, with so many spare sites.
_TOGETHER, _SPARE = 16, 8
# One factorisation of this many readings takes under a second, and its cost grows as their cube.
MAX_GLOBAL_READINGS = 2_000
_AUTOMATIC_NEIGHBOURS = 48
_MIN_NEIGHBOURS_PER_VARIABLE = 12


@dataclass(frozen=True)
class Neighbourhood:
    """The nearest `count` readings (0 for all) within `radius`; with under `least`, no estimate."""

    count: int = 0
    radius: float = math.inf
    least: int = 1

    def __post_init__(self) -> None:
        if not (self.count >= 0 and self.radius > 0 and self.least >= 0):
            raise InputError(
                tr("The search radius must be positive, and neighbours cannot be negative.")
            )
        if 0 < self.count < self.least:
            raise InputError(
                tr(
                    "The minimum number of neighbours ({least}) exceeds the number of neighbours "
                    "({count}). Lower the minimum, or raise the number.",
                    least=self.least,
                    count=self.count,
                )
            )

    def is_global(self, readings: int) -> bool:
        everything = self.count == 0 or self.count >= readings
        return everything and math.isinf(self.radius) and self.least < readings

    def packed(self, nearest: Indices, none: int) -> Indices:
        """The rows as a `Finder` gives them. One with too few readings holds only `none`."""
        neighbours = np.sort(nearest, axis=1)
        if neighbours.shape[1] >= self.least and (neighbours[:, -1] < none).all():
            return neighbours
        counts = (neighbours < none).sum(axis=1)
        neighbours[counts < self.least] = none
        return neighbours[:, : max(int(counts.max()), 1)]


def automatic_neighbourhood(wells: int, variables: int = 1) -> Neighbourhood:
    """The neighbourhood wherever the user has no say in it.

    Up to 2,000 readings are all used. Beyond that, each estimate uses the 48 nearest, which in
    cokriging are shared among the variables, with at least 12 for each.
    """
    if wells * variables <= MAX_GLOBAL_READINGS:
        return Neighbourhood()
    return Neighbourhood(max(_AUTOMATIC_NEIGHBOURS // variables, _MIN_NEIGHBOURS_PER_VARIABLE))


class Finder(Protocol):
    def __call__(self, targets: Floats, barred: tuple[Indices, Indices] | None = None) -> Indices:
        """A sorted row of sites for each target, padded with the number of sites.

        `barred` labels the targets and the sites: a target uses no site of the same label.
        """


class Search:
    """Finds the nearest sites on the map.

    `kinds` parts the sites, as by variable, and each kind then has its own `count`.
    """

    def __init__(
        self,
        sites: Floats,
        neighbourhood: Neighbourhood,
        kinds: Indices | None = None,
    ) -> None:
        self._rule, self._size = neighbourhood, len(sites)
        kinds = np.zeros(len(sites), dtype=int) if kinds is None else kinds
        self._rows = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
        self._trees = [spatial.cKDTree(sites[rows, :2]) for rows in self._rows]

    def __call__(self, targets: Floats, barred: tuple[Indices, Indices] | None = None) -> Indices:
        places, rule, none = targets[:, :2], self._rule, self._size
        radius = rule.radius * (1 + 1e-12)
        by_kind = []
        for rows, tree in zip(self._rows, self._trees):
            count, spare = min(rule.count or len(rows), len(rows)), 0
            if not rule.count and math.isfinite(radius):
                count = max(int(tree.query_ball_point(places, radius, return_length=True).max()), 1)
            if barred is not None:
                sizes = np.bincount(barred[1][rows], minlength=int(barred[0].max()) + 1)
                spare = int(sizes[barred[0]].max())
            asked = min(count + spare, len(rows))
            ranked = None if barred or math.isfinite(radius) else _by_squares(tree, places, asked)
            if ranked is None:
                ranked = tree.query(places, asked, distance_upper_bound=radius)[1]
            nearest = np.append(rows, none)[ranked.reshape(len(places), asked)]
            if barred is not None:
                is_barred = np.append(barred[1], -1)[nearest] == barred[0][:, None]
                nearest[is_barred | (np.cumsum(~is_barred, axis=1) > count)] = none
            by_kind.append(nearest)
        return rule.packed(np.hstack(by_kind), none)


def _by_squares(tree: Any, places: Floats, count: int) -> Indices | None:
    """The nearest sites, in no order, from those of the centre of each target's small square.

    None where the targets are not far closer together than the sites are.
    """
    low, sides = places.min(axis=0), np.ptp(places, axis=0)
    if len(places) < 1_000 or count + _SPARE > tree.n or sides.min() * 50 <= sides.max():
        return None
    side = math.sqrt(sides.prod() * _TOGETHER / len(places))
    if 3 * side > tree.query(low + sides / 2, [count])[0][0]:
        return None
    across, up = ((places - low) // side).astype(int).T
    square = up * (across.max() + 1) + across
    square_rows, square_columns = np.divmod(np.arange(square.max() + 1), across.max() + 1)
    centres = low + side * (np.c_[square_columns, square_rows] + 0.5)
    distances, sites = tree.query(centres, count + _SPARE)
    offsets, squared_distances = places - centres[square], np.zeros((len(places), count + _SPARE))
    for axis in (0, 1):
        part = (tree.data[sites, axis] - centres[:, axis, None]).take(square, axis=0)
        part -= offsets[:, axis, None]
        squared_distances += np.square(part, out=part)
    last = np.partition(squared_distances, count - 1, axis=1)[:, count - 1] * (1 + 1e-9)
    taken = squared_distances <= last[:, None]
    # The tree settles ties, and targets that a site beyond the spare ones might be nearer to.
    sure = (np.sqrt(last) + np.hypot(*offsets.T) < distances[square, -1]) & (
        taken.sum(axis=1) == count
    )
    nearest = np.empty((len(places), count), dtype=int)
    nearest[sure] = sites[square[sure]][taken[sure]].reshape(-1, count)
    if not sure.all():
        nearest[~sure] = tree.query(places[~sure], count)[1].reshape(-1, count)
    return nearest

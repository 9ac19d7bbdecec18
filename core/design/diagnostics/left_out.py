"""Holdout validation of a network, at the measured wells that it leaves out.

Each is estimated from the network's values alone, and RMSE = √mean((estimate - value)²).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...kriging import Kriging, automatic_neighbourhood
from ...runtime import Floats, Indices, InputError, spatial
from ...space import Readings
from ...variogram import Variogram


@dataclass(frozen=True)
class LeftOutErrors:
    """The RMSE at `count` wells, in the data's units, with an entry for each network.

    The estimates are `kriged`, or are the value of the network's `nearest` well. The kriged
    `estimates` are by [network, one of those `wells`].
    """

    count: int
    kriged: list[float]
    nearest: list[float]
    wells: Indices = field(repr=False, compare=False)
    estimates: Floats = field(repr=False, compare=False)


def left_out_errors(
    model: Variogram, wells: Floats, values: Floats, networks: Sequence[Indices], *, min_wells: int
) -> LeftOutErrors | None:
    """The errors at the wells that have a value and are in none of the networks.

    None if those are fewer than `min_wells`, or if some network cannot be kriged from.
    """
    measured = np.isfinite(values)
    left_out = np.setdiff1d(np.flatnonzero(measured), np.concatenate(networks))
    if len(left_out) < min_wells:
        return None

    def rmse(estimates: Floats) -> float:
        return float(np.sqrt(np.nanmean((estimates - values[left_out]) ** 2)))

    kriged, nearest = [], []
    for network in networks:
        used = network[measured[network]]
        if not len(used):
            return None
        try:
            readings = Readings.of(wells[used], values[used], model.name)
            kriging = Kriging(readings, model, automatic_neighbourhood(len(used)))
            kriged.append(kriging.estimates_at(wells[left_out]))
        except InputError:
            return None
        neighbours = used[spatial.cKDTree(wells[used]).query(wells[left_out])[1]]
        nearest.append(rmse(values[neighbours]))
    return LeftOutErrors(len(left_out), [*map(rmse, kriged)], nearest, left_out, np.array(kriged))

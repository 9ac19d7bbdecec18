"""How far a kriged map moves when it is made from a network, and not from all the measured wells.

The standard error says what a model expects of any wells at these places. The shift is what these
wells' own values do, so it also shows where the model is wrong.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...fitting import drop_screened_wells
from ...kriging import Kriging, automatic_neighbourhood, untransformed
from ...runtime import Floats, Indices, InputError, Progress, no_progress, spatial, subprogress
from ...space import Readings
from ...variogram import Variogram

# A well is predicted badly if it is missed by so many times the RMSE of the map of all the wells.
_BAD_MISS = 3.0


@dataclass(frozen=True, eq=False)
class MapShift:
    """The `rms` and the `largest` change at the nodes, in the data's units.

    The wells that were `missed` are the dropped ones that the network predicts badly, the worst
    first, and `estimates` is what it predicts for them. Each is off by more than `tolerance`.

    The network's `contradicted` wells are screened out of the whole survey, but the network is too
    sparse to show that. Without them the shift is `rms_without`, and the estimates are made so.
    """

    dropped: int
    rms: float
    largest: float
    tolerance: float
    missed: Indices
    estimates: Floats
    contradicted: Indices
    rms_without: float


def default_kriging(readings: Readings, model: Variogram) -> Kriging:
    """As Krige maps these readings unless it is told otherwise."""
    return Kriging(readings, model, automatic_neighbourhood(len(readings)))


def map_shift(
    model: Variogram,
    wells: Floats,
    values: Floats,
    network: Indices,
    nodes: Floats,
    progress: Progress = no_progress,
) -> MapShift | None:
    """None if the network drops no measured well.

    Each map is screened as Krige would screen it, and a screened well may be among those missed.
    An InputError says that the network's values cannot be kriged.
    """
    dropped = np.setdiff1d(np.flatnonzero(np.isfinite(values)), network)
    if not len(dropped):
        return None
    in_network = np.where(np.isin(np.arange(len(wells)), network), values, np.nan)
    whole, part = (
        default_kriging(drop_screened_wells(Readings.of(wells, given, model.name), model), model)
        for given in (values, in_network)
    )
    before = whole.estimates_at(nodes, subprogress(progress, 0.0, 0.5))
    targets = np.vstack([nodes, wells[dropped]])
    after = part.estimates_at(targets, subprogress(progress, 0.5, 0.9))
    shifts = np.abs(after[: len(nodes)] - before)
    contradicted = np.flatnonzero((part.readings.place >= 0) & (whole.readings.place < 0))
    if len(contradicted):
        sound = part.readings.only(~part.readings.given_by(contradicted))
        try:
            after = default_kriging(sound, model).estimates_at(targets)
        except InputError:  # the others are too few to be kriged
            contradicted = contradicted[:0]
    at_nodes, at_wells = np.split(after, [len(nodes)])
    misses = np.abs(at_wells - values[dropped])
    if np.isnan(shifts).all():  # a drift that is known at no node
        return None
    tolerance = _BAD_MISS * cross_validated_error(whole, nodes)
    bad = np.flatnonzero(misses > tolerance)
    bad = bad[np.argsort(-misses[bad], kind="stable")]
    return MapShift(
        dropped=len(dropped),
        rms=float(np.sqrt(np.nanmean(shifts**2))),
        largest=float(np.nanmax(shifts)),
        tolerance=tolerance,
        missed=dropped[bad],
        estimates=at_wells[bad],
        contradicted=contradicted,
        rms_without=float(np.sqrt(np.nanmean((at_nodes - before) ** 2))),
    )


def cross_validated_error(kriging: Kriging, nodes: Floats, weights: Floats | None = None) -> float:
    """The RMSE of leaving out each well in turn, where each counts by the nodes nearest to it.

    A plain mean would be that of the places where wells crowd, which are often the roughest.
    """
    readings = kriging.readings
    estimates = untransformed(kriging.estimator.leave_one_out(), kriging.scale)
    squares = np.nan_to_num(estimates - readings.values) ** 2
    nearest = spatial.cKDTree(readings.points).query(nodes)[1]
    return float(np.sqrt(np.average(squares[nearest], weights=weights)))

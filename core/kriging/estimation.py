"""Kriging of one variable, in the user's terms: its kinds, its support and its scale."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_amounts, as_points
from ..covariance import RandomField
from ..errors import InputError
from ..language import tr
from ..points import group_means
from ..progress import Progress, silent, steps
from ..readings import Readings
from ..trend import TREND_TERMS, Polynomial, coefficients
from ..variogram.model import Variogram, checked_number, require_choice
from .blocks import BlockField
from .moving import MovingKriging
from .neighbours import Neighbourhood, Search
from .system import Kriged, KrigingSystem

KINDS = ("simple", "ordinary", "universal", "residual")
# With fewer neighbours than this for each term, a trend fitted locally swings wildly.
_NEIGHBOURS_PER_TERM = 4


@dataclass(frozen=True, eq=False)
class Estimates:
    """`estimate` is in the data's units, and `variance` on the model's scale: that of natural
    logarithms where its `transform` is "log". Both are NaN where neighbours are too few.
    """

    estimate: Floats
    variance: Floats


def kind_label(kind: str) -> str:
    return {
        "simple": tr("simple kriging"),
        "ordinary": tr("ordinary kriging"),
        "universal": tr("universal kriging"),
        "residual": tr("residual kriging"),
    }[kind]


def automatic_kind(trend: str, neighbourhood: Neighbourhood, readings: int) -> str:
    if trend == "constant":
        return "ordinary"
    enough = neighbourhood.count >= _NEIGHBOURS_PER_TERM * TREND_TERMS[trend]
    local = enough and math.isinf(neighbourhood.radius)
    return "universal" if local or neighbourhood.is_global(readings) else "residual"


def solver(
    field: RandomField,
    sites: Floats,
    neighbourhood: Neighbourhood,
    noise: Floats | None = None,
    search: Search | None = None,
) -> KrigingSystem | MovingKriging:
    if neighbourhood.is_global(len(sites)):
        return KrigingSystem(field, sites, noise)
    return MovingKriging(field, sites, search or Search(sites, neighbourhood), noise)


def untransformed(kriged: Kriged, transform: str, within: Floats | float = 0.0) -> Floats:
    """Estimates in the data's units. `within` is the variance of points inside their block.

    A logarithm comes back without bias by adding half of what smoothing took from the variance.
    """
    if transform == "none":
        return kriged.estimates
    exponent = kriged.estimates + (kriged.variances + within) / 2 + kriged.lagrange
    return np.exp(np.minimum(exponent, 700.0))


class Kriging:
    """Readings and a model, ready to estimate at any targets."""

    def __init__(
        self,
        readings: Readings,
        model: Variogram,
        neighbourhood: Neighbourhood,
        *,
        kind: str | None = None,
        mean: float | None = None,
        block: float | None = None,
        error_variance: ArrayLike | None = None,
    ) -> None:
        if not len(readings):
            raise InputError(
                tr("Field '{name}' has no usable value. Choose another field.", name=readings.name)
            )
        if kind is None:
            automatic = automatic_kind(model.trend, neighbourhood, len(readings))
            kind = automatic if mean is None else "simple"
        require_choice(kind, KINDS, "kind")
        if mean is not None and kind != "simple":
            raise InputError(tr("A known mean needs simple kriging. Choose it, or clear the mean."))
        self.readings, self.model, self.kind = readings, model, kind
        points, self.values = readings.points, readings.on_scale(model.transform)

        # What is removed first and added back: a mean or trend, or just a convenient level.
        removed = kind == "residual" or (kind == "simple" and mean is None)
        self._terms = Polynomial.around(points, model.trend if removed else "constant")
        self._trend = coefficients(self._terms(points), self.values)
        if mean is not None:
            self._trend = np.array([checked_number(mean, "mean", -1e99, 1e99)])
        self._left = self.values - self._terms(points) @ self._trend

        self._block = block and checked_number(block, "block")
        unknown = {"simple": "known", "universal": "trend"}.get(kind, "constant")
        field = BlockField.of(model.random_field(unknown, points), self._block)
        used = readings.place >= 0
        noise = as_amounts(error_variance, len(used), "error_variance", 0.0)[used]
        places = readings.place[used]
        noise = group_means(places, noise) / np.bincount(places)
        self.solver = solver(field, points, neighbourhood, noise)

    def on_scale(self, targets: Floats, progress: Progress = silent) -> Kriged:
        kriged = self.solver.predict(targets, self._left, progress)
        terms = BlockField.of(RandomField(self.model, self._terms), self._block)
        return kriged._replace(
            estimates=kriged.estimates + terms.target_drift(targets) @ self._trend
        )

    def at(self, targets: Floats, progress: Progress = silent) -> Estimates:
        kriged = self.on_scale(targets, progress)
        within = self.model.sill - self.solver.field.target_variance(targets[:1])
        return Estimates(untransformed(kriged, self.model.transform, within), kriged.variances)

    def leave_one_out(self, progress: Progress = silent) -> Kriged:
        """Each reading from all the others, on the model's scale."""
        terms = self._terms(self.readings.points)
        refitted = list(terms.T[1:]) if self.kind == "residual" else []
        errors = []
        for values, step in steps([*refitted, self._left], progress):
            kriged = self.solver.leave_one_out(values, None, step)
            errors.append(values - kriged.estimates)
        error = errors.pop()
        if refitted:
            # Without a well the trend shifts, and the estimate shifts by that much of the error
            # made in kriging each of its terms.
            influence = np.linalg.pinv(terms)
            spare = 1 - np.einsum("ij,ji->i", terms, influence)
            shift = influence[1:] * self._left / np.where(spare > 1e-9, spare, np.nan)
            error += (shift * errors).sum(axis=0)
        return kriged._replace(estimates=self.values - error)


def neighbourhood_of(neighbours: int, radius: float | None, min_neighbours: int) -> Neighbourhood:
    return Neighbourhood(
        int(checked_number(neighbours, "neighbours")),
        math.inf if radius is None else checked_number(radius, "radius", 1e-9),
        int(checked_number(min_neighbours, "min_neighbours")),
    )


def krige(
    wells: ArrayLike,
    values: ArrayLike,
    model: Variogram,
    targets: ArrayLike,
    *,
    kind: str | None = None,
    mean: float | None = None,
    neighbours: int = 0,
    radius: float | None = None,
    min_neighbours: int = 1,
    block: float | None = None,
    error_variance: ArrayLike | None = None,
    progress: Progress = silent,
) -> Estimates:
    """Estimate at the targets, or over square blocks `block` metres wide around them.

    `kind` is "simple", "ordinary", "universal" or "residual"; None follows the model's trend.
    Simple kriging takes the given `mean`, on the model's scale, or else the least-squares one.
    NaN values are left out, and values at one place are averaged.
    """
    kriging = Kriging(
        Readings.of(wells, values, model.name),
        model,
        neighbourhood_of(neighbours, radius, min_neighbours),
        kind=kind,
        mean=mean,
        block=block,
        error_variance=error_variance,
    )
    return kriging.at(as_points(targets, "targets"), progress)

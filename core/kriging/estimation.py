"""Simple, ordinary, universal and residual kriging, at points or over blocks.

Each estimate is Z*(x) = m(x) + Σ λ_i (z_i - m(x_i)), where m is a mean or trend that is removed
first, and the weights λ make the variance of the error least. The kinds differ in what the
weights must reproduce: nothing (simple), a constant (ordinary, residual) or every term of the
trend (universal). Residual kriging removes the least-squares trend, as Bravo Jácome (2005) did.

A logarithm Y comes back as exp(Y* + (sill - Var Y*) / 2).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..covariance import Covariance, Drift, RandomField
from ..runtime import (
    Floats,
    Indices,
    InputError,
    Progress,
    as_amounts,
    as_points,
    as_values,
    checked_number,
    no_progress,
    require_choice,
    tr,
)
from ..space import (
    TREND_TERMS,
    DriftSurface,
    NormalScores,
    Polynomial,
    Readings,
    coefficients,
    group_means,
    members,
    no_drift,
)
from ..variogram import Variogram
from .blocks import BlockField
from .moving import MovingKriging
from .neighbours import Finder, Neighbourhood, Search
from .system import Kriged, KrigingSystem

KINDS = ("simple", "ordinary", "universal", "residual")
# With fewer neighbours than this for each term, a trend fitted locally swings wildly.
_NEIGHBOURS_PER_TERM = 4


@dataclass(frozen=True, eq=False)
class Estimates:
    """Kriged values, with an entry for each target. Both are NaN where neighbours are too few.

    Attributes
    ----------
    estimate : array
        In the data's units.
    variance : array
        Of the error, on the model's scale: squared data units or, if the model has a
        `transform`, squared natural logarithms or normal scores.

    Examples
    --------
    >>> from wellrank.core import Structure, Variogram, krige
    >>> model = Variogram([Structure("spherical", partial_sill=4, range=2000)])
    >>> estimates = krige([[0, 0], [1000, 0]], [10, 14], model, [[0, 0], [500, 0]])
    >>> (estimates.variance**0.5).round(2).tolist()  # standard errors
    [0.0, 1.25]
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


def automatic_kind(trend: str, neighbourhood: Neighbourhood, readings: int, drifts: int = 0) -> str:
    """Universal kriging wherever the neighbours can fix the trend, and otherwise residual."""
    if trend == "constant" and not drifts:
        return "ordinary"
    enough = neighbourhood.count >= _NEIGHBOURS_PER_TERM * (TREND_TERMS[trend] + drifts)
    local = enough and math.isinf(neighbourhood.radius)
    return "universal" if local or neighbourhood.is_global(readings) else "residual"


def untransformed(
    kriged: Kriged, transform: str | NormalScores, within: Floats | float = 0.0
) -> Floats:
    """Estimates in the data's units. `within` is the variance of points inside their block.

    Each is the mean of what the value may be, if the transformed values are normal: their
    variance is what smoothing took away.
    """
    if transform == "none":
        return kriged.estimates
    smoothed_away = kriged.variances + within + 2 * kriged.lagrange
    if isinstance(transform, NormalScores):
        return transform.mean(kriged.estimates, smoothed_away)
    return np.exp(np.minimum(kriged.estimates + smoothed_away / 2, 700.0))


class Estimator:
    """Kriging of one of the four kinds, under any covariance.

    `drifts` are the terms of a constant mean, and those of the trend. With no `search`, every
    reading is used.
    """

    def __init__(
        self,
        model: Covariance,
        sites: Floats,
        values: Floats,
        drifts: tuple[Drift, Drift],
        kind: str,
        search: Finder | None,
        *,
        mean: float | None = None,
        block: float | None = None,
        noise: Floats | None = None,
    ) -> None:
        require_choice(kind, KINDS, "kind")
        if mean is not None and kind != "simple":
            raise InputError(tr("A known mean needs simple kriging. Choose it, or clear the mean."))
        self._values, self._kind = values, kind
        block = block and checked_number(block, "block")
        constant_terms, trend_terms = drifts
        # What is removed first and added back: a mean or trend, or just a convenient level.
        removes_trend = kind == "residual" or (kind == "simple" and mean is None)
        removed = trend_terms if removes_trend else constant_terms
        self._removed = BlockField.of(RandomField(model, removed), block)
        self._terms = removed(sites)
        self._trend = coefficients(self._terms, values)
        if mean is not None:
            self._trend = np.array([checked_number(mean, "mean", -1e99, 1e99)])
        self._residuals = values - self._terms @ self._trend
        unknown = {"simple": no_drift, "universal": trend_terms}.get(kind, constant_terms)
        field = BlockField.of(RandomField(model, unknown), block)
        self.solver: KrigingSystem | MovingKriging = (
            MovingKriging(field, sites, search, noise)
            if search
            else KrigingSystem(field, sites, noise)
        )

    def predict(self, targets: Floats, progress: Progress = no_progress) -> Kriged:
        kriged = self.solver.predict(targets, self._residuals, progress)
        trend = self._removed.target_drift(targets) @ self._trend
        return kriged._replace(estimates=kriged.estimates + trend)

    def estimates(self, targets: Floats, progress: Progress = no_progress) -> Floats:
        """Those of `predict`, for less work."""
        if not isinstance(self.solver, KrigingSystem):
            return self.predict(targets, progress).estimates
        trend = self._removed.target_drift(targets) @ self._trend
        return np.asarray(self.solver.estimates(targets, self._residuals, progress) + trend)

    def within(self, targets: Floats) -> Floats:
        """The variance of points inside their block."""
        return self._removed.model.variance(targets) - self._removed.target_variance(targets)

    def leave_one_out(
        self, groups: Indices | None = None, progress: Progress = no_progress
    ) -> Kriged:
        """Each reading from all the others, or from all those not in its group."""
        refitted = self._kind == "residual"
        given = np.vstack([self._residuals, self._terms.T]) if refitted else self._residuals[None]
        kriged = self.solver.leave_one_out(given, groups, progress)
        error, *of_terms = given - kriged.estimates
        if refitted:
            # Without a reading the trend shifts, and its estimate shifts by that much of the
            # error made in kriging each term.
            error += (self._trend_shifts(groups) * of_terms).sum(axis=0)
        return kriged._replace(estimates=self._values - error)

    def _trend_shifts(self, groups: Indices | None) -> Floats:
        """For each reading, the coefficients of all less those without it or its group."""
        terms, influence = self._terms, np.linalg.pinv(self._terms)
        if groups is None:
            spare = 1 - np.einsum("ij,ji->i", terms, influence)
            return np.asarray(influence * self._residuals / np.where(spare > 1e-9, spare, np.nan))
        shifts = np.full(influence.shape, np.nan)
        for rows in members(groups):
            spare = np.eye(len(influence)) - influence[:, rows] @ terms[rows]
            if abs(np.linalg.det(spare)) > 1e-30 and np.linalg.cond(spare) < 1e9:
                shift = np.linalg.solve(spare, influence[:, rows] @ self._residuals[rows])
                shifts[:, rows] = shift[:, None]
        return shifts


class Kriging:
    """Readings of one variable and its model, ready to estimate at any targets."""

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
        readings.require_values()
        if kind is None:
            automatic = automatic_kind(model.trend, neighbourhood, len(readings), bool(model.drift))
            kind = automatic if mean is None else "simple"
        self.readings, self.model, self.kind = readings, model, kind
        points, self.values = readings.points, readings.on_scale(model.transform)
        self.scale = (
            NormalScores.of(readings.values) if model.transform == "normal" else model.transform
        )
        if kind == "simple":
            model.random_field("known", points)  # refuses a model with no sill
        used = readings.place >= 0
        noise = as_amounts(error_variance, len(used), "error_variance", 0.0)[used]
        places = readings.place[used]
        self.estimator = Estimator(
            model,
            points,
            self.values,
            drifts=(Polynomial("constant"), model.terms(points)),
            kind=kind,
            search=None if neighbourhood.is_global(len(points)) else Search(points, neighbourhood),
            mean=mean,
            block=block,
            noise=group_means(places, noise) / np.bincount(places),
        )

    def predict(self, targets: Floats, progress: Progress = no_progress) -> Kriged:
        """On the model's scale; NaN where its drift is not known."""
        surface = self.model.drift and self.model.drift.surface
        known = np.isfinite(surface(targets)) if surface else np.ones(len(targets), dtype=bool)
        if known.all():
            return self.estimator.predict(targets, progress)
        kriged = np.full((3, len(targets)), np.nan)
        if known.any():
            kriged[:, known] = self.estimator.predict(targets[known], progress)
        return Kriged(*kriged)

    def at(self, targets: Floats, progress: Progress = no_progress) -> Estimates:
        kriged, within = self.predict(targets, progress), self.estimator.within(targets[:1])
        return Estimates(untransformed(kriged, self.scale, within), kriged.variances)

    def estimates_at(self, targets: Floats, progress: Progress = no_progress) -> Floats:
        """Those of `at`, for less work. Under a transform they need the variances too."""
        if self.model.transform != "none" or self.model.drift:
            return self.at(targets, progress).estimate
        return self.estimator.estimates(targets, progress)


def with_drift_at_wells(model: Variogram, wells: ArrayLike, drift: ArrayLike) -> Variogram:
    """The model with its drift's value at each well."""
    return model.with_drift(drift_at_wells(wells, drift))


def with_drift_at_targets(model: Variogram, targets: Floats, drift: ArrayLike | None) -> Variogram:
    """The model with its drift's value at the targets too. A drift of None is refused."""
    if not model.drift or not model.drift.surface:
        return model
    values = as_values(np.nan if drift is None else drift, len(targets), "target_drift")
    return model.with_drift(model.drift.surface.with_points(targets, values))


def drift_at_wells(wells: ArrayLike, drift: ArrayLike) -> DriftSurface:
    points = as_points(wells, "wells")
    values = as_values(drift, len(points), "drift")
    if np.isnan(values).any():
        raise InputError(tr("The drift must be known at every well. Leave out those that lack it."))
    return DriftSurface(points, values)


def neighbourhood_of(neighbours: int, radius: float | None, min_neighbours: int) -> Neighbourhood:
    """From a script's arguments, which are checked."""
    return Neighbourhood(
        int(checked_number(neighbours, "neighbours")),
        math.inf if radius is None else checked_number(radius, "radius", 1e-9),
        int(checked_number(min_neighbours, "min_neighbours")),
    )

"""The kriging solver: one factorisation of the readings, used for any number of targets.

With p unknown drift terms, p *anchor* readings fix the drift, and every other reading is
replaced by its contrast with them. The contrasts have a positive definite covariance even
under an unbounded model, so simple, ordinary and universal kriging are all one Cholesky factor.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..covariance import RandomField
from ..errors import InputError
from ..language import tr
from ..late import lapack, linalg
from ..points import in_reach, members, tiles
from ..progress import Progress, silent, steps
from ..threads import in_parallel
from ..trend import require_determined

# A reading that the others predict to within this share of the sill makes the matrix singular
# for practical purposes. Every reading then gets that much measurement error.
JITTER = 1e-10
_TILE = 256


class Kriged(NamedTuple):
    """`lagrange` is the multipliers times the target's drift, which a back-transform needs."""

    estimates: Floats
    variances: Floats
    lagrange: Floats


class KrigingSystem:
    """Kriging from fixed sites. With `leading`, the anchors come from that many first sites."""

    def __init__(
        self,
        field: RandomField,
        sites: Floats,
        noise: Floats | None = None,
        leading: int | None = None,
    ) -> None:
        self.field, self.sites = field, sites
        self.noise = np.zeros(len(sites)) if noise is None else noise
        self.drift = field.drift(sites)
        require_determined(self.drift)
        self.anchors = _anchors(self.drift[:leading])
        self.others = np.setdiff1d(np.arange(len(sites)), self.anchors)
        self._to_anchors = np.linalg.inv(self.drift[self.anchors])
        self.stabilised = False
        sills = field.model.variance(sites)
        if self._factorise(sills):
            return
        self.stabilised, given = True, self.noise
        for jitter in (JITTER, JITTER * 100, JITTER * 10_000):
            self.noise = given + jitter * sills
            if self._factorise(None):
                return
        raise InputError(
            tr("The model gives these wells no valid covariance. Add a nugget to the model.")
        )

    def _factorise(self, sills: Floats | None) -> bool:
        """Set the whitening operator; false if singular, or nearly so beside the given sills."""
        anchors, others = self.anchors, self.others
        lagrange = self.drift[others] @ self._to_anchors
        matrix = self.field.among(self.sites[others], self.noise[others])
        self._anchor_covariance = self.field.among(self.sites[anchors], self.noise[anchors])
        with_anchors = self.field.model.covariance(self.sites[others], self.sites[anchors])
        if len(anchors):
            half = with_anchors - lagrange @ self._anchor_covariance / 2
            matrix -= np.hstack([lagrange, half]) @ np.hstack([half, lagrange]).T
        if len(others):
            # The transpose is the same matrix in LAPACK's order, so nothing is copied.
            upper, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
            if failed:
                return False
            matrix = lapack.dtrtri(upper, overwrite_c=True)[0].T
            if sills is not None and (_squares(matrix.T) * sills[others]).max() > 1 / JITTER:
                return False
        # Row k turns readings into the k-th standardised innovation.
        self.whitening = matrix
        if len(anchors):
            self.whitening = np.empty((len(others), len(self.sites)))
            self.whitening[:, others] = matrix
            self.whitening[:, anchors] = -matrix @ lagrange
        self._anchor_innovations = matrix @ (with_anchors - lagrange @ self._anchor_covariance)
        return True

    @cached_property
    def precision(self) -> Floats:
        """The readings' block of the inverse kriging matrix."""
        return self.whitening.T @ self.whitening

    @cached_property
    def _drift_blocks(self) -> tuple[Floats, Floats]:
        """The inverse's other blocks: readings by drift terms, and drift terms by themselves."""
        innovations = self._anchor_innovations
        mixed = -self.whitening.T @ innovations
        mixed[self.anchors] += np.eye(len(self.anchors))
        own = innovations.T @ innovations - self._anchor_covariance
        return mixed @ self._to_anchors.T, self._to_anchors @ own @ self._to_anchors.T

    def weights(self, targets: Floats) -> Floats:
        """The weight of each reading (columns) in the estimate at each target (rows)."""
        cross = self.field.towards(targets, self.sites)
        return cross @ self.precision + self.field.target_drift(targets) @ self._drift_blocks[0].T

    def predict(
        self, targets: Floats, values: Floats | None = None, progress: Progress = silent
    ) -> Kriged:
        """Estimates and error variances. With a known mean, `values` are departures from it."""
        values = np.zeros(len(self.sites)) if values is None else values
        dual = self.whitening.T @ (self.whitening @ values)
        mixed, own = self._drift_blocks
        trend = mixed.T @ values
        estimates, variances, lagrange = np.empty((3, len(targets)))
        for rows, _ in steps(tiles(targets, _TILE), progress):
            tile = targets[rows]
            near = in_reach(self.sites, tile, self.field.reach)
            cross = self.field.towards(tile, self.sites[near])
            drift = self.field.target_drift(tile)
            estimates[rows] = cross @ dual[near] + drift @ trend
            variances[rows] = self._variances(tile, near, cross, drift)
            lagrange[rows] = _products(cross @ mixed[near] + drift @ own, drift)
        return Kriged(estimates, np.maximum(variances, 0.0), lagrange)

    def _variances(self, tile: Floats, near: Indices, cross: Floats, drift: Floats) -> Floats:
        # The inverse, cut to the wells in reach, is far cheaper but loses digits when singular.
        if 2 * len(near) > len(self.sites) or self.stabilised:
            anchored, innovations = self._innovations(tile, near, cross, drift)
            return anchored - _squares(innovations)
        mixed, own = self._drift_blocks
        explained = _products(cross @ self.precision[np.ix_(near, near)], cross)
        explained += _products(2 * cross @ mixed[near] + drift @ own, drift)
        return self.field.target_variance(tile) - explained

    def _innovations(
        self, tile: Floats, near: Indices, cross: Floats, drift: Floats
    ) -> tuple[Floats, Floats]:
        """The variance given the anchors alone, and the covariance with each innovation."""
        whitening = self.whitening if len(near) == len(self.sites) else self.whitening[:, near]
        innovations = cross @ whitening.T
        variances = self.field.target_variance(tile)
        if len(self.anchors):
            lagrange = drift @ self._to_anchors
            with_anchors = self.field.towards(tile, self.sites[self.anchors])
            variances += _products(lagrange @ self._anchor_covariance - 2 * with_anchors, lagrange)
            innovations -= lagrange @ self._anchor_innovations.T
        return variances, innovations

    def error_factors(
        self, places: Floats, field: RandomField | None = None
    ) -> tuple[Floats, Floats]:
        """U and V, such that the errors at two sets of places have the covariance C - U₁ V₂ᵀ.

        `field` gives the places a support other than that of the targets.
        """
        field = field or self.field
        cross, lagrange = (
            field.towards(places, self.sites),
            field.target_drift(places) @ self._to_anchors,
        )
        innovations = cross @ self.whitening.T - lagrange @ self._anchor_innovations.T
        with_anchors = cross[:, self.anchors]
        return (
            np.hstack([innovations, lagrange, with_anchors - lagrange @ self._anchor_covariance]),
            np.hstack([innovations, with_anchors, lagrange]),
        )

    def variance_curves(
        self, targets: Floats, shares: Floats, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        """The mean and the largest variance after 0, 1, 2… readings in the sites' order.

        They are infinite until every anchor has been read.
        """
        curves = np.zeros((2, len(self.others) + 1))

        def falling(rows: Indices) -> tuple[Floats, Floats]:
            tile = targets[rows]
            near = in_reach(self.sites, tile, self.field.reach)
            cross = self.field.towards(tile, self.sites[near])
            anchored, falls = self._innovations(tile, near, cross, self.field.target_drift(tile))
            left = np.column_stack([anchored, -falls * falls]).cumsum(axis=1)
            return shares[rows] @ left, left.max(axis=0)

        def collect(own: tuple[Floats, Floats]) -> None:
            curves[:] = curves[0] + own[0], np.maximum(curves[1], own[1])

        in_parallel(falling, tiles(targets, _TILE), progress, collect)
        padded = np.hstack([np.full((2, len(self.anchors)), np.inf), np.maximum(curves, 0.0)])
        padded[:, : self.anchors.max(initial=-1) + 1] = np.inf
        return padded[0], padded[1]

    def leave_one_out(
        self, values: Floats, groups: Indices | None = None, progress: Progress = silent
    ) -> Kriged:
        """Each reading's estimate from all the others, or from all those not in its group.

        All come from the one inverse (Dubrule, 1983). They are NaN for readings without which
        the drift is not fixed. `values` may be several rows, and the estimates then are too.
        """
        dual, mixed = values @ self.whitening.T @ self.whitening, self._drift_blocks[0]
        sills = self.field.model.variance(self.sites)
        if groups is None:
            diagonal = _squares(self.whitening.T)
            diagonal[diagonal * sills < 1e-12] = np.nan
            lagrange = -_products(mixed, self.drift) / diagonal
            return Kriged(values - dual / diagonal, 1 / diagonal, lagrange)
        estimates, rest = np.full(values.shape, np.nan), np.full((2, len(sills)), np.nan)
        for rows, _ in steps([rows for rows in members(groups) if len(rows)], progress):
            scale = np.sqrt(np.outer(sills[rows], sills[rows]))
            block = self.whitening[:, rows].T @ self.whitening[:, rows] * scale
            if np.linalg.eigvalsh(block)[0] > 1e-12:
                errors = np.linalg.inv(block) * scale
                lagrange = -_products(errors @ mixed[rows], self.drift[rows])
                estimates[..., rows] = values[..., rows] - dual[..., rows] @ errors
                rest[:, rows] = errors.diagonal(), lagrange
        return Kriged(estimates, *rest)

    @property
    def log_determinant(self) -> float:
        """Of the contrasts' covariance."""
        return float(-2 * np.log(self.whitening[np.arange(len(self.others)), self.others]).sum())

    def deviance(self, values: Floats) -> float:
        """-2 ln of the restricted likelihood, at the best multiple of the sill, plus a constant."""
        innovations = self.whitening @ values
        return float(len(innovations) * np.log(innovations @ innovations)) + self.log_determinant


def _anchors(drift: Floats) -> Indices:
    """Well-spread rows, as many as there are terms."""
    if not drift.shape[1]:
        return np.arange(0)
    return np.sort(linalg.qr(drift.T, mode="r", pivoting=True)[1][: drift.shape[1]])


def _products(a: Floats, b: Floats) -> Floats:
    sums: Floats = np.einsum("ij,ij->i", a, b)
    return sums


def _squares(a: Floats) -> Floats:
    return _products(a, a)

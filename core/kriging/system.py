"""The kriging solver: one factorisation of the readings, used for any number of targets.

With C the covariance of the readings and F their drift terms, and c and f those of a target,
the weights λ and the Lagrange multipliers μ solve

    C λ + F μ = c,    Fᵀ λ = f,    and the error variance is σ² = C(0) - λᵀ c - μᵀ f.

With p unknown drift terms, p *anchor* readings fix the drift, and every other reading is
replaced by its contrast with them. The contrasts have a positive definite covariance even
under an unbounded model, so simple, ordinary and universal kriging are all one Cholesky factor.

With P the readings' block of the inverse, the error in leaving out reading i is (P z)_i / P_ii,
and its variance is 1 / P_ii (Dubrule, 1983).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..covariance import RandomField
from ..runtime import (
    Floats,
    Indices,
    InputError,
    Progress,
    check_cancelled,
    in_parallel,
    linalg,
    no_progress,
    pieces,
    product,
    quadratic_forms,
    require_memory,
    steps,
    tr,
)
from ..space import in_reach, members, require_determined, tiles
from . import farfield
from .large import column_products, inverse_root

# A reading that the others predict to within this share of the sill makes the matrix singular
# for practical purposes. Every reading then gets that much measurement error.
JITTER = 1e-10
_TILE, _LARGEST_TILE = 256, 1024


class Kriged(NamedTuple):
    """`lagrange` is the multipliers times the target's drift, which a back-transform needs."""

    estimates: Floats
    variances: Floats
    lagrange: Floats


class KrigingSystem:
    """Kriging from fixed sites. With `leading`, the anchors come from that many first sites.

    `order` lists the anchors and then the `others`, which is the order of the factor's columns.
    `noise` is the variance of each reading's measurement error.
    """

    def __init__(
        self,
        field: RandomField,
        sites: Floats,
        noise: Floats | None = None,
        leading: int | None = None,
    ) -> None:
        require_memory(
            2.7 * len(sites) ** 2, tr("Use fewer wells or, to krige, set a number of neighbours.")
        )
        self.field, self.sites = field, sites
        self.noise = np.zeros(len(sites)) if noise is None else noise
        self.drift = field.drift(sites)
        require_determined(self.drift)
        self.anchors = anchor_rows(self.drift[:leading])
        self.others = np.setdiff1d(np.arange(len(sites)), self.anchors)
        self.order = np.concatenate([self.anchors, self.others])
        self.to_anchors = np.linalg.inv(self.drift[self.anchors])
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
        lagrange = self.drift[others] @ self.to_anchors
        model, other_sites = self.field.model, self.sites[others]
        self._anchor_covariance = self.field.among(self.sites[anchors], self.noise[anchors])
        with_anchors = model.covariance(other_sites, self.sites[anchors])
        half = with_anchors - lagrange @ self._anchor_covariance / 2
        left, right = np.hstack([lagrange, half]), np.hstack([half, lagrange]).T

        # The factorisation reads only the lower triangle.
        self.whitening = np.zeros((len(others), len(self.sites)))
        matrix = self.whitening.reshape(-1)[: len(others) ** 2].reshape(len(others), len(others))
        for rows in pieces(len(other_sites), 150_000 // (len(other_sites) + 1)):
            block = model.covariance(other_sites[rows], other_sites[: rows.stop])
            if len(anchors):
                block -= product(left[rows], right[:, : rows.stop])
            matrix[rows, : rows.stop] = block
        matrix[np.diag_indices(len(other_sites))] += self.noise[others]
        if len(others):
            if (root := inverse_root(matrix)) is None:
                return False
            if not np.may_share_memory(root, matrix):
                matrix[:] = root
            if sills is not None and (_squares(matrix.T) * sills[others]).max() > 1 / JITTER:
                return False
        self.anchor_innovations = product(
            matrix, with_anchors - product(lagrange, self._anchor_covariance)
        )
        # Row k turns readings into the k-th standardised innovation.
        if len(anchors):
            _widen(matrix, self.whitening, anchors, product(matrix, -lagrange))
        return True

    @cached_property
    def precision(self) -> Floats:
        """The readings' block of the inverse kriging matrix."""
        return column_products(self.whitening)

    @cached_property
    def _drift_blocks(self) -> tuple[Floats, Floats]:
        """The inverse's other blocks: readings by drift terms, and drift terms by themselves."""
        innovations = self.anchor_innovations
        mixed = product(self.whitening.T, -innovations)
        mixed[self.anchors] += np.eye(len(self.anchors))
        drift_block = innovations.T @ innovations - self._anchor_covariance
        return mixed @ self.to_anchors.T, self.to_anchors @ drift_block @ self.to_anchors.T

    def weights(self, targets: Floats, field: RandomField | None = None) -> Floats:
        """The weight of each reading (columns) in the estimate at each target (rows)."""
        field = field or self.field
        cross, drift = field.towards(targets, self.sites), field.target_drift(targets)
        return product(cross, self.precision) + product(drift, self._drift_blocks[0].T)

    def predict(
        self, targets: Floats, values: Floats | None = None, progress: Progress = no_progress
    ) -> Kriged:
        """Estimates and error variances. With a known mean, `values` are departures from it."""
        values = np.zeros(len(self.sites)) if values is None else values
        dual = product(self.whitening.T, product(self.whitening, values))
        mixed, drift_block = self._drift_blocks
        trend = mixed.T @ values
        estimates, variances, lagrange = np.empty((3, len(targets)))

        def krige(job: tuple[Indices, Indices]) -> None:
            rows, near = job
            tile = targets[rows]
            cross, drift = self.field.towards(tile, self.sites[near]), self.field.target_drift(tile)
            sums = product(cross, np.column_stack([dual[near], mixed[near]]))
            estimates[rows] = sums[:, 0] + drift @ trend
            lagrange[rows] = _products(sums[:, 1:] + drift @ drift_block, drift)
            if near is self.order:
                unexplained = self.anchored_variance(tile, cross, drift)
                for band in self.innovations(cross, drift):
                    unexplained -= _squares(band.T)
            else:
                explained = quadratic_forms(cross, self.precision[np.ix_(near, near)])
                explained += lagrange[rows] + _products(sums[:, 1:], drift)
                unexplained = self.field.target_variance(tile) - explained
            variances[rows] = unexplained

        def krige_close(rows: Indices) -> None:
            tile = targets[rows]
            compressed = farfield.compressed(self.field, tile, self.sites, sill)
            if compressed is None:
                for dense_rows in np.array_split(rows, -(-len(rows) // self.dense_tile)):
                    krige((dense_rows, self.order))
                return
            near, columns, mixes = compressed
            drift = self.field.target_drift(tile)
            outer = np.column_stack([dual, mixed])
            sums = product(columns, np.vstack([outer[near], product(mixes, outer)]))
            estimates[rows] = sums[:, 0] + drift @ trend
            lagrange[rows] = _products(sums[:, 1:] + drift @ drift_block, drift)
            explained = quadratic_forms(columns, compressed.among_columns(self.precision))
            explained += lagrange[rows] + _products(sums[:, 1:], drift)
            variances[rows] = self.field.target_variance(tile) - explained

        sill = float(self.field.model.variance(self.sites[:1]).sum())
        # The polynomial's last digits must not be magnified, as by a nearly singular system.
        if (
            farfield.applies(self.field)
            and len(targets) > max(4 * farfield.TILE, len(self.sites))
            and 400 < len(self.sites) <= 10_000
            and self.precision.diagonal().max() * sill < 1e3
        ):
            _ = self.bands
            in_parallel(krige_close, tiles(targets, farfield.TILE), progress)
        else:
            in_parallel(krige, self.jobs(targets, by_inverse=True), progress)
        return Kriged(estimates, np.maximum(variances, 0.0), lagrange)

    def estimates(
        self, targets: Floats, values: Floats, progress: Progress = no_progress
    ) -> Floats:
        """Those of `predict`, without the variances, which take most of its time."""
        dual = product(self.whitening.T, product(self.whitening, values))
        estimates = self.field.target_drift(targets) @ (self._drift_blocks[0].T @ values)

        def krige(rows: Indices) -> None:
            near = in_reach(self.sites, targets[rows], self.field.reach)
            cross = self.field.towards(targets[rows], self.sites[near])
            estimates[rows] += product(cross, dual[near])

        in_parallel(krige, tiles(targets, self.dense_tile), progress)
        return np.asarray(estimates)

    @property
    def dense_tile(self) -> int:
        """Targets to krige from all the sites at once: few enough for the cache, and a cancel."""
        return int(np.clip(8e9 / (len(self.sites) ** 2 + 1), 16, 2 * _TILE))

    def jobs(self, targets: Floats, by_inverse: bool) -> list[tuple[Indices, Indices]]:
        """Tiles of targets, each with the sites in its reach or else all, in the factor's order.

        The inverse, cut to the sites in reach, is far cheaper but loses digits when singular.
        """
        # Close targets take larger tiles, which cost less each and still have few sites in reach.
        area = float(np.prod(np.ptp(targets[:, :2], axis=0))) if len(targets) else 0.0
        size = np.clip(
            (len(targets) + 1) * (self.field.reach / 3) ** 2 / (area or 1.0), _TILE, _LARGEST_TILE
        )
        if np.isinf(self.field.reach) or self.dense_tile < 2 * _TILE:
            size = min(size, self.dense_tile)
        # With more sites in reach than this, the whole factor is the faster.
        most = len(self.sites) / (2 if by_inverse else 3)
        if self.stabilised:
            most = 0
        jobs = []
        for rows in tiles(targets, int(size)):
            near = in_reach(self.sites, targets[rows], self.field.reach) if most else self.order
            jobs.append((rows, near if len(near) < most else self.order))
            check_cancelled()
        # Worked out once here, and not by every thread at the same time.
        if any(near is self.order for _, near in jobs):
            _ = self.bands
        if by_inverse and any(near is not self.order for _, near in jobs):
            _ = self.precision
        return jobs

    def anchored_variance(self, tile: Floats, cross: Floats, drift: Floats) -> Floats:
        """The variance given the anchors alone. They are the first columns of `cross`."""
        lagrange = drift @ self.to_anchors
        spread = lagrange @ self._anchor_covariance - 2 * cross[:, : len(self.anchors)]
        return self.field.target_variance(tile) + _products(spread, lagrange)

    def innovations(self, cross: Floats, drift: Floats) -> Iterator[Floats]:
        """The covariance of each innovation (rows) with the targets, a band of rows at a time."""
        count = len(self.anchors)
        given = np.empty((count + cross.shape[1], len(cross)), order="F")
        given[:count], given[count:] = (drift @ self.to_anchors).T, cross.T
        for band in self.bands:
            yield product(band, given[: band.shape[1]])

    @cached_property
    def bands(self) -> list[Floats]:
        """The factor is triangular, so each band of its rows ends early. The drift's part leads."""
        size, count = min(max(96, len(self.others) // 10), 512), len(self.anchors)
        return [
            np.hstack(
                [
                    -self.anchor_innovations[rows],
                    self.whitening[rows].take(self.order[: count + rows.stop], 1),
                ]
            )
            for rows in pieces(len(self.others), size)
        ]

    def error_factors(
        self, places: Floats, field: RandomField | None = None
    ) -> tuple[Floats, Floats]:
        """U and V, such that the errors at two sets of places have the covariance C - U₁ V₂ᵀ.

        `field` gives the places a support other than that of the targets.
        """
        field = field or self.field
        cross = field.towards(places, self.sites)
        lagrange = field.target_drift(places) @ self.to_anchors
        innovations = product(cross, self.whitening.T)
        innovations -= product(lagrange, self.anchor_innovations.T)
        with_anchors = cross[:, self.anchors]
        return (
            np.hstack([innovations, lagrange, with_anchors - lagrange @ self._anchor_covariance]),
            np.hstack([innovations, with_anchors, lagrange]),
        )

    def leave_one_out(
        self, values: Floats, groups: Indices | None = None, progress: Progress = no_progress
    ) -> Kriged:
        """Each reading's estimate from all the others, or from all those not in its group.

        All come from the one inverse (Dubrule, 1983). They are NaN for readings without which
        the drift is not fixed. `values` may be several rows, and the estimates then are too.
        """
        dual = product(product(values, self.whitening.T), self.whitening)
        mixed = self._drift_blocks[0]
        sills = self.field.model.variance(self.sites)
        if groups is None:
            diagonal = _squares(self.whitening.T)
            diagonal[diagonal * sills < 1e-12] = np.nan
            lagrange = -_products(mixed, self.drift) / diagonal
            return Kriged(values - dual / diagonal, 1 / diagonal, lagrange)
        estimates = np.full(values.shape, np.nan)
        variances, lagrange = np.full((2, len(sills)), np.nan)
        for rows, _ in steps([rows for rows in members(groups) if len(rows)], progress):
            scale = np.sqrt(np.outer(sills[rows], sills[rows]))
            block = product(self.whitening[:, rows].T, self.whitening[:, rows]) * scale
            if np.linalg.eigvalsh(block)[0] > 1e-12:
                errors = np.linalg.inv(block) * scale
                lagrange[rows] = -_products(errors @ mixed[rows], self.drift[rows])
                estimates[..., rows] = values[..., rows] - product(dual[..., rows], errors)
                variances[rows] = errors.diagonal()
        return Kriged(estimates, variances, lagrange)

    @property
    def log_determinant(self) -> float:
        """Of the contrasts' covariance."""
        return float(-2 * np.log(self.whitening[np.arange(len(self.others)), self.others]).sum())

    def deviance(self, values: Floats) -> float:
        """-2 ln of the restricted likelihood, at the best multiple of the sill, plus a constant."""
        innovations = product(self.whitening, values)
        return float(len(innovations) * np.log(innovations @ innovations)) + self.log_determinant


def anchor_rows(drift: Floats) -> Indices:
    """Well-spread rows, as many as there are terms."""
    if not drift.shape[1]:
        return np.arange(0)
    return np.sort(linalg.qr(drift.T, mode="r", pivoting=True)[1][: drift.shape[1]])


def _widen(matrix: Floats, wider: Floats, places: Indices, columns: Floats) -> None:
    """Add columns at these ascending places, to a matrix that starts the memory of the `wider`.

    Rows only move on in memory, so they are moved from the last to the first.
    """
    gaps = list(zip([-1, *places], [*places, wider.shape[1]]))
    for rows in reversed(list(pieces(len(matrix), 64))):
        band = matrix[rows].copy()
        wider[rows, places] = columns[rows]
        for added, (after, before) in enumerate(gaps):
            wider[rows, after + 1 : before] = band[:, after + 1 - added : before - added]


def _products(a: Floats, b: Floats) -> Floats:
    sums: Floats = np.einsum("ij,ij->i", a, b)
    return sums


def _squares(a: Floats) -> Floats:
    return _products(a, a)

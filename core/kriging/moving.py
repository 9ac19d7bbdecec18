"""Kriging in a moving neighbourhood: one inverse for all the targets that share their readings.

Each set of neighbours has the bordered system of `system.py`, [C F; Fᵀ 0] [λ; μ] = [c; f].
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..covariance import RandomField
from ..runtime import Flags, Floats, Indices, InputError, Progress, in_parallel, no_progress, tr
from ..space import tiles
from .neighbours import Finder
from .system import JITTER, Kriged

MAX_NEIGHBOURS = 2_000
_TILE = 4096
_NUMBERS_AT_ONCE = 1_200_000
# A drift term this small beside the largest is not fixed by the neighbours.
_FLAT = 1e-11
# So far below 1 / JITTER that a singular matrix cannot pass by the luck of the random vector.
_REGULAR = 1e4


class MovingKriging:
    """The interface of `KrigingSystem`. Where the neighbours are too few, results are NaN."""

    def __init__(
        self, field: RandomField, sites: Floats, search: Finder, noise: Floats | None = None
    ) -> None:
        self.field, self.sites, self._search = field, sites, search
        self.noise = np.zeros(len(sites)) if noise is None else noise
        self.stabilised = False
        # One more row of each stands for "no neighbour".
        self._sites = np.vstack([sites, sites[:1]])
        drift = field.drift(sites)
        self._drift = np.vstack([drift, np.zeros((1, drift.shape[1]))])
        self._noise = np.append(self.noise, 0.0)
        self._sills = field.model.variance(self._sites)

    def predict(
        self, targets: Floats, values: Floats | None = None, progress: Progress = no_progress
    ) -> Kriged:
        return self._krige(targets, values, None, progress)

    def leave_one_out(
        self, values: Floats, groups: Indices | None = None, progress: Progress = no_progress
    ) -> Kriged:
        labels = np.arange(len(self.sites)) if groups is None else groups
        kriged = self._krige(self.sites, values, labels, progress)
        return kriged._replace(variances=kriged.variances + self.noise)

    def weights(self, targets: Floats) -> Floats:
        """The weight of each reading (columns) in the estimate at each target (rows)."""
        table = np.zeros((len(targets), len(self._sites)))
        for rows, near, weights, _, _ in self._solutions(targets, self._search(targets)):
            table[rows[:, None], near] = weights
            table[rows[np.isnan(weights[:, 0])]] = np.nan
        return table[:, :-1]

    def _krige(
        self, targets: Floats, values: Floats | None, labels: Indices | None, progress: Progress
    ) -> Kriged:
        values = np.zeros(len(self.sites)) if values is None else values
        padded = np.concatenate([values, values[..., :1] * 0], axis=-1)
        estimates = np.empty((*values.shape[:-1], len(targets)))
        variances, lagrange = np.empty((2, len(targets)))

        def krige(tile: Indices) -> None:
            barred = None if labels is None else (labels[tile], labels)
            neighbours = self._search(targets[tile], barred)
            for rows, near, weights, variance, term in self._solutions(targets[tile], neighbours):
                estimates[..., tile[rows]] = np.einsum(
                    "ij,...ij->...i", weights, padded.take(near, -1)
                )
                variances[tile[rows]] = variance
                lagrange[tile[rows]] = term

        # Wide neighbourhoods get small tiles, so that a cancel is still prompt.
        width = self._search(targets[:: len(targets) // 20 + 1]).shape[1]
        size = int(np.clip(_TILE * (24 / width) ** 2.5, 1, _TILE))
        in_parallel(krige, tiles(targets, size), progress)
        return Kriged(estimates, variances, lagrange)

    def _solutions(
        self, targets: Floats, neighbours: Indices
    ) -> Iterator[tuple[Indices, Indices, Floats, Floats, Floats]]:
        """In batches: rows, their neighbours, weights, variances and Lagrange terms."""
        width = neighbours.shape[1]
        if width > MAX_NEIGHBOURS:
            raise InputError(
                tr(
                    "A neighbourhood holds {count} readings; the limit is {limit}. Set fewer "
                    "neighbours or a smaller radius, or use all the wells with no radius.",
                    count=width,
                    limit=MAX_NEIGHBOURS,
                )
            )
        packed = np.ascontiguousarray(neighbours).view(f"V{neighbours.itemsize * width}").ravel()
        order = np.argsort(packed)
        batch = max(1, _NUMBERS_AT_ONCE // (width + self._drift.shape[1]) ** 2)
        for start in range(0, len(order), batch):
            rows = order[start : start + batch]
            near = neighbours.take(rows, axis=0)
            fresh = np.append(True, (near[1:] != near[:-1]).any(axis=1))
            yield rows, near, *self._solve(targets[rows], near, fresh)

    def _solve(self, targets: Floats, near: Indices, fresh: Flags) -> tuple[Floats, Floats, Floats]:
        field, width = self.field, near.shape[1]
        sets, set_of_target = near[fresh], np.cumsum(fresh) - 1
        real = sets < len(self.sites)
        basis, to_basis, unfixed = _orthonormal(self._drift[sets])
        drift = field.target_drift(targets)
        # In units of the sill, so that the covariances and the drift are of one size.
        unit = float(self._sills.mean())
        cross = field.towards_each(targets, self._sites.take(near, axis=0))
        cross *= 1 / unit if real.all() else real[set_of_target] / unit
        right = np.hstack([cross, np.einsum("ijk,ik->ij", to_basis[set_of_target], drift)])
        solution = self._apply(self._matrices(sets, real, basis, unit), set_of_target, right)
        variances = field.target_variance(targets) - unit * np.einsum("ij,ij->i", solution, right)
        lagrange = unit * np.einsum("ij,ij->i", solution[:, width:], right[:, width:])
        missed = np.abs(np.einsum("ijk,ik->ij", unfixed[set_of_target], drift)).sum(axis=1)
        failed = ~real[set_of_target, 0] | (missed > 1e-6 * np.abs(drift).sum(axis=1))
        solution[failed] = variances[failed] = lagrange[failed] = np.nan
        return solution[:, :width], np.maximum(variances, 0.0), lagrange

    def _matrices(self, sets: Indices, real: Flags, basis: Floats, unit: float) -> Floats:
        """Bordered matrices. Padding and unfixed terms get rows of the identity."""
        width, size = sets.shape[1], sets.shape[1] + basis.shape[2]
        matrices = np.zeros((len(sets), size, size))
        among = self._among(sets, unit)
        matrices[:, :width, :width] = (
            among if real.all() else among * real[:, None] * real[..., None]
        )
        matrices[:, :width, width:] = basis
        matrices[:, width:, :width] = basis.transpose(0, 2, 1)
        extra = np.hstack([self._noise[sets] / unit + ~real, ~basis.any(axis=1)])
        matrices[:, np.arange(size), np.arange(size)] += extra
        return matrices

    def _among(self, sets: Indices, unit: float) -> Floats:
        """The covariances within each set. Close sets share most of their pairs."""
        is_used = np.bincount(sets.ravel()) > 0
        used = np.flatnonzero(is_used)
        if 2 * len(used) ** 2 > sets.size * sets.shape[1]:
            sites = self._sites[sets]
            return self.field.model.paired(sites[:, :, None], sites[:, None]) / unit
        sites, places = self._sites[used], (np.cumsum(is_used) - 1)[sets]
        table = self.field.model.paired(sites[:, None], sites[None]) / unit
        return table.take(len(used) * places[:, :, None] + places[:, None])

    def _apply(self, matrices: Floats, set_of_target: Indices, right: Floats) -> Floats:
        """Solve each target's system, with a trace of noise on those that are nearly singular."""
        if 3 * len(matrices) > 2 * len(right):  # too few targets share a set for inverses to pay
            by_target = matrices if len(matrices) == len(right) else matrices[set_of_target]
            if (solution := _solved_if_regular(by_target, right)) is not None:
                return solution
        diagonal = np.arange(matrices.shape[1] - self._drift.shape[1])
        try:
            inverses = np.linalg.inv(matrices)
            largest = np.abs(inverses[:, diagonal, diagonal]).max(axis=1)
        except np.linalg.LinAlgError:
            largest = np.full(len(matrices), np.inf)
        # An explicit inverse loses as many digits as it is large.
        if largest.max() < 1e8:
            return np.asarray(np.einsum("ijk,ik->ij", inverses.take(set_of_target, axis=0), right))
        singular = ~(largest < 1 / JITTER)
        self.stabilised |= bool(singular.any())
        matrices[:, diagonal, diagonal] += JITTER * singular[:, None]
        return np.linalg.solve(matrices[set_of_target], right[..., None])[..., 0]


def _solved_if_regular(matrices: Floats, right: Floats) -> Floats | None:
    """None if some matrix is nearly singular, which the solution for a random vector shows."""
    probe = np.random.default_rng(0).normal(size=right.shape[1])
    try:
        solved = np.linalg.solve(matrices, np.stack(np.broadcast_arrays(right, probe), axis=-1))
    except np.linalg.LinAlgError:
        return None
    return solved[..., 0] if np.abs(solved[..., 1]).max() < _REGULAR else None


def _orthonormal(drifts: Floats) -> tuple[Floats, Floats, Floats]:
    """For each set: a basis of its drift, the map of terms into it, and the terms it leaves out.

    Close neighbours see nearly the same polynomial, which would make the system singular.
    """
    count, width, terms = drifts.shape
    if terms <= 1:
        size = np.sqrt((drifts**2).sum(axis=1, keepdims=True))[:, :terms]
        scale = 1 / np.where(size > 0, size, np.inf)
        return (drifts * scale if terms else drifts), scale, (size == 0).astype(float)
    square = np.concatenate([drifts, np.zeros((count, max(terms - width, 0), terms))], axis=1)
    left, sizes, right = np.linalg.svd(square, full_matrices=False)
    fixed = sizes > _FLAT * sizes[:, :1]
    to_basis = right / np.where(fixed, sizes, np.inf)[..., None]
    return left[:, :width] * fixed[:, None], to_basis, right * ~fixed[..., None]

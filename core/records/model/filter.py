"""The Kalman filter in time (Durbin and Koopman's notation), with heavy-tailed innovations.

The state a is each well's level, and then each well's autoregressive part; Z adds the two.

    v = y - Z a,    F = Z P Zᵀ + noise,    a += P Zᵀ F⁻¹ v,    P -= P Zᵀ F⁻¹ Z P

Values are departures from season and drift, in units of each well's spread.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from ...runtime import (
    Flags,
    Floats,
    Indices,
    inverse_cholesky,
    linalg,
    lower_product,
    product,
    subtract_squares,
)
from ..periods import YEAR
from .correlation import WellCluster
from .screening import THRESHOLD
from .structural import StructuralParameters

UNKNOWN = 1e6
_ALL = slice(None)
# An innovation beyond this many standard errors is the well's own affair, and not its neighbours'.
_HEAVY_TAIL = 2.5


@dataclass(frozen=True, eq=False)
class Update:
    """One round, for a smoother: W with WᵀW = F⁻¹, then Wv and WZP.

    `innovations` are in standard errors, and `rejected` readings were not believed.
    """

    wells: Indices
    whitening: Floats
    whitened: Floats
    rows: Floats
    innovations: Floats
    rejected: Flags


class RecordFilter:
    """The state of one cluster of wells on one day, with its covariance."""

    def __init__(
        self, parameters: StructuralParameters, cluster: WellCluster, day: float, levels: Floats
    ) -> None:
        """Nothing is known on `day`; `levels` only keep the arithmetic well scaled."""
        wells, self.day, self.size = cluster.wells, day, len(cluster.wells)
        level_sd = np.sqrt(parameters.level_variance[wells])
        ar_sd = np.sqrt(parameters.ar_variance[wells])
        self._level_covariance = cluster.level_correlation * np.outer(level_sd, level_sd)
        self._ar_covariance = cluster.ar_correlation * np.outer(ar_sd, ar_sd)
        self.noise, self._ar_timescale = parameters.noise[wells], parameters.ar_timescale
        self.state = np.append(levels, np.zeros(self.size))
        self.covariance = linalg.block_diag(UNKNOWN * np.eye(self.size), self._ar_covariance)
        self._read_on = np.full(self.size, day)

    def copy(self) -> RecordFilter:
        twin = copy.copy(self)
        twin.state, twin.covariance = self.state.copy(), self.covariance.copy()
        twin._read_on = self._read_on.copy()
        return twin

    def persistence(self, days: float) -> float:
        """The share of an autoregressive part that is left after so many days."""
        return float(np.exp(-days / YEAR / self._ar_timescale))

    def advance(self, day: float) -> None:
        """The prediction step, to a later day."""
        size, persistence, covariance = self.size, self.persistence(day - self.day), self.covariance
        self.state[size:] *= persistence
        covariance[size:] *= persistence
        covariance[:, size:] *= persistence
        covariance[:size, :size] += (day - self.day) / YEAR * self._level_covariance
        covariance[size:, size:] += (1 - persistence**2) * self._ar_covariance
        self.day = day

    def forget(self, wells: Indices, variances: Floats | float = UNKNOWN) -> None:
        """Add variance to these entries of the state, as after a datum shift."""
        self.covariance[wells, wells] += variances

    @property
    def values(self) -> Floats:
        return self.state[: self.size] + self.state[self.size :]

    def with_values(self, wells: Indices | slice = _ALL) -> Floats:
        """The covariance of these wells' values with the state."""
        return self.covariance[: self.size][wells] + self.covariance[self.size :][wells]

    def of_values(self) -> Floats:
        """The covariance of what would be read now."""
        rows = self.with_values()
        return _among(rows, np.arange(self.size), self.noise)

    @property
    def variances(self) -> Floats:
        diagonal, size = self.covariance.diagonal(), self.size
        return diagonal[:size] + diagonal[size:] + 2 * self.covariance.diagonal(size) + self.noise

    def read(
        self, wells: Indices, values: Floats | None = None, reject_outliers: bool = False
    ) -> Update:
        """With no `values` only the covariance changes. A gross outlier may be rejected."""
        size = self.size
        innovation = np.zeros(len(wells)) if values is None else values - self.values[wells]
        noise, rejected = self.noise[wells], np.zeros(len(wells), dtype=bool)
        rows = self.with_values(wells)
        covariance = _among(rows, wells, noise)
        whitening = _whitening(covariance)
        sizes = innovation / np.sqrt(covariance.diagonal())
        known = covariance.diagonal() < UNKNOWN / 2
        extra, outlyingness = _heavy_tails(whitening, innovation, sizes)
        if extra.any():
            rejected = (outlyingness > 1.5 * THRESHOLD) & reject_outliers
            waits = self.day - self._read_on[wells]
            fresh = (
                -np.expm1(-2 * waits / YEAR / self._ar_timescale)
                * self._ar_covariance[wells, wells]
            )
            shares = np.array([waits / YEAR * self._level_covariance[wells, wells], fresh, noise])
            added = shares / shares.sum(axis=0) * extra * ~rejected
            self.forget(wells, added[0])
            self.forget(size + wells, added[1])
            places = np.arange(len(wells))
            rows[places, wells] += added[0]
            rows[places, size + wells] += added[1]
            covariance[places, places] += added.sum(axis=0) + rejected * 1e3 * innovation**2
            whitening = _whitening(covariance)
        rows = lower_product(whitening, rows.T, transposed=True).T
        whitened = product(whitening, innovation)
        self.state += product(whitened, rows)
        subtract_squares(self.covariance, rows)
        # It may have been a shift after all, and then the next reading must be believed.
        self.forget(wells[rejected], np.minimum(innovation[rejected] ** 2 / 4, UNKNOWN / 1000))
        self._read_on[wells] = self.day
        return Update(wells, whitening, whitened, rows, sizes[known & ~rejected], rejected)


def _heavy_tails(whitening: Floats, innovation: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """The variance that brings each reading within reach of what the others of its round suggest,
    and how wild each is. The worst goes first, as it makes all the others look wrong too."""
    extra = np.zeros(len(innovation))
    if not innovation.any():
        return extra, extra
    # Of the precision F⁻¹ = WᵀW, only the diagonal and the rows of the wild readings are needed.
    diagonal = np.einsum("ij,ij->j", whitening, whitening)
    scores = product(product(whitening, innovation), whitening)
    ordinary = float(np.median(np.abs(sizes)))
    changes: list[tuple[Floats, float]] = []
    for _ in range(10 + len(innovation) // 8):
        alone = np.abs(scores) / np.sqrt(diagonal)
        usual = max(1.0, min(float(np.median(alone)), ordinary) / 0.675) if len(alone) > 4 else 1.0
        worst = int(alone.argmax())
        if (excess := (alone[worst] / (_HEAVY_TAIL * usual)) ** 2) < 1.05:
            break
        row = product(whitening[:, worst].copy(), whitening)
        for earlier, weight in changes:
            row -= weight * earlier[worst] * earlier
        extra[worst] += (excess - 1) / row[worst]
        weight = (1 - 1 / excess) / row[worst]
        scores -= weight * scores[worst] * row
        diagonal -= weight * row**2
        changes.append((row, weight))
    return extra, np.abs(sizes) * (extra > 0) / usual


def _among(rows: Floats, wells: Indices, noise: Floats) -> Floats:
    """The covariance of these wells' readings, from that of their values with the state."""
    size = rows.shape[1] // 2
    covariance: Floats = (rows[:, :size] + rows[:, size:]).take(wells, axis=1)
    covariance.flat[:: len(wells) + 1] += noise
    return covariance


def _whitening(matrix: Floats) -> Floats:
    if (root := inverse_cholesky(matrix.copy())) is None:
        raise np.linalg.LinAlgError("the innovations' covariance is not positive definite")
    return root

"""What the Kalman filter knows before any well is read, built once in tiles of nodes.

That is S = C(sites, sites), and X = √w [C(nodes, sites) F] as G = XᵀX or as its QR factor.
"""

from __future__ import annotations

import numpy as np

from ...covariance import RandomField
from ...kriging import KrigingSystem, filled
from ...runtime import Floats, Indices, Progress, lapack, no_progress, product, steps
from ...space import SAME_PLACE, neighbour_distances, require_determined, tiles
from .gram import gram_matrix
from .updates import Columns, Gram, Symmetric

_DENSE_TILE = 1024
# Past this many sites, their covariances are worked out when they are needed.
_KEPT_SIZE = 2_000


class Prior:
    """The readings on offer, and the weighted targets whose mean error variance they lower.

    A well may bring a `group` of readings, in consecutive sites.
    """

    # Whether a filter may guess at the next readings, and ask for their rows early.
    foreseeable = True

    def __init__(
        self,
        field: RandomField,
        sites: Floats,
        noise: Floats,
        targets: Floats,
        shares: Floats,
        progress: Progress = no_progress,
        group: int = 1,
    ) -> None:
        self.field = field
        self.sites = sites
        self.noise = noise
        self.group = group
        self.targets, self.shares = targets, shares
        self.sills = field.model.variance(sites)
        # The usual size of each of a well's readings.
        usual = self.sills.reshape(-1, group).mean(axis=0)
        self.group_sills = np.where(usual > 0, usual, 1.0)
        self.mean_variance = float(shares @ field.target_variance(targets))
        self._basis = self._drift_basis()
        self.drift = field.drift(sites) @ self._basis
        self.stabilised = False
        self._explicit = field.model.smooth or len(targets) <= group or self._low_rank
        if field.model.smooth:
            system = KrigingSystem(field, sites, noise)
            self.noise, self.stabilised = system.noise, system.stabilised
        self._products = self._factor(progress) if self._explicit else self._gram(progress)
        self._covariance = self._among_sites() if len(sites) <= _KEPT_SIZE else None

    def _among_sites(self) -> Floats:
        sites = self.sites
        return filled(
            len(sites), len(sites), lambda rows: self.field.model.covariance(sites[rows], sites)
        )

    @property
    def _low_rank(self) -> bool:
        return False

    @property
    def fragile(self) -> bool:
        """Whether some readings may be all but copies of others."""
        wells = self.sites[:: self.group, :2]
        copies = len(wells) > 1 and neighbour_distances(wells).min() <= SAME_PLACE
        return bool(copies or self.field.model.smooth or self.group > 1)

    def start(self) -> tuple[Symmetric, Gram | Columns]:
        """Fresh S and X for one run of the filter."""
        first = self._row if self._covariance is None else self._covariance
        # Columns of zeros fill the last group.
        padding = -self._products.shape[1] % self.group
        products = self._products
        if padding:
            products = np.pad(products, ((0, 0 if self._explicit else padding), (0, padding)))
        errors = Symmetric(first, self.well_blocks(noisy=False))
        if self._explicit:
            return errors, Columns(products, self.group)
        rows = np.arange(len(products)).reshape(-1, self.group)
        return errors, Gram(products, products[rows[:, :, None], rows[:, None]])

    def well_blocks(self, noisy: bool = True) -> Floats:
        """The covariance among the readings of each well."""
        sites = self.sites.reshape(-1, self.group, self.sites.shape[1])
        blocks = self.field.model.paired(sites[:, :, None], sites[:, None])
        return blocks + self.noise_blocks() if noisy else blocks

    def noise_blocks(self) -> Floats:
        return self.noise.reshape(-1, self.group, 1) * np.eye(self.group)

    def rows_of(self, wells: Indices) -> Indices:
        """The sites of these wells, or the targets of these nodes."""
        rows = wells[..., None] * self.group + np.arange(self.group)
        return rows.reshape(*wells.shape[:-1], wells.shape[-1] * self.group)

    def gram(self) -> Floats:
        return product(self._products.T, self._products) if self._explicit else self._products

    def _row(self, index: int) -> Floats:
        row: Floats = self.field.model.covariance(self.sites[index : index + 1], self.sites)[0]
        return row

    def _drift_basis(self) -> Floats:
        """A basis of the drift that is orthonormal over the targets.

        In it, every well removes the same part of the infinite variance, and the finite part
        alone decides. The wells count a little, in case the targets lie on a line.
        """
        at_wells = self.field.drift(self.sites)
        require_determined(at_wells)
        at_targets = self.field.target_drift(self.targets)
        moments = at_targets.T @ (at_targets * self.shares[:, None])
        values, vectors = np.linalg.eigh(moments)
        if len(values) and values[0] < 1e-6 * values[-1]:
            values, vectors = np.linalg.eigh(moments + 1e-3 * at_wells.T @ at_wells / len(at_wells))
        basis: Floats = vectors / np.sqrt(values)
        return basis

    def columns(self, rows: Indices, sites: Floats) -> Floats:
        """These targets' covariances with the sites, and then their drift terms."""
        tile = self.targets[rows]
        block = self.field.towards(tile, sites)
        if len(self._basis):
            block = np.hstack([block, self.field.target_drift(tile) @ self._basis])
        return block

    def _rows_of_x(self, rows: Indices, sites: Floats) -> Floats:
        block = self.columns(rows, sites)
        block *= np.sqrt(self.shares[rows])[:, None]
        return block

    def _gram(self, progress: Progress) -> Floats:
        def drift(tile: Floats) -> Floats:
            return self.field.target_drift(tile) @ self._basis

        return gram_matrix(
            self.field, self.sites, self.targets, self.shares, drift=drift, progress=progress
        )

    def _factor(self, progress: Progress) -> Floats:
        """R of X = QR, tile by tile: the same inner products, in no more rows than columns."""
        width = len(self.sites) + len(self._basis)
        if len(self.targets) <= width:
            everything = np.arange(len(self.targets))
            return filled(
                len(everything), width, lambda rows: self._rows_of_x(everything[rows], self.sites)
            )
        factor = np.zeros((width, width), order="F")
        # Few enough rows at a time that a cancel is prompt.
        size = int(np.clip(5e9 / width**2, 8, _DENSE_TILE))
        for rows, _ in steps(tiles(self.targets, size), progress):
            block = self._rows_of_x(rows, self.sites)
            factor = lapack.dtpqrt(0, min(width, 32), factor, block, overwrite_a=True)[0]
        return np.ascontiguousarray(factor)

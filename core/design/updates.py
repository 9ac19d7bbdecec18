"""Matrices under the Kalman filter's low-rank updates, without ever forming its full covariance.

The filter needs S, the error covariance among the candidate readings, and the inner products of
the columns of X = √w [B F], where B is the covariance of nodes with readings and F the nodes'
drift terms. `Gram` keeps G = XᵀX, which is fast. `Columns` keeps X or its QR factor, which does
not square the condition number.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

# Up to this size, pending updates are folded into a copy of the matrix every `_BATCH` steps,
# so that a step stays in the cache. Above it, they are only kept, to spare that copy.
FOLDED_SIZE = 2_000
_BATCH = 48


class Symmetric:
    """A symmetric matrix A under updates A -= v tᵀ + t vᵀ. The first matrix is never changed.

    `blocks` are the square blocks along its diagonal, which may be single numbers.
    """

    def __init__(self, first: Floats | Callable[[int], Floats], blocks: Floats) -> None:
        self._first, self.blocks = first, blocks.copy()
        self._factors = np.empty((2 * _BATCH, blocks.shape[0] * blocks.shape[1]))  # v, t, v, t…
        self._count = 0

    @property
    def diagonal(self) -> Floats:
        return self.blocks.diagonal(0, 1, 2).ravel()

    def row(self, index: int) -> Floats:
        first = self._first(index) if callable(self._first) else self._first[index]
        factors = self._factors[: self._count]
        return first - factors[:, index].reshape(-1, 2)[:, ::-1].ravel() @ factors

    def subtract(self, v: Floats, t: Floats) -> None:
        if self._count == len(self._factors):
            self._make_room()
        self._factors[self._count] = v
        self._factors[self._count + 1] = t
        self._count += 2
        size = self.blocks.shape[1]
        half = v.reshape(-1, size, 1) * t.reshape(-1, 1, size)
        self.blocks -= half + half.transpose(0, 2, 1)

    def _make_room(self) -> None:
        factors, size = self._factors, self._factors.shape[1]
        if callable(self._first) or size > FOLDED_SIZE:
            self._factors = np.empty((len(factors) * 3 // 4 * 2, size))
            self._factors[: len(factors)] = factors
            return
        folded = factors.T @ factors.reshape(-1, 2, size)[:, ::-1].reshape(-1, size)
        self._first = np.subtract(self._first, folded, out=folded)
        self._count = 0


class Gram:
    """The columns of X, known only by their inner products."""

    # Updates cancel digits, so a squared norm this far below its peak is rounding error.
    resolution = 1e-14

    def __init__(self, products: Floats | Callable[[int], Floats], blocks: Floats) -> None:
        self._matrix = Symmetric(products, blocks)

    @property
    def blocks(self) -> Floats:
        """The inner products within each group of columns."""
        return self._matrix.blocks

    @property
    def norms(self) -> Floats:
        """The squared length of each column."""
        return self._matrix.diagonal

    def products(self, column: int) -> Floats:
        return self._matrix.row(column)

    def eliminate(self, columns: range, mix: Floats, multiples: Floats) -> None:
        """X -= (X[:, columns] mix) multiplesᵀ."""
        products = mix[0] * self.products(columns[0])
        for column, share in zip(columns[1:], mix[1:]):
            products += share * self.products(column)
        length = products[columns.start : columns.stop] @ mix
        self._matrix.subtract(products - length / 2 * multiples, multiples)


class Columns:
    """The columns of X, held as they are."""

    resolution = 1e-26

    def __init__(self, matrix: Floats, group: int) -> None:
        self.matrix, self._group = matrix.copy(), group
        self.norms: Floats = np.einsum("ij,ij->j", matrix, matrix)

    @property
    def blocks(self) -> Floats:
        grouped = self.matrix.reshape(len(self.matrix), -1, self._group)
        return np.asarray(np.einsum("iwa,iwb->wab", grouped, grouped))

    def products(self, column: int) -> Floats:
        return self.matrix[:, column] @ self.matrix

    def eliminate(self, columns: range, mix: Floats, multiples: Floats) -> None:
        """X -= (X[:, columns] mix) multiplesᵀ."""
        removed = self.matrix[:, columns.start : columns.stop] @ mix
        self.norms = np.zeros(len(multiples))
        step = max(1, 50_000 // len(multiples))
        for start in range(0, len(removed), step):
            rows = self.matrix[start : start + step]
            rows -= removed[start : start + step, None] * multiples
            self.norms += np.einsum("ij,ij->j", rows, rows)

"""Matrices under the Kalman filter's low-rank updates, without ever forming its full covariance.

The filter needs S, the error covariance among the candidate readings, and the inner products of
the columns of X = √w [B F], where B is the covariance of nodes with readings and F the nodes'
drift terms. `Gram` keeps G = XᵀX, which is fast. `Columns` keeps X or its QR factor, which does
not square the condition number.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...runtime import Floats, Indices, pieces, product, subtract_product

# Pending updates are folded into the matrix in batches, each a share of its size. The first fold
# needs a copy of the matrix, and a short ranking does better without. So it waits longer, and much
# longer above this size.
_COPIED_SIZE = 4_000
_BATCH, _FIRST_SHARE, _FIRST_SHARE_IF_LARGE, _LATER_SHARE = 64, 0.1, 0.3, 0.03
# Retired rows are cleared out once no more than this share of the rows is left.
_LEAST_KEPT = 0.8
# Above this size, only the upper triangle of a folded matrix is kept up.
_HALVED_SIZE, _BAND = 300, 128
# Numbers that a processor keeps at hand.
_CACHE = 400_000


class Symmetric:
    """A symmetric matrix A under low-rank updates. The first matrix is never changed.

    `blocks` are the square blocks along its diagonal, which may be single numbers. Once a row is
    retired, it and its column are no longer kept up, and may read as zero after a fold. None
    comes before there are more than `room` factors.
    """

    def __init__(
        self, first: Floats | Callable[[int], Floats], blocks: Floats, room: int = _BATCH
    ) -> None:
        self._first, self.blocks = first, blocks.copy()
        self.diagonal: Floats = self.blocks.reshape(-1)
        self._size, self._grouped = blocks.shape[0] * blocks.shape[1], blocks.shape[1] > 1
        if self._grouped:
            self.diagonal = self.blocks.diagonal(0, 1, 2).flatten()
        self._live, self._retired = np.arange(self._size), np.zeros(self._size, dtype=bool)
        self._place, self._owned = np.arange(self._size), False
        # Rows, each with the number of pending updates that it has had.
        self._ready: dict[int, tuple[Floats, int]] = {}
        # A is the first matrix less Σ weight × factor ⊗ its partner.
        self._factors = np.empty((room, self._size))
        self._weights = np.empty(room)
        self._partners = np.empty(room, dtype=int)
        self._count = 0

    def _mixes(self, places: int | Indices, since: int = 0) -> Floats:
        pending = slice(since, self._count)
        mixes: Floats = self._factors[: pending.stop, places].T.take(self._partners[pending], -1)
        mixes *= self._weights[pending]
        return mixes

    def row(self, index: int) -> Floats:
        place = self._place[index]
        first, since = self._ready.get(index) or (self._first_row(place), 0)
        live_row = first - product(self._mixes(place, since), self._factors[since : self._count])
        if not self._owned:
            return np.asarray(live_row)
        row = np.zeros(self._size)
        row[self._live] = live_row
        return row

    def _first_row(self, place: int) -> Floats:
        first = self._first
        if callable(first):
            return first(place)
        if not self._owned or len(first) <= _HALVED_SIZE:
            return first[place]
        return np.concatenate([first[:place, place], first[place, place:]])

    def _first_rows(self, places: Indices, skipped: int) -> Floats:
        """Without their first columns. Those left of the diagonal may be stale."""
        if callable(self._first):
            return np.array([self._first(place)[skipped:] for place in places])
        return self._first[places, skipped:]

    @property
    def slow(self) -> bool:
        """Whether so many updates are pending that a row costs far less among others."""
        return self._count * len(self._live) > _CACHE

    def is_ready(self, index: int) -> bool:
        return index in self._ready

    def prepare(self, indices: Indices) -> None:
        """Bring these rows up to date together, as they may soon be asked for."""
        places = self._place[indices]
        rows = np.array([self._first_row(place) for place in places])
        rows -= product(self._mixes(places), self._factors[: self._count])
        self._ready = {int(index): (row, self._count) for index, row in zip(indices, rows)}

    def retire(self, index: int) -> None:
        self._retired[index] = True

    def subtract(self, v: Floats, t: Floats) -> None:
        """A -= v tᵀ + t vᵀ."""
        if self._count + 2 > len(self._factors):
            self._make_room()
        self._append(v, 1.0, 1)
        self._append(t, 1.0, -1)
        self._lower_blocks(v, 2 * t)

    def subtract_square(self, v: Floats, weight: float) -> None:
        """A -= weight v vᵀ."""
        if self._count + 1 > len(self._factors):
            self._make_room()
        self._append(v, weight, 0)
        self._lower_blocks(v, weight * v)

    def _append(self, factor: Floats, weight: float, partner: int) -> None:
        count = self._count
        self._factors[count] = factor[self._live] if self._owned else factor
        self._weights[count] = weight
        self._partners[count] = count + partner
        self._count = count + 1

    def _lower_blocks(self, v: Floats, t: Floats) -> None:
        self.diagonal -= v * t
        if self._grouped:
            size = self.blocks.shape[1]
            half = v.reshape(-1, size, 1) * t.reshape(-1, 1, size) / 2
            self.blocks -= half + half.transpose(0, 2, 1)

    def _make_room(self) -> None:
        size, count = len(self._live), self._count
        first_share = _FIRST_SHARE_IF_LARGE if size > _COPIED_SIZE else _FIRST_SHARE
        most = int(size * (_LATER_SHARE if self._owned else first_share))
        if count + 2 > most:
            self._fold()
            return
        # Memory that is not yet written to costs nothing, whereas a copy would.
        room = most if count >= 4 * _BATCH else min(count * 2, most)
        factors, self._factors = self._factors, np.empty((room, size))
        for rows in pieces(count, 256):
            self._factors[rows] = factors[rows]
        self._weights = np.resize(self._weights, room)
        self._partners = np.resize(self._partners, room)

    def _fold(self) -> None:
        """Apply the pending updates. Retired rows and columns go, once they are worth the copy."""
        kept = np.flatnonzero(~self._retired[self._live])
        if self._owned and len(kept) > _LEAST_KEPT * len(self._live):
            self._fold_in_place()
        else:
            self._fold_onto(kept)
        self._count, self._ready = 0, {}

    def _fold_in_place(self) -> None:
        matrix, factors = np.asarray(self._first), self._factors[: self._count]
        mixes = factors[self._partners[: self._count]] * self._weights[: self._count, None]
        band = _BAND if len(matrix) > _HALVED_SIZE else len(matrix)
        for rows in pieces(len(matrix), band):
            subtract_product(matrix[rows, rows.start :], mixes[:, rows].T, factors[:, rows.start :])

    def _fold_onto(self, kept: Indices) -> None:
        first = self._first
        size, factors = len(kept), self._factors[: self._count].take(kept, 1)
        # A row never moves down in memory, so a matrix of our own is overwritten as it is read.
        # The half that is not kept up is still read, so it must not hold leftovers.
        memory = first.reshape(-1) if self._owned else np.zeros(size * size)  # type: ignore[union-attr]
        folded = memory[: size * size].reshape(size, size)
        halved, was_halved = size > _HALVED_SIZE, self._owned and len(self._live) > _HALVED_SIZE
        band = min(int(1e10 / (factors.size + 1)), 2_000_000 // (size + 1), _BAND)
        for piece in pieces(size, band):
            start = piece.start if halved or was_halved else 0
            skipped = kept[start]
            rows = self._first_rows(kept[piece], skipped)
            folded[piece, start:] = rows.take(kept[start:] - skipped, 1)
            subtract_product(folded[piece, start:], self._mixes(kept[piece]), factors[:, start:])
        if was_halved and not halved:
            folded[:] = np.triu(folded) + np.triu(folded, 1).T
        self._first = folded
        self._live = self._live[kept]
        self._owned = True
        self._place[self._live] = np.arange(size)
        self._factors = np.empty((_BATCH, size))


class Gram:
    """The columns of X, known only by their inner products."""

    # Updates cancel digits, so a squared norm this far below its peak is rounding error.
    resolution = 1e-14

    def __init__(
        self, products: Floats | Callable[[int], Floats], blocks: Floats, room: int = _BATCH
    ) -> None:
        self._matrix = Symmetric(products, blocks, room)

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

    def prepare(self, columns: Indices) -> None:
        self._matrix.prepare(columns)

    def retire(self, column: int) -> None:
        self._matrix.retire(column)

    def eliminate(self, columns: range, mix: Floats, multiples: Floats) -> None:
        """X -= (X[:, columns] mix) multiplesᵀ."""
        products = self.products(columns[0])
        products *= mix[0]
        for place in range(1, len(columns)):
            products += mix[place] * self.products(columns[place])
        products -= products[columns.start : columns.stop].dot(mix) / 2 * multiples
        self._matrix.subtract(products, multiples)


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
        return product(self.matrix[:, column], self.matrix)

    def prepare(self, columns: Indices) -> None:
        """The columns are always up to date."""

    def retire(self, column: int) -> None:
        """Every column is kept."""

    def eliminate(self, columns: range, mix: Floats, multiples: Floats) -> None:
        """X -= (X[:, columns] mix) multiplesᵀ."""
        removed = product(self.matrix[:, columns.start : columns.stop], mix)
        self.norms = np.zeros(len(multiples))
        for piece in pieces(len(removed), 50_000 // len(multiples)):
            rows = self.matrix[piece]
            rows -= removed[piece, None] * multiples
            self.norms += np.einsum("ij,ij->j", rows, rows)


def likeliest(
    first: int, merits: Floats, count: int, correlations: Callable[[int, Indices], Floats]
) -> Indices:
    """A guess at the next readings: the best, less those that an earlier one would cheapen.

    Only speed depends on it.
    """
    top = np.argpartition(-merits, min(12 * count, len(merits) - 1))[: 12 * count]
    left = np.where(top == first, 0.0, merits[top])
    guesses = [first]
    while len(guesses) < count:
        left *= 1 - np.abs(correlations(guesses[-1], top)).clip(0, 1)
        best = int(left.argmax())
        if left[best] <= 0:
            break
        guesses.append(int(top[best]))
        left[best] = 0.0
    return np.array(guesses)

"""Dense matrix work in pieces, as one LAPACK call on thousands of wells cannot be cancelled."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..runtime import (
    Floats,
    Indices,
    check_cancelled,
    inverse_cholesky,
    lapack,
    lower_product,
    mirrored,
    pieces,
    positive_inverse,
    product,
    upper_products,
)

WHOLE, _BLOCK, _PANEL = 2_000, 384, 1_024
# Multiplications between two chances to cancel.
_LARGEST_STEP = 2 * 10**10
_FEWEST_SYMMETRIC = 100
_IN_CACHE, _FEWEST_ROWS = 60_000, 16


def filled(rows: int, columns: int, part: Callable[[slice], Floats]) -> Floats:
    """A matrix from its rows, a few at a time, so that its temporaries stay small."""
    if rows * columns <= 2 * _IN_CACHE:
        return part(slice(None))
    matrix = np.empty((rows, columns))
    for band in pieces(rows, max(_IN_CACHE // columns, _FEWEST_ROWS)):
        matrix[band] = part(band)
    return matrix


def inverse_root(matrix: Floats) -> Floats | None:
    """The inverse of the lower Cholesky factor, over the matrix; None if it has none."""
    if len(matrix) <= WHOLE:
        return inverse_cholesky(matrix)
    for rows in pieces(len(matrix), min(_BLOCK, _LARGEST_STEP // len(matrix) ** 2 + 1)):
        done = rows.start
        root = matrix[:done, :done]
        factor = lower_product(root, matrix[rows, :done], transposed=True)
        corner = inverse_root(matrix[rows, rows] - upper_products(factor.T).T)
        if corner is None:
            return None
        check_cancelled()
        matrix[rows, :done] = lower_product(root, product(-corner, factor))
        matrix[rows, rows] = corner
        matrix[rows, rows.stop :] = 0.0
    return matrix


def precision_of(covariance: Floats) -> Floats | None:
    """Its inverse, over it; None if it is not positive definite."""
    if len(covariance) <= WHOLE:
        return positive_inverse(covariance)
    root = inverse_root(covariance)
    return None if root is None else column_products(root)


def inverse(matrix: Floats) -> Floats:
    """By scipy's LAPACK, as a numpy with no BLAS has only a very slow one."""
    solved, failed = lapack.dgesv(matrix.T, np.eye(len(matrix)))[2:]
    if failed:
        raise np.linalg.LinAlgError("singular matrix")
    return solved.T


def symmetric_inverse(matrix: Floats, readings: int) -> Floats:
    """`inverse` of a kriging matrix whose `readings` come before its drift terms.

    Where the readings' block is positive definite, its Cholesky factor saves most of the work.
    """
    if readings < _FEWEST_SYMMETRIC:
        return inverse(matrix)
    if (precision := precision_of(matrix[:readings, :readings].copy())) is None:
        return inverse(matrix)
    if readings == len(matrix):
        return precision
    drift = matrix[:readings, readings:]
    solved = product(precision, drift)
    corner = inverse(matrix[readings:, readings:] - product(drift.T, solved))
    side = product(solved, -corner)
    return np.block([[precision - product(side, solved.T), side], [side.T, corner]])


def column_products(matrix: Floats) -> Floats:
    """MᵀM. Rows in which a band of columns is all zero, as in a triangle, are skipped."""
    count = matrix.shape[1]
    if count <= WHOLE:
        return mirrored(upper_products(matrix))
    products = np.empty((count, count))
    for band in pieces(count, _BLOCK):
        rows = matrix[matrix[:, band].any(axis=1).argmax() :]
        for other in pieces(count, _PANEL, band.start):
            products[band, other] = block = product(rows[:, band].T, rows[:, other])
            products[other, band] = block.T
    return products


def bordered_inverse(matrix: Floats, first: Indices) -> Floats:
    """The inverse of a kriging matrix, over it, by Gauss-Jordan elimination in blocks.

    The `first` rows are the drift terms and wells that fix them. What they leave is positive
    definite, and so needs no pivoting.
    """
    rest = np.setdiff1d(np.arange(len(matrix)), first)
    blocks = [first] if len(first) else []
    blocks += [rest[band] for band in pieces(len(rest), _BLOCK)]
    for block in blocks:
        rows = matrix[block]
        corner = inverse(rows[:, block])
        solved = product(corner, rows)
        solved[:, block] = corner
        for piece in pieces(len(matrix), _PANEL):
            columns = matrix[piece, block]
            matrix[piece, block] = 0.0
            matrix[piece] -= product(columns, solved)
        matrix[block] = solved
    return matrix

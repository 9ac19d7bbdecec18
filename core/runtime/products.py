"""Matrix products that are fast in every QGIS.

numpy's `@` is twenty times slower where numpy was built with no BLAS, as OSGeo4W's is, and inside
QGIS on Linux, where it is bound to GSL's plain CBLAS. scipy's BLAS is fast in both.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from .arrays import Floats
from .blas import (
    AS_IS,
    LEFT,
    LOWER,
    MINUS_ONE,
    NOT_UNIT,
    ONE,
    RIGHT,
    TRANSPOSED,
    UPPER,
    ZERO,
    integer,
    laid_out,
    routine,
    suits_blas,
)
from .late import imported
from .progress import pieces

# Fewer multiplications than this cost less than the call does.
_SMALL = 30_000
# A row times a matrix this small is over too soon for the lock to matter.
_BRIEF = 500_000
_LARGE = 10**10
_FORMS_AT_ONCE = 512
_BELOW = np.tri(64, k=-1, dtype=bool)


def product(a: Floats, b: Floats) -> Floats:
    """`a @ b`; in pieces if it is so large that a cancel would have to wait."""
    if a.ndim == 1 and b.ndim == 2 and 0 < b.size < _BRIEF and _plain(a, b):
        return _gemv()(1.0, b.T, a)
    if a.ndim == b.ndim == 2 and len(a) * b.size > 2 * _LARGE:
        answer = np.empty((len(a), b.shape[1]))
        for rows in pieces(len(a), _LARGE // b.size):
            answer[rows] = _whole(a[rows], b)
        return answer
    return _whole(a, b)


def upper_products(rows: Floats) -> Floats:
    """The upper triangle of `rows.T @ rows`, with zeros below it, for half of the work."""
    count = rows.shape[1]
    if rows.size * count < _SMALL or not suits_blas(rows):
        return np.triu(rows.T @ rows)
    answer = np.zeros((count, count))
    rows, order, step = laid_out(rows)
    width = integer(count)
    operands = ONE, rows.ctypes.data, step, ZERO, answer.ctypes.data, width
    routine("dsyrk", 10)(LOWER, order, width, integer(len(rows)), *operands)
    return answer


def mirrored(matrix: Floats) -> Floats:
    """The matrix, with its upper triangle copied over its lower one."""
    for rows in pieces(len(matrix), len(_BELOW)):
        corner = matrix[rows, rows]
        np.copyto(corner, corner.T, where=_BELOW[: len(corner), : len(corner)])
        matrix[rows.stop :, rows] = matrix[rows, rows.stop :].T
    return matrix


def subtract_squares(symmetric: Floats, rows: Floats) -> None:
    """`symmetric -= rows.T @ rows`, for half of the work and with no copy."""
    if rows.size * len(symmetric) < _SMALL or not _may_update(symmetric, rows):
        symmetric -= rows.T @ rows
        return
    rows, order, step = laid_out(rows)
    operands = MINUS_ONE, rows.ctypes.data, step, ONE, symmetric.ctypes.data, laid_out(symmetric)[2]
    routine("dsyrk", 10)(LOWER, order, integer(len(symmetric)), integer(len(rows)), *operands)
    mirrored(symmetric)


def subtract_product(matrix: Floats, a: Floats, b: Floats) -> None:
    """`matrix -= a @ b`, with no copy."""
    if matrix.size * len(b) < _SMALL or not _may_update(matrix, a, b):
        matrix -= product(a, b)
        return
    a, a_order, a_step = laid_out(a)
    b, b_order, b_step = laid_out(b)
    sizes = [integer(size) for size in (*matrix.shape[::-1], len(b))]
    operands = MINUS_ONE, b.ctypes.data, b_step, a.ctypes.data, a_step, ONE
    routine("dgemm", 13)(
        b_order, a_order, *sizes, *operands, matrix.ctypes.data, laid_out(matrix)[2]
    )


def _may_update(matrix: Floats, *factors: Floats) -> bool:
    """Whether BLAS can write to the matrix where it lies, row by row."""
    if not (suits_blas(matrix, *factors) and matrix.flags.writeable):
        return False
    stored, order, _ = laid_out(matrix)
    return stored is matrix and order == AS_IS


def lower_product(lower: Floats, b: Floats, *, transposed: bool = False) -> Floats:
    """`b @ np.tril(lower)`, or `b @ np.tril(lower).T`, for half of the work."""
    if b.size * len(lower) < _SMALL or not suits_blas(lower, b):
        return b @ (np.tril(lower).T if transposed else np.tril(lower))
    by_columns = b.flags.f_contiguous and not b.flags.c_contiguous
    answer = np.array(b, order="F" if by_columns else "C")
    lower, order, step = laid_out(lower)
    # BLAS works by columns, so it sees the transpose of a matrix that is stored by rows.
    half = UPPER if order == AS_IS else LOWER
    turn = TRANSPOSED if (transposed == (order == AS_IS)) != by_columns else AS_IS
    sizes = [integer(size) for size in (answer.shape if by_columns else answer.shape[::-1])]
    operands = ONE, lower.ctypes.data, step, answer.ctypes.data, sizes[0]
    routine("dtrmm", 11)(RIGHT if by_columns else LEFT, half, turn, NOT_UNIT, *sizes, *operands)
    return answer


def quadratic_forms(rows: Floats, symmetric: Floats) -> Floats:
    """xᵀ A x for each row x. Only the lower triangle of A is read."""
    forms = np.empty(len(rows))
    diagonal = symmetric.diagonal().copy()
    for piece in pieces(len(rows), _FORMS_AT_ONCE):
        some = rows[piece]
        halves = np.einsum("ij,ij->i", lower_product(symmetric, some), some)
        forms[piece] = 2 * halves - product(some * some, diagonal)
    return forms


def _plain(vector: Floats, matrix: Floats) -> bool:
    doubles = vector.dtype == matrix.dtype == np.float64
    return bool(doubles and matrix.flags.c_contiguous and len(vector) == len(matrix))


@cache
def _gemv() -> Callable[..., Floats]:
    return imported("scipy.linalg.blas").dgemv  # type: ignore[no-any-return]


def _whole(a: Floats, b: Floats) -> Floats:
    if not suits_blas(a, b):
        return a @ b
    rows = a.shape[-2] if a.ndim > 1 else 1
    columns = b.shape[-1] if b.ndim > 1 else 1
    inner = b.shape[-2] if b.ndim > 1 else len(b)
    if rows * inner * columns < _SMALL or a.shape[-1] != inner:
        return a @ b
    left, right = (a[None] if a.ndim == 1 else a), (b[:, None] if b.ndim == 1 else b)
    stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    answer = np.zeros((*stack, rows, columns))
    if stack:
        left, right = (
            np.broadcast_to(operand, stack + operand.shape[-2:]) for operand in (left, right)
        )
        for index in np.ndindex(*stack):
            _multiply(left[index], right[index], answer[index])
    else:
        _multiply(left, right, answer)
    # As with `@`, a vector adds no axis to the answer.
    axes = [size for size, given in ((rows, a), (columns, b)) if given.ndim > 1]
    return answer.reshape((*stack, *axes))


def _multiply(a: Floats, b: Floats, out: Floats) -> None:
    """BLAS works by columns, so it is asked for Bᵀ Aᵀ."""
    rows, columns = out.shape
    inner = len(b)
    unit = integer(1)
    if rows == 1 or columns == 1:
        matrix, vector = (a.T, b[:, 0]) if columns == 1 else (b, a[0])
        matrix, order, step = laid_out(matrix)
        vector = np.ascontiguousarray(vector)
        stored = map(integer, matrix.shape[::-1] if order == AS_IS else matrix.shape)
        operands = ONE, matrix.ctypes.data, step, vector.ctypes.data, unit, ZERO
        routine("dgemv", 11)(order, *stored, *operands, out.ctypes.data, unit)
        return
    a, a_order, a_step = laid_out(a)
    b, b_order, b_step = laid_out(b)
    sizes = [integer(size) for size in (columns, rows, inner)]
    operands = ONE, b.ctypes.data, b_step, a.ctypes.data, a_step, ZERO
    routine("dgemm", 13)(b_order, a_order, *sizes, *operands, out.ctypes.data, sizes[0])

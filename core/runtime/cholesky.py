"""Inverses of positive definite matrices, in single or double precision, without the lock.

Only the lower triangle of a matrix is read, and the matrix may be overwritten.
"""

from __future__ import annotations

import ctypes
import sys

import numpy as np

from .arrays import Floats
from .blas import LOWER, NOT_UNIT, UPPER, ZERO, integer, routine
from .late import lapack
from .products import mirrored

# Up to this size, scipy's wrappers are over too soon for the lock to matter.
_BRIEF = 48


def inverse_cholesky(matrix: Floats) -> Floats | None:
    """L⁻¹, where L Lᵀ is the matrix and L is lower triangular. None if there is no such L."""
    matrix = np.require(matrix, requirements=["C", "A", "W"])
    precision = "s" if matrix.dtype == np.float32 else "d"
    # LAPACK works by columns, so it sees the lower triangle as an upper one.
    if len(matrix) <= _BRIEF or sys.byteorder != "little":
        upper, failed = getattr(lapack, f"{precision}potrf")(matrix.T, overwrite_a=True)
        invert = getattr(lapack, f"{precision}trtri")
        return None if failed else invert(upper, overwrite_c=True)[0].T
    size, smaller, status = integer(len(matrix)), integer(len(matrix) - 1), ctypes.c_int64(0)
    operands = size, matrix.ctypes.data, size, ctypes.byref(status)
    routine(f"{precision}potrf", 5, "lapack")(UPPER, *operands)
    # Some builds of LAPACK carry a NaN through without a word.
    if status.value or np.isnan(matrix[-1, -1]):
        return None
    routine(f"{precision}trtri", 6, "lapack")(UPPER, NOT_UNIT, *operands)
    beside_diagonal = matrix.ctypes.data + matrix.itemsize
    routine(f"{precision}laset", 7, "lapack")(
        LOWER, smaller, smaller, ZERO, ZERO, beside_diagonal, size
    )
    return matrix


def positive_inverse(matrix: Floats) -> Floats | None:
    """The whole inverse, in double precision. None if the matrix is not positive definite."""
    if (root := inverse_cholesky(matrix)) is None:
        return None
    if sys.byteorder != "little":
        return root.T @ root
    size = integer(len(root))
    routine("dlauum", 5, "lapack")(UPPER, size, root.ctypes.data, size, integer(0))
    return mirrored(root.T).T

"""scipy's BLAS and LAPACK, called so that other threads run meanwhile.

The wrappers of `scipy.linalg` hold the interpreter's lock, and kriging in threads then takes up to
twice as long on two cores. The pointers of `cython_blas` and `cython_lapack` do not.
"""

from __future__ import annotations

import ctypes
import sys
from functools import cache
from typing import Any

import numpy as np

from .arrays import Floats
from .late import imported

AS_IS, TRANSPOSED = b"N", b"T"
UPPER, LOWER, NOT_UNIT = b"U", b"L", b"N"
LEFT, RIGHT = b"L", b"R"
ONE, ZERO, MINUS_ONE = (ctypes.pointer(ctypes.c_double(scalar)) for scalar in (1.0, 0.0, -1.0))


@cache
def routine(name: str, arguments: int, library: str = "blas") -> Any:
    """A function of so many pointers, from the `library` "blas" or "lapack"."""
    capsule = imported(f"scipy.linalg.cython_{library}").__pyx_capi__[name]
    api, address = ctypes.pythonapi, ctypes.c_void_p
    signature = ctypes.PYFUNCTYPE(address, ctypes.py_object)(("PyCapsule_GetName", api))
    pointer = ctypes.PYFUNCTYPE(address, ctypes.py_object, address)(("PyCapsule_GetPointer", api))
    return ctypes.CFUNCTYPE(None, *[address] * arguments)(pointer(capsule, signature(capsule)))


def suits_blas(*matrices: Floats) -> bool:
    return sys.byteorder == "little" and all(matrix.dtype == np.float64 for matrix in matrices)


def laid_out(matrix: Floats) -> tuple[Floats, bytes, Any]:
    """The matrix as BLAS can read it, how it is stored, and the step from one line to the next."""
    for order, (across, along) in ((AS_IS, (0, 1)), (TRANSPOSED, (1, 0))):
        step, rest = divmod(matrix.strides[across], 8)
        lined = matrix.strides[along] == 8 and not rest and matrix.flags.aligned
        if lined and matrix.shape[along] <= step < 2**31:
            return matrix, order, integer(step)
    return matrix.copy(order="C"), AS_IS, integer(matrix.shape[1])


def integer(value: int) -> Any:
    """With its low bytes first, it serves a BLAS of 32-bit or of 64-bit integers."""
    return ctypes.byref(ctypes.c_int64(value))

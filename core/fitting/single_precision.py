"""Leave-one-out errors in single precision, which is enough to compare models of many wells.

With C = L Lᵀ, R = L⁻¹ and Q an orthonormal basis of R F, the readings' block of the inverse kriging
matrix is P = Rᵀ (I - Q Qᵀ) R. The errors are (P z)_i / P_ii, as in `KrigingSystem.leave_one_out`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kriging import anchor_rows
from ..runtime import Floats, evenly_chosen, inverse_cholesky, linalg, pieces, product
from ..space import determined
from ..variogram import Variogram

_FEWEST_WELLS = 600
# Of the sill. The nugget bounds how much rounding is magnified.
_LEAST_NUGGET = 0.01
# The kriging equations of so many wells are checked, to within this share of the values' spread.
_CHECKED, _TOLERANCE = 32, 1e-4
# An unknown mean ignores a constant in the covariance. This one keeps out denormal numbers, which
# are very slow on some processors.
_CONSTANT = 1e-3


class LeftOut(NamedTuple):
    """The error at each well and its kriging variance, and the deviance of all of them."""

    errors: Floats
    variances: Floats
    deviance: float


def left_out_in_single_precision(
    model: Variogram, points: Floats, values: Floats
) -> LeftOut | None:
    """None where it would save little time, or lose too many digits."""
    count = len(points)
    if count < _FEWEST_WELLS or not model.bounded or model.nugget < _LEAST_NUGGET * model.sill:
        return None
    unit = model.scaled(1 / model.sill)
    drift, spread = model.terms(points)(points), float(values.std())
    root = _inverse_root(unit, points) if spread > 0 and determined(drift) else None
    if root is None:
        return None
    scaled = (values - values.mean()) / spread
    whitened = linalg.blas.strmm(1.0, root.T, np.c_[drift, scaled], trans_a=True).astype(float)
    basis, triangle = linalg.qr(whitened[:, :-1], mode="economic")
    along = product(whitened[:, -1].copy(), basis)
    innovations = whitened[:, -1] - product(basis, along)
    back = linalg.blas.strmm(1.0, root.T, np.c_[basis, innovations]).astype(float)
    dual, whole = back[:, -1], np.einsum("ij,ij->j", root, root).astype(float)
    diagonal = whole - (back[:, :-1] ** 2).sum(axis=1)

    rows = evenly_chosen(count, _CHECKED)
    kriged = product(unit.covariance(points[rows], points), dual)
    kriged += drift[rows] @ np.linalg.solve(triangle, along)
    # A well that all but fixes a drift term by itself leaves only rounding on the diagonal.
    if not (np.abs(kriged - scaled[rows]).max() < _TOLERANCE and (diagonal > whole / 10).all()):
        return None
    # That of the contrasts with the anchors, as in `KrigingSystem.deviance`.
    log_determinant = 2 * (
        np.log(np.abs(triangle.diagonal())).sum()
        - np.log(root.diagonal().astype(float)).sum()
        - np.linalg.slogdet(drift[anchor_rows(drift)])[1]
    )
    deviance = (count - len(along)) * np.log(spread**2 * (innovations @ innovations))
    return LeftOut(
        spread * dual / diagonal, model.sill / diagonal, float(deviance + log_determinant)
    )


def _inverse_root(model: Variogram, points: Floats) -> Floats | None:
    matrix = np.zeros((len(points),) * 2, dtype=np.float32)
    for rows in pieces(len(points), 64):
        block = model.covariance(points[rows], points[: rows.stop])
        np.add(block, _CONSTANT, out=matrix[rows, : rows.stop], casting="same_kind")
    return inverse_cholesky(matrix)

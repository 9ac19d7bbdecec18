"""The Gram matrix G = XᵀX, summed over tiles of nodes.

X = √w [B F] has a row for each node of weight w: its covariances B with the sites, and then its
drift terms F. So G[i, j] = Σ w_n C(n, i) C(n, j), which is all that `kalman` needs of the mesh.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...covariance import RandomField
from ...kriging import farfield
from ...runtime import (
    Floats,
    Indices,
    Progress,
    check_cancelled,
    in_parallel,
    linalg,
    mirrored,
    pieces,
    product,
    steps,
    subtract_product,
    upper_products,
)
from ...space import in_reach, tiles

_TILE, _DENSE_TILE, _BAND = 256, 512, 384
# The products of more wells than this are formed in bands, as they would double the memory.
_MOST_NEAR = 2_000
_FEWEST_COMPRESSED = 1_000
_SCATTERED_ROWS = 48


class _Tile(NamedTuple):
    """Rows of X in two parts whose products add up: a `wide` one, and one of few `columns`.

    Of the second, only the upper triangle of its `products` is kept.
    """

    wide: Floats | None
    columns: Indices
    products: Floats | None


def gram_matrix(
    field: RandomField,
    sites: Floats,
    targets: Floats,
    shares: Floats,
    *,
    drift: Callable[[Floats], Floats],
    progress: Progress,
) -> Floats:
    """`drift` gives the drift terms of some targets."""
    count, reach = len(sites), field.reach
    terms = count + np.arange(drift(targets[:1]).shape[1])
    gram = np.zeros((count + len(terms),) * 2)
    compress = count >= _FEWEST_COMPRESSED and farfield.applies(field)

    def spread(rows: Floats, columns: Indices) -> Floats:
        wide = np.zeros((len(rows), len(gram)))
        wide[:, columns] = rows
        return wide

    def split(rows: Indices) -> _Tile:
        tile, roots = targets[rows], np.sqrt(shares[rows])[:, None]
        if compress and len(rows) > 2 * farfield.IN_SUMS.terms:
            sill = float(field.model.variance(sites[:1])[0])
            far = farfield.compressed(field, tile, sites, sill, _MOST_NEAR, farfield.IN_SUMS)
            if far is not None:
                # Distant wells lie in the polynomials' span. Only near ones have a part outside it.
                columns = np.append(far.near, terms)
                near_count = len(far.near)
                basis, factor = linalg.qr(far.columns[:, near_count:] * roots, mode="economic")
                near = np.hstack([far.columns[:, :near_count], drift(tile)]) * roots
                wide = spread(product(factor, far.mixes), np.arange(count))
                wide[:, columns] = inside = product(basis.T, near)
                subtract_product(near, basis, inside)
                return _Tile(wide, columns, upper_products(near))
        close = in_reach(sites, tile, reach)
        block, columns = field.towards(tile, sites[close]), np.append(close, terms)
        if len(terms):
            block = np.hstack([block, drift(tile)])
        block *= roots
        if len(close) > _MOST_NEAR or len(close) == count:
            return _Tile(block if len(close) == count else spread(block, columns), columns, None)
        return _Tile(None, columns, upper_products(block))

    waiting: list[Floats] = []

    def collect(tile: _Tile) -> None:
        if tile.wide is not None:
            waiting.append(tile.wide)
        if tile.products is not None:
            _add_among(gram, tile.columns, tile.products)

    size = _TILE if np.isfinite(reach) else _DENSE_TILE
    every = tiles(targets, size)
    at_once = max(2, int(2e7 // (len(gram) * size)))
    for some, step in steps(list(pieces(len(every), at_once)), progress):
        in_parallel(split, every[some], step, collect)
        if waiting:
            _add_upper(gram, np.vstack(waiting))
            waiting.clear()
    return mirrored(gram)


def _add_among(gram: Floats, columns: Indices, upper: Floats) -> None:
    """Add an upper triangle at these rows and columns, in bands that stay in the cache."""
    flat = gram.reshape(-1)
    for band in pieces(len(columns), _SCATTERED_ROWS):
        places = columns[band, None] * len(gram) + columns[band.start :]
        sums = flat.take(places)
        sums += upper[band, band.start :]
        flat[places] = sums


def _add_upper(gram: Floats, rows: Floats) -> None:
    """Half of the work is saved by symmetry."""

    size = int(np.clip(len(gram) // 4, 64, _BAND))

    def add(band: slice) -> None:
        gram[band, band] += upper_products(rows[:, band])
        gram[band, band.stop :] += product(rows[:, band].T, rows[:, band.stop :])

    in_parallel(add, list(pieces(len(gram), size)), lambda _: check_cancelled())

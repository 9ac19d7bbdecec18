"""The mean variance with every well read, from G and with no pass over the nodes.

It is the prior variance less tr(K⁻¹ G), where K is the kriging matrix of all the wells. The method
is frontal (block Gaussian) elimination: under a model with a range, the wells are swept in strips
so wide that each shares nodes only with the next, and no more than two are held at a time.
"""

from __future__ import annotations

import numpy as np

from ...kriging import filled, precision_of
from ...runtime import Floats, Indices, Progress, product, steps
from ...space import SAME_PLACE
from .matrices import square
from .prior import Prior

_FEWEST_IN_STRIP = 256
# G squares the condition number, so no reading may be known to within less of the sill.
_LEAST_INNOVATION = 1e-4


def _strips(sites: Floats, width: float) -> list[Indices]:
    centred = sites[:, :2] - sites[:, :2].mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    order = np.argsort(along)
    along, ends = along[order], [0]
    while (start := ends[-1]) < len(order):
        ends.append(max(int(along.searchsorted(along[start] + width)), start + _FEWEST_IN_STRIP))
    return np.split(order, ends[1:-1])


def variance_of_all(prior: Prior, progress: Progress, read: Indices | None = None) -> float | None:
    """The mean variance over the targets with every site read; None if digits would be lost.

    With `read`, only those sites are read. They must fix the drift.
    """
    model = prior.field.model
    if prior.fragile or not getattr(model, "bounded", False):
        return None
    products, sites = prior.gram(), prior.sites
    terms = len(sites) + np.arange(prior.drift.shape[1])
    read = np.arange(len(sites)) if read is None else read
    strips = [read[strip] for strip in _strips(sites[read], 2 * (prior.field.reach + SAME_PLACE))]

    def among(rows: Indices) -> Floats:
        covariance = filled(
            len(rows), len(rows), lambda p: model.covariance(sites[rows[p]], sites[rows])
        )
        covariance[np.diag_indices(len(rows))] += prior.noise[rows]
        return covariance

    # The front is a strip and the drift terms, after all the strips before it are eliminated.
    k, g = among(strips[0]), square(products, strips[0])
    k_side, g_side = prior.drift[strips[0]], products[np.ix_(strips[0], terms)]
    k_terms, g_terms = np.zeros((len(terms),) * 2), square(products, terms)
    explained = 0.0
    for (rows, after), _ in steps(list(zip(strips, [*strips[1:], terms[:0]])), progress):
        if (precision := precision_of(k)) is None:
            return None
        if (precision.diagonal() * prior.sills[rows]).max() > 1 / _LEAST_INNOVATION:
            return None
        explained += float(np.einsum("ij,ij->", precision, g))
        k_out = np.hstack([model.covariance(sites[rows], sites[after]), k_side])
        g_out = np.hstack([products[np.ix_(rows, after)], g_side])
        weights, size = product(precision, k_out), len(after)
        k_less = product(k_out.T, weights)
        half = product(weights.T, g_out - product(g, weights) / 2)
        g_less = half + half.T
        k, g = among(after) - k_less[:size, :size], square(products, after) - g_less[:size, :size]
        k_side = prior.drift[after] - k_less[:size, size:]
        g_side = products[np.ix_(after, terms)] - g_less[:size, size:]
        k_terms, g_terms = k_terms - k_less[size:, size:], g_terms - g_less[size:, size:]
    if len(terms):
        explained += float(np.trace(np.linalg.solve(k_terms, g_terms)))
    return max(prior.mean_variance - explained, 0.0)

"""Geometry of point sets: separation, shared locations, and compact tiles."""

from __future__ import annotations

import numpy as np

from ..runtime import Floats, Indices, check_cancelled, distance, graphs, sparse, spatial

# Points this close, in metres, are one place. It absorbs the rounding of a change of CRS.
SAME_PLACE = 1e-6


def outline_points(points: Floats) -> Floats:
    """The corners of the convex hull, or the two ends of points that lie on a line."""
    centred = points - points.mean(axis=0)
    try:
        return points[spatial.ConvexHull(centred).vertices]
    except (RuntimeError, ValueError):  # Qhull refuses flat sets and sets under three
        along = centred[:, np.argmax(np.ptp(centred, axis=0))]
        return points[[np.argmin(along), np.argmax(along)]]


def largest_separation(points: Floats) -> float:
    return float(distance.pdist(outline_points(points)).max())


def neighbour_distances(points: Floats) -> Floats:
    """From each point to its nearest other point; infinite for a point alone."""
    distances: Floats = spatial.cKDTree(points).query(points, k=2)[0][:, 1]
    return distances


def nearest_distances(points: Floats, others: Floats) -> Floats:
    """From each point to the nearest of the others."""
    distances: Floats = spatial.cKDTree(others).query(points)[0]
    return distances


def _run_starts(keys: Floats | Indices) -> Indices:
    """The rows that differ from the one before. Only those of a long table need to be sorted."""
    differs = keys[1:] != keys[:-1]
    differs = differs.any(axis=1) if keys.ndim > 1 else differs
    return np.flatnonzero(np.append(len(keys) > 0, differs))


def distinct_rows(keys: Floats | Indices) -> tuple[Indices, Indices]:
    """The first row of each distinct key, in the keys' order, and each row's index among those."""
    check_cancelled()
    starts = _run_starts(keys)
    heads = keys[starts]
    order = np.lexsort(heads.T[::-1]) if keys.ndim > 1 else np.argsort(heads, kind="stable")
    firsts = _run_starts(heads[order])
    labels = np.empty(len(heads), dtype=np.int64)
    labels[order] = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(heads)))
    return starts[order[firsts]], np.repeat(labels, np.diff(starts, append=len(keys)))


def sorted_labels(keys: Floats | Indices) -> Indices:
    """A label for each row, equal for equal rows, numbered in the keys' order."""
    return distinct_rows(keys)[1]


def group_labels(keys: Floats | Indices) -> Indices:
    """A label for each row, equal for equal rows, numbered in order of first appearance."""
    first, labels = distinct_rows(keys)
    ordered: Indices = np.argsort(np.argsort(first))[labels]
    return ordered


def place_labels(points: Floats, within: float = SAME_PLACE) -> Indices:
    """A label for each point, equal for points at one place, in order of first appearance."""
    # Exact repeats go first: a long table would otherwise give millions of pairs.
    first, inverse = distinct_rows(points)
    distinct = points[first]
    pairs = spatial.cKDTree(distinct).query_pairs(within, output_type="ndarray")
    links = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
    return group_labels(graphs.connected_components(links, directed=False)[1][inverse])


def first_rows(labels: Indices) -> Indices:
    """The first row of each label."""
    return distinct_rows(np.asarray(labels))[0]


def members(labels: Indices) -> list[Indices]:
    """The rows of each label from 0 up, in order."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def group_means(labels: Indices, values: Floats) -> Floats:
    """The mean of each label's values that are not NaN; NaN where it has none."""
    known = ~np.isnan(values)
    counts = np.bincount(labels, None if known.all() else known)
    sums = np.bincount(labels, values if known.all() else np.where(known, values, 0.0))
    means: Floats = sums / np.maximum(counts, 1)
    means[counts == 0] = np.nan
    return means


def tiles(points: Floats, size: int) -> list[Indices]:
    """Row indices in compact groups of at most `size`, by halving along the longer side."""
    done: list[Indices] = []
    pending: list[tuple[Indices, Floats]] = [(np.arange(len(points)), points[:, :2].T.copy())]
    while pending:
        check_cancelled()
        rows, xy = pending.pop()
        if len(rows) <= size:
            done.append(rows)
            continue
        half = size * (-(-len(rows) // size) // 2)
        order = np.argpartition(xy[np.argmax(np.ptp(xy, axis=1))], half)
        pending += [(rows[side], xy.take(side, axis=1)) for side in (order[half:], order[:half])]
    return [rows for rows in done if len(rows)]


def in_reach(points: Floats, tile: Floats, reach: float) -> Indices:
    """The points within `reach` of the tile's bounding box."""
    if not np.isfinite(reach):
        return np.arange(len(points))
    squares = np.zeros(len(points))
    # Axis by axis, as numpy is slow along rows of two numbers.
    for along, box in zip(points.T[:2], tile.T[:2]):
        squares += np.maximum(np.maximum(box.min() - along, along - box.max()), 0.0) ** 2
    return np.flatnonzero(np.sqrt(squares) <= reach + SAME_PLACE)

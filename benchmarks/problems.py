"""The synthetic problems of the speed benchmark."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

NUGGET, PARTIAL_SILL, RANGE = 130.0, 740.0, 6709.0
ORIGIN = np.array([350_000.0, 2_270_000.0])


class Survey(NamedTuple):
    wells: np.ndarray
    values: np.ndarray
    nodes: np.ndarray


def lattice(across: int, side: float) -> np.ndarray:
    line = (np.arange(across) + 0.5) * side / across
    return ORIGIN + np.column_stack([np.tile(line, across), np.repeat(line, across)])


def survey(count: int = 750, across: int = 80, side: float = 40_000.0) -> Survey:
    """Half of the wells are spread over the square, and half are in clusters of 75."""
    rng = np.random.default_rng(0)
    centres = rng.uniform(0.1 * side, 0.9 * side, (max(count // 150, 1), 2))
    near = centres[np.arange(count // 2) % len(centres)] + rng.normal(0, 1300, (count // 2, 2))
    wells = np.vstack([rng.uniform(0, side, (count - len(near), 2)), near])
    values = 1700 + 30 * np.sin(wells / 3000).sum(axis=1) + rng.normal(0, 11, count)
    return Survey(ORIGIN + wells, values, lattice(across, side))


def national() -> Survey:
    """Ten times the wells and nodes of the usual case, at the same density."""
    return survey(7_500, 250, 40_000.0 * 10**0.5)


def loreto() -> Survey:
    wells, values, nodes = survey(81, 14, 30_000.0)
    return Survey(wells, values, nodes[:195])


def spherical(t: np.ndarray) -> np.ndarray:
    t = np.minimum(t, 1.0)
    return 1 - 1.5 * t + 0.5 * t**3

"""A long column has few distinct cells, so each is read once and the result given to its rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ....core.runtime import Indices, check_cancelled, pieces

Cell = TypeVar("Cell")
Result = TypeVar("Result")
_BATCH = 20_000


def is_constant(cells: Sequence[Cell]) -> bool:
    """Whether a list repeats one cell, as many columns of a logger's file do. It is quick."""
    if not (isinstance(cells, list) and cells and cells[0] is cells[-1]):
        return False
    return cells.count(cells[0]) == len(cells)


def factorised(cells: Sequence[Cell]) -> tuple[list[Cell], Indices]:
    """The distinct cells in order of first appearance, and each row's index among them."""
    if is_constant(cells):
        return [cells[0]], np.zeros(len(cells), dtype=np.int64)
    index_of: dict[Cell, int] = defaultdict(count().__next__)
    indices = np.empty(len(cells), dtype=np.int64)
    for rows in pieces(len(cells), 10 * _BATCH):
        indices[rows] = np.fromiter(map(index_of.__getitem__, cells[rows]), np.int64)
    return list(index_of), indices


def cancellably(cells: Sequence[Cell]) -> Iterator[Cell]:
    for rows in pieces(len(cells), _BATCH):
        yield from cells[rows]


def converted(convert: Callable[[Cell], Result], cells: Sequence[Cell]) -> list[Result]:
    """What `convert` gives for each cell."""
    check_cancelled()
    result_of = {cell: convert(cell) for cell in cancellably(list(dict.fromkeys(cells)))}
    return list(map(result_of.__getitem__, cells))


def converted_array(
    convert: Callable[[Cell], object], cells: Sequence[Cell], kind: type
) -> NDArray[Any]:
    """As `converted`, in an array of numbers or of flags."""
    distinct, indices = factorised(cells)
    return np.fromiter(map(convert, cancellably(distinct)), kind)[indices]


def cells_at(cells: Sequence[Cell], rows: Indices) -> list[Cell]:
    chosen: list[Cell] = []
    for piece in pieces(len(rows), _BATCH):
        chosen += map(cells.__getitem__, rows[piece].tolist())
    return chosen

"""The one callback of long calls: it gets the fraction done, and raises `Cancelled` to stop."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Progress = Callable[[float], object]
Item = TypeVar("Item")


def silent(fraction: float) -> None:
    """Report nothing and never cancel."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback of a step that spans [start, end] of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def steps(items: Sequence[Item], progress: Progress) -> Iterator[tuple[Item, Progress]]:
    """Each item with the callback for its equal share of the work."""
    for index, item in enumerate(items):
        progress(index / len(items))
        yield item, part(progress, index / len(items), (index + 1) / len(items))
    progress(1.0)

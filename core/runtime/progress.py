"""The one callback of long calls: it gets the fraction done, and raises `Cancelled` to stop."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Progress = Callable[[float], object]
Item = TypeVar("Item")


def no_progress(fraction: float) -> None:
    """Report nothing and never cancel."""


_cancel_checks: ContextVar[tuple[Callable[[], object], ...]] = ContextVar("checks", default=())


@contextmanager
def cancellable(check: Callable[[], object], *, alone: bool = False) -> Iterator[None]:
    """Let long steps deep inside, which have no progress to tell, call `check` to be cancelled.

    The checks of the callers around still apply, unless this one is to be `alone`.
    """
    token = _cancel_checks.set((check,) if alone else (*_cancel_checks.get(), check))
    try:
        yield
    finally:
        _cancel_checks.reset(token)


def check_cancelled() -> None:
    """Raise if the caller that set a check with `cancellable` wants to stop."""
    for check in _cancel_checks.get():
        check()


def pieces(stop: int, size: int, start: int = 0) -> Iterator[slice]:
    """Consecutive slices, with a chance to cancel before each."""
    size = max(size, 1)
    for first in range(start, stop, size):
        check_cancelled()
        yield slice(first, min(first + size, stop))


def subprogress(progress: Progress, start: float, end: float) -> Progress:
    """The callback of a step that spans [start, end] of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def steps(items: Sequence[Item], progress: Progress) -> Iterator[tuple[Item, Progress]]:
    """Each item with the callback for its equal share of the work."""
    for index, item in enumerate(items):
        progress(index / len(items))
        yield item, subprogress(progress, index / len(items), (index + 1) / len(items))
    progress(1.0)

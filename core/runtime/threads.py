"""Work in small pieces on several cores.

numpy releases the interpreter while it computes, so threads suffice. BLAS's own threads then only
get in the way: on small matrices and a busy machine they can make a step fifty times slower.
"""

from __future__ import annotations

import ctypes
import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from .errors import Cancelled
from .late import imported
from .progress import Progress, cancellable, check_cancelled, no_progress, steps

Item = TypeVar("Item")
Result = TypeVar("Result")
_MAX_WORKERS = 8
_SECONDS_BETWEEN_CHECKS = 0.1
_lock = threading.Lock()
_holders: list[list[int]] = []
_in_pool: ContextVar[bool] = ContextVar("in_pool", default=False)


def workers() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(usable or 1, _MAX_WORKERS))


@cache
def _openblas() -> list[tuple[Any, Any]]:
    """The functions that get and set the threads of each OpenBLAS: scipy may have its own."""
    files = [
        imported(module).__file__
        for module in ("numpy.linalg._umath_linalg", "scipy.linalg.cython_blas")
    ]
    # Elsewhere a module leads to the libraries that it links; on Windows they must be named.
    for package in ("numpy", "scipy"):
        root = Path(imported(package).__file__).parent
        for folder in (root / ".libs", root.with_name(f"{package}.libs")):
            files += folder.glob("*openblas*.dll")
    by_address = {}
    forms = ("openblas_{}", "openblas_{}64_", "scipy_openblas_{}64_", "scipy_openblas_{}")
    for file, form in itertools.product(files, forms):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(file))
            get, put = (library[form.format(f"{verb}_num_threads")] for verb in ("get", "set"))
            by_address[ctypes.cast(get, ctypes.c_void_p).value] = get, put
    return list(by_address.values())


@contextmanager
def single_blas() -> Iterator[None]:
    """One BLAS thread, until the last caller is done. With another BLAS it does nothing."""
    libraries = _openblas()
    with _lock:
        _holders.append(_holders[0] if _holders else [get() for get, _ in libraries])
        for _, put in libraries:
            put(1)
    try:
        yield
    finally:
        with _lock:
            before = _holders.pop()
            if not _holders:
                for (_, put), count in zip(libraries, before):
                    put(count)


def in_parallel(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = no_progress,
    collect: Callable[[Result], object] = lambda result: None,
) -> None:
    """Do the work on each item. Results are collected in order, in the caller's thread.

    Only that thread calls `progress`. Once it raises, `check_cancelled` stops the others.
    """
    # Work that is already shared among the cores gains nothing by further threads.
    if len(items) < 2 or _in_pool.get():
        for item, _ in steps(items, progress):
            check_cancelled()
            collect(work(item))
        return
    pending: deque[Future[Result]] = deque()
    ahead = 2 * workers()  # few enough that memory stays bounded
    with _pool(workers()) as submit:
        for done in range(len(items)):
            waiting = items[done + len(pending) : done + ahead]
            pending.extend(submit(partial(work, item)) for item in waiting)
            collect(_awaited(pending.popleft(), partial(progress, done / len(items))))
    progress(1.0)


@contextmanager
def _pool(size: int) -> Iterator[Callable[[Callable[[], Result]], Future[Result]]]:
    """Threads to submit work to. Whatever is unfinished at the end is cancelled."""
    ended = threading.Event()

    def check() -> None:
        if ended.is_set():
            raise Cancelled

    def run(work: Callable[[], Result]) -> Result:
        _in_pool.set(True)
        with cancellable(check):
            check()
            return work()

    with single_blas(), ThreadPoolExecutor(size) as pool:
        try:
            yield lambda work: pool.submit(run, work)
        finally:
            ended.set()


def _awaited(future: Future[Result], check: Callable[[], object]) -> Result:
    check()
    while not wait([future], _SECONDS_BETWEEN_CHECKS).done:
        check()
        check_cancelled()
    return future.result()


def each_in_parallel(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = no_progress,
    *,
    large: bool = True,
) -> list[Result]:
    """The result of the work on each item, in order.

    Unless its matrices are `large`, it is done in turn: threads would only vie for the interpreter.
    """
    if not large:
        return [work(item) for item, _ in steps(items, progress)]
    results: list[Result] = []
    in_parallel(work, items, progress, results.append)
    return results


@contextmanager
def in_background(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Start the work on another core, and give a function that waits for its result."""
    with _pool(1) as submit:
        yield partial(_awaited, submit(work), check_cancelled)

"""Work on other threads keeps its order, and stops when its caller is cancelled."""

import threading

import pytest

from wellrank.core.runtime import (
    Cancelled,
    InputError,
    cancellable,
    check_cancelled,
    each_in_parallel,
    in_background,
)


class Endless:
    """Work that ends only by a cancel, and a check that asks for one once the work has begun."""

    def __init__(self):
        self.begun, self.stopped = threading.Event(), threading.Event()

    def work(self, _=None):
        self.begun.set()
        try:
            for _ in range(30_000):
                check_cancelled()
                self.stopped.wait(0.001)
        except Cancelled:
            self.stopped.set()
            raise

    def check(self, _=None):
        if self.begun.is_set():
            raise Cancelled


@pytest.mark.parametrize("large", [True, False])
def test_results_keep_their_order_and_only_the_caller_tells_progress(large):
    told = []

    def progress(fraction):
        told.append((threading.get_ident(), fraction))

    def row(first):
        return each_in_parallel(lambda second: first * second, range(3))

    rows = each_in_parallel(row, range(40), progress, large=large)
    assert rows == [[0, first, 2 * first] for first in range(40)]
    assert {thread for thread, _ in told} == {threading.get_ident()}
    assert told == sorted(told) and told[-1][1] == 1.0


def test_a_cancel_reaches_work_that_has_begun():
    endless = Endless()
    with pytest.raises(Cancelled):
        each_in_parallel(endless.work, range(2), endless.check)
    assert endless.stopped.is_set()


def test_a_cancel_reaches_work_in_the_background():
    endless = Endless()
    with pytest.raises(Cancelled), cancellable(endless.check), in_background(endless.work) as wait:
        wait()
    assert endless.stopped.is_set()


def test_the_background_gives_its_result_or_its_error():
    def fail():
        raise InputError("no wells")

    with in_background(lambda: 7) as wait:
        assert wait() == 7
    with in_background(fail) as wait, pytest.raises(InputError, match="no wells"):
        wait()


def test_an_inner_check_does_not_hide_an_outer_one_unless_it_is_alone():
    calls = []
    with cancellable(lambda: calls.append("outer")):
        with cancellable(lambda: calls.append("inner")):
            check_cancelled()
        with cancellable(lambda: calls.append("alone"), alone=True):
            check_cancelled()
    assert calls == ["outer", "inner", "alone"]

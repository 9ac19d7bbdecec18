"""The numbers that a model writes in dry and inactive cells, told from its true values.

A modeller may choose any number, and 999 may as well be a constant head. So a number is suspected
by its look, or because it is the extreme of several runs, and is then judged by the cells beside
it: a true value continues them, and a code breaks off.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..runtime import Flags, Floats, Indices, check_cancelled

# MODFLOW's own ±1e30, and the no-data values of rasters.
_HUGE = 1e29
# The jump from a number to the cells beside it, in multiples of the largest step between true
# values. The first settles a number that looks like a code, and the second any other.
_JUMP, _SURE_JUMP = 3.0, 15.0
_SAMPLED_RUNS = 7


def _usual_codes() -> Floats:
    repeated = [
        (digit, float(f"{digit * whole}.{digit * decimals}"))
        for digit in "123456789"
        for whole in range(3, 8)
        for decimals in range(4)
    ]
    codes = [-size for _, size in repeated] + [size for digit, size in repeated if digit in "789"]
    codes += [-99.0, -99.9, -99.99, 6999.0, *(-(10.0**power) for power in range(3, 9))]
    codes += [first * 10.0**power for first in range(-9, 10) if first for power in range(9, 29)]
    return np.unique(np.array(codes, np.float32))


_USUAL = _usual_codes()


@dataclass(frozen=True, eq=False)
class Codes:
    """`missing` is shaped as the values. Its `numbers` are codes, and the `doubtful` ones were
    kept as true values."""

    missing: Flags
    numbers: list[float]
    doubtful: list[float]


def _is_among(values: Floats, numbers: Sequence[float] | Floats) -> Flags:
    """In single precision, in which a code may have been written."""
    if not len(numbers):
        return np.zeros(values.shape, dtype=bool)
    with np.errstate(over="ignore"):
        table, single = np.sort(np.array(numbers, np.float32)), values.astype(np.float32)
    return np.asarray(table[np.searchsorted(table, single).clip(max=len(table) - 1)] == single)


def find_codes(
    values: Floats,
    neighbours: Indices,
    *,
    stated: Sequence[float] = (),
    typed: Sequence[float] = (),
) -> Codes:
    """Among values by [realisation, time, cell], given rows of two cells that are `neighbours`.

    `stated` codes are those of the model's own files. `typed` ones are the user's, and are certain.
    """
    missing, suspect = np.zeros((2, *values.shape), dtype=bool)
    likely = np.append(_USUAL, np.array(stated, np.float32))
    detected: set[float] = set()
    seen: set[float] = set()
    for index, run in enumerate(values):
        check_cancelled()
        certain = (np.abs(run) >= _HUGE) | _is_among(run, typed)
        missing[index] = certain | np.isnan(run)
        suspect[index] = _is_among(run, likely) & ~certain
        # A run that blew up has any number of huge values, which are not worth naming.
        detected.update(_distinct(run[certain])[:3])
        seen.update(_distinct(run[suspect[index]]))
    ordinary = ~(missing | suspect)
    extremes = _shared_extremes(values, ordinary)
    doubtful = []
    for number in sorted(seen | extremes):
        check_cancelled()
        holds = _unexpected(values, number, ordinary)
        if not holds.any():
            continue
        evidence = _Evidence.of(values, number, holds, ordinary, neighbours)
        is_stated = number != 0 and bool(_is_among(np.array([number]), stated)[0])
        if is_stated or evidence.is_code(likely=number in seen):
            missing |= holds
            detected.add(number)
        elif evidence.jump > _JUMP:
            doubtful.append(number)
    return Codes(missing, sorted(detected), doubtful)


def _distinct(values: Floats) -> list[float]:
    """Each as the shortest decimal that gives it in single precision."""
    with np.errstate(over="ignore"):
        single = np.unique(values.astype(np.float32))
    return [float(str(value)) for value in single[np.isfinite(single)]]


def _shared_extremes(values: Floats, ordinary: Flags) -> set[float]:
    """Numbers that are the least or the greatest of several runs. They cease to be `ordinary`."""
    shared: set[float] = set()
    for _ in range(2):  # the codes of dry and of inactive cells may lie on the same side
        counts: Counter[float] = Counter()
        for run, usable in zip(values, ordinary):
            check_cancelled()
            if len(rest := run[usable]):
                counts.update(_distinct(np.array([rest.min(), rest.max()])))
        # A code was typed by a person, and has few digits.
        numbers = [
            number
            for number, count in counts.most_common()
            if count > 1 and float(f"{number:.6g}") == number
        ][:3]
        for run, usable in zip(values, ordinary):
            usable &= ~_is_among(run, numbers)
        shared.update(numbers)
    return shared


def _unexpected(values: Floats, number: float, ordinary: Flags) -> Flags:
    """Where the number stands, but for cells whose values in other runs lie around it."""
    with np.errstate(over="ignore"):
        holds = np.array([run.astype(np.float32) == np.float32(number) for run in values])
    times, cells = np.nonzero(holds.any(axis=0) & (ordinary.sum(axis=0) > 1))
    if len(cells):
        others = np.where(ordinary[:, times, cells], values[:, times, cells], np.nan)
        middle = np.nanmedian(others, axis=0)
        near = np.abs(number - middle) <= 8 * np.nanmedian(np.abs(others - middle), axis=0)
        holds[:, times[near], cells[near]] = False
    return holds


@dataclass(frozen=True)
class _Evidence:
    """What the runs that hold a `number` say of it. The last four are medians over those runs."""

    number: float
    # Whether some cell holds it in every run.
    is_fixed: bool
    jump: float
    # To the nearest ordinary value anywhere in the run.
    gap: float
    middle: float
    highest: float

    @classmethod
    def of(
        cls, values: Floats, number: float, holds: Flags, ordinary: Flags, neighbours: Indices
    ) -> _Evidence:
        runs = np.flatnonzero(holds.any(axis=(1, 2)))
        rows = []
        for run in runs[:: len(runs) // _SAMPLED_RUNS + 1]:
            time = holds[run].any(axis=1).argmax()
            field, usable = values[run, time].astype(float), ordinary[run, time]
            if not len(rest := field[usable]):
                continue
            inner = neighbours[usable[neighbours].all(axis=1)]
            step = np.abs(field[inner[:, 0]] - field[inner[:, 1]]).max(initial=0.0)
            beside = neighbours[holds[run, time][neighbours[:, ::-1]] & usable[neighbours]]
            away = np.abs((field[beside] if len(beside) else rest) - number)
            jump = (np.median(away) if len(beside) else away.min()) / step if step else 0.0
            rows.append((jump, np.abs(rest - number).min(), np.median(rest), rest.max()))
        medians = np.median(rows, axis=0) if rows else (0, np.inf, 0, 0)
        return cls(number, bool(holds.all(axis=0).any()), *medians)

    def is_code(self, *, likely: bool) -> bool:
        if likely:
            stands_apart = self.gap > abs(self.number) / 10 > 0
            # Nobody fixes a head or a concentration at 999.99.
            has_decimals = abs(self.number) > 100 and round(self.number, 1) != self.number
            return self.jump > _JUMP or stands_apart or (self.is_fixed and has_decimals)
        # A source of constant concentration may stand as far above its plume as a code would.
        may_be_source = self.number > self.highest and abs(self.middle) < self.highest / 4
        return self.jump > _SURE_JUMP and not may_be_source

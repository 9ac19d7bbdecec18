"""Readings that a well's record does not bear out: spikes, and shifts of its datum.

With s the well's robust spread of changes, a change over d days is a jump if it exceeds
8 s √max(d / usual interval, 1). A spike jumps from the medians on both sides, alone or in a short
run; a shift lasts a year on either side. Neither is suspect if the nearest wells jump with it.
"""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from ...runtime import Flags, Floats, Indices, check_cancelled, spatial
from ..history import History
from ..periods import YEAR

# In usual changes. Real records have heavy tails, so only what is far beyond them is suspect.
THRESHOLD = 8.0
_SIDE, _NEIGHBOURS = 3, 6
# A well that jumps more often than this does so by nature, as a pumped one does.
_RARE = 0.04
# No pump explains a jump of this many thresholds, up to this share of a record.
_GROSS, _GROSS_SHARE = 4.0, 0.3
_LONGEST_RUN = 6


@dataclass(frozen=True, eq=False)
class Suspects:
    """`readings` index the history. A `shift` stays; any other suspect is a spike.

    `expected` is what the readings around would suggest, and `sizes` how many of the well's usual
    changes lie between the two.
    """

    readings: Indices
    shift: Flags
    expected: Floats
    sizes: Floats

    @classmethod
    def none(cls) -> Suspects:
        return cls(np.zeros(0, dtype=int), np.zeros(0, dtype=bool), np.zeros(0), np.zeros(0))

    def __len__(self) -> int:
        return len(self.readings)

    def spikes(self, count: int) -> Flags:
        return np.isin(np.arange(count), self.readings[~self.shift])

    def where(self, kept: Flags) -> Suspects:
        return Suspects(*(column[kept] for column in astuple(self)))

    def with_spikes(self, readings: Indices, values: Floats) -> Suspects:
        """Also these, which are expected to be as the reading before each."""
        new = np.setdiff1d(readings, self.readings)
        added = new, np.zeros(len(new), dtype=bool), values[new - 1], np.full(len(new), np.nan)
        columns = [np.append(*pair) for pair in zip(astuple(self), added)]
        order = np.argsort(columns[0])
        return Suspects(*(column[order] for column in columns))


class _Suspect(NamedTuple):
    """One entry of `Suspects`."""

    row: int
    shift: bool
    expected: float
    size: float


def find_suspects(history: History) -> Suspects:
    usual, interval = usual_changes(history)
    suspects: list[_Suspect] = []
    tree = spatial.cKDTree(history.points)
    for well in np.flatnonzero((history.counts > _SIDE) & (usual > 0)):
        check_cancelled()
        span = history.span(well)
        candidates = _suspects_in(
            history.days[span], history.values[span], usual[well], interval[well]
        )
        candidates = [suspect._replace(row=span.start + suspect.row) for suspect in candidates]
        if candidates:
            near = tree.query(history.points[well], min(_NEIGHBOURS + 1, history.size))[1]
            others = np.setdiff1d(near, well)
            candidates = [
                suspect
                for suspect in candidates
                if not _shared_by_neighbours(history, others, usual, interval[well], suspect)
            ]
        suspects += candidates
    rows, shift, expected, sizes = np.array(suspects, dtype=float).reshape(-1, 4).T
    return Suspects(rows.astype(int), shift > 0, expected, sizes)


def usual_changes(history: History) -> tuple[Floats, Floats]:
    """Each well's robust spread of changes from one step to the next, and the days they take."""
    stepped = history.stepped
    usual, interval = np.full((2, history.size), np.nan)
    for well in np.flatnonzero(stepped.counts > _SIDE):
        check_cancelled()
        rows = stepped.span(well)
        changes = np.sort(np.abs(np.diff(stepped.values[rows])))
        # A spike makes two changes, and neither may set the scale.
        typical = np.quantile(changes[:-2], 0.8) / 1.28
        # Several spikes reach even that quantile, but not the median.
        if (robust := np.median(changes) / 0.675) > 0 and typical > THRESHOLD * robust:
            typical = robust
        levels = np.unique(history.values[history.span(well)])
        resolution = np.diff(levels).min() if len(levels) > 2 else 0.0
        usual[well], interval[well] = (
            max(typical, resolution),
            np.median(np.diff(stepped.days[rows])),
        )
    if not (usual > 0).any():
        return np.zeros(history.size), interval
    # A few readings can lie close by chance, so a short record is given the network's spread too.
    pooled = np.median(usual[usual > 0])
    share = np.clip(4.0 / np.maximum(stepped.counts - 2, 1), 0.25, 1.0)
    usual = np.fmax(usual, share * pooled)
    return usual, np.where(np.isnan(interval), history.periods.length, interval)


def _suspects_in(days: Floats, values: Floats, usual: float, interval: float) -> list[_Suspect]:
    # A level wanders, so a longer interval allows a larger change.
    allowed = usual * np.sqrt(np.maximum(np.diff(days) / max(interval, YEAR / 4), 1.0))
    jumps = np.flatnonzero(np.abs(np.diff(values)) > THRESHOLD * allowed)
    if not len(jumps):
        return []
    spikes = _runs(days, values, allowed, jumps) | _lone_spikes(values, allowed, jumps)
    steps = [step for step in jumps.tolist() if step not in spikes and step + 1 not in spikes]
    largest = sorted(spikes.values(), key=lambda suspect: -suspect.size)
    gross = sum(suspect.size > _GROSS * THRESHOLD for suspect in largest)
    most = max(_SIDE, int(_RARE * len(values)), min(gross, int(_GROSS_SHARE * len(values))))
    return sorted([*largest[:most], *_shifts(days, values, allowed, steps)])


def _lone_spikes(values: Floats, allowed: Floats, jumps: Indices) -> dict[int, _Suspect]:
    spikes = {}
    for row in np.union1d(jumps, jumps + 1).tolist():
        sides = [
            (values[row] - np.median(side), allowed[step])
            for side, step in (
                (values[max(row - _SIDE, 0) : row], row - 1),
                (values[row + 1 : row + 1 + _SIDE], row),
            )
            if len(side) > 1
        ]
        sizes = np.array([change / scale for change, scale in sides])
        around = np.delete(values[max(row - 6, 0) : row + 7], min(row, 6))
        if len(sizes) == 1:
            # At an end of the record, the odd ones may be the readings beside it.
            beyond = values[row] - np.clip(values[row], *np.sort(around)[[1, -2]])
            sizes = np.append(sizes, 1.5 * beyond / sides[0][1])
        is_far = len(sizes) and ((sizes > THRESHOLD).all() or (sizes < -THRESHOLD).all())
        # A good reading between two bad runs is far from both sides, but not from the record.
        if is_far and abs(values[row] - np.median(around)) > THRESHOLD / 2 * sides[0][1]:
            size = float(np.abs(sizes[: len(sides)]).min())
            spikes[row] = _Suspect(row, False, _expected(values, row, allowed), size)
    return spikes


def _expected(values: Floats, row: int, allowed: Floats) -> float:
    """The median of the nearest four readings that are not themselves far from the record."""
    rows = np.arange(max(row - 2 * _LONGEST_RUN, 0), min(row + 2 * _LONGEST_RUN + 1, len(values)))
    rows = rows[rows != row]
    is_far = np.abs(values[rows] - np.median(values[rows])) > THRESHOLD * allowed.min()
    return float(np.median(values[rows[np.lexsort((np.abs(rows - row), is_far))[:4]]]))


def _runs(days: Floats, values: Floats, allowed: Floats, jumps: Indices) -> dict[int, _Suspect]:
    """A few readings together between two jumps, all far from the record around them."""
    count, spikes = len(values), {}
    edges = [0, *(jumps + 1).tolist(), count]
    for start, end in zip(edges, edges[1:]):
        if end - start > min(_LONGEST_RUN, _GROSS_SHARE * count):
            continue
        scale = allowed[[step for step in (start - 1, end - 1) if 0 <= step < count - 1]].max()
        reach = 2 * _LONGEST_RUN
        sides = values[max(start - reach, 0) : start], values[end : end + reach]
        middles = [np.median(side) for side in sides if len(side)]
        sizes = (values[start:end, None] - middles) / scale
        if not ((sizes > THRESHOLD).all() or (sizes < -THRESHOLD).all()):
            continue
        # At an end of the record, what lasts a year may be a new datum, unless it is absurd.
        lasts = len(middles) == 1 and days[end - 1] - days[start] > 0.9 * YEAR
        if lasts and (end - start > _SIDE or np.abs(sizes).min() < _GROSS**2 * THRESHOLD):
            continue
        for row, size in zip(range(start, end), np.abs(sizes).min(axis=1)):
            spikes[row] = _Suspect(row, False, _expected(values, row, allowed), float(size))
    return spikes


def _shifts(days: Floats, values: Floats, allowed: Floats, steps: list[int]) -> list[_Suspect]:
    shifts = []
    for step in steps:
        # It must last a year on either side, or it is a season of pumping.
        first, last = np.searchsorted(days, [days[step] - YEAR, days[step + 1] + YEAR])
        before = values[max(min(first, step - 3), 0) : step + 1]
        after = values[step + 1 : max(last, step + 5)]
        if min(len(before), len(after)) < _SIDE or days[step] - days[0] < 0.9 * YEAR:
            continue
        (low, high), (new_low, new_high) = (
            np.quantile(side, [0.1, 0.9]) for side in (before, after)
        )
        jump = values[step + 1] - values[step]
        if (new_low - high if jump > 0 else low - new_high) > 0.7 * THRESHOLD * allowed[step]:
            shifts.append(
                _Suspect(step + 1, True, float(values[step]), float(abs(jump) / allowed[step]))
            )
    return shifts


def _shared_by_neighbours(
    history: History,
    others: Indices,
    usual: Floats,
    interval: float,
    suspect: _Suspect,
) -> bool:
    """Whether the wells around jumped the same way then, as in a flood."""
    row, expected = suspect.row, suspect.expected
    day, sizes = history.days[row], []
    for other in others:
        days, values = history.days[history.span(other)], history.values[history.span(other)]
        at = np.abs(days - day).argmin() if len(days) > _SIDE else None
        if at is not None and abs(days[at] - day) <= interval / 2:
            before = values[max(at - _SIDE, 0) : at] if at else values[1 : 1 + _SIDE]
            sizes.append((values[at] - np.median(before)) / usual[other])
    sign = np.sign(history.values[row] - expected)
    return len(sizes) > 1 and bool(np.median(sizes) * sign > THRESHOLD / 3)

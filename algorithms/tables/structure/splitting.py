"""Columns that part the rows of one well and date into different things, whatever their names.

A chemical, a fraction or a tube comes back visit after visit. A sample's number or the time of an
analysis does not, and the results of true duplicates agree but for noise.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.runtime import Flags, Floats, Indices
from ..cells import cell_text, cells_at, is_constant, is_numeric
from .content import distinct
from .flags import Columns
from .split_words import are_depths, are_ordinals, are_times, mark_duplicates
from .visits import Visits, cell_labels, conflicting_rows, paired, variety

_FEWEST_VISITS = 3
_FEWEST_COMPARISONS = 8
_MOST_WORDS = 12
_MOST_IRREGULAR = 3
# The share of the rows whose label must come back.
_RECURRING = 0.8
# Laboratories commonly accept duplicates up to this relative difference.
_DUPLICATE_DIFFERENCE = 0.2


@dataclass(frozen=True, eq=False)
class Split:
    """A column with several `words` at each of `count` visits.

    If it is not `regular`, those rows may be repeats of one result. `tubes` says that the words
    stand for parts of a well, and not for what was measured. A regular split holds for the
    `rows` of some wells or parameters: a method that parts the pH need not part the arsenic.
    """

    column: str
    words: list[str]
    count: int
    regular: bool
    tubes: bool
    rows: Flags | None = None


def find_splits(visits: Visits, values: Floats, columns: Columns) -> list[Split]:
    """The columns that part rows of one visit with different values: the regular ones first.

    Of columns that say the same, such as a chemical's name and its number, only one is given.
    """
    splits: list[Split] = []
    while len(rows := conflicting_rows(visits, values)):
        taken = {split.column for split in splits}
        judged = [
            replace(split, regular=False) if name in taken else split
            for name, cells in columns.items()
            if (split := _judge(name, cells, visits, values, rows))
        ]
        if not (regular := [split for split in judged if split.regular]):
            return [*splits, *sorted(judged, key=_clarity, reverse=True)[:_MOST_IRREGULAR]]
        split = max(regular, key=_clarity)
        labels = cell_labels(columns[split.column])
        held = _rows_held(split, columns[split.column], visits, values, rows)
        splits.append(replace(split, rows=held))
        visits = visits.parted_by(np.where(held, labels + 1, 0))
    return splits


def splits_regularly(visits: Visits, labels: Indices, *, are_numbers: bool) -> bool:
    """Whether the same few labels part the rows of a visit, time after time.

    Numbers must nearly always do so, as a rounded measurement also takes few values.
    """
    groups = visits.labels
    per_visit = variety(groups, labels)
    split = per_visit > 1
    if len(np.unique(groups[split])) < _FEWEST_VISITS:
        return False
    repeated = (np.bincount(groups)[groups] > 1) & np.isin(visits.wells, visits.wells[split])
    if split.sum() < (0.9 if are_numbers else 0.5) * repeated.sum():
        return False
    wells, days, labels = visits.wells[split], visits.days[split], labels[split]
    revisited = variety(wells, days) > 1
    if 2 * revisited.sum() < len(wells):
        are_few = len(np.unique(labels)) <= 2 * per_visit.max()
        return bool(are_few and (variety(labels, wells) > 1).mean() >= _RECURRING)
    # A laboratory's batch is shared by many wells, but never comes back to one of them.
    recurring = variety(paired(wells, labels), days) > 1
    most_at_once = np.zeros(wells.max() + 1, dtype=int)
    np.maximum.at(most_at_once, wells, per_visit[split])
    few = variety(wells, labels) <= 2 * most_at_once[wells]
    # Where the suite of analyses changes, a chemical may come back only at other wells.
    widespread = np.minimum(variety(labels, days), variety(labels, wells)) >= _FEWEST_VISITS
    return bool(((recurring | widespread) & few)[revisited].mean() >= _RECURRING)


def _clarity(split: Split) -> tuple[int, bool, int, float]:
    """A tube's number before its depth, and a chemical's name before its code or its method."""
    with_digits = np.mean([bool(re.search(r"\d", word)) for word in split.words])
    size = -len(split.words) if split.tubes else len(split.words)
    return split.count, not split.tubes, size, -float(with_digits)


def _judge(
    name: str, cells: Sequence[object], all_visits: Visits, values: Floats, conflicting: Indices
) -> Split | None:
    if is_constant(cells):
        return None
    visits = all_visits.at(conflicting)
    labels = cell_labels(cells_at(cells, conflicting))
    if not labels.any():
        return None
    is_split = variety(visits.labels, labels) > 1
    rows = conflicting[is_split]
    words = [cell_text(cell) for cell in distinct(cells_at(cells, rows))]
    if not words or are_times(name, words) or mark_duplicates(name, words):
        return None
    parted = all_visits.at(rows)
    count = len(np.unique(parted.labels))
    tubes = are_ordinals(words) or are_depths(words) or _belong_to_wells(parted, labels[is_split])
    differences = _Differences.of(parted, labels[is_split], values[rows])
    are_numbers = all(map(is_numeric, words))
    if not splits_regularly(visits, labels, are_numbers=are_numbers):
        # Other numbers are measurements, and other labels with digits the names of samples.
        is_worded = not any(re.search(r"\d", word) for word in words)
        is_telling = differences.are_large and not are_numbers
        if len(words) <= _MOST_WORDS and (is_worded or is_telling or are_ordinals(words)):
            return Split(name, words, count, regular=False, tubes=tubes)
        return None
    is_usual = _is_usual(all_visits, rows, values)
    differ = differences.are_large or differences.are_lasting
    if tubes:
        regular = is_usual and (differ or not differences.are_negligible)
    else:
        regular = differ or is_usual
    return Split(name, words, count, regular=regular, tubes=tubes)


def _is_usual(visits: Visits, split_rows: Indices, values: Floats) -> bool:
    """Tubes are read at most visits of their wells, but duplicates and reruns only now and then."""
    count = len(np.unique(visits.at(split_rows).labels))

    def visits_like(labels: Indices) -> int:
        rows = np.flatnonzero(np.isin(labels, labels[split_rows]) & ~np.isnan(values))
        return len(np.unique(visits.at(rows).labels))

    series = paired(visits.wells, visits.measures)
    total = visits_like(series)
    # In a single survey, only the other wells can show what is usual.
    if total < 2 * len(np.unique(series[split_rows])):
        total = visits_like(visits.measures)
    return 2 * count >= total


def _rows_held(
    split: Split, cells: Sequence[object], visits: Visits, values: Floats, conflicting: Indices
) -> Flags:
    """The rows of the wells, or of the parameters, that a regular split holds for."""
    labels = cell_labels(cells)
    rows = conflicting[variety(visits.at(conflicting).labels, labels[conflicting]) > 1]
    if split.tubes:
        # A well with a single tube is numbered as the others are.
        return np.isin(visits.wells, visits.wells[rows]) | are_ordinals(split.words)
    held = np.zeros(len(values), dtype=bool)
    for measure in np.unique(visits.measures[rows]):
        inside = visits.measures == measure
        judged = _judge(split.column, cells, visits, values, conflicting[inside[conflicting]])
        if (judged and judged.regular) or 2 * inside[rows].sum() >= inside.sum():
            held |= inside
    return held if held.any() else np.isin(visits.measures, visits.measures[rows])


def _belong_to_wells(visits: Visits, labels: Indices) -> bool:
    """Whether each label is found at one well only, as a port's own name is."""
    return bool(np.ptp(visits.wells) and (variety(labels, visits.wells) == 1).mean() >= _RECURRING)


@dataclass(frozen=True, eq=False)
class _Differences:
    """The mean values of two labels of one visit, for each such pair, by `series` and then day."""

    series: Indices
    first: Floats
    second: Floats

    @classmethod
    def of(cls, visits: Visits, labels: Indices, values: Floats) -> _Differences:
        groups = visits.labels
        _, rows, part = np.unique(paired(groups, labels), return_index=True, return_inverse=True)
        means = np.bincount(part, values) / np.bincount(part)
        lower = np.flatnonzero(groups[rows][:-1] == groups[rows][1:])
        series = paired(paired(visits.wells, visits.measures), labels)[rows]
        lower = lower[np.argsort(series[lower], kind="stable")]
        return cls(series[lower], means[lower], means[lower + 1])

    @property
    def are_large(self) -> bool:
        sizes = (np.abs(self.first) + np.abs(self.second)) / 2
        return bool((np.abs(self.first - self.second) > _DUPLICATE_DIFFERENCE * sizes).mean() > 0.5)

    @property
    def are_lasting(self) -> bool:
        """Whether the sign lasts from visit to visit, by 2.5 standard deviations of chance."""
        signs = np.sign(self.first - self.second)
        kept = (signs[1:] * signs[:-1])[self.series[1:] == self.series[:-1]]
        count = np.count_nonzero(kept)
        return bool(count >= _FEWEST_COMPARISONS and kept.sum() > 2.5 * np.sqrt(count))

    @property
    def are_negligible(self) -> bool:
        """Whether they are well below the change from one visit to the next."""
        changes = np.abs(np.diff(self.first))[self.series[1:] == self.series[:-1]]
        if len(changes) < _FEWEST_COMPARISONS:
            return False
        return bool(np.median(np.abs(self.first - self.second)) < np.median(changes) / 2)

"""Dated readings at wells: the one type that the review, the trends and space-time kriging take."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import (
    Flags,
    Floats,
    Indices,
    InputError,
    as_flags,
    as_floats,
    as_points,
    as_values,
    check_cancelled,
    checked_number,
    tr,
)
from ..space import Readings, first_rows, group_labels, place_labels
from .observations import Observations, selects_all
from .periods import YEAR, Periods

# A network's habits are judged by its last years.
_LATELY = 10 * YEAR
# An automatic period is the shortest of these, in days, that leaves no more readings than this.
_AUTOMATIC_PERIODS = (1.0, 7.0, 30.0, 91.0, 365.0)
_MOST_READINGS, _MOST_AT_A_WELL = 20_000, 1_000
# Readings within so many days, about a second, are repeats of one another.
_SAME_MOMENT = 1e-5


@dataclass(frozen=True, eq=False)
class History:
    """Readings sorted by well and then by day; days count from 1 January 1970.

    `points` has a row for each well, read or not. `rows` are the readings' places in the input,
    and `detection_limits` are NaN except at non-detects. After `averaged`, `period` is the length
    of its periods in days, and `merged` counts the readings that went into another's mean.
    `marked_visits` found a well dry, pumping or with free product, with or without a value.
    """

    points: Floats
    well: Indices
    days: Floats
    values: Floats
    rows: Indices
    detection_limits: Floats
    name: str = "value"
    # For each well, if they tap several: wells of different aquifers tell nothing of one another.
    aquifers: Indices | None = None
    period: float = 0.0
    merged: int = 0
    marked_visits: Observations | None = None

    @classmethod
    def of(
        cls,
        wells: ArrayLike,
        days: ArrayLike,
        values: ArrayLike,
        name: str = "value",
        period: float | Literal["unaveraged"] | None = "unaveraged",
        *,
        labels: ArrayLike | None = None,
        detection_limits: ArrayLike | None = None,
        limits: ArrayLike | None = None,
    ) -> History:
        """From a row for each reading. Wells are numbered in order of first appearance.

        Rows are one well if they share their label, or else their place. Rows with no value
        or day are left out. `detection_limits` (released as `limits`) are NaN except at
        non-detects. A `period` is passed to `averaged`.
        """
        places = as_points(wells, "wells")
        count = len(places)
        times, given = as_values(days, count, "days"), as_values(values, count, name)
        if labels is not None and np.shape(labels) != (count,):
            raise InputError(
                tr(
                    "'{what}' must have {count} values, one for each point.",
                    what="labels",
                    count=count,
                )
            )
        well = place_labels(places) if labels is None else group_labels(np.asarray(labels))
        usable = np.flatnonzero(~np.isnan(times + given))
        if not len(usable):
            raise InputError(
                tr("No row has both a date and a value of '{name}'. Check both fields.", name=name)
            )
        if np.abs(times[usable]).max() > 1e6:
            raise InputError(tr("Dates must be given as days since 1 January 1970."))
        rows = usable[_in_order(well[usable], times[usable], given[usable])]
        if detection_limits is None:
            detection_limits = np.full(count, np.nan) if limits is None else limits
        history = cls(
            points=places[first_rows(well)],
            well=well[rows],
            days=times[rows],
            values=given[rows],
            rows=rows,
            detection_limits=as_values(detection_limits, count, "limits")[rows],
            name=name,
        )
        return history if period == "unaveraged" else history.averaged(period)

    @classmethod
    def from_observations(
        cls, observations: Observations, points: Floats, values: Floats, name: str
    ) -> History:
        """`points` has the place of each row, and `values` its usable value or NaN.

        The wells must be numbered in order of first appearance.
        """
        rows = np.flatnonzero(observations.well >= 0)
        located = rows if len(rows) < len(observations) else slice(None)
        history = cls.of(
            points[located],
            observations.days[located],
            values[located],
            labels=observations.well[located],
            detection_limits=observations.detection_limits[located],
            name=name,
        )
        return replace(history, rows=rows[history.rows], marked_visits=observations.marked_visits)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def size(self) -> int:
        """The number of wells."""
        return len(self.points)

    @cached_property
    def nondetect(self) -> Flags:
        return ~np.isnan(self.detection_limits)

    def where(self, kept: Flags | Indices) -> History:
        """These readings, at the same wells."""
        check_cancelled()
        if selects_all(kept):
            return self
        parts = ("well", "days", "values", "rows", "detection_limits")
        return replace(self, **{part: getattr(self, part)[kept] for part in parts})

    def at(self, wells: Flags | Indices) -> History:
        """These wells alone, numbered anew in the same order."""
        kept = as_flags(wells, self.size, "wells")
        if kept.all():
            return self
        readings = self.where(kept[self.well])
        aquifers = None if self.aquifers is None else self.aquifers[kept]
        numbers = (np.cumsum(kept) - 1)[readings.well]
        visits = None if self.marked_visits is None else self.marked_visits.at_wells(kept)
        return replace(
            readings,
            points=self.points[kept],
            well=numbers,
            aquifers=aquifers,
            marked_visits=visits,
        )

    def only(self, rows: Flags) -> History:
        """These readings, without the wells that are left with none."""
        kept = self.where(rows)
        return kept.at(kept.counts > 0)

    def by_aquifer(self) -> list[Indices]:
        """The wells of each aquifer that has some."""
        labels = np.zeros(self.size, dtype=int) if self.aquifers is None else self.aquifers
        return [np.flatnonzero(labels == label) for label in np.unique(labels)]

    def joined(self, well: Indices, days: Floats, values: Floats) -> History:
        """With further readings, which come from no row."""
        added: dict[str, Any] = {"well": well, "days": days, "values": values}
        added |= {"rows": np.full(len(well), -1), "detection_limits": np.full(len(well), np.nan)}
        parts: dict[str, Any] = {
            key: np.append(getattr(self, key), column) for key, column in added.items()
        }
        both = replace(self, **parts)
        return both.where(_in_order(both.well, both.days, np.zeros(len(both))))

    @cached_property
    def counts(self) -> Indices:
        return np.bincount(self.well, minlength=self.size)

    @cached_property
    def starts(self) -> Indices:
        """Well w has the readings from `starts[w]` up to `starts[w + 1]`."""
        return np.append(0, np.cumsum(self.counts))

    def span(self, well: int) -> slice:
        """Where this well's readings are."""
        return slice(self.starts[well], self.starts[well + 1])

    def first(self, by_reading: Floats) -> Floats:
        """Each well's first; NaN if it was never read."""
        return self._at_rows(by_reading, self.starts[:-1])

    def last(self, by_reading: Floats) -> Floats:
        return self._at_rows(by_reading, self.starts[1:] - 1)

    def _at_rows(self, by_reading: Floats, rows: Indices) -> Floats:
        by_well, was_read = np.full(self.size, np.nan), self.counts > 0
        by_well[was_read] = by_reading[rows[was_read]]
        return by_well

    def sums(self, by_reading: Floats | Flags) -> Floats:
        """Each well's sum."""
        return np.bincount(self.well, by_reading, self.size).astype(float)

    def means(self, slots: Indices) -> History:
        """One reading for each well and slot, on the mean of its days. Slots rise with the days."""
        if not len(self):
            return self
        check_cancelled()
        firsts = run_starts(self, slots)
        return replace(
            self.where(firsts),
            days=run_means(firsts, self.days),
            values=run_means(firsts, self.values),
        )

    @cached_property
    def stepped(self) -> History:
        """One reading for each well and step of its `periods`."""
        return self.means(self.periods.steps.of(self.days))

    def averaged(self, period: float | None) -> History:
        """One reading for each place and `period` of days, as kriging needs.

        Nested wells become one, and unread wells are dropped. A period of 0 averages only exact
        repeats, and None chooses one that leaves few enough readings.
        """
        # Wells are numbered by position, so that the order of the rows cannot sway a result.
        places = self.points[self.well]
        order = np.lexsort((self.days, *places.T))
        well = place_labels(places[order])
        by_place = replace(
            self.where(order),
            points=places[order][first_rows(well)],
            well=well,
            aquifers=None,
            marked_visits=None,
        )
        by_place = by_place.where(np.lexsort((by_place.days, well)))
        for length in _AUTOMATIC_PERIODS if period is None else [checked_number(period, "period")]:
            means = by_place.means(Periods(days=length or _SAME_MOMENT).of(by_place.days))
            if len(means) <= _MOST_READINGS and means.counts.max() <= _MOST_AT_A_WELL:
                break
        return replace(means, period=length, merged=len(self) - len(means))

    @property
    def sites(self) -> Floats:
        """The x, y and day of each reading."""
        return np.column_stack([self.points[self.well], self.days])

    def on_scale(self, transform: str) -> Floats:
        """The values after a model's transform."""
        readings = Readings(self.points[self.well], self.values, self.well, self.name)
        return readings.on_scale(transform)

    def table(self, columns: Indices, width: int) -> Floats:
        """The values by [well, column], with NaN where missing. At most one falls in each."""
        table = np.full((self.size, width), np.nan)
        table[self.well, columns] = self.values
        return table

    @cached_property
    def end(self) -> float:
        """The day of the last reading, unless one or two lie years beyond all the others."""
        lasts = np.sort(self.last(self.days)[self.counts > 0])
        usual = lasts[-min(3, 1 + len(lasts) // 10)]
        return float(lasts[lasts <= usual + max(2 * YEAR, 2 * self.periods.length)][-1])

    @cached_property
    def periods(self) -> Periods:
        """Long enough that two wells in three are usually read in each."""
        daily = self.means(np.floor(self.days).astype(int))
        lately = daily.where(daily.days > np.quantile(daily.days, 0.99) - _LATELY)
        for readings in (lately, daily):
            wells = np.flatnonzero(readings.counts > 1)
            if len(wells):
                intervals = np.array(
                    [np.median(np.diff(readings.days[readings.span(well)])) for well in wells]
                )
                # Each well counts by the length of its record, or one season's survey of many new
                # wells would change the whole network's calendar.
                order = np.argsort(intervals, kind="stable")
                lengths = np.cumsum(
                    (readings.last(readings.days) - readings.first(readings.days))[wells[order]]
                )
                interval = float(
                    intervals[order][np.searchsorted(lengths, (2 / 3 - 1e-9) * lengths[-1])]
                )
                if interval >= 20:
                    # A logger's burst must not decide where the periods are cut.
                    readings = readings.means(Periods(1).of(readings.days))
                return Periods.for_interval(interval, readings.days)
        return Periods(12)

    # Released names, which scripts may use.
    @property
    def limits(self) -> Floats:
        return self.detection_limits

    @property
    def below(self) -> Flags:
        return self.nondetect


def run_starts(history: History, slots: Indices) -> Indices:
    """The first reading of each well in each slot."""
    is_first = np.ones(len(history), dtype=bool)
    np.not_equal(slots[1:], slots[:-1], out=is_first[1:])
    is_first[history.starts[:-1][history.counts > 0]] = True
    return np.flatnonzero(is_first)


def run_means(firsts: Indices, values: Floats) -> Floats:
    """The mean of the values from each of the `firsts` up to the next."""
    return np.asarray(np.add.reduceat(values, firsts) / np.diff(firsts, append=len(values)))


def _in_order(well: Indices, days: Floats, values: Floats) -> Indices:
    """By well, then day, then value. Most records are in the order of their days already."""
    order = np.argsort(well, kind="stable")
    check_cancelled()
    if ((np.diff(days[order]) > 0) | (np.diff(well[order]) > 0)).all():
        return order
    order = np.argsort(values, kind="stable")
    for key in (days, well):
        check_cancelled()
        order = order[np.argsort(key[order], kind="stable")]
    return order


def whole_days(dates: ArrayLike) -> Floats:
    """Distinct and in order."""
    days = np.unique(np.floor(as_floats(dates, "dates")))
    if not len(days) or not (np.abs(days) < 1e6).all():
        raise InputError(tr("Dates must be given as days since 1 January 1970."))
    return days


def with_nondetects_substituted(
    values: ArrayLike, detection_limits: ArrayLike | None, fraction: float
) -> ArrayLike:
    """The values, with this fraction of its detection limit in place of each non-detect."""
    if detection_limits is None:
        return values
    count = as_floats(values, "values").size
    bounds = as_values(detection_limits, count, "detection_limits")
    substitutes = checked_number(fraction, "nondetect_fraction", 0.0, 1.0) * bounds
    return np.where(np.isnan(bounds), as_values(values, count, "values"), substitutes)

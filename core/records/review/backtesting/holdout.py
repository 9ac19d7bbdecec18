"""Score a choice of visits on hidden periods, by the error that really came.

RMSE = √(Σ share (estimate - truth)² / Σ share), over the wells and periods with a true value
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....runtime import Flags, Floats, Indices, Progress, no_progress
from ...history import History, run_means, run_starts
from ...model import NORMAL_90, StructuralParameters
from ...periods import Periods
from ..targets import Target


@dataclass(frozen=True, eq=False)
class Holdout:
    """The mean of each well's readings in each hidden period; `days` stand for the periods."""

    readings: History
    periods: Periods
    days: Floats

    def table(self, values: Floats | None = None) -> Floats:
        """The period means by [well, period], of the readings or of other `values` for them."""
        table = np.full((self.readings.size, len(self.days)), np.nan)
        firsts, columns = self._runs
        table[self.readings.well[firsts], columns] = run_means(
            firsts, self.readings.values if values is None else values
        )
        return table

    def pattern_shifts(self, parameters: StructuralParameters) -> Floats:
        """What moves each period's mean to the period's one day, season and drift and all."""
        if parameters not in self._shifts:
            readings = self.readings
            on_days = parameters.pattern(np.arange(readings.size)[:, None], self.days)
            as_read = self.table(parameters.pattern(readings.well, readings.days))
            self._shifts[parameters] = on_days - as_read
        return self._shifts[parameters]

    @cached_property
    def _shifts(self) -> dict[StructuralParameters, Floats]:
        """Every rule of a backtest needs the same ones."""
        return {}

    @cached_property
    def _runs(self) -> tuple[Indices, Indices]:
        """Each well's first reading in each period, and that period's column."""
        numbers = self.periods.of(self.readings.days)
        firsts = run_starts(self.readings, numbers)
        return firsts, np.searchsorted(self.periods.of(self.days), numbers[firsts])


@dataclass(frozen=True, eq=False)
class Outcome:
    """Estimates by [well, period] after some `visits`, and their errors over the true values.

    `rmse` counts a value that was read as no error. `stated_rmse` is the model's figure for it,
    and `interval_coverage` the share of unread values inside the 90% interval.
    """

    visits: Flags
    estimates: Floats
    lower: Floats
    upper: Floats
    rmse: float
    stated_rmse: float
    interval_coverage: float

    # Released names, which scripts may use.
    @property
    def stated(self) -> float:
        return self.stated_rmse

    @property
    def held(self) -> float:
        return self.interval_coverage


def root_mean(squares: Floats, truth: Floats, shares: Floats) -> float:
    weights = np.isfinite(truth) * shares[:, None]
    return float(np.sqrt((np.nan_to_num(squares) * weights).sum() / weights.sum()))


def predict_holdout(
    target: Target, holdout: Holdout, visits: Flags, progress: Progress = no_progress
) -> tuple[Floats, Floats]:
    """Means and variances of the hidden values on the model's scale, had only these been read."""
    model, values = target.forecast.model, holdout.table()
    if model.logarithmic:
        # The past chose logarithms, and could not know that a zero would follow.
        values = np.where(values <= 0, target.history.values.min() / 2, values)
    moved = holdout.pattern_shifts(model.parameters)
    readings = np.where(visits, model.scaled(values) + moved, np.nan)
    means, variances = target.forecast.filled(readings, progress)
    return means - np.nan_to_num(moved), variances


def score_visits(
    target: Target, holdout: Holdout, visits: Flags, progress: Progress = no_progress
) -> Outcome:
    """Reveal only the `visits`, estimate the rest in real time, and compare with the truth.

    The `target` was fitted to the past, with the holdout's days as its rounds.
    """
    truth, model, shares = holdout.table(), target.forecast.model, target.shares
    means, variances = predict_holdout(target, holdout, visits, progress)
    half_width = NORMAL_90 * np.sqrt(variances)
    read = visits & np.isfinite(truth)
    estimates, lower, upper = (
        np.where(read, truth, model.unscaled(means + side * half_width)) for side in (0, -1, 1)
    )
    unread = ~visits & np.isfinite(truth)
    inside = (lower <= truth) & (truth <= upper)
    # As in a plan's stated errors, a logarithm's variance is brought back to first order.
    stated = variances * model.unscaled(means) ** 2 if model.logarithmic else variances
    return Outcome(
        visits=visits,
        estimates=estimates,
        lower=lower,
        upper=upper,
        rmse=root_mean((estimates - truth) ** 2, truth, shares),
        stated_rmse=root_mean(stated * unread, truth, shares),
        interval_coverage=float(inside[unread].mean()) if unread.any() else np.nan,
    )


def last_reading_rmse(past: History, holdout: Holdout, visits: Flags, shares: Floats) -> float:
    """The error of these visits with no filling: each well's last reading stands until the next."""
    truth, means = holdout.table(), past.means(holdout.periods.of(past.days))
    known, squares = means.last(means.values), np.empty(truth.shape)
    for index, values in enumerate(truth.T):
        known = np.where(visits[:, index] & np.isfinite(values), values, known)
        squares[:, index] = (known - values) ** 2
    return root_mean(squares, truth, shares)

"""The errors to come in a plan's rounds, which depend on the visits and not on the values read.

The same filters also fill the rounds for a backtest, once values are given.
Covariances are in units of each well's spread; `Forecast.units` brings them to the data's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...runtime import (
    Flags,
    Floats,
    Indices,
    Progress,
    check_cancelled,
    each_in_parallel,
    evenly_chosen,
    in_parallel,
    steps,
)
from ..history import History
from .correlation import WellCluster
from .estimates import inflated, on_model_scale, pattern_variance
from .filter import RecordFilter
from .model import RecordModel
from .smoother import KalmanSmoother

# A reading also serves later rounds, each by this share of the one before.
_DISCOUNT, _ROUNDS_AHEAD = 0.6, 3
# Plans that weigh a well by the square of its spread spend all on a few noisy wells.
_SPREAD_POWER = 1.2


@dataclass(frozen=True, eq=False)
class ClusterCovariance:
    """The covariance of a round's `readings` at these wells.

    The `later` are by [well read, well estimated]. Their squares sum to those of the readings'
    discounted covariances with the values of the later rounds.
    """

    wells: Indices
    readings: Floats
    later: list[Floats]


class Forecast:
    """What the records leave unknown on the `days` of the coming rounds."""

    def __init__(
        self, model: RecordModel, history: History, days: Floats, progress: Progress
    ) -> None:
        self.model, self.days = model, days
        screened, parameters = model.screened_readings(history), model.parameters
        self._latest = _from_latest(screened, days[0])

        def filtered(cluster: WellCluster) -> tuple[RecordFilter, dict[float, Floats]]:
            smoother = KalmanSmoother(model, cluster, screened, days[:1])
            return next(smoother.states(lambda _: check_cancelled())), smoother.innovations

        self.filters, self._innovations = zip(*each_in_parallel(filtered, model.clusters, progress))
        self.units = parameters.spread.copy()
        if model.logarithmic:
            for cluster, state in zip(model.clusters, self.filters):
                wells = cluster.wells
                level = (
                    parameters.pattern(wells, days[:1]) + state.values * parameters.spread[wells]
                )
                self.units[wells] *= model.unscaled(level)
        self.pattern_variance = (
            pattern_variance(model, screened, days, True) / parameters.spread[:, None] ** 2
        )

    @property
    def importance(self) -> Floats:
        """What a unit of variance at each well counts for when visits are chosen."""
        return self.units**_SPREAD_POWER

    def mean_covariances(self) -> list[ClusterCovariance]:
        """Over the rounds, with no well read: what a fixed network is ranked on."""
        rounds = evenly_chosen(len(self.days), 12)

        def mean_covariance(number: int) -> ClusterCovariance:
            wells, state = self.model.clusters[number].wells, self.filters[number].copy()
            readings = np.diag(self.pattern_variance[wells][:, rounds].mean(axis=1))
            for day in self.days[rounds]:
                state.advance(day)
                readings += state.of_values() / len(rounds)
            return ClusterCovariance(wells, readings, [])

        return each_in_parallel(mean_covariance, range(len(self.filters)))

    def errors_left(self, visits: Flags, progress: Progress) -> Floats:
        """The standard errors in the data's units that the visits leave, both by [well, round]."""
        rounds, errors = ForecastRounds(self), np.zeros(visits.shape)
        for index, _ in steps(range(len(self.days)), progress):
            rounds.advance()
            errors[:, index] = rounds.read(visits[:, index])
        return errors

    def filled(self, readings: Floats, progress: Progress) -> tuple[Floats, Floats]:
        """Means and variances in real time, had these readings been made in the rounds.

        All are by [well, round] and on the model's scale; `readings` are NaN where unread. It is
        what `estimate` would give, without going over the records again.
        """
        model, days, parameters = self.model, self.days, self.model.parameters
        pattern = parameters.pattern(np.arange(len(readings))[:, None], days)
        residuals = (readings - pattern) / parameters.spread[:, None]
        values, variances = np.empty((2, *readings.shape))

        def fill(number: int) -> None:
            wells, state = model.clusters[number].wells, self.filters[number].copy()
            innovations = dict(self._innovations[number])
            for index in range(len(days)):
                check_cancelled()
                state.advance(days[index])
                if len(read := np.flatnonzero(np.isfinite(residuals[wells, index]))):
                    update = state.read(read, residuals[wells[read], index], reject_outliers=True)
                    innovations[days[index]] = update.innovations
                values[wells, index], variances[wells, index] = state.values, state.variances
            variances[wells] = inflated(model, variances[wells], innovations, days, real_time=True)

        in_parallel(fill, range(len(self.filters)), progress)
        well, column = np.nonzero(np.isfinite(readings))
        seen = self._latest.joined(well, days[column], readings[well, column])
        return on_model_scale(model, seen, days, values, variances, real_time=True)


def _from_latest(screened: History, day: float) -> History:
    """Each well's last two readings up to the day, and any after it: what later rounds look at."""
    firsts = screened.starts[:-1] + screened.sums(screened.days < day + 1) - 2
    return screened.where(np.arange(len(screened)) >= firsts[screened.well])


class ForecastRounds:
    """A forecast taken round by round: `advance`, look at the `covariances`, and `read`."""

    def __init__(self, forecast: Forecast) -> None:
        self._forecast, self._index = forecast, -1
        self._states = [state.copy() for state in forecast.filters]
        self._unread = np.ones(len(forecast.units), dtype=bool)

    def advance(self) -> None:
        self._index += 1
        for state in self._states:
            state.advance(self._forecast.days[self._index])

    def covariances(self) -> list[ClusterCovariance]:
        forecast, pattern_part = self._forecast, self._pattern_part()
        later_days = forecast.days[self._index + 1 : self._index + 1 + _ROUNDS_AHEAD]

        def covariance_of(number: int) -> ClusterCovariance:
            wells, state = forecast.model.clusters[number].wells, self._states[number]
            rows, size = state.with_values(), state.size
            readings = state.of_values() + np.diag(pattern_part[wells])
            if not len(later_days):
                return ClusterCovariance(wells, readings, [])
            # A later round's values are the levels plus a share of the autoregressive parts. So
            # two mixtures of those have the same sums of squares as any number of rounds.
            mixes = np.array([[1.0, state.persistence(day - state.day)] for day in later_days])
            mixes *= _DISCOUNT ** (np.arange(1, len(mixes) + 1)[:, None] / 2)
            later = [
                of_level * rows[:, :size] + of_ar_part * rows[:, size:]
                for of_level, of_ar_part in np.linalg.qr(mixes, mode="r")
            ]
            return ClusterCovariance(wells, readings, later)

        return each_in_parallel(covariance_of, range(len(self._states)))

    def read(self, visited: Flags) -> Floats:
        """Each well's standard error in the data's units, after this round's visits."""
        variances = np.zeros(len(visited))
        self._unread &= ~visited

        def read_cluster(number: int) -> None:
            wells, state = self._forecast.model.clusters[number].wells, self._states[number]
            if (read := visited[wells]).any():
                state.read(np.flatnonzero(read))
            variances[wells] = state.variances

        in_parallel(read_cluster, range(len(self._states)))
        units = self._forecast.units * self._forecast.model.parameters.widening
        return np.sqrt(variances + self._pattern_part()) * ~visited * units

    def _pattern_part(self) -> Floats:
        """A well's season and drift count as uncertain until the plan first reads it."""
        return self._forecast.pattern_variance[:, self._index] * self._unread

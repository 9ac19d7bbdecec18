"""Which wells to read in the coming rounds: a fixed network, and a schedule that varies.

Both are greedy selections by the static Kalman filter (Herrera's method), on the covariance S that
the filter in time forecasts. Reading well j gains Σ_i w_i S_ij² / S_jj, summed over the
parameters. A schedule selects anew in each round, on the covariance that its earlier visits leave.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from ...design import Ranking, rank_problem
from ...design.engine import Gram, Rules, Standing, State, Symmetric, inclusions
from ...design.problems import Problem
from ...runtime import (
    Flags,
    Floats,
    Indices,
    Progress,
    each_in_parallel,
    mirrored,
    no_progress,
    steps,
    upper_products,
)
from ..model import ClusterCovariance, ForecastRounds
from .targets import Target

_ONE = np.ones(1)


class _ClusterState:
    """One parameter's errors in one cluster of wells, as some of them are read."""

    def __init__(self, target: Target, covariance: ClusterCovariance, candidates: Indices) -> None:
        self.target, self.members = target, covariance.wells
        self.wells = np.searchsorted(candidates, target.wells[covariance.wells])
        roots, readings = np.sqrt(target.gain_weights[covariance.wells]), covariance.readings
        columns = np.hstack([block * roots for block in (readings, *covariance.later)])
        gram = mirrored(upper_products(columns.T))
        self._errors = Symmetric(readings, readings.diagonal()[:, None, None])
        self._columns = Gram(gram, gram.diagonal()[:, None, None])
        self._free = np.ones(len(self.wells), dtype=bool)
        self._sums: tuple[float, float] | None = None

    @property
    def weighted_variances(self) -> tuple[float, float]:
        """Its parts of the stop rule's objective, and of the parameter's mean squared error."""
        if self._sums is None:
            target, variances = self.target, np.maximum(self._errors.diagonal, 0) * self._free
            self._sums = (
                float(target.stop_weights[self.members] @ variances),
                float(target.error_weights[self.members] @ variances),
            )
        return self._sums

    @property
    def gains(self) -> Floats:
        divisors = np.where(self._free, self._errors.diagonal, 1.0)
        return np.asarray(self._free * np.maximum(self._columns.norms, 0) / divisors)

    def read(self, place: int) -> None:
        row = self._errors.row(place)
        self._free[place], self._sums = False, None
        self._errors.subtract_square(row, 1 / row[place])
        self._columns.eliminate(range(place, place + 1), _ONE, row / row[place])
        self._errors.retire(place)
        self._columns.retire(place)


class RecordState:
    """The errors of all the parameters at the `candidates`, as some of those are read."""

    def __init__(
        self,
        targets: Sequence[Target],
        covariances: Sequence[Sequence[ClusterCovariance]],
        candidates: Indices,
    ) -> None:
        self._clusters = [
            each_in_parallel(partial(_ClusterState, target, candidates=candidates), clusters)
            for target, clusters in zip(targets, covariances)
        ]
        self._gains = np.zeros((len(targets), len(candidates)))
        self._places: list[list[tuple[int, _ClusterState, int]]] = [[] for _ in candidates]
        for index, clusters in enumerate(self._clusters):
            for cluster in clusters:
                self._gains[index, cluster.wells] = cluster.gains
                for place, well in enumerate(cluster.wells.tolist()):
                    self._places[well].append((index, cluster, place))

    @property
    def objective(self) -> float:
        """What the stop rule looks at."""
        return sum(
            cluster.weighted_variances[0] for clusters in self._clusters for cluster in clusters
        )

    @property
    def variances(self) -> Sequence[float]:
        """Each parameter's mean squared error, in its own units."""
        return [
            sum(cluster.weighted_variances[1] for cluster in clusters)
            for clusters in self._clusters
        ]

    def gains(self, allowed: Flags) -> tuple[Floats, Floats | None]:
        return self._gains[0] if len(self._gains) == 1 else self._gains.sum(axis=0), None

    def read(self, well: int) -> None:
        for index, cluster, place in self._places[well]:
            cluster.read(place)
            self._gains[index, cluster.wells] = cluster.gains


class RecordProblem(Problem):
    """The wells are both the candidates and the targets."""

    sweeps_gram = False

    def __init__(self, points: Floats, targets: Sequence[Target], candidates: Indices) -> None:
        self.wells, self._targets, self._candidates = points, targets, candidates
        self.mean, self.objective, self.sills, self._least = "known", "points", np.ones(1), 0.0

    def start(self) -> State:
        covariances = [target.mean_covariances for target in self._targets]
        return RecordState(self._targets, covariances, self._candidates)

    def mean_curve(
        self, order: Indices, recorded: Floats, progress: Progress = no_progress
    ) -> Floats:
        return recorded


class RecordRanking(Ranking):
    """Its percent bounds the weight of any one well, and its standard error does not."""

    @property
    def standard_error(self) -> Floats:
        """Of the first parameter, in its own units."""
        return np.sqrt(self.mean_variance[:, 0])


def within_pace(visits: Flags, round_index: int, most: Indices) -> Flags:
    """The wells that may be visited in this round, if their `most` visits come at an even pace."""
    pace = np.ceil(most * (round_index + 1) / visits.shape[1])
    is_behind = visits[:, :round_index].sum(axis=1) < pace
    return np.asarray(visits[:, round_index] | (is_behind & (visits.sum(axis=1) < most)))


@dataclass(frozen=True, eq=False)
class DesiredVisits:
    """Wells that deserve a visit whatever it gains, if there is room; the most pressing first.

    The optimiser takes no well beyond its `most` visits in the plan.
    """

    at_once: Indices
    some_time: Indices
    most: Indices

    def due(
        self, visits: Flags, round_index: int, size: int, rules: Rules, points: Floats
    ) -> Flags:
        """This round's visits so far, and those that can wait no longer.

        They take at most half of what a round of `size` visits has left.
        """
        chosen, constraints = visits[:, round_index].copy(), rules.constraints
        room = max(size - int(chosen.sum()) + 1, 0) // 2
        may_visit = (rules.well_weights > 0) & ~visits[:, : round_index + 1].any(axis=1)
        urgent = self.at_once[may_visit[self.at_once]]
        may_visit[urgent] = False
        waiting = self.some_time[(may_visit & ~visits.any(axis=1))[self.some_time]]
        later_room = (size - visits[:, round_index + 1 :].sum(axis=0) + 1).clip(0) // 2
        overdue = max(len(waiting) - int(later_room.sum()), 0)
        for well in [*urgent, *waiting[:overdue]][:room]:
            trial = chosen.copy()
            trial[well] = True
            near = np.hypot(*(points[chosen] - points[well]).T) < constraints.spacing
            # What the zones still need must fit as well.
            needed = constraints.shortfall(trial).clip(0).sum()
            paid = constraints.costs is None or constraints.affords(
                constraints.costs[trial].sum() + needed * constraints.costs.max()
            )
            if paid and not near.any() and trial.sum() + needed <= size:
                chosen = trial
        return chosen


@dataclass(frozen=True, eq=False)
class Scheduler:
    """Chooses among the `candidates`, which index the site's wells and include every target's.

    Its `points`, and the rules, visits and rankings of its methods, are by candidate.
    """

    targets: Sequence[Target]
    candidates: Indices
    points: Floats

    def rank(self, rules: Rules, progress: Progress = no_progress) -> Ranking:
        """For a network that is read in every round, on the mean covariance over the rounds."""
        problem = RecordProblem(self.points, self.targets, self.candidates)
        ranking = rank_problem(problem, rules, None, progress)
        return RecordRanking(*(getattr(ranking, field.name) for field in fields(ranking)))

    def schedule(
        self,
        rules: Rules,
        size: int,
        required: Flags,
        desired: DesiredVisits,
        progress: Progress = no_progress,
    ) -> tuple[Flags, list[Floats]]:
        """Visits by [candidate, round], and each target's standard errors by [its well, round].

        A round has its `required` visits, and others up to `size` and the rules' budget.
        """
        visits = required.copy()
        forecasts = [ForecastRounds(target.forecast) for target in self.targets]
        places = [np.searchsorted(self.candidates, target.wells) for target in self.targets]
        errors = [np.zeros((len(wells), visits.shape[1])) for wells in places]
        for index, _ in steps(range(visits.shape[1]), progress):
            for forecast in forecasts:
                forecast.advance()
            visits[:, index] = desired.due(visits, index, size, rules, self.points)
            if visits[:, index].sum() < size:
                covariances = [forecast.covariances() for forecast in forecasts]
                state = RecordState(self.targets, covariances, self.candidates)
                allowed = within_pace(visits, index, desired.most)
                round_rules = replace(
                    rules, chosen=visits[:, index].copy(), well_weights=rules.well_weights * allowed
                )
                for _, (well, standing) in zip(
                    range(size), inclusions(state, self.points, round_rules)
                ):
                    if standing == Standing.BARRED or (
                        standing == Standing.OPEN and not allowed[well]
                    ):
                        break
                    visits[well, index] = True
            for forecast, wells, table in zip(forecasts, places, errors):
                table[:, index] = forecast.read(visits[wells, index])
        return visits, errors

"""What a plan forecasts, and afterwards whether its visits were made and its forecasts held."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...runtime import Floats, Indices, no_progress
from ..model import NORMAL_90
from .advice import Plan
from .evidence.previous import Previous
from .evidence.site import Site


@dataclass(frozen=True, eq=False)
class FollowUp:
    """Of the previous plan's `rounds` that the records have reached.

    Of its `planned` visits so many were `made`, and the `missed` wells lack at least one. Of the
    `compared` readings, so many lay inside the 90% intervals that it forecast: they `held`.
    """

    rounds: int
    planned: int
    made: int
    missed: Indices
    compared: int
    held: int


def forecast_intervals(plan: Plan, target_index: int = 0) -> Floats:
    """The lower end, the estimate and the upper end, each by [well, round], in the data's units.

    They are from today's records alone, and NaN at the wells that have no model.
    """
    target = plan.targets[target_index]
    unread = np.full((len(target.wells), len(plan.rounds.days)), np.nan)
    means, variances = target.forecast.filled(unread, no_progress)
    table = np.full((3, *plan.visits.shape), np.nan)
    for index, side in enumerate((-1, 0, 1)):
        half_width = side * NORMAL_90 * np.sqrt(variances)
        table[index, target.wells] = target.forecast.model.unscaled(means + half_width)
    return table


def follow_up(site: Site, previous: Previous) -> FollowUp:
    due = previous.due(site.visits)
    planned, made = previous.followed & due, previous.made(site.visits)
    compared = held = 0
    histories = [entry.history for entry in site.parameters if entry.name == previous.parameter]
    if histories and previous.lower is not None and previous.upper is not None:
        history = histories[0]
        history = history.where((previous.rounds_of(history.days) >= 0) & ~history.nondetect)
        history = history.means(previous.rounds_of(history.days))
        cells = history.well, previous.rounds_of(history.days)
        lower, upper = previous.lower[cells], previous.upper[cells]
        compared = int(np.isfinite(lower).sum())
        held = int(((lower <= history.values) & (history.values <= upper)).sum())
    return FollowUp(
        rounds=int(due.sum()),
        planned=int(planned.sum()),
        made=int((planned & made).sum()),
        missed=np.flatnonzero((planned & ~made).any(axis=1)),
        compared=compared,
        held=held,
    )

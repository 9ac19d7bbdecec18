"""The model of a network's records: its scale, its suspects, each well, and the wells together."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...runtime import (
    Flags,
    Floats,
    Indices,
    InputError,
    Progress,
    no_progress,
    steps,
    subprogress,
    tr,
)
from ...space import nearest_distances, tiles
from ..history import History
from ..periods import YEAR, Periods
from .correlation import WellCluster, fit_cluster
from .screening import Suspects, find_suspects
from .structural import StructuralParameters, decay_days, fit_structural_parameters

# Wells further down the line add nothing that these do not, and the work grows with the cube.
CLUSTER_SIZE = 350
FEWEST_CHANGES = 6
# An aquifer with fewer wells learns how likeness falls with distance from all the wells near it.
FEWEST_TOGETHER = 8
_MOST_PERIODS = 400


@dataclass(frozen=True, eq=False)
class RecordModel:
    """Fitted to the readings up to `screened_until`. With `logarithmic`, to their logarithms."""

    logarithmic: bool
    periods: Periods
    parameters: StructuralParameters
    clusters: list[WellCluster]
    screened_until: float
    # Days from which a well's level starts afresh, and the input rows that are set aside.
    shifts: list[tuple[int, float]]
    set_aside: Floats

    def scaled(self, values: Floats) -> Floats:
        return np.log(values) if self.logarithmic else values

    def unscaled(self, values: Floats) -> Floats:
        return np.exp(values.clip(-300, 300)) if self.logarithmic else values

    def unscaled_variance(self, means: Floats, variances: Floats) -> Floats:
        """The mean square about the estimate, which for logarithms is the median."""
        if not self.logarithmic:
            return variances
        capped = np.minimum(variances, 20.0)
        return self.unscaled(means) ** 2 * (np.expm1(2 * capped) - 2 * np.expm1(capped / 2))

    def screened_readings(self, history: History) -> History:
        """Without its spikes, and on the model's scale."""
        kept = history.where(~np.isin(history.rows, self.set_aside))
        return replace(kept, values=self.scaled(kept.values))

    def most_correlated(self, well: int, among: Flags) -> tuple[int, float]:
        """Of the wells marked, the one whose changes are most like this one's, and how like."""
        cluster = next(cluster for cluster in self.clusters if well in cluster.wells)
        parameters, wells = self.parameters, cluster.wells
        years = self.periods.length / YEAR
        place = wells == well
        level_sd = np.sqrt(parameters.level_variance[wells] * years / 2)
        ar_sd = np.sqrt(-parameters.ar_variance[wells] * np.expm1(-years / parameters.ar_timescale))
        correlation = (cluster.level_correlation[place] * level_sd[place] * level_sd)[0]
        correlation += (cluster.ar_correlation[place] * ar_sd[place] * ar_sd)[0]
        correlation *= among[wells] & ~place
        return int(wells[correlation.argmax()]), float(correlation.max())

    def datum_numbers(self, history: History) -> Floats:
        """For each reading, how many shifts of its well came no later than it."""
        datum_numbers = np.zeros(len(history))
        for well, day in self.shifts:
            datum_numbers[history.span(well)] += history.days[history.span(well)] >= day
        return datum_numbers


def changes_in(history: History) -> int:
    """How often a well was read again in a later step."""
    if not len(history):
        return 0
    stepped = history.stepped
    return len(stepped) - int((stepped.counts > 0).sum())


def require_changes(history: History) -> None:
    if (changes := changes_in(history)) < FEWEST_CHANGES:
        raise InputError(
            tr(
                "Only {count} readings of '{name}' are repeat visits to a well, and a model of "
                "the records needs at least {least}. Check the date field and the wells' names, "
                "or use Design monitoring network, which needs one reading of each well.",
                count=changes,
                name=history.name,
                least=FEWEST_CHANGES,
            )
        )


def prefers_logarithms(history: History) -> bool:
    """Whether changes are likelier as ratios than as differences, each well at its own scale."""
    if history.values.min() <= 0 or history.values.max() < 3 * history.values.min():
        return False
    stepped = history.stepped
    later = np.append(False, np.diff(stepped.well) == 0)
    logs = np.log(stepped.values)
    plain, ratios = (
        stepped.sums(later * np.abs(np.diff(series, prepend=0)))
        for series in (stepped.values, logs)
    )
    moving = (plain > 0) & (ratios > 0)
    middles = stepped.sums(later * (logs + np.roll(logs, 1)) / 2)
    gains = stepped.sums(later)[moving] * np.log(plain[moving] / ratios[moving]) - middles[moving]
    # Most wells must agree, or one slip of a decimal point would decide.
    return bool(len(gains) and gains.clip(-1, 1).sum() > 0.5 * np.sqrt(len(gains)))


def screen_history(history: History, logarithmic: bool) -> Suspects:
    """The spikes and datum shifts, judged on the scale that the model will have."""
    if not logarithmic:
        return find_suspects(history)
    suspects = find_suspects(replace(history, values=np.log(history.values)))
    return replace(suspects, expected=np.exp(suspects.expected))


def fit_model(
    history: History,
    logarithmic: bool,
    suspects: Suspects,
    around: float = np.inf,
    progress: Progress = no_progress,
) -> RecordModel:
    """Readings near the day `around` count most: by default the latest."""
    require_changes(history)
    periods, shifted = history.periods, suspects.readings[suspects.shift]
    model = RecordModel(
        logarithmic=logarithmic,
        periods=periods,
        parameters=None,  # type: ignore[arg-type]
        clusters=[],
        screened_until=float(history.days.max()),
        shifts=list(zip(history.well[shifted].tolist(), history.days[shifted].tolist())),
        set_aside=history.rows[suspects.readings[~suspects.shift]],
    )
    screened = model.screened_readings(history)
    stepped = screened.means(
        periods.steps.of(screened.days) + model.datum_numbers(screened).astype(int)
    )
    datum_numbers = model.datum_numbers(stepped)
    breaks: Flags = np.diff(datum_numbers, prepend=0) > 0
    around = min(around, model.screened_until)
    decay = decay_days(history)
    parameters, innovations = fit_structural_parameters(
        stepped,
        breaks,
        period=periods.length / YEAR,
        around=around,
        decay=decay,
        progress=subprogress(progress, 0.0, 0.7),
    )
    table, weights = _by_period(innovations, periods, around=around, decay=decay)
    clusters = []
    for wells, _ in steps(_cluster_wells(history), subprogress(progress, 0.7, 1.0)):
        fitted = wells
        if history.aquifers is not None and len(wells) < FEWEST_TOGETHER:
            distances = nearest_distances(history.points, history.points[wells])
            distances[wells] = -1
            fitted = np.sort(np.argsort(distances, kind="stable")[:CLUSTER_SIZE])
        cluster = fit_cluster(
            fitted, history.points[fitted], innovations=table[fitted], weights=weights
        )
        clusters.append(cluster.among(wells))
    return replace(model, parameters=parameters, clusters=clusters)


def _by_period(
    innovations: History, periods: Periods, *, around: float, decay: float
) -> tuple[Floats, Floats]:
    """Standardised innovations by [well, period], and the weight of each period."""
    near = innovations.where(np.abs(innovations.days - around) <= _MOST_PERIODS * periods.length)
    numbers = periods.of(np.append(near.days, around))
    columns = np.arange(numbers.min(), numbers.max() + 1)
    sums, counts = np.zeros((2, near.size, len(columns)))
    cells = near.well, numbers[:-1] - columns[0]
    np.add.at(sums, cells, near.values)
    np.add.at(counts, cells, 1)
    weights = np.exp(-np.abs(periods.starts(columns) - around) / decay)
    return sums / np.sqrt(np.where(counts > 0, counts, np.nan)), weights


def _cluster_wells(history: History) -> list[Indices]:
    """Each aquifer's wells, in tiles of equal size that do not exceed `CLUSTER_SIZE`."""
    clusters = []
    for wells in history.by_aquifer():
        tile_count = math.ceil(len(wells) / CLUSTER_SIZE)
        for tile in tiles(history.points[wells], math.ceil(len(wells) / tile_count)):
            clusters.append(np.sort(wells[tile]))
    return clusters

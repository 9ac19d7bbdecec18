"""Each well's hydrographs in a review: what was read, what it means, and what is planned."""

from __future__ import annotations

import numpy as np

from .....core.records import YEAR
from .....core.records.review import (
    CONCENTRATION,
    Assessment,
    Parameter,
    Review,
    forecast_intervals,
)
from .....core.runtime import Flags, Floats, Indices, Progress, steps, tr
from ....tables.cells import day_text
from ...common import Chart, Series
from ..wording import limit_at, quantity, sentence, subject

# Readings drawn in the whole report, and the range of those drawn in one hydrograph.
_MOST_READINGS, _FEWEST_IN_CHART, _MOST_IN_CHART = 400_000, 240, 1_500
# Concentrations that span this ratio get a logarithmic axis.
_WIDE_RATIO = 100
_TREND_POINTS = 16


def series_labels() -> dict[str, str]:
    return {
        "reading": tr("Reading"),
        "nondetect": tr("Non-detect, at its detection limit"),
        "suspect": tr("Suspect reading"),
        "limit": tr("Limit"),
        "trend": tr("Trend"),
        "interval": tr("Forecast and its 90% interval"),
        "visit": tr("Planned visit"),
    }


def axis_label(parameter: Parameter) -> str:
    return parameter.unit or parameter.name


def well_hydrographs(review: Review, progress: Progress) -> list[list[Chart]]:
    """For each well, a chart for each parameter that was read there. Exceedances come first."""
    plan, assessments = review.plan, review.plan.evidence.assessments
    target_of = {target.parameter: index for index, target in enumerate(plan.targets)}
    count = sum(np.count_nonzero(entry.parameter.history.counts) for entry in assessments)
    most = int(np.clip(_MOST_READINGS // max(count, 1), _FEWEST_IN_CHART, _MOST_IN_CHART))
    charts: list[list[tuple[bool, Chart]]] = [[] for _ in review.advice]
    for index, _ in steps(range(len(assessments)), progress):
        assessment, history = assessments[index], assessments[index].parameter.history
        forecasts = np.full((3, *review.visits.shape), np.nan)
        if index in target_of:
            forecasts = forecast_intervals(plan, target_of[index])
        is_suspect = np.isin(np.arange(len(history)), assessment.suspects.readings)
        is_exceeding = assessment.status.exceeding
        for well in np.flatnonzero(history.counts).tolist():
            rows = _drawn_rows(assessment.parameter, well, is_suspect, most)
            chart = _hydrograph(review, assessment, well, rows, is_suspect, forecasts[:, well])
            charts[well].append((not is_exceeding[well], chart))
    return [[chart for _, chart in sorted(pairs, key=lambda pair: pair[0])] for pairs in charts]


def _drawn_rows(parameter: Parameter, well: int, is_suspect: Flags, most: int) -> Indices:
    """Of a long record, the lowest and highest of each stretch, so that no peak is lost."""
    span, values = parameter.history.span(well), parameter.history.values
    rows = np.arange(span.start, span.stop)
    if len(rows) <= most:
        return rows
    extremes = [
        stretch[[values[stretch].argmin(), values[stretch].argmax()]]
        for stretch in np.array_split(rows, most // 2)
    ]
    return np.unique(np.concatenate([*extremes, rows[[0, -1]], rows[is_suspect[rows]]]))


def _hydrograph(
    review: Review,
    assessment: Assessment,
    well: int,
    rows: Indices,
    is_suspect: Flags,
    forecast: Floats,
) -> Chart:
    parameter, history = assessment.parameter, assessment.parameter.history
    days, detection_limits = np.floor(history.days[rows]), history.detection_limits[rows]
    nondetect, suspect = ~np.isnan(detection_limits), is_suspect[rows]
    values = np.where(nondetect, detection_limits, history.values[rows])
    limit = np.nan if parameter.limits is None else parameter.limits[well]
    rounds = np.floor(review.days)
    if nondetect.all():
        # It would be a forecast of the laboratory's detection limit.
        forecast = np.full_like(forecast, np.nan)
    elif parameter.kind == CONCENTRATION and values.min() >= 0:
        forecast = np.maximum(forecast, 0)
    every_value = np.concatenate([values, forecast.ravel(), [limit]])
    lowest, highest = np.nanmin(every_value), np.nanmax(every_value)
    logarithmic = parameter.kind == CONCENTRATION and 0 < _WIDE_RATIO * lowest < highest
    notes = [_trend_note(assessment, well)]
    if np.isfinite(limit):
        notes.insert(0, _limit_note(parameter, well))
    if logarithmic:
        notes.append(tr("The axis is logarithmic."))
    if len(rows) < history.counts[well]:
        notes.append(
            tr(
                "Of its {count} readings, the chart shows {shown}, with the peaks and troughs.",
                count=int(history.counts[well]),
                shown=len(rows),
            )
        )
    return Chart(
        [
            Series("interval", rounds, forecast[1], low=forecast[0], high=forecast[2]),
            Series("limit", y=np.array([limit])),
            Series("reading", days[~nondetect], values[~nondetect]),
            Series("nondetect", days[nondetect], values[nondetect]),
            Series("suspect", days[suspect], values[suspect]),
            *_trend_line(assessment, well, days[-1], logarithmic),
            Series("visit", rounds[review.visits[well]]),
        ],
        title=sentence(subject(parameter)),
        y_label=axis_label(parameter),
        note=" ".join(notes),
        logarithmic=bool(logarithmic),
        downward=parameter.is_depth,
    )


def _limit_note(parameter: Parameter, well: int) -> str:
    if parameter.is_minimum:
        return tr("The lower limit is {limit}.", limit=limit_at(parameter, well))
    return tr("The limit is {limit}.", limit=limit_at(parameter, well))


def _trend_line(
    assessment: Assessment, well: int, last_day: float, logarithmic: bool
) -> list[Series]:
    """Over the readings that were tested, if the trend is significant."""
    trend = assessment.trends[well]
    if trend.trend not in ("rising", "falling"):
        return []
    # A straight line is a curve on a logarithmic axis.
    count = _TREND_POINTS if logarithmic else 2
    days = np.floor(np.linspace(assessment.trend_starts[well], last_day, count))
    values = trend.centre[1] + trend.slope * (days - trend.centre[0]) / YEAR
    return [Series("trend", days, np.where(logarithmic & (values <= 0), np.nan, values))]


def _trend_note(assessment: Assessment, well: int) -> str:
    trend, parameter = assessment.trends[well], assessment.parameter
    if parameter.history.nondetect[parameter.history.span(well)].all():
        return tr("It has never been detected here.")
    if trend.trend == "too few":
        return tr("There are too few recent readings to test for a trend.")
    since = day_text(assessment.trend_starts[well])
    if trend.trend == "no trend":
        return tr("There is no significant trend since {date}.", date=since)
    # Among many non-detects the direction is known, but not the rate.
    if not abs(trend.slope) > 0:
        if trend.trend == "rising":
            return tr("It has been rising since {date}.", date=since)
        return tr("It has been falling since {date}.", date=since)
    rate = quantity(abs(trend.slope), parameter.unit, 2)
    if trend.trend == "rising":
        return tr("It has increased by {rate} a year since {date}.", rate=rate, date=since)
    return tr("It has decreased by {rate} a year since {date}.", rate=rate, date=since)

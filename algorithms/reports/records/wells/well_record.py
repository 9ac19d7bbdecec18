"""One well's record of one parameter as a hydrograph, with what the review made of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from .....core.compliance import trend_class, well_status
from .....core.records import YEAR
from .....core.records.review import LEVEL, Assessment, Cause, Review
from .....core.runtime import Floats, tr
from .....core.variogram import with_unit
from ....outputs import MOST_SKETCHES, class_labels, palette, sketch, status_labels
from ...common import plots
from ..records import dates, hydrograph
from ..wording import limit_at, quantity, reading

# A recent view has this many times the plan's length of record before it.
_PLANS_SHOWN = 4


def leading_parameter(review: Review, well: int) -> int:
    """The parameter of the well's most pressing safeguard, or else the first that it has."""
    plan = review.plan
    guarded = [
        entry.parameter
        for entry in sorted(entry for entry in plan.safeguards if entry.well == well)
        if entry.parameter >= 0 and entry.cause != Cause.NEEDED_BY_PARAMETER
    ]
    parameters = plan.evidence.site.parameters
    order = [*guarded, plan.targets[0].parameter, *range(len(parameters))]
    return next((index for index in order if parameters[index].history.counts[well]), order[0])


def record_sketches(review: Review, names: list[str]) -> dict[str, str]:
    """For the map's tips, by the well's name. Each is of the well's leading parameter."""
    if len(names) > MOST_SKETCHES:
        return {}
    sketches = {}
    for well, name in enumerate(names):
        parameter = review.plan.evidence.site.parameters[leading_parameter(review, well)]
        sketches[name] = sketch(
            parameter.history,
            well,
            title=with_unit(parameter.name[:30], parameter.unit),
            limit=np.nan if parameter.limits is None else parameter.limits[well],
            downwards=parameter.is_depth,
        )
    return sketches


def standing_line(review: Review, index: int, well: int) -> str:
    """The well's trend class in the parameter at this `index`, and its status against the limit."""
    evidence = review.plan.evidence
    assessment = evidence.assessments[index]
    parameter, trend = assessment.parameter, assessment.trends[well]
    if not parameter.history.counts[well]:
        return ""
    words = class_labels()[trend_class(trend, is_level=parameter.kind == LEVEL)]
    if trend.trend in ("rising", "falling") and np.isfinite(trend.slope):
        slope = quantity(abs(trend.slope), parameter.unit, 2)
        words = tr("{trend} by {slope} a year", trend=words, slope=slope)
    words = words[:1].lower() + words[1:]
    line = tr("Trend: {trend}.", trend=words)
    if parameter.is_depth:  # which is drawn downwards, so an increase is a falling line
        line = tr("Depth to water: {trend}.", trend=words)
    if compliance := well_status(parameter, well, evidence.site.marked_visits):
        line += " " + tr("Status: {status}.", status=status_labels()[compliance.status].lower())
    return line


def last_reading_line(review: Review, index: int, well: int) -> str:
    parameter = review.plan.evidence.site.parameters[index]
    if not parameter.history.counts[well]:
        return ""
    last = reading(parameter, parameter.history.span(well).stop - 1)
    return tr("Last reading: {reading}.", reading=last)


def recent_start(review: Review, index: int, well: int) -> float:
    """The first day of a view in which the coming rounds can still be told apart."""
    history = review.plan.evidence.site.parameters[index].history
    last = history.days[history.span(well)].max(initial=-np.inf)
    return float(last - _PLANS_SHOWN * max(review.plan.rounds.years, 3) * YEAR)


def draw_well_record(
    axes: Any,
    review: Review,
    *,
    index: int,
    well: int,
    forecast: Floats | None,
    since: float = -np.inf,
) -> None:
    """Of the site's parameter at this `index`. `forecast` is as `forecast_intervals` gives it."""
    assessment = review.plan.evidence.assessments[index]
    parameter, history = assessment.parameter, assessment.parameter.history
    rows = np.arange(len(history))[history.span(well)]
    rows = rows[history.days[rows] >= since]
    first, last = history.days[rows].min(initial=review.days[0]), review.days[-1]
    hydrograph(axes, "", with_unit(parameter.name[:18], parameter.unit), last - first)
    _draw_readings(axes, assessment, rows)
    if len(rows):
        _draw_trend(axes, assessment, well, history.days[rows])
    if forecast is not None and np.isfinite(forecast[1, well]).all():
        _draw_forecast(axes, review.days, forecast[:, well])
    if parameter.limits is not None and np.isfinite(limit := parameter.limits[well]):
        label = tr("Limit, {limit}", limit=limit_at(parameter, well))
        colour = palette.KINDS["exceeding"][0]
        axes.axhline(limit, color=colour, linewidth=1.1, label=plots.literal(label))
    _draw_visits(axes, review, well, first)
    margin = 0.03 * (last - first) + 2
    axes.set_xlim(*dates(np.array([first - margin, last + margin])))
    _set_scale(axes, assessment, rows)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncol=4,
            fontsize=8,
            frameon=False,
            borderpad=0,
            borderaxespad=0.2,
            labelspacing=0.15,
            columnspacing=0.9,
            handlelength=1.2,
            handletextpad=0.4,
        )


def _draw_readings(axes: Any, assessment: Assessment, rows: Any) -> None:
    history = assessment.parameter.history
    shown = np.where(history.nondetect, history.detection_limits, history.values)
    is_spike = assessment.suspects.spikes(len(history))
    sound, detected = rows[~is_spike[rows]], rows[~history.nondetect[rows]]
    axes.plot(dates(history.days[sound]), shown[sound], color=palette.BLUE, lw=0.8, alpha=0.5)
    suspect = np.intersect1d(rows, assessment.suspects.readings)
    open_mark = {"markerfacecolor": "white", "markersize": 5}
    ring = {"markerfacecolor": "none", "markersize": 9, "markeredgewidth": 1.3}
    for marked, shape, colour, label, style in (
        (detected, "o", palette.BLUE, tr("Reading"), {"markersize": 3.2 if len(rows) < 80 else 2}),
        (rows[history.nondetect[rows]], "v", palette.GREY, tr("Non-detect"), open_mark),
        (suspect, "o", palette.PROPOSED, tr("Suspect"), ring),
    ):
        if len(marked):
            days = dates(history.days[marked])
            axes.plot(days, shown[marked], shape, color=colour, label=label, zorder=4, **style)


def _draw_trend(axes: Any, assessment: Assessment, well: int, days: Floats) -> None:
    """The Theil-Sen line of a trend that was found, over the years that were tested."""
    trend = assessment.trends[well]
    day, value = trend.centre
    if trend.trend not in ("rising", "falling") or not np.isfinite(day + value + trend.slope):
        return
    span = np.linspace(max(2 * day - days[-1], days[0]), days[-1], 40)
    line = value + trend.slope * (span - day) / YEAR
    if assessment.logarithmic:
        # A straight line may run below every result, and would stretch the scale.
        history = assessment.parameter.history
        line = np.where(line >= history.values[history.span(well)].min(), line, np.nan)
    axes.plot(dates(span), line, "--", color=palette.INK, lw=1.1, label=tr("Trend"), zorder=5)


def _draw_forecast(axes: Any, days: Floats, interval: Floats) -> None:
    lower, estimate, upper = interval
    style = {"color": palette.SELECTED, "alpha": 0.2, "label": tr("Forecast, 90%")}
    if len(days) > 1:
        axes.fill_between(dates(days), lower, upper, linewidth=0, **style)
    else:
        axes.vlines(dates(days), lower, upper, linewidth=6, **style)
    axes.plot(dates(days), estimate, color=palette.SELECTED, linewidth=1)


def _draw_visits(axes: Any, review: Review, well: int, since: float) -> None:
    """Along the foot of the plot, as they have a date and no value."""
    marked, unusual = review.plan.evidence.site.marked_visits, np.zeros(0)
    if marked is not None:
        unusual = marked.days[(marked.well == well) & (marked.days >= since)]
    for days, shape, colour, label in (
        (review.days[review.visits[well]], "^", palette.SELECTED, tr("Planned visit")),
        (unusual, "x", palette.INK, tr("Dry, pumped or product")),
    ):
        if len(days):
            axes.plot(
                dates(days),
                np.full(len(days), 0.035),
                shape,
                color=colour,
                markersize=5,
                transform=axes.get_xaxis_transform(),
                label=label,
                scaley=False,
            )


def _set_scale(axes: Any, assessment: Assessment, rows: Any) -> None:
    from matplotlib.ticker import FuncFormatter

    parameter = assessment.parameter
    low, high = axes.dataLim.intervaly
    if not len(rows):
        axes.set_yticks([])
        note = tr("No readings of this parameter")
        axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", color=palette.GREY)
    elif parameter.kind != LEVEL and high > 30 * low > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        plots.no_minor_labels(axes)
    axes.set_ymargin(0.12)
    axes.autoscale_view(scalex=False)
    if parameter.is_depth:
        axes.invert_yaxis()

"""The report of Review monitoring network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.records.review import FollowUp, Review
from ....core.runtime import Progress, listing, tr
from ....core.space import Polygon
from ...framework import Outputs
from ...outputs import advice_labels
from ...tables.cells import day_text, period_text
from ..common import Chart, Report, Series, add_charts
from .backtest import add_backtest, is_proven, verdict
from .changes import add_changes
from .records import add_suspects
from .safeguards import add_safeguards
from .standing import add_standing
from .summary import drop_caveat, headline, plan_lines, small_group_lines
from .wells.advice_columns import AdviceTable
from .wells.explorer import add_explorer
from .wording import logarithms_line, quantity, subject, with_unit


def write_review_report(
    outputs: Outputs,
    table: AdviceTable,
    *,
    failures: Sequence[str],
    follow_up: FollowUp | None,
    sources: Sequence[str],
    boundary: Sequence[Polygon] | None,
    progress: Progress,
    groups: Sequence[str],
) -> None:
    """`failures` are those of the safeguards, and `sources` those of each parameter's limit."""
    review, names = table.review, table.names
    plan = review.plan
    measured = listing([parameter.name for parameter in plan.evidence.site.parameters], 4)
    title = tr("Review of the monitoring network: {name}", name=measured)
    report = Report(outputs, title, has_unit=bool(plan.first_parameter.unit))
    tell = report.answer if is_proven(review.backtest) else report.alarm
    tell(f"{headline(review)} {verdict(review, names)}")
    for failure in failures:
        report.alarm(failure)
    report.items([*plan_lines(review), drop_caveat()])
    add_explorer(report, table, boundary, progress)
    add_safeguards(report, review, names, sources, boundary)
    add_standing(report, review, names)
    add_changes(report, table, follow_up)
    _add_groups(report, review, groups)
    _add_schedule(report, review)
    add_backtest(report, review, names, is_safe=not failures)
    _add_curve(report, review)
    add_suspects(
        report,
        names,
        [(entry.parameter.history, entry.suspects) for entry in plan.evidence.assessments],
    )
    _add_model(report, review)
    report.save()


def _add_groups(report: Report, review: Review, names: Sequence[str]) -> None:
    if (labels := review.history.aquifers) is None:
        return
    rows, kinds, target = [], advice_labels(), review.plan.targets[0]
    errors = np.mean(review.plan.errors[0] ** 2, axis=1)
    for group in np.unique(labels):
        in_group, planned = labels == group, labels[target.wells] == group
        advice = np.array(review.advice)[in_group].tolist()
        error = (
            np.sqrt(np.average(errors[planned], weights=target.shares[planned]))
            if planned.any()
            else None
        )
        rows.append(
            [
                names[group],
                int(in_group.sum()),
                *map(advice.count, kinds),
                int(review.visits[in_group].sum()),
                error,
            ]
        )
    report.heading(tr("Aquifers or layers"))
    report.text(
        tr(
            "A reading is used only to estimate wells of its own group. The groups share one "
            "budget of visits."
        )
    )
    error_heading = with_unit(tr("Expected RMSE"), review.plan.first_parameter.unit)
    report.table([tr("Group"), tr("Wells"), *kinds.values(), tr("Visits"), error_heading], rows)
    for line in small_group_lines(review, names):
        report.text(line)


def _add_schedule(report: Report, review: Review) -> None:
    always = int(review.visits.all(axis=1).sum())
    counts = review.visits.sum(axis=0).tolist()
    report.heading(tr("The schedule"))
    report.text(
        tr(
            "{always} {always:well is|wells are} visited in every round, and {others} in some of "
            "the rounds. The layer of visits names the wells for each date.",
            always=always,
            others=int(review.visits.any(axis=1).sum()) - always,
        )
    )
    report.table([tr("Round"), tr("Visits")], list(zip(map(day_text, review.days), counts)))


def _add_curve(report: Report, review: Review) -> None:
    errors, size = review.plan.ranking.standard_error, len(review.plan.network)
    unit, sizes = review.plan.first_parameter.unit, np.arange(len(errors), dtype=float)
    chart = Chart(
        [Series("curve", sizes, errors), Series("chosen", sizes[size:][:1], errors[size:][:1])],
        x_label=tr("Wells read in each round"),
        y_label=with_unit(tr("Expected RMSE"), unit),
        dated=False,
        from_zero=True,
    )
    report.heading(tr("How many wells"))
    report.text(
        tr(
            "With no further readings, estimates from the past records alone would have an RMSE "
            "of {none}. Each well that is read in every round lowers it. To try another size of "
            "network, run the review again and select by a number of wells.",
            none=quantity(float(errors[0]), unit),
        )
    )
    add_charts(
        report,
        [chart],
        {"chosen": tr("The fixed network")},
        tr("The expected RMSE of a fixed network of each size."),
    )


def _add_model(report: Report, review: Review) -> None:
    plan, parameter = review.plan, review.plan.first_parameter
    target = plan.targets[0]
    model, changes = target.forecast.model, np.sqrt(2) * target.forecast.units
    low, middle, high = (
        quantity(change, parameter.unit, 2) for change in np.quantile(changes, [0.1, 0.5, 0.9])
    )
    worsening = plan.evidence.assessments[target.parameter].worsening[target.wells]
    report.heading(tr("What the records show"))
    lines = [
        tr("Most wells are read at least once in {period}.", period=period_text(model.periods)),
        tr(
            "In that time {name} typically changes by {middle}, apart from the seasons. At eight "
            "wells in ten it changes by {low} to {high}.",
            name=subject(parameter),
            middle=middle,
            low=low,
            high=high,
        ),
        tr(
            "At {count} {count:well|wells} the seasonal cycle is larger than that change.",
            count=int((model.parameters.amplitude > model.parameters.spread / np.sqrt(2)).sum()),
        ),
        tr(
            "{count} {count:well has|wells have} a trend in the adverse direction.",
            count=int(worsening.sum()),
        ),
    ]
    if model.logarithmic:
        lines.append(logarithms_line())
    report.items(lines)

"""The backtest in a review's report: its verdict, its figures and its hydrographs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.records.review import CONCENTRATION, Backtest, Parameter, Review
from ....core.runtime import evenly_chosen, listing, tr
from ...tables.cells import day_text
from ..common import Chart, Report, Series, add_charts
from .wells.hydrographs import axis_label, series_labels
from .wording import quantity, sentence, subject, with_unit

# Errors within this share of each other are as good as equal.
TIE = 0.05
# What a test asks of the 90% intervals, and of the real error against the stated one.
LEAST_COVERAGE, MOST_ERROR_RATIO = 0.845, 1.5


def _simple(backtest: Backtest) -> list[tuple[str, float]]:
    rules = backtest.simple
    return [
        (tr("random wells"), rules.random),
        (tr("the most variable wells"), rules.most_variable),
        (tr("a plain rotation"), rules.rotation),
        (tr("a rotation that favours variable wells"), rules.paced_rotation),
    ]


def is_proven(backtest: Backtest | None) -> bool:
    """With limits, whether no exceedance was missed. Without, whether no rule did much better."""
    if backtest is None:
        return False
    if backtest.exceedances:
        return not len(backtest.exceedances.unnoticed)
    return backtest.schedule.rmse <= (1 + TIE) * backtest.best_simple


def verdict(review: Review, names: Sequence[str]) -> str:
    if (backtest := review.backtest) is None:
        return tr(
            "The method could not be tested here: the records are too short or too patchy to hold "
            "some years back."
        )
    parameter = review.plan.first_parameter
    if not backtest.schedule.rmse:
        return tr("In a test on your past records, the plan left nothing to estimate.")
    rule, error = min(_simple(backtest), key=lambda rival: rival[1])
    said = [
        tr(
            "In a test on {count} past {count:period|periods} of your records, the schedule's RMSE "
            "in {name} was {ours}. That of the best simple rule, {rule}, was {theirs}.",
            count=len(backtest.trials),
            name=subject(parameter),
            ours=quantity(backtest.schedule.rmse, parameter.unit),
            rule=rule,
            theirs=quantity(error, parameter.unit),
        )
    ]
    if backtest.schedule.rmse > (1 + TIE) * error:
        said.append(tr("That rule did better than the schedule."))
    if backtest.exceedances and len(unnoticed := backtest.exceedances.unnoticed):
        said.append(
            tr(
                "The test's plans would have missed a new exceedance at {names}.",
                names=listing([names[well] for well in unnoticed], 12),
            )
        )
    return " ".join(said)


def add_backtest(report: Report, review: Review, names: Sequence[str], *, is_safe: bool) -> None:
    if (backtest := review.backtest) is None or not backtest.schedule.rmse:
        return
    parameter = review.plan.first_parameter
    report.heading(tr("The test on past records"))
    report.text(
        tr(
            "For each test period, a plan was made from the earlier readings alone. The readings "
            "that this plan would have taken were then used to estimate all the others. The RMSE "
            "(root mean square error) is the typical difference between those estimates and the "
            "real readings. Each simple rule had as many visits, the same safeguards and the same "
            "way of estimating, so only the choice of wells differs."
        )
    )
    _add_scores(report, backtest, parameter.unit)
    _add_trials(report, backtest, parameter.unit)
    schedule = backtest.schedule
    report.text(
        tr(
            "The errors are of {name}, over all wells and rounds; a value that was read counts as "
            "no error. Had each well's last reading been taken as its value, the schedule's RMSE "
            "would have been {error}.",
            name=subject(parameter),
            error=quantity(backtest.last_reading_rmse, parameter.unit),
        )
    )
    checks = [
        (
            backtest.beats_simple_rules,
            tr("The schedule's RMSE was below that of every simple rule."),
        ),
        (
            schedule.interval_coverage >= LEAST_COVERAGE,
            tr("The schedule's 90% intervals held at least 85% of the unread values."),
        ),
        (
            schedule.rmse <= MOST_ERROR_RATIO * schedule.stated_rmse,
            tr("The actual RMSE was at most 1.5 times the expected one."),
        ),
    ]
    if exceedances := backtest.exceedances:
        report.text(
            tr(
                "Of {count} results beyond a limit in the test periods, {unread} fell in rounds "
                "in which the plan did not visit the well.",
                count=exceedances.count,
                unread=exceedances.unread,
            )
        )
        noticed = tr("Every well that went beyond a limit would have been found.")
        checks.insert(0, (not len(exceedances.unnoticed), noticed))
    safeguards = (is_safe, tr("Every safeguard is met."))
    if any(entry.kind == CONCENTRATION for entry in review.plan.evidence.site.parameters):
        safeguards = (
            is_safe,
            tr("Every safeguard is met, and every solute that is detected has a limit."),
        )
    # A low error does not recommend a plan that is unsafe.
    report.checklist([safeguards, *(check for check in checks if is_safe or not check[0])])
    _add_hydrographs(report, backtest, parameter, names)


def _add_scores(report: Report, backtest: Backtest, unit: str) -> None:
    ours = [(tr("The schedule"), backtest.schedule), (tr("The fixed network"), backtest.fixed)]
    # A fixed network that holds every well has nothing to estimate.
    ours = [(text, outcome) for text, outcome in ours if outcome.rmse]
    rows: list[list[Any]] = [
        [
            text,
            outcome.rmse,
            outcome.stated_rmse,
            f"{outcome.interval_coverage:.0%}" if outcome.interval_coverage >= 0 else None,
        ]
        for text, outcome in ours
    ]
    rows += [[sentence(text), error, None, None] for text, error in _simple(backtest)]
    headings = [with_unit(tr("Actual RMSE"), unit), with_unit(tr("Expected RMSE"), unit)]
    report.table([tr("Wells read"), *headings, tr("Readings within the 90% interval")], rows, [0])


def _add_trials(report: Report, backtest: Backtest, unit: str) -> None:
    rows = [
        [
            day_text(trial.holdout.readings.days.min()),
            day_text(trial.holdout.readings.days.max()),
            len(trial.wells),
            trial.size,
            trial.schedule.rmse,
            trial.best_simple,
        ]
        for trial in backtest.trials
    ]
    headings = [tr("Test period from"), tr("To"), tr("Wells"), tr("Visits a round")]
    errors = [tr("The schedule's RMSE"), tr("The best simple rule's RMSE")]
    report.table([*headings, *(with_unit(text, unit) for text in errors)], rows)


def _add_hydrographs(
    report: Report, backtest: Backtest, parameter: Parameter, names: Sequence[str]
) -> None:
    outcome, past = backtest.schedule, backtest.past
    days, truth = backtest.holdout.days, backtest.holdout.table()
    visits = outcome.visits.sum(axis=1)
    least = np.flatnonzero(visits <= np.sort(visits)[min(5, len(visits) // 2)])
    errors = np.nansum((outcome.estimates - truth)[least] ** 2, axis=1) / np.isfinite(
        truth[least]
    ).sum(axis=1)
    shown = least[np.argsort(errors)[evenly_chosen(len(least), 6)]]
    span = max(float(np.ptp(days)), 4 * backtest.holdout.periods.length)
    # NaN unless all of a period's readings were non-detects.
    hidden_limits = backtest.holdout.table(backtest.holdout.readings.detection_limits)

    charts = []
    for well in shown:
        earlier = past.where((past.well == well) & (past.days > days[0] - 1.5 * span))
        results = np.where(np.isnan(hidden_limits[well]), truth[well], np.nan)
        read = outcome.visits[well]
        series = [
            Series(
                "interval",
                days,
                outcome.estimates[well],
                low=outcome.lower[well],
                high=outcome.upper[well],
            ),
            Series("reading", earlier.days, np.where(earlier.nondetect, np.nan, earlier.values)),
            Series(
                "nondetect",
                np.append(earlier.days, days),
                np.append(earlier.detection_limits, hidden_limits[well]),
            ),
            Series("withheld", days[~read], results[~read]),
            Series("revealed", days[read], results[read]),
        ]
        name, label = names[backtest.wells[well]], axis_label(parameter)
        charts.append(Chart(series, title=name, y_label=label, downward=parameter.is_depth))
    labels = {
        "reading": tr("Earlier readings"),
        "nondetect": series_labels()["nondetect"],
        "interval": tr("Estimate and its 90% interval"),
        "withheld": tr("Reading withheld from the test's plan"),
        "revealed": tr("Reading that the test's plan took"),
    }
    caption = tr(
        "Estimates against real readings in the latest test period, at wells that the test's plan "
        "visited least. They run from the best estimated well to the worst."
    )
    add_charts(report, charts, labels, caption)

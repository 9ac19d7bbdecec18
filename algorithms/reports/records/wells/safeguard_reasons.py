"""Each safeguard in a sentence, with the figure that calls for it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....core.records import YEAR
from .....core.records.review import Assessment, Cause, Plan, Safeguard
from .....core.runtime import listing, number, tr
from ....outputs import role_labels
from ....tables.cells import day_text
from ..wording import frequency, limit_at, quantity, reading, sentence, subject

_BEYOND = (Cause.SOURCE, Cause.EXCEEDING)
_SENTINEL = (Cause.DOWNGRADIENT, Cause.NEAREST_CLEAN, Cause.BESIDE_PLUME)
# These say little beside a stronger reason.
_MINOR = (Cause.UNCERTAIN, Cause.NO_THRESHOLD, Cause.NEEDED_BY_PARAMETER)
_MOST_SENTENCES = 4


def safeguard_sentences(plan: Plan, safeguards: Sequence[Safeguard], names: list[str]) -> list[str]:
    """For one well's safeguards, the most pressing first."""
    sentences: list[str] = []
    told: set[object] = set()
    trend_told = {
        entry.parameter for entry in safeguards if entry.cause in (*_BEYOND, Cause.APPROACHING)
    }
    for safeguard in safeguards:
        cause = safeguard.cause
        # One sentence serves all the wells that a sentinel watches, and all the minor parameters.
        topic = "sentinel" if cause in _SENTINEL else cause if cause in _MINOR else safeguard
        if topic in told or (cause in _MINOR and sentences):
            continue
        # A well that is clean of one solute is not to be called clean if it exceeds another.
        if cause in _SENTINEL and trend_told:
            continue
        if cause == Cause.RISING and safeguard.parameter in trend_told:
            continue
        told.add(topic)
        alike = [entry for entry in safeguards if entry.cause == cause]
        if cause in _SENTINEL:
            # The well that sets the frequency is the one to name.
            watched = [entry for entry in safeguards if entry.cause in _SENTINEL]
            safeguard = max(
                watched, key=lambda entry: (entry.worsening, plan.conditions.sound[entry.guarded])
            )
        sentences.append(sentence(_reason(plan, safeguard, alike, names)))
    if len(sentences) <= _MOST_SENTENCES:
        return sentences
    more = tr(
        "It has {count} more {count:reason|reasons} to be read.",
        count=len(sentences) - _MOST_SENTENCES,
    )
    return [*sentences[:_MOST_SENTENCES], more]


def _reason(plan: Plan, safeguard: Safeguard, alike: Sequence[Safeguard], names: list[str]) -> str:
    cause, well, assessments = safeguard.cause, safeguard.well, plan.evidence.assessments
    if cause == Cause.PRODUCT:
        return tr(
            "It held free product at its last gauging, on {date}: gauge it, and do not sample it "
            "while it does.",
            date=day_text(plan.conditions.product_day[well]),
        )
    if cause == Cause.NAMED_ROLE:
        return tr("It was given the role '{role}'.", role=role_labels()[plan.roles[well]].lower())
    if cause == Cause.MINIMUM:
        return tr(
            "Every well must be read at least {frequency}.",
            frequency=frequency(safeguard.visits_a_year),
        )
    if cause == Cause.BACKGROUND:
        return tr(
            "It is a clean well upgradient of {name}, and shows the background quality.",
            name=names[safeguard.guarded],
        )
    if cause in _SENTINEL:
        return _sentinel(plan, safeguard, names)
    listed = listing([subject(assessments[entry.parameter].parameter) for entry in alike], 4)
    if cause == Cause.NEEDED_BY_PARAMETER:
        return tr("The other wells do not tell enough of {names} here.", names=listed)
    assessment = assessments[safeguard.parameter]
    if cause == Cause.NO_THRESHOLD:
        return tr(
            "It is not dropped, because there is no limit by which to judge its results for "
            "{names}. The last detection of {name} was {reading}.",
            names=listed,
            name=subject(assessment.parameter),
            reading=reading(assessment.parameter, assessment.detection_row[well]),
        )
    if cause == Cause.RISING:
        return trend_sentence(assessment, well)
    if cause in (Cause.JUMP, Cause.FIRST_DETECTION):
        return _sample_again(assessment, safeguard)
    if cause in _BEYOND:
        return _beyond(assessment, safeguard, plan.evidence.site.readings.end)
    return _near(assessment, safeguard)


def trend_sentence(assessment: Assessment, well: int) -> str:
    trend, parameter = assessment.trends[well], assessment.parameter
    facts = {"name": subject(parameter), "rate": quantity(abs(trend.slope), parameter.unit, 2)}
    if trend.trend == "rising":
        if not trend.slope > 0:
            return sentence(tr("{name} is rising.", name=facts["name"]))
        return sentence(tr("{name} is rising by {rate} a year.", **facts))
    return sentence(tr("{name} is falling by {rate} a year.", **facts))


def _beyond(assessment: Assessment, safeguard: Safeguard, end: float) -> str:
    parameter, status, well = assessment.parameter, assessment.status, safeguard.well
    row, last_row = status.exceeding_row[well], status.last_row[well]
    facts = {
        "name": subject(parameter),
        "limit": limit_at(parameter, well),
        "reading": reading(parameter, row),
    }
    if row == last_row and parameter.is_minimum:
        said = [tr("{name} is below the minimum of {limit}: {reading}.", **facts)]
    elif row == last_row and parameter.history.days[row] < end - YEAR:
        said = [tr("{name} exceeded the limit of {limit} at its last reading: {reading}.", **facts)]
    elif row == last_row:
        said = [tr("{name} exceeds the limit of {limit}: {reading}.", **facts)]
    else:
        said = [
            tr("{name} was below the minimum of {limit}: {reading}.", **facts)
            if parameter.is_minimum
            else tr("{name} exceeded the limit of {limit}: {reading}.", **facts),
            tr("The last result was {reading}.", reading=reading(parameter, last_row)),
        ]
    if safeguard.cause == Cause.SOURCE:
        said.append(tr("No other well has lately exceeded it by more."))
    if np.isfinite(status.years_to_limit[well]):
        said.append(trend_sentence(assessment, well))
    return " ".join(said)


def _near(assessment: Assessment, safeguard: Safeguard) -> str:
    parameter, status, well = assessment.parameter, assessment.status, safeguard.well
    facts = {"name": subject(parameter), "limit": limit_at(parameter, well)}
    if safeguard.cause == Cause.HIGH_DETECTION_LIMIT:
        return tr(
            "{name} was not detected, but the detection limit is above the limit of {limit}: "
            "{reading}. Ask the laboratory for a lower detection limit.",
            reading=reading(parameter, parameter.history.starts[well + 1] - 1),
            **facts,
        )
    last = reading(parameter, status.last_row[well])
    if safeguard.cause == Cause.UNCERTAIN:
        return tr(
            "{name} was {reading}, and varies enough that its next reading may be beyond the "
            "limit of {limit}.",
            reading=last,
            **facts,
        )
    said = [tr("{name} was {reading}, and its limit is {limit}.", reading=last, **facts)]
    row = status.near_row[well]
    if row >= 0 and parameter.beyond_limit(parameter.history)[row]:
        said = [
            tr(
                "{name} exceeded the limit of {limit}: {reading}.",
                reading=reading(parameter, row),
                **facts,
            )
        ]
    elif row >= 0:
        said = [
            tr(
                "{name} is near the limit of {limit}: {reading}.",
                reading=reading(parameter, row),
                **facts,
            )
        ]
    if np.isfinite(years := status.years_to_limit[well]):
        said.append(trend_sentence(assessment, well))
        if years <= 1:
            said.append(tr("At that rate it reaches the limit within a year."))
        elif years <= 30:
            said.append(
                tr("At that rate it reaches the limit in {years} years.", years=number(years, 2))
            )
    return " ".join(said)


def _sample_again(assessment: Assessment, safeguard: Safeguard) -> str:
    parameter, well = assessment.parameter, safeguard.well
    if safeguard.cause == Cause.FIRST_DETECTION:
        return tr(
            "{name} was detected after non-detects: {reading}. Sample it again in the next round.",
            name=subject(parameter),
            reading=reading(parameter, assessment.first_detection_row[well]),
        )
    row = assessment.jump_row[well]
    return tr(
        "{name} jumped from {before} to {after}. This may be a plume: sample it again in the next "
        "round.",
        name=subject(parameter),
        before=reading(parameter, row - 1),
        after=reading(parameter, row),
    )


def _sentinel(plan: Plan, safeguard: Safeguard, names: list[str]) -> str:
    points = plan.evidence.site.points
    distance = float(np.hypot(*(points[safeguard.well] - points[safeguard.guarded])))
    problem = tr("which holds free product")
    if safeguard.parameter >= 0:
        name = subject(plan.evidence.assessments[safeguard.parameter].parameter)
        problem = (
            tr("where {name} has exceeded the limit and is rising", name=name)
            if safeguard.worsening
            else tr("where {name} has exceeded the limit", name=name)
        )
    facts = {"well": names[safeguard.guarded], "problem": problem}
    if not round(distance):
        return tr("It is a clean screen at the same place as {well}, {problem}.", **facts)
    facts["distance"] = f"{number(round(distance), 4)} m"
    if safeguard.cause == Cause.DOWNGRADIENT:
        return tr("It is a clean well {distance} downgradient of {well}, {problem}.", **facts)
    if safeguard.cause == Cause.NEAREST_CLEAN:
        return tr("It is the nearest clean well, {distance} from {well}, {problem}.", **facts)
    return tr(
        "It is a clean well {distance} from {well}, {problem}. The direction of flow is uncertain.",
        **facts,
    )

"""Why each well gets its advice, in plain words."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from .....core.records.model import NORMAL_90
from .....core.records.review import CONCENTRATION, Assessment, Cause, Plan, Review, Safeguard
from .....core.runtime import Flags, check_cancelled, listing, number, tr
from ....tables.cells import day_text, period_text
from ..wording import limit_at, measure, quantity, reading, sentence, subject
from .safeguard_reasons import safeguard_sentences, trend_sentence

_LEAST_CORRELATION = 0.6
# A well counts as standing for much of the area at this many times the mean share.
_LARGE_SHARE = 1.5


def reasons(review: Review, names: list[str], kept: Flags) -> list[str]:
    plan, by_well = review.plan, defaultdict(list)
    for safeguard in plan.safeguards:
        by_well[safeguard.well].append(safeguard)
    return [
        " ".join(_sentences(review, well, by_well[well], names, bool(kept[well])))
        for well in range(len(names))
    ]


def _sentences(
    review: Review, well: int, safeguards: list[Safeguard], names: list[str], is_kept: bool
) -> list[str]:
    check_cancelled()
    plan, count = review.plan, int(review.visits[well].sum())
    said = [tr("It was marked as a well that must stay.")] if is_kept else []
    said += _condition(plan, well, names)
    if count < (owed := plan.required.owed[well]):
        said.append(
            tr(
                "It needs {owed} {owed:visit|visits} and gets {count}, as too few are allowed.",
                owed=int(owed),
                count=count,
            )
        )
    if not plan.conditions.in_use[well]:
        safeguards = [
            entry for entry in safeguards if entry.role or entry.cause == Cause.NAMED_ROLE
        ]
    said += safeguard_sentences(plan, safeguards, names)
    if not plan.conditions.sound[well]:
        return said
    told = {entry.parameter for entry in safeguards if entry.cause != Cause.NEEDED_BY_PARAMETER}
    for index, assessment in enumerate(plan.evidence.assessments):
        if not plan.conditions.pumped[well]:
            said += _suspect(assessment, well)
            if assessment.worsening[well] and index not in told:
                said.append(trend_sentence(assessment, well))
                if not count and assessment.worsening_markedly[well]:
                    said.append(tr("It deserves a visit, and none was left: allow more visits."))
    if review.advice[well] == "check" or is_kept:
        return said
    is_minor = all(entry.cause == Cause.NEEDED_BY_PARAMETER for entry in safeguards)
    if is_minor:
        said = _quality(plan, well) + said
    if is_minor or count > 2 * owed:
        said += _merit(plan, well, names, beyond_safeguards=not is_minor)
    return said


def _condition(plan: Plan, well: int, names: list[str]) -> list[str]:
    conditions, visits = plan.conditions, plan.evidence.site.visits
    if not visits.counts[well]:
        return [tr("It has no usable reading: see whether it can be read.")]
    date = day_text(visits.days[visits.starts[well + 1] - 1])
    if (successor := conditions.successor[well]) >= 0:
        return [
            tr(
                "It was last read on {date}, and {name} beside it has been read since. If that "
                "well replaced it, close its record.",
                date=date,
                name=names[successor],
            )
        ]
    if conditions.dry[well]:
        return [
            tr(
                "It was dry at its last {count:visit|visits} ({count}, to {date}): see whether it "
                "can be deepened or must be replaced.",
                count=int(conditions.dry_visits[well]),
                date=date,
            )
        ]
    if states := conditions.two_states.get(well):
        parameter = plan.evidence.site.parameters[states.parameter]
        return [
            tr(
                "Its readings jump between about {low} and {high}, last on {date}, as when a pump "
                "is on or off. See whether it can be read at rest.",
                low=quantity(states.low, parameter.unit, 4),
                high=quantity(states.high, parameter.unit, 4),
                date=day_text(states.day),
            )
        ]
    if conditions.pumped[well]:
        return [
            tr(
                "It was being pumped at its last {count} visits, to {date}. See whether it can be "
                "read at rest.",
                count=int(conditions.pumping_visits[well]),
                date=date,
            )
        ]
    if conditions.too_few_readings[well]:
        return [
            tr("It was read only once, on {date}: see whether it can be read again.", date=date)
        ]
    if conditions.dormant[well] or conditions.lapsed[well]:
        return [tr("It has not been visited since {date}: see whether it still works.", date=date)]
    return []


def _suspect(assessment: Assessment, well: int) -> list[str]:
    if (index := assessment.suspect_index[well]) < 0:
        return []
    parameter, suspects = assessment.parameter, assessment.suspects
    facts = {
        "name": subject(parameter),
        "reading": reading(parameter, suspects.readings[index]),
        "expected": measure(parameter, suspects.expected[index]),
    }
    if suspects.shift[index]:
        said = tr(
            "{name} jumped from {expected} to {reading} and stayed: check its datum.", **facts
        )
        return [sentence(said)]
    return [
        tr("Its last reading, {reading}, is far from the usual {expected}: confirm it.", **facts)
    ]


def _quality(plan: Plan, well: int) -> list[str]:
    """How a well with no role stands against the limits: its closest result, or its non-detects."""
    closest: tuple[float, str] | None = None
    undetected = []
    for assessment in plan.evidence.assessments:
        parameter, row = assessment.parameter, assessment.status.last_row[well]
        if row < 0:
            continue
        if parameter.kind == CONCENTRATION and assessment.detection_row[well] < 0:
            undetected.append(subject(parameter))
        elif parameter.limits is not None and np.isfinite(limit := parameter.limits[well]):
            said = tr(
                "{name} is within its limit of {limit}: {reading}.",
                name=subject(parameter),
                limit=limit_at(parameter, well),
                reading=reading(parameter, row),
            )
            ratio = parameter.history.values[row] / limit if parameter.forms_plumes and limit else 0
            closest = max(closest or (-np.inf, ""), (ratio, sentence(said)))
    sentences = [closest[1]] if closest else []
    if undetected:
        sentences.append(
            tr("Its last two years of samples show no {names}.", names=listing(undetected, 4))
        )
    return sentences


def _merit(plan: Plan, well: int, names: list[str], beyond_safeguards: bool) -> list[str]:
    """What the well does for the error, in the parameter for which it counts most."""
    weights = {
        index: target.gain_weights[place] * target.unread_variances[place]
        for index, target in enumerate(plan.targets)
        for place in np.flatnonzero(target.wells == well)
    }
    if not any(weights.values()):
        return []
    index = max(weights, key=weights.__getitem__)
    target, errors = plan.targets[index], plan.errors[index]
    parameter, place = (
        plan.evidence.site.parameters[target.parameter],
        int(np.searchsorted(target.wells, well)),
    )
    facts = {
        "name": subject(parameter),
        "period": period_text(target.forecast.model.periods),
        "change": quantity(np.sqrt(2) * target.forecast.units[place], parameter.unit, 2),
    }
    if beyond_safeguards:
        return [
            tr(
                "It gets more than its least visits, as {name} typically changes by {change} in "
                "{period}.",
                **facts,
            )
        ]
    said = [
        sentence(
            tr("{name} typically changes by {change} in {period}, apart from the seasons.", **facts)
        )
    ]
    visited = plan.visit_counts[target.wells] / plan.visits.shape[1]
    if target.shares[place] * len(target.shares) > _LARGE_SHARE and visited[place]:
        said.append(
            tr(
                "It stands for {percent}% of the area.",
                percent=number(100 * target.shares[place], 2),
            )
        )
    if visited[place] == 1:
        return [*said, tr("The other wells cannot make up for it.")]
    other, correlation = target.forecast.model.most_correlated(place, visited > visited[place])
    if correlation >= _LEAST_CORRELATION:
        said.append(
            tr("It moves with {name}, which is read more often.", name=names[target.wells[other]])
        )
    error = quantity(NORMAL_90 * float(np.max(errors[place])), parameter.unit, 2)
    if not visited[place]:
        return [
            *said,
            tr("Unread, it can be estimated within {error}, nine times in ten.", error=error),
        ]
    return [
        *said,
        tr("Between visits it can be estimated within {error}, nine times in ten.", error=error),
    ]

"""What differs from the review's advice or from the previous plan, and why."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.records.review import DROP, KEEP, Change, FollowUp
from ....core.runtime import listing, tr
from ...outputs import advice_labels
from ..common import Report
from .wells.advice_columns import AdviceTable
from .wording import frequency


def change_cause(change: Change) -> str:
    return {
        Change.NEW: tr("It was not in the previous plan."),
        Change.CONDITION: tr("The state of the well or of its record has changed."),
        Change.SAFEGUARD: tr("A safeguard calls for other visits than the previous plan's."),
        Change.TREND: tr("It has an adverse trend, and had no visit in the previous plan."),
        Change.LONG_REST: tr("It has rested for six years, and is read again."),
        Change.UNCERTAINTY: tr("Its uncertainty has grown, so it gets more visits than before."),
        Change.FEWER_VISITS: tr(
            "It gets fewer visits than before, as they now tell more elsewhere."
        ),
        Change.CALENDAR: tr("Its visits are as before, on a different calendar of rounds."),
    }[change]


def decision_text(override: float) -> str:
    if override == KEEP:
        return tr("Read it in every round")
    if override == DROP:
        return tr("Do not read it")
    return tr("Read it {frequency}", frequency=frequency(override))


def overridden_reason(override: float, advice: str, reason: str) -> str:
    """The reason of a well at which a person has decided, and of one that gave way to that."""
    decided = tr("It gave up visits to the wells that were decided by hand.")
    if not np.isnan(override):
        decided = tr("Decided by hand: {decision}.", decision=decision_text(override).lower())
    if not (label := advice_labels().get(advice)):
        return decided
    advised = tr("The review's advice was '{advice}'.", advice=label)
    return f"{decided} {advised} {reason}".strip()


def overruled_safeguards(names: Sequence[str], notes: Sequence[str]) -> list[str]:
    """Of these wells, to which a person has given fewer visits than a safeguard asks."""
    if not names:
        return []
    said = tr("A safeguard was overridden at {names}.", names=listing(names, 12))
    if unexplained := [name for name, note in zip(names, notes) if not note]:
        said += " " + tr(
            "Give the reason in the field 'note' of {names}.", names=listing(unexplained, 12)
        )
    return [said]


def follow_up_lines(follow_up: FollowUp, names: Sequence[str]) -> list[str]:
    if not follow_up.rounds:
        return [tr("The readings do not yet reach any dated round of the previous plan.")]
    lines = [
        tr(
            "Of the previous plan's {planned} visits in its first {rounds} {rounds:round|rounds}, "
            "{made} were made.",
            planned=follow_up.planned,
            rounds=follow_up.rounds,
            made=follow_up.made,
        )
    ]
    if len(follow_up.missed):
        missed = listing([names[well] for well in follow_up.missed], 20)
        lines[0] += " " + tr("Counting the overrides, visits were missed at {names}.", names=missed)
    if follow_up.compared:
        lines.append(
            tr(
                "Its 90% intervals held {held} of the {count} new readings, or {percent}%.",
                held=follow_up.held,
                count=follow_up.compared,
                percent=round(100 * follow_up.held / follow_up.compared),
            )
        )
    return lines


def change_rows(table: AdviceTable) -> list[list[str]]:
    """The name, the earlier advice, today's, and the cause, for each well that has changed."""
    review, labels, rows = table.review, advice_labels(), []
    for well, (before, advice) in enumerate(zip(table.previous, review.advice)):
        is_decided = not np.isnan(table.overrides[well])
        if advice != before or (well in review.changes and not is_decided):
            cause = tr("It follows from a decision made by hand.")
            if well in review.changes and not is_decided:
                cause = change_cause(review.changes[well])
                if review.changes[well] in (Change.CONDITION, Change.SAFEGUARD):
                    cause = table.reasons[well].removesuffix(cause).strip() or cause
            rows.append([table.names[well], labels.get(before, ""), labels[advice], cause])
    return rows


def changes_line(table: AdviceTable) -> str:
    count = sum(before != advice for before, advice in zip(table.previous, table.review.advice))
    return tr(
        "Since the previous plan, the advice has changed at {count} of the {wells} wells. At "
        "{others} more, only the number of visits has.",
        others=len(change_rows(table)) - count,
        count=count,
        wells=len(table.names),
    )


def add_changes(report: Report, table: AdviceTable, follow_up: FollowUp | None) -> None:
    if len(decided := np.flatnonzero(~np.isnan(table.overrides))):
        report.heading(tr("Decisions made by hand"))
        report.table(
            [tr("Well"), tr("Decision"), tr("Note")],
            [
                [table.names[well], decision_text(table.overrides[well]), table.notes[well]]
                for well in decided
            ],
        )
    if follow_up is None:
        return
    report.heading(tr("Since the previous plan"))
    report.items([*follow_up_lines(follow_up, table.names), changes_line(table)])
    if rows := change_rows(table):
        report.table([tr("Well"), tr("Previous advice"), tr("Advice"), tr("Cause")], rows)

"""The columns of a review's advice, for its layer, its report's table and the hand-over.

To add a column, append one `AdviceColumn` to `advice_columns`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from .....core.records.review import Review, Rounds
from .....core.runtime import Flags, Floats, Indices, tr
from ....inputs.time import override_text
from ....outputs import Column, advice_labels, date_column, role_labels


@dataclass(frozen=True, eq=False)
class Decisions:
    """What is decided for each well, by the review or afterwards by hand.

    `visits` are by [well, round].
    """

    visits: Flags
    rounds: Rounds
    advice: Sequence[str]
    reasons: Sequence[str]


@dataclass(frozen=True, eq=False)
class AdviceTable:
    """All that a column may be made from. `previous` is the earlier plan's advice, or ""."""

    review: Review
    names: list[str]
    reasons: list[str]
    previous: list[str]
    overrides: Floats
    notes: list[str]

    @property
    def decisions(self) -> Decisions:
        review = self.review
        return Decisions(
            visits=review.visits,
            rounds=review.plan.rounds,
            advice=review.advice,
            reasons=self.reasons,
        )


@dataclass(frozen=True)
class InReport:
    """A column's place in the report's table, from 1, and how a cell is shown there."""

    position: int
    heading: str
    shown: Callable[[Any], Any] = lambda cell: cell


@dataclass(frozen=True)
class AdviceColumn:
    """A field of the advice layer: a name of up to 10 characters, and str, int, float or date.

    Exactly one function gives its values, one for each well, with dates as days since 1970. The
    hand-over copies a column that is `from_review`, and works out anew one that is
    `from_decisions` when the user has changed the visits. `unusable` is its value at a well that
    the user excluded.
    """

    field: str
    kind: type
    from_review: Callable[[AdviceTable], Any] | None = None
    from_decisions: Callable[[Decisions], Any] | None = None
    unusable: Any = None
    in_report: InReport | None = None

    def __post_init__(self) -> None:
        if (self.from_review is None) == (self.from_decisions is None):
            raise TypeError(f"{self.field}: give either from_review or from_decisions")

    def values(self, table: AdviceTable) -> list[Any]:
        if self.from_decisions:
            return list(self.from_decisions(table.decisions))
        return list(self.from_review(table)) if self.from_review else []

    def as_column(self, cells: list[Any]) -> Column:
        """None is an empty cell."""
        if self.kind is str:
            return Column(str, cells)
        numbers = np.array(cells, dtype=float)
        return date_column(numbers) if self.kind is date else Column(self.kind, numbers)


def advice_columns() -> list[AdviceColumn]:
    """In the order of the layer's fields."""
    return [
        AdviceColumn(
            "well", str, from_review=lambda table: table.names, in_report=InReport(2, tr("Well"))
        ),
        AdviceColumn(
            "rank",
            int,
            from_review=lambda table: table.review.rank,
            in_report=InReport(1, tr("Rank")),
        ),
        AdviceColumn("selected", int, from_review=lambda table: table.review.selected, unusable=0),
        AdviceColumn(
            "advice",
            str,
            from_decisions=lambda decisions: decisions.advice,
            unusable="drop",
            in_report=InReport(3, tr("Advice"), shown=advice_labels().get),
        ),
        AdviceColumn(
            "reason",
            str,
            from_decisions=lambda decisions: decisions.reasons,
            unusable=tr("It was marked as unusable."),
            in_report=InReport(7, tr("Reason")),
        ),
        AdviceColumn(
            "every_days",
            int,
            from_decisions=lambda decisions: decisions.rounds.mean_intervals(decisions.visits),
        ),
        AdviceColumn(
            "visits", int, from_decisions=lambda decisions: decisions.visits.sum(axis=1), unusable=0
        ),
        AdviceColumn(
            "readings",
            int,
            from_review=lambda table: table.review.plan.evidence.site.readings.counts,
        ),
        AdviceColumn("last_read", date, from_review=_last_read),
        AdviceColumn(
            "role",
            str,
            from_review=lambda table: _or_null(table.review.roles),
            in_report=InReport(4, tr("Role"), shown=role_labels().get),
        ),
        AdviceColumn(
            "now_year",
            float,
            from_review=lambda table: table.review.visits_a_year_now.round(2),
            in_report=InReport(5, tr("Visits a year today")),
        ),
        AdviceColumn(
            "plan_year",
            float,
            from_decisions=lambda decisions: decisions.rounds.visits_a_year(decisions.visits).round(
                2
            ),
            unusable=0,
            in_report=InReport(6, tr("Planned")),
        ),
        AdviceColumn("previous", str, from_review=lambda table: _or_null(table.previous)),
        AdviceColumn(
            "override", str, from_review=lambda table: _or_null(map(override_text, table.overrides))
        ),
        AdviceColumn("note", str, from_review=lambda table: _or_null(table.notes)),
    ]


def _or_null(texts: Iterable[str]) -> list[str | None]:
    return [text or None for text in texts]


def _last_read(table: AdviceTable) -> Floats:
    history = table.review.plan.evidence.site.readings
    return np.floor(history.last(history.days))


def layer_columns(table: AdviceTable, unusable_names: Sequence[str]) -> dict[str, Column]:
    """A row for each well of the review, and then one for each that the user excluded."""
    columns = {}
    for column in advice_columns():
        unusable = [column.unusable] * len(unusable_names)
        if column.field == "well":
            unusable = list(unusable_names)
        columns[column.field] = column.as_column(column.values(table) + unusable)
    return columns


def report_table(table: AdviceTable) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The headings, and a row for each well."""
    shown = [(column.in_report, column) for column in advice_columns() if column.in_report]
    shown.sort(key=lambda pair: pair[0].position)
    cells = [map(place.shown, column.values(table)) for place, column in shown]
    return [place.heading for place, _ in shown], list(zip(*cells))


def restated_columns(decisions: Decisions, well_of_row: Indices) -> dict[str, Column]:
    """The columns that an edit outdates, for each row of the layer. A row of no well is -1."""
    columns = {}
    for column in advice_columns():
        if column.from_decisions:
            by_well = column.from_decisions(decisions)
            cells = [by_well[well] if well >= 0 else None for well in well_of_row]
            columns[column.field] = column.as_column(cells)
    return columns

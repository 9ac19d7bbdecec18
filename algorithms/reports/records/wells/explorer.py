"""The map and the table of a review's wells, from which each well's hydrographs are shown."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from .....core.records import YEAR
from .....core.runtime import Progress, check_cancelled, number, tr
from .....core.space import Polygon
from ....outputs import advice_labels, palette, role_labels
from ....tables.cells import day_text
from ...common import Report, Symbol, json_element, table_markup, well_map
from .advice_columns import AdviceTable, report_table
from .hydrographs import series_labels, well_hydrographs

_RECENT_YEARS = 10
_MOST_DATES = 12


def add_explorer(
    report: Report, table: AdviceTable, boundary: Sequence[Polygon] | None, progress: Progress
) -> None:
    review, order = table.review, np.argsort(table.review.rank).tolist()
    symbols = {}
    for kind, label in advice_labels().items():
        colour, size, shape = palette.KINDS[kind]
        symbols[kind] = Symbol(label, colour, size * (2.0 if shape == "D" else 1.6), shape)
    advice_map = well_map(
        review.history.points,
        table.names,
        review.advice,
        symbols,
        caption=tr("The advice for each well."),
        boundary=boundary,
    )
    wells = [
        {
            "name": table.names[well],
            "advice": review.advice[well],
            "decision": _decision(table, well),
            "reason": table.reasons[well],
            "visits": _visits(table, well),
            "charts": [chart.as_data() for chart in charts],
        }
        for well, charts in enumerate(well_hydrographs(review, progress))
    ]
    data = {
        "wells": wells,
        "order": order,
        "labels": series_labels(),
        "recent_days": _RECENT_YEARS * YEAR,
    }
    hint = tr(
        "Click a well on the map or in the table to see its hydrographs and the reason for its "
        "advice. Where wells overlap, click again for the next. Click a heading to sort the table."
    )
    unscripted = tr("To see the hydrographs, open this file in a web browser that runs scripts.")
    report.heading(tr("The wells"))
    report.markup(
        f'<p class="hint">{escape(hint)}</p><noscript><p>{escape(unscripted)}</p></noscript>'
        f'<div class="explorer"><div>{advice_map}{_filters()}{_list(table, order)}</div>'
        f"{_details()}</div>{json_element(data, 'wells')}",
        needs=["charts", "maps", "explorer"],
    )


def _decision(table: AdviceTable, well: int) -> str:
    review = table.review
    said = tr(
        "{advice}. Visits a year: {now} today, and {planned} in the plan.",
        advice=advice_labels()[review.advice[well]],
        now=number(round(review.visits_a_year_now[well], 2)),
        planned=number(round(review.visits_a_year_planned[well], 2)),
    )
    if role := review.roles[well]:
        said += " " + tr("Role: {role}.", role=role_labels()[role].lower())
    return said


def _visits(table: AdviceTable, well: int) -> str:
    check_cancelled()
    days = table.review.days[table.review.visits[well]]
    said = tr("No visit is planned.")
    if len(days) > _MOST_DATES:
        said = tr(
            "{count} visits are planned, from {first} to {last}.",
            count=len(days),
            first=day_text(days[0]),
            last=day_text(days[-1]),
        )
    elif len(days):
        said = tr("Planned visits: {dates}.", dates=", ".join(map(day_text, days)))
    if note := table.notes[well]:
        said += " " + tr("Note: {note}", note=note)
    return said


def _filters() -> str:
    search, advice = escape(tr("Find a well by its name")), escape(tr("Advice"))
    options = "".join(
        f'<option value="{kind}">{escape(label)}</option>'
        for kind, label in {"": tr("All wells"), **advice_labels()}.items()
    )
    return (
        f'<div class="filters"><input type="search" placeholder="{search}" aria-label="{search}" '
        f'autocomplete="off"><select aria-label="{advice}" autocomplete="off">{options}</select>'
        "</div>"
    )


def _list(table: AdviceTable, order: Sequence[int]) -> str:
    headings, rows = report_table(table)
    # A network of levels has no roles.
    columns = [
        index for index in range(len(headings)) if any(row[index] is not None for row in rows)
    ]
    headings = [headings[index] for index in columns]
    markup = table_markup(
        headings,
        [[rows[well][index] for index in columns] for well in order],
        wordy=[headings.index(tr("Reason"))],
    )
    count = escape(tr("Wells shown: {shown} of {count}.", shown="{shown}", count=len(rows)))
    count = count.replace("{shown}", f"<output>{len(rows)}</output>")
    rank = tr("The rank is the order in which wells would join a fixed network.")
    return (
        f'<div class="list"><h2>{escape(tr("Advice for each well"))}</h2>{markup}'
        f'<p class="count">{count} {escape(rank)}</p></div>'
    )


def _details() -> str:
    """Empty, for the script to fill."""
    recent = tr("Show only the last {count} years", count=_RECENT_YEARS)
    return (
        '<div class="details"><h3 aria-live="polite"></h3><p class="decision"></p>'
        '<p class="reason"></p><p class="visits"></p>'
        f'<label><input type="checkbox"> {escape(recent)}</label>'
        '<div class="hydrographs"></div></div>'
    )

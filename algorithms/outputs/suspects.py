"""Suspect readings and datum shifts: in words, as a warning, and as a layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.records import History
from ...core.records.model import Suspects
from ...core.records.review import CONCENTRATION, OTHER
from ...core.runtime import listing, tr
from ..framework import Form, Outputs, Run
from ..inputs.time import WellRecords
from ..tables.cells import day_text, result_text
from .layers import Column, date_column
from .styling import styles
from .vectors import write_points

# A parameter's history, with its suspect readings.
Screened = tuple[History, Suspects]


def reading_text(name: str, day: float, value: float, detection_limit: float) -> str:
    return tr(
        "{name} on {date}: {value}",
        name=name,
        date=day_text(day),
        value=result_text(value, detection_limit, 6),
    )


def warn_of_suspects(
    run: Run, names: list[str], history: History, suspects: Suspects, kind: str = OTHER
) -> None:
    """`kind` is what the history measures, as a review's parameters have it."""

    def listed(shifts: bool) -> dict[str, object]:
        rows = suspects.readings[suspects.shift == shifts]
        latest = rows[np.argsort(-history.days[rows], kind="stable")[:6]]
        texts = [
            reading_text(
                names[history.well[row]],
                history.days[row],
                history.values[row],
                history.detection_limits[row],
            )
            for row in latest
        ]
        return {
            "name": history.name,
            "count": len(rows),
            "readings": listing(list(dict.fromkeys(texts)), 5),
        }

    if not suspects.shift.all() and kind == CONCENTRATION:
        run.warn(
            tr(
                "Suspect results of '{name}', far from those before and after: {count} "
                "({readings}). They are compared with the limit, but are not used in the "
                "estimates.",
                **listed(False),
            )
        )
    elif not suspects.shift.all():
        run.warn(
            tr(
                "Suspect readings of '{name}', far from their well's record and set aside: {count} "
                "({readings}). Check them against the field sheets.",
                **listed(False),
            )
        )
    if suspects.shift.any() and kind == CONCENTRATION:
        run.warn(tr("Step changes in '{name}': {count} ({readings}).", **listed(True)))
    elif suspects.shift.any():
        run.warn(
            tr(
                "Step changes in '{name}', as when a datum changes: {count} ({readings}). The "
                "readings before and after each step are treated as separate records.",
                **listed(True),
            )
        )


def declare_suspects(form: Form, by_default: bool = True) -> None:
    form.layer_output(
        "OUTPUT_SUSPECT",
        tr("Suspect readings"),
        tr(
            "A point for each spike or step change, with well, date, value, expected and kind. In "
            "the field 'result', a non-detect is written as <10."
        ),
        by_default=by_default,
    )


def write_suspects(
    outputs: Outputs, records: WellRecords, names: list[str], screened: Sequence[Screened]
) -> None:
    def joined(part: str) -> Any:
        return np.concatenate(
            [getattr(history, part)[suspects.readings] for history, suspects in screened]
        )

    shifts = np.concatenate([suspects.shift for _, suspects in screened])
    results = zip(joined("values"), joined("detection_limits"))
    columns = {
        "well": Column(str, [names[well] for well in joined("well")]),
        "date": date_column(joined("days")),
        "value": Column(float, joined("values")),
        "expected": Column(float, np.concatenate([suspects.expected for _, suspects in screened])),
        "kind": Column(str, ["shift" if is_shift else "spike" for is_shift in shifts]),
        "result": Column(str, [result_text(value, limit, 6) for value, limit in results]),
        "parameter": Column(
            str, [history.name for history, suspects in screened for _ in suspects.readings]
        ),
    }
    places = records.places(joined("rows")) if len(shifts) else np.zeros((0, 2))
    crs = records.wells.table.crs
    write_points(outputs, "OUTPUT_SUSPECT", places, crs, columns, styles.suspects())

"""A map tip with a well's advice and a sketch of its record, which needs no plugin to be shown.

The sketches are SVG, kept in a variable of the layer and so in its style. No user's text enters an
expression: it is looked up or read from a field, and escaped as it is shown.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from html import escape

import numpy as np
from qgis.core import QgsExpression, QgsExpressionContextUtils, QgsVectorLayer

from ....core.records import History
from ....core.runtime import Floats, Indices, number
from ....core.variogram import with_unit
from ...framework import RunMetadata, Style
from ...inputs.layers import stored_history
from ...tables.cells import day_text
from . import palette, styles
from .fields import aliases, describe_fields

_VARIABLE = "wellrank_records"
# QGIS cuts a tip at half the width of the canvas.
_WIDTH, _HEIGHT = 260, 124
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 256, 20, 104
# A style must stay small, so the wells share this many points, and a very large network gets none.
_ALL_POINTS, _MOST_POINTS, _FEWEST_POINTS = 40_000, 80, 12
MOST_SKETCHES = _ALL_POINTS // _FEWEST_POINTS
_FRAME = (
    f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
    f'font-family="sans-serif" font-size="10" fill="{palette.INK}">'
    f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white"/>'
    f'<path d="M{_LEFT} {_TOP - 4}V{_BOTTOM + 4}H{_RIGHT}" fill="none" stroke="{palette.GREY}"/>'
)


def sketch(history: History, well: int, *, title: str, limit: float, downwards: bool) -> str:
    """The inside of an SVG picture of the well's record; empty if it has none.

    `limit` is NaN if there is none. A depth is drawn `downwards`.
    """
    span = history.span(well)
    if not history.counts[well]:
        return ""
    nondetect = history.nondetect[span]
    values = np.where(nondetect, history.detection_limits[span], history.values[span])
    rows = _thinned(values, min(max(_ALL_POINTS // history.size, _FEWEST_POINTS), _MOST_POINTS))
    days, extremes = history.days[span][rows], np.append(values[rows], limit)
    top, bottom = np.nanmax(extremes), np.nanmin(extremes)
    if downwards:
        top, bottom = bottom, top
    x = _scaled(days, days[0], days[-1], _LEFT + 4, _RIGHT - 4)
    *y, limit_y = _scaled(np.nan_to_num(extremes), top, bottom, _TOP, _BOTTOM)
    points = [f"{across} {down}" for across, down in zip(x, y)]
    below = nondetect[rows]
    parts = [
        f'<path d="M{"L".join(points)}" fill="none" stroke="{palette.BLUE}"/>',
        _dots([point for point, is_below in zip(points, below) if not is_below], palette.BLUE),
        _dots([point for point, is_below in zip(points, below) if is_below], "#b8c0c9"),
        _text(title, _LEFT, 11),
        _text(number(top), _LEFT - 3, _TOP + 4, "end"),
        _text(number(bottom), _LEFT - 3, _BOTTOM + 4, "end"),
        _text(day_text(days[0]), _LEFT, _HEIGHT - 4),
        _text(day_text(days[-1]), _RIGHT, _HEIGHT - 4, "end"),
    ]
    if np.isfinite(limit):
        colour = palette.KINDS["exceeding"][0]
        parts.append(f'<path d="M{_LEFT} {limit_y}H{_RIGHT}" stroke="{colour}"/>')
    return "".join(parts)


def _thinned(values: Floats, most: int) -> Indices:
    """The first, the last, and the lowest and highest of each stretch, so that no peak is lost."""
    rows = np.arange(len(values))
    if len(rows) <= most:
        return rows
    stretches = np.array_split(rows, most // 2 - 1)
    ends = [stretch[[values[stretch].argmin(), values[stretch].argmax()]] for stretch in stretches]
    return np.unique(np.concatenate([rows[[0, -1]], *ends]))


def _scaled(values: Floats, first: float, last: float, start: int, end: int) -> list[int]:
    shares = (values - first) / (last - first) if last != first else np.full(len(values), 0.5)
    return [round(start + (end - start) * share) for share in shares.tolist()]


def _dots(points: list[str], colour: str) -> str:
    path = "".join(f"M{point}h.1" for point in points)
    look = f'stroke="{colour}" stroke-width="4" stroke-linecap="round"'
    return f'<path d="{path}" {look}/>' if points else ""


def _text(text: str, x: int, y: int, anchor: str = "") -> str:
    """In ASCII, as not every viewer takes a data address for UTF-8."""
    printable = "".join(letter for letter in text if letter.isprintable())
    safe = escape(printable).encode("ascii", "xmlcharrefreplace").decode()
    anchored = f' text-anchor="{anchor}"' if anchor else ""
    return f'<text x="{x}" y="{y}"{anchored}>{safe}</text>'


def _escaped(field: str) -> str:
    entities = "array('&', '<', '>'), array('&amp;', '&lt;', '&gt;')"
    return f"[% replace(coalesce(to_string(\"{field}\"), ''), {entities}) %]"


def _in_words(field: str, labels: Mapping[str, str], before: str = "") -> str:
    quoted = QgsExpression.quotedString
    cases = " ".join(
        f'WHEN "{field}" = {quoted(word)} THEN {quoted(before + escape(text))}'
        for word, text in labels.items()
    )
    return f"[% CASE {cases} ELSE '' END %]"


def _picture() -> str:
    source = f"{QgsExpression.quotedString(_FRAME)} || @sketch || '</svg>'"
    image = f"'<img src=\"data:image/svg+xml;base64,' || to_base64({source}) || '\">'"
    return (
        f"[% with_variable('sketch', map_get(from_json(@{_VARIABLE}), \"well\"), "
        f"if(length(@sketch) > 0, {image}, '')) %]"
    )


def stored_sketches(metadata: RunMetadata) -> dict[str, str]:
    """Of the readings that a layer of advice remembers, by the well's name."""
    if not metadata.readings or len(metadata.wells) > MOST_SKETCHES:
        return {}
    history, title = stored_history(metadata), with_unit(metadata.parameter[:30], metadata.unit)
    return {
        stored.name: sketch(history, well, title=title, limit=np.nan, downwards=False)
        for well, stored in enumerate(metadata.wells)
    }


def _advice_tip(fields: Collection[str]) -> str:
    """A layer from an earlier release lacks some of the fields."""
    title = _escaped("well") + _in_words("advice", styles.advice_labels(), " · ")
    if "role" in fields:
        title += _in_words("role", styles.role_labels(), " · ")
    visits = [
        f'{escape(aliases()[field])}: [% round("{field}", 1) %]'
        for field in ("now_year", "plan_year")
        if field in fields
    ]
    note = f" <i>{_escaped('note')}</i>" if "note" in fields else ""
    lines = [f"<b>{title}</b>", _picture(), *visits, _escaped("reason") + note]
    return f'<div style="width: {_WIDTH}px; font: 8.5pt sans-serif">{"<br>".join(lines)}</div>'


def _json_without_markup(sketches: Mapping[str, str]) -> str:
    """The time that Qt takes to escape a text in a style or a project grows as its square."""
    codes = {'\\"': "\\u0022", "<": "\\u003c", ">": "\\u003e", "&": "\\u0026"}
    return re.sub(r"\\.|[<>&]", lambda match: codes.get(match[0], match[0]), json.dumps(sketches))


def with_advice_tips(marks: Style, sketches: Mapping[str, str]) -> Style:
    """The marks of a layer of advice, with its fields described and a tip for each well."""

    def draw(layer: QgsVectorLayer) -> None:
        marks.draw(layer)
        describe_fields(layer, layer.fields().names())
        QgsExpressionContextUtils.setLayerVariable(layer, _VARIABLE, _json_without_markup(sketches))
        layer.setDisplayExpression('"well"')
        layer.setMapTipTemplate(_advice_tip(layer.fields().names()))

    return Style(draw, marks.height)


def advice_style(roles: Collection[str], sketches: Mapping[str, str]) -> Style:
    return with_advice_tips(styles.advice(roles), sketches)

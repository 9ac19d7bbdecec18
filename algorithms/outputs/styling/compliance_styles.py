"""How trend classes, statuses against a limit, plumes and storage by year are named and drawn."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsRendererCategory,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ....core.runtime import tr
from ...framework import MESH, SITES, WELLS, Style
from . import palette, styles


def class_labels() -> dict[str, str]:
    return {
        "increasing": tr("Increasing"),
        "probably increasing": tr("Probably increasing"),
        "no trend": tr("No trend"),
        "stable": tr("Stable"),
        "probably decreasing": tr("Probably decreasing"),
        "decreasing": tr("Decreasing"),
        "not detected": tr("Not detected"),
        "too few": tr("Too few results"),
    }


def status_labels() -> dict[str, str]:
    return {
        "exceeding": tr("Exceeding"),
        "uncertain": tr("Uncertain"),
        "attained": tr("Attained"),
        "too few": tr("Too few results"),
    }


def trend_classes() -> Style:
    """A well's worst class is on top. Levels are not drawn: their rise is no rise of a solute."""

    def draw(layer: QgsVectorLayer) -> None:
        styles.kinds("class", class_labels()).draw(layer)
        for rule in layer.renderer().rootRule().children():
            rule.setFilterExpression(f"{rule.filterExpression()} AND \"kind\" <> 'level'")

    return Style(draw, WELLS)


def statuses() -> Style:
    """A well's worst status is on top."""
    return styles.kinds("status", status_labels())


def verdict_labels() -> dict[str, str]:
    """Of a plume."""
    return {
        "growing": tr("Growing"),
        "moving": tr("Moving"),
        "stable": tr("Stable"),
        "shrinking": tr("Shrinking"),
        "no trend": tr("No trend"),
        "not delineated": tr("Not delineated"),
        "no plume": tr("No plume"),
        "too few": tr("Too few results"),
    }


def _by_solute(names: Sequence[str], symbol: Callable[[str], Any], height: int) -> Style:
    """A colour for each, and a period for each feature in the temporal controller."""

    def draw(layer: QgsVectorLayer) -> None:
        categories = [
            QgsRendererCategory(name, symbol(colour), name)
            for name, colour in zip(names, itertools.cycle(palette.SERIES))
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer("parameter", categories))
        timing = layer.temporalProperties()
        modes = getattr(Qgis, "VectorTemporalMode", None)
        timing.setMode(
            modes.FeatureDateTimeStartAndEndFromFields
            if modes
            else timing.ModeFeatureDateTimeStartAndEndFromFields
        )
        timing.setStartField("start_date")
        timing.setEndField("end_date")
        timing.setIsActive(True)

    return Style(draw, height)


def plume_centres(names: Sequence[str]) -> Style:
    return _by_solute(names, lambda colour: styles.marker(colour, 3.0, "white", "diamond"), SITES)


def plume_outlines(names: Sequence[str]) -> Style:
    """The fill is faint, as all the rounds show at once until the controller is switched on."""

    def symbol(colour: str) -> QgsFillSymbol:
        fill = QgsFillSymbol.createSimple({"outline_color": colour, "outline_width": "0.4"})
        faint = QColor(colour)
        faint.setAlpha(20)
        fill.setColor(faint)
        return fill

    return _by_solute(names, symbol, MESH)


def cumulative_storage(last_day: str, is_acre_feet: bool) -> Style:
    """The last year's polygons, red for a loss and blue for a gain."""
    scaled, unit = ("/ 1e3, 2", "kaf") if is_acre_feet else ("/ 1e6, 2", "hm³")

    def draw(layer: QgsVectorLayer) -> None:
        entries = []
        for text, sign, colour in ((tr("Loss"), "<", "#50b2182b"), (tr("Gain"), ">=", "#502166ac")):
            fill = QgsFillSymbol.createSimple({"outline_color": palette.INK})
            fill.setColor(QColor(colour))
            entries.append((text, f'"cumulative" {sign} 0', fill))
        styles.rules(layer, entries)
        styles.label(
            layer,
            f"round(\"cumulative\" {scaled}) || ' ± ' || round(\"cumul_se\" {scaled}) || ' {unit}'",
        )

    return styles.one_date(Style(draw, MESH), last_day)

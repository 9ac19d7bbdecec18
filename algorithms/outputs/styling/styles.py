"""How each kind of result is drawn. No user's text enters an expression here."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ....core.regulatory import EXCEEDING, SAFE
from ....core.runtime import Floats, number, tr
from ...framework import MESH, RASTER, SITES, WELLS, Style
from . import palette

_SHAPES = {
    "o": "circle",
    "^": "equilateral_triangle",
    "v": "equilateral_triangle",
    "D": "diamond",
    "s": "square",
}


def marker(colour: str, size: float, outline: str | None = None, shape: str = "circle") -> object:
    edge = (
        {"outline_color": outline, "outline_width": "0.3"} if outline else {"outline_style": "no"}
    )
    angle = "45" if shape == "cross_fill" else "0"
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size), "angle": angle, **edge}
    )


def label(
    layer: QgsVectorLayer,
    expression: str,
    distance: float = 1.6,
    size: float = 9,
    obstacle: bool = False,
) -> None:
    """Label by the expression, `distance` millimetres away, in type of `size` points."""
    text = QgsTextFormat()
    font = text.font()
    font.setBold(True)
    text.setFont(font)
    text.setSize(size)
    text.setColor(QColor(palette.INK))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.8)
    halo.setColor(QColor("white"))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = expression
    settings.isExpression = True
    settings.dist = distance
    settings.setFormat(text)
    obstacles = settings.obstacleSettings()
    obstacles.setIsObstacle(obstacle)
    settings.setObstacleSettings(obstacles)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def rules(layer: QgsVectorLayer, entries: Sequence[tuple[str, str, object]]) -> None:
    """Draw by (legend text, filter, symbol), the first entry on top."""
    root = QgsRuleBasedRenderer.Rule(None)
    for index, (text, expression, symbol) in enumerate(entries):
        symbol.symbolLayer(0).setRenderingPass(len(entries) - index)  # type: ignore[attr-defined]
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, expression, text))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def network(chosen: str = '"selected" = 1', ranked: bool = True) -> Style:
    """Selected wells stand out, labelled by rank."""

    def draw(layer: QgsVectorLayer) -> None:
        rules(
            layer,
            [
                (tr("Selected"), chosen, marker(palette.SELECTED, 3.4, "white")),
                (tr("Not selected"), "ELSE", marker("white", 1.5, palette.INK)),
            ],
        )
        if ranked:
            label(layer, f'CASE WHEN {chosen} THEN "rank" END')

    return Style(draw, WELLS)


def named(inner: Style, field: str, size: float) -> Style:
    """The inner style, labelled by a field."""

    def draw(layer: QgsVectorLayer) -> None:
        inner.draw(layer)
        label(layer, f'"{field}"', size=size, obstacle=True)

    return Style(draw, inner.height)


def boundary() -> Style:
    def draw(layer: QgsVectorLayer) -> None:
        look = {"style": "no", "outline_color": palette.INK, "outline_width": "0.5"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look)))

    return Style(draw, MESH)


def contours() -> Style:
    """Those of the error are there to be ticked."""

    def draw(layer: QgsVectorLayer) -> None:
        solid = QgsLineSymbol.createSimple({"color": palette.INK, "width": "0.3"})
        dashed = QgsLineSymbol.createSimple(
            {"color": palette.SELECTED, "width": "0.25", "line_style": "dash"}
        )
        rules(
            layer,
            [
                (tr("Estimate"), "\"kind\" = 'estimate'", solid),
                (tr("Standard error"), "\"kind\" = 'error'", dashed),
            ],
        )
        layer.renderer().rootRule().children()[1].setActive(False)
        label(layer, '"level"', distance=0)
        settings = layer.labeling().settings()
        settings.placement = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings).Line
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))

    return Style(draw, MESH)


def sites() -> Style:
    def draw(layer: QgsVectorLayer) -> None:
        layer.setRenderer(QgsSingleSymbolRenderer(marker(palette.PROPOSED, 6, "white", "star")))
        label(layer, '"rank"', distance=2.6)

    return Style(draw, SITES)


def wells() -> Style:
    def draw(layer: QgsVectorLayer) -> None:
        layer.setRenderer(QgsSingleSymbolRenderer(marker(palette.BLUE, 2.2, "white")))

    return Style(draw, WELLS)


def outliers() -> Style:
    def draw(layer: QgsVectorLayer) -> None:
        spatial = marker(palette.PROPOSED, 3.4, "white", "square")
        general = marker(palette.SELECTED, 3.4, "white")
        rules(
            layer,
            [
                (tr("Outlier among its neighbours"), '"spatial" = 1', spatial),
                (tr("Outlier in the distribution"), '"outlier" = 1', general),
                (tr("Other wells"), "ELSE", marker("white", 1.8, palette.INK)),
            ],
        )

    return Style(draw, WELLS)


def advice_labels() -> dict[str, str]:
    return {
        "keep": tr("Keep"),
        "read less often": tr("Read less often"),
        "drop": tr("Drop"),
        "check": tr("Check"),
    }


def role_labels() -> dict[str, str]:
    return {
        "source": tr("Source"),
        "exceeding": tr("Exceeding"),
        "approaching": tr("Approaching"),
        "sentinel": tr("Sentinel"),
        "background": tr("Background"),
        "compliance": tr("Compliance"),
    }


def trend_labels() -> dict[str, str]:
    return {
        "rising": tr("Rising"),
        "falling": tr("Falling"),
        "no trend": tr("No clear trend"),
        "too few": tr("Record too short"),
    }


def kinds(field: str, labels: dict[str, str], height: int = WELLS) -> Style:
    """A marker from `palette.KINDS` for each value of the field that `labels` has."""

    def draw(layer: QgsVectorLayer) -> None:
        entries = []
        for kind, text in labels.items():
            colour, size, shape = palette.KINDS[kind]
            symbol: Any = marker(
                colour, size, palette.INK if colour == "white" else "white", _SHAPES[shape]
            )
            symbol.setAngle(180 if shape == "v" else 0)
            entries.append((text, f"\"{field}\" = '{kind}'", symbol))
        rules(layer, entries)

    return Style(draw, height)


def advice(roles: Collection[str] = ()) -> Style:
    """A mark for the advice, inside a square frame for each of these `roles`."""
    marks = kinds("advice", advice_labels(), SITES)

    def draw(layer: QgsVectorLayer) -> None:
        marks.draw(layer)
        for role, text in role_labels().items():
            if role in roles:
                frame: Any = marker("transparent", 5.4, palette.ROLES[role], "square")
                frame.symbolLayer(0).setStrokeWidth(0.7)
                rule = QgsRuleBasedRenderer.Rule(frame, 0, 0, f"\"role\" = '{role}'", text)
                layer.renderer().rootRule().appendChild(rule)

    return Style(draw, SITES)


def visits(days: Sequence[str]) -> Style:
    """A ring around the well's own mark, with a tick box for each date. The first is ticked."""

    def draw(layer: QgsVectorLayer) -> None:
        rules(layer, [(day, _on(day), marker("transparent", 5.0, palette.INK)) for day in days])
        for later in layer.renderer().rootRule().children()[1:]:
            later.setActive(False)

    return Style(draw, WELLS)


def _on(day: str) -> str:
    """The filter for the rows of one date."""
    return f"to_date(\"date\") = to_date('{day}')"


def trends() -> Style:
    return kinds("trend", trend_labels())


def verdict_labels() -> dict[str, str]:
    return {"exceeding": tr("Exceeding"), "uncertain": tr("Uncertain"), "safe": tr("Safe")}


def verdicts() -> Style:
    return kinds("verdict", verdict_labels())


def chance_labels() -> list[str]:
    return [
        tr("Safe: under 10%"),
        tr("Uncertain: 10 to 50%"),
        tr("Uncertain: 50 to 90%"),
        tr("Exceeding: over 90%"),
    ]


def chances() -> Style:
    def draw(layer: QgsRasterLayer) -> None:
        colours = QgsColorRampShader(0, 1, None, QgsColorRampShader.Type.Discrete)
        items = zip((SAFE, 0.5, EXCEEDING, math.inf), map(QColor, palette.CHANCES), chance_labels())
        colours.setColorRampItemList([QgsColorRampShader.ColorRampItem(*item) for item in items])
        _shade(layer, colours, 0, 1)

    return Style(draw, RASTER)


def arrows() -> Style:
    def draw(layer: QgsVectorLayer) -> None:
        symbol: Any = marker(palette.INK, 4.5, "white", "arrow")
        symbol.setDataDefinedAngle(QgsProperty.fromField("azimuth"))
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))

    return Style(draw, WELLS)


def volumes() -> Style:
    """Outlines, so that the map of change shows through, labelled in millions of cubic metres."""

    def draw(layer: QgsVectorLayer) -> None:
        boundary().draw(layer)
        label(
            layer, "round(\"volume\" / 1e6, 2) || ' ± ' || round(\"volume_se\" / 1e6, 2) || ' hm³'"
        )

    return Style(draw, SITES)


def suspects() -> Style:
    return kinds("kind", {"spike": tr("Spike"), "shift": tr("Step change")}, SITES)


def one_date(inner: Style, day: str) -> Style:
    """Of a layer with a row for each well and date, draw one date."""

    def draw(layer: QgsVectorLayer) -> None:
        inner.draw(layer)
        renderer = QgsRuleBasedRenderer.convertFromRenderer(layer.renderer())
        dated = QgsRuleBasedRenderer.Rule(None, 0, 0, _on(day), day)
        for rule in renderer.rootRule().children():
            dated.appendChild(rule.clone())
        root = QgsRuleBasedRenderer.Rule(None)
        root.appendChild(dated)
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return Style(draw, inner.height)


def node_class_labels() -> list[str]:
    return [
        tr("Inside the outline"),
        tr("1. Cell with a well"),
        tr("2. Between wells in a row"),
        tr("3. Joining rows"),
        tr("4. Smoothing the edge"),
    ]


def mesh(classes: Collection[int], size: float) -> Style:
    def draw(layer: QgsVectorLayer) -> None:
        categories = [
            QgsRendererCategory(value, marker(palette.NODE_CLASSES[value], size), text)
            for value, text in enumerate(node_class_labels())
            if value in classes
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer("node_class", categories))

    return Style(draw, MESH)


def _ramp(name: str) -> QgsGradientColorRamp:
    colours = [QColor(colour) for colour in palette.RAMPS[name]]
    stops = [QgsGradientStop(i / (len(colours) - 1), c) for i, c in enumerate(colours)][1:-1]
    return QgsGradientColorRamp(colours[0], colours[-1], False, stops)


def graduated(
    field: str, values: Floats, ramp: str = "value", height: int = WELLS, unit: str = ""
) -> Style:
    """Five classes of equal count; for a signed field, five that are symmetric about zero."""
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    if ramp == "signed":
        sizes = np.quantile(np.abs(known), [0.4, 0.85, 1.0])
        edges = np.unique([*-sizes, *sizes]).tolist()
    else:
        edges = np.unique(np.quantile(known, np.linspace(0, 1, 6))).tolist()
    spans = list(zip(edges, edges[1:] or edges))
    size, outline = (1.5, None) if height == MESH else (3.0, palette.INK)

    def draw(layer: QgsVectorLayer) -> None:
        colours = _ramp(ramp)
        classes = [
            QgsRendererRange(
                low,
                high,
                marker(colours.color(index / max(len(spans) - 1, 1)).name(), size, outline),
                tr("{low} to {high}", low=number(low), high=f"{number(high)} {unit}".strip()),
            )
            for index, (low, high) in enumerate(spans)
        ]
        layer.setRenderer(QgsGraduatedSymbolRenderer(field, classes))

    return Style(draw, height)


def surface(low: float, high: float, ramp: str, unit: str = "", capped: bool = False) -> Style:
    """Band 1 in a continuous ramp, between round numbers. If `capped`, values pass the top."""
    if ramp == "signed":
        high = max(abs(low), abs(high))
        low = -high
    step = 10.0 ** (math.floor(math.log10((high - low) or abs(high) or 1.0)) - 1)
    low, high = math.floor(low / step) * step, (math.floor(high / step) + 1) * step

    def draw(layer: QgsRasterLayer) -> None:
        colours = QgsColorRampShader(low, high, _ramp(ramp))
        shades = palette.RAMPS[ramp]
        colours.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(value, QColor(shade), number(value))
                for value, shade in zip(np.linspace(low, high, len(shades)).tolist(), shades)
            ]
        )
        legend = QgsColorRampLegendNodeSettings()
        legend.setSuffix(f" {unit}" if unit else "")
        legend.setMaximumLabel(f"≥ {number(high)}" if capped else "")
        colours.setLegendSettings(legend)
        _shade(layer, colours, low, high)

    return Style(draw, RASTER)


def _shade(layer: QgsRasterLayer, colours: QgsColorRampShader, low: float, high: float) -> None:
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colours)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)

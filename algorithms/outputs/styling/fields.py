"""How a result's fields read in QGIS: an alias, rounded numbers, and words in the user's language.

Only the display changes. The names and values that scripts read stay as they are.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np
from osgeo import gdal
from qgis.core import QgsEditorWidgetSetup, QgsFeatureRequest, QgsVectorLayer

from ....core.runtime import tr
from ...framework import Style, file_of, quiet
from . import styles
from .compliance_styles import class_labels, status_labels

_ROWS_SAMPLED = 500
_DIGITS, _MOST_DECIMALS = 3, 8
# Fields whose scale is known. The others are rounded by the size and the spread of their values.
_DECIMALS = {"now_year": 1, "plan_year": 1, "pct_max": 1, "p_value": 4, "tau": 2, "p_exceed": 2}


def aliases() -> dict[str, str]:
    """Of the fields that mean the same in every tool's results."""
    return {
        "well": tr("Well"),
        "date": tr("Date"),
        "parameter": tr("Parameter"),
        "rank": tr("Rank"),
        "selected": tr("Selected"),
        "rel_var": tr("Relative error variance"),
        "pct_max": tr("Percent of the possible error reduction"),
        "coverage": tr("Coverage weight"),
        "stratum": tr("Aquifer"),
        "advice": tr("Advice"),
        "reason": tr("Reason"),
        "every_days": tr("Days between visits"),
        "visits": tr("Number of visits"),
        "readings": tr("Number of readings"),
        "last_read": tr("Last reading"),
        "role": tr("Role"),
        "now_year": tr("Visits a year today"),
        "plan_year": tr("Visits a year in the plan"),
        "previous": tr("Previous advice"),
        "override": tr("Override: keep, drop or visits a year"),
        "note": tr("Note"),
        "estimate": tr("Estimate"),
        "variance": tr("Error variance"),
        "lower": tr("Lower end of the 90% interval"),
        "upper": tr("Upper end of the 90% interval"),
        "expected": tr("Expected"),
        "trend": tr("Trend"),
        "tau": tr("Kendall's tau"),
        "p_value": tr("p-value"),
        "slope": tr("Slope a year"),
        "slope_lo": tr("Slope, lower 95% limit"),
        "slope_hi": tr("Slope, upper 95% limit"),
        "nondetects": tr("Number of non-detects"),
        "autocorr": tr("Autocorrelation"),
        "class": tr("Trend class"),
        "confidence": tr("Confidence in the trend"),
        "cov": tr("Coefficient of variation"),
        "limit": tr("Limit"),
        "latest": tr("Latest result"),
        "lcl95": tr("Mean, lower 95% limit"),
        "ucl95": tr("Mean, upper 95% limit"),
        "reaches": tr("Date when the trend reaches the limit"),
        "status": tr("Status"),
        "p_exceed": tr("Chance of exceeding"),
        "verdict": tr("Verdict"),
        "reduction": tr("Share of the error variance removed"),
        "pct_total": tr("Total reduction, in percent"),
    }


def _words() -> dict[str, Mapping[str, str]]:
    """For each field of fixed words, what is shown for each."""
    return {
        "advice": styles.advice_labels(),
        "previous": styles.advice_labels(),
        "role": styles.role_labels(),
        "trend": styles.trend_labels(),
        "verdict": styles.verdict_labels(),
        "class": class_labels(),
        "status": status_labels(),
    }


def describe_fields(layer: QgsVectorLayer, names: Collection[str]) -> None:
    """Of these fields, which WellRank computed. The user's own are left as they are."""
    known, words, rows = aliases(), _words(), _first_rows(layer)
    for index, field in enumerate(layer.fields()):
        if (name := field.name()) not in names:
            continue
        if name in known:
            layer.setFieldAlias(index, known[name])
        if name in words:
            entries = [{text: word} for word, text in words[name].items()]
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": entries}))
        elif (decimals := _decimals(name, [row.get(name) for row in rows])) is not None:
            bounds = {"Min": -sys.float_info.max, "Max": sys.float_info.max}
            options = {"Precision": decimals, "AllowNull": True, "Style": "SpinBox", **bounds}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", options))


def _first_rows(layer: QgsVectorLayer) -> list[dict[str, object]]:
    path, table = file_of(layer)
    if layer.providerType() != "ogr" or path is None:
        features = layer.getFeatures(QgsFeatureRequest().setLimit(_ROWS_SAMPLED))
        return [dict(zip(layer.fields().names(), feature.attributes())) for feature in features]
    # QGIS would keep the file open in its pool of connections, and Windows could not then move it.
    with quiet(), suppress(RuntimeError):
        source = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        if source and (features := source.GetLayer(table or 0)) is not None:
            names = [field.GetName() for field in features.schema]
            return [
                dict(zip(names, map(feature.GetField, range(len(names)))))
                for feature in islice(features, _ROWS_SAMPLED)
            ]
    return []


def _decimals(name: str, cells: list[object]) -> int | None:
    """Enough to tell the values apart. None for a field that has no fractions."""
    values = np.array([cell for cell in cells if isinstance(cell, float) and cell])
    if not len(values):
        return None
    if name in _DECIMALS:
        return _DECIMALS[name]
    size = float(np.quantile(np.abs(values), 0.1))
    scale = min(size, float(values.std())) if np.ptp(values) > 1e-9 * size else size
    return min(max(_DIGITS - 1 - math.floor(math.log10(scale)), 0), _MOST_DECIMALS)


def described(style: Style, names: Collection[str]) -> Style:
    """The style, with these fields described."""

    def draw(layer: QgsVectorLayer) -> None:
        style.draw(layer)
        describe_fields(layer, names)

    return Style(draw, style.height, style.shown)

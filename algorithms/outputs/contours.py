"""Contours of a map's estimates and of its standard errors."""

from __future__ import annotations

import math

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProcessing, QgsWkbTypes

from ...core.runtime import Floats, tr
from ...core.space import Grid
from ..framework import Form, Outputs, quiet
from .layers import Column, shape_layer
from .styling import styles
from .vectors import write_layer

_NODATA = -1e300


def declare_contours(form: Form, help: str = "") -> None:
    form.layer_output(
        "OUTPUT_CONTOURS",
        tr("Contours"),
        help
        or tr(
            "Lines at round values of the estimate and of its standard error, with kind and level."
        ),
        QgsProcessing.SourceType.TypeVectorLine,
        by_default=False,
    )


def round_levels(values: Floats, most: int) -> list[float]:
    """Steps of 1, 2 or 5 times a power of ten."""
    known = values[np.isfinite(values)]
    if not len(known) or np.ptp(known) <= 1e-9 * np.abs(known).max():
        return []
    unit = 10.0 ** math.floor(math.log10(np.ptp(known) / most))
    step = next(
        unit * factor for factor in (1, 2, 5, 10) if np.ptp(known) / (unit * factor) <= most
    )
    return [
        float(f"{i * step:.12g}")
        for i in range(math.ceil(known.min() / step), math.floor(known.max() / step) + 1)
    ]


def _lines(grid: Grid, values: Floats, most: int) -> list[tuple[float, str]]:
    """The level and the WKT of each contour, at about `most` round levels."""
    if not (levels := round_levels(values, most)):
        return []
    with quiet():
        raster = gdal.GetDriverByName("MEM").Create(
            "", grid.columns, grid.rows, 1, gdal.GDT_Float64
        )
        raster.SetGeoTransform((grid.west, grid.cell, 0, grid.north, 0, -grid.cell))
        raster.WriteRaster(
            0, 0, grid.columns, grid.rows, np.where(np.isfinite(values), values, _NODATA).tobytes()
        )
        # GDAL 3.11 merged the two drivers.
        source = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
        layer = source.CreateLayer("lines", geom_type=ogr.wkbLineString)
        layer.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
        gdal.ContourGenerate(raster.GetRasterBand(1), 0, 0, levels, 1, _NODATA, layer, -1, 0)
        return [(line.GetField(0), line.GetGeometryRef().ExportToWkt()) for line in layer]


def write_contours(
    outputs: Outputs,
    grid: Grid,
    estimate: Floats,
    variance: Floats,
    crs: QgsCoordinateReferenceSystem,
) -> None:
    errors = np.where(np.isfinite(estimate), np.sqrt(variance), np.nan)
    by_kind = {"estimate": _lines(grid, estimate, 15), "error": _lines(grid, errors, 5)}
    kinds = [kind for kind, of_kind in by_kind.items() for _ in of_kind]
    lines = [line for of_kind in by_kind.values() for line in of_kind]
    columns = {"kind": Column(str, kinds), "level": Column(float, [level for level, _ in lines])}
    shapes = [QgsGeometry.fromWkt(wkt) for _, wkt in lines]
    layer = shape_layer(shapes, QgsWkbTypes.Type.LineString, crs, columns)
    write_layer(outputs, "OUTPUT_CONTOURS", layer, styles.contours())

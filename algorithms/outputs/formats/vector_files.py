"""Writes a layer to a file of any vector format, and checks that it reads back."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.runtime import InputError, Progress, listing, no_progress, tr
from ...framework import Log, Style, intact, mark_notes, store_notes
from ..layers import Layer, Row
from .geopackage_rows import insert_points
from .spreadsheets import escape_formulas, with_coordinates

# GDAL builds the index as the file closes, which cannot be cancelled: 20 s for a million points.
_MAX_INDEXED_FEATURES = 40_000
# These formats hold any result, so a failure to write one is the disk's.
_RELIABLE_FORMATS = (
    ".gpkg",
    ".shp",
    ".dbf",
    ".csv",
    ".xlsx",
    ".ods",
    ".geojson",
    ".fgb",
    ".sqlite",
)
# Formats with no geometry of their own.
_SHEET_DRIVERS = ("CSV", "XLSX", "ODS")


def save_layer(
    log: Log,
    path: Path,
    layer: Layer,
    style: Style | None = None,
    style_path: Path | None = None,
    progress: Progress = no_progress,
) -> None:
    try:
        _write_file(log, path, layer, progress=progress)
        written = _read_back(log, path, layer)
    except OSError as error:
        if path.suffix.lower() in _RELIABLE_FORMATS or error.errno:
            raise
        raise InputError(
            tr(
                "The format of '{file}' cannot hold this result ({cause}). End the name in .gpkg, "
                "or in .csv for a spreadsheet.",
                file=path.name,
                cause=error,
            )
        ) from error
    if style and written.isSpatial():
        mark_notes(written, _as_written(layer, written).notes)
        style.save(written, style_path)


def _as_written(layer: Layer, written: QgsVectorLayer) -> Layer:
    """With its units under the names that the fields now have, which a shapefile may have cut."""
    names, written_names = layer.fields.names(), written.fields().names()
    if written.dataProvider().storageType() != "ESRI Shapefile" or len(names) != len(written_names):
        return layer
    new_name = dict(zip(names, written_names))
    return replace(
        layer, units={new_name.get(name, name): unit for name, unit in layer.units.items()}
    )


def _read_back(log: Log, path: Path, layer: Layer) -> QgsVectorLayer:
    store_notes(path, layer.notes)
    # Some drivers write only as they close, and say nothing if the disk is then full.
    options = QgsVectorLayer.LayerOptions(log.transforms, False)
    options.skipCrsValidation = True
    written = QgsVectorLayer(str(path), "", "ogr", options)
    if layer.count and not (written.isValid() and written.featureCount() >= layer.count):
        raise OSError(tr("it does not read back whole"))
    return written


def add_table(log: Log, path: Path, name: str, layer: Layer) -> None:
    """To a GeoPackage of several."""
    _write_file(log, path, layer, name)
    store_notes(path, layer.notes, name)


def _write_file(
    log: Log, path: Path, layer: Layer, table: str = "", progress: Progress = no_progress
) -> None:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix)
    if not driver:
        raise InputError(
            tr("QGIS cannot write layers as '{file}'. End the name in .gpkg.", file=path.name)
        )
    if driver in _SHEET_DRIVERS and layer.is_points:
        layer = with_coordinates(layer)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.fileEncoding = "UTF-8"
    options.layerName = table
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = _layer_options(driver, layer)
    if table and path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    long_names = [field for field in layer.fields.names() if len(field.encode()) > 10]
    if driver == "ESRI Shapefile" and long_names:
        log.warn(
            tr(
                "A shapefile cuts field names to 10 characters ({names}). A GeoPackage keeps them.",
                names=listing(long_names),
            )
        )
    wkb_type = layer.wkb_type
    suffix = path.suffix.lower()
    if suffix == ".dbf":  # GDAL writes one as what is left of a shapefile with no geometry
        path = path.with_suffix(".shp")
        wkb_type = QgsWkbTypes.Type.NoGeometry
    elif wkb_type == QgsWkbTypes.Type.NoGeometry and suffix in (".shp", ".sqlite"):
        wkb_type = QgsWkbTypes.Type.Point  # these hold a table only as points with no place
    escaped_count = 0

    def escaped_rows() -> Iterator[Row]:
        nonlocal escaped_count
        for geometry, cells in layer.rows():
            escaped_count += escape_formulas(cells)
            yield geometry, cells

    safe_layer = replace(layer, rows=escaped_rows) if driver in ("CSV", "ODS") else layer
    in_bulk = layer.points if driver == "GPKG" and layer.count > _MAX_INDEXED_FEATURES else None
    writer = QgsVectorFileWriter.create(
        str(path), layer.fields, wkb_type, intact(layer.crs), log.transforms, options
    )
    try:
        if writer.hasError() or not (in_bulk or fill_sink(writer, safe_layer, log.check, progress)):
            raise OSError(" ".join(writer.errorMessage().split())[:300])
    except BaseException as error:
        # Its frames would hold the file open, and Windows could not then remove it.
        traceback.clear_frames(error.__traceback__)
        raise
    finally:
        del writer  # closes the file
    if in_bulk:
        insert_points(path, table, *in_bulk, progress)
    if escaped_count:
        log.warn(
            tr(
                "Texts that a spreadsheet would run as formulas, written after an apostrophe: "
                "{count}.",
                count=escaped_count,
            )
        )


def _layer_options(driver: str, layer: Layer) -> list[str]:
    """The driver's default creation options, but for those that do not suit this layer."""
    options = list(QgsVectorFileWriter.defaultLayerOptions(driver))
    if driver == "GPKG" and not _usable_fid(layer):
        options = [option for option in options if not option.startswith("FID=")]
        options.append("FID=gpkg_fid")
    if driver == "GPKG" and layer.count > _MAX_INDEXED_FEATURES:
        options = [option for option in options if "SPATIAL_INDEX" not in option]
        options.append("SPATIAL_INDEX=NO")
    if driver == "CSV" and layer.wkb_type != QgsWkbTypes.Type.NoGeometry:
        options = [option for option in options if not option.startswith("GEOMETRY")]
        if not layer.is_points:
            options.append("GEOMETRY=AS_WKT")
    return options


def _usable_fid(layer: Layer) -> bool:
    """A GeoPackage takes a field named fid as its key, and then needs distinct whole numbers."""
    index = layer.fields.lookupField("fid")
    if index < 0:
        return True
    keys = [cells[index] for _, cells in layer.rows()]
    return all(isinstance(key, int) and key >= 0 for key in keys) and keys == sorted(set(keys))  # type: ignore[type-var, operator]


def fill_sink(
    sink: QgsFeatureSink,
    layer: Layer,
    check_cancelled: Callable[[], None],
    progress: Progress = no_progress,
) -> bool:
    """Add the layer's rows in batches. False if the sink refuses any."""
    rows, done = layer.rows(), 0
    while batch := list(islice(rows, 2000)):
        check_cancelled()
        progress(done / layer.count)
        done += len(batch)
        features = []
        for geometry, cells in batch:
            feature = QgsFeature(layer.fields)
            feature.setAttributes(cells)
            if geometry is not None and not geometry.isEmpty():
                feature.setGeometry(geometry)
            features.append(feature)
        if not sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            return False
    return bool(sink.flushBuffer())

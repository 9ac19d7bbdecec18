"""Rasters, written block by block as tiled, compressed GeoTIFFs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from ...core.design.diagnostics import errors_in_data_units
from ...core.runtime import Floats, Progress, tr
from ...core.space import BLOCK, Area, Grid, Polygon, Surface, bounds
from ...core.variogram import Variogram
from ..framework import MAIN_RASTER, Form, Outputs, Style, intact, quiet
from .styling import styles

NODATA = float(np.finfo(np.float32).min)
_OPTIONS = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1", "INTERLEAVE=BAND"]
_OPTIONS += ["BIGTIFF=IF_SAFER", f"BLOCKXSIZE={BLOCK}", f"BLOCKYSIZE={BLOCK}"]


@dataclass(frozen=True)
class Raster:
    """An output, the names of its bands, and the colour ramp of the first."""

    output: str
    bands: Sequence[str]
    ramp: str = "error"
    on_top: bool = False
    units: Sequence[str] = ()
    style: Style | None = None
    # With this it has no values of its own, but converts those of the raster before it.
    derived: Callable[[Floats], Floats] | None = None


def declare_cell_size(form: Form) -> None:
    form.number(
        "CELL_SIZE",
        tr("Raster cell size, in metres"),
        tr("Left empty, the raster is a few hundred cells across."),
    )


def declare_error_raster(form: Form) -> None:
    form.raster_output(
        "OUTPUT_ERROR",
        tr("Standard error"),
        tr("In the data's units; a factor, if the model takes logarithms."),
    )


def error_raster(bands: Sequence[str], models: Sequence[Variogram]) -> Raster:
    """To follow a raster of variances. The models take turns over the bands."""
    band_models = (list(models) * len(bands))[: len(bands)]
    converters = []
    units = []
    for model in band_models:
        convert, kind = errors_in_data_units(model)
        converters.append(convert)
        units.append({"data": model.unit, "factor": "×", "scores": tr("normal scores")}[kind])

    def standard_errors(variances: Floats) -> Floats:
        return np.array([convert(band) for convert, band in zip(converters, variances)])

    return Raster("OUTPUT_ERROR", bands, units=units, derived=standard_errors)


def require_grid(outputs: Outputs, points: Floats, boundary: Sequence[Polygon] | None) -> None:
    """Refuse a raster of too many cells now, and not after a long ranking."""
    run = outputs.run
    low, high = bounds(boundary) if boundary else (points.min(axis=0), points.max(axis=0))
    destinations = run.algorithm.destinationParameterDefinitions()
    if (high > low).all() and any(
        definition.type() == "rasterDestination" and outputs.wanted(definition.name())
        for definition in destinations
    ):
        Grid.over(Area(low, high), run.size("CELL_SIZE"))


def write_rasters(
    outputs: Outputs,
    rasters: Sequence[Raster],
    surface: Surface,
    area: Area,
    crs: QgsCoordinateReferenceSystem,
    progress: Progress,
    cells_across: int = 400,
) -> None:
    """Write those of the rasters that are wanted. The surface gives all their bands, in order."""
    starts = np.cumsum([0, *(0 if raster.derived else len(raster.bands) for raster in rasters)])
    wanted = [index for index, raster in enumerate(rasters) if outputs.wanted(raster.output)]
    if not wanted:
        return
    grid = Grid.over(area, outputs.run.size("CELL_SIZE") or area.cell, cells_across)
    files: dict[int, _GeoTiff] = {}
    try:
        for index in wanted:
            files[index] = _GeoTiff(outputs, rasters[index], grid, crs)
        for left, top, block in grid.evaluate(surface, int(starts[-1]), area, progress):
            for index, file in files.items():
                if derive := rasters[index].derived:
                    bands = derive(block[starts[index - 1] : starts[index]])
                else:
                    bands = block[starts[index] : starts[index + 1]]
                file.write(left, top, bands)
        for file in files.values():
            file.finish()
    finally:
        with quiet():
            for file in files.values():
                file.close()


class _GeoTiff:
    def __init__(
        self, outputs: Outputs, raster: Raster, grid: Grid, crs: QgsCoordinateReferenceSystem
    ) -> None:
        self._outputs = outputs
        self._raster = raster
        self._low, self._high = np.inf, -np.inf
        with self._checked() as path:
            self._dataset = gdal.GetDriverByName("GTiff").Create(
                str(path), grid.columns, grid.rows, len(raster.bands), gdal.GDT_Float32, _OPTIONS
            )
            if self._dataset is None:
                raise OSError(gdal.GetLastErrorMsg())
            self._dataset.SetGeoTransform((grid.west, grid.cell, 0, grid.north, 0, -grid.cell))
            if crs.isValid():
                variant = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL
                self._dataset.SetProjection(intact(crs).toWkt(variant))
            for index, name in enumerate(raster.bands, 1):
                self._dataset.GetRasterBand(index).SetDescription(name)
                self._dataset.GetRasterBand(index).SetNoDataValue(NODATA)
            for index, unit in enumerate(raster.units, 1):
                self._dataset.GetRasterBand(index).SetUnitType(unit)

    def write(self, left: int, top: int, block: Floats) -> None:
        known = np.abs(block) < -NODATA
        self._low = min(self._low, block[0].min(initial=np.inf, where=known[0]))
        self._high = max(self._high, block[0].max(initial=-np.inf, where=known[0]))
        cells = np.where(known, block, NODATA).astype(np.float32)
        with self._checked():
            # As bytes: GDAL's numpy bridge is broken on installs that mix numpy versions.
            self._dataset.WriteRaster(left, top, block.shape[2], block.shape[1], cells.tobytes())
            self._dataset.FlushCache()  # or GDAL's cache would grow with the raster

    def close(self) -> None:
        self._dataset = None

    def finish(self) -> None:
        outputs, name = self._outputs, self._raster.output
        with self._checked():
            self.close()
        if self._low > self._high:
            outputs.run.warn(
                tr(
                    "'{what}' has no value in any cell. Check its extent, boundary and cell size.",
                    what=outputs.run.label(name),
                )
            )
            return
        style = self._raster.style or styles.surface(
            float(self._low), float(self._high), self._raster.ramp, "".join(self._raster.units[:1])
        )
        if self._raster.on_top:
            style = replace(style, height=MAIN_RASTER)
        outputs.style(name, style)
        with outputs.writing(name) as path:
            options = QgsRasterLayer.LayerOptions(False, outputs.run.context.transformContext())
            options.skipCrsValidation = True
            style.save(QgsRasterLayer(str(path), "", "gdal", options), outputs.style_path(name))
            path.with_name(path.name + ".aux.xml").unlink(missing_ok=True)  # sampled statistics

    @contextmanager
    def _checked(self) -> Iterator[Path]:
        """GDAL reports by exception or by error state, as other plugins happen to have set it."""
        with self._outputs.writing(self._raster.output) as path, quiet():
            gdal.ErrorReset()
            try:
                yield path
            except RuntimeError as error:
                raise OSError(str(error)) from error
            if gdal.GetLastErrorType() >= gdal.CE_Failure:
                raise OSError(gdal.GetLastErrorMsg())

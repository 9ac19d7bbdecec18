"""Whole qgis_process runs, reading and writing included, beside the time QGIS takes to start."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal
from scipy import ndimage

import checkout

from wellrank.core import SpaceTime, Structure, Variogram, save_spacetime, save_variograms

import problems
from problems import NUGGET, ORIGIN, PARTIAL_SILL, RANGE

HEADER = "| Whole `qgis_process` run | Seconds | Peak MB |\n|---|--:|--:|"
EVERYTHING = "--OUTPUT=out.gpkg", "--OUTPUT_VARIANCE=v.tif", "--OUTPUT_REPORT=r.html"
NOTHING = "native:raisewarning", "--MESSAGE=x"
IMPORT = "wellrank:importwells", "--LAYOUT=3", "--OUTPUT=readings.gpkg"
REVIEW = (
    *("wellrank:reviewnetwork", "--INPUT=readings.gpkg", "--FIELD=value", "--DATE_FIELD=date"),
    *("--OUTPUT=advice.gpkg", "--OUTPUT_REPORT=r.html"),
)
# Each is an algorithm with its arguments.
Runs = Sequence[Sequence[str]]
# A run that takes fewer seconds than this is tried three times.
_SHORT = 8


class Usage(NamedTuple):
    """The time on the clock, and the peak of memory in bytes."""

    seconds: float
    peak: float


def _as_layer(text: Path, epsg: int = 32614) -> None:
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(str(text), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(str(text.with_suffix(".gpkg")), source, options=f"-a_srs EPSG:{epsg}")


class Bench:
    """A scratch profile with the plugin from `source`, and the problems as GeoPackages."""

    def __init__(self, folder: Path, source: Path = checkout.ROOT) -> None:
        self.folder = folder
        plugin = folder / ".local/share/QGIS/QGIS3/profiles/default/python/plugins/wellrank"
        subprocess.run([sys.executable, source / "scripts/package.py", plugin], check=True)
        self.usage("plugins", "enable", "wellrank")
        model = Variogram([Structure("spherical", PARTIAL_SILL, RANGE)], NUGGET, "z")
        save_variograms(folder / "model.json", model)

    def write(self, name: str, survey: problems.Survey) -> list[str]:
        wells = self.write_table(f"{name}_INPUT", np.c_[survey.wells, survey.values], "x,y,z")
        return [
            f"--INPUT={wells}",
            f"--MESH={self.write_table(f'{name}_MESH', survey.nodes, 'x,y')}",
        ]

    def write_table(self, name: str, table: np.ndarray, header: str, epsg: int = 32614) -> str:
        text = self.folder / f"{name}.csv"
        np.savetxt(text, table, "%.4f", ",", header=header, comments="")
        _as_layer(text, epsg)
        return f"{name}.gpkg"

    def write_boundary(self, ring: np.ndarray, epsg: int = 32614) -> str:
        shape = {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}
        crs = {"type": "name", "properties": {"name": f"EPSG:{epsg}"}}
        feature = {"type": "Feature", "properties": {}, "geometry": shape}
        (self.folder / "aquifer.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})
        )
        return "--BOUNDARY=aquifer.geojson"

    def write_design(self) -> list[str]:
        """A mesh 825 m apart has 30,000 nodes within the boundary."""
        survey, ring = problems.regional()
        given = self.write("regional", survey)[0], "--FIELDS=z", self.write_boundary(ring)
        return [*given, "--SPACING=825", *EVERYTHING]

    def write_spacetime(self) -> tuple[str, str]:
        marginals = (
            Variogram([Structure("spherical", *sill_and_range)])
            for sill_and_range in ((250, 9000), (40, 8766))
        )
        save_spacetime(self.folder / "timed.json", SpaceTime(*marginals, 270.0))
        return "--VARIOGRAM=timed.json", "--OUTPUT=timed.gpkg"

    def sensors(self) -> None:
        (wells, _, nodes) = problems.loreto()
        given = self.write_spacetime()
        few = self.write_table("few", np.c_[wells, np.ones(len(wells))], "x,y,error")
        sensors = "wellrank:ranksensors", f"--INPUT={few}", *given, "--READINGS=36", "--REAL_TIME=1"
        sensors += ("--MESH=" + self.write_table("few_nodes", nodes, "x,y"),)
        self.row("Rank 81 sensors, 36 readings in real time", *sensors)
        self.row("The same with measurement error", *sensors, "--ERROR_FIELD=error")

    def write_records(self, wells: int, months: int) -> list[str]:
        text = self.folder / "records.csv"
        (points, values) = problems.records(wells, months)
        dates = (np.datetime64("2000-01") + np.arange(months)).astype("M8[D]") + 14
        with text.open("w") as file:
            file.write("well,x,y,date,head\n")
            for well, ((x, y), series) in enumerate(zip(points, values)):
                file.writelines(
                    f"W{well},{x:.0f},{y:.0f},{d},{v:.2f}\n" for d, v in zip(dates, series)
                )
        _as_layer(text)
        return ["--INPUT=records.gpkg", "--FIELD=head", "--DATE_FIELD=date", "--OUTPUT=out.gpkg"]

    def write_loggers(self, wells: int, readings: int, hours: int) -> Runs:
        """From CSV to advice, with so many `readings` at each well, so many `hours` apart."""
        problems.write_loggers(self.folder / "loggers.csv", wells, readings, hours)
        return [(*IMPORT, "--INPUT=loggers.csv", "--CRS=EPSG:32614"), REVIEW]

    def loggers(self, wells: int, readings: int, hours: int) -> None:
        label = f"{wells * readings:,} readings of {wells} loggers, from CSV to advice"
        self.row_of_runs(label, self.write_loggers(wells, readings, hours))

    def review(self, wells: int, months: int) -> list[str]:
        """It returns the arguments, for other tools to take."""
        given = [*self.write_records(wells, months), "--OUTPUT_REPORT=r.html"]
        label = f"Review {wells:,} wells by {months} months, with the report"
        self.row(label, "wellrank:reviewnetwork", *given, "--OUTPUT_SCHEDULE=s.gpkg")
        return given

    def records(self, wells: int, months: int) -> None:
        given = self.review(wells, months)
        self.row("Fill them on one date", "wellrank:fillrecords", *given, "--DATES=2005-06-30")
        self.row("Test their trends", "wellrank:testtrends", *given)

    def ensemble(self, wells: int, across: int, size: int) -> None:
        """Synthetic smooth fields, as the bands of one raster of 100 m cells."""
        rng = np.random.default_rng(0)
        down = across * 5 // 8
        raster = gdal.GetDriverByName("GTiff").Create(
            str(self.folder / "runs.tif"), across, down, size, gdal.GDT_Float32, ["INTERLEAVE=BAND"]
        )
        raster.SetGeoTransform((ORIGIN[0], 100, 0, ORIGIN[1] + 100 * down, 0, -100))
        raster.SetProjection("EPSG:32614")
        for band in range(size):
            field = ndimage.gaussian_filter(rng.normal(0, 30, (down, across)).astype("f4"), 8)
            raster.GetRasterBand(band + 1).WriteRaster(0, 0, across, down, field.tobytes())
        del raster
        places = ORIGIN + rng.uniform(0, 100, (wells, 2)) * (across, down)
        given = self.write("runs", problems.Survey(places, rng.normal(size=wells), places))[0]
        rank = "wellrank:rankfromensemble", given, "--ENSEMBLE=runs.tif", "--ERROR=0.1"
        label = (
            f"Rank {wells:,} wells on {across * down:,} cells and {size} realisations, with raster"
        )
        self.row(label, *rank, *EVERYTHING[:2])
        self.row("The same with the report and its test", *rank, *EVERYTHING)
        self.row(
            "Update that model with their readings",
            *("wellrank:updateensemble", given, "--FIELD=z", "--ENSEMBLE=runs.tif", "--ERROR=0.1"),
            *("--OUTPUT_ESTIMATE=e.tif", *EVERYTHING[1:]),
        )

    def usage(self, *arguments: str) -> Usage:
        home = {"HOME": str(self.folder), "XDG_RUNTIME_DIR": str(self.folder)}
        environment = {
            **home,
            "PATH": "/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "QT_QPA_PLATFORM": "offscreen",
        }
        program = (
            "qgis_process.bin" if Path("/usr/bin/qgis_process.bin").exists() else "qgis_process"
        )
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            child = subprocess.Popen(
                [program, *arguments], cwd=self.folder, env=environment, stdout=log, stderr=log
            )
            _, child.returncode, usage = os.wait4(child.pid, 0)
            if child.returncode:
                log.seek(0)
                sys.exit(log.read().decode()[-2000:])
        return Usage(time.perf_counter() - start, 1024.0 * usage.ru_maxrss)

    def total_usage(self, runs: Runs) -> Usage:
        usages = [self.usage("run", *run) for run in runs]
        return Usage(sum(usage.seconds for usage in usages), max(usage.peak for usage in usages))

    def row(self, label: str, algorithm: str, *arguments: str) -> None:
        self.row_of_runs(label, [(algorithm, *arguments)])

    def row_of_runs(self, label: str, runs: Runs) -> None:
        best = self.total_usage(runs)
        if best.seconds < _SHORT:
            best = min(best, self.total_usage(runs), self.total_usage(runs))
        print(f"| {label} | {best.seconds:.1f} | {best.peak / 1e6:.0f} |", flush=True)


def main() -> None:
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        model = "--VARIOGRAM=model.json"
        usual = bench.write("usual", problems.survey())
        (west, south) = ORIGIN
        rank = "wellrank:rankwells", model, "--OUTPUT=ranked.gpkg"
        krige = (
            "wellrank:krige",
            usual[0],
            model,
            "--FIELD=z",
            f"--EXTENT={west},{west + 4e4},{south},{south + 4e4}",
        )
        krige += "--OUTPUT_ESTIMATE=estimate.tif", "--OUTPUT_VARIANCE=variance.tif"
        bench.row("Starting QGIS, to do nothing", *NOTHING)
        bench.row("Krige 250,000 cells, two rasters", *krige, "--CELL_SIZE=80")
        bench.row("The same with 16 neighbours", *krige, "--CELL_SIZE=80", "--NEIGHBOURS=16")
        bench.row("Krige 4,000,000 cells", *krige, "--CELL_SIZE=20")
        bench.row(
            "Cross-validate",
            "wellrank:crossvalidate",
            usual[0],
            model,
            "--FIELD=z",
            "--OUTPUT=errors.gpkg",
        )
        bench.row(
            "The best 144 of 750 by exchanges",
            "wellrank:optimizenetwork",
            *rank[1:],
            *usual,
            "--COUNT=144",
        )
        bench.row(
            "Design for 3,400 wells, a boundary and 30,000 nodes, with raster and report",
            "wellrank:designnetwork",
            *bench.write_design(),
        )
        bench.row(
            "First 1,000 of 7,500 wells on 62,500 nodes",
            *rank,
            *bench.write("national", problems.national()),
            "--MAX_RANK=1000",
        )
        bench.sensors()
        bench.ensemble(500, 400, 500)
        bench.records(1000, 240)


if __name__ == "__main__":
    main()

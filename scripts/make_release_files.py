"""Have a release save one of each kind of file that a user keeps.

    scripts/make_release_files.py CHECKOUT tests/fixtures/release_1_2_0

The folder must be new. The workbench is driven by today's names, which an earlier release may lack.
"""

from __future__ import annotations

import contextlib
import getpass
import importlib
import os
import shutil
import sqlite3
import sys
import tempfile
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsSettings, QgsVectorLayer

from headless import provider, run

KEPT = (
    *("variogram.json", "coregionalization.json", "spacetime.json"),
    *("heads.gpkg", "readings.gpkg", "ranked.gpkg", "advice.gpkg", "plan.gpkg", "workbench.qgs"),
    *(f"ranked_shapefile.{end}" for end in ("shp", "shx", "dbf", "prj", "cpg", "qml")),
)


def save_results() -> None:
    """In the working folder, so that the files hold no path but their own names."""
    run("importwells", INPUT="heads.csv", CRS="EPSG:32614", UNIT="m", OUTPUT="heads.gpkg")
    levels = {"INPUT": "synthetic_levels.csv", "CRS": "EPSG:32612", "UNIT": "m"}
    run("importwells", **levels, LAYOUT=3, OUTPUT="readings.gpkg")

    heads = {"INPUT": "heads.gpkg", "FIELDS": ["head_1999"]}
    run("fitvariogram", **heads, OUTPUT="variogram.json")
    campaigns = {**heads, "FIELDS": ["head_1995", "head_1999"]}
    run("fitcoregionalization", **campaigns, OUTPUT="coregionalization.json")
    for file in ("ranked.gpkg", "ranked_shapefile.shp"):
        run("designnetwork", **heads, STOP=1, STOP_VALUE=15, SPACING=1500, OUTPUT=file)
    run("handover", INPUT="ranked.gpkg", DATES="2027-03-15", OUTPUT="plan.gpkg")

    readings = {"INPUT": "readings.gpkg", "FIELD": "value", "DATE_FIELD": "date"}
    run("fitspacetime", **readings, OUTPUT="spacetime.json")
    run("reviewnetwork", **readings, ID_FIELD="well", OUTPUT="advice.gpkg")


def save_workbench() -> None:
    """A network of 25 wells, with the first well pinned and the second excluded."""
    QgsSettings().setValue("projects/anonymize_saved_projects", True, QgsSettings.Section.Core)
    project = QgsProject.instance()
    layer = project.addMapLayer(QgsVectorLayer(str(Path("heads.gpkg").resolve()), "heads", "ogr"))
    session = importlib.import_module("wellrank.ui.workbench.common").Session(project)
    steps = importlib.import_module("wellrank.ui.workbench.design")
    design = steps.DesignSession(session)

    def settle() -> None:
        while not session.idle:
            QgsApplication.processEvents()

    session.choose_layer(layer)
    settle()
    session.choose_field("head_1999")
    design.show_step(steps.MODEL)
    settle()
    design.choose_mesh("", "", 1500.0)
    design.toggle(0, pin=True)
    design.toggle(1, pin=False)
    design.show_step(steps.NETWORK)
    settle()
    design.set_count(25)
    if not project.write(str(Path("workbench.qgs").resolve())):
        raise OSError(project.error())
    session.close()
    project.clear()


def keep(name: str, destination: Path) -> None:
    if name.endswith(".gpkg"):
        # A copy of the file alone would lack what is still in its write-ahead log.
        with contextlib.closing(sqlite3.connect(name)) as database:
            database.execute("VACUUM INTO ?", [str(destination / name)])
    else:
        shutil.copyfile(name, destination / name)
    content = (destination / name).read_bytes()
    for private in (tempfile.gettempdir() + os.sep, str(Path.home()), f'"{getpass.getuser()}"'):
        if private.encode() in content:
            raise SystemExit(f"{name} holds {private}")


if __name__ == "__main__":
    checkout, fixtures = (Path(argument).resolve() for argument in sys.argv[1:])
    fixtures.mkdir()
    with tempfile.TemporaryDirectory() as scratch, provider(checkout):
        os.chdir(scratch)
        for table in ("heads.csv", "synthetic_levels.csv"):
            shutil.copyfile(checkout / "resources" / "sample" / table, table)
        save_results()
        save_workbench()
        for kept in KEPT:
            keep(kept, fixtures)

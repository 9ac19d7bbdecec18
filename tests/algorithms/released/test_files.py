"""Files that the releases saved, by scripts/make_release_files.py, still do their whole job."""

import json
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from wellrank import core
from wellrank.ui.workbench.common import Session
from wellrank.ui.workbench.design import NETWORK, DesignSession

from data import FIXTURES
from harness import Layer, Page, pdf_text

READINGS = {"FIELD": "value", "DATE_FIELD": "date"}


@pytest.fixture(params=sorted(FIXTURES.glob("release_*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def saved(release, tmp_path):
    """The path of a copy, as QGIS writes to a GeoPackage that it opens."""
    folder = shutil.copytree(release, tmp_path / "saved")
    return lambda name: str(folder / name)


def rows_in(path, table):
    source = gdal.OpenEx(path, gdal.OF_VECTOR)
    return [feature.items() for feature in source.GetLayerByName(table)]


def selected_wells(rows):
    return sorted(row["well"] for row in rows if row["selected"])


def holds(written, original):
    """Whether a model file, written again, has all that the original had."""
    if isinstance(original, dict):
        return all(key in written and holds(written[key], original[key]) for key in original)
    if isinstance(original, list):
        return len(written) == len(original) and all(map(holds, written, original))
    return written == pytest.approx(original)


@pytest.mark.parametrize(
    ("name", "load", "save"),
    [
        ("variogram.json", core.load_variograms, core.save_variograms),
        ("coregionalization.json", core.load_coregionalization, core.save_coregionalization),
        ("spacetime.json", core.load_spacetime, core.save_spacetime),
    ],
)
def test_a_model_file_is_read_whole(release, tmp_path, name, load, save):
    warnings = []
    save(tmp_path / name, load(release / name, warnings.append))
    written, original = (json.loads((f / name).read_text("utf-8")) for f in (tmp_path, release))
    assert holds(written, original) and warnings == []


@pytest.mark.parametrize(
    ("tool", "model"), [("krige", "variogram.json"), ("cokrige", "coregionalization.json")]
)
def test_a_model_maps_the_imported_wells(run, saved, tool, model):
    wells = {"INPUT": saved("heads.gpkg"), "TARGETS": saved("heads.gpkg"), "FIELD": "head_1999"}
    points = Layer(
        run(tool, **wells, VARIOGRAM=saved(model), OUTPUT_POINTS=".gpkg")["OUTPUT_POINTS"]
    )
    assert len(points) == 105 and np.isfinite(points["estimate"]).all()
    assert np.nanmedian(np.abs(points["estimate"] - points["head_1999"])) < 0.01


def test_a_space_time_model_maps_the_imported_readings(run, saved):
    results = run(
        "krigespacetime",
        INPUT=saved("readings.gpkg"),
        **READINGS,
        VARIOGRAM=saved("spacetime.json"),
        DATES="2022-06-30",
        TARGETS=saved("advice.gpkg"),
        OUTPUT_POINTS=".gpkg",
    )
    estimates, values = Layer(results["OUTPUT_POINTS"])["estimate"], Layer(saved("readings.gpkg"))
    assert len(estimates) == 45
    assert estimates.mean() == pytest.approx(values["value"].mean(), abs=1)


def test_imported_readings_are_reviewed_in_their_unit(run, saved):
    outputs = {"OUTPUT": ".gpkg", "OUTPUT_REPORT": ".html"}
    results = run("reviewnetwork", INPUT=saved("readings.gpkg"), **READINGS, **outputs)
    advice, before = Layer(results["OUTPUT"]), Layer(saved("advice.gpkg"))
    assert dict(zip(advice.texts("well"), advice["readings"])) == dict(
        zip(before.texts("well"), before["readings"])
    )
    assert re.search(r"\d m\b", Page(results["OUTPUT_REPORT"]).text)


@pytest.mark.parametrize(
    "name", ["ranked.gpkg", "ranked_shapefile.shp", "plan.gpkg|layername=wells"]
)
def test_ranked_wells_remember_their_model_and_mesh(run, saved, name):
    network = selected_wells(Layer(saved("ranked.gpkg")).rows)
    plan = run("handover", INPUT=saved(name), OUTPUT=".gpkg")
    assert sorted(row["well"] for row in rows_in(plan["OUTPUT"], "visits")) == network
    assert len(network) == 15 and Path(plan["MEMO"]).stat().st_size > 10_000
    sites = Layer(run("proposewells", INPUT=saved(name), COUNT=2, OUTPUT=".gpkg")["OUTPUT"])
    assert sites.texts("rank") == [1, 2] and sites.epsg == "32614"
    assert (sites["reduction"] > 0).all()


def test_advice_remembers_its_schedule(run, saved):
    advice = Layer(saved("advice.gpkg"))
    plan = run("handover", INPUT=saved("advice.gpkg"), OUTPUT=".gpkg")
    visited = [row["well"] for row in rows_in(plan["OUTPUT"], "visits")]
    assert [visited.count(well) for well in advice.texts("well")] == advice.texts("visits")
    assert plan["VISIT_COUNT"] == advice["visits"].sum() > 0
    memo = pdf_text(plan["MEMO"])
    assert f"The schedule has {plan['VISIT_COUNT']} visits" in memo and "Fill records" not in memo


def test_a_plan_and_a_shapefile_open_with_their_styles(qgis, saved):
    for name in ("plan.gpkg|layername=wells", "ranked_shapefile.shp"):
        wells = QgsVectorLayer(saved(name), "wells", "ogr")
        assert wells.featureCount() == 105 and wells.renderer().type() == "RuleRenderer"
    assert QgsRasterLayer(f"GPKG:{saved('plan.gpkg')}:standard_error", "error", "gdal").isValid()


def test_a_project_brings_back_the_workbench(qgis, saved):
    project = QgsProject.instance()
    session = Session(project)
    design = DesignSession(session)
    try:
        assert project.read(saved("workbench.qgs"))
        restored = session.choices.model
        design.show_step(NETWORK)
        deadline = time.monotonic() + 60
        while not session.idle and time.monotonic() < deadline:
            qgis.processEvents()
        assert not session.error and design.count == 25
        assert session.choices.model == restored and restored.name == "head_1999"
        assert [np.flatnonzero(marks).tolist() for marks in design.marks()] == [[0], [1]]
    finally:
        session.close()
        project.clear()

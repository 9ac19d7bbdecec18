"""What holds a long table by columns gives the same as reading it cell by cell."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from wellrank.algorithms.framework import Log
from wellrank.algorithms.inputs.layers import LongTable, Table
from wellrank.algorithms.outputs.formats import vector_files
from wellrank.algorithms.tables.cells import parse_dates, parse_numbers
from wellrank.algorithms.tables.formats import Grid, delimited

from runner import Feedback
from sheets import import_path, saved

CELLS = st.one_of(st.none(), st.sampled_from(["a", "b", "", "1"]), st.floats(0, 3))
AWKWARD = """well,x,y,date,As (µg/l),"say ""when"" or 'how'",drilled
Ñ-1,350000.25,2270000,2020-01-01 06:30:15,<2,"a, b",1950-03-04
B,351000,2271000.5,1960-02-03 23:59:59,3.5,,
C,,,2020-03-01,4,no place,2001-12-31
B,351000,2271000.5,2020-03-02,1e-3,=1+1,
"""


@given(st.lists(st.lists(CELLS, max_size=4), min_size=1, max_size=12))
def test_a_grid_holds_its_rows(table):
    rows = [(2 * line + 1, cells) for line, cells in enumerate(table)]
    grid = Grid.of(rows)
    assert list(grid) == rows and grid[1:-1] == rows[1:-1] and grid[-1] == rows[-1]
    assert grid.counts(lambda cell: cell == "a").tolist() == [row.count("a") for row in table]
    if any(table):
        third = [row[2] if len(row) > 2 else None for row in table]
        assert grid.column(2, np.arange(len(rows))) == third


def test_a_cell_of_two_lines_may_span_two_batches(monkeypatch):
    monkeypatch.setattr(delimited, "_BATCH_CHARACTERS", 1)
    rows = delimited.text_rows('a,b\n1,"one\ntwo"\n\n2,c', ",", lambda rows: True)
    assert list(rows) == [(1, ["a", "b"]), (2, ["1", "one\ntwo"]), (4, []), (5, ["2", "c"])]


@given(st.lists(st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)), min_size=1))
def test_moments_of_one_day_keep_their_times(moments):
    moments = [moment.replace(microsecond=0) for moment in moments]
    moments += [moment.replace(hour=0) for moment in moments]
    expected = [(moment - datetime(1970, 1, 1)) / timedelta(days=1) for moment in moments]
    for form in ("%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M:%S"):
        days = parse_dates([moment.strftime(form) for moment in moments], "date", "day")
        assert days == pytest.approx(expected, abs=1e-9)


def test_an_impossible_time_spoils_only_its_own_cell():
    cells = ["2020-01-01 25:00", "2020-01-01 12:00", "2020-01-01 12:61", "2020-01-01"]
    np.testing.assert_array_equal(parse_dates(cells, "date"), [math.nan, 18262.5, math.nan, 18262])


def test_every_repeat_of_a_cell_is_counted():
    numbers = parse_numbers(["-999", "1,5", "x", "<2", None, 4.0] * 3, "v", nodata=[-999])
    np.testing.assert_array_equal(numbers.values, [math.nan, 1.5, math.nan, 2, math.nan, 4] * 3)
    assert (numbers.coded, numbers.unreadable) == (3, [2, 8, 14])
    assert np.flatnonzero(numbers.below).tolist() == [3, 9, 15]


def contents(path):
    source = ogr.Open(str(path))
    layer = source.GetLayer(0)
    rows = [(row.GetFID(), row.items(), str(row.GetGeometryRef())) for row in layer]
    return rows, layer.GetExtent(), layer.GetFeatureCount(), layer.GetMetadata()


@pytest.mark.parametrize("layout", [1, 3])
def test_a_geopackage_filled_in_bulk_is_the_one_that_qgis_writes(run, monkeypatch, layout):
    by_feature = contents(import_path(run, AWKWARD, LAYOUT=layout))
    monkeypatch.setattr(vector_files, "_MAX_INDEXED_FEATURES", 0)
    monkeypatch.delattr(vector_files, "fill_sink")
    in_bulk = contents(import_path(run, AWKWARD, LAYOUT=layout))
    for ours, theirs in zip([*in_bulk[0], *in_bulk], [*by_feature[0], *by_feature]):
        assert ours == theirs


def test_a_long_table_has_the_cells_of_a_layer_that_is_filtered_and_being_edited(run):
    layer = QgsVectorLayer(str(import_path(run, AWKWARD, LAYOUT=1)))
    layer.setSubsetString("fid > 1")
    layer.startEditing()
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("POINT (350500 2270500)"))
    added["well"] = "D"
    layer.addFeature(added)
    log = Log(QgsCoordinateTransformContext())
    by_column, by_feature = LongTable(log, layer, layer=layer), Table(log, layer)
    assert sorted(by_column.cells("well")) == ["B", "B", "C", "D"]
    np.testing.assert_array_equal(by_column.coordinates(), by_feature.coordinates())
    for name in layer.fields().names():
        assert by_column.cells(name) == by_feature.cells(name)
    layer.rollBack()


def test_a_geopackage_read_in_bulk_has_the_cells_of_its_features(run, monkeypatch):
    layer = QgsVectorLayer(str(import_path(run, AWKWARD, LAYOUT=1)))
    log, names = Log(QgsCoordinateTransformContext()), layer.fields().names()
    monkeypatch.delattr(LongTable, "_filling")
    in_bulk, by_feature = LongTable(log, layer, wanted=names, layer=layer), Table(log, layer)
    np.testing.assert_array_equal(in_bulk.coordinates(), by_feature.coordinates())
    for name in names:
        assert repr(in_bulk.cells(name)) == repr(by_feature.cells(name))


@pytest.mark.parametrize(
    "change",
    ["date = '2020-01-01T06:30:15.250+02:00'", "date = '2020-02-31T00:00:00'", "x = 'unknown'"],
)
def test_unusual_cells_are_left_to_qgis(run, change):
    path = str(import_path(run, AWKWARD, LAYOUT=1))
    source = ogr.Open(path, update=1)
    source.ExecuteSQL(f"UPDATE {source.GetLayer(0).GetName()} SET {change} WHERE fid = 2")
    del source
    layer, log = QgsVectorLayer(path), Log(QgsCoordinateTransformContext())
    table = LongTable(log, layer, wanted=["date"], layer=layer)
    for name in ("date", "x"):
        assert table.cells(name) == Table(log, layer).cells(name)


def test_only_the_selected_readings_are_read(run):
    rows = (
        f"W{row % 3},{350_000 + 500 * (row % 3)},2270000,{2000 + row // 3}-01-01,{row}\n"
        for row in range(30)
    )
    layer = QgsVectorLayer(str(import_path(run, "well,x,y,date,head\n" + "".join(rows), LAYOUT=3)))
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("well <> 'W0'")
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    run("testtrends", INPUT=selected, FIELD="value", DATE_FIELD="date")
    QgsProject.instance().removeMapLayer(layer)
    assert ": 20, at 2 wells" in run.log


@pytest.mark.parametrize("percent", [5, 40, 70])
def test_an_import_can_be_cancelled_as_it_reads_converts_and_writes(run, monkeypatch, percent):
    monkeypatch.setattr(delimited, "_BATCH_CHARACTERS", 10_000)
    rows = (
        f"W{row % 9},{350_000 + row % 9},2270000,{1990 + row % 30}-01-01,{row % 7}\n"
        for row in range(41_000)
    )
    source = str(saved(run, "well,x,y,date,head\n" + "".join(rows)))
    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done >= percent and feedback.cancel())
    given = {"INPUT": source, "CRS": "EPSG:32614", "LAYOUT": 3, "OUTPUT": ".gpkg"}
    run.fails("Cancelled", "importwells", feedback=feedback, **given)
    assert feedback.progress() < percent + 15

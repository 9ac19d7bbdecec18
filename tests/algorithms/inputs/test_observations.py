"""What a reading means reaches every tool, through any format or none. The inputs are synthetic."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsApplication, QgsProcessingContext

from wellrank.algorithms.framework import Run
from wellrank.algorithms.inputs.layers import Wells, measured
from wellrank.algorithms.inputs.time import read_histories, read_history, read_record_wells
from wellrank.algorithms.inputs.time.history import parameter_named
from wellrank.core import InputError

from harness import Layer, write_layer
from runner import Feedback
from sheets import import_path, imported, text_of

NAN = np.nan
PLACES = {"A": (350100, 2280100), "B": (351100, 2281100)}


def table(header, *rows):
    """Each row starts with its well and its year."""
    lines = [[well, *PLACES[well], f"{year}-03-15", *cells] for well, year, *cells in rows]
    return text_of([["well", "x", "y", "date", *header], *lines])


def unimported(run, header, *rows):
    """The same table as a layer that another program made, with every field as text."""
    columns = {name: [str(row[2 + i]) for row in rows] for i, name in enumerate(header)}
    return write_layer(
        run.path(".gpkg"),
        [PLACES[row[0]] for row in rows],
        well=[row[0] for row in rows],
        date=[f"{row[1]}-03-15" for row in rows],
        **columns,
    )


def tool_run(path, field="value", **options):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("wellrank:reviewnetwork")
    parameters = {"INPUT": path, "FIELD": field, "DATE_FIELD": "date", "ID_FIELD": "well"}
    return Run(algorithm, parameters | options, QgsProcessingContext(), Feedback())


def records_of(path, field="value", **options):
    tool = tool_run(path, field, **options)
    return read_history(tool, read_record_wells(tool))


def observations_of(path, field):
    wells = Wells.of(tool_run(path, field))
    return measured(wells.table, field, wells.rules)


def both_ways(run, header, *rows):
    """The records of the table's first column, imported and not."""
    yield records_of(import_path(run, table(header, *rows), LAYOUT=3))
    yield records_of(import_path(run, table(header, *rows), LAYOUT=1), header[0])
    yield records_of(unimported(run, header, *rows), header[0])


SITE = (
    ["parameter", "result", "unit", "remark"],
    ("A", 2020, "TCE", "<4", "ug/l", ""),
    ("A", 2021, "TCE", "0.007", "mg/l", ""),
    ("B", 2020, "TCE", ">900", "ug/l", ""),
    ("B", 2021, "TCE", "3", "ug/l", "rejected"),
    ("A", 2020, "Depth to water", "10", "ft", ""),
    ("A", 2021, "Depth to water", "30", "ft", "pumping"),
    ("B", 2020, "Depth to water", "12", "ft", ""),
    ("B", 2022, "Depth to water", "dry", "", ""),
)


def test_the_fields_of_a_reading(run):
    layer = imported(run, table(*SITE), LAYOUT=3)
    assert_allclose(layer["value"], [2, 7, 900, 10, 30, 12, NAN])
    assert_allclose(layer["lab_limit"], [4, NAN, 900, *[NAN] * 4])
    assert_allclose(layer["value_nd_lim"], [4, *[NAN] * 6])
    assert layer.texts("censor") == ["<", None, ">", *[None] * 4]
    assert layer.texts("status") == [*[None] * 4, "pumping", None, "dry"]
    assert layer.texts("level_kind") == [None] * 3 + ["depth"] * 4
    assert layer.texts("unit") == ["ug/l"] * 3 + ["ft"] * 4


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".sqlite", None])
def test_a_history_for_each_parameter_from_any_format(run, suffix):
    if suffix:
        path, field = import_path(run, table(*SITE), LAYOUT=3, output=suffix), "value"
        for style in run.folder.glob("*.qml"):
            style.unlink()
    else:
        path, field = unimported(run, *SITE), "result"
    tool = tool_run(path, field)
    histories = read_histories(tool, read_record_wells(tool))
    solute, level = histories["TCE"], histories["Depth to water"]
    assert (solute.unit, solute.level_kind, level.unit, level.level_kind) == (
        *("ug/l", ""),
        *("ft", "depth"),
    )
    order = np.argsort(solute.history.values)
    assert_allclose(solute.history.values[order], [2, 7, 900])
    assert_allclose(solute.history.detection_limits[order], [4, NAN, NAN])
    assert solute.observations.censor[solute.history.rows[order]].tolist() == ["<", "", ">"]
    assert sorted(level.history.values) == [10, 12]
    for records, expected in ((solute, {"B dry"}), (level, {"A pumping", "B dry"})):
        visits = records.history.marked_visits
        assert {f"{records.names[w]} {s}" for w, s in zip(visits.well, visits.status)} == expected


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_readings_saved_as_a_spreadsheet_import_as_they_were(run, suffix):
    first = imported(run, table(*SITE), LAYOUT=3)
    saved = Path(import_path(run, table(*SITE), LAYOUT=3, output=suffix))
    again = imported(run, saved, LAYOUT=3)
    assert [sorted(row.items()) for row in again.rows] == [sorted(r.items()) for r in first.rows]


def test_parameters_are_chosen_by_name_and_never_mixed(run):
    tool = tool_run(unimported(run, *SITE), "result")
    wells = read_record_wells(tool)
    names = list(read_histories(tool, wells))
    assert parameter_named("tce", names) == "TCE"
    with pytest.raises(InputError, match="no results of 'PCE'.*TCE, Depth to water"):
        parameter_named("PCE", names)
    with pytest.raises(InputError, match="'parameter' has Depth to water, TCE"):
        read_history(tool, wells)


@pytest.mark.parametrize(
    ("column", "ordinary", "words"),
    [
        ("nom_remarque", "Domaine de validité", "Résultat < au seuil de quantification"),
        ("comentario", "", "Menor al límite de detección"),
        ("Hinweis", "", "unter Bestimmungsgrenze"),
        ("opm", "", "niet aangetoond"),
        ("situacao", "", "abaixo do limite de quantificação"),
        ("lab_note", "", "Below reporting limit"),
    ],
)
def test_non_detects_in_words(run, column, ordinary, words):
    rows = ("A", 2020, 4, words), ("A", 2021, 5, ordinary), ("B", 2020, 6, ordinary)
    for records in both_ways(run, ["nitrate", column], *rows):
        assert_allclose(records.history.values, [2, 5, 6])
        assert_allclose(records.history.detection_limits, [4, NAN, NAN])


@pytest.mark.parametrize(
    "words", ["Present Above Quantification Limit", ">", "mayor al límite de cuantificación"]
)
def test_a_result_above_the_range_takes_the_limit_beside_it(run, words):
    rows = ("A", 2020, "", words, 1000), ("A", 2021, 100, "", ""), ("B", 2020, 90, "", "")
    header = ["result", "qualifier", "quantitation_limit"]
    for records in both_ways(run, header, *rows):
        assert records.history.values.tolist() == [1000, 100, 90]
        assert records.observations.censor.tolist() == [">", "", ""]
    assert imported(run, table(header, *rows), LAYOUT=2)["result"].tolist() == [550, 90]


def test_a_result_above_a_limit_that_is_not_stated_is_not_said_to_be_kept(run):
    rows = ("A", 2020, "", ">"), ("A", 2021, 100, "")
    assert len(imported(run, table(["result", "qualifier"], *rows), LAYOUT=3)) == 1
    assert "not stated, taken as missing: 1" in run.warnings and "as that limit" not in run.warnings


@pytest.mark.parametrize(
    ("column", "at_rest", "pumping", "dry"),
    [
        ("lev_status_cd", "1", "P", "D"),
        ("observaciones", "", "bombeando", "pozo seco"),
        ("tipo", "estático", "dinámico", "seco"),
        ("status", "not pumping", "Pump running", "Well was dry"),
        ("Bemerkung", "", "Pumpbetrieb", "trocken"),
    ],
)
def test_dry_and_pumped_wells(run, column, at_rest, pumping, dry):
    header = ["depth_m", column]
    rows = [("A", 2020, 10, at_rest), ("A", 2021, 40, pumping), ("A", 2022, 12, at_rest)]
    rows += [("B", 2020, 20, at_rest), ("B", 2021, "", dry), ("B", 2022, 55, dry)]
    for records in both_ways(run, header, *rows):
        assert records.history.values.tolist() == [10, 12, 20]
        assert records.history.marked_visits.status.tolist() == ["pumping", "dry", "dry"]
    assert imported(run, table(header, *rows), LAYOUT=2)["depth_m"].tolist() == [11, 20]
    assert "during pumping, not used: 1" in run.warnings and "not understood" not in run.warnings


def test_a_visit_with_no_value_at_all_is_kept_from_a_column_for_each_parameter(run):
    rows = ("A", 2020, 1, 2, ""), ("A", 2021, "", "", "seco"), ("B", 2020, 3, 4, "")
    layer = imported(run, table(["As", "Cl", "observaciones"], *rows), LAYOUT=3)
    assert layer.texts("status").count("dry") == 2 and len(layer) == 6


@pytest.mark.parametrize(
    ("header", "marks"),
    [
        (["nitrate", "remark"], ("pumped dry", "", "", "")),
        (["head_m", "comments"], ("dry season", "", "", "")),
        (["head_m", "status"], ("pumping", "pumping", "monitoring", "monitoring")),
        (["head_m", "status"], ("pumping",) * 4),
        (["head_m", "owner"], ("Dry Creek Farms", "Dry Creek Farms", "City", "City")),
        (["result", "notes"], ("below pump intake", "", "", "")),
    ],
)
def test_words_that_spoil_no_value(run, header, marks):
    visits = ("A", 2020, 10), ("A", 2021, 11), ("B", 2020, 12), ("B", 2021, 13)
    for records in both_ways(run, header, *((*row, mark) for row, mark in zip(visits, marks))):
        assert records.history.values.tolist() == [10, 11, 12, 13]


def test_pumping_beside_values_of_unknown_kind_is_warned_of(run):
    rows = ("A", 2020, 10, ""), ("A", 2021, 40, "pumping"), ("B", 2020, 12, "")
    path = unimported(run, ["value", "status"], *rows)
    tool = tool_run(path)
    assert len(read_history(tool, read_record_wells(tool)).history) == 3
    assert "during pumping were used" in " ".join(tool.warnings)
    assert records_of(path, UNIT="m").history.values.tolist() == [10, 12]


def test_a_flag_applies_to_its_own_field_in_every_tool(run):
    rows = ("A", 2020, 4, "<", 8), ("B", 2020, 6, "", 9)
    path = unimported(run, ["As", "As_flag", "Cl"], *rows)
    wells = Wells.of(tool_run(path))
    assert (wells.values("As").tolist(), wells.values("Cl").tolist()) == ([2, 6], [8, 9])
    tool = tool_run(unimported(run, ["As", "remark", "Cl"], *rows))
    assert Wells.of(tool).values("As").tolist() == [4, 6] and "'As_flag'" in tool.warnings[0]


def test_falling_limits_make_no_trend_in_a_shapefile(run):
    rows = [(well, 2000 + year, f"<{12 - year}") for well in PLACES for year in range(10)]
    for layout, field in ((3, "value"), (1, "Benzene")):
        path = import_path(run, table(["Benzene"], *rows), LAYOUT=layout, output=".shp")
        given = {"FIELD": field, "DATE_FIELD": "date", "METHOD": 1, "OUTPUT": ".gpkg"}
        results = run("testtrends", INPUT=path, **given)
        assert results["FALLING_COUNT"] == 0
        assert Layer(results["OUTPUT"])["nondetects"].tolist() == [10, 10]


def test_long_names_in_a_shapefile_keep_their_own_limits_and_units(run):
    header = ["Trichloroethene (ug/l)", "Trichloroethane (mg/l)"]
    rows = ("A", 2020, "<4", 3), ("B", 2020, 7, "<0.2")
    path = import_path(run, table(header, *rows), output=".shp")
    first, second = observations_of(path, "Trichloroe"), observations_of(path, "Trichlor_1")
    assert_allclose([first.detection_limits, second.detection_limits], [[4, NAN], [NAN, 0.2]])
    assert (first.common_unit, second.common_unit) == ("ug/l", "mg/l")


def test_a_shapefile_as_release_1_1_0_wrote_it(run):
    columns = {"well": ["A", "A"], "date": ["2020-01-01", "2021-01-01"], "value": [2.5, 7.0]}
    path = write_layer(run.path(".shp"), [PLACES["A"]] * 2, **columns, value_nd_l=[5.0, None])
    history = records_of(path).history
    assert_allclose([history.values, history.detection_limits], [[2.5, 7], [5, NAN]])

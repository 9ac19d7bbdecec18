"""Writes a tool's vector outputs, each to the file or other destination that was asked for."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
)

from ...core.runtime import Floats, Progress, WellRankError, cancellable, no_progress, tr
from ..framework import Outputs, Style, intact, mark_notes
from ..inputs.layers import Table
from .formats.vector_files import fill_sink, save_layer
from .layers import Columns, Layer, point_layer, table_layer, with_fields
from .styling.fields import described


def write_with_fields(
    outputs: Outputs, name: str, table: Table, columns: Columns, style: Style | None = None
) -> None:
    if outputs.wanted(name):
        write_layer(outputs, name, with_fields(outputs.run, table, columns), style)


def write_points(
    outputs: Outputs,
    name: str,
    xy: Floats,
    crs: QgsCoordinateReferenceSystem,
    columns: Columns,
    style: Style | None = None,
) -> None:
    if outputs.wanted(name):
        write_layer(outputs, name, point_layer(xy, crs, columns), style)


def write_table(outputs: Outputs, name: str, columns: Columns) -> None:
    if outputs.wanted(name):
        write_layer(outputs, name, table_layer(columns), None)


def write_layer(
    outputs: Outputs, name: str, layer: Layer, style: Style | None, progress: Progress = no_progress
) -> None:
    if style:
        style = described(style, layer.computed)
        outputs.style(name, style)
    outputs.ranks |= layer.metadata is not None
    if not outputs.is_file(name):
        outputs.defer(name, lambda: _write_sink(outputs, name, layer, progress))
        return
    with outputs.writing(name) as path:
        save_layer(outputs.run, path, layer, style, outputs.style_path(name), progress)


def _write_sink(outputs: Outputs, name: str, layer: Layer, progress: Progress) -> str:
    run = outputs.run
    sink, destination = run.algorithm.parameterAsSink(
        run.parameters, name, run.context, layer.fields, layer.wkb_type, intact(layer.crs)
    )
    # A scratch layer can be abandoned half written; a database table must be finished.
    scratch = run.context.temporaryLayerStore().mapLayer(destination)
    if scratch:
        mark_notes(scratch, layer.notes)
    in_memory = scratch and scratch.providerType() == "memory"
    check = run.check if in_memory else lambda: None
    with cancellable(check, alone=True):
        filled = sink is not None and fill_sink(
            sink, layer, check, progress if in_memory else no_progress
        )
    if not filled:
        raise WellRankError(
            tr(
                "The output '{what}' cannot be written ({cause}). Choose another destination.",
                what=run.label(name),
                cause=sink.lastError() if sink else destination,
            )
        )
    return str(destination)

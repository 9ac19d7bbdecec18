"""The outputs of a ranked network: wells, error curve, variance raster and mesh."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.design import Proposal
from ...core.records import DEPTH
from ...core.records.review import CONCENTRATION, LEVEL, OTHER
from ...core.runtime import Floats, Indices, Progress, subprogress, tr
from ...core.space import Mesh, Polygon, Surface
from ...core.variogram import variance_unit
from ..framework import (
    TABLE,
    Figures,
    Form,
    Outputs,
    ParameterFigures,
    Run,
    RunMetadata,
    StoredWell,
    Style,
)
from ..inputs.design import ERROR_POWERS, Network
from ..inputs.layers import Wells, with_places
from ..tables.cells import is_level, level_kind_in
from .layers import Column, Columns, Layer, finite_or_none, point_layer, with_fields
from .rasters import Raster, declare_cell_size, declare_error_raster, error_raster, write_rasters
from .styling import styles
from .vectors import write_layer, write_table


def declare_network_outputs(form: Form, curve_by_default: bool = True, bands: str = "") -> None:
    declare_cell_size(form.advanced)
    form.layer_output(
        "OUTPUT",
        tr("Ranked wells"),
        tr("Every input feature, with rank, selected, rel_var, pct_max and coverage added."),
    )
    form.raster_output(
        "OUTPUT_VARIANCE",
        tr("Error variance"),
        tr("The error variance of a map made from the selected wells.")
        + " "
        + (bands or tr("A band for each parameter.")),
        by_default=False,
    )
    declare_error_raster(form)
    form.layer_output(
        "OUTPUT_CURVE",
        tr("Error curve"),
        tr("A table of total_var, max_var and rmse after each rank, for each parameter."),
        TABLE,
        curve_by_default,
    )
    form.report_output()
    form.returns("SELECTED_COUNT", tr("Number of selected wells"))
    form.returns("WELL_COUNT", tr("Number of candidate wells"))
    form.returns("PCT_MAX", tr("Percent of the possible error reduction"))
    form.returns("REL_VAR", tr("Relative variance"))
    form.returns("STANDARD_ERROR", tr("Standard error"))
    form.returns(
        "GAP_PERCENT", tr("Largest possible gap to the best network of this size, in percent")
    )
    form.returns("TOTAL_COST", tr("Cost of the selected wells"))
    form.returns("COVERAGE_WEIGHT_USED", tr("Coverage weight W"))


def write_ranking(
    outputs: Outputs,
    network: Network,
    bands: Sequence[str],
    variance_map: Callable[[Indices], Surface],
    *,
    progress: Progress,
    metadata: RunMetadata,
    more: Columns | None = None,
) -> dict[str, Any]:
    """The layers and the raster. It returns the headline numbers."""
    ranking, wells, size = network.ranking, network.wells, network.size
    ranks = _row_ranks(network)
    ranked = np.isfinite(ranks)
    # A repeated row adds nothing, so its curve values are those of the last well.
    steps = np.minimum(np.nan_to_num(ranks).astype(int), len(ranking.order))
    columns = {
        "rank": Column(int, ranks),
        "selected": Column(int, ranked & (steps == ranks) & (steps <= size)),
        "rel_var": Column(float, np.where(ranked, ranking.rel_var[steps], np.nan)),
        "pct_max": Column(float, np.where(ranked, ranking.pct_max[steps], np.nan)),
        "coverage": Column(float, wells.by_row(network.coverage)),
    }
    if network.threshold_design:
        reasons = [*network.threshold_design.reasons(network.selected), None]
        stands_for_well = np.isin(np.arange(len(ranks)), wells.rows)
        columns["reason"] = Column(
            str, [reasons[well] for well in np.where(stands_for_well, wells.well, -1)]
        )
    if outputs.wanted("OUTPUT"):
        layer = with_fields(outputs.run, wells.table, {**columns, **(more or {})})
        mesh = network.problem.mesh if metadata.models else None
        metadata = replace(metadata, wells=[stored_well(wells, w, True) for w in network.selected])
        metadata = replace(metadata, figures=_figures(outputs.run, network, metadata.figures))
        if fields := outputs.run.fields("ERROR_FIELD"):
            power = outputs.run.choice("ERROR_KIND", ERROR_POWERS)
            metadata = replace(metadata, error_fields=fields, error_power=power)
        metadata = remembered(
            outputs.run, metadata, wells, size=size, mesh=mesh, boundary=network.boundary
        )
        write_layer(outputs, "OUTPUT", replace(layer, metadata=metadata), styles.network())
    if outputs.wanted("OUTPUT_CURVE"):
        _write_curve(outputs, network, int(ranked.sum()), subprogress(progress, 0.0, 0.3))
    if outputs.wanted("OUTPUT_VARIANCE") or outputs.wanted("OUTPUT_ERROR"):
        units = [variance_unit(model.unit, model.transform) for model in network.problem.models]
        write_rasters(
            outputs,
            [
                Raster("OUTPUT_VARIANCE", bands, units=(units * len(bands))[: len(bands)]),
                error_raster(bands, network.problem.models),
            ],
            variance_map(network.selected),
            area=network.area,
            crs=wells.plane.crs,
            progress=subprogress(progress, 0.3, 1.0),
        )
    return {
        "SELECTED_COUNT": size,
        "WELL_COUNT": len(wells),
        "PCT_MAX": finite_or_none(network.percent),
        "REL_VAR": finite_or_none(ranking.rel_var[size]),
        "STANDARD_ERROR": finite_or_none(ranking.standard_error[size]),
        "GAP_PERCENT": network.optimality_gap,
        "TOTAL_COST": None if ranking.costs is None else float(ranking.cost[size]),
        "COVERAGE_WEIGHT_USED": ranking.coverage_weight,
    }


def _figures(run: Run, network: Network, figures: Figures) -> Figures:
    """With what every kind of ranking tells its memo."""
    wells, costs = network.wells, network.ranking.costs
    units = {model.name: model.unit for model in network.problem.models}
    # A flow model's quantity may have no name, and is then only "the map".
    names = run.fields("FIELDS") or [name for name in units if name != tr("the map")]
    located = ~np.isnan(wells.row_points[:, 0])
    return replace(
        figures,
        parameters=[_parameter(name, units.get(name) or run.units.get(name, "")) for name in names],
        costs={} if costs is None else {wells.name(w): float(cost) for w, cost in enumerate(costs)},
        excluded=[wells.name_at(row) for row in np.flatnonzero(located & (wells.well < 0))],
    )


def _parameter(name: str, unit: str) -> ParameterFigures:
    if is_level(name, unit) is False:
        return ParameterFigures(name, unit, CONCENTRATION)
    level_kind = level_kind_in(name)
    return ParameterFigures(name, unit, LEVEL if level_kind else OTHER, level_kind == DEPTH)


def stored_well(wells: Wells, well: int, selected: bool) -> StoredWell:
    x, y = wells.points[well].tolist()
    return StoredWell(wells.name(well), x, y, selected)


def remembered(
    run: Run,
    metadata: RunMetadata,
    wells: Wells,
    size: int,
    mesh: Mesh | None,
    boundary: Sequence[Polygon] | None,
) -> RunMetadata:
    """The metadata, with what a later tool needs of this run: its caveats, names and places."""
    names, nested = wells.id_field or "", run.given("ID_FIELD")
    metadata = replace(
        metadata,
        caveats=list(run.caveats),
        warnings=[line for line in run.warnings if line not in run.caveats],
        figures=replace(metadata.figures, language=tr("en")),
        size=size,
        names=names,
        nested=nested,
    )
    return with_places(metadata.with_date_range(*wells.date_range), wells.plane, mesh, boundary)


def _row_ranks(network: Network) -> Floats:
    """The rank of each input row. Rows that repeat a well come after every well, in input order."""
    wells, order = network.wells, network.ranking.order
    rows = wells.rows[order]
    if len(order) == len(wells):
        rows = np.concatenate([rows, wells.repeats])
    ranks = np.full(len(wells.table), np.nan)
    ranks[rows] = np.arange(1, len(rows) + 1)
    return ranks


def _write_curve(outputs: Outputs, network: Network, count: int, progress: Progress) -> None:
    models, ranks = network.problem.models, np.arange(1, count + 1)
    steps = np.minimum(ranks, len(network.ranking.order))
    columns = {
        "rank": Column(int, np.repeat(ranks, len(models))),
        "variable": Column(str, [model.name for model in models] * count),
        "transform": Column(str, [model.transform for model in models] * count),
        "total_var": Column(float, network.total_variance[steps].ravel()),
        "max_var": Column(float, network.max_variance(progress)[steps].ravel()),
        "rmse": Column(float, np.sqrt(network.ranking.mean_variance[steps]).ravel()),
    }
    write_table(outputs, "OUTPUT_CURVE", columns)


def mesh_layer(mesh: Mesh, wells: Wells, dot: float) -> tuple[Layer, Style]:
    table = wells.table
    columns = {"node_class": Column(int, mesh.node_class), "weight": Column(float, mesh.weights)}
    return (
        point_layer(wells.plane.leave(mesh.nodes, table.crs, table.name), table.crs, columns),
        styles.mesh(set(np.unique(mesh.node_class).tolist()), dot),
    )


def write_mesh(outputs: Outputs, name: str, mesh: Mesh, wells: Wells, dot: float) -> None:
    if outputs.wanted(name):
        layer, style = mesh_layer(mesh, wells, dot)
        # Beside a network it is only in the way.
        write_layer(outputs, name, layer, replace(style, shown=name == "OUTPUT"))


def site_columns(proposal: Proposal) -> dict[str, Column]:
    return {
        "rank": Column(int, np.arange(1, len(proposal.sites) + 1)),
        "reduction": Column(float, proposal.reductions),
        "rel_var": Column(float, proposal.rel_var[1:]),
        "pct_total": Column(float, proposal.percent_falls),
    }

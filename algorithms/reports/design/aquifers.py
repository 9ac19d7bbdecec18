"""The outputs and the report of one network over separate aquifers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ....core.design.diagnostics import errors_in_data_units
from ....core.design.engine import objective_label
from ....core.design.problems import StratifiedProblem
from ....core.runtime import Floats, Indices, Progress, listing, no_progress, steps, subprogress, tr
from ....core.space import Area, Grid, Mesh, Surface, drawn_area
from ....core.variogram import scale_name, variograms_text
from ...framework import Outputs, RunMetadata
from ...inputs.design import Aquifer, Network, present
from ...inputs.layers import Groups
from ...inputs.models import value_fields
from ...outputs import Column, palette, write_mesh, write_ranking
from ..common import Report, plots
from ..models import draw_variogram
from .dropped import add_missed_wells, losses_of, mapped_fields, state_losses
from .network import add_table, headline
from .optimum import optimality_gap_lines
from .summary import Errors, error_conditions, error_label, error_sentence, error_text
from .threshold import add_threshold, state_comparison

# Beyond so many groups the raster is a mosaic, and the report draws only the largest.
_MOST_BANDED, _MOST_DRAWN = 20, 6
# The log and the memo state so many errors; the report's table has them all.
_MOST_STATED = 12


def _variance_map(problem: StratifiedProblem, areas: Sequence[Area], network: Indices) -> Surface:
    """A band for each group and field or, in a mosaic, the least variance of any group."""
    surfaces = [
        part.variance_map(problem.within(group, network))
        for group, part in enumerate(problem.parts)
    ]
    parameters, banded = len(problem.parts[0].models), len(areas) <= _MOST_BANDED

    def surface(points: Floats, progress: Progress) -> Floats:
        variances = np.full((len(areas) if banded else 1, parameters, len(points)), np.nan)
        for group, step in steps(range(len(areas)), progress):
            area = areas[group]
            bands = variances[group if banded else 0]
            rows = np.flatnonzero(((points >= area.low) & (points <= area.high)).all(axis=1))
            if len(rows) and len(rows := rows[area.covers(points[rows])]):
                bands[:, rows] = np.fmin(bands[:, rows], surfaces[group](points[rows], step))
        return variances.reshape(-1, len(points))

    return surface


def write_aquifers(
    outputs: Outputs,
    network: Network,
    groups: Groups,
    aquifers: Sequence[Aquifer],
    progress: Progress,
) -> dict[str, Any]:
    run, problem = outputs.run, cast(StratifiedProblem, network.problem)
    aquifers = [aquifers[group] for group in present(groups)]
    areas = [Area.of(aquifer.mesh.nodes, aquifer.boundary) for aquifer in aquifers]
    network.area = Area(
        np.min([area.low for area in areas], axis=0), np.max([area.high for area in areas], axis=0)
    )
    counts = np.bincount(problem.labels[network.selected], minlength=len(aquifers))
    if unread := [aquifer.name for aquifer, count in zip(aquifers, counts) if not count]:
        message = tr(
            "Groups with no selected well: {count} ({names}). To give each one, choose the same "
            "field as the zone of each well.",
            count=len(unread),
            names=listing(unread),
        )
        run.caution(message)
    errors = Errors.of(network, subprogress(progress, 0.0, 0.05))
    evidence = _error_lines(errors, problem)
    for line in (headline(network), *evidence):
        run.log(line)
    fields = [
        mapped
        for part, rows in zip(problem.parts, problem.rows)
        for mapped in mapped_fields(run, network, part.models, part.mesh, rows)
    ]
    losses = losses_of(network.wells, network.selected, fields, subprogress(progress, 0.05, 0.1))
    state_losses(run, losses)
    comparison = state_comparison(run, network)
    metadata = RunMetadata(
        [*evidence, headline(network)],
        [*losses.shifts[:_MOST_STATED], *comparison[:_MOST_STATED]],
        with_threshold=sorted({mapped.name for mapped in fields if mapped.has_threshold}),
        conditions=_model_caveats(problem, aquifers),
        selection_caveats=[*losses.highest, *losses.missed],
    )
    meshes = [aquifer.mesh for aquifer in aquifers]
    joined = Mesh(
        np.concatenate([mesh.nodes for mesh in meshes]),
        np.concatenate([mesh.weights for mesh in meshes]),
        np.concatenate([mesh.node_class for mesh in meshes]),
    )
    write_mesh(outputs, "OUTPUT_MESH", joined, network.wells, dot=0.5)
    bands = [*map(scale_name, problem.models)] if len(areas) <= _MOST_BANDED else value_fields(run)
    names = Column(str, [groups.names[label] for label in groups.by_row])
    numbers = write_ranking(
        outputs,
        network,
        bands,
        lambda wells: _variance_map(problem, areas, wells),
        progress=subprogress(progress, 0.1, 0.8),
        metadata=metadata,
        more={"stratum": names},
    )
    if outputs.wanted("OUTPUT_REPORT"):
        report = Report(
            outputs, tr("Monitoring network for {layer}", layer=network.wells.table.name)
        )
        selected = tr(
            "The network has {count} of the {total} wells, in {read} of the {groups} "
            "aquifers or layers.",
            count=network.size,
            total=len(network.wells),
            read=int((counts > 0).sum()),
            groups=len(counts),
        )
        # With more than two errors, the table below reads better than sentences.
        stated = evidence[: len(problem.models)] if len(problem.models) <= 2 else []
        report.answer(" ".join([selected, *(stated or [headline(network)])]))
        for line in losses.highest[:_MOST_STATED]:
            report.answer(line)
        report.text(
            headline(network)
            + " "
            + tr(
                "Each group has its own variogram and mesh. Larger groups count for more, and "
                "each group's error is judged against how much its own values vary."
            )
        )
        if problem.objective != "points":
            label = objective_label(problem.objective)
            report.text(tr("The aim is to lower {objective}.", objective=label))
        for line in (*error_conditions(network), *optimality_gap_lines(network)):
            report.text(line)
        _add_summary(report, errors, problem, aquifers)
        report.items(losses.shifts)
        add_missed_wells(report, losses)
        if network.threshold_design:
            add_threshold(
                report, network, network.threshold_design, comparison, no_progress, maps=False
            )
        _add_figures(
            report,
            network,
            problem,
            aquifers=aquifers,
            areas=areas,
            progress=subprogress(progress, 0.8, 1.0),
        )
        report.heading(tr("Ranked wells"))
        add_table(report, network, None)
        report.warnings()
        report.settings(variograms_text(problem.models))
        report.save(finished=True)
    return numbers


def _error_lines(errors: Errors, problem: StratifiedProblem) -> list[str]:
    """The error of each parameter in each group that has a selected well."""
    lines, variances = [], iter(zip(errors.selected, errors.everything))
    for index, group in enumerate(problem.parts):
        count = len(problem.within(index, errors.network.selected))
        for model, (variance, least) in zip(group.models, variances):
            if count and np.isfinite(variance):
                lines.append(
                    error_sentence(
                        count, model, variance, len(group.wells), least, objective=problem.objective
                    )
                )
    return [*lines[:_MOST_STATED], *error_conditions(errors.network)]


def _model_caveats(problem: StratifiedProblem, aquifers: Sequence[Aquifer]) -> list[str]:
    return [
        f"{model.name}: {caveat}"
        for part, aquifer in zip(problem.parts, aquifers)
        for model, borrows in zip(part.models, aquifer.borrows)
        if model.evidence and not borrows
        for caveat in model.evidence.caveats
    ][:40]


def _add_summary(
    report: Report, errors: Errors, problem: StratifiedProblem, aquifers: Sequence[Aquifer]
) -> None:
    rows: list[list[object]] = []
    variances = iter(zip(errors.selected, errors.everything))
    for group in range(len(aquifers)):
        part, chosen = problem.parts[group], problem.within(group, errors.network.selected)
        for model, borrows, (variance, least) in zip(
            part.models, aquifers[group].borrows, variances
        ):
            kind = tr("Pooled.") if borrows else tr("Its own.")
            rows.append(
                [
                    model.name,
                    len(part.wells),
                    len(chosen),
                    round(100 * problem.shares[group], 1),
                    error_text(model, variance) if len(chosen) else None,
                    error_text(model, least),
                    kind,
                ]
            )
    report.table(
        [
            tr("Group"),
            tr("Wells"),
            tr("Selected"),
            tr("Area (%)"),
            tr("Error with these"),
            tr("With all"),
            tr("Model"),
        ],
        rows,
    )
    report.items(_model_caveats(problem, aquifers))


def _add_figures(
    report: Report,
    network: Network,
    problem: StratifiedProblem,
    aquifers: Sequence[Aquifer],
    areas: Sequence[Area],
    progress: Progress,
) -> None:
    drawn = np.sort(
        np.argsort([-len(part.wells) for part in problem.parts], kind="stable")[:_MOST_DRAWN]
    )

    def draw_maps(figure: Any) -> None:
        for axes, (group, step) in zip(
            plots.panels(figure, len(drawn)), steps(drawn.tolist(), progress)
        ):
            part, chosen = problem.parts[group], problem.within(group, network.selected)
            area = drawn_area(areas[group], part.wells, has_boundary=bool(aquifers[group].boundary))
            grid = Grid.over(area, cells_across=140)
            image = grid.image(part.variance_map(chosen), len(part.models), area, step)[0]
            model = part.models[0]
            plots.map_axes(axes, model.name, aquifers[group].boundary)
            plots.draw_surface(
                axes, grid, errors_in_data_units(model)[0](image), error_label(model)
            )
            plots.draw_wells(axes, np.delete(part.wells, chosen, axis=0), part.wells[chosen], 0.5)
        plots.legend(figure.axes[0])

    def draw_curves(figure: Any) -> None:
        axes = plots.tidy(figure.add_subplot(), tr("Number of wells"), tr("Wells of each group"))
        for group, colour in zip(drawn, palette.SERIES):
            counts = np.cumsum(np.append(0, problem.labels[network.ranking.order] == group))
            axes.plot(
                counts, color=colour, label=plots.literal(aquifers[group].name).replace("_", " ")
            )
        axes.axvline(network.size, color=palette.GREY, linewidth=1)
        plots.legend(axes)

    def draw_models(figure: Any) -> None:
        for axes, group in zip(plots.panels(figure, len(drawn)), drawn):
            draw_variogram(axes, problem.parts[group].models[0])

    report.heading(tr("Map"))
    report.figure(
        draw_maps,
        tr("The selected wells of the largest groups, over the error of the first field."),
        plots.map_height(problem.wells, len(drawn)),
    )
    report.figure(
        draw_curves,
        tr("How the one ranking shares its wells. The line marks the selected network."),
        3.2,
    )
    report.heading(tr("Variograms"))
    report.figure(draw_models, tr("The models of the first field."), 2.8 * -(-len(drawn) // 2))

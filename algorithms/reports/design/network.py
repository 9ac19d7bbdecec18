"""The report of a ranked network: the answer first, then the evidence for it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ....core.coregional import coregionalization_text
from ....core.design import least_gain_order
from ....core.design.diagnostics import Refits, errors_in_data_units
from ....core.design.engine import objective_label
from ....core.design.problems import CokrigingProblem, Problem
from ....core.runtime import Indices, Progress, in_background, listing, subprogress, tr
from ....core.space import Grid, Surface
from ....core.variogram import scale_name, variograms_text
from ...framework import Outputs, RunMetadata
from ...inputs.design import Network
from ...outputs import write_ranking
from ..common import Report, plots
from ..models import add_variogram, alarm_of_no_structure
from .curves import add_coverage, add_variances, add_weights, coverage_verdict, draw_orders
from .dropped import Losses, add_missed_wells, losses_of, mapped_fields, state_losses
from .optimum import optimality_gap_lines, optimum_verdict
from .summary import (
    Errors,
    Sensitivity,
    add_sensitivity,
    add_value_maps,
    error_conditions,
    error_label,
    error_text,
    measured_values,
)
from .threshold import add_threshold, state_comparison

_MAX_LEAST_GAIN_WELLS = 2_000
_LISTED_UNSELECTED = 1000


@dataclass(frozen=True)
class Extras:
    """What differs between the kinds of ranking: their words, their raster, and their model."""

    opening: str
    bands: Sequence[str]
    variance_map: Callable[[Indices], Surface]
    add_sections: Callable[[Report], None]
    model_text: str

    @classmethod
    def of(cls, problem: Problem) -> Extras:
        def add_variograms(report: Report) -> None:
            report.heading(tr("Variograms"))
            for model in problem.models:
                add_variogram(report, model)

        opening, text = "", variograms_text(problem.models)
        if isinstance(problem, CokrigingProblem):
            opening = tr("The parameters are correlated, so a reading of one informs the others.")
            text = coregionalization_text(problem.coregionalization)
        bands = [scale_name(model) for model in problem.models]
        return cls(opening, bands, problem.variance_map, add_variograms, text)


def headline(network: Network) -> str:
    return percent_headline(network.size, len(network.wells), network.percent, network.problem.mean)


def _map_series_error(network: Network) -> str:
    model, curve = network.problem.models[0], network.ranking.mean_variance[:, 0]
    return tr(
        "With {count} {count:well|wells}, the maps of {name} have a standard error of "
        "{error}. With the first {total} of the ranking it is {least}.",
        count=network.size,
        name=model.name,
        error=error_text(model, curve[network.size]),
        total=len(curve) - 1,
        least=error_text(model, curve[-1]),
    )


def percent_headline(count: int, total: int, percent: float, mean: str = "known") -> str:
    if np.isnan(percent):
        return tr(
            "{count:This|These} {count} of {total} wells {count:is|are} too few to fix the "
            "unknown trend.",
            count=count,
            total=total,
        )
    if mean != "known" and percent < 0.05:
        return tr(
            "{count:This|These} {count} of {total} wells {count:does|do} no more than fix the "
            "unknown mean or trend, and the possible error reduction is counted from there.",
            count=count,
            total=total,
        )
    return tr(
        "{count:This|These} {count} of {total} {total:well|wells} {count:gives|give} {percent}% "
        "of the possible error reduction.",
        count=count,
        total=total,
        percent=f"{percent:.1f}",
    )


def write_network(
    outputs: Outputs, network: Network, progress: Progress, extras: Extras | None = None
) -> dict[str, Any]:
    """The answer in the log, the layers, and the report on them."""
    # Sensors have an error of their own, over a series of maps.
    errors = None if extras else Errors.of(network, subprogress(progress, 0.0, 0.05))
    run, extras = outputs.run, extras or Extras.of(network.problem)
    answer = errors.headline() if errors else [_map_series_error(network)]
    has_report = outputs.wanted("OUTPUT_REPORT")
    sensitivity = None
    fields = (
        mapped_fields(run, network, network.problem.models, network.problem.mesh) if errors else []
    )
    with in_background(partial(optimality_gap_lines, network)) as awaited_bound:
        losses = losses_of(
            network.wells, network.selected, fields, subprogress(progress, 0.05, 0.1)
        )
        if errors and (has_report or outputs.wanted("OUTPUT")):
            values, step = measured_values(run, network), subprogress(progress, 0.1, 0.26)
            sensitivity = Sensitivity.of(errors, values, step, refit=has_report)
        bound = awaited_bound()
    for line in (*answer, *bound, headline(network)):
        run.log(line)
    state_losses(run, losses)
    comparison = state_comparison(run, network)
    for caveat in errors.small_gains() if errors else ():
        run.caveat(caveat)
    if network.optimum:
        run.log(optimum_verdict(network.optimum))
    if network.settings.automatic or network.ranking.coverage_weight:
        run.log(coverage_verdict(network))
    metadata = RunMetadata(
        [headline(network), *answer, *losses.shifts],
        [*bound, *comparison, *([optimum_verdict(network.optimum)] if network.optimum else [])],
        selection_caveats=[*losses.highest, *losses.missed],
        with_threshold=[mapped.name for mapped in fields if mapped.has_threshold],
    )
    if errors and sensitivity:
        metadata = replace(
            metadata,
            figures=replace(sensitivity.figures, least_variances=errors.everything),
            models=extras.model_text,
            objective=network.problem.objective,
            block=network.problem.block or 0.0,
            mean=network.problem.mean,
            variances=errors.selected if np.isfinite(errors.selected).all() else (),
            conditions=error_conditions(network),
        )
    numbers = write_ranking(
        outputs,
        network,
        extras.bands,
        extras.variance_map,
        progress=subprogress(progress, 0.26, 0.7),
        metadata=metadata,
    )
    if has_report:
        title = tr("Monitoring network for {layer}", layer=network.wells.table.name)
        report = Report(outputs, title, has_unit=bool(network.problem.models[0].unit))
        _add_network(
            report,
            network,
            extras,
            errors,
            subprogress(progress, 0.7, 1.0),
            sensitivity=sensitivity,
            losses=losses,
            comparison=comparison,
        )
        report.save(finished=True)
    return numbers


def _add_network(
    report: Report,
    network: Network,
    extras: Extras,
    errors: Errors | None,
    progress: Progress,
    *,
    sensitivity: Sensitivity | None,
    losses: Losses,
    comparison: Sequence[str],
) -> None:
    models = network.problem.models
    values = measured_values(report.run, network) if errors else None
    lead = errors.headline() if errors else [_map_series_error(network), extras.opening]
    # Several parameters fill the answer with their errors alone.
    shifts, later_shifts = (losses.shifts, []) if len(models) == 1 else ([], losses.shifts)
    report.answer(" ".join([*(lead or [headline(network)]), *shifts]))
    for line in losses.highest:
        report.answer(line)
    if network.optimum:
        report.answer(optimum_verdict(network.optimum))
    alarm_of_no_structure(report, models)
    report.text(
        headline(network)
        + " "
        + tr(
            "The possible reduction is the fall in the map's standard error if every well were "
            "read. Wells are ranked by how much each lowers the error left by those before it. "
            "The first are: {names}.",
            names=listing([network.wells.name(well) for well in network.selected[:5]]),
        )
    )
    report.items(later_shifts)
    for line in optimality_gap_lines(network):
        report.text(line)
    if extras.opening and errors:
        report.text(extras.opening)
    if network.problem.objective != "points":
        label = objective_label(network.problem.objective)
        report.text(tr("The aim is to lower {objective}.", objective=label))
    if network.ranking.costs is not None:
        report.text(
            tr(
                "Wells are ranked by their gain for their cost. The selected ones cost {cost}.",
                cost=float(network.ranking.cost[network.size]),
            )
        )
    if report.run.warnings:
        report.text(tr("Warnings, listed below: {count}.", count=len(report.run.warnings)))
    if network.threshold_design:
        add_threshold(
            report, network, network.threshold_design, comparison, subprogress(progress, 0.0, 0.02)
        )
    report.heading(tr("Map"))
    if values:
        add_value_maps(report, network, values, subprogress(progress, 0.0, 0.1))
    _add_map(report, network, subprogress(progress, 0.1, 0.2))
    if sensitivity:
        add_sensitivity(report, network, sensitivity)
    add_missed_wells(report, losses)
    report.heading(tr("Error against number of wells"))
    # Among thousands of wells, the worst order is worth its time only up to the selected size.
    most = network.size if len(network.wells) > _MAX_LEAST_GAIN_WELLS else None
    worst = least_gain_order(network.plain, subprogress(progress, 0.2, 0.75), most)
    report.figure(
        lambda figure: draw_orders(figure.add_subplot(), network, worst),
        tr(
            "The best order always adds the well that lowers the error most, and the "
            "worst order the one that lowers it least. The gap between the curves shows "
            "how much the choice of wells matters."
        ),
    )
    if network.settings.automatic or network.ranking.coverage_weight:
        add_coverage(report, network)
        add_weights(report, network, subprogress(progress, 0.75, 0.85))
    report.heading(tr("Total and maximum variance"))
    add_variances(report, network, subprogress(progress, 0.85, 1.0))
    extras.add_sections(report)
    report.heading(tr("Ranked wells"))
    add_table(report, network, sensitivity.refitted if sensitivity else None)
    report.warnings()
    report.settings(extras.model_text)


def _add_map(report: Report, network: Network, progress: Progress) -> None:
    problem, points = network.problem, network.wells.points
    grid = Grid.over(network.drawn_area, cells_across=260)
    surface = problem.variance_map(network.selected)
    variances = grid.image(surface, len(problem.models), network.drawn_area, progress)
    errors = [
        errors_in_data_units(model)[0](image) for model, image in zip(problem.models, variances)
    ]
    shown = np.vstack([points, network.drawn_area.low, network.drawn_area.high])

    def draw(figure: Any) -> None:
        alone = len(errors) == 1
        for axes, model, error in zip(plots.panels(figure, len(errors)), problem.models, errors):
            plots.map_axes(axes, model.name, network.boundary)
            plots.draw_surface(axes, grid, error, error_label(model))
            others = np.delete(points, network.selected, axis=0)
            plots.draw_wells(axes, others, points[network.selected], 1.0 if alone else 0.5)
            extent = float(np.ptp(shown, axis=0).max()) * (1.0 if alone else 1.8)
            plots.number_points(axes, points[network.selected], extent, 60 if alone else 10)
        plots.legend(figure.axes[0])

    report.figure(
        draw,
        tr(
            "The standard error of the map from the selected wells. The highest-ranked "
            "wells are numbered."
        ),
        plots.map_height(shown, len(errors)),
    )


def add_table(
    report: Report, network: Network, refitted: Refits | None, with_errors: bool = True
) -> None:
    """Several parameters have no one error in the data's units, so they get no such column."""
    ranking, wells, models = network.ranking, network.wells, network.problem.models
    with_errors = with_errors and len(models) == 1
    order = ranking.order[: network.size + _LISTED_UNSELECTED]
    errors, relative = ranking.standard_error, ranking.rel_var
    report.table(
        [
            tr("Rank"),
            tr("Well"),
            tr("Selected"),
            tr("Relative variance"),
            *([tr("Standard error")] if with_errors else []),
            tr("Possible reduction (%)"),
            tr("Coverage weight"),
            *([tr("Chosen in refits (%)")] if refitted else []),
        ],
        [
            (
                rank,
                wells.name(well),
                tr("Yes") if rank <= network.size else tr("No"),
                relative[rank],
                *([error_text(models[0], errors[rank] ** 2)] if with_errors else []),
                round(float(ranking.pct_max[rank]), 1),
                network.coverage[well],
                *([round(100 * refitted.chosen[well])] if refitted else []),
            )
            for rank, well in enumerate(order, 1)
        ],
        range(network.size),
    )
    if len(order) < len(ranking.order):
        report.text(tr("The layer of ranked wells holds the rest."))

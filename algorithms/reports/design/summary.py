"""A design's answer in real units, and what its report shows of how far that holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.design.diagnostics import (
    Refits,
    error_in_data_units,
    left_out_errors,
    refits,
    space_filling,
)
from ....core.fitting import FEWEST_WELLS, drop_screened_wells
from ....core.kriging import Kriging, automatic_neighbourhood
from ....core.runtime import Floats, InputError, Progress, number, subprogress, tr
from ....core.space import Grid, Readings, neighbour_distances
from ....core.variogram import Variogram, with_unit
from ...framework import Figures, Log, Run, SpreadFigures
from ...inputs.design import Network
from ...inputs.layers import measured
from ..common import Report, plots

# All wells together gain little if they leave this share of the error that no well would.
_LITTLE = 0.75


def error_text(model: Variogram, variance: float) -> str:
    error, kind = error_in_data_units(model, variance)
    if not math.isfinite(variance):
        return "∞"
    if kind == "factor":
        return tr("a factor of {error}", error=number(error, 3))
    return (
        tr("{error} normal scores", error=number(error, 2))
        if kind == "scores"
        else f"{number(error, 3)} {model.unit}".strip()
    )


def error_label(model: Variogram) -> str:
    """For an axis or a colour bar of errors that are on the scale of `error_text`."""
    kind = error_in_data_units(model, 1.0)[1]
    unit = {"data": model.unit, "factor": tr("a factor"), "scores": tr("normal scores")}[kind]
    return with_unit(tr("Standard error"), unit)


def error_subject(model: Variogram, objective: str) -> str:
    return {
        "points": tr("the map of {name}", name=model.name),
        "blocks": tr("the map of {name} in blocks", name=model.name),
        "aquifer": tr("the aquifer-wide mean of {name}", name=model.name),
        "worst": tr("the worst node of the map of {name}", name=model.name),
    }[objective]


def error_sentence(
    count: int,
    model: Variogram,
    variance: float,
    total: int,
    least_variance: float,
    *,
    objective: str = "points",
) -> str:
    """A design's headline for one parameter: its error with `count` wells, and with all `total`.

    The variances are on the model's scale, and of what the `objective` measures.
    """
    return tr(
        "With {count} of the {total} wells, {subject} has a standard error of {error}. With all "
        "{total} it is {least}.",
        count=count,
        total=total,
        subject=error_subject(model, objective),
        error=error_text(model, variance),
        least=error_text(model, least_variance),
    )


def error_conditions(network: Network) -> list[str]:
    """Where the stated error is not that of plain kriging from the selected wells."""
    problem, lines = network.problem, []
    if problem.mean == "known":
        lines.append(
            tr(
                "These errors take the mean or trend as known. A map that must estimate it from "
                "the selected wells has a larger error."
            )
        )
    elif problem.mean == "constant" and any(model.sloping for model in problem.models):
        lines.append(
            tr(
                "These errors take the shape of the trend as known. A map that must estimate it "
                "from the selected wells has a larger error."
            )
        )
    if network.threshold_design:
        lines.append(
            tr(
                "These errors give most weight to places where it is unclear whether the limit is "
                "exceeded."
            )
        )
    return lines


@dataclass(frozen=True, eq=False)
class Errors:
    """For each parameter, the variance with the selected wells and with all.

    It is the one that the wells were ranked by, so the curves, the tables and the bound are about
    the same figure as the headline.
    """

    network: Network
    selected: list[float]
    everything: list[float]

    @classmethod
    def of(cls, network: Network, progress: Progress) -> Errors:
        problem, ranking = network.problem, network.ranking
        if len(problem.models) == 1:
            curve = ranking.standard_error[:, None] ** 2
        elif problem.objective == "worst":
            curve = network.max_variance(subprogress(progress, 0.0, 0.5))
        else:
            curve = ranking.mean_variance
        if len(ranking.order) == len(problem.wells):
            everything = curve[-1]
        else:
            everything = problem.least_parameter_variances(subprogress(progress, 0.5, 1.0))
        return cls(network, curve[network.size].tolist(), everything.tolist())

    def headline(self) -> list[str]:
        network, problem = self.network, self.network.problem
        lines = [
            error_sentence(
                network.size, model, ours, len(network.wells), least, objective=problem.objective
            )
            for model, ours, least in zip(problem.models, self.selected, self.everything)
            if math.isfinite(ours)
        ]
        return [*lines, *error_conditions(network)] if lines else []

    def small_gains(self) -> list[str]:
        if self.network.problem.objective != "points":  # only a point's variance starts at the sill
            return []
        wells = self.network.problem.wells
        caveats = []
        for model, least in zip(self.network.problem.models, self.everything):
            if model.bounded and math.isfinite(least) and least > _LITTLE**2 * model.sill:
                why = (
                    tr(
                        "{percent}% of its variance differs even between adjacent wells (the "
                        "nugget), and no network can map that.",
                        percent=round(100 * model.nugget / model.sill),
                    )
                    if model.nugget > least / 2
                    else tr(
                        "A well informs at most {range} m around it, and wells are about "
                        "{distance} m apart: only new wells would help.",
                        range=model.range,
                        distance=float(np.median(neighbour_distances(wells))),
                    )
                )
                said = tr(
                    "Even with every well, the map of {name} is little better than its mean or "
                    "trend alone, which has a standard error of {error}.",
                    name=model.name,
                    error=error_text(model, model.sill),
                )
                caveats.append(f"{said} {why}")
        return caveats


def measured_values(run: Run, network: Network) -> list[Floats] | None:
    """Each parameter at each well, if the layer has a field for every one of them."""
    wells, models = network.wells, network.problem.models
    if not all(wells.table.has(model.name) for model in models):
        return None
    rules = replace(wells.rules, log=Log(run.transforms), nondetects=wells.rules.nondetects or 0)
    by_parameter = []
    try:
        for model in models:
            rows = rules.usable(measured(wells.table, model.name, rules), model.name)
            values = wells.means(wells.in_survey(model.name, rows))
            readings = Readings.of(wells.points, values, model.name)
            readings.on_scale(model.transform)
            by_parameter.append(
                np.where(drop_screened_wells(readings, model).place < 0, np.nan, values)
            )
    except InputError:  # ranking needs no values, so bad ones must not stop it
        return None
    return (
        by_parameter if all(np.isfinite(at_wells).sum() > 9 for at_wells in by_parameter) else None
    )


def add_value_maps(
    report: Report, network: Network, values: Sequence[Floats], progress: Progress
) -> None:
    points = network.wells.points
    models = network.problem.models
    grid = Grid.over(network.drawn_area, cells_across=160)
    try:
        krigings = [
            Kriging(
                Readings.of(points, at_wells, model.name),
                model,
                automatic_neighbourhood(len(points)),
            )
            for model, at_wells in zip(models, values)
        ]
        maps = grid.image(
            lambda cells, _: np.array([kriging.estimates_at(cells) for kriging in krigings]),
            len(models),
            network.drawn_area,
            progress,
        )
    except InputError:
        return

    def draw(figure: Any) -> None:
        for axes, model, image, at_wells in zip(
            plots.panels(figure, len(maps)), models, maps, values
        ):
            plots.map_axes(axes, model.name, network.boundary)
            # Beyond the data's own range is only the trend running on.
            colour_range = plots.shared_range(image.clip(np.nanmin(at_wells), np.nanmax(at_wells)))
            plots.draw_surface(
                axes,
                grid,
                image,
                with_unit(model.name, model.unit),
                "value",
                value_range=colour_range,
            )
            others = np.delete(points, network.selected, axis=0)
            plots.draw_wells(axes, others, points[network.selected], 0.5)
        plots.legend(figure.axes[0])

    shown = np.vstack([points, network.drawn_area.low, network.drawn_area.high])
    report.figure(
        draw,
        tr("The values, kriged from all the wells."),
        plots.map_height(shown, len(maps)),
    )


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The design under other fits of its model, and for each parameter beside an even spread."""

    refitted: Refits | None
    spreads: list[SpreadFigures]

    @classmethod
    def of(
        cls, errors: Errors, values: Sequence[Floats] | None, progress: Progress, *, refit: bool
    ) -> Sensitivity:
        network, refitted = errors.network, None
        if values and refit:
            pairs = zip(network.problem.models, values)
            points = network.wells.points
            readings = [Readings.of(points, at_wells, model.name) for model, at_wells in pairs]
            refitted = refits(network, readings, subprogress(progress, 0.0, 0.8))
        if network.size == len(network.wells):
            return cls(refitted, [])
        return cls(refitted, _spreads(errors, values, subprogress(progress, 0.8, 1.0)))

    @property
    def beats_spread(self) -> bool:
        return all(
            spread.variances[0] < 0.98**2 * spread.variances[1]
            and (not spread.errors or spread.errors[0] < spread.errors[1])
            for spread in self.spreads
        )

    @property
    def figures(self) -> Figures:
        figures = Figures(spreads=self.spreads, beats_spread=self.beats_spread)
        if not self.refitted:
            return figures
        counts, extra = self.refitted.counts.tolist(), float(self.refitted.extras.max())
        return replace(figures, refits=[len(counts), min(counts), max(counts), extra])


def _spreads(
    errors: Errors, values: Sequence[Floats] | None, progress: Progress
) -> list[SpreadFigures]:
    network, even = errors.network, space_filling(errors.network)
    plain, spreads = network.problem.parameter_variances(even, progress), []
    for index, model in enumerate(network.problem.models):
        spread = SpreadFigures([errors.selected[index], float(plain[index])])
        both, points = [network.selected, even], network.wells.points
        if values and (
            real := left_out_errors(model, points, values[index], both, min_wells=FEWEST_WELLS)
        ):
            spread = replace(spread, count=real.count, errors=[*real.kriged, real.nearest[0]])
        spreads.append(spread)
    return spreads


def add_sensitivity(report: Report, network: Network, sensitivity: Sensitivity) -> None:
    report.heading(tr("How sure is this?"))
    refitted = sensitivity.refitted
    if refitted:
        report.text(
            tr(
                "The model was fitted {refits} more times, each to four fifths of the wells. The "
                "same rule then selected from {low} to {high} wells. Taking {count} wells in the "
                "order of another fit changes the error by {usual}%, and at worst by {worst}%. The "
                "table of wells says how often each was chosen.",
                refits=len(refitted.counts),
                low=int(refitted.counts.min()),
                high=int(refitted.counts.max()),
                count=network.size,
                usual=f"{100 * np.median(refitted.extras):+.1f}",
                worst=f"{100 * refitted.extras.max():+.1f}",
            )
        )
    else:
        report.text(
            tr("The model was not refitted: that needs the measured values, at 15 to 1,000 wells.")
        )
    if sensitivity.spreads:
        _add_spread(report, network.problem.models, sensitivity)


def _add_spread(report: Report, models: Sequence[Variogram], sensitivity: Sensitivity) -> None:
    rows: list[list[object]] = []
    for model, spread in zip(models, sensitivity.spreads):
        label = tr("{name}: stated error of the map", name=model.name)
        rows.append([label, *(error_text(model, variance) for variance in spread.variances)])
        if real := spread.errors[:2]:
            label = tr(
                "{name}: real error at the {count} wells in neither",
                name=model.name,
                count=spread.count,
            )
            rows.append([label, *(f"{number(rmse, 3)} {model.unit}".strip() for rmse in real)])
    report.table(["", tr("This design"), tr("As many wells, evenly spread")], rows)
    report.text(
        tr("An even spread needs no model, and ignores costs, zones and spacing.")
        + " "
        + (
            tr("The design does better here.")
            if sensitivity.beats_spread
            else tr(
                "The design is not clearly better here: what matters most is how many wells are "
                "read."
            )
        )
    )

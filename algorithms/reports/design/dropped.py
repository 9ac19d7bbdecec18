"""What is lost with the measured wells that a network drops, for its report and for its memo."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ....core.design.diagnostics import MapShift, map_shift, thinned
from ....core.fitting import SKEWED, moment
from ....core.runtime import (
    Flags,
    Floats,
    Indices,
    InputError,
    Progress,
    listing,
    number,
    steps,
    tr,
)
from ....core.space import Mesh, no_usable_value
from ....core.variogram import Variogram, with_unit
from ...framework import Log, Run
from ...inputs.design import Network
from ...inputs.layers import Wells, measured
from ...inputs.models import value_fields
from ...tables.cells import is_level
from ..common import Report

_MOST_NODES, _MOST_NAMED = 10_000, 10
# The highest wells are this share of the measured ones, and at least so many.
_HIGHEST_SHARE, _FEWEST_HIGHEST = 0.05, 3


@dataclass(frozen=True, eq=False)
class MappedField:
    """A field of the layer with its model and mesh, at the wells `rows` or else at all.

    The model's name is the one that users read.
    """

    name: str
    model: Variogram
    mesh: Mesh
    rows: Indices | None = None
    has_threshold: bool = False


@dataclass(frozen=True)
class Losses:
    """Sentences on how far each map `shifts`, and on the `missed` and the `highest` wells."""

    shifts: list[str] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)
    highest: list[str] = field(default_factory=list)
    # For every missed well: the parameter, the well, its value and its estimate.
    missed_rows: list[list[object]] = field(default_factory=list)


def losses_of(
    wells: Wells, network: Indices, fields: Sequence[MappedField], progress: Progress
) -> Losses:
    """A ranking needs no values, so a field that is absent or unreadable is passed over."""
    losses = Losses()
    for mapped, step in steps(fields, progress):
        try:
            values, detected = _survey(wells, mapped)
        except InputError:
            continue
        model = mapped.model
        if not mapped.has_threshold and _is_concentration(mapped, values):
            losses.highest.extend(_highest_lines(wells, network, model, values, detected))
        surface = model.drift.surface if model.drift else None
        model = model.with_drift(surface and replace(surface, filled=True))
        nodes = thinned(mapped.mesh, _MOST_NODES).nodes
        try:
            shift = map_shift(model, wells.points, values, network, nodes, step)
        except InputError as error:
            said = tr("How far the map of {name} moves could not be measured.", name=model.name)
            losses.missed.append(f"{said} {error}")
            continue
        if shift:
            losses.shifts.append(_shift_line(model, shift))
            losses.missed.extend(_contradicted_lines(wells, model, shift))
            losses.missed.extend(_missed_lines(wells, model, values, detected, shift))
            losses.missed_rows.extend(
                [
                    with_unit(model.name, model.unit),
                    wells.name(well),
                    values[well] if detected[well] else tr("Not detected"),
                    estimate,
                ]
                for well, estimate in zip(shift.missed, shift.estimates)
            )
    return losses


def _survey(wells: Wells, mapped: MappedField) -> tuple[Floats, Flags]:
    """Each well's value, and whether it is a detection. Any warnings have been given already."""
    if not wells.table.has(mapped.name):
        raise no_usable_value(mapped.name)
    quiet = Log(wells.log.transforms)
    rules = replace(wells.rules, log=quiet, nondetects=wells.rules.nondetects or 0)
    observations = measured(wells.table, mapped.name, rules)
    by_row = wells.in_survey(mapped.name, rules.usable(observations, mapped.name))
    values = wells.means(by_row)
    if mapped.rows is not None:
        values = np.where(np.isin(np.arange(len(wells)), mapped.rows), values, np.nan)
    if np.isnan(values).all():
        raise no_usable_value(mapped.name)
    detections = np.isfinite(by_row) & np.isnan(observations.detection_limits)
    return values, wells.means(1.0 * detections) > 0


def _amount(value: float, model: Variogram, digits: int = 3) -> str:
    return f"{number(float(value), digits)} {model.unit}".strip()


def _shift_line(model: Variogram, shift: MapShift) -> str:
    return tr(
        "Without the {count} measured {count:well|wells} that {count:is|are} not selected, the "
        "kriged map of {name} moves by {rms} (root mean square), and by {largest} where it moves "
        "most.",
        count=shift.dropped,
        name=model.name,
        rms=_amount(shift.rms, model),
        largest=_amount(shift.largest, model),
    )


def _contradicted_lines(wells: Wells, model: Variogram, shift: MapShift) -> list[str]:
    if not len(shift.contradicted):
        return []
    return [
        tr(
            "Selected wells whose {name} their neighbours contradict: {count} ({names}). If those "
            "values are left out, the map moves by {without} in place of {rms}. Check them, or "
            "mark them as wells that cannot be used.",
            name=model.name,
            count=len(shift.contradicted),
            names=wells.names(shift.contradicted),
            without=_amount(shift.rms_without, model),
            rms=_amount(shift.rms, model),
        )
    ]


def _missed_lines(
    wells: Wells, model: Variogram, values: Floats, detected: Flags, shift: MapShift
) -> list[str]:
    if not len(shift.missed):
        return []
    named = [
        tr(
            "{well} (measured {value}, estimated {estimate})",
            well=wells.name(well),
            value=_amount(values[well], model, 4),
            estimate=_amount(estimate, model, 4),
        )
        if detected[well]
        else tr(
            "{well} (not detected, estimated {estimate})",
            well=wells.name(well),
            estimate=_amount(estimate, model, 4),
        )
        for well, estimate in zip(shift.missed[: _MOST_NAMED + 1], shift.estimates)
    ]
    return [
        tr(
            "The selected wells predict {name} badly, by more than {tolerance}, at {count} "
            "{count:well|wells} that {count:is|are} not selected: {names}. Check "
            "{count:that value|those values}. Where a value is right, mark its well as one that "
            "must stay.",
            name=model.name,
            tolerance=_amount(shift.tolerance, model),
            count=len(shift.missed),
            names=listing(named, _MOST_NAMED),
        )
    ]


def _is_concentration(mapped: MappedField, values: Floats) -> bool:
    """By its name or its unit and, where they do not tell, by a long upper tail."""
    if (level := is_level(mapped.name, mapped.model.unit)) is not None:
        return not level
    known = values[np.isfinite(values)]
    return bool(np.ptp(known) > 0 and np.median(known) >= 0 and moment(known, 3) > SKEWED)


def _highest_lines(
    wells: Wells, network: Indices, model: Variogram, values: Floats, detected: Flags
) -> list[str]:
    known = np.isfinite(values)
    order = np.flatnonzero(known & detected & (values > np.nanmin(values)))
    order = order[np.argsort(-values[order], kind="stable")]
    highest = order[: max(_FEWEST_HIGHEST, math.ceil(_HIGHEST_SHARE * known.sum()))]
    left = highest[~np.isin(highest, network)]
    if not len(left):
        return []
    named = [
        f"{wells.name(well)} ({_amount(values[well], model, 4)})"
        for well in left[: _MOST_NAMED + 1]
    ]
    return [
        tr(
            "Of the {total} highest {total:well|wells} for {name}, {count} {count:is|are} not "
            "selected: {names}. Wells are ranked by where they are, not by their values. To keep "
            "those that exceed a standard, set a limit for {name} in Design monitoring network.",
            total=len(highest),
            name=model.name,
            count=len(left),
            names=listing(named, _MOST_NAMED),
        )
    ]


def mapped_fields(
    run: Run, network: Network, models: Sequence[Variogram], mesh: Mesh, rows: Indices | None = None
) -> list[MappedField]:
    """Design names its fields, and one model may serve them all. Elsewhere each model names one."""
    names = value_fields(run) if run.given("FIELDS") else [model.name for model in models]
    if len(names) != len(models):
        models = [replace(models[0], name=name) for name in names]
    thresholds = network.threshold_design.thresholds if network.threshold_design else {}
    return [
        MappedField(name, model, mesh, rows, name in thresholds)
        for name, model in zip(names, models)
    ]


def state_losses(run: Run, losses: Losses) -> None:
    """Tell them to the log, and keep them among the caveats."""
    for line in losses.shifts:
        run.log(line)
    for line in losses.highest:
        run.caution(line)
    for line in losses.missed:
        run.caveat(line)


def add_missed_wells(report: Report, losses: Losses) -> None:
    """All of them, as a caveat names only the worst."""
    if losses.missed_rows:
        report.heading(tr("Unselected wells that are predicted badly"), level=3)
        report.text(
            tr(
                "Each is estimated from the selected wells, and missed by more than three times "
                "the cross-validation RMSE of the map of all the wells."
            )
        )
        header = [tr("Parameter"), tr("Well"), tr("Measured"), tr("Estimated")]
        report.table(header, losses.missed_rows)

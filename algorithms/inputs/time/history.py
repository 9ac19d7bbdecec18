"""The one reader of dated readings: a layer with a row for each, as its wells' history."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qgis.core import QgsProcessingFeatureSourceDefinition

from ....core.records import DEPTH, DRY, UNSETTLED, History, Observations
from ....core.runtime import Floats, Indices, InputError, listing, tr
from ....core.space import SAME_PLACE
from ...framework import POINTS, Form, Run, units_of
from ...tables.cells import (
    ValueRules,
    date_text,
    declare_date_order,
    declare_date_range,
    declare_unit,
    declare_value_rules,
    future_rows,
    read_dates,
    typed,
)
from ...tables.convert import in_date_range, text_labels
from ...tables.structure import repeating_id, with_role
from ..layers import (
    RESURVEYED,
    LongTable,
    Wells,
    apart_if_read_together,
    described,
    measured,
    moved_text,
    read_observations,
    read_typed_units,
)
from ..maps import declare_field


@dataclass(frozen=True, eq=False)
class WellRecords:
    """The wells of a layer and their history, numbered alike.

    `observations` has a row for each of the layer's, of whatever parameter, so `history.rows` lead
    to each reading's censor and status there. `unit` and `level_kind` are this history's.
    """

    wells: Wells
    history: History
    observations: Observations
    unit: str
    level_kind: str

    @property
    def names(self) -> list[str]:
        return [self.wells.name(well) for well in range(len(self.wells))]

    @cached_property
    def layer_rows(self) -> Indices:
        """The rows of the layer that hold a usable reading, in the layer's order."""
        return np.sort(self.history.rows)

    def as_rows(self) -> tuple[Floats, Floats, Floats]:
        """The place, day and value of each of the `layer_rows`, as a script would give them."""
        order = np.argsort(self.history.rows)
        points = self.wells.row_points[self.layer_rows]
        return points, self.history.days[order], self.history.values[order]

    def places(self, rows: Indices) -> Floats:
        """Of these rows of the layer, in its own CRS."""
        wells = self.wells
        return wells.plane.leave(wells.row_points[rows], wells.table.crs, wells.table.name)


def declare_history(form: Form) -> None:
    declare_records(form)
    form.field(
        "ID_FIELD",
        tr("Well name field"),
        tr(
            "This field tells nested wells apart. Left empty, a field with a name such as 'well' "
            "is used, or else rows at one place are one well."
        ),
    )


def declare_history_rules(form: Form, nondetects: bool = True) -> None:
    declare_unit(form)
    declare_date_range(form)
    declare_date_order(form)
    declare_value_rules(form, nondetects)


def _named_fields(run: Run) -> list[str]:
    names = [definition.name() for definition in run.algorithm.parameterDefinitions()]
    return [run.text(name) for name in names if name.endswith("FIELD")]


def read_record_wells(run: Run) -> Wells:
    layer = run.map_layer("INPUT")
    # A definition may select, filter or limit the features.
    is_whole = not isinstance(run.parameters.get("INPUT"), QgsProcessingFeatureSourceDefinition)
    table = LongTable(
        run,
        run.source("INPUT"),
        run.label("INPUT"),
        wanted=_named_fields(run),
        progress=run.progress(0.0, 0.08),
        layer=layer if is_whole else None,
    )
    table.units = units_of(layer)
    read_typed_units(run, table)
    named = run.field("ID_FIELD") or repeating_id(
        table.fields.names(), len(table), lambda name, _: len(set(table.texts(name)))
    )
    if named and not run.given("ID_FIELD"):
        run.note(tr("Wells are told apart by '{name}'.", name=named))
    rules = ValueRules.of(run)
    if rules.nondetects is None:
        rules = replace(rules, nondetects=1)
    wells = Wells(table, named, rules, within=RESURVEYED if named else SAME_PLACE)
    if named:
        rows = wells.well >= 0
        labels = apart_if_read_together(
            wells.well[rows], wells.row_points[rows], lambda: _read_days(run, wells)[rows]
        )
        if labels.max() >= len(wells):
            wells.relabel(labels)
    return wells


def read_history(run: Run, wells: Wells, substituting: bool = True) -> WellRecords:
    """Without `substituting`, a non-detect counts only as being below its detection limit."""
    field, days = run.text("FIELD"), _read_days(run, wells)
    observations = replace(measured(wells.table, field, wells.rules), well=wells.well, days=days)
    records = _records(run, wells, field, observations, substituting)
    _say_what_levels_are(run, field, records.level_kind)
    return records


def read_histories(
    run: Run,
    wells: Wells,
    *,
    substituting: bool = True,
    levels_only: bool = False,
) -> dict[str, WellRecords]:
    """The records of each parameter of the layer. All have the same wells.

    A history is named after its parameter, and `run.units` has its unit under that name. One that
    has no usable reading is left out, with a warning. With `levels_only`, the solutes beside
    a water level are passed over, and the caller says what the levels are.
    """
    field, days = run.text("FIELD"), _read_days(run, wells)
    layer = replace(read_observations(wells.table, field, wells.rules), well=wells.well, days=days)
    parameters = layer.parameters
    if levels_only:
        parameters = [
            name for name in parameters if layer.of_parameter(name).common_level_kind
        ] or parameters
    histories, failures = {}, []
    for name in dict.fromkeys(parameters or [field]):
        run.check()
        observations = described(run, name, layer.of_parameter(name))
        try:
            records = _records(run, wells, name, observations, substituting)
            histories[name] = replace(records, observations=layer)
            if not levels_only:
                _say_what_levels_are(run, name, records.level_kind)
        except InputError as error:
            failures.append(error)
    if not histories:
        raise failures[0]
    for failure in failures:
        run.warn(str(failure))
    return histories


def parameter_named(name: str, parameters: Sequence[str]) -> str:
    if parameter := typed(parameters, name):
        return parameter
    raise InputError(
        tr(
            "The layer has no results of '{name}'. Its parameters are: {names}.",
            name=name,
            names=listing(parameters, 30),
        )
    )


def _records(
    run: Run, wells: Wells, name: str, observations: Observations, substituting: bool
) -> WellRecords:
    wells.warn_of_depths(np.arange(len(wells)), [run.text("FIELD")])
    values = (
        wells.rules.usable(observations, name)
        if substituting
        else np.fmax(observations.usable_values(1.0), observations.detection_limits)
    )
    in_range = (wells.well >= 0) & in_date_range(run, observations.days, len(values))
    in_range &= ~future_rows(run, np.where(in_range, observations.days, np.nan), wells.name_at)
    observations = replace(observations, days=np.where(in_range, observations.days, np.nan))
    dated_values = np.where(np.isnan(observations.days), np.nan, values)
    wells.require_unsplit(run.text("FIELD"), dated_values, observations.days)
    _count_readings(run, wells, name, observations.where(in_range), values[in_range])
    history = History.from_observations(observations, wells.row_points, values, name)
    aquifers = None if wells.groups is None else wells.groups[wells.rows]
    history = replace(history, aquifers=aquifers)
    if (strays := history.days > history.end).any():
        run.warn(
            tr(
                "Readings dated years after all the others, not used: {count} (at {names}). Check "
                "their dates.",
                count=int(strays.sum()),
                names=wells.names(np.unique(history.well[strays])),
            )
        )
    return WellRecords(
        wells=wells,
        history=history.where(~strays),
        observations=observations,
        unit=observations.common_unit,
        level_kind=observations.common_level_kind,
    )


def _say_what_levels_are(run: Run, name: str, level_kind: str) -> None:
    if level_kind == DEPTH:
        run.caveat(
            tr(
                "'{name}' is a depth to water, so a rising value is a falling water table.",
                name=name,
            )
        )
    elif level_kind == UNSETTLED:
        run.caution(
            tr(
                "The layer does not say whether '{name}' is a depth to water or an elevation. If "
                "it is a depth, a rising value is a falling water table. To settle it, set "
                "LEVELS in Import wells.",
                name=name,
            )
        )


def declare_records(form: Form) -> None:
    form.layer(
        "INPUT",
        tr("Readings"),
        tr("A point layer with one row for each reading. Dates may be irregular, with gaps."),
        POINTS,
    )
    declare_field(form)
    form.field(
        "DATE_FIELD",
        tr("Date field"),
        tr("Dates, or text in any usual spelling, or Excel's serial numbers."),
        optional=False,
    )


def _read_days(run: Run, wells: Wells) -> Floats:
    field = run.text("DATE_FIELD")
    days = read_dates(run, wells.table.cells(field), field)
    if np.isnan(days).all():
        raise InputError(
            tr(
                "Field '{name}' holds no readable date. Choose another field, or write the dates "
                "as 2020-01-31.",
                name=field,
            )
        )
    return days


def _count_readings(
    run: Run, wells: Wells, name: str, observations: Observations, values: Floats
) -> None:
    """Tell the log which of these rows are used. Those of other parameters do not count."""
    days, status = observations.days, observations.status
    of_parameter = np.isin(observations.parameter, [name, *observations.parameters])
    dry = of_parameter & (status == DRY) & np.isnan(values)
    empty = of_parameter & np.isnan(values) & ~dry & ~observations.disqualified
    if undated := int((of_parameter & np.isnan(days)).sum()):
        run.warn(tr("Rows with no date, not used: {count}.", count=undated))
    if empty.any():
        count = int(empty.sum())
        run.warn(tr("'{name}': rows with no value, not used: {count}.", name=name, count=count))
    if dry.any():
        run.note(
            tr(
                "Visits that found the well dry: {count} (at {names}).",
                count=int(dry.sum()),
                names=wells.names(np.unique(observations.well[dry])),
            )
        )
    usable = ~np.isnan(days + values)
    if not usable.any():
        raise InputError(
            tr("No row has both a date and a value of '{name}'. Check both fields.", name=name)
        )
    warn_of_moves(run, wells)
    run.note(
        tr(
            "Readings of '{name}': {count}, at {wells} {wells:well|wells}, from {first} to {last}.",
            name=name,
            count=int(usable.sum()),
            wells=len(np.unique(observations.well[usable])),
            first=date_text(np.floor(days[usable].min())),
            last=date_text(np.floor(days[usable].max())),
        )
    )


def warn_of_moves(run: Run, wells: Wells) -> None:
    if moved := wells.shared_names:
        run.warn(moved_text(moved))


def point_to_review(run: Run, wells: Wells) -> None:
    """Tell a user whose wells were read on several dates that those records can do more."""
    if not len(wells.repeats):
        return
    table = wells.table
    typed = [column.name() for column in table.fields if column.isDateOrTime()]
    for field in dict.fromkeys([*with_role(table.fields.names(), "date"), *typed]):
        visits = np.unique(np.column_stack([wells.well, text_labels(table.texts(field))]), axis=0)
        if (np.bincount(visits[visits[:, 0] >= 0, 0]) > 2).sum() >= len(wells) / 4:
            run.warn(
                tr(
                    "These wells were read on several dates ('{name}'), and this tool uses only "
                    "one value of each. To choose among wells that have records, use Review "
                    "monitoring network, which uses each well's whole record.",
                    name=field,
                )
            )
            return

"""What a result needs in a spreadsheet: its coordinates as columns, and no formulas."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...inputs.layers import points_of
from ...tables.convert import field_name
from ..layers import Column, Layer, Row, fields_of

# Text that a spreadsheet would run as a formula.
_FORMULA = re.compile(r"\s*([=@]|[-+](?![\d\s.,eE+-]*$))|of:=")


def escape_formulas(cells: list[object]) -> int:
    """Put an apostrophe before each text that would run as a formula, and count them."""
    count = 0
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and _FORMULA.match(cell):
            cells[index] = "'" + cell
            count += 1
    return count


def with_coordinates(layer: Layer) -> Layer:
    """The points with their x and y as columns too, unless two columns hold them already."""
    places = [points_of(shape)[:1] if shape is not None else [] for shape, _ in layer.rows()]
    names = layer.fields.names()
    if _has_coordinates(layer, places):
        return layer
    x_name = field_name("x", names)
    y_name = field_name("y", [*names, x_name])

    def rows() -> Iterator[Row]:
        for (shape, cells), place in zip(layer.rows(), places):
            yield shape, [*cells, *(place[0] if place else (None, None))]

    added = {x_name: Column(float, []), y_name: Column(float, [])}
    return replace(layer, fields=fields_of(list(layer.fields), added), rows=rows)


def _has_coordinates(layer: Layer, places: Sequence[Sequence[tuple[float, float]]]) -> bool:
    """Whether some column equals x in every row, and some column equals y."""
    matching = [set(range(len(layer.fields))) for _ in "xy"]
    for (_, cells), place in zip(layer.rows(), places):
        for columns, coordinate in zip(matching, place[0] if place else ()):
            columns -= {index for index in columns if not _equals(cells[index], coordinate)}
        if not all(matching):
            return False
    return True


def _equals(cell: object, coordinate: float) -> bool:
    try:
        return math.isclose(float(cell), coordinate, rel_tol=1e-9)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False

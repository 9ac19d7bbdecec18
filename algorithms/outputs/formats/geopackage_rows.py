"""Fills a GeoPackage's table of points in bulk, several times faster than feature by feature."""

from __future__ import annotations

import math
import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path

import numpy as np
from qgis.PyQt.QtCore import QDateTime

from ....core.runtime import Floats, Progress, pieces
from ....core.space import distinct_rows
from ...framework import quoted_name
from ...tables.cells import cells_at
from ..layers import Column, Columns, DateColumn, with_nulls

_BATCH_ROWS = 20_000
# The most that one statement may hold, before SQLite 3.32.
_MOST_CELLS = 999
# GeoPackage's header (magic, version, flags and CRS), then a point in well-known binary.
_POINT = struct.Struct("<2sBBiBIdd")
_FILLED, _EMPTY = 0b1, 0b10001


def insert_points(path: Path, table: str, xy: Floats, columns: Columns, progress: Progress) -> None:
    """The table must be empty, closed and without a spatial index, whose triggers need GDAL.

    With no `table`, the file's only one is meant.
    """
    try:
        with closing(sqlite3.connect(path)) as database:
            _insert(database, table, xy, columns, progress)
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def _insert(
    database: sqlite3.Connection, table: str, xy: Floats, columns: Columns, progress: Progress
) -> None:
    table, geometry, crs_id = database.execute(
        "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns "
        "WHERE ? IN (table_name, '')",
        [table],
    ).fetchone()
    names = [geometry, *columns]
    # GDAL's trigger would count the rows one by one.
    triggers = database.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND name = ?",
        [f"trigger_insert_feature_count_{table}"],
    ).fetchall()
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER {quoted_name(name)}")
    for rows in pieces(len(xy), _BATCH_ROWS):
        progress(rows.start / len(xy))
        cells = [_cells(column, rows) for column in columns.values()]
        _add_rows(database, table, names, [_geometries(xy[rows], crs_id), *cells])
    for _, definition in triggers:
        database.execute(definition)
        database.execute(
            "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [len(xy), table]
        )
    if len(located := xy[~np.isnan(xy).any(axis=1)]):
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? "
            "WHERE table_name = ?",
            [*located.min(axis=0).tolist(), *located.max(axis=0).tolist(), table],
        )
    database.commit()


def _add_rows(
    database: sqlite3.Connection, table: str, names: list[str], columns: Sequence[Sequence[object]]
) -> None:
    """Many in each statement, as every statement looks up and stores the table's last key."""
    start = f"INSERT INTO {quoted_name(table)} ({', '.join(map(quoted_name, names))}) VALUES "  # nosec B608
    marks, cells = f"({', '.join('?' * len(names))})", list(chain.from_iterable(zip(*columns)))
    for piece in pieces(len(cells), max(_MOST_CELLS // len(names), 1) * len(names)):
        count = (piece.stop - piece.start) // len(names)
        database.execute(start + ", ".join([marks] * count), cells[piece])


def _geometries(xy: Floats, crs_id: int) -> list[bytearray]:
    first, labels = distinct_rows(xy)
    # sqlite3 takes a bytearray as it is, but looks for an adapter for each bytes.
    shapes = [
        bytearray(
            _POINT.pack(b"GP", 0, _EMPTY if math.isnan(x + y) else _FILLED, crs_id, 1, 1, x, y)
        )
        for x, y in xy[first].tolist()
    ]
    return cells_at(shapes, labels)


def _cells(column: Column, rows: slice) -> list[object]:
    if not isinstance(column, DateColumn):
        return column.cells(rows)
    days = column.values[rows]
    moments = np.round(np.nan_to_num(days) * 86_400).astype(np.int64).astype("M8[s]")
    texts = np.datetime_as_string(moments, "ms" if column.kind is QDateTime else "D")
    return with_nulls(texts, np.isnan(days))

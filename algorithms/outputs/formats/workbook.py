"""Tables as XLSX. GDAL's writer sets no widths, and so would cut names off on paper."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from pathlib import Path

import numpy as np

from ...framework import Outputs

_OPEN = "http://schemas.openxmlformats.org/"
_MAIN = f"{_OPEN}spreadsheetml/2006/main"
_LINKS = f"{_OPEN}officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_DAY_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class Sheet:
    """A table of text, numbers and dates, in at most 26 columns. None and NaN are empty cells."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def _cell(place: str, value: object, style: int) -> str:
    """Text is always a string, and so never a formula."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, (int, float)):
        return f'<c r="{place}"><v>{value + 0!r}</v></c>'
    if isinstance(value, date):
        return f'<c r="{place}" s="2"><v>{value.toordinal() - _DAY_ZERO.toordinal()}</v></c>'
    text = escape("".join(filter(str.isprintable, str(value))))
    return (
        f'<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    )


def _links(*targets: tuple[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{index}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for index, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_OPEN}package/2006/relationships">{links}</Relationships>'


def _worksheet(sheet: Sheet) -> str:
    """With a bold header that stays in view, and a filter."""
    header, table = sheet.header, [sheet.header, *sheet.rows]
    letters = [chr(65 + index) for index in range(len(header))]
    widths = [
        max(len(str(row[index])) for row in table if index < len(row))
        for index in range(len(header))
    ]
    columns = "".join(
        f'<col min="{index}" max="{index}" width="{min(width, 60) + 5}" customWidth="1"/>'
        for index, width in enumerate(widths, 1)
    )
    lines = "".join(
        f'<row r="{line}">'
        + "".join(
            _cell(f"{letter}{line}", cell, int(line == 1)) for letter, cell in zip(letters, row)
        )
        + "</row>"
        for line, row in enumerate(table, 1)
    )
    return (
        f'<worksheet xmlns="{_MAIN}"><sheetViews>'
        '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{columns}</cols><sheetData>{lines}</sheetData>"
        f'<autoFilter ref="A1:{letters[-1]}{len(table)}"/></worksheet>'
    )


def write_workbook(
    path: Path, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    _save(path, [Sheet(name, header, rows)])


def write_sheets(outputs: Outputs, sheets: Sequence[Sheet]) -> None:
    """A tool's workbook, if it is wanted."""
    if outputs.wanted("OUTPUT_WORKBOOK"):
        with outputs.writing("OUTPUT_WORKBOOK") as path:
            _save(path, sheets)


def _save(path: Path, sheets: Sequence[Sheet]) -> None:
    files = [f"worksheets/sheet{index}" for index in range(1, len(sheets) + 1)]
    kinds = {"workbook": "sheet.main", **dict.fromkeys(files, "worksheet"), "styles": "styles"}
    tabs = "".join(
        f'<sheet name="{escape(sheet.name[:31])}" sheetId="{index}" r:id="rId{index}"/>'
        for index, sheet in enumerate(sheets, 1)
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_OPEN}package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        + "".join(
            f'<Override PartName="/xl/{part}.xml" '
            f'ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
            for part, kind in kinds.items()
        )
        + "</Types>",
        "_rels/.rels": _links(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": _links(
            *(("worksheet", f"{file}.xml") for file in files), ("styles", "styles.xml")
        ),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheets>'
        f"{tabs}</sheets></workbook>",
        "xl/styles.xml": f'<styleSheet xmlns="{_MAIN}"><fonts><font/><font><b/></font></fonts>'
        '<fills><fill><patternFill patternType="none"/></fill></fills><borders><border/></borders>'
        '<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf fontId="1" applyFont="1"/>'
        '<xf numFmtId="14" applyNumberFormat="1"/></cellXfs></styleSheet>',
        **{f"xl/{file}.xml": _worksheet(sheet) for file, sheet in zip(files, sheets)},
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part, text in parts.items():
            archive.writestr(part, '<?xml version="1.0" encoding="UTF-8"?>' + text)

"""What a column is, judged by its cells."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from ..cells import (
    DETECTION_LIMIT_SUFFIX,
    cancellably,
    cell_text,
    is_blank,
    is_constant,
    is_numeric,
    looks_like_date,
    plain,
    stands_for_number,
)
from .roles import with_role
from .sheet import Sheet

# A spreadsheet writes a code of many digits as 2.706E+13.
_CODE = re.compile(r"0\d+|\d{13,}|\d([.,]\d+)?E\+1[2-9]")
_IDENTIFIER = re.compile(
    r"^(id|nr|nro|clave) |\b(id|fid|objectid|key|nr|zon[ae]|huso)$| no$|"
    r"\b(flag|q[ac]|status|valid\w*|qualit(y|e|at)|[ck]alidad|kwaliteit)\b"
)
_NOT_MEASURED = (
    "id",
    "date",
    "year",
    "month",
    "day",
    "code",
    "detection limit",
    "possible detection limit",
    "attribute",
    "remark",
    "x",
    "y",
    "longitude",
    "latitude",
)


def distinct(cells: Sequence[object]) -> list[object]:
    different = list(dict.fromkeys(cells[:1] if is_constant(cells) else cells))
    return [cell for cell in cancellably(different) if not is_blank(cell)]


def dated(cells: Sequence[object]) -> bool:
    filled = distinct(cells[:20_000])[:200]
    return sum(map(looks_like_date, filled)) > 0.7 * len(filled) > 0


def numeric(cells: Sequence[object]) -> bool:
    """Mostly numbers, and none that a number would spoil: 0605, or a code of many digits."""
    filled = distinct(cells)
    if any(isinstance(cell, str) and _CODE.fullmatch(cell) for cell in filled):
        return False
    numbers = [cell for cell in cancellably(filled) if is_numeric(cell)]
    if len(numbers) < len(filled) <= 2 * len(numbers) + 6:
        filled = [cell for cell in filled if not stands_for_number(cell)]
    return 2 * len(numbers) >= len(filled) and any(re.search(r"\d", str(n)) for n in numbers)


def unmeasured_columns(names: Sequence[str]) -> set[str]:
    """Those that are named as a well's own facts, codes, detection limits or times."""
    others = {name for role in _NOT_MEASURED for name in with_role(names, role)}
    return others | {name for name in names if name.endswith(DETECTION_LIMIT_SUFFIX)}


def measured_columns(sheet: Sheet) -> list[str]:
    """The columns of numbers that may hold readings."""
    others = unmeasured_columns(sheet.reading_columns)
    others |= {sheet.roles.get(role, "") for role in ("id", "tube", "date")}
    return [
        name
        for name in sheet.reading_columns
        if name not in others and numeric(sheet.columns[name]) and not _is_identifier(sheet, name)
    ]


def _is_identifier(sheet: Sheet, name: str) -> bool:
    """Whole numbers under a name such as 'AquiferID', 'tube_nr', 'utm_zone' or 'quality'."""
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return bool(_IDENTIFIER.search(re.sub(r"[\W_]+", " ", words).strip())) and all(
        cell_text(cell).isdecimal() for cell in distinct(sheet.columns[name])
    )


def naming_column(
    columns: Iterable[tuple[str, Sequence[object]]], places: Sequence[Hashable]
) -> str | None:
    """The first column of short texts that has one for each place, and seldom the same for two."""
    for name, cells in columns:
        texts = distinct(cells)
        if (
            not all(isinstance(text, str) and len(text) <= 60 for text in texts)
            or numeric(cells)
            or dated(cells)
        ):
            continue
        names = defaultdict(set)
        for place, cell in set(zip(places, cells)):
            names[place].add(cell_text(cell))
        single = sum(len(at_place - {""}) == 1 for at_place in names.values())
        if min(single, len(texts)) >= max(0.8 * len(names), 2):
            return name
    return None

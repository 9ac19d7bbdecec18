"""Check that imports run one way, ui → algorithms → core, and that each is allowed where it is."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ("core", "algorithms", "ui")
LIBRARIES = {
    "core": {"numpy", "scipy"},
    "algorithms": {"numpy", "scipy", "qgis", "osgeo", "matplotlib"},
    "ui": {"numpy", "qgis", "matplotlib", "processing"},
}
# The plugin must load without these, so they are imported inside functions.
LATE = {"scipy", "matplotlib"}


def faults(source: str, path: Path) -> Iterator[str]:
    """What is wrong with the imports of the module at this path from the root."""
    layer, tree = path.parts[0], ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*path.parts[: -node.level], *filter(None, (node.module or "").split("."))]
            for target in base[:1] or [alias.name for alias in node.names]:
                if target not in LAYERS[: LAYERS.index(layer) + 1]:
                    yield f"{path}:{node.lineno}: {layer} may not import {target}"
        elif isinstance(node, (ast.Import, ast.ImportFrom)):
            names = (
                [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
            )
            for library in (str(name).split(".")[0] for name in names):
                if library not in LIBRARIES[layer] | sys.stdlib_module_names:
                    yield f"{path}:{node.lineno}: {layer} may not import {library}"
                elif library in LATE and node in tree.body:
                    yield f"{path}:{node.lineno}: import {library} late"


if __name__ == "__main__":
    found = [
        fault
        for layer in LAYERS
        for file in sorted((ROOT / layer).rglob("*.py"))
        for fault in faults(file.read_text(encoding="utf-8"), file.relative_to(ROOT))
    ]
    print("\n".join(found) or "Imports run one way.")
    sys.exit(bool(found))

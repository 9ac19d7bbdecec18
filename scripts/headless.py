"""QGIS with no screen and this checkout loaded as the plugin, for the scripts that need both."""

import importlib.util
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def provider() -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as profile:
        os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile)
        os.environ.update(XDG_RUNTIME_DIR=profile, WELLRANK_LANGUAGE="en")
        from qgis.core import QgsApplication

        application = QgsApplication([], False)
        application.initQgis()
        spec: Any = importlib.util.spec_from_file_location(
            "wellrank", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
        )
        sys.modules["wellrank"] = package = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(package)
        plugin = package.classFactory(None)
        plugin.initProcessing()
        yield plugin.provider
        plugin.unload()
        application.exitQgis()

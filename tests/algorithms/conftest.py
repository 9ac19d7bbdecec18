"""QGIS inside the test process, for the many cases that need no program of their own."""

import os
import sys

import pytest


@pytest.fixture(scope="session")
def qgis(tmp_path_factory):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("config"))
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")
    import wellrank

    plugin = wellrank.classFactory(None)
    plugin.initProcessing()
    yield application
    plugin.unload()
    application.exitQgis()


@pytest.fixture
def run(qgis, tmp_path):
    """Runs an algorithm through `processing.run`. An output such as ".gpkg" gets a fresh name."""
    from runner import Runner

    return Runner(tmp_path)

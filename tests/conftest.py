"""Makes the checkout importable as `wellrank`, whatever its folder is called."""

import gc
import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
_spec = importlib.util.spec_from_file_location(
    "wellrank", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["wellrank"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["wellrank"])

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """The qgis_process program and the desktop, with the plugin installed from its zip."""
    from harness import Profile

    return Profile(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="session")
def qgis(request, tmp_path_factory):
    """QGIS inside the test process, for the many cases that need no program of their own."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("config"))
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")
    import wellrank

    plugin = wellrank.classFactory(None)
    plugin.initProcessing()

    def close():
        plugin.unload()
        # A layer that outlives QGIS crashes Python as it is freed. A failure's frames hold some.
        for name in ("last_exc", "last_value", "last_traceback"):
            vars(sys).pop(name, None)
        gc.collect()
        application.exitQgis()

    # Not as a teardown: pytest holds the last test's fixtures, and their projects, until after it.
    request.config.add_cleanup(close)
    return application


@pytest.fixture
def run(qgis, tmp_path):
    """Runs an algorithm through `processing.run`. An output such as ".gpkg" gets a fresh name."""
    from runner import Runner

    return Runner(tmp_path)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Side by side, the long tests start first, and a module's shared fixture is made once."""
    items.sort(key=lambda item: item.path.parent.name not in ("desktop", "released", "delivery"))
    if not config.pluginmanager.hasplugin("xdist"):
        return
    for item in items:
        definitions = item._fixtureinfo.name2fixturedefs.values()
        if any(definition[-1].scope == "module" for definition in definitions):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))

"""Makes the checkout importable as `wellrank`, whatever its folder is called."""

import importlib.util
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

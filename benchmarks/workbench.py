"""How soon the workbench answers a click, and how long it keeps QGIS from answering others.

The real panel runs off the screen, on synthetic levels read twice a year for twenty years.
"""

from __future__ import annotations

import gc
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import checkout

WELLS, PERIODS, REPEATS = 200, 40, 10


def synthetic_levels(folder: Path) -> str:
    """A layer of levels with a season, a movement that all wells share, and one of their own."""
    from wellrank.core.runtime import no_progress
    from wellrank.ui.workbench.common import ToolCall

    rng = np.random.default_rng(0)
    places = rng.uniform(0, 30_000, (WELLS, 2)) + np.array([350_000, 2_270_000])
    days = 12_000 + np.arange(PERIODS) * 365 // 2
    walks = (rng.normal(size=PERIODS) + rng.normal(size=(WELLS, PERIODS))).cumsum(axis=1)
    heads = 500 + rng.uniform(0.2, 3, (WELLS, 1)) * (0.4 * walks + np.arange(PERIODS) % 2)
    lines = [
        f"W{well},{x:.0f},{y:.0f},{date},{head:.2f}"
        for well, (x, y) in enumerate(places)
        for date, head in zip(days.astype("M8[D]"), heads[well])
    ]
    table = folder / "levels.csv"
    table.write_text("\n".join(["well,x,y,date,head_m", *lines]), encoding="utf-8")
    tool = ToolCall("importwells", {"INPUT": str(table), "CRS": "EPSG:32614", "LAYOUT": 3})
    return tool.run(no_progress, OUTPUT=str(folder / "levels.gpkg"))["OUTPUT"]


def timed(act: Callable[[], object], is_done: Callable[[], object]) -> tuple[float, float]:
    """The seconds until the answer is there, and the longest that the event loop was held."""
    from qgis.core import QgsApplication

    start = time.perf_counter()
    act()
    last = time.perf_counter()
    longest = last - start
    while not is_done():
        time.sleep(0.001)
        QgsApplication.processEvents()
        now = time.perf_counter()
        longest, last = max(longest, now - last), now
    return last - start, longest


def row(action: str, runs: list[tuple[float, float]]) -> None:
    waits, pauses = zip(*runs)
    print(f"| {action} | {statistics.median(waits):.2f} | {max(waits):.2f} | {max(pauses):.2f} |")


def measure(bench: Any, path: str) -> None:
    from qgis.core import QgsProject, QgsVectorLayer

    from bench import settle

    review, chart = bench.review, bench.wells.chart
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(path, "readings"))

    def until_replanned(act: Callable[[], object]) -> tuple[float, float]:
        settle(bench)
        earlier = review.decided
        return timed(act, lambda: review.decided is not earlier)

    def until_drawn(well: int) -> tuple[float, float]:
        earlier = chart.axes
        return timed(lambda: review.select([well]), lambda: chart.axes not in (None, earlier))

    def dropped(well: int) -> tuple[float, float]:
        until_drawn(well)
        return until_replanned(bench.wells.decision.drop.click)

    def budgeted(visits: int) -> tuple[float, float]:
        return until_replanned(lambda: bench.plan.visits.box.setValue(visits))

    print("| Action | Median seconds | Longest | Longest pause of QGIS |\n|---|--:|--:|--:|")
    row("The first plan", [until_replanned(lambda: bench.session.choose_layer(layer))])
    row("Then the curve of error against visits", [timed(lambda: None, lambda: review.curve)])
    bench.open_step(bench.wells)
    row("A well's hydrograph", [until_drawn(well) for well in range(REPEATS)])
    row("The cost of a decision", [dropped(well) for well in range(REPEATS, 2 * REPEATS)])
    bench.open_step(bench.plan)
    row("The plan for another budget", [budgeted(20 + 11 * step) for step in range(REPEATS)])


def main(folder: Path) -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(folder)
    sys.path.append(str(checkout.ROOT / "tests" / "support"))
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    import wellrank

    from bench import workbench

    plugin = wellrank.classFactory(None)
    plugin.initProcessing()
    with workbench() as bench:
        measure(bench, synthetic_levels(folder))
        # The results hold a layer, and one that outlives QGIS crashes Python as it is freed.
        bench.session.choose_layer(None)
    plugin.unload()
    gc.collect()
    application.exitQgis()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

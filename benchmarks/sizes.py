"""Whole runs at large sizes: `sizes.py tenfold` for each tool, and `sizes.py limits`."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

import checkout  # noqa: F401 (it makes wellrank importable)

import problems
from problems import ORIGIN
from whole_runs import EVERYTHING, HEADER, Bench

_MODEL = "--VARIOGRAM=model.json"
_REPORT = "--OUTPUT_REPORT=r.html"


def tenfold(bench: Bench) -> None:
    """The usual size, and then ten times as many readings or wells."""
    for wells, readings, hours in ((20, 11_500, 6), (46, 50_000, 1), (100, 50_000, 1)):
        bench.loggers(wells, readings, hours)
    for wells in (1_000, 10_000):
        bench.review(wells, 60)
    for survey in (problems.survey(), problems.national()):
        bench.row(
            f"Rank all {len(survey.wells):,} wells on {len(survey.nodes):,} nodes, with raster and "
            "report",
            *("wellrank:rankwells", *bench.write("ranked", survey), _MODEL, *EVERYTHING),
        )
    _with_fits(bench)


def _with_fits(bench: Bench) -> None:
    """The tools that fit their own models, on ten times the usual 750 wells."""
    (wells, values, _) = problems.national()
    side = 40_000 * 10**0.5
    later = (
        values
        - 2
        + np.sin(wells / 9_000).sum(axis=1)
        + np.random.default_rng(1).normal(0, 0.3, len(wells))
    )
    aquifer = ((wells - ORIGIN).clip(0, side - 1) // (side / 3)) @ [1, 3]
    given = "--INPUT=" + bench.write_table(
        "many", np.c_[wells, values, later, aquifer], "x,y,z,later,aquifer"
    )
    area = bench.write_boundary(ORIGIN + side * np.array([[0, 0], [1, 0], [1, 1], [0, 1]]))
    bench.row(
        "Chance of exceeding a limit, 7,500 wells",
        *("wellrank:exceedance", given, "--FIELD=z", "--LIMIT=1740"),
        *("--OUTPUT_PROBABILITY=p.tif", _REPORT),
    )
    bench.row(
        "Change in storage, 7,500 wells",
        *("wellrank:storagechange", given, "--BEFORE_FIELD=z", "--AFTER_FIELD=later", area),
        *("--SPECIFIC_YIELD=0.1", "--OUTPUT=s.gpkg", "--OUTPUT_CHANGE=c.tif", _REPORT),
    )
    bench.row(
        "Design for 7,500 wells in nine aquifers",
        *(
            "wellrank:designnetwork",
            given,
            "--FIELDS=z",
            "--GROUP_FIELD=aquifer",
            _MODEL,
            *EVERYTHING,
        ),
    )
    bench.row("Hand over that plan", "wellrank:handover", "--INPUT=out.gpkg", "--OUTPUT=plan.gpkg")


def limits(bench: Bench) -> None:
    rank = ("wellrank:rankwells", _MODEL, "--OUTPUT=ranked.gpkg")
    (west, south) = ORIGIN
    bench.row(
        "750 wells ranked on 2,000,000 nodes",
        *rank,
        *bench.write("fine", problems.survey(750, 1414)),
    )
    bench.row(
        "All 20,000 wells ranked, on 160,000 nodes",
        *rank,
        *bench.write("many", problems.survey(20_000, 400, 206_000.0)),
    )
    bench.row(
        "Kriging of 100,000,000 cells",
        *("wellrank:krige", bench.write("usual", problems.survey())[0], _MODEL, "--FIELD=z"),
        *(f"--EXTENT={west},{west + 4e4},{south},{south + 4e4}", "--CELL_SIZE=4"),
        *("--OUTPUT_ESTIMATE=estimate.tif", "--OUTPUT_VARIANCE=variance.tif"),
    )
    bench.loggers(120, 50_000, hours=1)
    many = bench.write("visited", problems.survey(1_500, 110, 56_000.0))
    bench.row(
        "Default schedule for 1,500 wells",
        "wellrank:schedulesampling",
        *many,
        *bench.write_spacetime(),
    )


if __name__ == "__main__":
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        {"tenfold": tenfold, "limits": limits}[sys.argv[1]](Bench(Path(folder)))

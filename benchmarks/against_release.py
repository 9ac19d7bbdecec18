"""Whole runs beside earlier releases, less the time that QGIS takes to start.

    against_release.py [--data FOLDER] [CASE ...]

The two take turns, so that a slow spell of the computer falls on both. The round with the median
ratio is printed, with the range of the ratios.
"""

from __future__ import annotations

import argparse
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import spatial

import checkout

import problems
from whole_runs import EVERYTHING, IMPORT, NOTHING, REVIEW, Bench, Runs, Usage

COMMITS = {"1.0.0": "eee0249", "1.1.0": "7cf57dc"}
DATA = checkout.ROOT.parent / "shared" / "data"
# Both are odd, so that one round is the median. A long round takes so many seconds.
_ROUNDS, _ROUNDS_IF_LONG, _LONG = 9, 5, 20


def unpacked_release(version: str) -> Path:
    """From the repository's history."""
    folder = checkout.ROOT / "build" / COMMITS[version] / "wellrank"
    if not (folder / "metadata.txt").is_file():
        archive = subprocess.run(
            ["git", "archive", COMMITS[version]], cwd=checkout.ROOT, check=True, capture_output=True
        )
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def loggers(bench: Bench) -> Runs:
    return bench.write_loggers(wells=20, readings=11_500, hours=6)


def ranking(bench: Bench, outputs: Sequence[str] = EVERYTHING) -> Runs:
    given = bench.write("usual", problems.survey())
    return [("wellrank:rankwells", *given, "--VARIOGRAM=model.json", *outputs)]


def bangladesh(bench: Bench, folder: Path) -> Runs:
    """The survey has no boundary, so its wells' convex hull stands for one."""
    table = np.loadtxt(folder / "arsenic.csv", delimiter=",", skiprows=1)
    wells = bench.write_table("arsenic", table, "x,y,z", epsg=32646)
    hull = table[spatial.ConvexHull(table[:, :2]).vertices, :2]
    given = f"--INPUT={wells}", "--FIELDS=z", bench.write_boundary(hull, epsg=32646)
    return [("wellrank:designnetwork", *given, *EVERYTHING)]


def sacramento(bench: Bench, folder: Path) -> Runs:
    files = f"--INPUT={folder / 'measurements.csv'}", f"--STATIONS={folder / 'stations.csv'}"
    bench.usage("run", *IMPORT, *files, "--CRS=EPSG:4269", "--VALUE_FIELD=WSE")
    return [REVIEW]


class Case(NamedTuple):
    """`aim` is how many times as fast as the `release` it should be."""

    label: str
    aim: float
    prepare: Callable[..., Runs]
    release: str = "1.1.0"
    needs_data: bool = False
    # Later releases give other advice on purpose, but the same order under a given model.
    has_same_ranks: bool = False


# A case that needs data has the name of their folder.
CASES = {
    "loggers": Case("230,000 logger readings, from CSV to advice", 4, loggers),
    "ranking": Case("Rank 750 wells, with raster and report", 2, ranking, has_same_ranks=True),
    "bangladesh": Case(
        "Design for the 3,146 wells of Bangladesh, with a boundary, raster and report",
        1.7,
        bangladesh,
        needs_data=True,
    ),
    "sacramento": Case("Review of Sacramento, with its report", 1.3, sacramento, needs_data=True),
    "layer": Case(
        "Rank 750 wells, with no report",
        1,
        partial(ranking, outputs=EVERYTHING[:1]),
        release="1.0.0",
        has_same_ranks=True,
    ),
}


class Round(NamedTuple):
    ours: Usage
    theirs: Usage

    @property
    def ratio(self) -> float:
        return self.theirs.seconds / self.ours.seconds


def net_usage(bench: Bench, runs: Runs) -> Usage:
    """Less a start of QGIS for each run. That is timed before and after, and the quicker counts."""
    before = bench.usage("run", *NOTHING)
    usage = bench.total_usage(runs)
    start = min(before, bench.usage("run", *NOTHING))
    return usage._replace(seconds=usage.seconds - len(runs) * start.seconds)


def ranks(bench: Bench) -> list[tuple[int]]:
    with closing(sqlite3.connect(bench.folder / "out.gpkg")) as database:
        return database.execute("SELECT rank FROM out ORDER BY fid").fetchall()


def compared(case: Case, data_folders: Sequence[Path]) -> list[Round]:
    """From the lowest ratio to the highest."""
    with tempfile.TemporaryDirectory() as now, tempfile.TemporaryDirectory() as then:
        benches = Bench(Path(now)), Bench(Path(then), unpacked_release(case.release))
        runs = [case.prepare(bench, *data_folders) for bench in benches]
        rounds = [Round(*map(net_usage, benches, runs))]
        is_long = sum(usage.seconds for usage in rounds[0]) > _LONG
        for _ in range(1, _ROUNDS_IF_LONG if is_long else _ROUNDS):
            rounds.append(Round(*map(net_usage, benches, runs)))
        if case.has_same_ranks and ranks(benches[0]) != ranks(benches[1]):
            sys.exit(f"The wells are not ranked as release {case.release} ranks them.")
    return sorted(rounds, key=lambda round_: round_.ratio)


def main(names: Sequence[str] = (), data: Path = DATA) -> None:
    print("| Whole run | Against | Ours (s) | Theirs (s) | Times as fast (range) | Aim | Peak MB |")
    print("|---|---|" + "--:|" * 5)
    for name in names or CASES:
        case = CASES[name]
        folders = [(data / name).resolve()] if case.needs_data else []
        if not all(folder.is_dir() for folder in folders):
            print(f"| {case.label}: skipped, as there is no folder {data / name} |" + " |" * 6)
            continue
        rounds = compared(case, folders)
        now, then = median = rounds[len(rounds) // 2]
        print(
            f"| {case.label} | {case.release} | {now.seconds:.2f} | {then.seconds:.2f} | "
            f"**{median.ratio:.1f}** ({rounds[0].ratio:.1f} to {rounds[-1].ratio:.1f}) | "
            f"{case.aim} | "
            f"{now.peak / 1e6:.0f} / {then.peak / 1e6:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"among {', '.join(CASES)}; by default all")
    parser.add_argument("--data", type=Path, default=DATA)
    options = parser.parse_args()
    main(options.cases, options.data)

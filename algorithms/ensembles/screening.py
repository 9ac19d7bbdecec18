"""Failed runs, and dry or inactive cells, which are named or counted, and left out."""

from __future__ import annotations

import numpy as np

from ...core.ensemble import (
    FEWEST,
    dominant,
    find_codes,
    outlying,
    relative_distances,
    require_realisations,
)
from ...core.runtime import Flags, Floats, Indices, InputError, listing, number, spatial, tr
from ..framework import Run
from ..tables.cells import number_list
from .output import ModelOutput

_MOST_NAMED = 30


def screened(run: Run, output: ModelOutput) -> tuple[Flags, Flags]:
    """The runs that ended well, and the cells that have a value in all of those."""
    typed = number_list(run.text("DRY_VALUES"), run.label("DRY_VALUES"))
    known = _known(run, output, typed)
    counts = known.sum(axis=1)
    if not counts.any():
        raise _no_cells()
    sound = counts > np.quantile(counts, 0.9) / 2
    if output.forecast is not None:
        sound &= _has_forecast(output.forecast, typed)
    if not sound.all():
        run.caution(
            tr(
                "Runs that failed or ended early, left out: {count} ({names}).",
                count=int((~sound).sum()),
                names=_names(output, ~sound),
            )
        )
    require_realisations(int(sound.sum()))
    sound &= ~_unconverged(run, output, sound)
    sound &= ~_outliers(run, output, sound, known[sound].all(axis=0))
    active, ever = known[sound].all(axis=0), known[sound].any(axis=0)
    if not ever.all():
        run.note(
            tr(
                "Cells that are inactive or always dry, left out: {count}.",
                count=int((~ever).sum()),
            )
        )
    if dry := int((ever & ~active).sum()):
        run.warn(tr("Cells that are dry or missing in some runs, left out: {count}.", count=dry))
    if not active.any():
        raise _no_cells()
    return sound, active


def _no_cells() -> InputError:
    return InputError(tr("No cell has a value in every run. Choose another layer or time."))


def _names(output: ModelOutput, chosen: Flags) -> str:
    return listing([output.runs[index] for index in np.flatnonzero(chosen)], _MOST_NAMED)


def _neighbours(output: ModelOutput) -> Indices:
    if output.grid:
        return output.grid.neighbours
    count = len(output.places)
    ranks = list(range(1, min(count, 5) + 1))
    nearest = spatial.cKDTree(output.places).query(output.places, ranks)[1]
    pairs = np.column_stack([np.arange(count).repeat(len(ranks)), nearest.ravel()])
    return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])


def _known(run: Run, output: ModelOutput, typed: list[float]) -> Flags:
    """By [run, cell]: whether there is a true value at every time."""
    codes = find_codes(output.values, _neighbours(output), stated=output.codes, typed=typed)
    if codes.numbers:
        run.note(
            tr(
                "Values taken to mark dry or inactive cells: {values}.",
                values=listing([f"{code:.7g}" for code in codes.numbers]),
            )
        )
    for value in codes.doubtful:
        run.caution(
            tr(
                "The value {value} recurs, and is far from the cells beside it. It was read as a "
                "true value. If it marks dry or inactive cells, type it in '{what}'.",
                value=f"{value:.7g}",
                what=run.label("DRY_VALUES"),
            )
        )
    return ~codes.missing.any(axis=1)


def _has_forecast(forecast: Floats, typed: list[float]) -> Flags:
    # A forecast has no neighbours, so only the usual codes can be told from its values.
    codes = find_codes(forecast[:, None, None], np.empty((0, 2), dtype=int), typed=typed)
    return ~codes.missing.ravel()


def _unconverged(run: Run, output: ModelOutput, sound: Flags) -> Flags:
    failed = sound & np.isin(np.arange(len(sound)), output.unconverged)
    if not failed.any():
        return failed
    count, names = int(failed.sum()), _names(output, failed)
    if not run.switch("SCREEN_RUNS"):
        run.caution(
            tr(
                "Runs that did not converge, kept as you asked: {count} ({names}).",
                count=count,
                names=names,
            )
        )
        return np.zeros_like(failed)
    if sound.sum() - count < FEWEST:
        raise InputError(
            tr(
                "By their listings, {count} of the {total} runs did not converge ({names}), which "
                "leaves too few. Repeat them, or untick '{what}' if their water budgets are sound.",
                count=count,
                total=len(sound),
                names=names,
                what=run.label("SCREEN_RUNS"),
            )
        )
    run.caution(
        tr(
            "Runs whose listings say that they did not converge, left out: {count} ({names}).",
            count=count,
            names=names,
        )
    )
    return failed


def _outliers(run: Run, output: ModelOutput, sound: Flags, active: Flags) -> Flags:
    runs, cells = np.flatnonzero(sound), np.flatnonzero(active)
    far, heavy = np.zeros((2, len(sound)), dtype=bool)
    distances = relative_distances(output.values, runs, cells)
    if run.switch("SCREEN_RUNS"):
        far[runs] = outlying(output.values, runs, cells, distances)
    if far.any():
        run.caution(
            tr(
                "Realisations far from the others, left out: {count} ({names}). They differ from "
                "the ensemble's median at least {ratio} times as much as a typical one does, as "
                "runs that did not converge do. To keep them, untick '{what}'.",
                count=int(far.sum()),
                names=_names(output, far),
                ratio=number(distances[far[runs]].min(), 2),
                what=run.label("SCREEN_RUNS"),
            )
        )
    kept = ~far[runs]
    heavy[runs[kept]] = dominant(distances[kept])
    if output.forecast is not None:
        forecasts = output.forecast[:, None, None]
        heavy[runs[kept]] |= dominant(relative_distances(forecasts, runs[kept], np.arange(1)))
    if heavy.any():
        run.caution(
            tr(
                "Realisations far from the others, but kept: {count} ({names}). They hold most of "
                "the variance, and so decide the result. Check that they converged. For skewed "
                "values such as concentrations, give logarithms.",
                count=int(heavy.sum()),
                names=_names(output, heavy),
            )
        )
    return far

"""How much a design depends on its model, by subsampling: it is repeated under other fits.

A refit's extra error is √(rel_var of its first wells / rel_var of the design's) - 1, both taken
under the design's model and at the design's size.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...fitting import FEWEST_WELLS, Options, quick_model, some_of
from ...runtime import Floats, Indices, InputError, Progress, each_in_parallel, single_blas
from ...space import Readings
from ...variogram import Variogram
from ..automatic_mean import first_finite_variance
from ..engine import Rules
from ..network import Design
from ..problems import Problem
from ..ranking import Ranking, rank_problem
from .map_error import thinned

MAX_REFITTED_WELLS, _REFITS, _SHARE = 1_000, 20, 0.8
# With more wells than this, the matrices take most of the time.
_MOST_SMALL = 400
# A refit seldom selects more than this multiple of the design's wells.
_SPARE_RANKS = 1.4
_SHAPES = ("spherical", "exponential", "gaussian", "circular", "matern")


@dataclass(frozen=True, eq=False)
class Refits:
    """For each refit: the `counts` of wells selected, and the `extras`, by which share its first
    wells raise the standard error under the design's own model. `chosen` is each well's share."""

    counts: Indices
    extras: Floats
    chosen: Floats


def _refitted(model: Variogram, subsample: Readings, turn: int) -> Variogram:
    options = Options(trend=model.trend, transform=model.transform, drift=model.drift)
    # The shape is uncertain too, so the model's own takes turns with the two commonest.
    main = model.active[0] if model.active else None
    shape = (main.model if main and main.model in _SHAPES else _SHAPES[0], *_SHAPES[:2])[turn % 3]
    refit = quick_model(some_of(subsample, 400), options, shape)
    if main and main.ratio < 1:
        structures = [
            replace(
                structure,
                range=structure.range / np.sqrt(main.ratio),
                azimuth=main.azimuth,
                ratio=main.ratio,
                frame=main.frame,
            )
            for structure in refit.structures
        ]
        refit = replace(refit, structures=structures)
    return refit


@single_blas()
def refits(design: Design, readings: Sequence[Readings], progress: Progress) -> Refits | None:
    """The design again and again, each time with models fitted to four fifths of the wells."""
    problem, settings = design.problem, design.settings
    count = len(problem.wells)
    if count > MAX_REFITTED_WELLS or min(map(len, readings)) < 1.5 * FEWEST_WELLS:
        return None
    rng = np.random.default_rng(0)
    mesh = thinned(problem.mesh, max(2_500, 4 * count))
    rules = replace(
        settings.rules(count),
        coverage=design.coverage,
        coverage_weight=design.ranking.coverage_weight,
    )
    same = replace(
        settings,
        objective="points" if problem.objective == "worst" else problem.objective,
        block=problem.block,
        mean=problem.mean,
        parameter_weights=list(problem.parameter_shares),
        error_variance=np.array(problem.noises),
    )
    reference = same.problem(problem.wells, mesh, problem.models)

    def objective_of(wells: Indices) -> float:
        return float(reference.relative(reference.parameter_variances(wells)))

    def redesigned(turn: int) -> tuple[Indices, float] | None:
        """The wells that it selects, and its extra error."""
        try:
            models = [_refitted(*pair, turn) for pair in zip(problem.models, subsamples[turn])]
            refitted = same.problem(problem.wells, mesh, models)
            if problem.baseline is not None:
                refitted.baseline = first_finite_variance(refitted)
            ranking = _ranked_past_stop(refitted, rules, design)
        except InputError:  # a fit with no structure ranks nothing
            return None
        extra = 0.0
        if 0 < objective < np.inf:
            extra = np.sqrt(objective_of(ranking.order[: design.size]) / objective) - 1
        return settings.stop(ranking), extra

    objective, is_large = objective_of(design.selected), count * len(readings) > _MOST_SMALL
    subsamples = [
        [field.only(rng.permutation(len(field)) < _SHARE * len(field)) for field in readings]
        for _ in range(_REFITS // 2 if is_large else _REFITS)
    ]
    turns = range(len(subsamples))
    outcomes = each_in_parallel(redesigned, turns, progress, large=count > _MOST_SMALL)
    if len(designs := [outcome for outcome in outcomes if outcome]) <= 2:
        return None
    selections, extras = zip(*designs)
    chosen = np.bincount(np.concatenate(selections), minlength=count)
    return Refits(np.array([*map(len, selections)]), np.array(extras), chosen / len(designs))


def _ranked_past_stop(problem: Problem, rules: Rules, design: Design) -> Ranking:
    """At least as far as the design's size, and as its stop rule needs to look."""
    likely = int(_SPARE_RANKS * design.size) + 1
    if max(2 * likely, _MOST_SMALL) < len(problem.wells):
        ranking = rank_problem(problem, rules, likely)
        if len(design.settings.stop(ranking)) < len(ranking.order):
            return ranking
    return rank_problem(problem, rules)

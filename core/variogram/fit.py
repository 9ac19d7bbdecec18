"""The automatic fit: from values at wells to a model, with the reasons for each choice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..kriging.system import KrigingSystem
from ..language import tr
from ..progress import Progress, part, silent, steps
from ..readings import Readings
from ..trend import TRENDS, Polynomial, determined, residuals, trend_label
from .choices import choose_transform, choose_trend
from .leastsquares import WEIGHTINGS, Classes, Fixed, fit_shapes
from .model import TRANSFORMS, Evidence, Variogram, require_choice
from .sample import SampleVariogram, lag_edges, sample_variogram
from .shapes import SHAPES

FEWEST_WELLS = 10
_RELIABLE_WELLS = 30
_AUTOMATIC_SHAPES = ("spherical", "exponential", "gaussian")
# Candidates are cross-validated on this many wells at most, as the cost is cubic.
_MOST_VALIDATED = 1_500
# Left-out wells flatter a model fitted to them, so errors that are too small get less slack.
_HONEST = (0.6, 1.1)


@dataclass(frozen=True)
class Score:
    """Leave-one-out root mean squared and mean squared standardised errors, and -2 ln L."""

    rmse: float
    msse: float
    deviance: float


@dataclass(frozen=True)
class Candidate:
    """One least-squares fit, scored on the model's scale."""

    model: Variogram
    aic: float
    score: Score


@dataclass(frozen=True, eq=False)
class VariogramFit:
    """`best` is the chosen model. `notes` give the reasons, and `warnings` what to doubt."""

    best: Variogram
    candidates: tuple[Candidate, ...]
    sample: SampleVariogram
    structured: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def fit_variogram(
    wells: ArrayLike,
    values: ArrayLike,
    *,
    name: str = "value",
    model: str | None = None,
    trend: str | None = None,
    transform: str | None = None,
    progress: Progress = silent,
) -> VariogramFit:
    """Fit a model to values at wells. Whatever is left as None is chosen automatically.

    NaN values are left out, and values at one place are averaged.
    """
    readings = Readings.of(wells, values, name)
    require_fittable(readings)
    # Sorted, the rows' order cannot sway the result.
    order = np.lexsort(readings.points.T)
    points = readings.points[order]
    notes = []
    if transform is None:
        transform, reason = choose_transform(readings.values)
        notes.append(reason)
    require_choice(transform, TRANSFORMS, "transform")
    scaled = readings.on_scale(transform)[order]
    edges = lag_edges(points)
    if trend is None:
        trend, reason = choose_trend(points, scaled, float(edges[-1]))
        notes.append(reason)
    require_choice(trend, TRENDS, "trend")
    left = residuals(points, scaled, trend)
    if left.std() <= 1e-9 * scaled.std():
        raise InputError(
            tr(
                "Field '{name}' is exactly a {trend} function of the coordinates, so nothing is "
                "left for a variogram. Choose a measured field.",
                name=name,
                trend=trend_label(trend),
            )
        )
    sample = sample_variogram(points, left, edges, progress=part(progress, 0.1, 0.3))
    if model is not None:
        require_choice(model, [*SHAPES, "nugget"], "model")
    template = Variogram([], float(left.var()), name, transform, trend)
    weighted = [Classes([sample], weighting) for weighting in WEIGHTINGS]
    candidates = [
        _candidate(shape, weighted, template, points, left)
        for shape, _ in steps([model] if model else _AUTOMATIC_SHAPES, part(progress, 0.3, 1.0))
    ]
    chosen = min(candidates, key=lambda candidate: candidate.score.rmse)
    if len(candidates) > 1:
        notes.append(
            tr(
                "Model: {label}, which predicts left-out wells best of the {count} tried.",
                label=chosen.model.label,
                count=len(candidates),
            )
        )
    plain = score(template, points, left)
    # Schwarz's price of a parameter: pure noise gains this much about once in twenty.
    price = max(4.0, math.log(len(points)))
    structured = any(plain.deviance - candidate.score.deviance > price for candidate in candidates)
    scale = 1.0
    if not _HONEST[0] <= chosen.score.msse <= _HONEST[1]:
        scale = chosen.score.msse
        notes.append(
            tr(
                "Sills multiplied by {scale}, so that the stated errors match those made at "
                "left-out wells. The shape, and so the estimates, stay the same.",
                scale=float(f"{scale:.3g}"),
            )
        )
    evidence = Evidence(sample, len(points), structured, tuple(notes), scale)
    best = replace(chosen.model.scaled(scale), evidence=evidence)
    doubts = model_warnings(best, points)
    return VariogramFit(best, tuple(candidates), sample, structured, tuple(notes), tuple(doubts))


def require_fittable(readings: Readings) -> None:
    if len(readings) < FEWEST_WELLS:
        raise InputError(
            tr(
                "Field '{name}' has usable values at {count} places; a variogram needs at least "
                "{least}. Choose another field, or type a model with Define variogram.",
                name=readings.name,
                count=len(readings),
                least=FEWEST_WELLS,
            )
        )
    if np.ptp(readings.values) <= 1e-12 * np.abs(readings.values).max():
        raise InputError(
            tr(
                "Field '{name}' is constant ({value} at every well), so it has no variogram. "
                "Choose a field that varies.",
                name=readings.name,
                value=float(readings.values[0]),
            )
        )


def score(model: Variogram, points: Floats, values: Floats) -> Score:
    if len(points) > _MOST_VALIDATED:
        rows = np.random.default_rng(0).choice(len(points), _MOST_VALIDATED, replace=False)
        points, values = points[rows], values[rows]
    system = KrigingSystem(model.random_field("trend", points), points)
    estimates, variances = system.leave_one_out(values)
    squares = (estimates - values) ** 2
    msse = float(np.nanmean(squares / variances))
    return Score(math.sqrt(np.nanmean(squares)), msse, system.deviance(values))


def _candidate(
    shape: str, weighted: Sequence[Classes], template: Variogram, points: Floats, values: Floats
) -> Candidate:
    """The shape under the weighting that validates best. Its AIC is always under the first."""
    fits = [
        fit_shapes(classes, [] if shape == "nugget" else [shape], Fixed()) for classes in weighted
    ]
    models = [replace(template, structures=f.model.structures, nugget=f.model.nugget) for f in fits]
    scored = [Candidate(model, fits[0].aic, score(model, points, values)) for model in models]
    return min(scored, key=lambda candidate: candidate.score.rmse)


def no_structure_warning(name: str) -> str:
    return tr(
        "No spatial structure was found in '{name}': nearby wells predict it no better than its "
        "mean or trend alone. A ranking based on it means little, beyond spreading wells evenly.",
        name=name,
    )


def model_warnings(model: Variogram, points: Floats | None = None) -> Sequence[str]:
    """What a fitted model's own record gives reason to doubt."""
    evidence, name = model.evidence, model.name
    if evidence is None:
        return []
    doubts = [] if evidence.structured else [no_structure_warning(name)]
    if evidence.wells < _RELIABLE_WELLS:
        doubts.append(
            tr(
                "The variogram of '{name}' rests on only {count} wells; under {least} it is a "
                "rough guide.",
                name=name,
                count=evidence.wells,
                least=_RELIABLE_WELLS,
            )
        )
    if evidence.structured and model.bounded and model.range > 1.9 * evidence.sample.lags.max():
        doubts.append(
            tr(
                "The variogram of '{name}' does not level off within the survey, so its sill and "
                "range are extrapolated. Consider a trend, or an unknown mean when ranking.",
                name=name,
            )
        )
    if points is not None and not determined(Polynomial.around(points, "linear")(points)):
        doubts.append(
            tr(
                "The wells with a value of '{name}' lie on one line (collinear), so the variogram "
                "is known along that line only.",
                name=name,
            )
        )
    return doubts

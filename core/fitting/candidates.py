"""Candidate models: each fitted by least squares, then judged on the wells themselves.

The least leave-one-out RMSE chooses the shape. A nested or an anisotropic model must also lower
the restricted deviance, -2 ln L, by 2 max(4, ln n) for n wells.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..kriging import KrigingSystem
from ..runtime import Floats, Progress, each_in_parallel, subprogress, tr
from ..variogram import Variogram
from .leastsquares import LONGEST_RANGE, WEIGHTINGS, Classes, Fixed, fit_shapes
from .series import Options, Series
from .single_precision import LeftOut, left_out_in_single_precision

_AUTOMATIC = ("spherical", "exponential", "gaussian", "circular", "matern")
# Listed for comparison. Noise fits a hole effect too easily, and a power model has no sill.
_SHOWN = ("hole", "power", "nugget")
_NESTED = ("spherical", "spherical")
# Candidates are cross-validated on this many wells at most, as the cost is cubic.
MAX_VALIDATED = 1_500
_FEWEST_THREADED = 600
# Anisotropy is kept only with this many wells, and a ratio of ranges no higher than this.
_MIN_ANISOTROPIC_WELLS, _MAX_RATIO = 50, 0.75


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


@dataclass(frozen=True)
class Choice:
    """The chosen candidate among all, and whether any beats a pure nugget."""

    chosen: Candidate
    candidates: Sequence[Candidate]
    structured: bool
    notes: Sequence[str]


def score(model: Variogram, series: Sequence[Series], *, exact: bool = True) -> Score:
    """How well the model predicts each trusted point from the others, over all the series.

    Unless it is to be `exact`, it may be worked out in single precision.
    """
    squares, standardised, deviance = [], [], 0.0
    for period in series:
        points, values = period.points[period.trusted], period.residuals[period.trusted]
        if len(points) > MAX_VALIDATED:
            rows = np.random.default_rng(0).choice(len(points), MAX_VALIDATED, replace=False)
            points, values = points[rows], values[rows]
        quick = None if exact else left_out_in_single_precision(model, points, values)
        left_out = quick or _left_out(model, points, values)
        squares.append(left_out.errors**2)
        standardised.append(squares[-1] / left_out.variances)
        deviance += left_out.deviance
    means = [float(np.nanmean(np.concatenate(parts))) for parts in (squares, standardised)]
    return Score(math.sqrt(means[0]), means[1], deviance)


def _left_out(model: Variogram, points: Floats, values: Floats) -> LeftOut:
    system = KrigingSystem(model.random_field("trend", points), points)
    estimates, variances, _ = system.leave_one_out(values)
    return LeftOut(values - estimates, variances, system.deviance(values))


class ModelSelection:
    """The candidates for one field, or for several periods that share a model."""

    def __init__(self, series: Sequence[Series], options: Options, name: str) -> None:
        self.series, self.options = series, options
        first = series[0]
        self._pure_nugget = Variogram(
            [], float(first.residuals.var()), name, first.transform, first.trend, drift=first.drift
        )
        self._wells = max(len(period.points) for period in series)
        # Schwarz's penalty for a parameter: pure noise gains this much about once in twenty.
        self._penalty = max(4.0, math.log(self._wells))
        self._notes: list[str] = []

    def fit(self, shapes: Sequence[str], anisotropic: bool = False) -> Candidate:
        """The shapes under the weighting that validates best. The AIC is under the last.

        A directional fit has other classes than the rest, so its AIC is NaN.
        """
        samples = [
            s
            for period in self.series
            for s in (period.directions if anisotropic else [period.sample])
        ]
        shapes = [shape for shape in shapes if shape != "nugget"]
        weighted = [Classes(samples, weighting) for weighting in WEIGHTINGS]

        def best(fixed: Fixed) -> Candidate:
            scored = []
            for classes in weighted:
                fitted = fit_shapes(classes, shapes, fixed, anisotropic=anisotropic)
                shaped = fitted.model
                model = replace(
                    self._pure_nugget, structures=shaped.structures, nugget=shaped.nugget
                )
                aic = math.nan if anisotropic else weighted[-1].aic(model, fitted.parameters)
                scored.append(Candidate(model, aic, score(model, self.series, exact=False)))
            return min(scored, key=lambda candidate: candidate.score.rmse)

        fixed = self.options.fixed
        free = best(fixed)
        if (
            len(shapes) != 1
            or shapes[0] not in _AUTOMATIC
            or fixed.range is not None
            or anisotropic
        ):
            return free
        # A slow rise under a noisy sample variogram is lost on least squares, but not on the wells.
        slow = best(replace(fixed, range=LONGEST_RANGE * float(weighted[0].lags.max())))
        better = slow.score.rmse < free.score.rmse and slow.score.deviance < free.score.deviance - 2
        return replace(slow, aic=slow.aic + 2) if better else free  # its range is still a choice

    def choose(self, progress: Progress) -> Choice:
        given, fixed = self.options.shapes, self.options.fixed
        shown = [shape for shape in _SHOWN if shape != "nugget" or fixed.nugget is None]
        listed = (*_AUTOMATIC, *shown) if self.options.reported else _AUTOMATIC
        tried = [given] if given else [[shape] for shape in listed]
        candidates = each_in_parallel(
            self.fit, tried, subprogress(progress, 0.0, 0.7), large=self._wells >= _FEWEST_THREADED
        )
        eligible = candidates[: len(_AUTOMATIC)]
        chosen = min(eligible, key=lambda candidate: candidate.score.rmse)
        if not given:
            self._notes.append(
                tr(
                    "Model: {label}, which does best in cross-validation among the {count} "
                    "eligible models.",
                    label=chosen.model.label,
                    count=len(eligible),
                )
            )
            if fixed.partial_sill is None and fixed.range is None:
                candidates.append(self.fit(_NESTED))
                chosen = self._nest(chosen, candidates[-1], eligible)
        progress(0.8)
        if trial := self._anisotropic_form(chosen):
            anisotropic, kept = trial
            candidates.append(anisotropic)
            chosen = anisotropic if kept else chosen
        progress(1.0)
        plain = score(self._pure_nugget, self.series, exact=False).deviance
        structured = any(plain - c.score.deviance > self._penalty for c in (*eligible, chosen))
        return Choice(chosen, candidates, structured, self._notes)

    def _clearly_better(self, richer: Candidate, simpler: Sequence[Candidate]) -> bool:
        """Whether two more parameters are worth their penalty in likelihood, and predict better."""
        return all(
            candidate.score.deviance - richer.score.deviance > 2 * self._penalty
            and richer.score.rmse < candidate.score.rmse
            for candidate in simpler
        )

    def _nest(self, chosen: Candidate, nested: Candidate, others: Sequence[Candidate]) -> Candidate:
        if not self._clearly_better(nested, others):
            return chosen
        self._notes[-1] = tr(
            "Model: two nested structures, which fit the wells clearly better than any single one."
        )
        return nested

    def _anisotropic_form(self, chosen: Candidate) -> tuple[Candidate, bool] | None:
        """The anisotropic form of the chosen model, and whether to keep it."""
        wanted = self.options.anisotropy or self.options.fixed.anisotropic
        shapes = [structure.model for structure in chosen.model.structures]
        if self.options.anisotropy is False or not shapes:
            return None
        directions = min(len(period.directions) for period in self.series)
        if directions < (1 if wanted else 4) or (
            not wanted and self._wells < _MIN_ANISOTROPIC_WELLS
        ):
            self._notes.append(tr("No anisotropy: there are too few wells to compare directions."))
            return None
        candidate = self.fit(shapes, anisotropic=True)
        if wanted:
            return candidate, True
        structure = candidate.model.structures[0]
        kept = structure.ratio <= _MAX_RATIO and self._clearly_better(candidate, [chosen])
        self._notes.append(
            tr(
                "Anisotropy: the range is longer in one direction than across it. This fits the "
                "data clearly better, and also does better in cross-validation."
            )
            if kept
            else tr("No anisotropy: ranges that differ by direction are not clearly better.")
        )
        return candidate, kept

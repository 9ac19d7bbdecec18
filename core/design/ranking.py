"""Wells in order of merit, and the rules that say how many of them to keep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices, as_amounts, as_flags
from ..errors import InputError
from ..language import tr
from ..mesh import Mesh
from ..progress import Progress, part, silent
from ..variogram.model import Variogram, checked_number
from .coverage import coverage_weights
from .problem import Problem
from .selection import Rules, inclusions

# Kept wells that barely fix a trend start from a huge variance. Measured from there, any network
# would seem to give 99%, so s_0 is the first variance within this factor of an ordinary one.
_ORDINARY = 10.0


@dataclass(frozen=True, eq=False)
class Ranking:
    """An order of wells with its error curve. Entry k of a curve is the state after k wells.

    `order` holds input rows, best first. `mean_variance` has a column for each parameter, in its
    own units, and is infinite while an unknown mean or trend is not yet fixed.
    """

    order: Indices
    mean_variance: Floats
    _problem: Problem = field(repr=False)
    _rules: Rules = field(repr=False)

    @property
    def rank(self) -> Indices:
        """The rank of each input row, from 1; 0 for a well past `max_rank`."""
        rank = np.zeros(len(self._problem.wells), dtype=int)
        rank[self.order] = np.arange(1, len(self.order) + 1)
        return rank

    @property
    def coverage_weight(self) -> float:
        return self._rules.coverage_weight

    @property
    def rel_var(self) -> Floats:
        """The weighted mean, over parameters, of mean variance / sill."""
        return self._problem.relative(self.mean_variance)

    @cached_property
    def pct_max(self) -> Floats:
        """The percent of the possible fall in standard error; NaN while the error is infinite."""
        curve = self.rel_var
        whole = len(self.order) == len(self._problem.wells)
        least = curve[-1] if whole else self._problem.least_variance()
        finite = np.isfinite(curve)
        usable = finite
        if self._problem.mean == "trend" and self._rules.keep.any():
            usable = curve <= _ORDINARY * max(1.0, float(least))
        percent = np.full(len(curve), np.nan)
        if usable.any():
            errors = np.sqrt(curve[finite])
            first, last = np.sqrt(curve[usable][0]), np.sqrt(least)
            fall = (first - errors) / (first - last) if first > last else errors <= first
            percent[finite] = np.clip(100.0 * fall, 0.0, 100.0)
        return percent

    @property
    def standard_error(self) -> Floats:
        """The root mean variance: in its own units for one parameter, else √`rel_var`."""
        single = self.mean_variance.shape[1] == 1
        return np.sqrt(self.mean_variance[:, 0] if single else self.rel_var)

    def max_variance(self, progress: Progress = silent) -> Floats:
        """The largest variance at any node, shaped as `mean_variance`."""
        return self._problem.worst_variances(self.order, self.mean_variance, progress)

    def first_reaching(
        self,
        *,
        percent: float | None = None,
        count: int | None = None,
        standard_error: float | None = None,
    ) -> Indices:
        """The shortest start of the order that meets one target and holds every kept well.

        If none does, it is every ranked well.
        """
        if sum(target is not None for target in (percent, count, standard_error)) != 1:
            raise InputError(tr("Give exactly one rule to stop by."))
        if percent is not None:
            met = self.pct_max >= checked_number(percent, tr("percent"), 0.0, 100.0) - 1e-9
        elif standard_error is not None:
            met = self.standard_error <= checked_number(standard_error, tr("standard error"))
        else:
            met = np.arange(len(self.rel_var)) >= whole_number(count, tr("number of wells"))
        size = int(met.argmax()) if met.any() else len(self.order)
        return self.order[: max(size, int(self._rules.keep.sum()), 1)]


def whole_number(value: object, what: str) -> int:
    number = checked_number(value, what, 1e-9)
    if number != int(number):
        raise InputError(
            tr("'{what}' must be a whole number, not {value}.", what=what, value=number)
        )
    return int(number)


def rank_problem(
    problem: Problem, rules: Rules, max_rank: int | None = None, progress: Progress = silent
) -> Ranking:
    limit = len(problem.wells)
    if max_rank is not None:
        limit = min(limit, max(whole_number(max_rank, "max_rank"), int(rules.keep.sum())))
    filters = problem.filters()
    order, curve = [], [[kalman.mean_variance for kalman in filters]]
    for well in islice(inclusions(filters, problem.weights, rules), limit):
        order.append(well)
        curve.append([kalman.mean_variance for kalman in filters])
        progress(len(order) / limit)
    # A filter that starts over may come back a rounding error higher.
    return Ranking(np.array(order), np.minimum.accumulate(curve, axis=0), problem, rules)


def worst_order(ranking: Ranking, progress: Progress = silent) -> Ranking:
    """The same wells, always taking the smallest gain: the foil of the thesis's chart."""
    rules = replace(ranking._rules, coverage_weight=0.0, worst=True)
    return rank_problem(ranking._problem, rules, len(ranking.order), progress)


def rank_wells(
    wells: ArrayLike,
    mesh: Mesh | ArrayLike,
    models: Variogram | Sequence[Variogram],
    *,
    mean: str = "known",
    parameter_weights: ArrayLike | None = None,
    well_weights: ArrayLike | None = None,
    keep: ArrayLike | None = None,
    error_variance: ArrayLike | None = None,
    coverage_weight: float = 0.0,
    coverage_definition: str = "share",
    max_rank: int | None = None,
    progress: Progress = silent,
) -> Ranking:
    """Order the wells by how much each lowers the error variance over the mesh.

    `mean` is "known" (the Kalman filter), an unknown "constant", or each model's unknown "trend".
    `keep` marks wells that are read first. `error_variance` is the measurement error of each well,
    or a row of them for each parameter. `coverage_weight` is W, from 0 to 1.
    """
    weight = checked_number(coverage_weight, "coverage_weight", 0.0, 1.0)
    problem = Problem(
        wells,
        mesh,
        models,
        mean=mean,
        parameter_weights=parameter_weights,
        error_variance=error_variance,
        progress=part(progress, 0.0, 0.5),
    )
    count = len(problem.wells)
    rules = Rules(as_flags(keep, count, "keep"), as_amounts(well_weights, count, "well_weights", 1))
    if weight:
        coverage = coverage_weights(
            wells, mesh, models, definition=coverage_definition, parameter_weights=parameter_weights
        )
        rules = replace(rules, coverage=coverage.weights, coverage_weight=weight)
    return rank_problem(problem, rules, max_rank, part(progress, 0.5, 1.0))

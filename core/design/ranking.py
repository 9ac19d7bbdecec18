"""Wells in order of merit, and the rules that say how many of them to keep.

With s_k = √rel_var after k wells, the percent of the possible reduction (Sánchez-Hernández and
others, 2017) is 100 (s_0 - s_k) / (s_0 - s_all).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import (
    Floats,
    Indices,
    InputError,
    Progress,
    as_amounts,
    cancellable,
    check_cancelled,
    checked_number,
    no_progress,
    tr,
    whole_number,
)
from ..variogram import Variogram
from .engine import Constraints, Rules, Standing, inclusions
from .problems import Problem

# Kept wells that barely fix a trend start from a huge variance. Measured from there, any network
# would seem to give 99%, so s_0 is the first variance within this factor of an ordinary one.
_ORDINARY = 10.0


@dataclass(frozen=True, eq=False)
class Ranking:
    """An order of wells with its error curves. Entry k of a curve is the state after k wells.

    Attributes
    ----------
    order : array of int
        Input rows, best first.
    rel_var : array of float
        The curve of the objective: a variance over the sill, as a weighted mean over the
        parameters. It is infinite while an unknown mean or trend is not yet fixed.
    required : int
        A network must hold so many of the first wells: the kept ones, and those that zones need.
    eligible : int
        A network may hold so many of the first wells. The rest break the budget or the spacing.
    rank : array of int
        The rank of each input row, from 1; 0 for a well past `max_rank`.
    pct_max : array of float
        The curve of the percent of the possible fall in standard error.
    standard_error : array of float
        The curve of the error, in the model's units. With several parameters it is √`rel_var`.
    mean_variance : array of shape (ranked wells + 1, parameters)
        The curve of each parameter's mean variance, in its model's units squared.
    cost : array of float
        The curve of the summed cost, or of the number of wells where they have no costs.

    Examples
    --------
    >>> import numpy as np
    >>> from wellrank.core import Structure, Variogram, rank_wells
    >>> rng = np.random.default_rng(0)
    >>> wells, nodes = rng.uniform(0, 1000, (12, 2)), rng.uniform(0, 1000, (80, 2))
    >>> model = Variogram([Structure("spherical", 4.0, 600.0)], nugget=0.5)
    >>> ranking = rank_wells(wells, nodes, model)
    >>> ranking.standard_error[:3].round(2).tolist()
    [2.12, 2.04, 1.96]
    >>> len(ranking.first_reaching(percent=90))
    7
    """

    order: Indices
    rel_var: Floats
    _problem: Problem = field(repr=False)
    _rules: Rules = field(repr=False)
    _recorded: Floats = field(repr=False)
    required: int = field(repr=False)
    eligible: int = field(repr=False)
    _means: list[Floats] = field(default_factory=list, repr=False)

    @property
    def mean_variance(self) -> Floats:
        """A column for each parameter, in its own units."""
        return self._mean_variance(no_progress)

    def _mean_variance(self, progress: Progress) -> Floats:
        if not self._means:
            self._means.append(self._problem.mean_curve(self.order, self._recorded, progress))
        return self._means[0]

    @property
    def rank(self) -> Indices:
        """The rank of each input row, from 1; 0 for a well past `max_rank`."""
        rank = np.zeros(len(self._problem.wells), dtype=int)
        rank[self.order] = np.arange(1, len(self.order) + 1)
        return rank

    @property
    def models(self) -> Sequence[Variogram]:
        """The model of each parameter."""
        return self._problem.models

    @property
    def costs(self) -> Floats | None:
        """The cost of each input row, if wells have costs."""
        return self._rules.constraints.costs

    @property
    def optimised(self) -> bool:
        """Whether the order starts with the set that a search found."""
        return self._rules.chosen is not None

    @property
    def coverage_weight(self) -> float:
        return self._rules.coverage_weight

    @cached_property
    def pct_max(self) -> Floats:
        """The percent of the possible fall in standard error; NaN while the error is infinite."""
        curve, least, baseline = self.rel_var, self._least, self._problem.baseline
        if self.follows_mean:
            curve = self._problem.relative(self.mean_variance)
            least, baseline = curve[-1], None
        finite = np.isfinite(curve)
        usable = finite
        if baseline is None and self._problem.mean == "trend" and self._rules.keep.any():
            usable = curve <= _ORDINARY * max(1.0, float(least))
        percent = np.full(len(curve), np.nan)
        if usable.any():
            errors = np.sqrt(curve[finite])
            first = np.sqrt(curve[usable][0] if baseline is None else baseline)
            last = np.sqrt(least)
            fall = (first - errors) / (first - last) if first > last else errors <= first
            percent[finite] = np.clip(100.0 * fall, 0.0, 100.0)
        return percent

    @property
    def _least(self) -> float:
        whole = len(self.order) == len(self._problem.wells)
        return float(self.rel_var[-1]) if whole else self._problem.least_variance()

    @property
    def follows_mean(self) -> bool:
        """Whether no well reaches the worst node, which leaves only the mean to measure by."""
        first = self.rel_var[np.isfinite(self.rel_var).argmax()]
        return self._problem.objective == "worst" and bool(self._least > first * (1 - 1e-6))

    @property
    def standard_error(self) -> Floats:
        """The root of the objective: in its own units for one parameter, else √`rel_var`."""
        sills = self._problem.sills
        return np.sqrt(self.rel_var * (sills[0] if len(sills) == 1 else 1.0))

    @property
    def cost(self) -> Floats:
        """The summed cost; the number of wells where they have no costs."""
        costs = self.costs
        return np.append(
            0.0, np.ones(len(self.order)) if costs is None else costs[self.order]
        ).cumsum()

    def max_variance(self, progress: Progress = no_progress) -> Floats:
        """The largest variance at any node, shaped as `mean_variance`."""
        return self._problem.worst_curve(self.order, self.mean_variance, progress)

    def first_reaching(
        self,
        *,
        percent: float | None = None,
        count: int | None = None,
        standard_error: float | None = None,
        budget: float | None = None,
    ) -> Indices:
        """The shortest start of the order that meets one target and holds every kept well.

        If none does, it is every well that the constraints allow. A `budget` gives the longest
        start that it pays for.

        Give one of: a `percent` of the possible reduction, a `count` of wells, a `standard_error`
        on the scale of that attribute, or a `budget` in the units of the costs.
        """
        if sum(target is not None for target in (percent, count, standard_error, budget)) != 1:
            raise InputError(tr("Give exactly one stopping rule."))
        if percent is not None:
            met = self.pct_max >= checked_number(percent, tr("percent"), 0.0, 100.0) - 1e-9
        elif standard_error is not None:
            met = self.standard_error <= checked_number(standard_error, tr("standard error"))
        elif budget is not None:
            paid = Constraints(budget=checked_number(budget, tr("budget"))).affords(self.cost)
            met = np.append(~paid[1:], True)
        else:
            met = np.arange(len(self.rel_var)) >= whole_number(count, tr("number of wells"))
        size = int(met.argmax()) if met.any() else len(self.order)
        return self.order[: max(min(size, self.eligible), self.required, 1)]


def cost_constraints(count: int, costs: ArrayLike | None, budget: float | None) -> Constraints:
    """With a budget and no costs, each of the `count` wells costs 1."""
    return Constraints(
        None if costs is None and budget is None else as_amounts(costs, count, "costs", 1),
        np.inf if budget is None else checked_number(budget, "budget"),
    )


def rank_problem(
    problem: Problem, rules: Rules, max_rank: int | None = None, progress: Progress = no_progress
) -> Ranking:
    """Include the wells one by one, and record the objective after each."""
    last_rank = len(problem.wells)
    if max_rank is not None:
        last_rank = min(last_rank, max(whole_number(max_rank, "max_rank"), int(rules.keep.sum())))
    state = problem.start()
    order: list[int] = []
    standings = []
    curve = [[state.objective, *state.variances]]
    with cancellable(lambda: progress(len(order) / last_rank)):
        for well, standing in islice(inclusions(state, problem.wells, rules), last_rank):
            order.append(well)
            standings.append(standing)
            curve.append([state.objective, *state.variances])
            check_cancelled()
    # A filter that starts over may come back a rounding error higher.
    falling = np.minimum.accumulate(curve, axis=0)
    return Ranking(
        order=np.array(order),
        rel_var=falling[:, 0],
        _problem=problem,
        _rules=rules,
        _recorded=falling[:, 1:],
        required=standings.count(Standing.REQUIRED),
        eligible=last_rank - standings.count(Standing.BARRED),
    )


def least_gain_order(
    ranking: Ranking, progress: Progress = no_progress, most: int | None = None
) -> Ranking:
    """The same wells, always taking the smallest gain: the contrast in the thesis's chart."""
    rules = Rules(ranking._rules.keep, ranking._rules.well_weights, least_gain=True)
    return rank_problem(
        ranking._problem, rules, min(len(ranking.order), most or len(ranking.order)), progress
    )

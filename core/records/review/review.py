"""The review of a network: advice for each well, a dated schedule, and their backtest."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...runtime import (
    Flags,
    Floats,
    Indices,
    Progress,
    no_progress,
    require_choice,
    single_blas,
    subprogress,
)
from ..history import History, whole_days
from ..model import require_changes
from .advice import Plan, make_plan
from .backtesting.backtest import Backtest, run_backtest
from .evidence.rounds import Rounds, checked_days, coming_days
from .evidence.site import CONCERNS, Site
from .overrides import DROP, KEEP, with_overrides, within_allowance
from .policy import Policy
from .revision import Change, revised
from .sizes import require_reading_count, require_well_count


@dataclass(frozen=True, eq=False)
class Review:
    """Advice and a schedule. Entries are by well, in order of first appearance.

    Attributes
    ----------
    days : array
        The dates of the coming rounds, in days since 1 January 1970.
    rank : array of int
        From 1, for a fixed network. Wells that take no part rank last.
    selected : array of bool
        The best fixed network, whose wells are read in every round.
    visits : array of bool, by [well, round]
        The schedule: it may visit other wells in each round, and fewer than the fixed network.
    advice : list of str
        "keep", "read less often", "drop" or "check", as follows from the visits.
    roles : list of str
        "source", "exceeding", "approaching", "sentinel", "background", "compliance" or "".
    visits_a_year_now, visits_a_year_planned : array
        How often each well was visited in the last three years, and is in the schedule.
    every_days : array
        The mean days between a well's visits; NaN if it has none.
    dormant : array of bool
        Wells not read for years, which take no part unless kept; also called `silent`.
    too_few_readings : array of bool
        Likewise, wells read once or never; also called `untried`.
    backtest : Backtest or None
        The advice tried on up to three past periods, unless the records are too short; also
        called `proof`.
        It has `beats_simple_rules`; `fixed` and `schedule`, each with `rmse` and `stated_rmse` in
        the data's units and `interval_coverage` from 0 to 1; and the RMSEs of the `simple` rules.
    history : History
        The usable readings, sorted by well and day.
    planned : array of int
        The wells that take part.
    plan : Plan
        The working of the plan. Its contents may change between releases.
    shares : array
        Each planned well's share of the objective. They sum to 1.
    changes : dict
        Part of the plan's working: why a well's visits differ from those of an earlier plan.

    Examples
    --------
    Six wells, each read twice a year for eight years:

    >>> import numpy as np
    >>> from wellrank.core import review_network
    >>> rng = np.random.default_rng(0)
    >>> wells = np.repeat(rng.uniform(0, 5000, (6, 2)), 16, axis=0)
    >>> days = np.tile(15_000 + 182 * np.arange(16), 6)
    >>> heads = 100 + rng.normal(0, 0.3, (6, 16)).cumsum(axis=1).ravel()
    >>> review = review_network(wells, days, heads, [18_000, 18_180], count=2, objective="wells")
    >>> review.visits.shape, bool(review.dormant.any())
    ((6, 2), False)
    """

    days: Floats
    rank: Indices
    selected: Flags
    visits: Flags
    advice: list[str]
    every_days: Floats
    dormant: Flags
    too_few_readings: Flags
    backtest: Backtest | None = field(repr=False)
    history: History = field(repr=False)
    planned: Indices = field(repr=False)
    plan: Plan = field(repr=False)
    shares: Floats = field(repr=False)
    changes: dict[int, Change] = field(default_factory=dict, repr=False)

    @property
    def roles(self) -> list[str]:
        return self.plan.roles

    @property
    def visits_a_year_now(self) -> Floats:
        return self.plan.conditions.visits_a_year

    @cached_property
    def visits_a_year_planned(self) -> Floats:
        return self.plan.rounds.visits_a_year(self.visits)

    # Released names, which scripts may use.
    @property
    def silent(self) -> Flags:
        return self.dormant

    @property
    def untried(self) -> Flags:
        return self.too_few_readings

    @property
    def proof(self) -> Backtest | None:
        return self.backtest


def plan_days(
    site: Site, dates: ArrayLike | None, policy: Policy, today: float = -np.inf
) -> Floats:
    """The `dates` if they are given, or else the network's usual ones from `today` on."""
    require_reading_count(sum(len(parameter.history) for parameter in site.parameters))
    require_well_count(int((site.readings.counts > 0).sum()))
    require_changes(site.readings)
    if dates is not None:
        return checked_days(whole_days(dates), site.readings)
    return coming_days(site.readings, site.periods, policy.safeguards.least_visits_a_year, today)


@single_blas()
def review_site(
    site: Site, days: Floats, policy: Policy, progress: Progress = no_progress
) -> Review:
    """The work of `review_network` and of the tool Review monitoring network."""
    for parameter in site.parameters:
        require_choice(parameter.concern, CONCERNS, "concern")
    plan = make_plan(
        site, Rounds(days, site.periods.length), policy, subprogress(progress, 0.0, 0.3)
    )
    backtest = run_backtest(site, plan, policy, subprogress(progress, 0.3, 1.0))
    progress(1.0)
    return reviewed(plan, policy, backtest)


@single_blas()
def reviewed(plan: Plan, policy: Policy, backtest: Backtest | None) -> Review:
    """A fresh plan as a review. Where the site has a previous plan, it starts from that one."""
    site, conditions = plan.evidence.site, plan.conditions
    changes: dict[int, Change] = {}
    if site.previous:
        plan, changes = revised(plan, site.previous, policy)
    planned, first = plan.candidates, plan.targets[0]
    others = np.setdiff1d(np.arange(site.size), planned)
    others = others[np.argsort(-site.readings.last(site.readings.days)[others], kind="stable")]
    shares = np.zeros(site.size)
    shares[first.wells] = first.shares
    return Review(
        days=plan.rounds.days,
        rank=np.argsort(np.append(planned[plan.ranking.order], others)) + 1,
        selected=np.isin(np.arange(site.size), plan.network),
        visits=plan.visits,
        advice=plan.advice,
        every_days=plan.rounds.mean_intervals(plan.visits),
        dormant=conditions.dormant,
        too_few_readings=conditions.too_few_readings,
        backtest=backtest,
        history=plan.first_parameter.history,
        planned=planned,
        plan=plan,
        shares=shares[planned],
        changes=changes,
    )


@single_blas()
def overridden(review: Review, overrides: Floats, policy: Policy) -> Review:
    """With a person's decisions, which are by well as `with_overrides` takes them."""
    if np.isnan(overrides).all():
        return review
    plan, is_decided = review.plan, ~np.isnan(overrides)
    visits = with_overrides(plan.visits, overrides, plan.rounds)
    visits = within_allowance(visits, plan, policy, fixed=is_decided)
    selected = (review.selected | (overrides == KEEP)) & (overrides != DROP)
    plan = replace(
        plan, visits=visits, errors=plan.errors_of(visits), network=np.flatnonzero(selected)
    )
    return replace(
        review,
        selected=selected,
        visits=visits,
        advice=plan.advice_for(visits, plan.to_check & ~is_decided),
        every_days=plan.rounds.mean_intervals(visits),
        plan=plan,
    )

"""From a site's records to a plan. The safeguards come first, and the optimiser spends the rest."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...design import Ranking
from ...design.engine import Rules
from ...runtime import (
    Flags,
    Floats,
    Indices,
    InputError,
    Progress,
    no_progress,
    steps,
    subprogress,
    tr,
)
from ..model import require_changes
from .effort import default_size, own_networks, visits_as_today
from .evidence.assessment import assess
from .evidence.conditions import Conditions, well_conditions
from .evidence.flow import find_flow
from .evidence.rounds import Rounds
from .evidence.safeguards import ONCE, Cause, Evidence, Safeguard, find_safeguards, roles_of
from .evidence.site import CONCENTRATION, Parameter, Site
from .policy import Policy, rules_at
from .required import RequiredVisits, required_visits
from .scheduler import DesiredVisits, RecordState, Scheduler
from .targets import Target, fit_target

# A laboratory may report hundreds of solutes. All get their safeguards, but only these a model.
_MOST_TARGETS = 8
# What a solute with no limit counts for, beside those that have one.
_SECONDARY = 0.1


@dataclass(frozen=True, eq=False)
class Plan:
    """All is by the site's wells, except the `ranking`, which is of the `candidates`.

    `network` is the best fixed one, and `visits` are by [well, round]. `errors` are the standard
    errors that they leave: for each of the `targets`, by [its well, round].
    """

    evidence: Evidence
    rounds: Rounds
    safeguards: list[Safeguard]
    roles: list[str]
    required: RequiredVisits
    targets: list[Target]
    candidates: Indices
    ranking: Ranking
    network: Indices
    visits: Flags
    errors: list[Floats]
    least_visits_a_year: float
    most_visits: Indices

    @property
    def conditions(self) -> Conditions:
        return self.evidence.conditions

    @property
    def first_parameter(self) -> Parameter:
        """The one whose errors stand in headlines."""
        return self.evidence.site.parameters[self.targets[0].parameter]

    @property
    def advice(self) -> list[str]:
        return self.advice_for(self.visits, self.to_check)

    def advice_for(self, visits: Flags, to_check: Flags) -> list[str]:
        return self.rounds.advice(visits, to_check, self.conditions.usual_visits_a_year)

    @cached_property
    def visit_counts(self) -> Indices:
        return np.asarray(self.visits.sum(axis=1))

    @cached_property
    def network_errors(self) -> tuple[float, float]:
        """The fixed network's percent of the possible reduction, and its standard error."""
        covariances = [target.mean_covariances for target in self.targets]
        state = RecordState(self.targets, covariances, self.candidates)
        unread = state.objective
        for place in np.flatnonzero(np.isin(self.candidates, self.network)):
            state.read(place)
        left = np.sqrt(state.objective / unread) if unread else 0.0
        return float(100 * (1 - left)), float(np.sqrt(state.variances[0]))

    def errors_of(self, visits: Flags) -> list[Floats]:
        """What `errors` would be with other visits."""
        return [
            target.forecast.errors_left(visits[target.wells], no_progress)
            for target in self.targets
        ]

    @property
    def to_check(self) -> Flags:
        """The wells that a person must look at, whatever visits they get."""
        marked = self.conditions.to_check | (self.visit_counts < self.required.owed)
        for assessment in self.evidence.assessments:
            marked = marked | (assessment.suspect_index >= 0)
        marked[[entry.well for entry in self.safeguards if entry.cause == Cause.JUMP]] = True
        return marked


def make_plan(site: Site, rounds: Rounds, policy: Policy, progress: Progress) -> Plan:
    """Find what each well is for, model the records, and choose the visits."""
    evidence = _gather_evidence(site, rounds, subprogress(progress, 0.0, 0.2))
    targets = _fit_targets(evidence, rounds, policy, subprogress(progress, 0.2, 0.6))
    return choose_visits(evidence, targets, rounds, policy, subprogress(progress, 0.6, 1.0))


def choose_visits(
    evidence: Evidence, targets: list[Target], rounds: Rounds, policy: Policy, progress: Progress
) -> Plan:
    """The quick part of `make_plan`, which may be repeated for another stop rule."""
    site, rules = evidence.site, replace(policy.safeguards, rationed=policy.rationed)
    keep = policy.rules.keep & (site.visits.counts > 0)

    def required_by(safeguards: list[Safeguard]) -> RequiredVisits:
        return required_visits(
            safeguards,
            rounds,
            keep=keep,
            last_days=site.visits.last(site.visits.days),
            costs=policy.visit_costs,
            allowance=policy.allowance,
        )

    safeguards = find_safeguards(evidence, rules)
    if policy.rationed and required_by(safeguards).needed > policy.allowance:
        safeguards = find_safeguards(evidence, replace(rules, scarce=True))
    is_candidate = keep.copy()
    is_candidate[[entry.well for entry in safeguards if entry.visits_a_year]] = True
    for target in targets:
        is_candidate[target.wells] = True
    candidates = np.flatnonzero(is_candidate)
    scheduler = Scheduler(targets, candidates, site.points[candidates])
    selection = _selection_rules(policy, evidence, is_candidate)
    networks = [] if policy.rationed else own_networks(scheduler, selection, policy.stop)
    if len(targets) > 1:
        # A well is dropped only if a review of each parameter alone would drop it.
        safeguards += sorted(
            Safeguard(Cause.NEEDED_BY_PARAMETER, rank, well, ONCE, target.parameter)
            for target, wells in zip(targets, networks)
            for rank, well in enumerate(candidates[wells].tolist())
        )
    required = required_by(safeguards)

    safeguarded = np.searchsorted(candidates, _in_fixed_network(required, policy))
    chosen = np.isin(np.arange(len(candidates)), safeguarded) if len(safeguarded) else None
    ranking = scheduler.rank(replace(selection, chosen=chosen), subprogress(progress, 0.0, 0.15))
    network = policy.stop(ranking)
    size, most = len(network), np.full(site.size, len(rounds.days))
    if policy.stop.rule == "percent":
        # Left to itself, a review asks no more of a well than the agency is used to.
        most = visits_as_today(evidence.conditions.active_visits_a_year, rounds)
        size = default_size(scheduler, networks, evidence, rounds)
        size = max(size, round(required.needed), ranking.required - len(safeguarded))
    if (own_costs := selection.constraints.costs) is not None:
        budget = own_costs[network].sum() * min(size / len(network), 1.0)
        selection = replace(selection, constraints=replace(selection.constraints, budget=budget))

    visits = np.zeros(required.visits.shape, dtype=bool)
    visits[candidates], errors = scheduler.schedule(
        selection,
        size,
        required.visits[candidates],
        _desired_visits(evidence, candidates, network, most[candidates]),
        subprogress(progress, 0.15, 1.0),
    )
    return Plan(
        evidence=evidence,
        rounds=rounds,
        safeguards=safeguards,
        roles=roles_of(safeguards, rules, site.size),
        required=required,
        targets=targets,
        candidates=candidates,
        ranking=ranking,
        network=candidates[network],
        visits=visits,
        errors=errors,
        most_visits=most,
        least_visits_a_year=rules.least_visits_a_year,
    )


def _gather_evidence(site: Site, rounds: Rounds, progress: Progress) -> Evidence:
    conditions = well_conditions(site)
    if conditions.sound.sum() < 2:
        raise InputError(
            tr(
                "Fewer than two wells have been read more than once and in the last years of the "
                "record. Check the dates and the wells' names, or set 'Use dates up to'."
            )
        )
    end = site.readings.end
    assessments = [assess(entry, end, step) for entry, step in steps(site.parameters, progress)]
    # Free product presses the water level down, and a pump draws it down.
    flow = find_flow(site.heads, ~conditions.pumped & ~conditions.has_product)
    return Evidence(site, conditions, assessments, flow, rounds.years)


def _fit_targets(
    evidence: Evidence, rounds: Rounds, policy: Policy, progress: Progress
) -> list[Target]:
    """One for each parameter with enough of a record. At least one must have."""
    conditions, tried = evidence.conditions, []
    targets: list[Target] = []
    for (index, assessment), step in steps(list(enumerate(evidence.assessments)), progress):
        history = assessment.parameter.history
        is_undetected = (
            assessment.parameter.kind == CONCENTRATION and (assessment.detection_row < 0).all()
        )
        if targets and (is_undetected or len(targets) == _MOST_TARGETS):
            continue
        wells = conditions.sound & evidence.site.is_current(history.last(history.days))
        # A well with free product is gauged, and not sampled.
        is_solute = assessment.parameter.kind == CONCENTRATION
        wells &= ~conditions.has_product if is_solute else ~conditions.pumped
        wells |= policy.rules.keep & (history.counts > 0)
        tried.append(history.at(wells))
        if target := fit_target(index, assessment, wells, rounds.days, policy.shares_of, step):
            is_secondary = evidence.is_secondary(index)
            targets.append(replace(target, priority=_SECONDARY if is_secondary else 1.0))
    if not targets:
        require_changes(tried[0])
    return targets


def _selection_rules(policy: Policy, evidence: Evidence, is_candidate: Flags) -> Rules:
    """A dry well is only ever visited for a safeguard."""
    weights = policy.rules.well_weights * ~evidence.conditions.dry
    return rules_at(replace(policy.rules, well_weights=weights), is_candidate)


def _in_fixed_network(required: RequiredVisits, policy: Policy) -> Indices:
    """The safeguarded wells that a fixed network starts with, as far as it can pay for them."""
    wells, costs = required.wells, policy.visit_costs
    return wells[costs[policy.rules.keep].sum() + np.cumsum(costs[wells]) <= policy.allowance]


def _desired_visits(
    evidence: Evidence, candidates: Indices, network: Indices, most: Indices
) -> DesiredVisits:
    """For recent suspect readings, adverse trends, and the wells of the fixed network."""
    suspected, worsening = [], []
    for assessment in evidence.assessments:
        suspected += np.flatnonzero(assessment.suspect_index[candidates] >= 0).tolist()
        steepest = np.argsort(-np.abs(assessment.slopes[candidates]), kind="stable")
        worsening += steepest[assessment.worsening_markedly[candidates][steepest]].tolist()
    at_once, some_time = (
        np.array(list(dict.fromkeys(wells)), dtype=int)
        for wells in (suspected, [*worsening, *network.tolist()])
    )
    return DesiredVisits(at_once, some_time, most)

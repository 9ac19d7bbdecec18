"""A design problem: candidate wells, a mesh, and a model for each parameter.

Its objective `rel_var` is Σ_p α_p (mean kriging variance of p) / sill_p, where the parameter
weights α sum to 1. It is the PCT of Aceves De Alba (2019).
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...covariance import RandomField
from ...kriging import BlockField, KrigingSystem, largest_variances, mean_and_largest_variances
from ...runtime import (
    Floats,
    Indices,
    InputError,
    Progress,
    as_amounts,
    as_floats,
    as_points,
    as_shares,
    no_progress,
    require_choice,
    require_memory,
    steps,
    tr,
)
from ...space import (
    MAX_NODES,
    Mesh,
    Surface,
    as_mesh,
    determined,
    nearest_distances,
    neighbour_distances,
)
from ...variogram import Variogram, as_models
from ..engine import (
    OBJECTIVES,
    STRAINED,
    AquiferField,
    KalmanFilter,
    MeanState,
    Prior,
    State,
    WorstState,
    variance_of_all,
)
from .coverage import coverage_weights

MAX_WELLS = 40_000
_FEWEST_SWEPT = 400


class Problem:
    """The costly part of a design, built once and shared by every order that is tried."""

    # The `rel_var` from which every order counts its percent of the possible reduction. With None,
    # each order counts from its own first finite value.
    baseline: float | None = None
    # Whether each prior's G alone gives a parameter's mean variance, as `variance_of_all` needs.
    sweeps_gram = True

    def __init__(
        self,
        wells: ArrayLike,
        mesh: Mesh | ArrayLike,
        models: Variogram | Sequence[Variogram],
        *,
        objective: str = "points",
        block: float | None = None,
        mean: str = "known",
        parameter_weights: ArrayLike | None = None,
        error_variance: ArrayLike | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self.wells, self.mesh = as_points(wells, "wells"), as_mesh(mesh)
        self.models = as_models(models)
        self._require_room(objective)
        require_choice(objective, OBJECTIVES, "objective")
        self.mean, self.objective = mean, objective
        self.block = (block or cell_size(self.mesh)) if objective == "blocks" else None
        self.parameter_shares = as_shares(parameter_weights, len(self.models), "parameter_weights")
        self.sills = np.array([model.sill for model in self.models])
        shares = as_shares(self.mesh.weights, len(self.mesh), tr("node weights"))
        nodes, shares = self.mesh.nodes[shares > 0], shares[shares > 0]
        counted = [m for m, share in zip(self.models, self.parameter_shares) if share > 0]
        require_reach(self.wells, nodes, counted)
        self.noises = noises_by_parameter(error_variance, len(self.models), len(self.wells))
        self._nodes, self._shares = nodes, shares
        self.priors = self._priors(self.noises, progress)
        self._least: float | None = None

    def _matrix_sizes(self) -> list[int]:
        return [len(self.wells)] * len(self.models)

    def _require_room(self, objective: str) -> None:
        require_sizes(len(self.wells), len(self.mesh))
        sizes = np.array(self._matrix_sizes(), dtype=float)
        # G for each filter; and either the filters' own copies, or one direct solve.
        needed = 1.1 * sizes @ sizes + max(1.9 * sizes @ sizes, 2.7 * sizes.max() ** 2)
        needed += 14 * len(self.mesh) * len(self.models)
        require_memory(needed, tr("Use fewer candidate wells or parameters, or split the area."))
        if objective == "worst":
            require_memory(
                needed + sizes @ (3.0 * sizes + 1.5 * len(self.mesh) * sizes / len(self.wells)),
                tr("For the worst node, use a coarser mesh or fewer candidate wells."),
            )

    def _priors(self, noises: Sequence[Floats], progress: Progress) -> list[Prior]:
        return [
            self._prior(model.random_field(self.mean, self.wells), noise, step)
            for (model, noise), step in steps(list(zip(self.models, noises)), progress)
        ]

    def _prior(self, field: RandomField, noise: Floats, progress: Progress) -> Prior:
        field, nodes, shares = self._support(field)
        return Prior(field, self.wells, noise, nodes, shares, progress=progress)

    def _support(self, field: RandomField) -> tuple[RandomField, Floats, Floats]:
        """What the objective estimates, where, and with what shares."""
        if self.objective == "aquifer":
            return AquiferField.over(field, self._nodes, self._shares), self._nodes[:1], np.ones(1)
        return BlockField.of(field, self.block), self._nodes, self._shares

    @property
    def weights(self) -> Floats:
        """What turns the parameters' mean variances into `rel_var`."""
        return self.parameter_shares / self.sills

    @property
    def weight_sums(self) -> Floats:
        """What turns the parameters' mean variances into totals over the mesh."""
        total = 1.0 if self.objective == "aquifer" else self.mesh.weights.sum()
        return np.full(len(self.models), total)

    @property
    def scales(self) -> list[Floats]:
        """The same for each prior: a weight for each of a node's targets."""
        return list(self.weights[:, None])

    def filters(self) -> list[tuple[Prior, Floats, Indices]]:
        """The priors whose mean variances sum to `rel_var`, each with its scales and its wells."""
        wells = np.arange(len(self.wells))
        return [
            (prior, scale, wells) for prior, scale in zip(self.priors, self.scales) if scale.any()
        ]

    def relative(self, mean_variances: Floats) -> Floats:
        """`rel_var`, from mean variances with a last axis of parameters."""
        counted = self.weights > 0
        return mean_variances[..., counted] @ self.weights[counted]

    def start(self) -> State:
        """The state with no well read."""
        mean = self._mean_state()
        return WorstState(self.priors, self.scales, mean) if self.objective == "worst" else mean

    def _mean_state(self) -> MeanState:
        return MeanState([KalmanFilter(prior) for prior in self.priors], self.weights)

    def coverage(self, definition: str, progress: Progress = no_progress) -> Floats:
        """Each well's coverage weight."""
        return coverage_weights(
            self.wells,
            self.mesh,
            self.models,
            definition=definition,
            parameter_weights=self.parameter_shares,
            progress=progress,
        ).weights

    def variance_map(self, network: Indices) -> Surface:
        """The kriging variance from these wells, a row for each parameter, at any targets."""
        return self._variances(network, mapped=True)

    def _variances(self, network: Indices, mapped: bool) -> Surface:
        surfaces = [variance_surface(prior, network, mapped) for prior in self.priors]
        return lambda targets, progress: np.array(
            [surface(targets, step) for surface, step in steps(surfaces, progress)]
        )

    def value(self, network: Indices, progress: Progress = no_progress) -> float:
        """`rel_var` of these wells, by a direct solve."""
        variances, shares = self._at_targets(network, progress)
        relative = self.relative(variances.T)
        return float(relative.max() if self.objective == "worst" else relative @ shares)

    def parameter_variances(self, network: Indices, progress: Progress = no_progress) -> Floats:
        """The objective of these wells for each parameter alone, in the units of its model."""
        if self._sweepable and len(network) > _FEWEST_SWEPT // 4:
            swept = [
                variance_of_all(prior, step, network) if determined(prior.drift[network]) else None
                for prior, step in steps(self.priors, progress)
            ]
            if None not in swept:
                return np.array(swept)
        variances, shares = self._at_targets(network, progress)
        return np.asarray(
            variances.max(axis=1) if self.objective == "worst" else variances @ shares
        )

    def _at_targets(self, network: Indices, progress: Progress) -> tuple[Floats, Floats]:
        """The variances by [parameter, target], and the targets' shares."""
        whole = self.objective == "aquifer"
        nodes, shares = (self._nodes[:1], np.ones(1)) if whole else (self._nodes, self._shares)
        return self._variances(network, mapped=False)(nodes, progress), shares

    def least_parameter_variances(self, progress: Progress = no_progress) -> Floats:
        """`parameter_variances` with every well read."""
        if len(self.models) == 1:
            return self.least_variance(progress) * self.sills
        return self.parameter_variances(np.arange(len(self.wells)), progress)

    def least_variance(self, progress: Progress = no_progress) -> float:
        """`rel_var` with every well read."""
        if self._least is None:
            self._least = self._least_from_gram(progress)
        if self._least is None:
            self._least = self.value(np.arange(len(self.wells)), progress)
        return self._least

    @property
    def _sweepable(self) -> bool:
        is_mean = self.objective in ("points", "blocks")
        return self.sweeps_gram and is_mean and len(self.wells) > _FEWEST_SWEPT

    def _least_from_gram(self, progress: Progress) -> float | None:
        if not self._sweepable:
            return None
        total = 0.0
        for (prior, scale, _), step in steps(self.filters(), progress):
            if (variance := variance_of_all(prior, step)) is None:
                return None
            total += variance * float(scale.sum())
        return total

    def mean_curve(
        self, order: Indices, recorded: Floats, progress: Progress = no_progress
    ) -> Floats:
        """Each parameter's mean variance after 0, 1, 2… wells, from what the state recorded."""
        return recorded

    def worst_curve(
        self, order: Indices, means: Floats, progress: Progress = no_progress
    ) -> Floats:
        """The same for the largest variance at any node."""
        worst = np.empty(means.shape)
        for index, step in steps(range(len(self.priors)), progress):
            prior, relative = self.priors[index], means[:, index] / self.sills[index]
            worst[:, index] = variance_curves(prior, order, relative, prior.targets, progress=step)[
                1
            ]
        return worst

    @cached_property
    def node_distances(self) -> Floats:
        """From each mesh node to its nearest well."""
        return nearest_distances(self.mesh.nodes, self.wells)


def require_sizes(wells: int, nodes: int) -> None:
    """Refuse more wells or nodes than a design can hold."""
    if wells > MAX_WELLS:
        raise InputError(
            tr(
                "There are {count} candidate wells; the limit is {limit}. Split the area, or "
                "exclude wells that cannot be used.",
                count=wells,
                limit=MAX_WELLS,
            )
        )
    if nodes > 1.1 * MAX_NODES:
        raise InputError(
            tr(
                "The mesh has {count} nodes; the limit is {limit}. Use a larger spacing.",
                count=nodes,
                limit=MAX_NODES,
            )
        )


def require_reach(wells: Floats, nodes: Floats, models: Sequence[Variogram]) -> None:
    """Refuse models and meshes under which no well could lower any node's error."""
    reach = max(model.range for model in models)
    if reach == 0:
        raise InputError(
            tr(
                "The model is a pure nugget: nearby wells are no more alike than distant ones, so "
                "wells cannot be ranked. Use a model with a partial sill and a range."
            )
        )
    nearest = float(nearest_distances(wells, nodes).min())
    if nearest >= reach and all(model.bounded for model in models):
        raise InputError(
            tr(
                "The mesh is out of every well's reach: its nearest node is {distance} m from a "
                "well, and the longest range is {reach} m. Check that both layers have the "
                "right CRS and that the range is in metres, or build the mesh from these wells.",
                distance=nearest,
                reach=reach,
            )
        )


def cell_size(mesh: Mesh) -> float:
    """The mesh's spacing or, for any other points, the usual distance between them."""
    distinct = np.unique(mesh.nodes, axis=0) if mesh.spacing is None else mesh.nodes
    if len(distinct) < 2 and mesh.spacing is None:
        raise InputError(tr("A mesh of one node has no cells. Give the block size."))
    return mesh.spacing or float(np.median(neighbour_distances(distinct)))


def variance_surface(prior: Prior, network: Indices, mapped: bool = False) -> Surface:
    """A `mapped` variance is that of each place, even if the objective is the aquifer's mean."""
    rows, field = prior.rows_of(network), prior.field
    if not determined(field.drift(prior.sites[rows])):
        return lambda targets, _: np.full(len(targets), np.inf)
    if mapped and isinstance(field, AquiferField):
        field = RandomField(field.model, field.drift)
    system = KrigingSystem(field, prior.sites[rows], prior.noise[rows])
    return lambda targets, progress: system.predict(targets, None, progress).variances


def variance_curves(
    prior: Prior,
    order: Indices,
    relative: Floats,
    targets: Floats,
    *,
    shares: Floats | None = None,
    progress: Progress,
) -> Floats:
    """The mean, if there are `shares`, and the largest variance after each well.

    `relative` is the mean variance over the sill after each: large while the drift is barely fixed.
    """
    curves = np.full((2, len(relative)), np.inf)
    # Anchors that barely fix the drift would spoil every later rank, so the ranks before the
    # wells spread out are solved one by one.
    first = int(np.append(relative <= STRAINED, True).argmax())
    for count in np.flatnonzero(np.isfinite(relative[:first])):
        variances = variance_surface(prior, order[:count])(targets, no_progress)
        curves[:, count] = np.inf if shares is None else variances @ shares, variances.max()
    if first < len(relative):
        rows = prior.rows_of(order)
        system = KrigingSystem(
            prior.field, prior.sites[rows], prior.noise[rows], first * prior.group
        )
        ranks = slice(first * prior.group, None, prior.group)
        if shares is None:
            curves[1, first:] = largest_variances(system, targets, progress)[ranks]
        else:
            curves[:, first:] = np.array(
                mean_and_largest_variances(system, targets, shares, progress)
            )[:, ranks]
    return curves


def noises_by_parameter(
    error_variance: ArrayLike | None, parameters: int, wells: int
) -> list[Floats]:
    """Each well's error variance for each parameter, from a number, a row, or a row for each."""
    given = as_floats(0.0 if error_variance is None else error_variance, "error_variance")
    rows = list(given) if given.ndim == 2 and len(given) == parameters else [given] * parameters
    return [as_amounts(row, wells, "error_variance", 0.0) for row in rows]

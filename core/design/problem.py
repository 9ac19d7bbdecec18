"""A design problem: candidate wells, a mesh, and a model for each parameter."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices, as_amounts, as_floats, as_points, as_shares
from ..errors import InputError
from ..grid import Surface
from ..kriging.system import KrigingSystem
from ..language import tr
from ..mesh import Mesh, as_mesh
from ..points import nearest_distances
from ..progress import Progress, silent, steps
from ..trend import determined
from ..variogram.model import Variogram, as_models
from .kalman import STRAINED, KalmanFilter
from .prior import Prior


class Problem:
    """The costly part of a design, built once and shared by every order that is tried."""

    def __init__(
        self,
        wells: ArrayLike,
        mesh: Mesh | ArrayLike,
        models: Variogram | Sequence[Variogram],
        *,
        mean: str = "known",
        parameter_weights: ArrayLike | None = None,
        error_variance: ArrayLike | None = None,
        progress: Progress = silent,
    ) -> None:
        self.wells, self.mesh = as_points(wells, "wells"), as_mesh(mesh)
        self.models = as_models(models)
        self.mean = mean
        self.parameter_shares = as_shares(parameter_weights, len(self.models), "parameter_weights")
        self.sills = np.array([model.sill for model in self.models])
        shares = as_shares(self.mesh.weights, len(self.mesh), tr("node weights"))
        nodes, shares = self.mesh.nodes[shares > 0], shares[shares > 0]
        counted = [m for m, share in zip(self.models, self.parameter_shares) if share > 0]
        require_reach(self.wells, nodes, counted)
        noises = _noises(error_variance, len(self.models), len(self.wells))
        self.priors = [
            Prior(model.random_field(mean, self.wells), self.wells, noise, nodes, shares, step)
            for (model, noise), step in steps(list(zip(self.models, noises)), progress)
        ]
        self._least: float | None = None

    @property
    def weights(self) -> Floats:
        """What turns the parameters' mean variances into `rel_var`."""
        return self.parameter_shares / self.sills

    def relative(self, mean_variances: Floats) -> Floats:
        """`rel_var`, from mean variances with a last axis of parameters."""
        counted = self.weights > 0
        return mean_variances[..., counted] @ self.weights[counted]

    def filters(self) -> list[KalmanFilter]:
        return [KalmanFilter(prior) for prior in self.priors]

    def variance_map(self, network: Indices) -> Surface:
        """The kriging variance from these wells, a row for each parameter, at any targets."""
        surfaces = [_variance_map(prior, network) for prior in self.priors]
        return lambda targets, progress: np.array(
            [surface(targets, step) for surface, step in steps(surfaces, progress)]
        )

    def mean_variances(self, network: Indices, progress: Progress = silent) -> Floats:
        """Each parameter's mean variance over the mesh, by a direct solve."""
        prior = self.priors[0]
        return self.variance_map(network)(prior.targets, progress) @ prior.shares

    def least_variance(self, progress: Progress = silent) -> float:
        """`rel_var` with every well read."""
        if self._least is None:
            everything = np.arange(len(self.wells))
            self._least = float(self.relative(self.mean_variances(everything, progress)))
        return self._least

    def worst_variances(
        self, order: Indices, mean_variances: Floats, progress: Progress = silent
    ) -> Floats:
        """The largest node variance after 0, 1, 2… wells, a column for each parameter."""
        worst = np.full(mean_variances.shape, np.inf)
        for index, step in steps(range(len(self.priors)), progress):
            prior, means = self.priors[index], mean_variances[:, index]
            # Anchors that barely fix the drift would spoil every later rank, so the ranks
            # before the wells spread out are solved one by one.
            sound = np.flatnonzero(means <= STRAINED * self.sills[index])
            first = int(sound[0]) if len(sound) else len(means)
            for count in np.flatnonzero(np.isfinite(means[:first])):
                worst[count, index] = _variance_map(prior, order[:count])(
                    prior.targets, silent
                ).max()
            if first < len(means):
                system = KrigingSystem(prior.field, prior.sites[order], prior.noise[order], first)
                worst[first:, index] = system.worst_variances(prior.targets, step)[first:]
        return worst

    @cached_property
    def node_gaps(self) -> Floats:
        """From each mesh node to its nearest well."""
        return nearest_distances(self.mesh.nodes, self.wells)


def require_reach(wells: Floats, nodes: Floats, models: Sequence[Variogram]) -> None:
    reach = max(model.range for model in models)
    if reach == 0:
        raise InputError(
            tr(
                "The model is a pure nugget: it has no spatial structure, so no well says "
                "anything about its surroundings and wells cannot be ranked. Use a model "
                "with a partial sill and a range."
            )
        )
    gap = float(nearest_distances(wells, nodes).min())
    if gap >= reach and all(model.bounded for model in models):
        raise InputError(
            tr(
                "The mesh is out of every well's reach: its nearest node is {gap} m from a "
                "well, and the longest range is {reach} m. Check that both layers have the "
                "right CRS and that the range is in metres, or build the mesh from these wells.",
                gap=gap,
                reach=reach,
            )
        )


def _variance_map(prior: Prior, network: Indices) -> Surface:
    sites = prior.sites[network]
    if not determined(prior.field.drift(sites)):
        return lambda targets, _: np.full(len(targets), np.inf)
    system = KrigingSystem(prior.field, sites, prior.noise[network])
    return lambda targets, progress: system.predict(targets, None, progress)[1]


def _noises(error_variance: ArrayLike | None, parameters: int, wells: int) -> list[Floats]:
    given = as_floats(0.0 if error_variance is None else error_variance, "error_variance")
    rows = list(given) if given.ndim == 2 and len(given) == parameters else [given] * parameters
    return [as_amounts(row, wells, "error_variance", 0.0) for row in rows]

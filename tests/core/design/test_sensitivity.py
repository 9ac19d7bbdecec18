"""The stated error, and refits. The data are synthetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wellrank.core import (
    Structure,
    Variogram,
    krige,
)
from wellrank.core.design.diagnostics import sensitivity
from wellrank.core.design.diagnostics.even_spread import space_filling
from wellrank.core.design.diagnostics.map_error import kriging_variance
from wellrank.core.design.diagnostics.sensitivity import refits
from wellrank.core.design.network import Settings, Stop, design_network
from wellrank.core.runtime.progress import no_progress
from wellrank.core.space.mesh import as_mesh
from wellrank.core.space.readings import Readings

from data import lattice, scatter, simulate

SMOOTH = Variogram([Structure("spherical", 25, 5000)], 0.5)


def test_the_stated_error_is_that_of_kriging_and_refits_give_a_range():
    rng = np.random.default_rng(3)
    points, mesh = scatter(rng, 60), as_mesh(lattice(15))
    values = simulate(rng, points, SMOOTH)
    model, settings = Variogram(SMOOTH.structures, 0.5, trend="linear"), Settings(Stop())
    design = design_network(settings.problem(points, mesh, [model]), settings)
    selected = design.selected
    stated = kriging_variance(model, points, np.zeros(60), selected, mesh)
    assert_allclose(
        stated, krige(points[selected], values[selected], model, mesh.nodes).variance.mean()
    )
    assert stated > design.ranking.mean_variance[design.size, 0]
    refitted = refits(design, [Readings.of(points, values, "v")], no_progress)
    assert refitted.counts.min() <= design.size <= refitted.counts.max() + 5
    assert_allclose(refitted.chosen.sum(), refitted.counts.mean())
    assert refitted.chosen[selected].mean() > 2 * np.delete(refitted.chosen, selected).mean()
    even = space_filling(design)
    assert len(set(even)) == design.size
    assert design.problem.value(even) < design.problem.value(np.arange(design.size))


@pytest.mark.parametrize("spare_ranks", [1.0, 1.4])
def test_refits_that_stop_early_equal_those_that_rank_every_well(monkeypatch, spare_ranks):
    rng = np.random.default_rng(3)
    points, settings = scatter(rng, 420), Settings(Stop())
    readings = [Readings.of(points, simulate(rng, points, SMOOTH), "v")]
    # Under a longer range the design has fewer wells than some of its refits.
    model = Variogram([Structure("spherical", 25, 9000)], 0.5)
    design = design_network(settings.problem(points, as_mesh(lattice(15)), [model]), settings)
    monkeypatch.setattr(sensitivity, "_SPARE_RANKS", spare_ranks)
    early = refits(design, readings, no_progress)
    monkeypatch.setattr(sensitivity, "_SPARE_RANKS", 420)
    whole = refits(design, readings, no_progress)
    assert whole.counts.min() < design.size < whole.counts.max() < 150
    assert (early.counts == whole.counts).all() and (early.chosen == whole.chosen).all()
    assert_allclose(early.extras, whole.extras, atol=1e-10)

"""Estimates without their variances are those that come with them. The data are synthetic."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wellrank.core import Structure, Variogram
from wellrank.core.kriging import Kriging, Neighbourhood
from wellrank.core.space import Readings

from data import lattice, scatter


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(["spherical", "exponential", "power"]),
    st.sampled_from(["constant", "linear"]),
    st.sampled_from(["none", "log"]),
    st.sampled_from([None, "ordinary", "residual"]),
    st.sampled_from([0, 16]),
)
def test_estimates_alone_are_those_of_the_whole_solution(shape, trend, transform, kind, neighbours):
    rng = np.random.default_rng(0)
    readings = Readings.of(scatter(rng, 40), rng.lognormal(2, 0.5, 40), "v")
    model = Variogram([Structure(shape, 0.2, 1500)], 0.05, transform=transform, trend=trend)
    kriging = Kriging(readings, model, Neighbourhood(neighbours), kind=kind)
    # The second lattice is out of every well's reach.
    targets = np.vstack([readings.points, lattice(30), lattice(30) + 30_000])
    assert_allclose(kriging.estimates_at(targets), kriging.at(targets).estimate, rtol=1e-9)

"""Dry codes, outlying realisations, and cells that never vary. All the values are synthetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wellrank.core.ensemble import (
    Ensemble,
    Update,
    dominant,
    find_codes,
    outlying,
    relative_distances,
)

from data import outside

CELLS = np.mgrid[:10, :12].reshape(2, -1).T
NEIGHBOURS = np.argwhere(np.triu(np.abs(CELLS[:, None] - CELLS).sum(axis=2) == 1))
WEST = CELLS[:, 1] == 0


def heads(seed=0, level=50.0, count=20):
    """By [realisation, time, cell], rising eastwards from a constant head at `level`."""
    rng = np.random.default_rng(seed)
    waves = np.sin(CELLS @ rng.normal(0, 0.15, (2, 6)) + rng.uniform(0, 6, 6))
    return (level + CELLS[:, 1] * (1 + 0.1 * rng.normal(size=(count, 6)) @ waves.T))[:, None]


def far(values):
    chosen = values, np.arange(len(values)), np.arange(values.shape[2])
    return np.flatnonzero(outlying(*chosen, relative_distances(*chosen))).tolist()


@pytest.mark.parametrize("kind", [np.float32, float])
@pytest.mark.parametrize("level", [300.0, 1800.0])
@pytest.mark.parametrize(
    ("inactive", "dry"),
    [(-1e20, -2e20), (999.99, -888), (-777, 777), (6999, -1e30), (0, -1), (-12345, -4321.5)],
)
def test_codes_are_found_wherever_they_stand(inactive, dry, level, kind):
    values = heads(level=level).astype(kind)
    expected = np.zeros(values.shape, dtype=bool)
    values[:, 0, 116:], expected[:, 0, 116:] = inactive, True
    values[3:6, 0, 40:42], expected[3:6, 0, 40:42] = dry, True
    codes = find_codes(values, NEIGHBOURS)
    assert (codes.missing == expected).all()
    assert codes.numbers == sorted([inactive, dry])


@pytest.mark.parametrize("level", [0.0, -1.0, 999.0, 888.0, -99.0, -1000.0, 995.0, -782.0])
def test_a_constant_head_and_rounded_heads_are_true_values(level):
    for seed in range(5):
        codes = find_codes(heads(seed, level, 60).round(1), NEIGHBOURS)
        assert not codes.missing.any() and not codes.doubtful


def test_a_code_among_heads_of_its_own_size():
    values = heads(level=994.0)
    values[:, 0, 11] = 999.99
    values[2, 0, 6] = 999.99  # in a cell whose heads are about 1,000
    assert np.argwhere(find_codes(values, NEIGHBOURS).missing.any(axis=0)).tolist() == [[0, 11]]
    assert not find_codes(values, NEIGHBOURS).missing[:, 0, 6].any()


def test_a_plume_keeps_its_source_and_its_zeros():
    reach = np.random.default_rng(0).uniform(1, 2, (20, 1, 1))
    values = (40 * np.exp(-np.hypot(*(CELLS - 4).T) / reach)).round(1)
    values[:, 0, 52] = 1000.0
    codes = find_codes(values, NEIGHBOURS, stated=[0.0])
    assert not codes.missing.any() and codes.doubtful == [1000.0]


def test_stated_and_typed_codes_need_not_stand_out():
    values = heads()
    values[:, 0, 1] = 49.5
    assert not find_codes(values, NEIGHBOURS).missing.any()
    for given in ({"stated": [49.5]}, {"typed": [49.5]}):
        assert find_codes(values, NEIGHBOURS, **given).missing.sum() == 20


@pytest.mark.parametrize("seed", range(5))
def test_two_diverged_runs_in_twelve_and_a_local_one(seed):
    values = heads(seed, count=12)
    assert far(values) == []
    values[2] += 20 * values.std(axis=0).mean()
    values[9] -= 30 * values.std(axis=0).mean()
    assert far(values) == [2, 9]
    values = heads(seed)
    values[7, 0, 30:33] = -800, 2500, 1e7
    assert far(values) == [7]


def test_wide_and_skewed_priors_are_kept():
    for seed in range(30):
        values = heads(seed, count=50)
        assert far(values) == far(np.exp(values - values.mean(axis=0))) == []
    two_concepts = heads(count=30)
    two_concepts[:15] += 40
    assert far(two_concepts) == []


def test_a_tail_with_no_gap_is_kept_and_named():
    values = heads()
    values[:4] += np.array([2.0, 5, 12, 30])[:, None, None]
    assert far(values) == []
    assert dominant(relative_distances(values, np.arange(20), np.arange(120)))[2:4].all()


def test_freybergs_prior_loses_nothing():
    file = outside("freyberg/freyberg6.0.obs.csv")
    names = file.read_text().partition("\n")[0].split(",")
    table = np.genfromtxt(file, delimiter=",", skip_header=1)
    dates = sorted({name[-8:] for name in names if name.startswith("trgw")})
    assert len(dates) == 25
    for date in dates:
        columns = [i for i, name in enumerate(names) if name[:4] == "trgw" and name[-8:] == date]
        values = table[:, None, columns]
        pairs = np.column_stack([np.arange(25), np.arange(1, 26)])
        codes = find_codes(values, pairs)
        assert far(values) == [] and not codes.missing.any() and not codes.doubtful
    for forecast in table.T[1:]:
        assert not find_codes(forecast[:, None, None], np.empty((0, 2), int)).missing.any()


@pytest.mark.parametrize("error", [0.0, 0.1])
@pytest.mark.parametrize("jitter", [0.0, 1e-13])
def test_a_well_in_a_constant_head_cell_is_left_out_like_any_other(error, jitter):
    values = heads(count=40) + np.random.default_rng(1).normal(0, 0.05, (40, 1, 120)) * ~WEST
    values[::2, 0, 12] += jitter * bool(error)
    cells, noise = np.array([12, 17, 45, 70, 101]), np.full(5, error**2)
    read = values[0, 0, cells] + 0.3
    ensemble = Ensemble.of(CELLS * 100.0, values)
    left_out = Update.of(ensemble, cells, read, noise, regularise=False).left_out()
    mean, matrix = values[:, 0, cells].mean(axis=0), np.cov(values[:, 0, cells].T)
    for well in range(5):
        rest = [other for other in range(1, 5) if other != well]
        among = matrix[np.ix_(rest, rest)] + error**2 * np.eye(len(rest))
        weights = np.linalg.solve(among, matrix[rest, well])
        assert_allclose(left_out.estimate[well], mean[well] + weights @ (read - mean)[rest])
    assert left_out.variance[0] == pytest.approx(error**2)

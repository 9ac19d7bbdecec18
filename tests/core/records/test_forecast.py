"""The forecast of a plan's rounds, and the correlations that it rests on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wellrank.core import review_network
from wellrank.core.records.history import History
from wellrank.core.records.model import (
    Forecast,
    ForecastRounds,
    estimate,
    fit_model,
    screen_history,
)
from wellrank.core.records.model import model as modelling
from wellrank.core.records.model.filter import _heavy_tails
from wellrank.core.runtime.progress import no_progress

from data import as_rows, monitored, scatter


def fitted(points, days, table):
    history = History.of(*as_rows(points, days, table))
    return history, fit_model(history, False, screen_history(history, False))


@pytest.mark.parametrize("cluster_size", [24, 8])
def test_filling_from_the_forecast_equals_filtering_the_whole_record(monkeypatch, cluster_size):
    monkeypatch.setattr(modelling, "CLUSTER_SIZE", cluster_size)
    points, days, table = monitored(0)
    past, model = fitted(points, days[:32], table[:, :32])
    later = np.where(np.random.default_rng(0).random((24, 8)) < 0.3, table[:, 32:], np.nan)
    later[3, 2], later[:, 5] = 9_999.0, np.nan
    well, column = np.nonzero(np.isfinite(later))
    seen = past.joined(well, days[32:][column], later[well, column])
    whole = estimate(model, seen, days[32:], True)
    means, variances = Forecast(model, past, days[32:], no_progress).filled(later, no_progress)
    assert whole.rejected == [(3, days[34])]
    assert_allclose(means, whole.means, rtol=1e-10)
    assert_allclose(variances, whole.variances, rtol=1e-8)


def test_wells_that_wander_apart_do_not_stand_in_for_one_another():
    rng = np.random.default_rng(0)
    days = 11_000 + 30.4375 * np.arange(60)
    _, model = fitted(scatter(rng, 30), days, rng.normal(size=(30, 60)).cumsum(axis=1))
    correlation = model.clusters[0].level_correlation
    # The share of a level's variance that all the other wells would explain is truly zero.
    assert np.mean(1 - 1 / np.linalg.inv(correlation).diagonal()) < 0.2


def test_wells_that_move_together_are_found_among_their_neighbours():
    rng = np.random.default_rng(1)
    days, kind = 11_000 + 30.4375 * np.arange(120), np.arange(20) % 2
    changes = rng.normal(size=(2, 120))[kind] + 0.3 * rng.normal(size=(20, 120))
    _, model = fitted(scatter(rng, 20), days, changes.cumsum(axis=1))
    for well in range(20):
        assert kind[model.most_correlated(well, np.ones(20, dtype=bool))[0]] == kind[well]


def test_only_quiet_wells_have_their_errors_widened():
    _, model = fitted(*monitored(2, wells=25))
    spread, widening = model.parameters.spread, model.parameters.widening
    assert (widening[spread >= np.median(spread)] == 1).all()
    # The quietest well of this network moves a quarter as much as the median one.
    assert widening.max() == pytest.approx(np.sqrt(2), rel=0.1)


def test_a_hidden_zero_does_not_upset_a_backtest_of_logarithms():
    points, days, table = monitored(6)
    values = np.exp((table - table[:, :1]) / 3) * np.geomspace(1, 90, 24)[:, None]
    values[5, -3] = 0.0
    review = review_network(*as_rows(points, days, values), count=6, keep=[5], objective="wells")
    trial = review.proof.trials[0]
    assert trial.holdout.table()[5, -3] == 0 and trial.schedule.visits[5].all()
    assert trial.schedule.rmse < trial.last_reading_rmse


def test_two_mixtures_stand_for_the_covariances_with_three_later_rounds():
    points, days, table = monitored(0)
    past, model = fitted(points, days[:32], table[:, :32])
    forecast = Forecast(model, past, days[32:], no_progress)
    rounds, state = ForecastRounds(forecast), forecast.filters[0]
    rounds.advance()
    [covariance] = rounds.covariances()
    with_levels, with_ar_parts = np.hsplit(state.with_values(), 2)
    weights = np.random.default_rng(0).random(24)
    expected = 0.0
    for ahead in (1, 2, 3):
        later = with_levels + state.persistence(days[32 + ahead] - days[32]) * with_ar_parts
        expected = expected + 0.6**ahead * (later * weights) @ later.T
    assert len(covariance.later) == 2
    assert_allclose(sum((block * weights) @ block.T for block in covariance.later), expected)


def test_the_variance_added_to_wild_readings_brings_them_within_reach_of_the_others():
    rng = np.random.default_rng(0)
    covariance = 0.7 + 0.3 * np.eye(60)
    innovation = np.linalg.cholesky(covariance) @ rng.normal(0, 0.5, 60)
    innovation[[4, 17, 40]] += 9, -14, 6
    extra, _ = _heavy_tails(np.linalg.inv(np.linalg.cholesky(covariance)), innovation, innovation)
    precision = np.linalg.inv(covariance + np.diag(extra))
    left_out = np.abs(precision @ innovation) / np.sqrt(precision.diagonal())
    assert np.flatnonzero(extra).tolist() == [4, 17, 40]
    assert_allclose(left_out[[4, 17, 40]], 2.5, rtol=0.03)

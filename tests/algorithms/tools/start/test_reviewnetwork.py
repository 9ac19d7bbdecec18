"""Review monitoring network, through Processing."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wellrank.core import review_network
from wellrank.core.records.review import Rounds

from data import monitored
from harness import Layer, Page
from record_layers import readings, with_nondetects


def test_a_review_gives_advice_a_schedule_and_its_backtest(run):
    points, days, table = monitored(0)
    points[1] = points[0]
    table[23, 25:], table[22, :-1], table[5, -1] = np.nan, np.nan, 5000
    names = ["<b>$x^$&", *(f"P{index}" for index in range(1, 24))]
    outputs = {
        "OUTPUT": ".shp",
        "OUTPUT_SCHEDULE": ".gpkg",
        "OUTPUT_SUSPECT": ".gpkg",
        "OUTPUT_REPORT": ".html",
    }
    results = run(
        "reviewnetwork",
        **readings(run, points, days, table, names),
        STOP=1,
        STOP_VALUE=7,
        DATES="2021-04-01; 2021-10-01; 2022-04-01; 2022-10-01",
        **outputs,
    )
    advice, visits, page = (
        Layer(results["OUTPUT"]),
        Layer(results["OUTPUT_SCHEDULE"]),
        Page(results["OUTPUT_REPORT"]),
    )
    assert (
        advice.texts("well") == names and advice["selected"].sum() == results["SELECTED_COUNT"] == 7
    )
    assert_allclose(advice.points, points)
    assert advice["visits"].tolist() == [visits.texts("well").count(name) for name in names]
    assert len(visits) == 28 == results["VISIT_COUNT"] and visits.texts("date")[0] == "2021/04/01"
    assert set(advice["every_days"][advice["visits"] == 4]) == {183}
    reasons = advice.texts("reason")
    assert (
        "not been visited since 2012" in reasons[23]
        and "only once" in reasons[22]
        and "5000" in reasons[5]
    )
    assert [row["advice"] for row in advice.rows].count("check") == 3 and all(reasons)
    assert Layer(results["OUTPUT_SUSPECT"]).texts("well") == ["P5"] and "P5 on 2019" in run.warnings
    assert results["BEATS_SIMPLE"] == (results["BACKTEST_RMSE"] < results["SIMPLE_RMSE"])
    assert f"level was {results['BACKTEST_RMSE']:.3g}" in page.text
    assert names[0] in page.text and "The most variable wells" in page.text and "RMS" in page.text


def test_when_a_simple_rule_wins_the_headline_says_so(run):
    points, days, table = monitored(1)
    # Six wells that only ever fell steadily, and that jump about in the hidden years.
    table[:6] = 500 - 2.0 * np.arange(40) + np.random.default_rng(0).normal(0, 0.01, (6, 40))
    table[:6, -6:] += np.random.default_rng(1).normal(0, 30, (6, 6))
    results = run(
        "reviewnetwork",
        **readings(run, points, days, table),
        STOP=1,
        STOP_VALUE=6,
        OBJECTIVE=1,
        OUTPUT_REPORT=".html",
    )
    assert not results["BEATS_SIMPLE"] and results["SIMPLE_RMSE"] < results["BACKTEST_RMSE"]
    assert "did better than the schedule" in Page(results["OUTPUT_REPORT"]).text[:500]
    assert "did better than the schedule" in run.warnings


def test_too_short_a_record_is_not_called_proven(run):
    points, days, table = monitored(1, 8, 2)
    results = run("reviewnetwork", **readings(run, points, days, table), OUTPUT_REPORT=".html")
    assert (
        results["BACKTEST_RMSE"] is None
        and "could not be tested" in Page(results["OUTPUT_REPORT"]).text[:400]
    )


def test_kept_and_unusable_wells_zones_and_a_budget_hold_in_every_round(run):
    points, days, table = monitored(2)
    costs, zones = np.tile([1.0, 2, 3], 8), ["a"] * 4 + ["b"] * 20
    given = readings(
        run, points, days, table, cost=costs, zone=zones, stay=np.eye(24)[9], dry=np.eye(24)[23]
    )
    rules = {
        "KEEP_FIELD": "stay",
        "EXCLUDE_FIELD": "dry",
        "COST_FIELD": "cost",
        "ZONE_FIELD": "zone",
    }
    results = run(
        "reviewnetwork",
        **given,
        **rules,
        STOP=3,
        STOP_VALUE=12,
        OUTPUT=".gpkg",
        OUTPUT_SCHEDULE=".gpkg",
    )
    advice, visits = Layer(results["OUTPUT"]), Layer(results["OUTPUT_SCHEDULE"])
    assert len(advice) == 24 and (advice.rows[23]["advice"], advice.rows[23]["rank"]) == (
        "drop",
        None,
    )
    assert len(set(visits.texts("date"))) == 6
    for date in set(visits.texts("date")):
        wells = [int(row["well"][1:]) for row in visits.rows if row["date"] == date]
        assert 9 in wells and 23 not in wells and min(wells) < 4 and costs[wells].sum() <= 12


@pytest.mark.parametrize(
    ("name", "way"),
    [("WSE", "falling"), ("prof_NE", "rising"), ("NO3_mg_l", "rising"), ("nivel", "either")],
)
def test_which_trend_is_bad_news(qgis, name, way):
    from wellrank.algorithms.tables.cells.names import adverse_direction

    assert adverse_direction(name) == way


def test_a_review_of_non_detects_against_a_threshold_is_the_script_s(run):
    parameters, rows, detection_limits = with_nondetects(run, 0)
    results = run("reviewnetwork", **parameters, LIMIT="12", STOP=1, STOP_VALUE=6, OUTPUT=".gpkg")
    review = review_network(
        *rows, count=6, detection_limits=detection_limits, threshold=12, concern="rising"
    )
    advice = Layer(results["OUTPUT"])
    assert review.history.nondetect.any()
    assert (
        advice["rank"].tolist() == review.rank.tolist() and advice.texts("advice") == review.advice
    )
    assert results["BACKTEST_RMSE"] == pytest.approx(review.backtest.schedule.rmse)


def test_a_review_s_new_column_reaches_the_layer_the_report_and_the_hand_over(run, monkeypatch):
    from wellrank.algorithms.reports.records.wells import advice_columns as seam

    skipped = seam.AdviceColumn(
        "skipped",
        int,
        from_decisions=lambda decisions: (~decisions.visits).sum(axis=1),
        in_report=seam.InReport(8, "Rounds skipped"),
    )
    columns = [*seam.advice_columns(), skipped]
    monkeypatch.setattr(seam, "advice_columns", lambda: columns)
    given = readings(run, *monitored(0, 8, 12))
    results = run("reviewnetwork", **given, OUTPUT=".gpkg", OUTPUT_REPORT=".html")
    advice = Layer(results["OUTPUT"])
    assert set(advice["skipped"] + advice["visits"]) == {6}
    assert "Rounds skipped" in Page(results["OUTPUT_REPORT"]).text
    edited = seam.Decisions(
        visits=np.array([[True, False]]),
        rounds=Rounds(np.array([0.0, 180]), 180.0),
        advice=["read less often"],
        reasons=[""],
    )
    assert list(seam.restated_columns(edited, np.array([0]))["skipped"].values) == [1]

"""The review's report in a real browser."""

import json
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import theilslopes

from wellrank.algorithms.reports.records.wells.hydrographs import _drawn_rows
from wellrank.core.records import History
from wellrank.core.records.review import Parameter

from browser import Browser
from data import monitored
from harness import Page
from record_layers import advice_of, readings, site_layer, visits_of

ODD_NAMES = ["</script><b>A</b>", "<!--<script>", "\"Peña\" & 'Río' {count}"]
NAMES = [*ODD_NAMES, *(f"P{index}" for index in range(3, 24))]
CHOSEN, NAME_CELLS = ".details h3", ".list td:nth-child(2)"
OUTPUTS = {"OUTPUT": ".gpkg", "OUTPUT_SCHEDULE": ".gpkg", "OUTPUT_REPORT": ".html"}


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.close()


@pytest.fixture
def browser(chromium):
    yield chromium
    assert not chromium.errors and len(chromium.requests) == 1


@pytest.fixture
def levels(run):
    """P4 and P5 are nested, and P6 has a spike."""
    points, days, table = monitored(0)
    points[5] = points[4]
    table[6, 20] += 300
    inputs = readings(run, points, days, table, NAMES)
    return run("reviewnetwork", **inputs, STOP=1, STOP_VALUE=7, UNIT="m", **OUTPUTS)


def marker(well):
    return f'.explorer [data-well="{well}"]'


def charts_of(report, name):
    [data] = [json.loads(text) for text in Page(report).all("script") if '"order":' in text]
    [well] = [well for well in data["wells"] if well["name"] == name]
    return {
        chart["title"]: chart | {series["kind"]: series for series in chart["series"]}
        for chart in well["charts"]
    }


def test_a_well_on_the_map_or_in_the_table_shows_its_reason_and_visits(levels, browser):
    advice, visits = advice_of(levels["OUTPUT"]), visits_of(levels["OUTPUT_SCHEDULE"])
    browser.open(levels["OUTPUT_REPORT"])
    for well in (0, 1, 2, 6):
        browser.click(marker(well))
        name = NAMES[well]
        assert browser.texts(CHOSEN) == browser.texts(".list .marked td:nth-child(2)") == [name]
        assert browser.texts(".reason") == [advice[name]["reason"]]
        marks = browser.texts(".details .chart .visit path")
        assert marks == [day for visited, day in visits if visited == name]
    assert len(browser.texts(".details .chart .suspect path")) == 1
    assert not browser.texts(".explorer b")
    by_rank = sorted(NAMES, key=lambda name: advice[name]["rank"])
    browser.click(".list tbody tr:nth-child(15)")
    assert browser.texts(CHOSEN) == [by_rank[14]]
    browser.press("ArrowDown")
    assert browser.texts(CHOSEN) == [by_rank[15]]
    assert_allclose(
        browser.centres(".explorer .ring"),
        browser.centres(marker(NAMES.index(by_rank[15]))),
        atol=0.5,
    )


def test_nested_wells_take_turns_and_zooming_keeps_the_choice(levels, browser):
    browser.open(levels["OUTPUT_REPORT"])
    chosen = set()
    for _ in range(2):
        browser.click(marker(4))
        chosen.update(browser.texts(CHOSEN))
    assert chosen == {"P4", "P5"}
    pair = f"{marker(4)}, {marker(9)}"
    before = np.diff(browser.centres(pair), axis=0)
    browser.click(".explorer .zoom button:first-child")
    assert_allclose(np.diff(browser.centres(pair), axis=0), 2 * before, atol=0.5)
    browser.click(marker(4))
    assert browser.texts(CHOSEN)[0] in chosen


@pytest.mark.parametrize("scripts", [True, False])
def test_the_map_is_true_to_its_scale_bar_with_north_up(levels, browser, scripts):
    browser.open(levels["OUTPUT_REPORT"], scripts=scripts)
    [length] = browser.each(".explorer .scale path", "element.getBoundingClientRect().width")
    count, unit = browser.texts(".explorer .scale text")[0].split()
    metres = float(count) * {"m": 1, "km": 1000}[unit]
    first, second = (np.array(browser.centres(marker(well))[0]) for well in (0, 9))
    points = monitored(0)[0]
    assert_allclose((second - first) * [1, -1] * metres / length, points[9] - points[0], rtol=0.01)


def test_the_table_sorts_and_filters(levels, browser):
    advice = advice_of(levels["OUTPUT"])
    browser.open(levels["OUTPUT_REPORT"])
    browser.click(".list th:nth-child(2) button")
    assert browser.texts(NAME_CELLS)[3:] == NAMES[3:]
    for _ in range(2):
        browser.click(".list th:nth-child(1) button")
    assert [advice[name]["rank"] for name in browser.texts(NAME_CELLS)] == list(range(24, 0, -1))
    browser.type(".filters input", "pena")
    assert browser.texts(NAME_CELLS) == browser.texts(CHOSEN) == [NAMES[2]]
    assert browser.texts(".list output") == ["1"]


def test_without_scripts_the_answer_the_map_and_the_reasons_remain(levels, browser):
    browser.open(levels["OUTPUT_REPORT"], scripts=False)
    assert "visits a year" in browser.texts("h1 + p")[0]
    assert len(browser.centres(".explorer [data-well]")) == 24
    shown = dict(zip(browser.texts(NAME_CELLS), browser.texts(".list td.wordy")))
    assert shown == {name: row["reason"] for name, row in advice_of(levels["OUTPUT"]).items()}
    assert not browser.texts("button, input, .details, .charts")


def test_on_paper_every_well_is_listed_after_the_evidence(levels, browser, tmp_path):
    browser.open(levels["OUTPUT_REPORT"])
    browser.print_to(tmp_path / "report.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    before, annex = text.split("Advice for each well")
    assert "The test on past records" in before and "Planned visit" in before
    assert set(NAMES[3:]) <= set(annex.split()) and "Reason" in annex and "Click" not in text
    assert len(browser.texts(f".explorer {NAME_CELLS}")) == 24


def test_a_narrow_screen_brings_the_hydrograph_into_view(levels, browser):
    browser.open(levels["OUTPUT_REPORT"], width=400, height=700)
    browser.click(marker(9))
    assert 0 < browser.centres(CHOSEN)[0][1] < 700
    assert browser.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_hydrograph_has_the_results_the_limit_the_trend_and_the_forecast(run, browser):
    points, days, heads = monitored(2, 12, 16)
    benzene = np.random.default_rng(0).lognormal(0.5, 0.2, heads.shape).round(2).astype(object)
    benzene[3] = np.round(1.5 + 0.5 * np.arange(16), 2)
    benzene[3, 0], benzene[4] = "<1", "<1"
    inputs = site_layer(run, points, days, {"Head": heads, "Benzene": benzene})
    report = run("reviewnetwork", **inputs, LIMIT="Benzene=5", **OUTPUTS)["OUTPUT_REPORT"]
    charts = charts_of(report, "P3")
    assert list(charts) == ["Benzene", "The water level"]
    chart, trend = charts["Benzene"], charts["Benzene"]["trend"]
    assert chart["reading"]["y"] == benzene[3, 1:].tolist() and chart["nondetect"]["y"] == [1]
    assert chart["reading"]["x"] == np.floor(days[1:]).tolist() and chart["limit"]["y"] == [5]
    slope, intercept, *_ = theilslopes(chart["reading"]["y"], chart["reading"]["x"])
    assert_allclose(trend["y"], intercept + slope * np.array(trend["x"]), rtol=0.02)
    assert "increased by 1 µg/l a year" in chart["note"]
    for each in charts.values():
        band = each["interval"]
        assert min(band["x"]) > days[-1] and set(each["visit"]["x"]) <= set(band["x"])
        assert (np.diff([band["low"], band["y"], band["high"]], axis=0) > 0).all()
    assert "interval" not in charts_of(report, "P4")["Benzene"]

    browser.open(report)
    browser.click(marker(3))
    first = ".details .legend + .chart"
    [(_, limit)] = browser.centres(f"{first} .limit path")
    heights = np.array(browser.centres(f"{first} .reading path:not(.line)"))[:, 1]
    assert (heights < limit - 1).tolist() == (benzene[3, 1:] > 5).tolist()
    assert len(browser.texts(".details .legend span")) == 6


def test_a_long_record_is_thinned_and_keeps_its_peaks():
    values = np.random.default_rng(0).normal(size=5000)
    history = History.of(np.zeros((5000, 2)), np.arange(5000), values)
    rows = _drawn_rows(Parameter(history), 0, np.arange(5000) == 77, 300)
    assert len(rows) <= 303 and {0, 77, 4999, values.argmin(), values.argmax()} <= set(rows)


def test_a_thousand_wells(run, browser):
    rng = np.random.default_rng(0)
    table = 100 + rng.normal(0, 0.3, (1000, 6)).cumsum(axis=1)
    inputs = readings(run, rng.uniform(0, 50_000, (1000, 2)), 16_000 + 365 * np.arange(6), table)
    browser.open(run("reviewnetwork", **inputs, OUTPUT_REPORT=".html")["OUTPUT_REPORT"])
    assert len(browser.texts(NAME_CELLS)) == len(browser.centres(".explorer [data-well]")) == 1000
    browser.type(".filters input", "p987")
    drawn = browser.each(".details .chart .reading path:not(.line)", "element.textContent")
    assert_allclose([float(text.split(": ")[1]) for text in drawn], table[987], rtol=1e-6)

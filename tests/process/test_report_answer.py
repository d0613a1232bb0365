"""The report's answer against known values, and its slider in a real browser."""
import re
import shutil
import sys

import numpy as np
import pytest

from harness import ROOT, run

sys.path.insert(0, str(ROOT / "tools"))
from report import cli, maps, plume  # noqa: E402
from report.answer import find_peak  # noqa: E402
from report.results import Mesh, cell_volumes  # noqa: E402
from report.section import Section, sections  # noqa: E402

# At Courant number 1 the slug, 4 long and of concentration 3, moves one cell in each unit of time.
X, Y = 440000, 3750000
SLUG = {"time": {"end": 16, "unit": "d"},
        "units": {"length": "m", "concentration": "mg/L", "mass": "g"},
        "materials": {"sand": {"porosity": 0.5, "velocity": [0.5, 0]}},
        "boundary": [{"side": "xmin", "inflow": {"times": [0, 4], "values": [3, 0]}},
                     {"side": "xmax", "inflow": 1}],
        "subdomains": {"all": {"x": {"from": X, "to": X + 10, "cells": 10}, "steps": 16,
                               "y": {"from": Y, "to": Y + 2, "cells": 2}}},
        "output": {"every": 1, "limit": 1.5, "probes": {"p": [X + 4.5, Y + 0.5]},
                   "observations": {"p": {"times": [6, 7, 99], "values": [2, 4, 0]}}}}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = run(SLUG, tmp_path_factory.mktemp("slug")).folder
    assert cli.main(str(folder)) == 0
    return folder / "report.html"


def rows(html, name):
    found = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr>.*?</tr>", html))
    return [cells[1:] for cells in found if cells[:1] == [name]]


def test_the_page_opens_with_the_warnings_and_the_answer(page):
    html = page.read_text()
    assert html.index("no water enters") < html.index("<h2") == html.index('<h2 id="part1">Answer')
    answer, misfit = rows(html, "p")
    assert answer == ["440004.5, 3750000.5", "3", "5", "4.5", "0", "not estimated"]
    assert misfit == ["2 of 3", "0", "1", "25%"]
    outlet, = rows(html, "boundary xmax")
    assert [cell.replace("at least ", "") for cell in outlet[:5]] == [
        "3", "3", "10 to 11", "10 to 11", "12"]
    assert "Largest area</dt><dd>8 m²" in html and "Peak rate (g/d)" in html


def test_a_curve_that_has_not_peaked_is_not_given_a_peak():
    time = np.linspace(0, 100, 101)
    assert find_peak(time, time, 0) == ("at least 100", "still rising at the end")
    assert find_peak(time, 1 - np.exp(-time), 0) == ("1", "level from 7")
    assert find_peak(time, time * np.exp(-time / 10), 0) == ("3.679", "10")
    assert find_peak(time, 1e-20 * time, 1e-9) == ("below 1e-09", None)


def column_of_cubes(count):
    points = np.array([[x, y, z] for z in range(count + 1) for y in (0, 3) for x in (0, 2)], float)
    cells = 4 * np.arange(count)[:, None] + [0, 1, 3, 2, 4, 5, 7, 6]
    return Mesh("column", 1, points, cells, {})


def test_slices_pass_through_the_source_wherever_the_plume_goes():
    mesh = column_of_cubes(4)
    fields = [[np.zeros(4)], [np.array([0, 1.0, 0, 0])], [np.array([0, 0, 0, 0.1])]]
    assert sections([mesh], fields)[0].plane.position == 1.5
    assert cell_volumes(mesh) == pytest.approx([6] * 4)


def test_negative_cells_stand_out_and_a_close_up_keeps_the_probes_and_wells():
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(21.0), np.arange(21.0)))
    cells = np.flatnonzero((x < 20) & (y < 20))[:, None] + [0, 1, 22, 21]
    spot = 1.0 * (np.arange(400) == 42)
    view = Section([Mesh("square", 1, np.stack([x, y], axis=1), cells, {"material": spot})])
    site = maps.Site({"far": [18, 18]}, [{"at": [15, 3], "rate": -1}], ["sand", "clay"])
    whole, close = maps.domain(view, site)[0].axes
    assert [line.get_xydata().tolist() for line in whole.lines] == [[[15, 3]], [[18, 18]]]
    assert "negative" in plume.snapshots(view, {"": [spot - 0.01 * np.roll(spot, 1)]}, site)[1]
    assert "negative" not in plume.snapshots(view, {"": [spot]}, site)[1]


@pytest.mark.slow
def test_the_slider_changes_the_picture_in_a_browser(page):
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.keys import Keys
    from selenium.webdriver.support.ui import WebDriverWait

    options = webdriver.ChromeOptions()
    for flag in "--headless", "--no-sandbox", "--disable-background-networking":
        options.add_argument(flag)
    service = Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as browser:
        browser.get(page.as_uri())

        def shown():
            frame, = (each for each in browser.find_elements("css selector", ".frame img")
                      if each.is_displayed())
            return browser.find_element("id", "time").text, frame.get_attribute("src"), frame.size

        last = shown()
        browser.find_element("id", "slider").send_keys(Keys.HOME, Keys.RIGHT * 3)
        early = shown()
        assert (early[0], last[0]) == ("3 d", "16 d")
        assert early[1] != last[1] and early[2] == last[2]
        button = browser.find_element("id", "play")
        button.click()
        WebDriverWait(browser, 60).until(lambda _: button.text == "Play")
        assert shown() == last and not browser.get_log("browser")

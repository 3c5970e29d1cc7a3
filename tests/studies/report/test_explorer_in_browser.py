"""The explorer in real Chromium. With EPSTUNE_NEEDS_BROWSER set, a missing one is a failure."""

import csv
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from moea import Problem
from studies.fronts import read_front
from studies.problems.initial import read_designs, read_initial
from studies.report.csv import write_csv
from studies.report.explorer import Column, Explorer, size_steps
from studies.report.page import write_page
from studies.report.parts import Figure, Page, Section

BROWSERS = "chromium", "chromium-browser", "google-chrome", "chrome"
WITHOUT_GPU = ["--disable-gpu", "--disable-3d-apis"]  # as on a remote desktop
COUNT = 41
SHARE = np.linspace(0, 1, COUNT)
F = np.column_stack([1000 * SHARE, SHARE**0.5])  # cost is minimised, and yield maximised
MAXIMIZE = [False, True]
MATERIALS = [("oak", "steel", "tin")[row % 3] for row in range(COUNT)]
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("EPSTUNE_NEEDS_BROWSER") else pytest.skip
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        give_up("the explorer was not tested in a browser: there is no chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("the explorer was not tested in a browser: playwright is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=WITHOUT_GPU)


@pytest.fixture
def visit(browser):
    """Open a page offline. Any error, warning, dialog or request for more fails the test."""
    faults, pages = [], []

    def open_page(path, width=1100, scripts=True):
        viewport = {"width": width, "height": 1600}
        page = browser.new_page(viewport=viewport, java_script_enabled=scripts, offline=True)
        pages.append(page)
        own = (path.as_uri(), "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        if scripts:
            page.wait_for_selector(".explorer.ready")
            page.evaluate(PAINTED)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


def written(folder, *parts):
    return write_page(Page("A front", "", [Section("Pick", parts)]), folder)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    columns = [
        Column("material", MATERIALS),
        Column("constraint:load", (-SHARE).tolist(), "constraint"),
    ]
    explorer = Explorer(["cost", "yield"], MAXIMIZE, F, columns, size_steps(F, MAXIMIZE))
    figure = Figure("front", "The front.", lambda canvas: canvas.add_subplot().plot(*F.T))
    return written(tmp_path_factory.mktemp("report"), explorer, figure)


def on_axis(page, axis, height):
    """The pixel at a height from 0 to 1 on one of the parallel axes."""
    box = page.locator(".parallel").bounding_box()
    across = (axis + 0.5) / page.locator(".heads > div").count()
    return box["x"] + across * box["width"], box["y"] + (1.05 - height) / 1.1 * box["height"]


def in_scatter(page, x, y):
    """The pixel at which the scatter plot has these values."""
    box = page.locator(".scatter").bounding_box()
    left, top = page.locator(".explorer").evaluate(
        """(root, [x, y]) => {
            const { x_scale, y_scale } = root.controls.scatter.view.frame;
            return [x_scale.compute(x), y_scale.compute(y)];
        }""",
        [x, y],
    )
    return box["x"] + left, box["y"] + top


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def downloaded(page):
    with page.expect_download() as download:
        page.locator(".download").press("Enter")
    return Path(download.value.path())


def selected(page):
    """The rows of F in the download, in its order."""
    with open(downloaded(page), newline="") as file:
        records = list(csv.DictReader(file))
    assert page.inner_text(".count") == f"{len(records)} of {COUNT} designs selected"
    return [
        F.tolist().index([float(each["minimize:cost"]), float(each["maximize:yield"])])
        for each in records
    ]


def shown(page):
    return page.inner_text(".design h3"), page.locator(".design dd").all_inner_texts()


def test_brushes_select_with_the_good_ends_at_the_bottom(visit, report):
    page = visit(report)
    before = page.locator(".scatter").screenshot()
    drag(page, on_axis(page, 0, 0.51), on_axis(page, 0, -0.03))
    assert selected(page) == np.flatnonzero(F[:, 0] <= 510).tolist()
    drag(page, on_axis(page, 1, -0.03), on_axis(page, 1, 0.51))
    assert selected(page) == np.flatnonzero((F[:, 0] <= 510) & (F[:, 1] >= 0.49)).tolist()
    assert page.locator(".rows tbody button").first.inner_text() == "11"
    assert page.locator(".scatter").screenshot() != before
    page.click(".reset")
    assert selected(page) == list(range(COUNT))
    best, worst = in_scatter(page, 0, 1), in_scatter(page, 1000, 0)
    assert best[0] < worst[0] and best[1] > worst[1]
    drag(page, in_scatter(page, 612, 0.6), in_scatter(page, 812, 0.98))
    assert selected(page) == list(range(25, 33))


def test_a_click_on_a_point_a_line_or_a_row_shows_its_design(visit, report):
    page = visit(report)
    balanced = np.maximum(SHARE, 1 - SHARE**0.5).argmin()
    assert shown(page)[0] == f"Design {balanced + 1}, the compromise"
    page.mouse.click(*in_scatter(page, *F[31]))
    assert shown(page) == ("Design 32", ["775", str(F[31, 1]), "steel", "-0.775"])
    assert page.inner_text('.rows [aria-current="true"] button') == "32"
    page.mouse.click(*on_axis(page, 0.2, 0.8 * SHARE[4] + 0.2 * (1 - F[4, 1])))
    assert shown(page)[0] == "Design 5"
    page.locator(".rows tbody tr").nth(2).click()
    assert shown(page)[0] == "Design 3"


def test_the_slider_selects_what_its_line_to_paste_keeps(visit, report, platypus_keeps):
    page = visit(report)
    assert page.locator(".paste").is_hidden()
    for size in 20, 10, 5:
        page.locator(".size").press("ArrowLeft")
        epsilon = json.loads(re.search(r"epsilons = (.*?])", page.inner_text(".paste"))[1])
        assert selected(page) == platypus_keeps(F, epsilon, MAXIMIZE)
        assert page.inner_text(".kept").endswith(f"keeps {size}.")
    assert "not tried" in page.inner_text(".remark")


def test_the_keyboard_alone_adds_an_axis_limits_sorts_and_picks(visit, report):
    page = visit(report)

    def tab_to(selector, key="Tab"):
        for _ in range(40):
            page.keyboard.press(key)
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return page.keyboard
        pytest.fail(f"the keyboard does not reach {selector}")

    tab_to('[aria-label="cost at most"]').type("300\n")
    tab_to(".more-axes summary").press("Enter")
    tab_to(".more-axes input").press("Space")
    tab_to('[aria-label="material from"]', "Shift+Tab").type("t")
    tab_to('[title="Sort by yield"]').press("Enter")
    tab_to(".rows tbody button").press("Enter")
    assert shown(page)[0] == "Design 12"
    assert selected(page) == [11, 8, 5, 2]


def test_a_narrow_window_does_not_scroll_sideways(visit, report):
    page = visit(report, width=340)
    page.click(".more-axes summary")
    for box in page.locator(".more-axes input").all():
        box.check()
    page.locator(".size").press("Home")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.click(".reset")
    page.locator(".scatter").scroll_into_view_if_needed()
    page.mouse.click(*in_scatter(page, *F[1]))
    assert shown(page)[0] == "Design 2"


def test_without_scripts_the_figure_and_the_compromise_remain(visit, report):
    page = visit(report, scripts=False)
    assert page.locator("figure img").is_visible()
    assert page.locator(".explorer").is_hidden()
    assert "compromise to start from is design 16" in page.inner_text("body")


def test_names_stay_text_and_the_download_is_like_any_other_csv(visit, tmp_path):
    names = ["</script><img src=x onerror=alert(1)>", r"$$\frac{a$$ <!--", '=1+1;@x,"水"']
    texts = [*names, "-2+3", "two\nlines", None]
    rows = [[row + 0.5, np.nan if row == 4 else 9.5 - row, text] for row, text in enumerate(texts)]
    odd = [2**64 + 1, np.inf, np.nan, -3, 0.1 + 0.2, 1e300]
    columns = [Column(names[2], texts, is_axis=True), Column("__proto__", odd, is_axis=True)]
    explorer = Explorer(names[:2], [False] * 2, [row[:2] for row in rows], columns)
    page = visit(written(tmp_path, explorer))
    page.select_option(".across", index=2)
    page.evaluate(PAINTED)
    assert page.locator(".heads strong").all_text_contents() == [*names, "__proto__"]
    assert page.locator(".rows td:nth-child(4)").all_text_contents() == [*texts[:-1], "–"]
    assert page.locator("img").count() == 0
    expected = [[*row, odd[place], place + 1] for place, row in enumerate(rows)]
    header = [*(f"minimize:{name}" for name in names[:2]), names[2], "__proto__", "info:design"]
    write_csv(tmp_path / "expected.csv", header, expected)
    text = downloaded(page).read_text("utf-8")
    assert text == (tmp_path / "expected.csv").read_text("utf-8")
    assert "'=1+1;'@x" in text


def test_ten_thousand_designs_are_all_counted_and_downloaded(visit, tmp_path):
    many = np.random.default_rng(0).random((10_000, 3))
    page = visit(written(tmp_path, Explorer("abc", [False] * 3, many)))
    drag(page, on_axis(page, 1, 0.3), on_axis(page, 1, -0.03))
    limit = float(page.get_by_label("b at most").input_value())
    assert limit == pytest.approx(0.3, abs=0.01)
    found = np.loadtxt(downloaded(page), delimiter=",", skiprows=1, usecols=range(3))
    assert found.tolist() == many[many[:, 1] <= limit].tolist()
    assert "sample of at most 1,000" in page.inner_text(".drawn")


def test_one_design_with_one_objective(visit, tmp_path):
    page = visit(written(tmp_path, Explorer(["cost"], [False], [[3.5]])))
    assert page.inner_text(".count") == "1 of 1 design selected"
    assert shown(page) == ("Design 1, the compromise", ["3.5"])


def test_the_download_is_read_rightly_on_its_own(visit, tmp_path):
    explorer = Explorer(["f1", "f2"], MAXIMIZE, F, [Column("x1", SHARE.tolist())])
    page = visit(written(tmp_path, explorer))
    page.click('[title="Sort by f2"]')
    path = downloaded(page)
    front = read_front(path)
    assert (front.names, front.maximize) == (("f1", "f2"), (False, True))
    assert front.F.tolist() == F[::-1].tolist()
    assert (front.header[-1], front.rows[0][-1]) == ("info:design", str(COUNT))
    problem = Problem(lambda x: [1000 * x[0], x[0] ** 0.5], [(0, 1)], n_obj=2, maximize=MAXIMIZE)
    (X, known), _ = read_initial(path, problem)
    assert known.tolist() == front.F.tolist()
    assert X.tolist() == read_designs(path, problem)[0].tolist() == SHARE[::-1, None].tolist()
    saved_again = tmp_path / "saved.csv"
    saved_again.write_text(path.read_text().replace(",", ";").replace(".", ",").upper())
    assert read_front(saved_again).maximize == (False, True)


def test_an_output_has_a_direction_and_may_start_with_a_limit(visit, tmp_path):
    columns = [
        Column("info:worst yield", SHARE.tolist(), "output", is_axis=True, maximize=True),
        Column("info:nondominated", ["no"] * 2 + ["yes"] * (COUNT - 2), "output", at_least="yes"),
    ]
    page = visit(written(tmp_path, Explorer(["cost", "yield"], MAXIMIZE, F, columns)))
    assert page.locator(".heads strong").all_text_contents()[2:] == ["worst yield", "nondominated"]
    assert selected(page) == list(range(2, COUNT))
    page.click(".reset")
    assert selected(page) == list(range(COUNT))
    drag(page, on_axis(page, 2, 0.26), on_axis(page, 2, -0.03))
    assert selected(page) == np.flatnonzero(SHARE >= 0.74).tolist()
    assert "info:worst yield" in downloaded(page).read_text()


def test_the_slider_opens_at_the_first_epsilon(visit, tmp_path):
    steps = size_steps(F, MAXIMIZE)
    first = steps[1]
    explorer = Explorer(["cost", "yield"], MAXIMIZE, F, steps=steps, first_epsilon=first.epsilon)
    page = visit(written(tmp_path, explorer))
    assert page.input_value(".size") == "1"
    assert selected(page) == sorted(first.rows)

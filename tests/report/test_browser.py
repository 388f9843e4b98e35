"""The HTML report in a real browser."""

import json
import os
import re
import shutil
from contextlib import chdir
from pathlib import Path
from unittest import mock

import pytest
from conftest import cli
from few_problems import few_problems, ship_made_up_results

import pfbench

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
sync_api = pytest.importorskip("playwright.sync_api")

OFFLINE = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--disable-gpu", "--no-first-run"),
]
HOSTILE = '"></script></svg><img src=x onerror="ran=1"><script>ran=1</script>'
SPEC = f"""
title: '{HOSTILE}'
cases: case11_ill
loading_levels: 0.99
starts: flat-zero
tolerances: 1e-7
max_iterations: 40
methods: [gs, nr, lm, {{name: lm, scale: 0.9, label: '{HOSTILE}'}}]
parts:
  - {{name: ill}}
  - {{name: easy, cases: case9, methods: [rk4, nr, fdxb], loading_levels: 1}}
  - {{name: in_no_table, cases: [case9, case14], methods: [broken.py]}}
tables:
  - {{show: iterations, where: {{part: ill}}, note: '{HOSTILE}'}}
  - {{show: iterations, where: {{part: easy}}}}
figures:
  - {{kind: convergence, title: '{HOSTILE}', where: {{part: ill}}}}
  - {{kind: means, where: {{part: easy}}}}
"""
BROKEN = f"""
import pfbench

@pfbench.black_box("broken")
def broken(problem):
    raise ValueError('{HOSTILE}')
"""
OWN = "Halved Newton"
RANKED = f"""
import pfbench

@pfbench.method("halved", label={OWN!r})
def halved(eq, x):
    if len(eq.sbus) % 2:
        raise ValueError({HOSTILE!r})
    while True:
        yield (x := x + eq.newton_step(x) / 2)
"""
SHIPPED = {
    "Robust": {"name": "robust"},
    **{label: {"name": label.lower().replace(" ", "")} for label in ("Scheme 1", "Scheme 2")},
    **{label: {"name": label.lower()} for label in ("NR", "GS", "Heun", "LM")},
    "MATPOWER (current, Cartesian)": {"name": "matpower", "algorithm": "current_cartesian"},
    "lightsim2grid": {"name": "lightsim2grid"},
    "lightsim2grid (DC start, capped)": {
        "name": "lightsim2grid",
        "initializer": "dc",
        "scaling": "max_voltage_change",
    },
    **{f"Chord {k}": {"name": "nr", "reuse": k} for k in range(2, 42)},
}
PHONE = {"width": 360, "height": 640}
# Whether the corners of an element are in the window, with nothing in front of them.
IS_UNCOVERED = """(node) => {
    const { left, right, top, bottom } = node.getBoundingClientRect();
    const corners = [[left + 2, top + 2], [right - 2, bottom - 2]];
    return corners.every(([x, y]) => node.contains(document.elementFromPoint(x, y)));
}"""


@pytest.fixture(scope="module")
def browser():
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_api.sync_playwright() as playwright:
        # Chromium cannot start its sandbox as root. Playwright then passes --no-sandbox.
        try:
            browser = playwright.chromium.launch(
                executable_path=CHROMIUM, args=OFFLINE, chromium_sandbox=not as_root
            )
        except sync_api.Error as error:
            if "No usable sandbox" in str(error) or "sandboxing failed" in str(error):
                pytest.skip("this system does not let chromium start its sandbox")
            raise
        yield browser
        browser.close()


def address_of(*run):
    result = cli("report", *run)
    assert result.exit_code == 0, result.output
    return Path(result.stdout.strip()).resolve().as_uri()


def address_without_figures(*run):
    """Figures take long to draw."""
    with mock.patch("pfbench.cli.report_page.pictures_of", return_value=[]):
        return address_of(*run)


@pytest.fixture(scope="module")
def ranking_address(tmp_path_factory):
    """The page of a plug-in that fails on some problems, among fifty made-up methods."""
    with chdir(tmp_path_factory.mktemp("page")), few_problems("."):
        ship_made_up_results(SHIPPED)
        Path("mine.py").write_text(RANKED, encoding="utf-8")
        assert cli("rank", "mine.py", "--out", "ranked").exit_code == 0
        return address_without_figures("ranked")


@pytest.fixture(scope="module")
def window(browser):
    return browser.new_page()


@pytest.fixture
def visit(window):
    """Open a page. It may load nothing else, and the browser may have no complaint about it."""
    complaints, requests, visited = [], [], []
    listeners = {
        "console": lambda message: complaints.append(message.text),
        "pageerror": lambda error: complaints.append(str(error)),
        "request": lambda request: requests.append(request.url),
    }
    for event, listener in listeners.items():
        window.on(event, listener)

    def visit(address):
        window.set_viewport_size({"width": 1280, "height": 720})
        if window.url == address:  # loading is slow, so a test leaves the rows as it found them
            window.evaluate("scrollTo(0, 0)")
            return window
        visited.append(address)
        window.goto(address)
        window.wait_for_selector("#tip:not([data-packed])", state="attached")
        return window

    yield visit
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert window.evaluate("window.ran") is None
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == visited


@pytest.fixture
def ranking(visit, ranking_address):
    return visit(ranking_address)


def table_of(page, title):
    return page.locator(f"section.table:has(> h3:text-matches('^{title}'))")


def methods_of(table):
    return table.locator("tbody th:visible").all_inner_texts()


def key_of(page):
    terms, meanings = (
        page.locator(f"#key ~ h3 + dl {tag}").all_inner_texts() for tag in ("dt", "dd")
    )
    return dict(zip(terms, meanings, strict=True))


def test_a_runs_page_sorts_and_shows_details_and_errors(run_spec, write, visit, browser):
    write("broken.py", BROKEN)
    run_spec(SPEC)
    page = visit(address := address_of())
    errors, ill, easy = page.locator("section.table").all()

    check_sorting(page, ill, easy)
    check_details_of_cells(page, ill)
    check_details_of_figures(page)

    message, _, cells = errors.locator("td").all_inner_texts()
    assert message.startswith(f"ValueError: {HOSTILE}")
    assert (methods_of(errors), cells) == (["broken"], "2")
    assert "scale=0.9" in key_of(page)[HOSTILE]
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("img").count() == 2
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    plain = browser.new_page(java_script_enabled=False)
    plain.goto(address)
    assert plain.locator("td.wrong").inner_text().startswith("✗")
    assert plain.locator("input, button, .needs-script:visible").count() == 0


def test_rows_are_chosen_by_their_exact_names(ranking):
    overall, tracks = table_of(ranking, "Overall"), table_of(ranking, "By track")
    for typed, expected in {
        "Scheme 1": {"Scheme 1"},
        "scheme": {"Scheme 1", "Scheme 2"},
        "nr": {"NR"},
        "robust, Heun,": {"Robust °", "Heun"},
        "LM, MATPOWER (current, Cartesian)": {"LM", "MATPOWER (current, Cartesian)"},
        "no such method": set(),
    }.items():
        overall.get_by_role("searchbox").fill(typed)
        assert set(methods_of(overall)) == expected

    overall.locator("summary").click()
    for name in "NR", "GS":
        overall.get_by_label(name, exact=True).check()
    assert sorted(methods_of(overall)) == ["GS", "NR"]
    assert overall.locator("output").inner_text().startswith("2 of ")
    overall.get_by_text("Use in every table").click()
    assert sorted(methods_of(tracks)) == ["GS", "NR"]
    assert OWN in methods_of(table_of(ranking, "Failures"))  # it has neither, so it stays whole
    overall.get_by_text("Show all").click()
    assert ranking.locator("tr[hidden]").count() == 0


def test_the_focus_is_never_behind_what_stays_put(ranking):
    ranking.set_viewport_size(PHONE)
    table = table_of(ranking, "By track")
    table.locator("td[tabindex]").focus()
    keys = [*["ArrowRight"] * 7, *["ArrowDown"] * 9, *["ArrowLeft"] * 7, *["ArrowUp"] * 9]
    for number, key in enumerate([*keys, *["Shift+Tab"] * 9]):  # and back through the headings
        ranking.keyboard.press(key)
        assert ranking.evaluate(f"({IS_UNCOVERED})(document.activeElement)"), (number, key)


def test_a_rankings_entries_have_details_and_its_key_has_every_method(ranking):
    overall = table_of(ranking, "Overall")
    assert ranking.locator("section:not(:has(.of-words)) td:not([data-details])").count() == 0
    *_, solved, wrong = overall.locator("tr[data-name='NR'] td").all()
    solved.hover()
    assert re.search(rf"\n{solved.inner_text()} of \d+ reached the", ranking.inner_text("#tip"))
    wrong.hover()
    assert ranking.inner_text("#tip").count("(case") == int(wrong.inner_text()) > 0

    key = key_of(ranking)
    assert {name.rstrip(" °") for name in methods_of(overall)} | {"°"} <= key.keys()
    assert "DC power flow" in key["lightsim2grid (DC start, capped)"]
    assert "capped" in key["lightsim2grid (DC start, capped)"]
    assert "the given start" in key["lightsim2grid"]


def test_a_ranking_keeps_the_users_row_in_view(ranking):
    own = f"tr[data-name='{OWN}'] th"
    assert ranking.locator(own).first.evaluate(IS_UNCOVERED)  # on the first screen
    overall = table_of(ranking, "Overall")
    frame = overall.locator(".scroll")
    frame.evaluate("frame => frame.scrollIntoView()")
    for position in 0, 10_000:
        frame.evaluate("(frame, position) => { frame.scrollTop = position }", position)
        assert overall.locator(own).evaluate(IS_UNCOVERED)


def test_a_rankings_failures_come_early_with_messages_and_whole_commands(ranking):
    titles = [title.partition(":")[0] for title in ranking.locator("section h3").all_inner_texts()]
    assert titles[:4] == ["Standing", "Errors", "Failures", "Overall"]
    failures = table_of(ranking, "Failures")
    row = failures.locator("tr", has_text=f"ended in an error: ValueError: {HOSTILE}").first
    command = row.locator("code").inner_text()
    assert re.fullmatch(r"pfbench rank \S+\.py:halved --problem [a-z]+_\d+", command)
    ranking.context.grant_permissions(["clipboard-read", "clipboard-write"])
    row.get_by_text("Copy").click()
    row.get_by_text("Copied").wait_for()
    assert ranking.evaluate("navigator.clipboard.readText()") == command
    for size in ranking.viewport_size, PHONE:
        ranking.set_viewport_size(size)
        assert failures.locator(".scroll").evaluate("f => f.scrollWidth <= f.clientWidth")


def test_the_scorecard_never_passes_a_wrong_solution_for_a_success(visit):
    pfbench.run("lm_ill", repeats=1)
    page = visit(address_without_figures())

    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details.printed table").first.is_visible()
    assert not page.locator("pre").is_visible()  # the spec
    page.emulate_media(media="screen")

    marked = page.locator("details td", has_text=re.compile("^[^=≈≠]*[†‡§]"))
    assert {text[0] for text in marked.all_inner_texts()} == {"✗"}
    assert not any(re.search("[†‡§=≈≠]", s) for s in marked.locator("s").all_inner_texts())
    assert "✗" in key_of(page)
    table = page.locator("details table:has(td.wrong):has(td.solved)").first
    column = table.locator("td.wrong").first.evaluate("cell => cell.cellIndex")
    for _ in ("ascending", "descending"):
        table.locator("thead button").nth(column).click()
        cells = table.locator(f"tbody td:nth-child({column + 1})")
        endings = cells.evaluate_all("cells => cells.map((cell) => cell.className)")
        assert endings[0] == "solved"
        assert "solved" not in endings[endings.index("wrong") :]


def check_sorting(page, ill, easy):
    easy.locator("thead button").last.click()
    assert methods_of(easy) == ["NR", "FDXB", "RK4"]  # as text, RK4's two digits would come first
    page.keyboard.press("Enter")
    assert methods_of(easy) == ["RK4", "FDXB", "NR"]
    for _ in ("ascending", "descending"):
        ill.locator("thead button").last.click()
        assert methods_of(ill)[2:] == ["NR", "GS"]  # NR has the fewest iterations, and is wrong
    ill.locator("thead button").last.click()
    assert methods_of(ill) == ["GS", "NR", "LM", HOSTILE]


def check_details_of_cells(page, table):
    table.locator("td").last.hover()
    assert page.inner_text("#tip").startswith(f"{HOSTILE} on case11_ill")
    page.mouse.move(0, 0)
    assert page.is_hidden("#tip")
    table.locator("thead button").last.focus()
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    assert "It ended at a wrong solution" in page.inner_text("#tip")


def check_details_of_figures(page):
    lines, bars = page.locator(".picture").all()
    left, top, *_ = json.loads(lines.get_attribute("data-spots"))[-1]
    box = lines.bounding_box()
    lines.hover(position={"x": box["width"] * left / 1e4, "y": box["height"] * top / 1e4})
    assert f"{HOSTILE} on case11_ill" in page.inner_text("#tip")
    box = bars.bounding_box()  # RK4's iterations are the long bar at the top right
    bars.hover(position={"x": 0.75 * box["width"], "y": 0.15 * box["height"]})
    assert page.inner_text("#tip").split()[:3] == ["RK4", "Mean", "iterations:"]
    bars.press("ArrowRight")
    assert "Mean time" in page.inner_text("#tip")

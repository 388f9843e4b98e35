"""The HTML report in a real browser."""

import json
import os
import shutil
from pathlib import Path

import pytest
from conftest import cli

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
tables:
  - {{show: iterations, where: {{part: ill}}, note: '{HOSTILE}'}}
  - {{show: iterations, where: {{part: easy}}}}
figures:
  - {{kind: convergence, title: '{HOSTILE}', where: {{part: ill}}}}
  - {{kind: means, where: {{part: easy}}}}
"""


@pytest.fixture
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


def test_the_report_sorts_filters_and_shows_details(run_spec, browser):
    run_spec(SPEC)
    address = Path(cli("report").stdout.strip()).resolve().as_uri()
    page, complaints, requests = browser.new_page(), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    page.wait_for_selector("#tip:not([data-packed])", state="attached")
    ill, easy = page.locator("section.table").all()

    check_sorting(page, ill, easy)
    check_filtering(ill)
    check_details_of_cells(page, ill)
    check_details_of_figures(page)

    assert page.inner_text("h1") == HOSTILE
    assert page.evaluate("window.ran") is None
    assert page.locator("img").count() == 2
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    plain = browser.new_page(java_script_enabled=False)
    plain.goto(address)
    assert plain.locator("td.wrong").inner_text().startswith("✗")
    assert plain.locator("input, button, .needs-script:visible").count() == 0


def methods_of(table):
    return table.locator("tbody th:visible").all_inner_texts()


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


def check_filtering(table):
    table.locator("input").fill("lm")
    assert (methods_of(table), table.locator("output").inner_text()) == (["LM"], "1 of 4 rows")
    table.locator("input").fill("")
    assert len(methods_of(table)) == 4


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

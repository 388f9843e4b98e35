"""Puts the sections of the page together, with its style and its script."""

import base64
import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from importlib import resources
from typing import Any, NamedTuple

from pfbench.report.figures.canvas import WIDTHS_INCHES
from pfbench.report.figures.draw import Picture
from pfbench.report.page.details import Details
from pfbench.report.page.key import key_to
from pfbench.report.page.tables import definitions_html, table_html
from pfbench.report.table import Table
from pfbench.report.table_html import notes_html
from pfbench.runs.manifest import Manifest
from pfbench.wording import listed

_BOX_UNITS = 10_000  # a hotspot's box is in these parts of the picture; report.js has the same
_TABLE_HELP = (
    '<p class="help">The <a href="#key">key</a> explains the signs and the methods. '
    '<span class="needs-script">Click a heading to sort. Point at an entry for its details, or '
    "tab to a table and use the arrow keys.</span></p>\n"
)
_FIGURE_HELP = (
    '<p class="help needs-script">Point at a marker or a bar for its details, or tab to a figure '
    "and use the arrow keys.</p>\n"
)


class PaperTables(NamedTuple):
    """How a run compares with one paper."""

    totals: Table
    tables: list[Table]


@dataclass(frozen=True, kw_only=True)
class Contents:
    manifest: Manifest
    machines: dict[str, Any]
    """What is known of where it was measured."""
    summary: list[str]
    standing: list[Table]
    """The few rows that the summary is about, if the run has such a table."""
    failures: list[Table]
    """What went wrong, which comes before the other tables."""
    tables: list[Table]
    methods: dict[str, str]
    """A line on each method, by its label."""
    pictures: list[Picture]
    """As SVG."""
    scorecards: list[PaperTables]
    spec: str


def page(contents: Contents) -> str:
    manifest, details = contents.manifest, Details()
    title = escape(manifest.title)
    sections = {name: body for name, body in _sections(contents, details).items() if body}
    links = " ".join(f'<a href="#{name.lower()}">{name}</a>' for name in sections)
    body = "".join(
        f'<h2 id="{name.lower()}">{name}</h2>\n{html}' for name, html in sections.items()
    )
    style, script = _asset("report.css"), _asset("report.js")
    policy = (
        f"default-src 'none'; img-src data:; style-src {_hash_source(style)}; "
        f"script-src {_hash_source(script)}; base-uri 'none'; form-action 'none'"
    )
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{style}</style>\n</head>\n<body>\n"
        f"<h1>{title}</h1>\n<nav>{links}</nav>\n<main>\n{body}</main>\n"
        f'<div id="tip" role="tooltip" aria-live="polite" hidden data-packed="{details.packed()}">'
        f"</div>\n<script>{script}</script>\n</body>\n</html>\n"
    )


def _sections(contents: Contents, details: Details) -> dict[str, str]:
    manifest = contents.manifest
    run = {"started": manifest.started, "finished": manifest.finished or "not finished"}
    figures = "".join(_figure(picture, details) for picture in contents.pictures)
    if any(picture.hotspots for picture in contents.pictures):
        figures = _FIGURE_HELP + figures
    return {
        "Summary": _paragraphs(contents.summary) + _tables(contents.standing, details),
        "Failures": _tables(contents.failures, details),
        "Tables": _TABLE_HELP + _tables(contents.tables, details) + notes_html(manifest.notes),
        "Key": _key(contents),
        "Figures": figures,
        "Scorecard": "".join(_scorecard(card, details) for card in contents.scorecards),
        "Spec": _folded("The spec, with all its defaults", f"<pre>{escape(contents.spec)}</pre>"),
        "Machine": definitions_html(contents.machines | run),
    }


def _tables(tables: list[Table], details: Details) -> str:
    return "".join(table_html(table, details) for table in tables)


def _key(contents: Contents) -> str:
    html = (
        "<p>A <em>problem</em> is a case (a grid) with its loading, start and other conditions. A "
        "method <em>solves</em> it by bringing the power mismatch under the tolerance at the "
        "<em>operating solution</em>, which is the state in which the grid really runs. The "
        "equations have other solutions too, and those count as wrong.</p>\n"
    )
    variants: dict[str, list[str]] = {}
    for label, summary in sorted(contents.methods.items(), key=lambda pair: pair[0].casefold()):
        variants.setdefault(summary, []).append(label)
    methods = {listed(labels): summary for summary, labels in variants.items()}
    published = [table for card in contents.scorecards for table in card.tables]
    signs = key_to([*contents.tables, *published])
    for heading, meanings in ("Signs", signs), ("Methods", methods):
        if meanings:
            html += f"<h3>{heading}</h3>\n{definitions_html(meanings)}"
    return html


def _figure(picture: Picture, details: Details) -> str:
    """An image can run no script and load nothing, whatever its labels say."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.content).decode()}"
    title, (width, height) = escape(picture.title), picture.size_inches
    spots = [
        [*(round(_BOX_UNITS * side) for side in box), details.number_of(lines)]
        for box, lines in picture.hotspots
    ]
    caption = _paragraphs(picture.caption)
    if not spots:
        caption += '<p class="needs-script">It has too many points to show details for.</p>\n'
    size = "column" if width == WIDTHS_INCHES["column"] else "page"
    return (
        f'<figure>\n<h3>{title}</h3>\n<div class="scroll"><div class="picture {size}" '
        f'data-spots="{json.dumps(spots, separators=(",", ":"))}">'
        f'<img alt="{title}" width="{100 * width:.0f}" height="{100 * height:.0f}" src="{source}">'
        f"</div></div>\n<figcaption>{caption}</figcaption>\n</figure>\n"
    )


def _scorecard(card: PaperTables, details: Details) -> str:
    tables = _tables(card.tables, details)
    return (
        "<p>This run repeats an experiment from a paper. The table counts the published values "
        "that it reproduces.</p>\n"
        + table_html(card.totals, details)
        + _folded("Each published value beside ours", tables, printed=True)
    )


def _folded(heading: str, html: str, *, printed: bool = False) -> str:
    """Unless it is `printed`, it goes on paper only if the reader has unfolded it."""
    attribute = ' class="printed"' if printed else ""
    return f"<details{attribute}>\n<summary>{heading}</summary>\n{html}</details>\n"


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>\n" for text in texts)


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _hash_source(text: str) -> str:
    """What allows this one inline style or script in a Content-Security-Policy."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

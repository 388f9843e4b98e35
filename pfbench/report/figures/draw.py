"""Chooses a run's figures and renders them."""

import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import matplotlib

from pfbench.bench.record import Record, distinct
from pfbench.bench.store import Store
from pfbench.report.figures import attraction, bars, curves, profiles, sweeps
from pfbench.report.figures.sheet import NothingToDrawError, Sheet, TooManyPanelsError
from pfbench.report.figures.style import SETTINGS

KINDS: dict[str, tuple[Callable[[Sheet, list[Record]], None], str]] = {
    "convergence": (curves.convergence, "Convergence profiles"),
    "voltages": (curves.voltages, "Voltage profiles"),
    "loading": (curves.loading, "Iterations against loading"),
    "success": (curves.success, "Success from noisy starts"),
    "scaling": (curves.scaling, "Time against size"),
    "profile": (profiles.profile, "Performance profiles"),
    "precision": (sweeps.precision, "Work against precision"),
    "sweep": (sweeps.sweep, "A sweep"),
    "attraction": (attraction.attraction, "Regions of attraction"),
    "means": (bars.means, "Mean time and iterations"),
    "phases": (bars.phases, "Time by phase"),
}
_OF_ONE_DRAW = ("convergence", "voltages", "loading", "scaling", "means", "phases")
# Without dates in them, the files change only when the figures do.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(NamedTuple):
    name: str
    title: str
    content: bytes
    points: str | None
    """As CSV, for the kinds that offer them."""


def pictures(
    store: Store,
    file_format: str,
    skipped: Callable[[str], None],
    kinds: tuple[str, ...] = (),
    width: str | None = None,
) -> Iterator[Picture]:
    """The `kinds` asked for; else the spec's figures; else every kind that the records allow."""
    asked = [{"kind": kind} for kind in kinds] or store.manifest["spec"].get("figures")
    records = list(store.shown_records())
    entries: list[dict[str, Any]] = asked or [{"kind": kind} for kind in KINDS]
    for entry in entries:
        draw, title = KINDS[entry["kind"]]
        name, title = entry.get("name") or entry["kind"], entry.get("title") or title
        content = io.BytesIO()
        try:
            with matplotlib.rc_context(SETTINGS), warnings.catch_warnings(record=True) as caught:
                chosen = list(distinct(r for r in records if r.matches(entry.get("where", {}))))
                draw(sheet := Sheet({"width": width, "asked": bool(asked)} | entry, chosen), chosen)
                if entry["kind"] in _OF_ONE_DRAW and any(r.problem.further_draw for r in chosen):
                    sheet.notes.append("Of a series of starts, only the first is used.")
                sheet.finish()
                sheet.figure.savefig(content, format=file_format, metadata=_METADATA[file_format])
        except NothingToDrawError as reason:
            if asked or isinstance(reason, TooManyPanelsError):
                skipped(f"{name} is not drawn: {reason}")
        else:
            if any("Glyph" in str(warning.message) for warning in caught):
                skipped(f"{name}: the font lacks some characters of a label")
            if absent := sheet.left_out():
                skipped(f"{name} leaves out {', '.join(absent)}, for lack of what it shows")
            yield Picture(name, title, content.getvalue(), sheet.points)

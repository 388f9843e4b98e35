"""Chooses a run's figures, and renders each with its caption."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import matplotlib

from pfbench.files.escape import one_line
from pfbench.report.averaging import Averaging
from pfbench.report.figures import attraction, bars, curves, profiles, sweeps, voltages
from pfbench.report.figures.canvas import Canvas, NothingToDrawError, TooManyPanelsError
from pfbench.report.figures.captions import Reason, coverage, omissions, parts_of, subject_of
from pfbench.report.figures.grouping import by_method, comparable_sets
from pfbench.report.figures.hotspots import Hotspot, hotspots_of
from pfbench.report.figures.style import SETTINGS, method_styles
from pfbench.report.marks import BATCH_NOTE
from pfbench.report.variants import line_labels, solvers_of
from pfbench.runs.record import Record, distinct
from pfbench.runs.store import Store
from pfbench.wording import listed, unused


class Kind(NamedTuple):
    draw: Callable[[Canvas, list[Record]], None]
    title: str
    lack: Reason
    """The usual reason why a method is missing from it."""
    solved_only: bool = False
    """Whether a method that solves nothing is missing from it."""
    first_draw_only: bool = False
    pools_problems: bool = False
    """Whether a line or bar spans several cases, so that all methods must have the same ones."""


KINDS = {
    "convergence": Kind(
        curves.convergence,
        "Mismatch at each iteration",
        Reason("report", "no mismatch history"),
        first_draw_only=True,
    ),
    "voltages": Kind(
        voltages.voltages,
        "Voltage profiles",
        Reason("give", "no stored voltages for these problems"),
        solved_only=True,
        first_draw_only=True,
    ),
    "loading": Kind(
        curves.loading,
        "Iterations against loading",
        Reason("report", "no iteration count for a solution at these loading levels"),
        solved_only=True,
        first_draw_only=True,
    ),
    "success": Kind(
        curves.success, "Success from noisy starts", Reason("run", "from none of these starts")
    ),
    "scaling": Kind(
        curves.scaling,
        "Time against size",
        Reason("solve", "none of these problems"),
        first_draw_only=True,
        pools_problems=True,
    ),
    "profile": Kind(
        profiles.profile,
        "Performance profiles",
        Reason("report", "no such cost on these problems"),
        pools_problems=True,
    ),
    "precision": Kind(
        sweeps.precision,
        "Work against precision",
        Reason("report", "no such value for these problems"),
        solved_only=True,
    ),
    "sweep": Kind(
        sweeps.sweep, "A sweep", Reason("give", "no point in this sweep"), solved_only=True
    ),
    "attraction": Kind(
        attraction.attraction, "Regions of attraction", Reason("run", "from no plane of starts")
    ),
    "means": Kind(
        bars.means,
        "Mean time and iterations",
        Reason("run", "on none of these problems"),
        first_draw_only=True,
        pools_problems=True,
    ),
    "phases": Kind(
        bars.phases, "Time by phase", Reason("report", "no times by phase"), first_draw_only=True
    ),
}
# Without dates in them, the files change only when the figures do.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(NamedTuple):
    name: str
    title: str
    caption: list[str]
    """Paragraphs: what it shows, its problems and fixed conditions, and any notes."""
    content: bytes
    size_inches: tuple[float, float]
    points_csv: str | None
    hotspots: list[Hotspot]

    @property
    def caption_text(self) -> str:
        return "\n\n".join(map(one_line, [self.title, *self.caption])) + "\n"


def pictures(
    store: Store,
    file_format: str,
    tell: Callable[[str], None],
    asked: list[dict[str, Any]],
    width: str | None = None,
    *,
    with_hotspots: bool = False,
) -> Iterator[Picture]:
    """The figures that are `asked` for, or else every kind that says something.

    `tell` is given a sentence about each figure or method that is left out.
    """
    entries: list[dict[str, Any]] = asked or [{"kind": kind} for kind in KINDS]
    records = list(store.shown_records())
    painter = _Painter(records, file_format, tell, bool(asked), with_hotspots)
    painter.reserve_names(entries)
    for entry in entries:
        averaging = Averaging.of(entry, *store.manifest.spec["tables"])._asdict()
        for picture in painter.pictures_of(
            entry | averaging | {"width": entry.get("width") or width}
        ):
            yield picture._replace(caption=[*picture.caption, *store.manifest.caveats])


def picture_by(
    draw: Callable[[Canvas], None], entry: Mapping[str, Any], file_format: str, with_hotspots: bool
) -> Picture:
    """A figure of something other than one run's records. `draw` gives it its title and caption."""
    with matplotlib.rc_context(SETTINGS), warnings.catch_warnings(action="ignore"):
        draw(canvas := Canvas(entry, {}, asked_for=True))
        content = _rendered(canvas, file_format)
    caption = [canvas.description, *canvas.notes]
    size = canvas.width, canvas.figure.get_figheight()
    hotspots = hotspots_of(canvas) if with_hotspots else []
    return Picture(entry["name"], canvas.title, caption, content, size, canvas.points_csv, hotspots)


def _rendered(canvas: Canvas, file_format: str) -> bytes:
    canvas.finish()
    canvas.figure.savefig(file := io.BytesIO(), format=file_format, metadata=_METADATA[file_format])
    return file.getvalue()


class _Painter:
    """Draws the figures of one run, in all of which a method has the same look."""

    def __init__(
        self,
        records: list[Record],
        file_format: str,
        tell: Callable[[str], None],
        asked_for: bool,
        with_hotspots: bool,
    ) -> None:
        self._records, self._format, self._tell = records, file_format, tell
        self._asked_for, self._with_hotspots = asked_for, with_hotspots
        self._styles = method_styles(line_labels(solvers_of(records)))
        self._several_parts = len({record.part for record in records}) > 1
        self._names: set[str] = set()

    def reserve_names(self, entries: list[dict[str, Any]]) -> None:
        self._names |= {_name_of(entry).casefold() for entry in entries}

    def pictures_of(self, entry: Mapping[str, Any]) -> Iterator[Picture]:
        """A picture for each set of comparable parts. The first one has the entry's name."""
        name = _name_of(entry)
        chosen = [record for record in self._records if record.matches(entry.get("where", {}))]
        sets = [chosen]
        if chosen and (KINDS[entry["kind"]].pools_problems or not self._asked_for):
            sets = comparable_sets(chosen)
        drawn, refusals = 0, []
        for records in sets:
            own_name = unused(_further_name(name, records[0].part), self._names) if drawn else name
            others = [record for other in sets if other is not records for record in other]
            try:
                yield self._picture(entry, own_name, records, others)
                self._names.add(own_name.casefold())
                drawn += 1
            except NothingToDrawError as reason:
                where = f" for {parts_of(records)}" if len(sets) > 1 else ""
                if self._asked_for or isinstance(reason, TooManyPanelsError):
                    refusals.append(f'The figure "{name}" is not drawn{where}: {reason}.')
        if self._asked_for and not drawn and len(sets) > 1:
            # No set is enough by itself, but the parts may still have some problems in common.
            try:
                yield self._picture(entry, name, _common_problems(chosen), [])
                return
            except NothingToDrawError:
                pass
        for refusal in refusals:
            self._tell(refusal)

    def _picture(
        self, entry: Mapping[str, Any], name: str, records: list[Record], others: list[Record]
    ) -> Picture:
        """`others` are the records that the entry also selects, but that are not comparable."""
        kind = KINDS[entry["kind"]]
        cells = list(distinct(records))
        if not (self._asked_for or any(record.attempted for record in cells)):
            raise NothingToDrawError("no method attempted an AC solution")
        if kind.first_draw_only:
            cells = [record for record in cells if not record.problem.further_draw]
            if not self._asked_for:
                # A plane's first start is only a corner, and stands for nothing.
                cells = [record for record in cells if not record.problem.start.plane]
        with matplotlib.rc_context(SETTINGS), warnings.catch_warnings(record=True) as caught:
            canvas = Canvas(entry, self._styles, asked_for=self._asked_for)
            kind.draw(canvas, cells)
            content = _rendered(canvas, self._format)
        if any("Glyph" in str(warning.message) for warning in caught):
            self._tell(f'The font of the figure "{name}" lacks some characters of a label.')
        if kind.first_draw_only and any(record.problem.sampled for record in canvas.covered):
            canvas.note("Of a series of starts, only the first is used.")
        if any(record.problem.scenarios for record in canvas.covered):
            canvas.note(BATCH_NOTE)
        for clause in omissions(cells, canvas, kind.lack, kind.solved_only):
            self._tell(f'The figure "{name}" omits {clause}.')
            canvas.note(f"The figure omits {clause}.")
        title = entry.get("title") or canvas.title or kind.title
        if others:
            title += f": {subject_of(canvas.covered, others)}"
            present = by_method(records)
            if absent := [method for method in by_method(others) if method not in present]:
                canvas.note(f"{listed(absent)} ran only in other parts of the experiment.")
        covers = coverage(canvas.covered, name_parts=self._several_parts)
        caption = [text for text in (canvas.description, covers, " ".join(canvas.notes)) if text]
        return Picture(
            name,
            title,
            caption,
            content,
            (canvas.width, canvas.figure.get_figheight()),
            canvas.points_csv,
            hotspots_of(canvas) if self._with_hotspots else [],
        )


def _further_name(name: str, part: str) -> str:
    return f"{name}-{re.sub(r'[^A-Za-z0-9_-]+', '_', part)[:40]}"


def _name_of(entry: Mapping[str, Any]) -> str:
    return entry.get("name") or entry["kind"]


def _common_problems(records: list[Record]) -> list[Record]:
    """The records of the problems that every one of their methods was given."""
    given = [{r.problem.identity for r in own} for own in by_method(records).values()]
    common = set.intersection(*given)
    return [record for record in records if record.problem.identity in common]

"""`run.json`, which describes a stored run."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from pfbench.spec.outputs import FigureEntry, Layout, TableEntry

FORMAT_VERSION = 2
MOST_COLUMNS = 10
MOST_ENTRIES = 5000  # in one table; nobody reads more, and it bounds the memory of a sweep
Machine = dict[str, str | int | None]
Entry = dict[str, Any]
"""A mapping of a spec, as JSON gives it."""


class _Stored(BaseModel):
    model_config = ConfigDict(strict=True, defer_build=True)


class _Case(_Stored):
    name: str
    label: str = ""


class _Method(_Stored):
    name: str
    label: str
    file: str = ""
    linear_solver: str = ""


class _Part(_Stored):
    """The keys of a stored part that are read without the schema, which would load its plug-ins."""

    name: str
    cases: list[_Case]
    methods: list[_Method]
    max_iterations: int
    timeout: float
    repeats: int | str
    measure: list[str]


class _Spec(Layout):
    tables: list[TableEntry]
    figures: list[FigureEntry]
    parts: list[_Part]


class _WithSpec(_Stored):
    spec: _Spec


class Standard(_Stored):
    """What `pfbench rank` says of the problems that it ran."""

    seed: int | None
    digest: str
    rivals: list[str]
    """The labels of the methods that were run only to be compared with, on fresh problems."""


class Commit(_Stored):
    """Where a git repository stood that holds a run's spec or one of its solvers."""

    repository: str
    """The name of its folder."""
    hash: str
    dirty: bool
    """Whether a tracked file had been changed, or the spec or the solver was not committed."""

    def __str__(self) -> str:
        return f"{self.repository} at {self.hash[:8]}{' with changes' * self.dirty}"


class Origin(_Stored):
    """What is kept of a run, also by a merged run that was made from it."""

    name: str
    """That of its experiment."""
    machine: Machine
    versions: dict[str, str]
    started: str = ""
    finished: str | None = None
    standard: Standard | None = None
    commits: list[Commit] = []


class MergedRun(Origin):
    folder: str
    """The name of its folder. The whole path is left out, since results get published."""


class MergedRuns(_Stored):
    runs: list[MergedRun]
    labels: list[str]
    """A sentence on each label that had to change."""


class Manifest(Origin):
    format: int = FORMAT_VERSION
    resumed: list[str] = []
    cells: Annotated[int, Field(ge=0, le=10**8)]
    key: str
    """Equal for two runs that have the same cells, so that one may resume the other."""
    code: str = ""
    """A hash of pfbench's measuring code."""
    spec: Entry
    """The spec, with every default written out."""
    source: str | None = None
    """The path from the run's folder to its spec, if that is a file which a user edits."""
    repeats: int | None = None
    """The number of repeats, if it was given outside the spec."""
    inputs: dict[str, str] = {}
    """A hash of each of the user's files as the run left it, by its path from the spec."""
    plugin_defaults: dict[str, Entry] = {}
    """By its label, what a plug-in's label and options would be if the spec left them out."""
    extends: str | None = None
    """The folder under `previous/` of the run that this one extends."""
    notes: list[str] = []
    """Remarks on the cases."""
    warnings: list[str] = []
    """What stands under every table."""
    caveats: list[str] = []
    """What also stands in every caption and in the report's summary."""
    merged: MergedRuns | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_a_sound_spec(cls, written: Any) -> Any:
        if not (isinstance(written, dict) and "spec" in written):
            return written
        checked = _WithSpec.model_validate(written).spec
        layout = checked.model_dump(exclude={"parts"}, exclude_unset=True, exclude_none=True)
        return written | {"spec": layout | {"parts": written["spec"]["parts"]}}

    @property
    def parts(self) -> list[Entry]:
        return self.spec["parts"]

    @property
    def title(self) -> str:
        return self.spec.get("title") or self.name

    @property
    def origins(self) -> list[Origin]:
        """The runs that measured its cells. A record's `source_runs` number them from 1."""
        return [*self.merged.runs] if self.merged else [self]


def default_tables(title: str, parts: list[Entry], cells: int) -> list[Entry]:
    """Return the tables of a spec that lists none."""
    tables: list[Entry] = [
        {
            "title": f"{title}: {part['name']}" if len(parts) > 1 else title,
            "show": ["throughput" if "scenarios" in part else "time_iterations"],
            "where": {"part": [part["name"]]},
        }
        for part in parts
    ]
    many = any(len(part["cases"]) > MOST_COLUMNS and len(part["methods"]) > 1 for part in parts)
    if many and cells <= MOST_ENTRIES:
        tables.append({"name": "summary", "title": f"{title}: summary", "summary": True})
    return tables

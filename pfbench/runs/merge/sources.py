"""The runs that go into a merge. A merged run holds a copy of each, and stands for those."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from pfbench.errors import InputError
from pfbench.runs.manifest import Machine, MergedRun, Origin
from pfbench.runs.record import Record
from pfbench.runs.store import CELLS, MANIFEST, MERGED_RUNS, Store
from pfbench.spec.description import digest


@dataclass(frozen=True)
class Source:
    """A run as it was measured."""

    number: int
    """Its place among the runs of the merge, counted from 1."""
    name: str
    """The name of its folder. The whole path is left out, since results get published."""
    store: Store

    def __str__(self) -> str:
        return f"run {self.number} ({self.name})"

    def machine_of(self, record: Record | None = None) -> Machine:
        """The machine of the run, or of one record. A cluster's worker names its own processor."""
        machine = self.store.manifest.machine
        if record and record.provenance.processor:
            return machine | {"processor": record.provenance.processor}
        return machine

    def facts(self) -> MergedRun:
        """What the merged run's manifest says of it."""
        kept = {key: getattr(self.store.manifest, key) for key in Origin.model_fields}
        return MergedRun(folder=self.name, **kept)


def sources_of(stores: Iterable[Store]) -> tuple[list[Source], list[str]]:
    """The distinct measured runs behind these, in order, and the names of any that came twice."""
    sources: dict[str, Source] = {}
    repeated = []
    for store in stores:
        for name, measured in _measured_runs(store):
            if (content := _content_digest(measured)) in sources:
                repeated.append(name)
            else:
                sources[content] = Source(len(sources) + 1, name, measured)
    return list(sources.values()), repeated


def copy_into(folder: Path, sources: list[Source]) -> None:
    """Copy the sources' stores into a merged run's folder."""
    for source in sources:
        (copy := folder / MERGED_RUNS / str(source.number)).mkdir(parents=True)
        for name in MANIFEST, CELLS:
            if (source.store.path / name).exists():
                shutil.copyfile(source.store.path / name, copy / name)


def _measured_runs(store: Store) -> Iterator[tuple[str, Store]]:
    if not store.manifest.merged:
        yield store.path.resolve().name, store
        return
    for number, facts in enumerate(store.manifest.merged.runs, 1):
        if not (folder := store.path / MERGED_RUNS / str(number)).is_dir():
            raise InputError(
                f"{folder}: this folder is missing, and a merged run cannot be merged again "
                "without it; give the runs that it was made from"
            )
        yield facts.folder, Store.open(folder)


def _content_digest(store: Store) -> str:
    """Equal for a run and any copy of it."""
    cells = ""
    if (file := store.path / CELLS).is_file():
        with file.open("rb") as content:
            cells = hashlib.file_digest(content, "sha256").hexdigest()
    return digest(store.manifest.model_dump_json(), cells)

"""Finds a stored run."""

import os
from contextlib import suppress
from pathlib import Path

from pfbench.errors import InputError, unknown
from pfbench.files.locate import named_experiments
from pfbench.runs.store import MANIFEST, Store

RUNS = Path("results", "runs")
LATEST = RUNS / ".latest"


def names_a_spec(run: str | os.PathLike[str] | None) -> bool:
    return run is not None and Path(run).suffix in (".yaml", ".yml") and not Path(run).is_dir()


def open_run(run: str | os.PathLike[str] | None) -> Store:
    """Open a run by its folder, its spec or its experiment's name. By default, open the latest."""
    if run is not None and (Path(run) / MANIFEST).is_file():
        return Store.open(Path(run))
    stored = [(file.parent.name, file.parent) for file in RUNS.glob(f"*/{MANIFEST}")]
    if LATEST.is_file():
        folder = Path(LATEST.read_text(encoding="utf-8", errors="replace").strip())
        with suppress(InputError):
            stored.append((Store.open(folder).manifest.name, folder))
    stored.sort(key=lambda pair: -(pair[1] / MANIFEST).stat().st_mtime_ns)
    if run is not None and names_a_spec(run):
        return _run_of(Path(run), [folder for _, folder in stored])
    for name, folder in stored:
        if run is None or name == str(Path(run)):
            return Store.open(folder)
    if run is None:
        raise InputError(f"no run found in {RUNS}; start one with `pfbench run`")
    if not Path(run).exists():
        raise InputError(
            f"{unknown('run', str(run), dict(stored))} (no such folder, nor in {RUNS})"
        )
    return Store.open(Path(run))


def remember_as_latest(folder: Path) -> None:
    """Let a command that is given no run find this one, although it may lie outside `RUNS`."""
    with suppress(OSError):  # the pointer is a convenience; this folder may be read-only
        LATEST.parent.mkdir(parents=True, exist_ok=True)
        LATEST.write_text(str(folder), encoding="utf-8")


def source_of(store: Store) -> Path | None:
    """The spec that a run came from. It is None for a bundled spec, or if it is not known."""
    source = store.manifest.source
    return Path(os.path.normpath(store.path.resolve() / source)) if source else None


def _run_of(spec: Path, folders: list[Path]) -> Store:
    """The latest run that came from this very file. Another of its name will not do."""
    from pfbench.runs.edited_spec import has_the_cells_of  # loads the catalogue of methods

    namesake = ""
    for folder in folders:
        with suppress(InputError, OSError):
            store = Store.open(folder)
            if (source := source_of(store)) and source.exists() and source.samefile(spec):
                return store
            if source == Path(os.path.normpath(spec.absolute())):  # it has since been deleted
                return store
            if store.manifest.merged or store.manifest.name != spec.stem:
                continue
            namesake = f" (the run in {folder} came from another spec of that name)"
            is_bundled = named_experiments().get(spec.stem) == spec.resolve()
            if source is None and (is_bundled or has_the_cells_of(store, spec)):
                return store
    raise InputError(
        f"no run found of {spec} in {RUNS}{namesake}. Start one with `pfbench run {spec}`, or "
        "give a run's folder"
    )

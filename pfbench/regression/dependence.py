"""What a run of one commit depends on: files of its tree, and things outside it.

The first says which commits need no run, and the second when a stored run is out of date.
"""

import os
import re
from functools import cache
from importlib import metadata
from pathlib import Path

from pydantic import BaseModel

from pfbench.bench.files_read import installed_folders
from pfbench.bench.machine import describe_machine, library_versions
from pfbench.driver.outcome import Status
from pfbench.files.digest import file_digest
from pfbench.regression.commit_range import Revision
from pfbench.regression.counting import Counted
from pfbench.regression.origins import is_library
from pfbench.spec.description import digest

_PROSE = {".md", ".rst", ".tex", ".bib", ".cff", ".png", ".jpg", ".svg", ".pdf", ".html"}
_SOURCES = {".py", ".m", ".sh", ".yaml", ".yml"}
_BEYOND_PYTHON = {"subprocess", "os.system", "os.popen", "ctypes", "cffi", "oct2py", "juliacall"}
_BEYOND_PYTHON |= {"multiprocessing", "concurrent.futures", "joblib", "matlab.engine"}
_SEARCH_PATHS = "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "OCTAVE_PATH", "MATLABPATH"
_COMPILERS = "CC", "CXX", "FC", "CFLAGS", "CXXFLAGS", "FFLAGS", "LDFLAGS"


@cache
def installation() -> str:
    """A hash of pfbench's code, every installed package, the search paths and the machine."""
    package = Path(__file__).parent.parent
    return digest(
        [file_digest(file) for file in sorted(package.rglob("*.py"))],
        sorted({each.read_text("RECORD") or each.version for each in metadata.distributions()}),
        (describe_machine(), library_versions(), _values([*_SEARCH_PATHS, *_COMPILERS])),
    )


def _values(variables: list[str]) -> str:
    return digest([os.environ.get(name) for name in variables])


class Dependence(BaseModel):
    read: set[Path] = set()
    """The files that the run loaded, or that its code names, from the root of the tree."""
    is_complete: bool = False
    """False if the run may have used files unseen, as a compiler or Octave does."""
    outside: dict[Path, str] = {}
    """A hash of each of the user's files that it read outside the tree."""
    variables: list[str] = []
    """The words in its code that may name environment variables."""
    values: str = _values([])

    def is_touched_by(self, revision: Revision) -> bool:
        """Whether a commit may change the run. A module that comes or goes may change an import."""
        if not self.read.isdisjoint(revision.changed):
            return True
        if not self.is_complete:
            return not all(map(_is_prose, revision.changed))
        folders = {file.parent for file in self.read}
        submodules = {parent for file in self.read for parent in file.parents}
        return not submodules.isdisjoint(revision.changed) or any(
            (file.parent.parent if file.name == "__init__.py" else file.parent) in folders
            for file in revision.added_or_removed
            if not _is_prose(file)
        )

    def still_holds(self) -> bool:
        same_files = all(file_digest(file) == then for file, then in self.outside.items())
        return same_files and self.values == _values(self.variables)


def _is_prose(file: Path) -> bool:
    is_baseline = file.name.endswith(".baseline.json")
    return is_baseline or file.suffix.lower() in _PROSE or file.parts[0].startswith(".git")


def _words_in(files: list[Path]) -> set[str]:
    texts = (file.read_text("utf-8", "replace") for file in files if file.suffix in _SOURCES)
    return {word for text in texts for word in re.findall(r"\w[\w.-]*", text)}


def dependence_of(run: Counted, is_built: bool) -> Dependence:
    root, installed = run.tree.root, installed_folders()
    own = [file for file in run.loaded if file.is_relative_to(root)]
    others = [
        file
        for file in run.loaded | run.missed
        if not (file.is_relative_to(root) or str(file).startswith(installed))
        and file.suffix not in (".nbi", ".nbc")  # numba's cache
    ]
    words = _words_in([*own, *run.loaded.intersection(others)])
    named = [file for file in root.rglob("*") if file.is_symlink() or file.name in words]
    read = [*own, *named, *(file for file in run.missed if file.is_relative_to(root))]
    variables = sorted(word for word in words if re.fullmatch(r"[A-Z][A-Z0-9]*(_[A-Z0-9]+)*", word))
    hidden = (
        is_built
        or run.status
        or any(record.status is Status.ERROR for record in run.records)
        or any(file.suffix == ".m" or is_library(file) for file in own)
        or not _BEYOND_PYTHON.isdisjoint(words)
    )
    return Dependence(
        read={file.relative_to(root) for file in read if file.is_symlink() or not file.is_dir()},
        is_complete=not hidden,
        outside={file: file_digest(file) for file in others},
        variables=variables,
        values=_values(variables),
    )

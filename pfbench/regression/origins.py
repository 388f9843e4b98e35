"""Checks that each side of the timing gate has run its own code, and not the other side's."""

import os
import re
import sysconfig
from collections.abc import Set
from contextlib import suppress
from pathlib import Path

from pfbench.errors import InputError, ToolError
from pfbench.files.digest import file_digest
from pfbench.regression.revision import Tree, Trees

_LIBRARIES = {".so", ".dylib", ".dll", ".pyd"}
_CODE = {".py", ".m", *_LIBRARIES}
NOTHING_LOADED = "No file that differs between the two trees was seen to be loaded."
_CURE = (
    "Put the folder that holds it on PYTHONPATH, or load it by a path relative to the plug-in; "
    "each side then gets its own. Compiled code also needs --build"
)


def watched(code: str, listing: Path) -> str:
    """Return a program that runs this code, and lists the files that it loads.

    The lister is passed as text, or the base would load it from the working tree.
    """
    lister = Path(__file__).with_name("list_files.py").read_text(encoding="utf-8")
    return f"{lister}\nrun_and_list({code!r}, {str(listing)!r})"


def listed(listing: Path) -> set[Path]:
    if not listing.is_file():
        raise ToolError("a process of the gate ended without saying which files it had loaded")
    files = set()
    for name in os.fsdecode(listing.read_bytes()).split("\0"):
        with suppress(OSError, ValueError):
            if Path(name).is_file() and "__pycache__" not in name:
                files.add(Path(name).resolve())
    return files


def check(trees: Trees, of_base: set[Path], of_working: set[Path]) -> list[str]:
    """Raise `InputError` if a change could go unseen. Otherwise return any notes for the report."""
    root = trees.working.root.resolve()
    used = {file.relative_to(root) for file in of_working if trees.in_working_tree(file)}
    check_base(trees, of_base, used)
    if not trees.changed:
        return []
    _refuse_installed_copies(trees, trees.working, of_working)
    rebuilt = trees.built and any(map(is_library, used))
    return [NOTHING_LOADED] if used.isdisjoint(trees.changed) and not rebuilt else []


def check_base(trees: Trees, loaded: set[Path], seen: Set[Path] = frozenset()) -> None:
    """Raise `InputError` unless the base ran its own code. `seen` are files that Python loads."""
    base, root = trees.base.root.resolve(), trees.working.root.resolve()
    for file in sorted(filter(trees.in_working_tree, loaded)):
        own = base / (relative := file.relative_to(root))
        is_code = bool(_CODE.intersection(file.suffixes)) or os.access(file, os.X_OK)
        if file_digest(file) != file_digest(own) and (
            own.exists() or is_code or relative in trees.changed
        ):
            raise InputError(
                f"{trees.base.name} loads {relative} from the working tree, and not its own "
                f"code. {_CURE}"
            )
    if trees.changed:
        _refuse_installed_copies(trees, trees.base, loaded)
    if trees.changed - seen:
        _refuse_absolute_paths(trees, loaded)


def _refuse_absolute_paths(trees: Trees, of_base: set[Path]) -> None:
    """What Octave or a shell loads cannot be seen, so no script may name the working tree."""
    root = os.fsencode(trees.working.root.as_posix())
    for file in sorted(file for file in of_base if file.suffix in (".m", ".sh")):
        own = file.is_relative_to(trees.base.root)
        if own and re.search(re.escape(root) + rb"(?![\w.-])", file.read_bytes()):
            raise InputError(
                f"{file.relative_to(trees.base.root)} names the working tree by its "
                "absolute path, so both sides may time the same code. Make the path relative"
            )


def is_library(file: Path) -> bool:
    return not _LIBRARIES.isdisjoint(file.suffixes)


def _libraries_in(root: Path) -> dict[str, Path]:
    """The compiled libraries in a tree, committed or built, by name."""
    found: dict[str, Path] = {}
    for folder, inner, files in os.walk(root):
        is_environment = "pyvenv.cfg" in files or "conda-meta" in inner
        inner[:] = [] if is_environment else [name for name in inner if name != ".git"]
        found |= {_library_name(p): p for name in files if is_library(p := Path(folder, name))}
    return found


def _library_name(file: Path) -> str:
    """The name without a version after it, and for a Python extension with its package."""
    return re.sub(r"(\.\d+)+$", "", _import_path(file).as_posix())


def _refuse_installed_copies(trees: Trees, side: Tree, loaded: set[Path]) -> None:
    """A module or library may have been loaded from a copy elsewhere, such as an installed one."""
    standard, root = Path(sysconfig.get_path("stdlib")).resolve(), trees.working.root
    names = {file.name for file in trees.changed}
    outside = [
        file
        for file in sorted(file for file in loaded if file.name in names or is_library(file))
        if not (trees.in_working_tree(file) or file.is_relative_to(trees.base.root))
        and not (file.is_relative_to(standard) and "site-packages" not in file.parts)
    ]
    modules = {_import_path(file): file for file in outside if file.suffix == ".py"}
    for changed in sorted(trees.changed):
        if copy := modules.get(_import_path(root / changed)):
            raise InputError(
                f"{changed} has changed, but {side.name} imports {copy} in its place. {_CURE}"
            )
    libraries = _libraries_in(root) | _libraries_in(side.root)
    for copy in filter(is_library, outside):
        if own := libraries.get(_library_name(copy)):
            own = own.relative_to(side.root if own.is_relative_to(side.root) else root)
            raise InputError(f"{side.name} loads {copy}, and not its own {own}. {_CURE}")


def _import_path(file: Path) -> Path:
    """A module's path from the folder above its outermost package."""
    top = file.parent
    while (top / "__init__.py").is_file() and top != top.parent:
        top = top.parent
    return file.relative_to(top)

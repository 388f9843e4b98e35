"""The working tree and a base revision of the same git repository, side by side."""

import io
import shutil
import subprocess
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pfbench.bench.execution.child import environment
from pfbench.errors import InputError


@dataclass(frozen=True)
class Tree:
    name: str
    root: Path
    spec: str
    """A path inside the tree, or a bundled experiment's name."""

    @property
    def environment(self) -> dict[str, str]:
        """Imports find this tree's packages first, pfbench itself among them if it is there."""
        return environment([self.root, self.root / "src"])


def base_and_working_tree(ref: str, spec: Path, bundled: bool) -> tuple[Tree, Tree]:
    root = Path(
        _git("rev-parse", "--show-toplevel", cause="this folder is not in a git repository")
    )
    commit = _git(
        *("rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}"),
        cause=f"git knows no revision {ref!r} (a shallow clone may need to fetch it)",
    )
    base, name = _exported(root, commit), f"{ref} ({commit[:8]})"
    if not spec.resolve().is_relative_to(root.resolve()) or "bundled" in spec.parts[-3:-2]:
        outside = spec.stem if bundled else str(spec.resolve())
        return Tree(name, base, outside), Tree("the working tree", root, outside)
    inside = spec.resolve().relative_to(root.resolve())
    if not (base / inside).is_file():
        raise InputError(f"{inside} is not in {name}, so there is nothing to compare with")
    return Tree(name, base, str(inside)), Tree("the working tree", root, str(inside))


def _exported(root: Path, commit: str) -> Path:
    """Kept inside `.git` until another base is asked for, so its kernels compile only once."""
    home = Path(_git("rev-parse", "--absolute-git-dir"), "pfbench-base")
    if not (home / commit).is_dir():
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir(exist_ok=True)
        archive = subprocess.run(["git", "archive", commit], cwd=root, capture_output=True)
        if archive.returncode:
            raise InputError(f"git archive failed: {archive.stderr.decode(errors='replace')}")
        draft = Path(tempfile.mkdtemp(dir=home))
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(draft, filter="tar")
        draft.rename(home / commit)
    return home / commit


def _git(*arguments: str, cause: str = "git failed") -> str:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, text=True)
    except FileNotFoundError:
        raise InputError("--against needs git, which is not installed") from None
    if done.returncode:
        raise InputError(f"--against: {cause}")
    return done.stdout.strip()

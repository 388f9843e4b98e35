"""The working tree and a base revision of the same git repository, side by side."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pfbench.bench.execution.child import environment
from pfbench.bench.progress import Progress
from pfbench.errors import InputError
from pfbench.spec.description import digest


@dataclass(frozen=True)
class Tree:
    name: str
    root: Path
    spec: str
    """A path inside the tree, or a bundled experiment's name."""
    working_root: Path
    advice: str = ""
    """What to add to the message if this tree's run fails."""

    @property
    def folder(self) -> Path:
        """Where this side runs: its counterpart of the current folder."""
        own = Path(self._own(str(Path.cwd())))
        return own if own.is_relative_to(self.root) else self.root

    @property
    def spec_argument(self) -> str:
        return str(self.root / self.spec) if Path(self.spec).suffix else self.spec

    @property
    def variables(self) -> dict[str, str]:
        """The environment, with every path into the working tree turned to this tree."""
        turned = {name: self._with_own_paths(value) for name, value in os.environ.items()}
        return turned | {"HOME": os.environ["HOME"]} if "HOME" in turned else turned

    @property
    def environment(self) -> dict[str, str]:
        """The environment for this side, in which imports find this tree's packages first."""
        variables = self.variables
        inherited = (self._own(str(Path(entry).absolute())) for entry in sys.path)
        own = [entry for entry in inherited if self._holds(Path(entry))]
        path = [str(self.root), str(self.root / "src"), *own, variables.get("PYTHONPATH")]
        return environment(variables) | {"PYTHONPATH": os.pathsep.join(filter(None, path))}

    def _holds(self, path: Path) -> bool:
        return path.is_relative_to(self.root) and not _in_python_environment(path, self.root)

    def _with_own_paths(self, value: str) -> str:
        entries = value.split(os.pathsep)
        return os.pathsep.join(self._own(e) if Path(e).is_absolute() else e for e in entries)

    def _own(self, path: str) -> str:
        """This tree's counterpart of a path in the working tree. Any other path stays as it is."""
        with suppress(OSError, ValueError):
            own = self.root / (real := Path(path).resolve()).relative_to(self.working_root)
            if own.exists() and not _in_python_environment(real, self.working_root):
                return str(own)
        return path


@dataclass(frozen=True)
class Trees:
    base: Tree
    working: Tree
    changed: frozenset[Path]
    """The files that differ between the two, by their paths from the root."""
    built: bool

    @property
    def sides(self) -> tuple[Tree, Tree]:
        return self.base, self.working

    def in_working_tree(self, file: Path) -> bool:
        root = self.working.root
        apart = file.is_relative_to(self.base.root) or _in_python_environment(file, root)
        return file.is_relative_to(root) and not apart


def _in_python_environment(path: Path, root: Path) -> bool:
    """Whether a path is in the virtual environment, which may lie inside the repository."""
    prefix = Path(sys.prefix).resolve()
    return path.is_relative_to(prefix) and not root.is_relative_to(prefix)


def base_and_working_tree(
    ref: str, spec: Path, bundled: bool, build: str | None, progress: Progress
) -> Trees:
    """Check the base out, and run the shell command `build` in each tree."""
    top = _git("rev-parse", "--show-toplevel", cause="this folder is not in a git repository")
    commit = _git(
        *("rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}"),
        cause=f"git knows no revision {ref!r} (a shallow clone may need to fetch it)",
    )
    root, name = Path(top).resolve(), f"{ref} ({commit[:8]})"
    base = _exported(root, commit, build)
    if not spec.resolve().is_relative_to(root) or "bundled" in spec.parts[-3:-2]:
        named = spec.stem if bundled else str(spec.resolve())
    elif not (base / (named := str(spec.resolve().relative_to(root)))).is_file():
        raise InputError(f"{named} is not in {name}, so there is nothing to compare with")
    advice = "" if build else "If it lacks a file that is not committed, --build can make it."
    sides = Tree(name, base, named, root, advice), Tree("the working tree", root, named, root)
    for tree in sides if build else ():
        progress.note(f"building {tree.name}")
        _build(tree, str(build))
    changed = _git("diff", "--name-only", "--no-renames", "-z", commit, "--", cwd=root).split("\0")
    return Trees(*sides, frozenset(Path(file) for file in changed if file), bool(build))


def _build(tree: Tree, command: str) -> None:
    done = subprocess.run(
        command,
        shell=True,
        cwd=tree.root,
        env=tree.variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    if done.returncode:
        said = "\n".join(done.stdout.decode(errors="replace").splitlines()[-20:])
        failed = f"--build: {command!r} failed in {tree.name}, with status {done.returncode}"
        raise InputError(f"{failed}:\n{said}" if said else failed)


def _exported(root: Path, commit: str, build: str | None) -> Path:
    """Check the base out under `.git`. It stays for the next run, so that it compiles only once."""
    home = Path(_git("rev-parse", "--absolute-git-dir"), "pfbench-base").resolve()
    if not (tree := home / f"{commit}-{digest(build)}").is_dir():
        shutil.rmtree(home, ignore_errors=True)
        (draft := home / "draft").mkdir(parents=True, exist_ok=True)
        _check_out(root, home.parent, commit, draft, home / "index")
        draft.rename(tree)
    return tree


def _check_out(work: Path, git_dir: Path, commit: str, target: Path, index: Path) -> None:
    """Write a commit's files. `git archive` would drop submodules and export-ignored files."""
    target.mkdir(parents=True, exist_ok=True)
    git = partial(_git, f"--git-dir={git_dir}", f"--work-tree={target}", cwd=target, index=index)
    git("read-tree", commit, cause=f"{work} lacks the base's commit {commit[:8]}; fetch it there")
    git("checkout-index", "--all", "--force")
    for entry in git("ls-tree", "-rz", commit).split("\0"):
        if entry.startswith("160000"):
            (*_, pinned), name = entry.partition("\t")[0].split(), entry.partition("\t")[2]
            inner = git_dir / "modules" / name  # if the working tree no longer has it
            if (work / name / ".git").exists():
                inner = Path(_git("rev-parse", "--absolute-git-dir", cwd=work / name))
            if inner.is_dir():  # one that was never fetched is missing on both sides
                _check_out(work / name, inner, pinned, target / name, index)


def _git(
    *arguments: str, cause: str = "", cwd: Path | None = None, index: Path | None = None
) -> str:
    """Run git and return its output, whose file names are encoded as the file system has them."""
    own = os.environ | ({"GIT_INDEX_FILE": str(index)} if index else {})
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, cwd=cwd, env=own)
    except FileNotFoundError:
        raise InputError("--against needs git, which is not installed") from None
    if done.returncode:
        raise InputError(f"--against: {cause or done.stderr.decode(errors='replace').strip()}")
    return os.fsdecode(done.stdout).strip()

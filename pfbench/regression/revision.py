"""The working tree and other revisions of the same git repository, side by side."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pfbench.bench.execution.child import environment
from pfbench.bench.progress import Progress
from pfbench.errors import InputError
from pfbench.files.git import git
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
    def has_spec(self) -> bool:
        return not Path(self.spec).suffix or (self.root / self.spec).is_file()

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
        return file.is_relative_to(root) and not (
            file.is_relative_to(self.base.root) or _in_python_environment(file, root)
        )

    def is_ignored(self, path: Path) -> bool:
        """Whether git ignores this file of the working tree, as it does what a build makes."""
        ignored = "ls-files", "--others", "--ignored", "--exclude-standard", "--", str(path)
        return bool(git("--literal-pathspecs", *ignored, cwd=self.working.root))


def _in_python_environment(path: Path, root: Path) -> bool:
    """Whether a path is in the virtual environment, which may lie inside the repository."""
    prefix = Path(sys.prefix).resolve()
    return path.is_relative_to(prefix) and not root.is_relative_to(prefix)


@dataclass(frozen=True)
class Repository:
    root: Path
    git_folder: Path

    @classmethod
    def around(cls, spec: Path, bundled: bool) -> "Repository":
        """The repository of the current folder, or else that of the spec."""
        for folder in Path(), *([] if bundled else [spec.resolve().parent]):
            if not any((each / ".git").exists() for each in (folder.resolve() / "_").parents):
                continue
            found = git("rev-parse", "--show-toplevel", "--absolute-git-dir", cwd=folder)
            return cls(*(Path(line).resolve() for line in found.splitlines()))
        raise InputError("neither this folder nor the spec is in a git repository")

    def git(self, *arguments: str, cause: str = "") -> str:
        return git(*arguments, cause=cause, cwd=self.root)

    def paths(self, *arguments: str) -> list[Path]:
        """The files that a git command lists, from the root."""
        command, *rest = arguments
        return [Path(name) for name in self.git(command, "-z", *rest).split("\0") if name]

    def commit(self, ref: str) -> str:
        cause = f"git knows no revision {ref!r}"
        if (self.git_folder / "shallow").exists():
            cause += "; this clone is shallow, so fetch more (actions/checkout has fetch-depth)"
        verify = "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}"
        return self.git(*verify, cause=cause)

    def working_tree(self, spec: Path, bundled: bool) -> Tree:
        spec = spec.resolve()
        if spec.is_relative_to(self.root) and "bundled" not in spec.parts[-3:-2]:
            named = str(spec.relative_to(self.root))
        else:
            named = spec.stem if bundled else str(spec)
        return Tree("the working tree", self.root, named, self.root)

    def check_out(self, commit: str, target: Path) -> None:
        """Write a commit's files into a new folder, through an index of its own."""
        index = target.with_name(f"{target.name}.index")
        _check_out(self.root, self.git_folder, commit, target, index)


def base_and_working_tree(
    ref: str, spec: Path, bundled: bool, build: str | None, progress: Progress
) -> Trees:
    """Check the base out, and run the shell command `build` in each tree that has the spec."""
    repository = Repository.around(spec, bundled)
    commit, working = repository.commit(ref), repository.working_tree(spec, bundled)
    base = replace(
        working,
        name=f"{ref} ({commit[:8]})" if not commit.startswith(ref) else commit[:8],
        root=_exported(repository, commit, build),
        advice="" if build else "If it lacks a file that is not committed, --build can make it.",
    )
    if not base.has_spec:
        base = replace(base, spec=_former_name(repository, commit, working.spec))
    for tree in base, working:
        if build and tree.has_spec:
            progress.stage(f"building {tree.name}")
            build_in(tree, build)
    changed = repository.paths("diff", "--name-only", "--no-renames", commit, "--")
    return Trees(base, working, frozenset(changed), bool(build))


def _former_name(repository: Repository, commit: str, spec: str) -> str:
    """A spec that has only moved is no new suite."""
    moves = repository.paths("diff", "--name-status", "-M", "--diff-filter=R", commit, "--")
    return str(dict(zip(moves[2::3], moves[1::3], strict=True)).get(Path(spec), spec))


def build_in(tree: Tree, command: str) -> None:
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


def _exported(repository: Repository, commit: str, build: str | None) -> Path:
    """Check the base out under `.git`. It stays for the next run, so that it compiles only once."""
    home = repository.git_folder / "pfbench-base"
    if not (tree := home / f"{commit}-{digest(build)}").is_dir():
        shutil.rmtree(home, ignore_errors=True)
        repository.check_out(commit, home / "draft")
        (home / "draft").rename(tree)
    return tree


def _check_out(work: Path, git_dir: Path, commit: str, target: Path, index: Path) -> None:
    """Write a commit's files. `git archive` would drop submodules and export-ignored files."""
    target.mkdir(parents=True, exist_ok=True)
    there = partial(git, f"--git-dir={git_dir}", f"--work-tree={target}", cwd=target, index=index)
    there("read-tree", commit, cause=f"{work} lacks the commit {commit[:8]}; fetch it there")
    there("checkout-index", "--all", "--force")
    for entry in there("ls-tree", "-rz", commit).split("\0"):
        if entry.startswith("160000"):
            (*_, pinned), name = entry.partition("\t")[0].split(), entry.partition("\t")[2]
            inner = git_dir / "modules" / name  # if the working tree no longer has it
            if (work / name / ".git").exists():
                inner = Path(git("rev-parse", "--absolute-git-dir", cwd=work / name))
            if inner.is_dir():  # one that was never fetched is missing on both sides
                _check_out(work / name, inner, pinned, target / name, index)

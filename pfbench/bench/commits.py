"""The commits at which a run's spec and solvers stand. They are recorded, and decide nothing."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pfbench.bench.files_read import installed_folders
from pfbench.errors import InputError
from pfbench.files.git import git
from pfbench.runs.manifest import Commit


def commits_of(files: Iterable[Path], known: Iterable[Commit] = ()) -> list[Commit]:
    """Return `known`, and the commit of each further repository that holds one of the files."""
    held: dict[Path, list[Path]] = {}
    installed = installed_folders()
    for file in (file.resolve() for file in files):
        if file.is_file() and not str(file).startswith(installed):
            root = next((folder for folder in file.parents if (folder / ".git").exists()), None)
            if root and ".git" not in file.relative_to(root).parts:
                held.setdefault(root, []).append(file)
    commits = {commit.hash: commit for commit in known}
    for root, own in held.items():
        with suppress(InputError, OSError):  # no git, no commit yet, or another user's repository
            if (head := git("rev-parse", "--verify", "HEAD", cwd=root)) not in commits:
                commits[head] = Commit(repository=root.name, hash=head, dirty=_is_dirty(root, own))
    return list(commits.values())


def _is_dirty(root: Path, files: list[Path]) -> bool:
    """Other untracked files do not count, since a run leaves its results among them."""
    names = {file.relative_to(root).as_posix() for file in files}
    tracked = git("--literal-pathspecs", "ls-files", "-z", "--", *names, cwd=root).split("\0")
    edited = git("status", "--porcelain", "--untracked-files=no", cwd=root)
    return bool(edited or names.difference(tracked))

"""The commits of a range, along the first parents, with the files that each one changes."""

from dataclasses import dataclass, field
from pathlib import Path

from pfbench.errors import InputError
from pfbench.regression.revision import Repository

_FIELDS = "%x00".join(["", "%H", "%T", "%P", "%cs", "%aN", "%s"])


@dataclass
class Revision:
    hash: str
    tree: str
    """The hash of its files, which a rebased or reverting commit may share with another."""
    parents: list[str]
    date: str
    author: str
    subject: str
    changed: set[Path] = field(default_factory=set)
    """The files and submodules that differ from its first parent's."""
    added_or_removed: set[Path] = field(default_factory=set)
    restored: set[Path] = field(default_factory=set)
    """The files to which it gives back a content that they had earlier in the range."""

    @property
    def short(self) -> str:
        return self.hash[:8]


def revisions_of(repository: Repository, span: str) -> tuple[list[Revision], list[str]]:
    """Return the commits of `FIRST..LAST`, oldest first and with FIRST itself, and any notes."""
    first, dots, last = span.partition("..")
    if not (dots and first) or last.startswith("."):
        raise InputError(f"{span!r} is no range: write FIRST..LAST, such as v1.0..HEAD")
    start, end = repository.commit(first), repository.commit(last or "HEAD")
    later = _log(repository, "--raw", "--no-abbrev", "--no-renames", "-m", f"{start}..{end}")
    if not later:
        cause = "both are the same commit" if start == end else "the older one must come first"
        raise InputError(f"{span} holds no commits: {cause}")
    if not later[0].parents:
        raise InputError(
            f"{span}: the first parents of its end never meet the history of {first}; "
            "if this clone is shallow, fetch more"
        )
    (origin,) = _log(repository, "-1", later[0].parents[0])
    if origin.hash == start:
        return [origin, *later], []
    note = f"{first} is not on this line of first parents, so it starts from {origin.short}."
    return [origin, *later], [note]


def _log(repository: Repository, *arguments: str) -> list[Revision]:
    options = "--first-parent", "--reverse", "--no-show-signature", "--ignore-submodules=none", "-z"
    text = repository.git("log", *options, f"--format={_FIELDS}", *arguments, "--")
    words, revisions, contents = iter(text.split("\0")), list[Revision](), set[tuple[Path, str]]()
    for word in filter(None, map(str.strip, words)):
        if not word.startswith(":"):
            tree, parents, date, author, subject = (next(words) for _ in range(5))
            revisions.append(Revision(word, tree, parents.split(), date, author, subject))
            continue
        (*_, before, after, status), file, own = word.split(), Path(next(words)), revisions[-1]
        own.changed.add(file)
        if status in ("A", "D"):
            own.added_or_removed.add(file)
        if (file, after) in contents:
            own.restored.add(file)
        contents.add((file, before))
    return revisions

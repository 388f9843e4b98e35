"""The gate's measurements of past commits, each made once and then kept."""

import json
import shutil
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pfbench.bench.progress import Progress
from pfbench.driver.outcome import Status
from pfbench.errors import InputError, ToolError
from pfbench.files.atomic import replace_text
from pfbench.files.digest import file_digest
from pfbench.regression import origins
from pfbench.regression.acceptance import Acceptance
from pfbench.regression.commit_range import Revision
from pfbench.regression.compare import Comparison, Pair, TimingRule
from pfbench.regression.counting import Counted, count
from pfbench.regression.dependence import Dependence, dependence_of, installation
from pfbench.regression.gate import gate, time_in_turns
from pfbench.regression.revision import Repository, Tree, Trees, build_in
from pfbench.regression.times import RoundTimes
from pfbench.runs.record import Record
from pfbench.runs.stored_form import as_line, from_line
from pfbench.spec.description import digest


class PastRun(BaseModel):
    """What came of running one commit."""

    name: str
    """Unique to this measurement, so that its times are dropped with it."""
    dependence: Dependence
    lines: list[dict[str, Any]] = []
    failure: str = ""
    """Why the commit cannot be run."""
    own_spec: bool = False
    """Whether it was run with its own spec, as it could not run today's."""

    @cached_property
    def records(self) -> list[Record]:
        return list(map(from_line, self.lines))


@dataclass(frozen=True)
class Setup:
    """How every commit is run."""

    repository: Repository
    working: Tree
    baseline: Path | None
    """From the root, if it is in the repository."""
    kept: Sequence[Path]
    """The files and folders, from the root, that every commit takes from the working tree."""
    build: str | None
    rounds: int


class PastRuns:
    def __init__(
        self,
        setup: Setup,
        revisions: Sequence[Revision],
        folder: Path,
        scratch: Path,
        progress: Progress,
        fresh: bool = False,
    ) -> None:
        """Measurements are kept in `folder`, and commits are checked out in `scratch`."""
        self._setup, self._scratch, self._progress = setup, scratch, progress
        self._changed = frozenset(file for each in revisions for file in each.changed)
        self._trees: dict[str, Tree] = {}
        self._runs: dict[str, PastRun] = {}
        self._fresh = fresh
        self.measured = 0
        """How many commits have been run now, and not taken from the folder."""
        working, root = setup.working, setup.working.root
        lent = [*setup.kept, *([Path(working.spec)] if self._lends_spec else [])]
        for path in lent:  # copied once, since the user may go on editing
            _copy(root / path, scratch / "lent" / path)
        files = sorted(file for file in (scratch / "lent").rglob("*") if file.is_file())
        today = [(file.relative_to(scratch), file_digest(file)) for file in files]
        place = working.folder.relative_to(root)
        self._folder = folder / digest(installation(), working.spec, today, setup.build, place)

    @property
    def _lends_spec(self) -> bool:
        spec = Path(self._setup.working.spec)
        return bool(spec.suffix) and not spec.is_absolute()

    def stored(self, revision: Revision) -> PastRun | None:
        if revision.tree not in self._runs and not self._fresh:
            with suppress(OSError, ValueError, LookupError, TypeError):  # it is then measured again
                text = (self._folder / f"{revision.tree}.json").read_text(encoding="utf-8")
                run = PastRun.model_validate_json(text)
                if run.dependence.still_holds() and (run.failure or run.records):
                    self._runs[revision.tree] = run
        return self._runs.get(revision.tree)

    def run(self, revision: Revision) -> PastRun:
        if not (run := self.stored(revision)):
            self.measured += 1
            try:
                run, is_lasting = self._measure(revision)
            except InputError as error:  # of its checkout, its build or its imports
                run = PastRun(name="", dependence=Dependence(), failure=self._tidy(str(error)))
                is_lasting = False
            self._runs[revision.tree] = run
            if is_lasting:
                self._keep(self._folder / f"{revision.tree}.json", run.model_dump_json())
        return run

    def _measure(self, revision: Revision) -> tuple[PastRun, bool]:
        """Run a commit. Also return whether another try would give the same."""
        counted, own_spec = self._count(revision), False
        if counted.was_refused and (again := self._with_own_spec(revision)):
            counted, own_spec = again, True
        trees = Trees(counted.tree, self._setup.working, self._changed, bool(self._setup.build))
        origins.check_base(trees, counted.loaded)
        dependence = dependence_of(counted, trees.built)
        dependence.read |= {
            file.relative_to(trees.working.root)
            for file in filter(trees.in_working_tree, counted.loaded)
        }
        dependence.read -= set() if own_spec else {Path(trees.working.spec)}
        run = PastRun(
            name=uuid.uuid4().hex,
            dependence=dependence,
            lines=list(map(as_line, counted.records)),
            failure=self._tidy(counted.said),
            own_spec=own_spec,
        )
        timed_out = any(record.status is Status.TIMEOUT for record in counted.records)
        return run, counted.was_refused or not (counted.status or timed_out)

    def _with_own_spec(self, revision: Revision) -> Counted | None:
        """Today's spec may name a file or an option that a commit has under another name."""
        tree = self._trees[revision.tree]
        own = self._scratch / "own" / revision.tree
        if not own.is_file() or file_digest(own) == file_digest(tree.root / tree.spec):
            return None
        _copy(own, tree.root / tree.spec)
        counted = self._count(revision)
        return None if counted.status else counted

    def _count(self, revision: Revision) -> Counted:
        tree = self._tree(revision)
        self._progress.stage(f"running {tree.name}, {revision.subject}")
        return count(tree, self._progress)

    def _tree(self, revision: Revision, own_spec: bool = False) -> Tree:
        if revision.tree not in self._trees:
            setup, root = self._setup, self._scratch / revision.tree / self._setup.working.root.name
            tree = replace(setup.working, name=revision.short, root=root)
            setup.repository.check_out(revision.hash, root)
            own = self._scratch / "own" / revision.tree
            if self._lends_spec and tree.has_spec:
                _copy(root / tree.spec, own)
            for file in (self._scratch / "lent").rglob("*"):
                if file.is_file():
                    _copy(file, root / file.relative_to(self._scratch / "lent"))
            if own_spec:
                _copy(own, root / tree.spec)
            if setup.build:
                self._progress.stage(f"building {tree.name}")
                build_in(tree, setup.build)
            self._trees[revision.tree] = tree
        return self._trees[revision.tree]

    def compare(self, old: Revision, new: Revision, rule: TimingRule | None) -> Comparison:
        """Run the gate on two commits, both of which can be run."""
        runs = self.run(old), self.run(new)

        def time(pairs: list[Pair]) -> list[list[RoundTimes]]:
            assert rule
            rounds = self._setup.rounds
            file = self._folder / f"times-{digest([r.name for r in runs], rounds, rule.ratio)}.json"
            with suppress(OSError, ValueError, TypeError):
                stored = json.loads(file.read_text(encoding="utf-8"))
                if len(stored) == len(pairs):
                    return [[(before, after) for before, after in own] for own in stored]
            sides = [self._tree(old, runs[0].own_spec), self._tree(new, runs[1].own_spec)]
            taken = time_in_turns(sides, rounds, rule.ratio, self._progress, pairs)
            self._keep(file, json.dumps(taken))
            return taken

        try:
            return gate(runs[0].records, runs[1].records, rule, time)
        except (ToolError, InputError) as error:
            comparison = gate(runs[0].records, runs[1].records, None, time)
            cause = self._tidy(str(error))
            comparison.notes.append(f"{old.short}..{new.short} could not be timed: {cause}.")
            return comparison

    def accept(self, comparison: Comparison, old: Revision, new: Revision, by: Revision) -> None:
        """Mark the findings that the commit `by` has accepted in its baseline."""
        if not (baseline := self._setup.baseline) or baseline not in by.changed:
            return
        files = self._scratch / "base.json", self._scratch / "own.json"
        for file, commit in zip(files, (by.parents[0], by.hash), strict=True):
            file.unlink(missing_ok=True)
            with suppress(InputError):
                name = f"{commit}:{baseline.as_posix()}"
                file.write_text(self._setup.repository.git("cat-file", "blob", name), "utf-8")
        Acceptance(self.run(old).records, self.run(new).records, *files).apply(comparison)

    def _keep(self, file: Path, text: str) -> None:
        file.parent.mkdir(parents=True, exist_ok=True)
        replace_text(file, text)

    def _tidy(self, message: str) -> str:
        """The message, with paths from the root of the repository."""
        for root in self._scratch.glob("*/*"):
            message = message.replace(str(root / "_")[:-1], "")
        return message.strip()


def _copy(source: Path, target: Path) -> None:
    """A link in a commit may lead into the user's files, so nothing is written through one."""
    if target.parent.resolve() != target.parent:
        raise InputError(f"{target.name} cannot be given to it, as its folder is a symbolic link")
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        ignored = shutil.ignore_patterns("__pycache__", ".git")
        shutil.copytree(source, target, ignore=ignored, dirs_exist_ok=True)
    else:
        target.unlink(missing_ok=True)
        shutil.copy2(source, target)

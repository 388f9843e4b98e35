"""Reads a spec and everything that it names, so that no mistake waits until the run."""

import hashlib
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pfbench.arrays import Phasors
from pfbench.catalogue.python_function import PythonFunction
from pfbench.driver.q_limits import unenforced_q_limits
from pfbench.errors import InputError, note_about, repeating_warnings
from pfbench.files.locate import NotFoundError
from pfbench.files.yaml_file import Location, YamlFile, read_yaml
from pfbench.formats.load import load_case
from pfbench.formats.locate import find_case
from pfbench.formats.profile_file import read_profiles
from pfbench.formats.start_file import read_start
from pfbench.grid.case import Case
from pfbench.grid.network import build_network
from pfbench.grid.scaling import LoadProfiles
from pfbench.spec.base import explained
from pfbench.spec.changes import Change
from pfbench.spec.conditions import Scenarios
from pfbench.spec.consistency import Mistakes, inconsistencies
from pfbench.spec.description import digest
from pfbench.spec.schema import MOST_REPEATS, Part, Spec
from pfbench.spec.starts import Start

MAX_CELLS = 10_000_000  # about 10 GB of records
# The next three count scenarios times buses. At the limit, a batch's reference solutions fill 32 GB
# of temporary disk space, and found them takes most of a day.
_MOST_VALUES = 2_000_000_000
_MOST_VALUES_HASHED_AS_TEXT = 20_000_000
_VALUES_HASHED_AT_ONCE = 2**17


@dataclass(frozen=True)
class Experiment:
    name: str
    spec: Spec
    parts: list[Part]
    cases: dict[str, Case]
    """The cases, by the names written in the spec. An optional case with no file is absent."""
    arrays: dict[str, dict[str, Phasors]]
    """Starts from files, by case and then by the file's name as written."""
    notes: list[str]
    path: Path
    repeats: int | None
    """The number of repeats, if it was given outside the spec, as by `--repeats`."""
    files: list[Path] = field(default_factory=list)
    """The files of the cases, starts, load profiles and plug-ins that the spec names."""
    profiles: dict[str, dict[str, LoadProfiles]] = field(default_factory=dict)
    """Load profiles from files, by case and then by the file's name as written."""
    _digests: dict[tuple[str, ...], str] = field(default_factory=dict)

    def case_digest(self, name: str, scenarios: Scenarios | None) -> str:
        """A hash of a case's data. A batch's load profiles are data of the problem too."""
        if name not in self.cases:
            return ""
        file = scenarios.file if scenarios else None
        if (key := ("case", name, file or "")) not in self._digests:
            found = self.cases[name].digest()
            if file:
                found = _digest_with_profiles(found, self.profiles[name][file])
            self._digests[key] = found
        return self._digests[key]

    def start_digest(self, name: str, start: Start) -> str:
        """A hash of a start that is read from a file, rounded so that machines agree on it."""
        if not start.file or name not in self.cases:
            return ""
        if (key := ("start", name, start.file)) not in self._digests:
            voltages = self.arrays[name][start.file].round(12) + 0
            self._digests[key] = digest(voltages.astype("<c16").tobytes())
        return self._digests[key]

    def cell_count(self) -> int:
        return sum(part.cell_count() for part in self.parts)

    def resolved(self) -> dict[str, Any]:
        """A spec that gives the same cells, with every default written out."""
        parts = [part.model_dump(mode="json", exclude_none=True) for part in self.parts]
        return self.spec.layout() | {"parts": parts}


def _digest_with_profiles(case_digest: str, profiles: LoadProfiles) -> str:
    """Hash a case's digest and the factor of every scenario and bus, a few scenarios at a time.

    Released baselines hold `digest(case_digest, the bytes of all factors)`, which hashes the text
    that `repr` gives. That text is reproduced here piece by piece. It is slow to make, so a batch
    that is too large to be in those baselines has its bytes hashed directly.
    """
    buses = len(profiles.column_of_bus)

    def pieces() -> Iterator[bytes]:
        for factors in profiles.chunks(max(1, _VALUES_HASHED_AT_ONCE // buses)):
            yield factors.astype("<f8").tobytes()

    hashed = hashlib.sha256(f"({case_digest!r}, b".encode())
    if len(profiles) * buses > _MOST_VALUES_HASHED_AS_TEXT:
        for piece in pieces():
            hashed.update(piece)
        return hashed.hexdigest()[:16]
    # `repr` encloses bytes in double quotes only if they hold a single quote and no double one.
    double = any(b"'" in piece for piece in pieces()) and all(b'"' not in p for p in pieces())
    quote, other_quote = (b'"', b"'") if double else (b"'", b'"')
    hashed.update(quote)
    for piece in pieces():
        # Adding the other quote makes `repr` choose for this piece as it would for the whole.
        hashed.update(repr(piece + other_quote)[2:-2].encode())
    hashed.update(quote + b")")
    return hashed.hexdigest()[:16]


def load_experiment(path: Path, repeats: int | None = None) -> Experiment:
    if path.suffix in (".py", ".m"):
        raise not_a_spec(str(path))
    return _checked(read_yaml(path), repeats)


def not_a_spec(name: str) -> InputError:
    """The error for a solver that was given where a spec belongs."""
    file = shlex.quote(name)
    case = f"\n  pfbench solve {file}  (if it is a case)" * name.endswith(".m")
    return InputError(
        f"{name} is not a spec. To try a solver, or to rank it among the others:\n"
        f"  pfbench solve case14 --method {file}\n  pfbench rank {file}{case}"
    )


def experiment_of(spec: dict[str, Any], name: str, repeats: int | None = None) -> Experiment:
    """The experiment of a spec that no file holds. Its paths are from the working folder."""
    return _checked(YamlFile(Path(name), spec, None), repeats)


def _checked(file: YamlFile, repeats: int | None) -> Experiment:
    path = file.path
    try:
        spec = Spec.model_validate(file.data, context=path.parent)
    except ValidationError as error:
        raise located(file, explained(error)) from None
    parts = spec.resolved_parts()
    if repeats is not None:
        if repeats > MOST_REPEATS:
            raise InputError(f"repeats: the limit is {MOST_REPEATS:,}")
        parts = [part.model_copy(update={"repeats": repeats}) for part in parts]
    experiment = Experiment(path.stem, spec, parts, {}, {}, [], path, repeats)
    if (count := experiment.cell_count()) > MAX_CELLS:
        cause = f"the spec has {count:,} cells, and the limit is {MAX_CELLS:,}"
        raise located(file, [(_longest_list(experiment), cause)])
    plugins = (plugin for part in parts for method in part.methods for plugin in method.plugins)
    experiment.files.extend(p.path for p in plugins if not isinstance(p, PythonFunction))
    mistakes = [*inconsistencies(spec), *_read_cases(experiment, path.parent)]
    mistakes += _planes_at_no_bus(experiment)
    if mistakes := mistakes + list(_try_on_each_case(experiment, path.parent)):
        raise located(file, mistakes)
    return experiment


def _longest_list(experiment: Experiment) -> Location:
    """Return where the largest part's start with the most draws is, or else its cases."""
    index, part = max(enumerate(experiment.parts), key=lambda pair: pair[1].cell_count())
    position, start = max(enumerate(part.starts), key=lambda pair: pair[1].draws)
    return experiment.spec.location(
        index, *(("starts", position) if start.draws > 1 else ("cases", 0))
    )


def _read_cases(experiment: Experiment, base: Path) -> Mistakes:
    cases, notes = experiment.cases, experiment.notes
    read_with: dict[str, tuple[bool, float | None]] = {}
    for index, part in enumerate(experiment.parts):
        for position, entry in enumerate(part.cases):
            location = partial(experiment.spec.location, index, "cases", position)
            try:
                options = bool(entry.simplify), entry.base_mva
                if read_with.setdefault(entry.name, options) != options:
                    yield location(), "this case is also listed with another simplify or base_mva"
                if entry.name not in cases:
                    file = find_case(entry.name, base)
                    case = load_case(file, simplify=options[0], base_mva=options[1])
                    experiment.files.extend(file.iterdir() if file.is_dir() else [file])
                    with repeating_warnings(case.notes):
                        notes += [note_about(case.name, note) for note in build_network(case).notes]
                    cases[entry.name] = case
                if not any(limits.enforce for limits in part.q_limits):
                    case = cases[entry.name]
                    said = (note_about(case.name, note) for note in unenforced_q_limits(case))
                    notes += [note for note in said if note not in notes]
                branches = cases[entry.name].branches
                lossless = any(scaling.r == 0 for scaling in part.rx_scalings)
                if lossless and ((branches.x == 0) & (branches.status != 0)).any():
                    yield location(), "with r: 0, its branches of zero reactance have no impedance"
            except InputError as error:
                if not (entry.optional and isinstance(error, NotFoundError)):
                    yield location(), str(error)


def _try_on_each_case(experiment: Experiment, base: Path) -> Mistakes:
    """Check the entries that depend on the case, and read the files that they name."""
    steps: dict[str, Callable[[Experiment, str, Any, Path], None]] = {
        "changes": _check_change,
        "starts": _read_start,
        "scenarios": _read_scenarios,
    }
    for (index, part), (key, step) in product(enumerate(experiment.parts), steps.items()):
        for (position, entry), named in product(enumerate(getattr(part, key) or ()), part.cases):
            try:
                if case := experiment.cases.get(named.name):
                    with repeating_warnings(case.notes):
                        step(experiment, named.name, entry, base)
            except InputError as error:
                yield experiment.spec.location(index, key, position), str(error)


def _planes_at_no_bus(experiment: Experiment) -> Mistakes:
    """A plane at one bus is `n/a` on a case that lacks the bus, but some case must have it."""
    for index, part in enumerate(experiment.parts):
        cases = [experiment.cases.get(named.name) for named in part.cases]
        for position, start in enumerate(part.starts):
            bus = start.plane and start.plane.bus
            if bus and all(case and bus not in case.buses.id for case in cases):
                yield experiment.spec.location(index, "starts", position), f"no case has bus {bus}"


def _check_change(experiment: Experiment, name: str, change: Change, base: Path) -> None:
    change.check(experiment.cases[name])


def _read_start(experiment: Experiment, name: str, start: Start, base: Path) -> None:
    if start.file:
        case = experiment.cases[name]
        path = base / start.file.replace("{case}", case.name)
        experiment.arrays.setdefault(name, {})[start.file] = read_start(path, build_network(case))
        experiment.files.append(path)


def _read_scenarios(experiment: Experiment, name: str, scenarios: Scenarios, base: Path) -> None:
    """Read a batch's load profiles if it has any, and refuse a batch that could not finish."""
    case, count = experiment.cases[name], scenarios.count or 0
    if scenarios.file:
        path = base / scenarios.file.replace("{case}", case.name)
        known = experiment.profiles.setdefault(name, {})
        if scenarios.file not in known:
            known[scenarios.file] = read_profiles(path, build_network(case))
        experiment.files.append(path)
        count = len(known[scenarios.file])
    if scenarios.outages == "each":
        count = len(case.branches)
    if count > (most := _MOST_VALUES // len(case.buses)):
        raise InputError(
            f"a batch of {case.name} may have {most:,} scenarios, and this one has {count:,}; "
            "checking so many answers would take too long, so split it into smaller batches"
        )


def located(file: YamlFile, mistakes: Iterable[tuple[Location, str]]) -> InputError:
    ordered = sorted(mistakes, key=lambda found: file.line_of(found[0]))
    messages = list(dict.fromkeys(file.message(*found) for found in ordered))
    more = [f"and {len(messages) - 20} more"] if len(messages) > 20 else []
    return InputError("\n".join(messages[:20] + more))

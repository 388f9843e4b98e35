"""Reads a spec and everything that it names, so that no mistake waits until the run."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from pydantic import ValidationError

from pfbench.errors import InputError
from pfbench.formats.load import read_case
from pfbench.formats.locate import NotFoundError, find_case
from pfbench.formats.profile_file import read_profiles
from pfbench.formats.start_file import read_start
from pfbench.formats.yaml_file import Location, YamlFile, read_yaml
from pfbench.grid.case import Case
from pfbench.grid.network import build_network
from pfbench.spec.base import explained
from pfbench.spec.conditions import Scenarios
from pfbench.spec.consistency import Findings, inconsistencies
from pfbench.spec.description import digest
from pfbench.spec.schema import Part, Spec
from pfbench.spec.starts import Start

MAX_CELLS = 10_000_000  # about 10 GB of records
_MOST_VALUES = 20_000_000  # scenarios times buses: about 2 GB while they are checked


@dataclass(frozen=True)
class Experiment:
    name: str
    spec: Spec
    parts: list[Part]
    cases: dict[str, Case]
    """By the name written in the spec. An optional case with no file is absent."""
    arrays: dict[str, dict[str, NDArray[Any]]]
    """Starts and load profiles from files, by case and then by the file's name as written."""
    notes: list[str]
    path: Path
    repeats: int | None
    """As given outside the spec."""
    files: list[Path] = field(default_factory=list)
    """The cases, starts, load profiles and plug-ins that it has read."""
    _digests: dict[tuple[str, ...], str] = field(default_factory=dict)

    def case_digest(self, name: str, scenarios: Scenarios | None) -> str:
        """A hash of a case's data. A batch's load profiles are data of the problem too."""
        if name not in self.cases:
            return ""
        file = scenarios.file if scenarios else None
        if (key := ("case", name, file or "")) not in self._digests:
            found = self.cases[name].digest()
            if file:
                found = digest(found, self.arrays[name][file].astype("<f8").tobytes())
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


def load_experiment(path: Path, repeats: int | None = None) -> Experiment:
    file = read_yaml(path)
    try:
        spec = Spec.model_validate(file.data, context=path.parent)
    except ValidationError as error:
        raise located(file, explained(error)) from None
    parts = spec.resolved_parts()
    if repeats is not None:
        parts = [part.model_copy(update={"repeats": repeats}) for part in parts]
    experiment = Experiment(path.stem, spec, parts, {}, {}, [], path, repeats)
    if (count := experiment.cell_count()) > MAX_CELLS:
        raise InputError(f"{path}: the spec has {count:,} cells, and the limit is {MAX_CELLS:,}")
    experiment.files.extend(m.plugin.path for part in parts for m in part.methods if m.plugin)
    findings = [*inconsistencies(spec), *_read_cases(experiment, path.parent)]
    if findings := findings + list(_read_arrays(experiment, path.parent)):
        raise located(file, findings)
    return experiment


def _read_cases(experiment: Experiment, base: Path) -> Findings:
    cases, notes = experiment.cases, experiment.notes
    for index, part in enumerate(experiment.parts):
        for position, entry in enumerate(part.cases):
            location = partial(experiment.spec.location, index, "cases", position)
            try:
                if entry.name not in cases:
                    case = read_case(file := find_case(entry.name, base))
                    experiment.files.extend(file.iterdir() if file.is_dir() else [file])
                    notes += [f"{case.name}: {note}" for note in build_network(case).notes]
                    cases[entry.name] = case
                branches = cases[entry.name].branches
                lossless = any(scaling.r == 0 for scaling in part.rx_scalings)
                if lossless and ((branches.x == 0) & (branches.status != 0)).any():
                    yield location(), "with r: 0, its branches of zero reactance have no impedance"
            except InputError as error:
                if not (entry.optional and isinstance(error, NotFoundError)):
                    yield location(), str(error)


def _read_arrays(experiment: Experiment, base: Path) -> Findings:
    readers = {"starts": read_start, "scenarios": read_profiles}
    for (index, part), key in product(enumerate(experiment.parts), readers):
        for (position, entry), named in product(enumerate(getattr(part, key) or ()), part.cases):
            case, location = experiment.cases.get(named.name), (index, key, position)
            try:
                if case and entry.file:
                    path = base / entry.file.replace("{case}", case.name)
                    array = readers[key](path, build_network(case))
                    experiment.files.append(path)
                    experiment.arrays.setdefault(named.name, {})[entry.file] = array
                elif case and key == "scenarios" and entry.count * len(case.buses) > _MOST_VALUES:
                    most = _MOST_VALUES // len(case.buses)
                    raise InputError(f"a batch of {case.name} may have {most:,} scenarios")
            except InputError as error:
                yield experiment.spec.location(*location), str(error)


def located(file: YamlFile, findings: Iterable[tuple[Location, str]]) -> InputError:
    ordered = sorted(findings, key=lambda finding: file.line_of(finding[0]))
    messages = list(dict.fromkeys(file.message(*finding) for finding in ordered))
    more = [f"and {len(messages) - 20} more"] if len(messages) > 20 else []
    return InputError("\n".join(messages[:20] + more))

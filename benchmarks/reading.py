"""How long reading takes: the largest case, up to ten copies of it, and files past the limits."""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import Targets, interleaved

from pfbench.errors import InputError
from pfbench.files.text import MAX_BYTES
from pfbench.files.yaml_file import read_yaml
from pfbench.formats.load import load_case
from pfbench.formats.locate import find_case

LARGEST = "case_ACTIVSg70k"
COPIES = (1, 2, 5, 10)
BUS_COLUMNS = {"mpc.bus": 1, "mpc.gen": 1, "mpc.branch": 2}


def write_copies(text: str, copies: int, path: Path) -> Path:
    """Each row of each table, repeated under new bus numbers."""
    table = ""
    with path.open("w", encoding="utf-8") as file:
        for line in text.splitlines(keepends=True):
            if not line.startswith("\t"):
                table = line.partition(" ")[0]
                file.write(line)
                continue
            *buses, rest = line[1:].split("\t", BUS_COLUMNS.get(table, 0))
            for copy in range(copies):
                numbers = (str(int(bus) + 100_000 * copy) for bus in buses)
                file.write("\t".join(["", *numbers, rest]))
    return path


def refusal(read: Callable[[Path], object], path: Path) -> None:
    try:
        read(path)
    except InputError:
        return
    raise SystemExit(f"{path.name} was not refused")


def growth(targets: Targets, folder: Path) -> None:
    text = find_case(LARGEST).read_text(encoding="utf-8")
    files = {f"{n}": write_copies(text, n, folder / f"copies{n}.m") for n in COPIES}
    times = interleaved({n: partial(load_case, path) for n, path in files.items()}, 3)
    rates = {n: times[n] / path.stat().st_size for n, path in files.items()}
    for n, path in list(files.items())[1:]:
        ratio = rates[n] / rates["1"]
        targets.add(
            f"{n} copies in one file, {path.stat().st_size / 1e6:.0f} MB",
            f"{times[n]:.2f} s; {ratio:.2f} times one copy's time per byte",
            "at most 1.5 times",
            ratio <= 1.5,
        )


def limits(targets: Targets, folder: Path) -> None:
    aliases = "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))
    files = {
        "size.m": "",
        "nesting.m": "x = " + "(" * 100_000,
        "nesting.yaml": "cases: " + "[" * 100_000,
        "aliases.yaml": "a0: &a0 [x, x]\n" + aliases,
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    os.truncate(folder / "size.m", MAX_BYTES + 1)
    calls = {
        name: partial(refusal, load_case if name.endswith(".m") else read_yaml, folder / name)
        for name in files
    }
    for name, seconds in interleaved(calls, 3).items():
        targets.add(f"refusing {name}", f"{1000 * seconds:.1f} ms", "under 1 s", seconds < 1)


def main() -> None:
    targets = Targets()
    times = interleaved({name: partial(load_case, name) for name in ("case118", LARGEST)}, 9)
    targets.add("case118", f"{1000 * times['case118']:.1f} ms")
    targets.add(LARGEST, f"{times[LARGEST]:.2f} s", "at most 0.5 s", times[LARGEST] <= 0.5)
    with tempfile.TemporaryDirectory() as folder:
        growth(targets, Path(folder))
        limits(targets, Path(folder))
    targets.report()


if __name__ == "__main__":
    main()

"""How many RAW files `solve` reproduces with no flags. docs/raw.md has the method and a tally.

Usage: raw_files.py FOLDER... [--seen FOLDER...]
"""

import argparse
import hashlib
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from tabulate import tabulate

import pfbench
from pfbench.grid.network import build_network
from pfbench.grid.stored_state import StoredState

NEAR_PU, NEAR_DEG = 1e-3, 0.1
MOST_FROM_A_FOLDER = 50  # some repositories hold a thousand snapshots of one grid
TARGET = 0.95
BALANCED, PARTLY, UNSOLVED, UNREAD = "balances", "balances in part", "not solved", "unknown"


def distinct_files(folder: Path, seen: set[bytes]) -> Iterator[Path]:
    for path in sorted(folder.rglob("*.[rR][aA][wW]")):
        digest = hashlib.sha256(b"".join(path.read_bytes().split())).digest()
        if digest not in seen:
            seen.add(digest)
            yield path


def stored_state(path: Path) -> str:
    try:
        state = StoredState(build_network(pfbench.load_case(path, simplify=True)))
    except pfbench.InputError:
        return UNREAD
    return UNSOLVED if not state.was_solved() else PARTLY if state.unbalanced.any() else BALANCED


def open_load_flow_reproduces(path: Path) -> bool:
    """A second opinion, so that a file is not set aside only because pfbench misreads it."""
    pypowsybl: Any = import_module("pypowsybl")
    loadflow = pypowsybl.loadflow
    for limits in True, False:
        parameters = loadflow.Parameters(distributed_slack=False, use_reactive_limits=limits)
        try:
            network = pypowsybl.network.load(path)
            network.per_unit = True
            stored = network.get_buses()[["v_mag", "v_angle"]]
            if loadflow.run_ac(network, parameters)[0].status.name != "CONVERGED":
                continue
        except (pypowsybl.PyPowsyblError, IndexError):
            return False
        rise, turn = (network.get_buses()[["v_mag", "v_angle"]] - stored).dropna().to_numpy().T
        if len(rise) > 1 and stored["v_angle"].nunique() > 1 and is_near(rise, turn - turn[0]):
            return True
    return False


def is_near(rise: np.ndarray, turn: np.ndarray) -> bool:
    return bool(np.abs(rise).max() <= NEAR_PU and np.degrees(np.abs(turn).max()) <= NEAR_DEG)


def outcome(path: Path) -> tuple[str, str]:
    try:
        solution = pfbench.solve(path)
    except pfbench.InputError as error:
        return "refused", " ".join(str(error).removeprefix(str(path)).split())
    found, stored = solution.voltages, build_network(pfbench.load_case(path)).stored
    if solution.converged and is_near(np.abs(found) - np.abs(stored), np.angle(found / stored)):
        return "reproduced", ""
    return "missed", f"{solution.status}; {solution.notes[-1] if solution.notes else ''}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="one for each repository")
    parser.add_argument("--seen", nargs="*", type=Path, default=[], help="skip copies of these")
    arguments, seen, tally = parser.parse_args(), set[bytes](), Counter[tuple[str, str]]()
    for folder in arguments.seen:
        list(distinct_files(folder, seen))
    for folder in arguments.folders:
        paths = list(distinct_files(folder, seen))
        for k in np.linspace(0, len(paths) - 1, min(len(paths), MOST_FROM_A_FOLDER), dtype=int):
            state, (result, why) = stored_state(paths[k]), outcome(paths[k])
            if state != BALANCED and open_load_flow_reproduces(paths[k]):
                state, why = BALANCED, f"{why} [balances only in Open Load Flow]"
            tally[state, result] += 1
            print(state, result, paths[k], why, sep="\t", flush=True)
    results = "reproduced", "missed", "refused"
    states = BALANCED, PARTLY, UNSOLVED, UNREAD
    rows = [[state, *(tally[state, result] for result in results)] for state in states]
    print(tabulate(rows, ["stored state", *results], "github"))
    met, total = tally[BALANCED, "reproduced"], sum(tally[BALANCED, result] for result in results)
    print(f"\n{met} of {total} files that balance are reproduced; the target is {TARGET:.0%}.")
    raise SystemExit(met < TARGET * total)


if __name__ == "__main__":
    main()

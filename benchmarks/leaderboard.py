"""Remakes the results that `pfbench rank` ships with, and the published leaderboard.

Usage: leaderboard.py FOLDER, for the runs. After an interruption, the same command resumes. Every
other tool must be installed, and Octave too. Two of them need Python 3.12 or later.

pfbench's methods are run a second time with other rounding: compiled for a generic processor, which
has no fused multiply-add. `nr` is also run with two other linear solvers. A problem on which any of
that changes whether a method solves it, or how `nr` ends, is marked as turning on rounding.
"""

import os
import sys
from pathlib import Path
from typing import Any

from pfbench.bench.keys import code_digest
from pfbench.bench.progress import Progress
from pfbench.catalogue.names import built_in_methods
from pfbench.driver.outcome import Status
from pfbench.files.locate import bundled
from pfbench.ranking import shipped
from pfbench.ranking.entrants import PROBE, Entrant, entrants_of, problem_key
from pfbench.ranking.in_words import ranking_in_words
from pfbench.ranking.rank import Request, digest_of, run_standard, standard_experiment
from pfbench.ranking.standings import among_shipped
from pfbench.ranking.tables import csv_lines, ranking_tables
from pfbench.report.render import csv_rows, render
from pfbench.runs.store import MANIFEST, Store


def variant(name: str, label: str, **options: Any) -> dict[str, Any]:
    return {"name": name, **options, "label": label}


# A tool's plain name is Newton from the given start. Each tool also runs with the start and the
# safeguards that its users get by default, and with the settings that solve the most problems.
TOOLS_DEFAULTS = [
    variant("lightsim2grid", "lightsim2grid (default DC start)", initializer="dc"),
    variant("pandapower", "pandapower (default DC start)", initializer="auto"),
    variant("open_load_flow", "Open Load Flow (default uniform start)", initializer="uniform"),
    variant(
        "p3s",
        "p3s (default DC start, line search, fallback)",
        initializer="dc",
        scaling="line_search",
        fallback=True,
    ),
]
STRONGEST = [
    variant("helm", "HELM (restarted)", restart=True),
    variant(
        "lightsim2grid",
        "lightsim2grid (DC start, capped)",
        initializer="dc",
        scaling="max_voltage_change",
    ),
    variant("pandapower", "pandapower (DC start, Iwamoto)", initializer="auto", scaling="iwamoto"),
    variant(
        "open_load_flow",
        "Open Load Flow (DC start, capped)",
        initializer="dc",
        scaling="max_voltage_change",
    ),
    variant("p3s", "p3s (line search)", scaling="line_search"),
    variant("p3s", "p3s (DC start, line search)", initializer="dc", scaling="line_search"),
    variant(
        "power_grid_model",
        "power-grid-model (start at the source's voltage)",
        initializer="average_source",
    ),
    variant("matpower", "MATPOWER (current, Cartesian)", algorithm="current_cartesian"),
]
OTHER_ROUNDING = [{"name": "nr", "linear_solver": solver} for solver in ("superlu", "klu")]


def methods() -> list[dict[str, Any]]:
    """Every built-in method and other tool that solves the AC power flow."""
    solvers = (m for m in built_in_methods().values() if m.kind != "study" and not m.approximate)
    labels = {
        "helm": {"label": "HELM (classical)"},
        "power_grid_model": {"label": "power-grid-model (default linear start)"},
    }
    return [
        *({"name": method.name, **labels.get(method.name, {})} for method in solvers),
        *TOOLS_DEFAULTS,
        *STRONGEST,
    ]


def run(entries: list[dict[str, Any]], folder: Path, **environment: str) -> Store:
    """Run the methods in workers with this environment, unless this code has done so already."""
    if (folder / MANIFEST).is_file():
        store = Store.open(folder)
        if store.finished and store.manifest.code == code_digest():
            return store
    os.environ.update(environment)
    return run_standard(entries, Request(out=folder), Progress(), checked=False)


def entrants(store: Store) -> list[Entrant]:
    return entrants_of(((record.part, record) for record in store.records()), store)


def on_rounding(usual: list[Entrant], others: list[Entrant]) -> set[str]:
    found = set()
    for other in others:
        is_newton = other.entry["name"] == "nr"
        twin = next(e for e in usual if e.name == ("nr" if is_newton else other.name))
        for problem, result in other.results.items():
            endings = {result.ending, twin.results[problem].ending}
            if len(endings) > 1 and (is_newton or "solved" in endings):
                found.add(problem)
    return found


def checked(store: Store) -> Store:
    """Refuse a run in which a tool was missing, or a result depends on the clock."""
    for record in store.records():
        if record.status is Status.TIMEOUT or "install it" in record.verdict.detail:
            raise SystemExit(
                f"{record.solver.method_label}: {record.verdict.detail or record.status}"
            )
    return store


def publish(folder: Path) -> None:
    ranking = among_shipped([], shipped.shipped())
    folder.mkdir(exist_ok=True)
    text = "\n".join([render(ranking_tables(ranking), "markdown"), *ranking_in_words(ranking), ""])
    (folder / "tables.md").write_text(text, encoding="utf-8")
    (folder / "ranking.csv").write_text(csv_rows(csv_lines(ranking)), encoding="utf-8")


if __name__ == "__main__":
    runs, known = Path(sys.argv[1]), built_in_methods()
    main = checked(run(methods(), runs / "usual"))
    ours = [entry for entry in methods() if known[entry["name"]].takes_kernel_settings]
    second = run([*ours, *OTHER_ROUNDING], runs / "generic", NUMBA_CPU_NAME="generic")
    unstable = on_rounding(entrants(main), entrants(second))
    whole, quick = (standard_experiment([], Request(quick=subset)) for subset in (False, True))
    in_quick = {part.name for part in quick.parts}
    problems = {
        record.part: {
            "key": problem_key(record),
            "case_digest": record.problem.case_digest,
            "quick": record.part in in_quick,
            "turns_on_rounding": record.part in unstable,
        }
        for record in main.records()
        if record.part != PROBE
    }
    measured = {"date": main.manifest.started[:10]}
    measured |= main.manifest.model_dump(include={"machine", "versions"})
    digests = {"whole": digest_of(whole), "quick": digest_of(quick)}
    shipped.write(shipped.Shipped(entrants(main), problems, digests, measured), shipped.folder())
    shipped.shipped.cache_clear()
    publish(bundled("results") / "published" / "leaderboard")

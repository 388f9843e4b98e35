"""Remakes the results that `pfbench rank` ships with, and the published leaderboard.

Every other tool must be installed, and Octave too. Two of them need Python 3.12 or later. After an
interruption, the same command resumes. Without FOLDER nothing is run, and only the published
leaderboard is laid out, from the shipped results.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from entrants import entrants

from pfbench.bench.keys import code_digest
from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions, run_experiment
from pfbench.cli.progress import progress_bar
from pfbench.driver.outcome import Status
from pfbench.files.locate import bundled
from pfbench.ranking import shipped
from pfbench.ranking.entrants import entrants_of
from pfbench.ranking.in_words import ranking_in_words
from pfbench.ranking.presentation import profile_of
from pfbench.ranking.problem_digest import problem_key, problems_digest
from pfbench.ranking.rank import Request, standard_experiment
from pfbench.ranking.standings import among_shipped
from pfbench.ranking.tables import csv_lines, ranking_tables
from pfbench.report.files import write_derived_files
from pfbench.report.render import csv_rows, render
from pfbench.runs.manifest import Standard
from pfbench.runs.store import MANIFEST, Store
from pfbench.spec.load import Experiment


def chosen(only: list[str]) -> list[dict[str, Any]]:
    """The entrants that have one of these names or labels, or else all."""
    names = [{entry["name"], entry.get("label")} for entry in entrants()]
    if unknown := set(only).difference(*names):
        raise SystemExit(f"--only: no entrant is called {', '.join(sorted(unknown))}")
    return [e for e, its in zip(entrants(), names, strict=True) if not only or its & set(only)]


def measured(
    experiment: Experiment, folder: Path, options: RunOptions, progress: Progress, *, any_code: bool
) -> Store:
    """Run the experiment, unless the folder has it finished: by this code, or by `any_code`."""
    facts = Standard(seed=None, digest=problems_digest(experiment), rivals=[])
    if options.resume and (folder / MANIFEST).is_file():
        found = (store := Store.open(folder)).manifest
        methods = [spec["parts"][0]["methods"] for spec in (found.spec, experiment.resolved())]
        is_current = found.code == code_digest()
        if store.finished and found.standard == facts and methods[0] == methods[1]:
            if any_code and not is_current:
                progress.note(
                    f"{folder} is kept, though the code has changed; --fresh runs it anew"
                )
            if any_code or is_current:
                return store

    def summarise(store: Store) -> None:
        write_derived_files(store, lambda _: [])

    return run_experiment(experiment, folder, options, progress, summarise, facts)


def ship(store: Store, digests: dict[str, str], quick: set[str], *, keep_others: bool) -> list[str]:
    """Put a run's results into the shipped file. Return the labels of the tools that it lacked.

    A method whose shipped results come from a later run keeps them.
    """
    new = entrants_of(((record.part, record) for record in store.records()), store)
    missing = [e.label for e in new if any("install it" in r.message for r in e.results.values())]
    old = shipped.Shipped([], {}, digests, [])
    if shipped.file().is_file() and shipped.shipped().digests == digests:
        old = shipped.shipped()
    run = store.manifest.model_dump(include={"started", "machine", "versions"})
    later = [m for its in old.runs if its["started"] > run["started"] for m in its["methods"]]
    taken = {each.label: each for each in new if each.label not in (*missing, *later)}
    labels = {each.label for each in new}
    kept = {each.label: each for each in old.entrants if keep_others or each.label in labels}
    others = kept.keys() - taken.keys()
    runs = [its | {"methods": [m for m in its["methods"] if m in others]} for its in old.runs]
    runs = [its for its in (*runs, run | {"methods": list(taken)}) if its["methods"]]
    problems = {
        record.part: {
            "key": problem_key(record.description),
            "case_digest": record.problem.case_digest,
            "quick": record.part in quick,
        }
        for record in store.records()
    }
    shipped.write(shipped.Shipped(list((kept | taken).values()), problems, digests, runs))
    for entrant in taken.values():
        ends = Counter(result.status for result in entrant.results.values())
        if odd := {str(s): ends[s] for s in (Status.ERROR, Status.TIMEOUT) if ends[s]}:
            print(f"{entrant.label}: {odd}", file=sys.stderr)
    return missing


def remake(folder: Path, only: list[str], options: RunOptions, progress: Progress) -> list[str]:
    whole = standard_experiment(chosen(only), Request())
    quick = standard_experiment([{"name": "nr"}], Request(quick=True))
    digests = {"whole": problems_digest(whole), "quick": problems_digest(quick)}
    if only and shipped.file().is_file() and shipped.shipped().digests != digests:
        raise SystemExit(
            f"{shipped.file()} is of other problems, so none of it can be kept: leave out --only, "
            "or delete that file"
        )
    name = "-".join(["only", *sorted(only)]).replace("/", "_") if only else "all"
    store = measured(whole, folder / name, options, progress, any_code=not only)
    return ship(store, digests, {part.name for part in quick.parts}, keep_others=bool(only))


def publish(folder: Path) -> None:
    ranking = among_shipped([], shipped.shipped())
    figure = profile_of(ranking, "png")
    blocks = [
        *ranking_in_words(ranking),
        f"![{figure.title}]({figure.name}.png)",
        *figure.caption,
        render(ranking_tables(ranking), "markdown"),
    ]
    folder.mkdir(exist_ok=True)
    (folder / "tables.md").write_text("\n\n".join(blocks), encoding="utf-8")
    (folder / "ranking.csv").write_text(csv_rows(csv_lines(ranking)), encoding="utf-8")
    (folder / f"{figure.name}.png").write_bytes(figure.content)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path, nargs="?", help="for the runs")
    parser.add_argument(
        "--only", nargs="+", default=[], metavar="NAME", help="remake these, and keep the others"
    )
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--fresh", action="store_true", help="reuse nothing that FOLDER holds")
    asked, lacking = parser.parse_args(), list[str]()
    if asked.folder:
        with progress_bar() as bar:
            how = RunOptions(asked.jobs, resume=not asked.fresh)
            lacking = remake(asked.folder, asked.only, how, bar)
    elif asked.only:
        parser.error("--only needs FOLDER before it")
    publish(bundled("results") / "published" / "leaderboard")
    if lacking:
        raise SystemExit(f"not installed, and so not remade: {', '.join(lacking)}")

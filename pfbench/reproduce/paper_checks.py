"""Finds every mistake that lies between a paper file and its specs, before anything is run."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, product
from pathlib import Path

from pfbench.bench.extras import SMALL_CASE_BUSES
from pfbench.errors import InputError, unknown
from pfbench.grid.network import build_network
from pfbench.reproduce.counting import LINKS, NAMES, may_be_fraction, names_in
from pfbench.reproduce.outline import Outline, labels_in, meeting
from pfbench.reproduce.paper_format import (
    COUNTS,
    ClaimTest,
    Conditions,
    PublishedTable,
    Selector,
    SomeCells,
    conditions_of,
)
from pfbench.reproduce.papers import Paper, PublishedCell, plain_name
from pfbench.reproduce.printed import (
    FAILURE_WORDS,
    ILLEGIBLE,
    WRONG_MARK,
    linear_formula,
    mantissa_in,
    number_in,
)
from pfbench.spec.consistency import Mistakes
from pfbench.spec.description import DIMENSIONS
from pfbench.spec.load import Experiment, load_experiment, located
from pfbench.wording import counted, listed

Planned = Mapping[str, list[Outline]]
"""For each experiment, the cells of each of its parts."""
_KEYS_NEEDED = {"trace": ("series", "step"), "history": ("step",), "vm": ("bus",)}
_MEASURE_NEEDED = {
    **{quantity: quantity for quantity in ("memory", "stability", "trace")},
    "stability_imaginary": "stability",
    "inversion_share": "phases",
}


def checked_experiments(
    paper: Paper, load: Callable[[Path], Experiment] = load_experiment
) -> dict[str, Experiment]:
    """Load the paper's experiments, which runs the code of their plug-ins, and check the paper."""
    if mistakes := list(_mistakes_in_tables(paper)):
        raise located(paper.file, mistakes)
    experiments = {}
    for name, location in paper.experiments.items():
        try:
            spec = paper.spec_of(name)
        except InputError as error:
            mistakes.append((location, str(error)))
        else:
            experiments[name] = load(spec)
    if mistakes := mistakes or list(_mistakes_against(paper, experiments)):
        raise located(paper.file, mistakes)
    return experiments


def _mistakes_in_tables(paper: Paper) -> Mistakes:
    written, numbers = paper.written, set()
    for key, headings in ("tables", written.tables), ("means", written.means):
        for k, heading in enumerate(headings):
            if heading.number in numbers:
                yield (key, k, "number"), f"{heading.number!r} is used twice"
            numbers.add(heading.number)
    every_name = [name for table in written.tables for name in (*table.values, *table.columns)]
    if written.base and written.base not in every_name:
        yield ("base",), unknown("row or column", written.base, dict.fromkeys(every_name))
        return
    for method, formula in written.counted_as.items():
        for cause in _formula_mistakes(formula, NAMES):
            yield ("counted_as", method), cause
    for k, table in enumerate(written.tables):
        yield from _mistakes_in_counting(("tables", k), table)
        for row, texts in table.values.items():
            if len(texts) != len(table.columns):
                found, wanted = counted(len(texts), "value"), counted(len(table.columns), "column")
                cause = f"this row has {found}, but the table has {wanted}; put | between values"
                yield ("tables", k, "values", row), cause
        for row in table.rows:
            if row not in table.values:
                yield ("tables", k, "rows", row), unknown("row", row, table.values)
        places = [f"{row}, {column}" for row in table.values for column in table.columns]
        for place in table.overrides:
            if place not in places:
                yield ("tables", k, "overrides", place), unknown("cell", place, places)
        for symbol, formula in table.symbols.items():
            for cause in _formula_mistakes(formula, COUNTS):
                yield ("tables", k, "symbols", symbol), cause
        cells = [cell for cell in paper.cells if cell.table is table]
        if not cells:
            yield ("tables", k, "values"), "this table has no values"
        if not all(cell.quantity for cell in cells):
            yield ("tables", k), "the key 'quantity' is required"
            continue
        for cell in cells:
            for cause in _value_mistakes(cell, written.checks_solutions):
                yield ("tables", k, "values", cell.row), f"in the column {cell.column!r}, {cause}"
        names, base = [*table.values, *table.columns], paper.base_of(table)
        if base not in names and any(cell.quantity == "time" for cell in cells):
            location = ("tables", k, "base") if table.base else ("base",)
            yield location, f"in {table.called}, {unknown('row or column', base, names)}"


def _mistakes_in_counting(location: tuple[str, int], table: PublishedTable) -> Mistakes:
    selectors: dict[tuple[str, ...], Selector] = {("where",): table.where}
    for key in "rows", "columns", "overrides":
        selectors |= {(key, name): selector for name, selector in getattr(table, key).items()}
    for place, selector in selectors.items():
        for cause in _formula_mistakes(selector.counted_as or "iterations", NAMES):
            yield (*location, *place, "counted_as"), cause


def _formula_mistakes(formula: str, names: Mapping[str, str] | tuple[str, ...]) -> Iterator[str]:
    factors = linear_formula(formula)
    if factors is None:
        yield f"{formula!r} is not a sum of terms such as 1 + 4K"
    for name in factors or ():
        if name and name not in names:
            yield unknown("symbol", name, names)


def _value_mistakes(cell: PublishedCell, checks_solutions: bool) -> Iterator[str]:
    text, number = cell.printed, number_in(cell.printed)
    if cell.table.symbols:
        if cell.quantity not in COUNTS:
            yield f"a formula must be for one of the quantities {listed(COUNTS)}"
        yield from _formula_mistakes(text, cell.table.symbols)
        return
    for key in _KEYS_NEEDED.get(cell.quantity, ()):
        if getattr(cell, key) is None:
            yield f"the quantity {cell.quantity!r} needs the key {key!r} in its row or column"
    if cell.step is not None and cell.quantity not in ("trace", "history"):
        yield "a step is only for the quantities 'history' and 'trace'"
    elif cell.step is not None and cell.step < 0:
        yield "the offset leads to a step before the start"
    if number is None:
        may_fail = cell.quantity not in ("success", "trace", "history")
        is_word = may_fail and text in FAILURE_WORDS
        is_mantissa = mantissa_in(text) and cell.quantity not in ("time", "success", *COUNTS)
        if not (is_word or is_mantissa or text == ILLEGIBLE):
            others = "'fail', '-' or '?'" if may_fail else "'-' or '?'"
            yield f"{text!r} is not a number such as 4, 0.012 or 2.5e-5, nor {others}"
    elif cell.quantity == "time" and number.value <= 0:
        yield f"the time {text} is not greater than 0; write '-' to leave it out"
    elif cell.quantity == "success" and not 0 <= number.value <= 100:
        yield f"{text} is not a share in per cent"
    elif cell.quantity in COUNTS and number.value < 0:
        yield f"{text} is not a count of {cell.quantity}"
    elif cell.quantity in COUNTS and number.value % 1 and not may_be_fraction(cell):
        halves = "; for half iterations, see `counted_as`" if cell.quantity == "iterations" else ""
        yield f"{text} is not a count of {cell.quantity}{halves}"
    elif text.endswith(WRONG_MARK) and not checks_solutions:
        yield "the mark * for a wrong solution needs `checks_solutions: true`"


def _mistakes_against(paper: Paper, experiments: dict[str, Experiment]) -> Mistakes:
    written, names = paper.written, dict[tuple[str, str], str]()
    planned = {name: list(map(Outline.of, each.parts)) for name, each in experiments.items()}
    for k, table in enumerate(written.tables):
        parts, experiment = planned[table.experiment], experiments[table.experiment]
        for cell in (cell for cell in paper.cells if cell.table is table):
            cause = next(_selection_mistakes(cell, parts, experiment), None)
            if not cause and cell.method and not table.totalled_as:
                (label,) = labels_in(meeting(parts, cell.selector), "method")
                if (
                    first := names.setdefault((table.experiment, label), cell.method)
                ) != cell.method:
                    cause = (
                        f"the method {cell.method!r} is called {first!r} elsewhere; use one name"
                    )
            if cause:
                yield ("tables", k, "values", cell.row), f"in the column {cell.column!r}, {cause}"
    methods = list(dict.fromkeys(cell.method for cell in paper.cells))
    for key in "stand_ins", "counts_more", "counted_as":
        for method in getattr(written, key):
            if method not in methods:
                yield (key, method), unknown("method", method, methods)
    for k, means in enumerate(written.means):
        of_tables = SomeCells(tables=means.tables)
        yield from _uncovered(("means", k), of_tables, paper)
        cells = [cell for cell in paper.cells if cell.is_among(of_tables)]
        present = [cell.method for cell in cells]
        if cells and not any(cell.quantity in ("iterations", "time") for cell in cells):
            yield ("means", k, "tables"), "means are of iterations or times, and these have neither"
        for method in means.methods:
            if method not in present:
                yield ("means", k, "methods"), unknown("method", method, dict.fromkeys(present))
        if means.base and means.base not in means.methods:
            yield ("means", k, "base"), unknown("method", means.base, means.methods)
    for key in "evidence", "differences":
        for k, entry in enumerate(getattr(written, key)):
            yield from _uncovered((key, k), entry, paper)
    if written.selected_problems:
        everything = [part for parts in planned.values() for part in parts]
        for cause in _unmet(conditions_of(written.selected_problems), everything, "the specs"):
            yield ("selected_problems",), cause
    for k, conclusion in enumerate(written.conclusions):
        for n, test in enumerate(conclusion.tests):
            for cause in _test_mistakes(test, planned):
                yield ("conclusions", k, "tests", n), cause


def _unmet(conditions: Conditions, parts: list[Outline], spec: str) -> Iterator[str]:
    """Say why some value that is asked for selects no cell, if that is so."""
    for column, wanted in conditions.items():
        for value in wanted:
            if not meeting(parts, {column: [value]}):
                known = (str(v) for part in parts for v in part.by_column[column] if v is not None)
                yield f"for {spec}: {unknown(column, value, dict.fromkeys(known))}"
                return
    if not meeting(parts, conditions):
        yield f"no cell of {spec} meets all of the conditions on {listed(conditions)}"


def _selection_mistakes(
    cell: PublishedCell, parts: list[Outline], experiment: Experiment
) -> Iterator[str]:
    spec, found = cell.table.experiment, meeting(parts, cell.selector)
    if not found:
        yield from _unmet(cell.selector, parts, spec)
        return
    varying = [dimension for dimension in DIMENSIONS if len(labels_in(found, dimension)) > 1]
    if "method" in varying or (varying and not cell.sums_up_runs):
        yield (
            f"this value could stand for several cells of {spec}, which differ in "
            f"{listed(varying)}; say which one under `where`, `rows` or `columns`"
        )
    draws = max(each.starts[label].draws for each in found for label in each.labels["start"])
    if draws > 1 and not cell.sums_up_runs:
        yield f"this value stands for {draws:,} draws, so its quantity must be 'success'"
    yield from _unmeasured(cell.quantity, found, spec)
    if (links := sorted(names_in(cell) & {*LINKS})) and not meeting(found, {"method": ["chain"]}):
        yield f"only the method `chain` has a {links[0]}"
    name = found[0].cases[min(found[0].labels["case"])]
    if cell.quantity == "vm" and (case := experiment.cases.get(name)):
        buses = build_network(case).ids
        if cell.bus not in buses:
            yield f"{case.name} has no bus {cell.bus} in service"
        if len(buses) > SMALL_CASE_BUSES and not _all_measure("voltages", found):
            yield f"the voltages of so large a case need `measure: [voltages]` in {spec}"


def _unmeasured(quantity: str, found: list[Outline], spec: str) -> Iterator[str]:
    if (needed := _MEASURE_NEEDED.get(quantity)) and not _all_measure(needed, found):
        yield f"the quantity {quantity!r} needs `measure: [{needed}]` in {spec}"


def _all_measure(extra: str, found: list[Outline]) -> bool:
    """Whether each part's cells are measured so, at its own request or at that of another."""
    asking = [each for each in found if extra in each.part.measure]
    return all(any(map(each.lies_within, asking)) for each in found)


def _uncovered(location: tuple[str, int], entry: SomeCells, paper: Paper) -> Mistakes:
    cells = paper.cells
    known = {
        "tables": [cell.table.number for cell in cells],
        "rows": [cell.row for cell in cells],
        "columns": [cell.column for cell in cells],
        "methods": [cell.method for cell in cells],
        "cases": [case for cell in cells for case in cell.selector.get("case", [])],
    }
    strays = [
        ((*location, key), unknown(key.removesuffix("s"), value, dict.fromkeys(values)))
        for key, values in known.items()
        for value in getattr(entry, key) or ()
        if value not in values
        and (key != "methods" or plain_name(value) not in map(plain_name, values))
    ]
    yield from strays
    if not strays and not any(cell.is_among(entry) for cell in cells):
        yield location, "no value of the paper meets all of these conditions"


def _test_mistakes(test: ClaimTest, planned: Planned) -> Iterator[str]:
    parts = [part for name in test.experiments for part in planned[name]]
    specs = listed(test.experiments)
    causes = [cause for side in test.sides for cause in _unmet(side, parts, specs)]
    yield from causes
    if not causes and test.to is not None and not _has_pairs(test, planned):
        yield "`of` and `to` must select different runs of the same problems, such as two methods'"
    for name in test.experiments:
        yield from _unmeasured(test.quantity, meeting(planned[name], test.sides[0]), name)


def _has_pairs(test: ClaimTest, planned: Planned) -> bool:
    """Whether `pairs.paired` will find any pair among the runs."""
    of, to = ([meeting(planned[name], side) for name in test.experiments] for side in test.sides)
    apart = {d for d in DIMENSIONS if not labels_in(chain(*of), d) & labels_in(chain(*to), d)}
    pairs = chain(*map(product, of, to))
    return bool(apart) and any(one.pairs_with(other, apart) for one, other in pairs)

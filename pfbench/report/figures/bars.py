"""Bar charts."""

import statistics

from pfbench.bench.record import Record
from pfbench.driver.outcome import Status
from pfbench.report.figures.sheet import NothingToDrawError, Sheet, grouped
from pfbench.report.figures.style import COLOURS, by_method, plain
from pfbench.report.quantities import significant

_PHASES = {
    "analysis": ("Ordering and analysis", ""),
    "mismatch": ("Mismatch", "////"),
    "jacobian": ("Jacobian", "...."),
    "factorization": ("Factorisation", "\\\\\\\\"),
    "solve": ("Substitution", "xxxx"),
    "other": ("Loop and set-up", ""),
}


def means(sheet: Sheet, records: list[Record]) -> None:
    """Over the problems that every method solved, so that no mean is helped by a failure."""
    ran = {
        r.solver.method_label
        for r in records
        if r.status not in (Status.APPROXIMATE, Status.NOT_APPLICABLE)
    }
    records = [
        record
        for record in records
        if not record.problem.further_draw and record.solver.method_label in ran
    ]
    problems = grouped(records, "method").values()
    labels = list(by_method(records))
    common = [g for g in problems if sum(r.status is Status.CONVERGED for r in g) == len(labels)]
    if not common:
        raise NothingToDrawError("no problem was solved by every method")
    lines = by_method([record for group in common for record in group])
    sheet.shown.update(labels)
    sheet.figure.set_figheight(0.7 + 0.24 * len(labels))
    left, right = sheet.figure.subplots(1, 2, sharey=True)
    for axes, label, value in (
        (left, "Mean time (ms)", lambda record: 1000 * record.cost.time_s),
        (right, "Mean iterations", lambda record: record.work.iterations),
    ):
        columns = [list(map(value, lines[method])) for method in labels]
        values = [0 if None in column else statistics.fmean(column) for column in columns]
        bars = axes.barh([plain(method) for method in labels], values, 0.7, color=COLOURS[0])
        axes.bar_label(
            bars, [significant(mean) if mean else "unknown" for mean in values], padding=2
        )
        axes.set(xlabel=label, xmargin=0.9 / sheet.width)
        axes.grid(False, axis="y")
    left.invert_yaxis()
    sheet.notes.append(
        f"Over the problems that all methods solved: {len(common)} of {len(problems)}."
    )


def phases(sheet: Sheet, records: list[Record]) -> None:
    bars = grouped(
        [record for record in records if record.cost.phases and not record.problem.further_draw]
    )
    if not bars:
        raise NothingToDrawError("no cell was run with `measure: [phases]`")
    sheet.shown.update(record.solver.method_label for record, *_ in bars.values())
    sheet.figure.set_figheight(0.8 + 0.3 * len(bars))
    axes = sheet.figure.subplots()
    ends = [0.0] * len(bars)
    for (phase, (label, hatch)), colour in zip(
        _PHASES.items(), (*COLOURS[:5], "#CCCCCC"), strict=True
    ):
        shares = [
            100 * r.cost.phases[phase] / sum(r.cost.phases.values()) for r, *_ in bars.values()
        ]
        drawn = axes.barh(
            [plain(title) for title in bars],
            shares,
            0.7,
            ends,
            color=colour,
            hatch=hatch,
            edgecolor="white",
        )
        sheet.keys[label] = drawn[0]
        texts = [f"{share:.0f}" if share * sheet.width >= 28 else "" for share in shares]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.bar_label(drawn, texts, label_type="center", bbox=box)
        ends = [end + share for end, share in zip(ends, shares, strict=True)]
    axes.set(xlabel="Share of the solve's time (%)", xlim=(0, 100))
    axes.grid(False)
    axes.invert_yaxis()

"""A comparison as Markdown for a pull request, and as JSON."""

import json

from pfbench.bench.spread import Estimate
from pfbench.files import escape
from pfbench.regression.compare import Comparison, Finding, Kind
from pfbench.report.quantities import with_interval
from pfbench.report.render import render
from pfbench.report.table import Table
from pfbench.runs.record import Record
from pfbench.runs.stored_form import NAMING_COLUMNS
from pfbench.spec.description import remarkable
from pfbench.wording import counted

_HEADLINES = {
    "pass": "No regression",
    "regression": "Regression",
    "inconclusive": "Inconclusive: nothing could be compared",
}
_MOST_ROWS = 40  # a pull-request comment has a size limit; the JSON has every finding


def comparison_blocks(comparison: Comparison, old: str, new: str) -> list[Table | str]:
    """The headline, then some paragraphs, then the tables."""
    cells = counted(comparison.outcomes, "solved cell")
    summary = f"{new} against {old}: outcomes and counts of {cells}"
    if rule := comparison.timing:
        summary += (
            f", and times of {comparison.timings}. A time has changed if its ratio passes "
            f"{rule.ratio:g} and a one-sided test gives p ≤ {rule.alpha:g}"
        )
    blocks: list[Table | str] = [_HEADLINES[comparison.verdict], f"{summary}.", *comparison.notes]
    for kind in Kind:
        if findings := [finding for finding in comparison.findings if finding.kind is kind]:
            blocks.append(_table(kind, findings))
    if comparison.mean_ratio:
        blocks.append(_ratios(comparison.ratios, comparison.mean_ratio))
    return blocks


def comparison_markdown(comparison: Comparison, old: str, new: str) -> str:
    headline, *blocks = comparison_blocks(comparison, old, new)
    texts = [
        f"{escape.markdown(block)}\n" if isinstance(block, str) else render([block], "markdown")
        for block in blocks
    ]
    return "\n".join([f"## {headline}\n", *texts])


def _ratios(ratios: list[tuple[Record, Estimate]], mean: Estimate) -> Table:
    ordered = sorted(ratios, key=lambda pair: -pair[1].value)
    rows = [
        [r.solver.method_label, r.problem.case_label, _conditions(r), with_interval(ratio)]
        for r, ratio in ordered
    ]
    notes = ["Each ratio is the new time over the old, with a 95 % interval."]
    if len(rows) > 1:
        notes[0] += f" The geometric mean of all {len(rows)} is {with_interval(mean)}."
    if len(rows) > _MOST_ROWS:
        notes.append(f"The {_MOST_ROWS} highest are shown.")
    header = ["Method", "System", "Conditions", "Ratio"]
    return Table("ratios", "Ratios of times", header, rows[:_MOST_ROWS], notes, labels=3)


def _cell(record: Record) -> dict[str, object]:
    columns = record.description.columns | {"loading": record.facts.loading}
    cell = {column: columns[column] for column in ("case", "method", *NAMING_COLUMNS)}
    return cell | {"conditions": _conditions(record)}


def _table(kind: Kind, findings: list[Finding]) -> Table:
    findings = sorted(findings, key=lambda f: -max(f.ratio or 1, 1 / (f.ratio or 1)))
    rows = [
        [f.record.solver.method_label, f.record.problem.case_label, _conditions(f.record), f.detail]
        for f in findings[:_MOST_ROWS]
    ]
    return Table(
        name=kind,
        title=f"{kind.capitalize()}: {len(findings)}",
        header=["Method", "System", "Conditions", "Finding"],
        rows=rows,
        notes=[f"And {len(findings) - len(rows)} more."] if len(findings) > len(rows) else [],
        labels=4,
    )


def _conditions(record: Record) -> str:
    values = dict(record.description.labels)
    del values["case"], values["method"]
    shown = remarkable(values)
    return ", ".join(
        shown if not record.problem.sampled else [*shown, f"draw {record.problem.draw}"]
    )


def comparison_json(comparison: Comparison, old: str, new: str) -> str:
    rule = comparison.timing
    findings = [
        {
            "kind": finding.kind.replace(" ", "_"),
            "detail": finding.detail,
            "ratio": finding.ratio,
            "p_value": finding.p_value,
            "cell": _cell(finding.record),
        }
        for finding in comparison.findings
    ]
    kinds = [finding["kind"] for finding in findings]
    document = {
        "verdict": comparison.verdict,
        "old": old,
        "new": new,
        "outcomes_compared": comparison.outcomes,
        "timings_compared": comparison.timings,
        "ratio": rule.ratio if rule else None,
        "alpha": rule.alpha if rule else None,
        "totals": {name: kinds.count(name) for name in (kind.replace(" ", "_") for kind in Kind)},
        "notes": comparison.notes,
        "findings": findings,
        "ratios": [
            {"ratio": ratio.value, "interval": ratio.interval, "cell": _cell(record)}
            for record, ratio in comparison.ratios
        ],
    }
    return json.dumps(document, indent=1) + "\n"

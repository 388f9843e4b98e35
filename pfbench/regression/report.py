"""A comparison as Markdown for a pull request, and as JSON."""

import json
from collections import Counter
from dataclasses import replace

from pfbench.bench.spread import Estimate
from pfbench.files import escape
from pfbench.regression.compare import Comparison, Finding, Kind, TimingRule
from pfbench.report.quantities import with_interval
from pfbench.report.render import render
from pfbench.report.table import Table
from pfbench.runs.record import Record
from pfbench.runs.stored_form import NAMING_COLUMNS
from pfbench.spec.description import remarkable
from pfbench.wording import counted, listed

_HEADLINES = {
    "pass": "No regression",
    "regression": "Regression",
    "inconclusive": "Inconclusive: nothing could be compared",
}
_PHRASES: dict[Kind, str] = {
    kind: f"{{}} {kind}"
    for kind in Kind
    if kind not in (Kind.WORSE_ANSWERS, Kind.BETTER_ANSWERS, Kind.MORE_WORK, Kind.LESS_WORK)
}
_MOST_ROWS = 40  # a pull-request comment has a size limit; the JSON has every finding


def comparison_blocks(
    comparison: Comparison, old: str, new: str, most_ratios: int = _MOST_ROWS
) -> list[Table | str]:
    """The result, what was compared and any notes, and then the tables."""
    cells = counted(comparison.outcomes, "solved cell")
    timed = f", {comparison.timings} timed" if comparison.timing else ""
    summary = f"{new} against {old}: {cells}{timed}"
    if comparison.is_first:
        summary = f"{new} has {cells}"
    blocks: list[Table | str] = [_headline(comparison), f"{summary}."]
    blocks += [" ".join(comparison.notes)] if comparison.notes else []
    open_findings = [finding for finding in comparison.findings if not finding.accepted]
    for kind in Kind:
        if findings := [finding for finding in open_findings if finding.kind is kind]:
            blocks.append(_table(kind.capitalize(), findings))
    if accepted := [finding for finding in comparison.findings if finding.accepted]:
        worded = [replace(each, detail=f"{each.kind}: {each.detail}") for each in accepted]
        blocks.append(_table("Accepted by the baseline", worded))
    if comparison.mean_ratio and comparison.timing:
        blocks.append(
            _ratios(comparison.ratios, comparison.mean_ratio, comparison.timing, most_ratios)
        )
    return blocks


def _headline(comparison: Comparison) -> str:
    words, findings = _HEADLINES[comparison.verdict], comparison.findings
    if regressions := [finding for finding in findings if finding.is_regression]:
        return f"{words}: {kinds_in_words(regressions)}"
    if comparison.is_first:
        return f"{words}: the suite is new"
    if accepted := [finding for finding in findings if finding.accepted]:
        return f"{words}: the baseline accepts {kinds_in_words(accepted)}"
    return words


def kinds_in_words(findings: list[Finding]) -> str:
    """For example "more work in 2 cells and 1 cell slower"."""
    totals = Counter(finding.kind for finding in findings)
    return listed(
        _PHRASES.get(kind, f"{kind} in {{}}").format(counted(totals[kind], "cell"))
        for kind in Kind
        if totals[kind]
    )


def comparison_markdown(comparison: Comparison, old: str, new: str) -> str:
    return as_markdown(comparison_blocks(comparison, old, new))


def as_markdown(report: list[Table | str]) -> str:
    """The first block is the headline."""
    headline, *blocks = report
    texts = [
        f"{escape.markdown(block)}\n" if isinstance(block, str) else render([block], "markdown")
        for block in blocks
    ]
    return "\n".join([f"## {escape.markdown(str(headline))}\n", *texts])


def _ratios(
    ratios: list[tuple[Record, Estimate]], mean: Estimate, rule: TimingRule, most: int
) -> Table:
    ordered = sorted(ratios, key=lambda pair: -pair[1].value)
    rows = [[*cell_labels(record), with_interval(ratio)] for record, ratio in ordered]
    note = (
        f"New time over old, with a 95 % interval. A change counts from {rule.ratio:g}×, "
        f"at p ≤ {rule.alpha:g}."
    )
    if len(rows) > 1:
        note += f" The geometric mean of all {len(rows)} is {with_interval(mean)}."
    title = "Ratios of times" + f": the {most} highest" * (len(rows) > most)
    header = ["Method", "System", "Conditions", "Ratio"]
    return Table("ratios", title, header, rows[:most], [note], labels=3)


def cell_labels(record: Record) -> tuple[str, str, str]:
    return record.solver.method_label, record.problem.case_label, _conditions(record)


def _cell(record: Record) -> dict[str, object]:
    columns = record.description.columns | {"loading": record.facts.loading}
    cell = {column: columns[column] for column in ("case", "method", *NAMING_COLUMNS)}
    return cell | {"conditions": _conditions(record)}


def _table(title: str, findings: list[Finding]) -> Table:
    findings = sorted(findings, key=lambda f: -max(f.ratio or 1, 1 / (f.ratio or 1)))
    rows = [[*cell_labels(f.record), f.detail] for f in findings[:_MOST_ROWS]]
    return Table(
        name=title.lower(),
        title=f"{title}: {len(findings)}",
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


def finding_json(finding: Finding) -> dict[str, object]:
    return {
        "kind": finding.kind.replace(" ", "_"),
        "accepted": finding.accepted,
        "detail": finding.detail,
        "ratio": finding.ratio,
        "p_value": finding.p_value,
        "cell": _cell(finding.record),
    }


def comparison_json(comparison: Comparison, old: str, new: str) -> str:
    rule, findings = comparison.timing, list(map(finding_json, comparison.findings))
    kinds = ["accepted" if finding["accepted"] else finding["kind"] for finding in findings]
    names = [*(kind.replace(" ", "_") for kind in Kind), "accepted"]
    document = {
        "verdict": comparison.verdict,
        "old": old,
        "new": new,
        "outcomes_compared": comparison.outcomes,
        "timings_compared": comparison.timings,
        "ratio": rule.ratio if rule else None,
        "alpha": rule.alpha if rule else None,
        "totals": {name: kinds.count(name) for name in names},
        "notes": comparison.notes,
        "findings": findings,
        "ratios": [
            {"ratio": ratio.value, "interval": ratio.interval, "cell": _cell(record)}
            for record, ratio in comparison.ratios
        ],
    }
    return json.dumps(document, indent=1) + "\n"

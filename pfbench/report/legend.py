"""The notes under a table of cells: its legend, and what its words and marks mean."""

from collections.abc import Mapping, Sequence
from typing import Any

from pfbench.report.averaging import Averaging
from pfbench.report.entries import Entry
from pfbench.report.marks import BATCH_NOTE, FOOTNOTES
from pfbench.report.quantities import OF_THE_CASE, UNKNOWN, quantity_of
from pfbench.wording import listed

_MOST_REASONS = 5


def legend_of(
    layout: Mapping[str, Any], entries: Sequence[Entry], conditions: list[str], base: str | None
) -> list[str]:
    """What the figures are, and the `conditions` that no heading gives. It may be empty."""
    quantities = [quantity_of(name, Averaging.of(layout)) for name in layout["show"]]
    legend = [quantities[0].caption] if len(quantities) == 1 else []
    legend += [f"{'' if legend else 'Speed-up '}relative to {base}"] if base else []
    repeats = sorted({count for entry in entries for count in entry.repeats})
    if repeats and any(quantity.samples for quantity in quantities):
        counts = (
            " or ".join(map(str, repeats)) if len(repeats) < 3 else f"{repeats[0]} to {repeats[-1]}"
        )
        legend.append("1 repeat" if repeats == [1] else f"{counts} repeats")
        timers = dict.fromkeys(label for entry in entries for label in entry.self_timed)
        legend += [f"{label} reports its own time" for label in timers]
        if any(entry.parallel for entry in entries):
            legend.append("timed in parallel, so cells may have slowed each other")
    if not set(layout["show"]) <= OF_THE_CASE.keys():
        legend += conditions
    return ["; ".join(legend) + "."] if legend else []


def footnotes_for(layout: Mapping[str, Any], entries: Sequence[Entry]) -> list[str]:
    shown, notes = layout["show"], []
    if any(entry.drawn for entry in entries) and shown != ["success"]:
        averages = f"{Averaging.of(layout).average}s"
        notes.append(
            f"In [k/n], k of n draws reached the right solution; {averages} are over those."
        )
    if any(entry.wrong_draws for entry in entries):
        notes.append("wrong: draws that met the tolerance, but not at the operating solution.")
    if any(entry.batched for entry in entries) and {"iterations", "time_iterations"} & {*shown}:
        notes.append(BATCH_NOTE)
    if layout.get("bold") and not all(entry.is_exact for entry in entries):
        notes.append("Bold marks the best, and any too close to tell apart. If all tie, none is.")
    if layout.get("bold") and any(0 < entry.reliability < 1 for entry in entries):
        notes.append("Only the methods that solved the most draws can be bold.")
    marks = {mark: text for entry in entries for mark, text in entry.marks.items()}
    notes += [f"{mark} {marks[mark]}" for mark in FOOTNOTES if mark in marks]
    notes += _unknown_counts(entries)
    reasons = list(dict.fromkeys(pair for entry in entries for pair in entry.reasons.items()))
    notes += [f"{word}: {reason}." for word, reason in reasons[:_MOST_REASONS]]
    if len(reasons) > _MOST_REASONS:
        notes.append(f"{len(reasons) - _MOST_REASONS} more such notes are in runs.csv.")
    return notes


def _unknown_counts(entries: Sequence[Entry]) -> list[str]:
    """A note for each cause, with the methods that have it."""
    methods: dict[str, dict[str, None]] = {}
    for entry in entries:
        for why in filter(None, entry.why_unknown):
            methods.setdefault(why, {})[entry.label] = None
    everyone = len({entry.label for entry in entries})
    return [
        f"{UNKNOWN}{'' if len(own) == everyone else f' for {listed(own, most=4)}'}: {why}."
        for why, own in methods.items()
    ]


def own_note(layout: Mapping[str, Any]) -> list[str]:
    return [layout["note"].strip()] if layout.get("note") else []

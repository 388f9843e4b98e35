"""The spec of a merged run: the parts, tables and figures of all its runs, under its labels.

A part lists whatever any of its runs listed, so it need not hold every combination.
"""

from collections.abc import Iterable
from pathlib import PurePath
from typing import Any

from pfbench.runs.manifest import Entry, default_tables
from pfbench.runs.merge.index import MergeIndex
from pfbench.runs.merge.sources import Source
from pfbench.spec.outputs import FigureEntry, TableEntry
from pfbench.wording import listed, unused


def merged_spec(sources: list[Source], index: MergeIndex) -> Entry:
    specs = [_relabelled(source, index) for source in sources]
    everywhere = {part["name"] for spec in specs for part in spec["parts"]}
    specs = [_kept_to_its_parts(spec, everywhere) for spec in specs]
    titles = [s.store.manifest.title for s in sources]
    parts: dict[str, Entry] = {}
    for part in (part for spec in specs for part in spec["parts"] if part["methods"]):
        parts[part["name"]] = _joined_part(parts.get(part["name"], {}), part)
    merged: Entry = {
        "title": listed(dict.fromkeys(titles), most=3),
        "tables": [],
        "figures": _named_apart((f for spec in specs for f in spec["figures"]), "kind"),
    }
    if latex := {k: v for spec in reversed(specs) for k, v in spec.get("latex", {}).items()}:
        merged["latex"] = latex
    merged["parts"] = list(parts.values())
    if any(spec["tables"] for spec in specs):
        plain = {part["name"] for spec in specs if not spec["tables"] for part in spec["parts"]}
        usual = _usual_tables(merged, index.cells)
        tables = [table for spec in specs for table in spec["tables"]]
        tables += [t for t in usual if "where" in t and t["where"]["part"][0] in plain]
        merged["tables"] = _named_apart(tables, "name")
    return merged


def with_table_across(spec: Entry, cells: int, scattered: set[str]) -> Entry:
    """The spec with a table of these parts together, since their methods share problems."""
    names = [part["name"] for part in spec["parts"] if part["name"] in scattered]
    together = {
        "name": "together",
        "title": f"{spec['title']}: {listed(names, most=4)} together",
        "show": ["time_iterations"],
        "where": {"part": names},
    }
    tables = spec["tables"] or _usual_tables(spec, cells)
    return spec | {"tables": _named_apart([*tables, together], "name")}


def _relabelled(source: Source, index: MergeIndex) -> Entry:
    """A run's spec under the merged run's labels, without cases and methods that never ran."""
    spec = source.store.manifest.spec
    labels = {"case": index.cases.in_run(source), "method": index.methods.in_run(source)}

    def entries(part: Entry, dimension: str) -> Iterable[Entry]:
        for entry in part[f"{dimension}s"]:
            old = _label(entry)
            for new in labels[dimension].get(old, ()):
                yield entry if new == old else entry | {"label": new}

    def selecting(output: Entry, model: type[TableEntry | FigureEntry]) -> Entry:
        defaults = {k: f.default for k, f in model.model_fields.items() if f.default is False}
        where = {
            column: [new for v in values for new in labels.get(column, {}).get(v, [v])]
            for column, values in output.get("where", {}).items()
        }
        if base := output.get("base"):
            output = output | {"base": labels["method"].get(base, [base])[0]}
        return defaults | output | {"where": where}

    return spec | {
        "parts": [
            part | {f"{dimension}s": list(entries(part, dimension)) for dimension in labels}
            for part in spec["parts"]
        ],
        "tables": [selecting(table, TableEntry) for table in spec.get("tables", [])],
        "figures": [selecting(figure, FigureEntry) for figure in spec.get("figures", [])],
    }


def _kept_to_its_parts(spec: Entry, all_parts: set[str]) -> Entry:
    """A run's spec, with tables and figures that do not spread over the other runs' parts."""
    own = [part["name"] for part in spec["parts"]]
    if set(own) == all_parts:
        return spec

    def kept(output: Entry) -> Entry:
        return output | {"where": {"part": own} | output["where"]}

    title = {"title": spec["title"]} if spec.get("title") else {}
    tables = [title | kept(table) for table in spec["tables"]]
    return spec | {"tables": tables, "figures": list(map(kept, spec["figures"]))}


def _joined_part(first: Entry, second: Entry) -> Entry:
    """Lists are joined. Of a single value, such as `timeout`, the first run's is shown."""
    joined = second | first
    for key, entries in second.items():
        if key in first and isinstance(entries, list):
            known = [_shown_as(key, entry) for entry in first[key]]
            joined[key] = first[key] + [e for e in entries if _shown_as(key, e) not in known]
    return joined


def _shown_as(key: str, entry: Any) -> Any:
    return _label(entry) if key in ("cases", "methods") else entry


def _label(entry: Entry) -> str:
    """The label under which tables show a case or a method of a stored spec."""
    return entry.get("label") or PurePath(entry["name"]).stem


def _named_apart(outputs: Iterable[Entry], fallback: str) -> list[Entry]:
    """The tables or figures without repeats. Their files need names that differ."""
    seen: list[Entry] = []
    kept, taken = [], set[str]()
    for output in outputs:
        if output in seen:
            continue
        seen.append(output)
        if name := output.get("name") or output.get(fallback):
            taken.add(free := unused(name, taken, "{}_{}"))
            output = output if free == name else output | {"name": free}
        kept.append(output)
    return kept


def _usual_tables(spec: Entry, cells: int) -> list[Entry]:
    return default_tables(spec["title"], spec["parts"], cells)

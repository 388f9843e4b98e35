"""Finds the substations whose switches do not join their nodes as the bus table has it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from scipy.cluster.hierarchy import DisjointSet

from pfbench.formats.raw.records import Line, RawFile


def rearranged_buses(file: RawFile) -> Iterator[Line]:
    """Yield a terminal in service for each substation that splits a bus, or joins two."""
    lines = iter(file.lines("substation"))
    idle = _out_of_service(file) if file.lines("substation") else set()
    for _ in takewhile(lambda head: head(0), lines):
        nodes, switches, terminals = (
            list(takewhile(lambda line: line(0), lines)) for _ in range(3)
        )
        joined = DisjointSet(node(0) for node in nodes if node(3, 1))
        for switch in switches:
            if switch(5, 1) and switch(0) in joined and switch(1) in joined:
                joined.merge(switch(0), switch(1))
        parts, buses = defaultdict(set), defaultdict(set)
        for line in terminals:
            ends = frozenset(filter(None, map(line, (0, *range(3, len(line.fields) - 1)))))
            if (line.name(2), ends, line.name(len(line.fields) - 1)) not in idle:
                joined.add(line(1))
                part = joined[line(1)]
                parts[line(0)].add(part)
                buses[part].add(line(0))
                if len(parts[line(0)]) > 1 or len(buses[part]) > 1:
                    yield line
                    break


def _out_of_service(file: RawFile) -> set[tuple[str, frozenset[float], str]]:
    """Return the type, buses and identifier of such equipment, as a terminal gives them."""
    kinds = (  # each with the number of its buses, and the field of its status
        ("L", "load", 1, 2),
        ("F", "fixed shunt", 1, 2),
        ("I", "induction machine", 1, 2),
        ("S", "switched shunt", 1, 3 + (file.revision > 34)),
        ("M", "generator", 1, 14 + (file.revision > 34)),
        ("B", "branch", 2, 23),
        ("23", "transformer", 3, 11),
    )
    return {
        (code, frozenset(abs(line(k)) for k in range(ends) if line(k)), line.name(ends))
        for codes, section, ends, status in kinds
        for line in file.lines(section)
        if not line(status, 1)
        for code in codes
    }

"""Who is on the leaderboard: every built-in AC method, and every other tool.

A tool enters with its users' defaults, and with its best settings if those differ. docs/peers.md
says how they were chosen.
"""

from typing import Any

from pfbench.catalogue.names import built_in_methods

Entry = dict[str, Any]


def _entry(name: str, label: str, **options: Any) -> Entry:
    return {"name": name, **options, "label": label}


def _own_start(name: str, label: str, initializer: str, **options: Any) -> Entry:
    """Return an entry with a start of the tool's, which its users skip if they have a warm one."""
    return _entry(name, label, initializer=initializer, keep_warm_start=True, **options)


_CAPPED = {"scaling": "max_voltage_change"}
TOOLS = [
    _own_start("lightsim2grid", "lightsim2grid (default)", "dc"),
    _entry("lightsim2grid", "lightsim2grid (capped)", **_CAPPED),
    _own_start("lightsim2grid", "lightsim2grid (DC, capped)", "dc", refactor=2, **_CAPPED),
    _own_start("p3s", "p3s (default)", "dc", scaling="line_search", fallback=True),
    _entry("p3s", "p3s (no DC start)", scaling="line_search"),
    _entry("rustpower", "rustpower (default)"),
    _own_start("rustpower", "rustpower (DC)", "dc"),
    _entry("power_grid_model", "power-grid-model (default)"),
    _entry("power_grid_model", "power-grid-model (source start)", initializer="average_source"),
    _own_start("pandapower", "pandapower", "auto"),
    _own_start("open_load_flow", "Open Load Flow (default)", "uniform"),
    _own_start("open_load_flow", "Open Load Flow (DC, line search)", "dc", scaling="line_search"),
    _entry("pypower", "PYPOWER"),
    _entry("matpower", "MATPOWER (default)"),
    _entry("matpower", "MATPOWER (Cartesian)", algorithm="power_cartesian"),
]


def entrants() -> list[Entry]:
    """Return the entries of a spec's `methods` for the whole leaderboard."""
    labels = {"helm": {"label": "HELM (classical)"}}
    tools = {entry["name"] for entry in TOOLS}
    ours = [
        {"name": method.name, **labels.get(method.name, {})}
        for method in built_in_methods().values()
        if method.kind != "study" and not method.approximate and method.name not in tools
    ]
    return [*ours, _entry("helm", "HELM (restarted)", restart=True), *TOOLS]

"""Who is on the leaderboard: every built-in AC method, and each other tool in two settings."""

from typing import Any

from pfbench.catalogue.names import built_in_methods

Entry = dict[str, Any]


def _entry(name: str, label: str, **options: Any) -> Entry:
    return {"name": name, **options, "label": label}


TOOLS = [
    _entry("lightsim2grid", "lightsim2grid (default)", initializer="dc"),
    _entry("lightsim2grid", "lightsim2grid (best)", initializer="dc", scaling="max_voltage_change"),
    _entry("p3s", "p3s (default)", initializer="dc", scaling="line_search", fallback=True),
    _entry("p3s", "p3s (best)", initializer="dc", scaling="line_search"),
    _entry("rustpower", "rustpower"),
    _entry("power_grid_model", "power-grid-model (default)"),
    _entry("power_grid_model", "power-grid-model (best)", initializer="average_source"),
    _entry("pandapower", "pandapower", initializer="auto"),
    _entry("open_load_flow", "Open Load Flow (default)", initializer="uniform"),
    _entry("open_load_flow", "Open Load Flow (best)", initializer="dc"),
    _entry("pypower", "PYPOWER"),
    _entry("matpower", "MATPOWER (default)"),
    _entry("matpower", "MATPOWER (best)", algorithm="current_cartesian"),
]


def entrants() -> list[Entry]:
    """Return the entries of a spec's `methods` for the whole leaderboard."""
    labels = {"helm": {"label": "HELM (classical)"}}
    ours = [
        {"name": method.name, **labels.get(method.name, {})}
        for method in built_in_methods().values()
        if method.kind not in ("study", "peer") and not method.approximate
    ]
    return [*ours, _entry("helm", "HELM (restarted)", restart=True), *TOOLS]

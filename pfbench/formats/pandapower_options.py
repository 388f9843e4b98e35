"""The options of `runpp` that a pandapower network has saved as `user_pf_options`.

Those that change its answer are honoured. Those that only steer its solver belong to pfbench's own
flags, so each gets a note.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

NO_LIMIT = 1e9


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _is_flag(value: Any) -> bool:
    return value in (True, False, None)


# For each option that shapes the network: runpp's default, and the test of a usable value.
_MODEL: dict[str, tuple[Any, Callable[[Any], bool]]] = {
    "calculate_voltage_angles": (True, lambda value: _is_flag(value) or value == "auto"),
    "trafo_model": ("t", lambda value: value in ("t", "pi")),
    "trafo3w_losses": ("hv", lambda value: value in ("hv", "mv", "lv", "star")),
    "switch_rx_ratio": (2, _is_number),
    "neglect_open_switch_branches": (False, _is_flag),
    "consider_line_temperature": (False, _is_flag),
    "enforce_p_lims": (False, _is_flag),
    "delta": (0, _is_number),
    "q_lim_default": (NO_LIMIT, _is_number),
}
_SOLVER_DEFAULTS = {
    **dict.fromkeys(("init", "init_vm_pu", "init_va_degree", "max_iteration"), "auto"),
    **{"algorithm": "nr", "tolerance_mva": 1e-8, "init_results": False, "run_control": False},
}
# Options that have no bearing on the answer, or that the export reads.
_UNNOTED = {
    *("numba", "lightsim2grid", "use_umfpack", "permc_spec", "recycle", "v_debug"),
    *("trafo_loading", "only_v_results", "check_connectivity", "copy_constraints_to_ppc"),
    *("tdpf", "tdpf_delay_s", "tdpf_update_r_theta", "ac", "mode"),
    *("voltage_depend_loads", "enforce_q_lims", "distributed_slack"),
}
_STARTS = {"flat": "flat-zero", "dc": "dc", "results": "FILE"}
_METHODS = {"iwamoto_nr": "iwamoto"} | {
    name: name for name in ("gs", "fdxb", "fdbx", "bfsw", "helm")
}


def saved_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a network's saved options as plain values, under the names that its export uses."""
    saved = given.get("user_pf_options")
    options = dict(saved) if isinstance(saved, Mapping) else {}
    if "delta_q" in options:
        options.setdefault("delta", options.pop("delta_q"))
    return {str(name): _plain(value) for name, value in options.items()}


def model_options(saved: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """Return the options with which to build the network, and note the saved ones that matter."""
    options = {name: default for name, (default, _) in _MODEL.items()}
    for name, value in saved.items():
        if name in _MODEL and _MODEL[name][1](value):
            options[name] = value
        elif name not in _UNNOTED and value not in (None, _SOLVER_DEFAULTS.get(name)):
            notes.append(f"the saved option {name}={value!r} is left out; {_advice(name, value)}")
    if used := [f"{name}={value!r}" for name, value in options.items() if value != _MODEL[name][0]]:
        notes.append(f"the network is built with its saved {', '.join(used)}")
    return options


def unmodelled_options(saved: Mapping[str, Any], net: Any) -> list[str]:
    """Name the saved options with which `runpp` solves other equations than pfbench can."""
    heated = "tdpf" in net.line and (net.line.tdpf.eq(True) & net.line.in_service).any()
    limited = net.gen[net.gen.in_service].filter(regex="^m.._q_mvar$").notna().any(axis=1).sum()
    acting = {
        "ac": (not saved.get("ac", True), "a DC power flow"),
        "mode": (saved.get("mode", "pf") != "pf", "another kind of study"),
        "tdpf": (saved.get("tdpf") and heated, "resistances that follow the current"),
        "enforce_q_lims": (saved.get("enforce_q_lims") == 2 and limited > 1, "one limit a round"),
    }
    return [f"user_pf_options: {k}={saved[k]!r}, {what}" for k, (on, what) in acting.items() if on]


def _plain(value: Any) -> Any:
    """Return a single value as Python's own type, and anything else as a placeholder."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    return value if isinstance(value, str | int | float | None) else "..."


def _advice(name: str, value: Any) -> str:
    """Say which flags come nearest to an option, or why none does."""
    start = f"--start {_STARTS.get(value, 'FILE')}"
    nearest = {
        **dict.fromkeys(("init", "init_vm_pu", "init_va_degree", "init_results"), start),
        "tolerance_mva": f"--tol {value}",  # despite its name, runpp compares it with p.u.
        "max_iteration": f"--max-iterations {value}",
        "algorithm": f"--method {_METHODS.get(value, 'NAME')}",
    }
    if name in _MODEL:
        return f"that value cannot be used, so {_MODEL[name][0]!r} holds"
    if name == "run_control":
        return "runpp too runs controllers only if its call says so"
    return f"the nearest flag is {nearest[name]}" if name in nearest else "it has no flag"

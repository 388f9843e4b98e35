"""Which slice of the results a table or figure shows, and how."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_serializer, model_validator

from pfbench.spec.base import Model, Several, Text, mistake
from pfbench.spec.description import DIMENSIONS, OPTION, option_in_words

Quantity = Literal[
    "time_iterations",
    "time",
    "time_spread",
    "speedup",
    "throughput",
    "time_warm",
    "time_steps",
    "memory",
    "distance",
    "iterations",
    "factorizations",
    "solves",
    "mismatch_evaluations",
    "jacobian_evaluations",
    "jacobian_products",
    "inner_iterations",
    "sweeps",
    "vector_operations",
    "work",
    "fallbacks",
    "rounds",
    "restarts",
    "repeats",
    "scenarios_solved",
    "mismatch",
    "own_test",
    "loss_mw",
    "vm_min",
    "order",
    "stability",
    "stability_imaginary",
    "condition_start",
    "condition",
    "angle_error_deg",
    "flow_error_mw",
    "wrong_side",
    "outages",
    "overloading",
    "missed",
    "false_alarms",
    "voltage_error",
    "success",
    "loading",
    "buses",
    "branches",
    "generators",
    "load_mw",
    "load_mvar",
    "unknowns",
    "iterations_mean",
    "iterations_median",
    "iterations_p95",
    "mismatch_mean",
    "mismatch_median",
    "mismatch_p95",
    "distance_mean",
    "distance_median",
    "distance_p95",
    "voltage_error_mean",
    "voltage_error_median",
    "voltage_error_p95",
    "angle_error_deg_mean",
    "angle_error_deg_median",
    "angle_error_deg_p95",
    "flow_error_mw_mean",
    "flow_error_mw_median",
    "flow_error_mw_p95",
]
FigureKind = Literal[
    "convergence",
    "voltages",
    "loading",
    "means",
    "phases",
    "success",
    "scaling",
    "profile",
    "precision",
    "sweep",
    "attraction",
]
Average = Literal["median", "mean"]
TimeUnit = Literal["s", "ms", "us", "µs"]
Axis = Annotated[Text, AfterValidator(lambda n: n.lower() if n.lower() in DIMENSIONS else n)]
"""A dimension, or else an option of the methods."""
FileName = Annotated[Text, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$")]


class Where(Model):
    """Keeps the records whose columns of these names hold one of the given values."""

    part: Several[Text] | None = None
    case: Several[Text] | None = None
    method: Several[Text] | None = None
    tolerance: Several[float] | None = None
    change: Several[Text] | None = None
    r_scale: Several[float] | None = None
    x_scale: Several[float] | None = None
    loading: Several[float] | None = None
    of_max: Several[float] | None = None
    start: Several[Text] | None = None
    sigma: Several[float] | None = None
    q_limits: Several[bool] | None = None


class Selection(Where):
    """The `where` of a table or figure. Any further key is the name of a method's option."""

    options: dict[str, Several[Annotated[Any, AfterValidator(option_in_words)]]] = Field(default={})

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if not isinstance(shorthand, dict):
            return shorthand
        own = {key: value for key, value in shorthand.items() if key in Where.model_fields}
        options = {str(k).removeprefix(OPTION): v for k, v in shorthand.items() if k not in own}
        return own | {"options": options}

    @model_serializer
    def as_columns(self) -> dict[str, list[Any]]:
        """The values of each column that is named, as `Record.matches` takes them."""
        columns = {name: values for name in Where.model_fields if (values := getattr(self, name))}
        return columns | {OPTION + name: values for name, values in self.options.items()}


class TableEntry(Model):
    name: FileName | None = None
    """The name of the table's files, by which `pfbench table --table` also picks it."""
    title: Text | None = None
    note: Text | None = None
    show: Several[Quantity] = Field(default=["time_iterations"])
    average: Average | None = None
    """What stands for a cell's repeats, and for the draws of a start; by default the median."""
    unit: TimeUnit | None = None
    """That of the times; by default ms."""
    noise: bool | None = None
    """False turns off the marks on noisy times."""
    base: Text | None = None
    """The method that a speed-up or a summary is relative to; by default the first."""
    bold: bool = False
    """Set the best of the methods in bold."""
    summary: bool = False
    """Print one row per method over all the problems, with times relative to `base`'s."""
    series: Several[Text] | None = None
    """The series to print, iteration by iteration, for each cell that was traced."""
    rows: Several[Axis] = Field(default=["method"])
    columns: Several[Axis] = Field(default=["case"])
    where: Selection = Selection()

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict) and "columns" not in shorthand:
            rows = shorthand.get("rows")
            if rows == "case" or (isinstance(rows, list) and "case" in rows):
                return {**shorthand, "columns": ["method"]}
        return shorthand

    @model_validator(mode="after")
    def _axes_differ(self) -> Self:
        axes = [*self.rows, *self.columns]
        meanings = [a if a in DIMENSIONS else OPTION + a.removeprefix(OPTION) for a in axes]
        if twice := [axis for k, axis in enumerate(axes) if meanings[k] in meanings[:k]]:
            raise mistake(f"{twice[0]!r} cannot be both down and across", "columns")
        return self


class FigureEntry(Model):
    kind: FigureKind
    name: FileName | None = None
    title: Text | None = None
    where: Selection = Selection()
    width: Literal["column", "page"] | None = None
    show: Quantity | None = None
    average: Average | None = None
    unit: TimeUnit | None = None
    """By default, these two are as in the first table that gives them."""
    against: Text | None = None
    """A sweep's axis: an option, `r_scale`, `x_scale`, `rx`, `tolerance`, `loading` or `sigma`."""

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.show and self.kind not in ("profile", "precision", "sweep"):
            raise mistake(f"a figure of the kind {self.kind} has no choice of quantity", "show")
        if self.against and self.kind != "sweep":
            raise mistake("only a figure of the kind sweep takes this key", "against")
        return self

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        return {"kind": shorthand} if isinstance(shorthand, str) else shorthand


class Layout(Model):
    """The keys of a spec that can change without a new run."""

    title: Text | None = None
    tables: list[TableEntry] = Field(default=[])
    figures: list[FigureEntry] = Field(default=[])
    latex: dict[str, Text] | None = None
    """For a label or title, what stands for it in LaTeX. It is written out unchanged."""

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if not isinstance(shorthand, dict):
            raise mistake("a spec is a mapping with at least the keys 'cases' and 'methods'")
        keys = ("parts", "tables", "figures")
        return shorthand | {k: [v] for k in keys if isinstance(v := shorthand.get(k), dict | str)}

    def layout(self) -> dict[str, Any]:
        return self.model_dump(mode="json", include=set(Layout.model_fields), exclude_none=True)

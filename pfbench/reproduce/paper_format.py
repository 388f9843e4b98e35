"""The keys of a paper file, which docs/paper-files.md describes for its authors."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pfbench.equations.counts import METHODS_COUNTS
from pfbench.spec.base import Count, Model, Positive, Several, Text, mistake
from pfbench.spec.outputs import Average, Quantity, Where

Conditions = dict[str, list[Any]]
"""Columns of `runs.csv`, each with the values that a record may hold in it."""
Evidence = Literal["predicted", "fitted", "selected", "given", "incidental"]
PrintedQuantity = Literal[Quantity, "trace", "history", "vm"]
COUNTS = ("iterations", *METHODS_COUNTS)
"""The quantities that count work."""
_UNSCORED = ("time_spread", "time_warm", "speedup", "throughput")


def conditions_of(*selections: Where) -> Conditions:
    """What the selections ask of a record. A later one overrules an earlier one."""
    return {
        column: values
        for selection in selections
        for column in Where.model_fields
        if (values := getattr(selection, column)) is not None
    }


def _scored(quantity: Any) -> Any:
    if quantity in _UNSCORED:
        raise mistake(f"{quantity!r} cannot be scored; give the times, as the quantity 'time'")
    return quantity


def _split(row: Any) -> Any:
    return row.split("|") if isinstance(row, str) else row


def _not_blank(text: str) -> str:
    if not text.strip():
        raise mistake("should not be blank")
    return text


Words = Annotated[Text, AfterValidator(_not_blank)]
ScoredQuantity = Annotated[PrintedQuantity, BeforeValidator(_scored)]


class Selector(Where):
    """Which run a published value stands for, and what is read from that run."""

    quantity: ScoredQuantity | None = None
    run_as: Text | None = None
    """The method of the spec that stands in for the paper's `method`."""
    counted_as: Text | None = None
    """The paper's iterations, as a formula in our counts."""
    series: Text | None = None
    bus: int | None = None
    step: Annotated[int, Field(ge=0)] | None = None
    offset: int | None = None
    """It is added to `step`, for a paper that numbers its iterations differently."""


class TableHeading(Model):
    number: Words
    title: Text
    note: str = ""
    base: Text | None = None
    """The row or column to whose time the other times are set in ratio."""

    @property
    def called(self) -> str:
        """A number with a space in it, such as "Fig. 3", is a name already."""
        return self.number if " " in self.number else f"Table {self.number}"


class PublishedTable(TableHeading):
    experiment: Text
    quantity: ScoredQuantity | None = None
    where: Selector = Selector()
    columns: Annotated[dict[str, Selector], Field(min_length=1)]
    rows: dict[str, Selector] = Field(default={})
    """A row that is not listed is named for its method, or for its case if the method is given."""
    values: Annotated[dict[str, Annotated[list[str], BeforeValidator(_split)]], Field(min_length=1)]
    """Each row as it is printed."""
    overrides: dict[str, Selector] = Field(default={})
    """Further selectors for single cells, each of which is named as `row, column`."""
    close: Positive | None = None
    """How far a value may be off and still be close."""
    digits: Count | None = None
    """How many digits of a value are significant at most."""
    truncated: bool = False
    """Whether the paper drops further digits, and does not round."""
    symbols: dict[str, Text] = Field(default={})
    """For a table of formulas, each symbol as a formula in our counts."""
    totalled_as: Text | None = None


class PublishedMeans(TableHeading):
    """A figure of the paper that shows each method's mean over some of its tables."""

    tables: Several[Text]
    methods: Several[Text]


class SomeCells(Model):
    """The published cells that match every list that is given."""

    tables: Several[Text] | None = None
    rows: Several[Text] | None = None
    columns: Several[Text] | None = None
    methods: Several[Text] | None = None
    cases: Several[Text] | None = None
    printed: Several[Text] | None = None


class Difference(SomeCells):
    cause: Words
    times: bool = False
    """Whether the cause is of the run times, or else of all the other values."""


class EvidenceRule(SomeCells):
    """What an agreement in these cells is worth. The first rule that covers a cell holds."""

    kind: Evidence
    why: str = ""


ClaimQuantity = Literal[
    "time",
    "iterations",
    "factorizations",
    "solves",
    "mismatch_evaluations",
    "jacobian_evaluations",
    "jacobian_products",
    "inner_iterations",
    "mismatch",
    "inversion_share",
    "order",
    "stability",
    "solved",
    "solved_alone",
    "wrong",
]
OUTCOME_COUNTS = ("solved", "solved_alone", "wrong")
"""The quantities of a claim that count problems."""
_WITHOUT_GROWTH = (*OUTCOME_COUNTS, "stability")
Relation = Literal["<", "<=", "=", ">=", ">"]
TIMED = ("time", "inversion_share")
"""The quantities of a claim that are measured with each linear solver."""


class ClaimTest(Model):
    """Compares a quantity of the runs `of` with that of the runs `to`, or else with `bound`."""

    when: str = ""
    experiments: Several[Text]
    quantity: ClaimQuantity
    where: Where = Where()
    of: Where
    to: Where | None = None
    relation: Relation | None = None
    bound: float = 1.0
    growth: bool = False
    """Whether the bound is on the factor by which the quantity grows with ten times the buses."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        quantity, has_bound = self.quantity, "bound" in self.model_fields_set
        if quantity == "solved_alone" and self.relation:
            raise mistake("a test of 'solved_alone' takes no relation", "relation")
        if quantity != "solved_alone" and not self.relation:
            raise mistake("the key 'relation' is required")
        if quantity in OUTCOME_COUNTS and has_bound and self.to is not None:
            raise mistake(f"a test of {quantity!r} against other runs takes no bound", "bound")
        if self.growth and (self.to is not None or quantity in _WITHOUT_GROWTH):
            cause = "takes no 'to'" if self.to is not None else f"cannot be of {quantity!r}"
            raise mistake(f"a test of growth {cause}", "growth")
        is_count = quantity in (*COUNTS, *OUTCOME_COUNTS) and self.to is None and not self.growth
        if self.relation == "=" and not is_count:
            raise mistake("only a count can be equal to a 'bound'", "relation")
        if self.to is None and quantity in ("time", "solved_alone") and not self.growth:
            raise mistake(f"a test of {quantity!r} needs the key 'to'")
        if self.to is None and not has_bound:
            raise mistake("give either the runs to compare with, as 'to', or a 'bound'")
        if self.to is not None and quantity in ("stability", "inversion_share"):
            raise mistake(f"{quantity!r} is compared with a 'bound', not with other runs", "to")
        if (self.to is not None or self.growth) and self.bound <= 0:
            raise mistake("the bound on a ratio must be greater than 0", "bound")
        return self

    @property
    def sides(self) -> list[Conditions]:
        return [conditions_of(self.where, side) for side in (self.of, self.to) if side is not None]


class Conclusion(Model):
    claim: Words
    """The paper's conclusion, stated no more strongly than the paper states it."""
    section: Text | None = None
    note: str = ""
    tests: Several[ClaimTest]


class PaperFile(Model):
    name: Text | None = None
    """What to call the paper in a sentence."""
    source: Words
    """The full citation, or what is known of the paper."""
    repeats: Count | None = None
    """How many runs the paper's times average over."""
    average: Average = "median"
    """Which average of our repeats is compared with the paper's times."""
    base: Text | None = None
    checks_solutions: bool = False
    """Whether the paper marks wrong solutions, so that an unmarked run claims a right one."""
    tables: Annotated[list[PublishedTable], Field(min_length=1)]
    means: list[PublishedMeans] = Field(default=[])
    stand_ins: dict[str, Text] = Field(default={})
    """For a method of the paper, the reconstruction that is scored in its place."""
    counts_more: dict[str, Annotated[int, Field(ge=-1)]] = Field(default={})
    """For a method, how many more iterations the paper counts than were made; −1 is one less."""
    counted_as: dict[str, Text] = Field(default={})
    """For a method, the default of a selector's key of that name."""
    selected_problems: Where | None = None
    """The problems that were picked because they give the paper's results."""
    evidence: list[EvidenceRule] = Field(default=[])
    differences: list[Difference] = Field(default=[])
    conclusions: list[Conclusion] = Field(default=[])

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if not isinstance(shorthand, dict):
            raise mistake("a paper file is a mapping with at least the keys 'source' and 'tables'")
        if "source" not in shorthand and {"cases", "methods", "parts"} & shorthand.keys():
            raise mistake("this is a spec, not a paper file; run it with `pfbench run`")
        return shorthand

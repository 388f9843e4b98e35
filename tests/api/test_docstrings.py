"""Every public name has a complete docstring, and every example in one runs."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property
from typing import NoReturn

import numpy as np
import pytest
from conftest import ROOT, network_of

import pfbench
from pfbench.equations.polar import PolarEquations
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace


def documented_members_of_equations():
    """Return the names in the first column of the table of `eq.` in docs/plugins.md."""
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    rows = page.partition("| `eq.` member |")[2].partition("\n\n")[0].splitlines()[2:]
    return [name for row in rows for name in re.findall(r"`(\w+)", row.split("|")[1])]


def member_of(cls, name):
    return inspect.getattr_static(cls, name, None)


def public_members(cls):
    if cls is pfbench.Equations:
        return documented_members_of_equations()
    if cls is pfbench.Case:
        return ["name", "base_mva", "to_ppc"]
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return [name for name in dict.fromkeys([*fields, *vars(cls)]) if not name.startswith("_")]


TOP_LEVEL = {name: getattr(pfbench, name) for name in pfbench.__all__ if name != "__version__"}
CLASSES = {name: value for name, value in TOP_LEVEL.items() if inspect.isclass(value)}
METHODS = {
    f"{name}.{member}": member_of(cls, member)
    for name, cls in CLASSES.items()
    for member in public_members(cls)
    if inspect.isfunction(member_of(cls, member))
}
FUNCTIONS = {name: value for name, value in TOP_LEVEL.items() if name not in CLASSES} | METHODS
PUBLIC = CLASSES | FUNCTIONS


def section(docstring, heading):
    """Return the indented text under a heading such as `Args`."""
    found = re.search(rf"^{heading}:\n((?: .*\n|\n)+)", inspect.cleandoc(docstring) + "\n", re.M)
    return found[1] if found else ""


def names_under(docstring, heading):
    return re.findall(r"^    \*{0,2}(\w+): \S", section(docstring, heading), re.M)


def faults_of_function(function):
    """Return what the docstring of a function or a method lacks."""
    if not (docstring := function.__doc__):
        return ["no docstring"]
    signature = inspect.signature(function)
    arguments = [name for name in signature.parameters if name != "self"]
    described = names_under(docstring, "Args")
    faults = [f"omits {name}" for name in arguments if name not in described]
    faults += [f"has no argument {name}" for name in described if name not in arguments]
    if signature.return_annotation not in (None, NoReturn) and not section(docstring, "Returns"):
        faults.append("no result")
    if not doctest.DocTestParser().get_examples(docstring):
        faults.append("no example")
    return faults


def faults_of_class(cls):
    """Return what the docstrings of a class and of its properties lack."""
    docstring = vars(cls).get("__doc__")
    if not docstring or docstring.startswith(f"{cls.__name__}("):  # a dataclass makes one up
        return ["no docstring"]
    attributes = [n for n in public_members(cls) if not inspect.isfunction(member_of(cls, n))]
    described = names_under(docstring, "Attributes")
    faults = [f"omits {name}" for name in attributes if name not in described]
    faults += [f"has no attribute {name}" for name in described if name not in attributes]
    for name in attributes:
        member = member_of(cls, name)
        if isinstance(member, property | cached_property) and not member.__doc__:
            faults.append(f"no docstring for {name}")
    return faults


def run_examples(name, **variables):
    """Run the examples of a public name, and return the report of any that fail."""
    variables |= {"pfbench": pfbench}
    examples = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, variables, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    runner.run(examples, out=report.append)
    return "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_describes_its_arguments_and_result_and_has_an_example(name):
    assert faults_of_function(FUNCTIONS[name]) == []


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_describes_its_attributes(name):
    assert faults_of_class(CLASSES[name]) == []


def test_the_members_of_equations_are_found_in_the_manual():
    assert {"mismatch", "unknowns", "pq", "count"} <= set(documented_members_of_equations())


def test_incomplete_docstrings_are_noticed():
    def function(a, b) -> int:
        """Add two numbers.

        Args:
            a: The first.
            c: An argument that is gone.
        """

    @dataclasses.dataclass
    class Bare:
        size: int

    class Partial:
        """A class that does not mention its property."""

        size = property(lambda self: 1)

    assert faults_of_function(lambda: None) == faults_of_class(Bare) == ["no docstring"]
    expected = ["omits b", "has no argument c", "no result", "no example"]
    assert faults_of_function(function) == expected
    assert faults_of_class(Partial) == ["omits size", "no docstring for size"]


USE_A_STORED_RUN = [name for name in PUBLIC if name.startswith(("Results", "load_results"))]


@pytest.mark.parametrize("name", [n for n in PUBLIC if n not in ("run", *USE_A_STORED_RUN)])
def test_the_examples_give_what_they_show(name):
    variables = {}
    if name.startswith("Equations"):  # its docstring says what these variables stand for
        network = network_of("case9")
        eq = PolarEquations(network, named_start(network, "flat"), Workspace(network))
        variables = {"eq": eq, "x": eq.start.copy(), "np": np}
    assert run_examples(name, **variables) == ""


def test_the_example_of_run_and_those_that_open_its_results_give_what_they_show():
    for name in "run", *USE_A_STORED_RUN:
        assert run_examples(name) == ""

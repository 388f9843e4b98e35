"""The method `chain`, which runs two named methods (its links) one after the other."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator

from pfbench.arrays import Phasors, Vector
from pfbench.driver.method import Method, declare, declared
from pfbench.driver.options import Count
from pfbench.driver.outcome import Status
from pfbench.driver.plugin_mistakes import as_iterate
from pfbench.driver.stopping import Stopping
from pfbench.equations.base import Equations
from pfbench.equations.counts import Findings
from pfbench.errors import NotApplicableError

# After these endings of the first method, the second takes over. Any other ends the chain.
_HANDED_OVER = (Status.MAX_ITERATIONS, Status.APPROXIMATE, Status.CONVERGED)


class Chained(Stopping):
    """Each link of a chain runs under a `Stopping` of its own, as it would alone."""

    _rules: Stopping | None = None
    """The stopping rules of the link that is running."""
    _waiting: Method | None = None
    """The second link, until it takes over."""
    _earlier: Findings | None = None
    """What the first link found, once the second has taken over."""
    _iterates: Iterator[Vector]
    _history: list[float]
    """The largest mismatches that the running link has seen."""

    def begin(
        self, function: Callable[..., Any], x: Vector, options: Mapping[str, Any]
    ) -> Iterator[Vector]:
        return function(self.eq, x, self, **options)

    def run(self, first: Method, iterations: int, then: Method, x: Vector) -> Iterator[Vector]:
        """Start the first link, and return the iterates of both."""
        self._network, self._waiting = self.eq.network, then
        self._start_link(first, x, min(iterations, self._most))
        return self._iterates_of_both(x)

    def status(self, x: Vector, history: list[float]) -> Status | None:
        assert self._rules is not None
        self._history.append(history[-1])
        status = self._rules.status(x, self._history)
        if self._waiting is None or status not in _HANDED_OVER:
            return status
        if status is Status.CONVERGED and self._second_would_agree():
            return status
        if len(history) > self._most:
            return Status.MAX_ITERATIONS
        return self._hand_over(x)

    def findings(self) -> Findings:
        findings = self._rules.findings() if self._rules else super().findings()
        return findings.after(self._earlier) if self._earlier else findings

    def answer(self, x: Vector, status: Status) -> tuple[Phasors, Vector | None]:
        return self._rules.answer(x, status) if self._rules else super().answer(x, status)

    def _iterates_of_both(self, x: Vector) -> Iterator[Vector]:
        while True:
            try:
                x = as_iterate(next(self._iterates), x)
            except StopIteration as end:
                if self._waiting is None:
                    return end.value
                self._hand_over(x)  # the first link has no more iterates to give
            else:
                yield x

    def _start_link(self, link: Method, x: Vector, max_iterations: int) -> None:
        goal = type(self.goal)(self.goal.tolerance)
        self._rules = link.stopping(self.eq, goal, max_iterations, self._deadline, self._interrupt)
        self._iterates, self._history = self._rules.begin(link.function, x, {}), []

    def _second_would_agree(self) -> bool:
        """Return whether the first link has passed the very test that the second would apply."""
        assert self._rules is not None
        assert self._waiting is not None
        return (
            self._waiting.stopping is Stopping
            and type(self._rules.goal) is type(self.goal)
            and self.eq.network is self._network
        )

    def _hand_over(self, x: Vector) -> Status | None:
        """Start the second link at x, and return how it ends there, or None if it goes on."""
        assert self._rules is not None
        assert self._waiting is not None
        link, history = self._waiting, self._history
        self._waiting, self._earlier = None, self._rules.findings()
        if self.eq.network is not self._network:  # a reconstruction may have moved a set-point
            self.eq.alter(self._network)
        self._start_link(link, x, self._most - (len(history) - 1))
        self._history.append(self.eq.largest_mismatch(x))
        status = self._rules.status(x, self._history)
        # Divergence is measured from the worse of the chain's start and this link's.
        self._history[0] = max(self._history[0], history[0])
        return status


def chain_method(find_method: Callable[[str], Method]) -> Method:
    """Return the method `chain`, which looks its two links up with `find_method`.

    The catalogue passes its own look-up in, because it lists `chain` and so imports this module.
    """

    def find_link(name: str) -> Method:
        if (found := find_method(name)).kind != "iterates":
            raise ValueError(f"{name} runs its own loop, so it cannot be chained")
        return found

    def both_links(options: Mapping[str, Any]) -> tuple[Method, ...]:
        return find_link(options["first"]), find_link(options["then"])

    names_a_link = AfterValidator(lambda name: find_link(name).name)

    @declare(
        "chain", "Chain", coordinates=("polar", "rectangular"), stopping=Chained, links=both_links
    )
    def chain(
        eq: Equations,
        x: Vector,
        links: Chained,
        /,
        *,
        first: Annotated[str, names_a_link] = "fdxb",
        iterations: Count = 2,
        then: Annotated[str, names_a_link] = "nr",
    ) -> Iterator[Vector]:
        """Some iterations of one method, then another from its iterate. Both are counted."""
        opening, closing = find_link(first), find_link(then)
        for link in opening, closing:
            if eq.coordinates not in link.coordinates:
                raise NotApplicableError(f"{link.name} needs `coordinates: {link.coordinates[0]}`")
        return links.run(opening, iterations, closing, x)

    return declared(chain)

"""The changes that a spec makes to its cases: outages, phase shifts, generators and the slack."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from pfbench.errors import InputError
from pfbench.grid import changes
from pfbench.grid.case import Case
from pfbench.grid.network import build_network
from pfbench.grid.terms import with_shared_slack
from pfbench.spec.base import Count, Model, Positive, Several, mistake, shown
from pfbench.spec.conditions import Condition, number
from pfbench.spec.planting import Planting
from pfbench.spec.starts import Seed
from pfbench.wording import counted

UNCHANGED = "unchanged network"


class ShiftedZones(Model):
    count: Count
    degrees: Annotated[float, Field(gt=0, le=180)]
    """The most by which a zone is turned, either way."""

    def __str__(self) -> str:
        return f"{counted(self.count, 'zone')} shifted by up to {number(self.degrees)}°"


class AddedGenerators(Model):
    count: Count
    p: Annotated[float, Field(ge=0)]
    """Their total P, as a multiple of the case's active load."""
    q: Positive
    """Their total Q limit either way, as a multiple of the case's active load."""

    def __str__(self) -> str:
        sizes = f"P = {number(self.p)} and Q = ±{number(self.q)} times the load"
        return f"{counted(self.count, 'added generator')} with {sizes}"


class Change(Condition):
    """What is done to a case before it is scaled or loaded, in the order of these keys."""

    open: Several[Count] | None = None
    """The rows of the branches to open, counted from 1."""
    random_outages: Count | None = None
    shifted_zones: ShiftedZones | None = None
    added_generators: AddedGenerators | None = None
    shared_slack: bool | None = None
    """Whether the generators share the imbalance. Without this key, the file decides."""
    planted: Planting | None = None
    """Stresses that need the solution of the case, so `applied_to` leaves them to the caller."""
    seed: Seed | None = None

    @classmethod
    def expand(cls, shorthand: Any) -> Any:
        if isinstance(shorthand, dict):
            return shorthand
        if not (isinstance(shorthand, str) and shorthand.lower() == "none"):
            raise mistake(
                f"should be 'none', or a mapping such as {{open: 7}}; found {shown(shorthand)}"
            )
        return {}

    @model_validator(mode="after")
    def _a_seed_needs_a_draw(self) -> Self:
        if self.seed is not None and not self._is_drawn:
            raise mistake("this change draws nothing, so it takes no seed", "seed")
        return self

    @property
    def _is_drawn(self) -> bool:
        drawn = self.random_outages, self.shifted_zones, self.added_generators, self.planted
        return any(each is not None for each in drawn)

    def canonical(self) -> Self:
        seed = (self.seed or 0) if self._is_drawn else None
        rows = sorted(self.open) if self.open else None
        return self.model_validate(self.as_json | {"open": rows, "seed": seed})

    def described(self) -> Self | None:
        """The change as a cell's description holds it, which is None if it changes nothing."""
        return self.canonical() if self.as_json else None

    def check(self, case: Case) -> None:
        """Raise what `applied_to` would, without drawing outages, which is slow for a large case.

        Outages that do not split the grid leave its buses, and so the other changes, possible.
        """
        changed = self.model_copy(update={"random_outages": None}).applied_to(case)
        if self.random_outages:
            changes.check_outage_count(build_network(changed), self.random_outages)
        if self.planted and build_network(changed).terms is not None:
            raise InputError(
                f"{case.name} has further terms, such as a shared slack, so nothing can be planted"
            )

    def applied_to(self, case: Case) -> Case:
        """Return the case before `planted`. An InputError says why it does not allow the change."""
        seed = self.seed or 0
        if self.open:
            case = changes.with_open_branches(case, self.open)
        if self.random_outages:
            case = changes.with_random_outages(case, self.random_outages, seed)
        if zones := self.shifted_zones:
            case = changes.with_shifted_zones(case, zones.count, zones.degrees, seed)
        if added := self.added_generators:
            case = changes.with_added_generators(case, added.count, added.p, added.q, seed)
        return with_shared_slack(case, self.shared_slack)

    def __str__(self) -> str:
        words = []
        if self.open:
            noun = "branch" if len(self.open) == 1 else "branches"
            words.append(f"{noun} {' & '.join(map(str, self.open))} open")
        if self.random_outages:
            words.append(counted(self.random_outages, "random outage"))
        words += [str(entry) for entry in (self.shifted_zones, self.added_generators) if entry]
        if self.shared_slack is not None:
            words.append("shared slack" if self.shared_slack else "single slack")
        if self.planted:
            words.append(str(self.planted))
        seed = f" (seed {self.seed or 0})" if self._is_drawn else ""
        return f"{', '.join(words)}{seed}" if words else UNCHANGED

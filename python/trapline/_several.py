"""Questions about several networks: an ensemble, the settings of the inputs, two cells, or all networks that fit."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, NamedTuple

from . import _native
from ._drawing import SECONDS, told
from ._ensemble import Ensemble, is_ensemble
from ._errors import InputError, warn
from ._graph import InfluenceGraph
from ._names import Assignment, Names
from ._network import Network
from ._options import Bounds, Candidates, Domain, Goal
from ._study import Observations, Study, read_study


class Uncertainty(NamedTuple):
    """The arguments of `reprogram` and `check` that speak of several networks. None or False means "not given"."""

    at_least: float | str | None
    vary_inputs: bool
    spare: Assignment | None
    spare_set: Assignment | None
    every_network: bool
    study: Study | None
    observations: Observations | None
    regulators: str | None
    inputs: str | None
    max_clauses: int | None

    def given(self) -> list[str]:
        return [name for name, value in self._asdict().items() if value is not None and value is not False]

    def refuse_misfits(self, is_many: bool) -> None:
        """Each kind of question takes some of the arguments, and no others."""
        takes = {
            "an ensemble": ["at_least"],
            "every_network": ["study", "observations", "regulators", "inputs", "max_clauses"],
            "vary_inputs": ["at_least"],
            "spare": ["spare_set"],
        }
        given = ["an ensemble"] * is_many + self.given()
        kinds = [name for name in given if name in takes]
        if len(kinds) > 1:
            raise InputError(f"{kinds[1]} does not go with {kinds[0]}; keep one")
        for name in given:
            if name not in takes and not any(name in takes[kind] for kind in kinds):
                raise InputError(f"{name}: it needs {' or '.join(kind for kind in takes if name in takes[kind])}")


class Demand(NamedTuple):
    """A goal under some constants. The extension reads this by field name."""

    property: _native.Property
    targets: list[int]
    constants: list[int]

    @classmethod
    def of(cls, names: Names, goal: Goal, constants: list[int]) -> Demand:
        return cls(goal.under(constants).property(names), goal.components(names), constants)


class Several:
    """A question about several networks, up to the clamps."""

    def __init__(
        self, source: Ensemble | InfluenceGraph | Network, goal: Goal, constants: list[int], asked: Uncertainty
    ) -> None:
        self.names, self.goal = source._names, goal
        self.spared: Goal | None = None
        self.healthy_constants: list[int] = []
        # These two are known once a search has started.
        self.of: int | None = None
        self.extent = ""
        demand, share = Demand.of(self.names, goal, constants), "1" if asked.at_least is None else str(asked.at_least)
        if isinstance(source, InfluenceGraph):
            domain = Domain.of(
                (source._regulators, source._max_clauses), asked.regulators, asked.inputs, asked.max_clauses
            )
            study = read_study(self.names, asked.study, asked.observations)
            self.native = _native.Subject.domain(source._native, demand, study, domain)
        elif not isinstance(source, Network):
            self.native = _native.Subject.listed(source._native, demand, share)
        elif asked.vary_inputs:
            self.native = _native.Subject.settings(source._native, demand, goal.source or [], share)
            if not self.native.varied_inputs():
                warn(["vary_inputs varies nothing, since the model has no input that is still without a value"])
        else:
            self.native = _native.Subject.cells(source._native, demand, self._healthy(constants, asked))

    def _healthy(self, constants: list[int], asked: Uncertainty) -> Demand:
        marker = self.names.assignment("spare", asked.spare)
        if not marker:
            raise InputError("spare: it is empty; write it as NAME=1 or NAME=0")
        self.spared = self.goal._replace(marker=marker, phenotype=None)
        self.healthy_constants = self.names.constants(asked.spare_set, "spare_set")
        if self.healthy_constants == constants:
            warn(["spare: the healthy cell is the same as the mutant; set or spare_set tells them apart"])
        return Demand.of(self.names, self.spared, self.healthy_constants)

    def targets(self) -> list[int]:
        """The components that either goal names."""
        return [number for goal in (self.goal, self.spared) if goal for number in goal.components(self.names)]

    def start(self, candidates: Candidates, bounds: Bounds, cancel: _native.Cancel) -> _native.Search:
        search, of, self.extent = self.native.reprogram(candidates, bounds, cancel)
        self.of = whole_number(of)
        return search

    def draw(self, clamps: list[int]) -> str:
        """HTML that shows one network in which the clamps work and one in which they fail, each named."""
        wording = self.goal.subject(), self.goal.no_cycles
        return told(self.native.draw(clamps, wording, Bounds(SECONDS, None), _native.Cancel()))


def whole_number(digits: str | None) -> int | None:
    # `int` refuses a text of thousands of digits, which a number of settings can have.
    return None if digits is None else int(Decimal(digits))


def read_source(model: Any, asked: Uncertainty, names: bool) -> Ensemble | InfluenceGraph | Network:
    """Reads what `reprogram` or `check` is asked of, once the arguments are known to go together."""
    # A data frame is a graph's edges here, and else an ensemble's rules.
    is_many = is_ensemble(model) and not (asked.every_network and hasattr(model, "iterrows"))
    asked.refuse_misfits(is_many)
    if is_many:
        return Ensemble(model, names=names)
    if not asked.every_network:
        return Network(model, names=names)
    graph = InfluenceGraph(model)
    if names:
        graph._show_display_names()
    return graph

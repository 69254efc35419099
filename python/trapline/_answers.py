"""Lists of trap spaces and of networks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _display, _native
from ._errors import SearchStopped, stopped_by
from ._fetch import Fetched, Fetcher
from ._listing import Listing, counted, import_pandas
from ._names import Names, Perturbation, TrapSpace
from ._network import Network
from ._options import Domain, Goal
from ._study import Conflict, Optimum, conflict_of, optimum_of

if TYPE_CHECKING:
    import pandas


class TrapSpaces(Listing[TrapSpace]):
    """Minimal trap spaces, as dicts that give every component 0, 1 or "*". With `show`, they have only those."""

    __module__ = "trapline"

    def __init__(self, fetched: Fetched, names: Names, fixed_points: bool, shown: list[int] | None) -> None:
        super().__init__(fetched, names)
        self._shown = shown
        self._columns = names.all if shown is None else [names.all[number] for number in shown]
        self._noun = "fixed point" if fixed_points else "minimal trap space"

    def _decode(self, packed: bytes) -> TrapSpace:
        space = self._names.subspace(packed.decode())
        return space if self._shown is None else {name: space[name] for name in self._columns}

    def _frame(self, kept: list[bytes]) -> pandas.DataFrame:
        return import_pandas().DataFrame(list(map(self._decode, kept)), columns=self._columns)

    def _found(self, number: int) -> str:
        if self._shown is not None:
            return f"{counted(number, 'pattern')} among the {self._noun}s"
        return counted(number, self._noun)

    def _whole(self, number: int) -> str:
        if number == 0:
            return f"There is no {self._noun}; the search is complete."
        return f"{self._found(number)}; the list is complete."

    def _page(self) -> str:
        kept = self._first(_display.ROWS + 1)
        rows = ["".join(map(str, self._decode(packed).values())) for packed in kept[: _display.ROWS]]
        spaces = _display.subspaces(self._columns, rows, len(kept))
        return _display.page(_display.verdict(self.summary, self.complete), spaces)


class Networks(Listing[Network]):
    """Networks on an influence graph that have a property or fit a study. No two are equal as functions.

    There are often too many to list: take `first()`, or give a `limit`.
    """

    __module__ = "trapline"

    def __init__(self, fetched: Fetcher, names: Names, goal: Goal, domain: Domain, has_study: bool) -> None:
        super().__init__(fetched, names)
        self._fetcher, self._domain = fetched, domain
        clauses = "" if domain.max_clauses is None else f", max_clauses={domain.max_clauses}"
        aim = "" if domain.optimize is None else f", {domain.optimize}=True"
        options = f"regulators={domain.regulators!r}, inputs={domain.inputs!r}{clauses}{aim}"
        has_goal = bool(goal.marker or goal.phenotype or goal.no_cycles)
        demands = ["the study"] * has_study + [f"the {goal.noun()}"] * has_goal
        where = f" in which {' and '.join(demands)} {'holds' if len(demands) == 1 else 'hold'}" if demands else ""
        self._what = f"on this graph{where} ({options})"

    def first(self) -> Network | None:
        """The first network, or None if the search has shown that there is none.

        An optimisation that was stopped raises `SearchStopped`. `to_list(partial=True)` has its best network so far.
        """
        network = super().first()
        if (optimum := self.optimum) and not optimum.proved:
            self._refuse_if_stopped()
        return network

    @property
    def optimum(self) -> Optimum | None:
        """The figures of `select_genes`, `fewest_edges` or `relax`, or None if there is no network.

        Reading this runs the optimisation, if no network has been asked for yet.
        """
        if self._domain.optimize is None:
            return None
        self._fetched.fetch(1)
        found = self._fetched.ask(_native.Search.optimum)
        if found is None:
            self._refuse_if_stopped()
        return None if found is None else optimum_of(self._names, found)

    def conflict(self) -> Conflict | None:
        """Why no network fits the study, or None if one does or there is no study. This takes several searches."""
        found = None if self else self._fetcher.conflict(self._names.native)
        if found is None:
            return None
        if isinstance(found, dict) and found["stop"] is None:
            return conflict_of(self._names, found)
        cause = (found["stop"] if isinstance(found, dict) else found) or "cancelled"
        raise SearchStopped(f"{stopped_by(cause)}; no network fits, but the conflict is not finished.", cause)

    def counter_examples(self) -> list[Perturbation]:
        """The configurations that have ruled out candidates so far. Without a study, they prove "there is none"."""
        spaces = map(self._names.subspace, self._fetched.ask(_native.Search.counter_examples) or [])
        return [{name: value for name, value in space.items() if value != "*"} for space in spaces]

    def _decode(self, packed: _native.Network) -> Network:
        return Network._of(packed, Names(packed.names()) if self._domain.optimize == "select_genes" else self._names)

    def _frame(self, kept: list[_native.Network]) -> pandas.DataFrame:
        rows = [dict(self._decode(packed)) for packed in kept]
        return import_pandas().DataFrame(rows, columns=list(rows[0]) if rows else self._names.all)

    def _found(self, number: int) -> str:
        return counted(number, "network")

    def _extent(self) -> str:
        found = self._fetched.ask(_native.Search.optimum)
        if found is None or optimum_of(self._names, found).proved:
            return super()._extent()
        return f"it is only the best so far: its cost is {found['cost']}, and none is below {found['lower_bound']}"

    def _whole(self, number: int) -> str:
        if number == 0:
            return f"There is no network {self._what}; the search is complete."
        if number == self._domain.sample:
            return f"A sample of {self._found(number)} {self._what}, with seed={self._domain.seed}."
        if self._domain.optimize in ("select_genes", "relax"):
            return f"A best network {self._what}; none is better."
        return f"{self._found(number)} {self._what}; that is all of them."

    def _page(self) -> str:
        first = [_display.network(self._decode(packed)) for packed in self._first(1)[:1]]
        return _display.page(_display.verdict(self.summary, self.complete), *first)

"""The three kinds of list: perturbations, trap spaces and networks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING

from . import _display, _native
from ._check import Checked, check_clamps
from ._drawing import Subject
from ._errors import SearchStopped, stopped_by
from ._fetch import Fetched, Fetcher
from ._listing import Listing, counted, import_pandas
from ._names import Assignment, Names, Perturbation, TrapSpace, size_of, spelled, unpack
from ._network import Network
from ._options import Bounds, Domain, Goal
from ._study import Conflict, Optimum, conflict_of, optimum_of

if TYPE_CHECKING:
    import pandas

_OFFER = "The file has display names; names=True gives answers with them."
_FIRST = "Why the first answer works; explain(answer) shows any other:"


class Perturbations(Listing[Perturbation]):
    """The minimal perturbations that work, as dicts, by rising size. `{}` means that no clamp is needed.

    In pandas, each component that some answer clamps has a column of 0, 1 and NA.
    """

    __module__ = "trapline"

    def __init__(
        self, fetched: Fetched, subject: Subject, k: int, is_barred: Callable[[], bool] = lambda: False
    ) -> None:
        """`is_barred` says whether only the goal's own components could have been clamped."""
        super().__init__(fetched, subject.network._names)
        self._subject, self._goal, self._k, self._is_barred = subject, subject.goal, k, is_barred

    @property
    def complete_up_to(self) -> int | None:
        """The size up to which no answer is missing so far, or None if no size is finished."""
        return self._fetched.state.complete_up_to

    def clamp_counts(self, *, partial: bool = False) -> dict[tuple[str, int], int]:
        """In how many answers each clamp occurs, the most frequent first. `partial` is as in `to_list`."""
        counts = Counter(chain.from_iterable(map(unpack, self._all(partial))))
        ranked = sorted(counts, key=lambda atom: (-counts[atom], atom))
        return {(self._names.all[atom // 2], atom % 2): counts[atom] for atom in ranked}

    def explain(self, answer: Assignment, *, timeout: float | None = None) -> Checked:
        """Checks one perturbation for the same question, with its reasons. A notebook draws the result."""
        clamps = self._names.assignment("answer", answer, allow_missing=True)
        return check_clamps(self._subject, clamps, True, Bounds.of(timeout, None))

    def _decode(self, packed: bytes) -> Perturbation:
        return self._names.values(unpack(packed))

    def _frame(self, kept: list[bytes]) -> pandas.DataFrame:
        pandas = import_pandas()
        columns: dict[int, bytearray] = {}
        absent = 2
        for row, packed in enumerate(kept):
            for atom in unpack(packed):
                if atom // 2 not in columns:
                    columns[atom // 2] = bytearray([absent]) * len(kept)
                columns[atom // 2][row] = atom % 2
        series = {self._names.all[c]: pandas.Series(memoryview(columns[c]), dtype="Int8") for c in sorted(columns)}
        return pandas.DataFrame({name: s.mask(s == absent) for name, s in series.items()}, index=range(len(kept)))

    def _bound(self) -> str:
        return f"of at most {counted(self._k, 'clamp')} (k={self._k})"

    def _found(self, number: int) -> str:
        return f"{counted(number, 'minimal perturbation')} {self._bound()}"

    def _whole(self, number: int) -> str:
        if number == 0:
            hint = " Only the goal's own components could be clamped, and that needs allow_marker=True."
            return f"No perturbation {self._bound()} works; the search is complete.{hint if self._is_barred() else ''}"
        if self._fetched.kept == [b""]:
            return f"The {self._goal.noun()} holds already, with no clamp (k={self._k}); the list is complete."
        return f"{self._found(number)}; the list is complete."

    def _extent(self) -> str:
        size = self.complete_up_to
        if size == self._k:
            return f"none is missing up to size {size}"
        return "no size was finished" if size is None else f"none is missing up to size {size}, but larger ones may be"

    def _page(self) -> str:
        kept = self._all(partial=True)
        rows = [(size_of(p), spelled(self._decode(p)) or "(no clamp needed)") for p in kept[: _display.ROWS]]
        sizes = {counted(size, "clamp"): number for size, number in Counter(map(size_of, kept)).items()}
        clamps = {f"{name}={value}": number for (name, value), number in self.clamp_counts(partial=True).items()}
        return _display.page(
            _display.verdict(self.summary, self.complete),
            _display.paragraph(f"Goal: {self._goal.describe(self._names)}"),
            _display.beside(_display.bars("Answers by size", sizes), _display.bars("Most frequent clamps", clamps)),
            _display.table(["size", "clamps"], rows, len(kept)),
            _display.paragraph(_OFFER) if self._has_other_names() else "",
            *(_display.paragraph(_FIRST) + self._subject.draw(list(unpack(first))) for first in kept[:1]),
        )

    def _has_other_names(self) -> bool:
        return any(self._names.native.display_names()) and not self._names.native.shows_display_names()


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

"""The answers of reprogramming, one by one and in families."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, product
from typing import TYPE_CHECKING, Any

from . import _display, _native
from ._check import Checked, check_clamps
from ._drawing import Subject
from ._errors import Error
from ._fetch import Fetched
from ._listing import Answer, Listing, counted, import_pandas
from ._names import Assignment, Perturbation, bare, size_of, spelled, unpack
from ._options import Bounds
from ._several import Several, whole_number

if TYPE_CHECKING:
    import pandas

_OFFER = "The file has display names; names=True gives answers with them."
_NO_CLAMP = "(no clamp needed)"
_FIRST = "Why the first answer works; explain(answer) shows any other:"


class EnsembleAnswer(dict[str, int]):
    """The clamps of a perturbation, which works in `works_in` networks out `of` an ensemble. It equals a plain dict."""

    __module__ = "trapline"

    def __init__(self, clamps: Perturbation, works_in: int, of: int) -> None:
        super().__init__(clamps)
        self.works_in, self.of = works_in, of

    @property
    def share(self) -> float:
        """The same as a fraction of 1."""
        return self.works_in / self.of

    def __repr__(self) -> str:
        return f"EnsembleAnswer({super().__repr__()}, works_in={self.works_in}, of={self.of})"


class _BySize(Listing[Answer]):
    """A list that comes by rising number of clamps."""

    def __init__(
        self,
        fetched: Fetched,
        subject: Subject | Several,
        k: int,
        is_barred: Callable[[], bool] = lambda: False,
        grouped: Callable[[], Fetched] | None = None,
    ) -> None:
        """`is_barred` says whether only the goal's own components could have been clamped.

        `grouped` asks the same question for families.
        """
        super().__init__(fetched, subject.names)
        self._subject, self._goal, self._k = subject, subject.goal, k
        self._is_barred, self._grouped = is_barred, grouped

    @property
    def complete_up_to(self) -> int | None:
        """The size up to which no answer is missing so far, or None if no size is finished."""
        return self._fetched.state.complete_up_to

    def _bound(self) -> str:
        return f"of at most {counted(self._k, 'clamp')} (k={self._k})"

    def _within(self, opening: str = "") -> str:
        """Where the answers work, if that is in several networks."""
        return f"{opening} in {self._subject.extent}" if isinstance(self._subject, Several) else ""

    def _of(self) -> int | None:
        """The number of networks, if answers have shares."""
        return self._subject.of if isinstance(self._subject, Several) else None

    def _with_shares(self, frame: pandas.DataFrame, kept: list[Any]) -> pandas.DataFrame:
        if (of := self._of()) is None:
            return frame
        counts = [_works_in(packed) or 0 for packed in kept]
        columns = counts, [of] * len(kept), [count / of for count in counts]
        return frame.assign(**dict(zip(self._names.share_columns(), columns, strict=True)))

    def _table(self, header: list[str], row: Callable[[Any], list[object]], kept: list[Any]) -> str:
        """The first rows of a notebook's table. Those with the largest share come first."""
        if (of := self._of()) is None:
            return _display.table(header, [row(packed) for packed in kept[: _display.ROWS]], len(kept))
        best = sorted(kept, key=lambda packed: -(_works_in(packed) or 0))[: _display.ROWS]
        rows = [[*row(packed), f"{_works_in(packed):,} of {of:,}"] for packed in best]
        return _display.table([*header, "works in"], rows, len(kept))

    def _whole(self, number: int) -> str:
        if number == 0:
            return f"No perturbation {self._bound()} works{self._within()}; the search is complete.{self._advice()}"
        if number == 1 and list(map(size_of, self._fetched.kept)) == [0]:
            already = f"The {self._goal.noun()} holds already{self._within()}"
            return f"{already}, with no clamp (k={self._k}); the list is complete."
        return f"{self._found(number)}; the list is complete."

    def _advice(self) -> str:
        """What to try if nothing works. A screen does not know about larger sizes."""
        if self._is_barred():
            return " Only the goal's own components could be clamped, and that needs allow_marker=True."
        advice = {True: " A larger k may help.", False: " No larger k can help.", None: ""}
        lower = " A lower at_least may help." if (self._of() or 0) > 1 else ""
        return advice[self._fetched.ask(_native.Search.larger_may_exist)] + lower

    def _extent(self) -> str:
        size = self.complete_up_to
        if size == self._k:
            return f"none is missing up to size {size}"
        return "no size was finished" if size is None else f"none is missing up to size {size}, but larger ones may be"


class Perturbations(_BySize[Perturbation]):
    """The minimal perturbations that work, as dicts, by rising size. `{}` means that no clamp is needed.

    In pandas, each component that some answer clamps has a column of 0, 1 and NA. For an ensemble or `vary_inputs`,
    each answer is an `EnsembleAnswer`, and the frame also has the columns `works_in`, `of` and `share`.
    """

    __module__ = "trapline"

    def families(self) -> Families:
        """The same answers in families, as `reprogram --group` prints them, by a search of its own.

        That has the same `timeout`, and its `limit` counts families.
        """
        if self._grouped is None:
            raise Error("a screen keeps only its answers; ask reprogram(...).families() for this marker")
        return Families(self._grouped(), self._subject, self._k, self._is_barred)

    def clamp_counts(self, *, partial: bool = False) -> dict[tuple[str, int], int]:
        """In how many answers each clamp occurs, the most frequent first. `partial` is as in `to_list`."""
        counts = Counter(chain.from_iterable(map(unpack, self._all(partial))))
        ranked = sorted(counts, key=lambda atom: (-counts[atom], atom))
        return {(self._names.all[atom // 2], atom % 2): counts[atom] for atom in ranked}

    def explain(self, answer: Assignment, *, timeout: float | None = None) -> Checked:
        """Checks one perturbation for the same question, with its reasons. A notebook draws the result."""
        clamps = self._names.assignment("answer", answer, allow_missing=True)
        return check_clamps(self._subject, clamps, True, Bounds.of(timeout, None))

    def _decode(self, packed: bytes | _native.Tallied) -> Perturbation:
        clamps = self._names.values(unpack(packed))
        return clamps if isinstance(packed, bytes) else EnsembleAnswer(clamps, _works_in(packed) or 0, self._of() or 0)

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
        frame = pandas.DataFrame({name: s.mask(s == absent) for name, s in series.items()}, index=range(len(kept)))
        return self._with_shares(frame, kept)

    def _found(self, number: int) -> str:
        return f"{counted(number, 'minimal perturbation')} {self._bound()}{self._within(', working')}"

    def _page(self) -> str:
        kept = self._all(partial=True)
        sizes = {counted(size, "clamp"): number for size, number in Counter(map(size_of, kept)).items()}
        clamps = {f"{name}={value}": number for (name, value), number in self.clamp_counts(partial=True).items()}
        best = [max(kept, key=lambda packed: _works_in(packed) or 0)] if kept else []
        return _display.page(
            _display.verdict(self.summary, self.complete),
            _display.paragraph(f"Goal: {self._goal.describe(self._names)}"),
            _display.beside(_display.bars("Answers by size", sizes), _display.bars("Most frequent clamps", clamps)),
            self._table(["size", "clamps"], lambda p: [size_of(p), spelled(self._decode(p)) or _NO_CLAMP], kept),
            _display.paragraph(_OFFER) if self._has_other_names() else "",
            *(_display.paragraph(_FIRST) + self._subject.draw(list(unpack(first))) for first in best),
        )

    def _has_other_names(self) -> bool:
        return any(self._names.native.display_names()) and not self._names.native.shows_display_names()


@dataclass(frozen=True)
class Family:
    """The perturbations that take one clamp from each list of `one_of_each`. A loop over it gives them as dicts."""

    __module__ = "trapline"

    one_of_each: list[list[tuple[str, int]]]
    works_in: int | None = field(default=None, repr=False)
    """For an ensemble: in how many networks each of its perturbations works."""
    of: int | None = field(default=None, repr=False)

    @property
    def count(self) -> int:
        """The number of its perturbations."""
        return math.prod(map(len, self.one_of_each))

    def __iter__(self) -> Iterator[Perturbation]:
        for clamps in map(dict, product(*self.one_of_each)):
            yield clamps if self.works_in is None or self.of is None else EnsembleAnswer(clamps, self.works_in, self.of)

    def __str__(self) -> str:
        slots = ([f"{name}={value}" for name, value in slot] for slot in self.one_of_each)
        return ", ".join(slot[0] if len(slot) == 1 else f"({' | '.join(slot)})" for slot in slots)


class Families(_BySize[Family]):
    """The minimal perturbations in families, by rising size and the largest first. Each is in exactly one family.

    `count()` is the number of families. In pandas, each has a row with its `size`, its `count` and its text.
    """

    __module__ = "trapline"

    def _decode(self, packed: tuple[bytes, ...] | _native.Tallied) -> Family:
        slots = [[(self._names.all[atom // 2], atom % 2) for atom in unpack(slot)] for slot in bare(packed)]
        return Family(slots, _works_in(packed), self._of())

    def _frame(self, kept: list[tuple[bytes, ...]]) -> pandas.DataFrame:
        rows = [(len(family.one_of_each), family.count, str(family)) for family in map(self._decode, kept)]
        return self._with_shares(import_pandas().DataFrame(rows, columns=["size", "count", "family"]), kept)

    def _found(self, number: int) -> str:
        families = f"{number:,} {'family' if number == 1 else 'families'}"
        return f"{families} of minimal perturbations {self._bound()}{self._within(', working')}"

    def _page(self) -> str:
        def row(packed: tuple[bytes, ...]) -> list[object]:
            family = self._decode(packed)
            return [len(family.one_of_each), f"{family.count:,}", str(family) or _NO_CLAMP]

        table = self._table(["size", "answers", "take one clamp from each bracket"], row, self._all(partial=True))
        return _display.page(_display.verdict(self.summary, self.complete), table)


def _works_in(packed: object) -> int | None:
    return whole_number(packed.works_in) if isinstance(packed, _native.Tallied) else None

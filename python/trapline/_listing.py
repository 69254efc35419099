"""What all lists of answers share: laziness, and the rule that a partial list never passes for a whole one."""

from __future__ import annotations

import sys
from abc import abstractmethod
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from . import _display
from ._errors import Error, SearchStopped, stopped_by
from ._fetch import Fetched, Status, Tally, cause_of
from ._names import Names

if TYPE_CHECKING:
    import pandas

Answer = TypeVar("Answer")


def counted(number: int, noun: str) -> str:
    """`1 clamp` or `1,200 clamps`."""
    return f"{Decimal(number):,} {noun}{'' if number == 1 else 's'}"


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas; install it, or Trapline's `pandas` extra") from error
    return pandas


class _Cursor:
    """A place in a list. Unlike a generator, it does not look finished after it has raised an exception."""

    def __init__(self) -> None:
        self._places = count()

    def advance(self, answer_at: Callable[[int], Answer]) -> Answer:
        place = next(self._places)
        try:
            return answer_at(place)
        except BaseException:
            self._places = count(place)
            raise


class _Pass(Iterator[Answer]):
    """One loop over a list."""

    def __init__(self, answer_at: Callable[[int], Answer]) -> None:
        self._answer_at, self._cursor = answer_at, _Cursor()

    def __next__(self) -> Answer:
        return self._cursor.advance(self._answer_at)


class Listing(Iterator[Answer]):
    """A lazy list of answers. If its search is stopped, it gives what was found and raises `SearchStopped`.

    It remembers its answers in a packed form, so each loop, `in`, its methods and its display in a notebook all start
    from the first answer. Only `next` keeps a place of its own. Its truth value says whether there is any answer.
    """

    __module__ = "trapline"

    def __init__(self, fetched: Fetched, names: Names) -> None:
        self._fetched, self._names = fetched, names
        # Not a `_Pass`: in a cycle of references, a list that is let go would hold its memory until a collection.
        self._cursor = _Cursor()

    @abstractmethod
    def _decode(self, packed: Any) -> Answer: ...

    @abstractmethod
    def _frame(self, kept: list[Any]) -> pandas.DataFrame: ...

    @abstractmethod
    def _found(self, number: int) -> str:
        """So many answers, in words."""

    @abstractmethod
    def _whole(self, number: int) -> str:
        """The summary of a complete search."""

    @abstractmethod
    def _page(self) -> str:
        """The display of the kept answers in a notebook."""

    def _extent(self) -> str:
        """What a list that is not complete may lack."""
        return "there may be more"

    def __iter__(self) -> Iterator[Answer]:
        return _Pass(self._at)

    def __next__(self) -> Answer:
        return self._cursor.advance(self._at)

    def __contains__(self, answer: object) -> bool:
        return any(each == answer for each in self)

    def __bool__(self) -> bool:
        return self._fetched.dropped > 0 or self.first() is not None

    def first(self) -> Answer | None:
        """The first answer, or None if the search has shown that there is none."""
        for packed in self._first(1)[:1]:
            return self._decode(packed)
        self._refuse_if_stopped()
        if not self.complete:
            raise Error("limit=0 leaves it open whether there is an answer")
        return None

    def to_list(self, *, partial: bool = False) -> list[Answer]:
        """All answers. With `partial`, a stopped search gives those that it found and raises nothing."""
        return list(map(self._decode, self._all(partial)))

    def to_pandas(self, *, partial: bool = False) -> pandas.DataFrame:
        """All answers, one a row. The frame's `attrs` hold `complete` and `summary`. `partial` is as in `to_list`.

        Ask `len(frame)` whether there is an answer: `frame.empty` is also true if the only one is `{}`.
        """
        import_pandas()
        frame = self._frame(self._all(partial))
        frame.attrs.update(complete=self.complete, summary=self.summary)
        return frame

    def count(self) -> int:
        """The number of all answers. Unless they are listed already, a faster search that keeps none finds it, once.

        If `limit` cuts the list short, that number is unknown, and this raises `Error`.
        """
        tally = self._fetched.count()
        if cause := cause_of(tally.status):
            raise SearchStopped(self._counted(tally), cause)
        if tally.status == "limit":
            raise Error(f"limit={tally.number} leaves it open how many answers there are; count without a limit")
        return tally.number

    def stream(self) -> Iterator[Answer]:
        """Iterates from the start without remembering the answers, for lists that would not fit in memory."""
        self._first(1)
        given = 0
        while batch := self._fetched.take(given):
            given += len(batch)
            yield from map(self._decode, batch)
        self._refuse_if_stopped()

    def cancel(self) -> None:
        """Stops the search, as Ctrl-C does. Another thread may call it."""
        self._fetched.cancel()

    @property
    def status(self) -> Status:
        """Why the list ends: "complete", "limit", or the `cause` of a `SearchStopped`, which never changes.

        Until then it is "running", or "counted" once `count` knows how many answers there are to list.
        """
        return self._fetched.status()

    @property
    def complete(self) -> bool:
        """Whether the search has ended with every answer. Reading this searches nothing."""
        return self.status == "complete"

    @property
    def summary(self) -> str:
        """One line that says what was found so far, and whether that is all."""
        status, number = self.status, self._fetched.found()
        if (tally := self._tally()) and status in ("counted", tally.status):
            return self._counted(tally)
        if status == "complete":
            return self._whole(number)
        if status == "running" or status == "counted":
            return f"Not searched to the end yet: {self._found(number)} so far."
        opening = "Stopped at the limit" if status == "limit" else stopped_by(status)
        return f"{opening} with {self._found(number)}; {self._extent()}."

    @property
    def stats(self) -> dict[str, int]:
        """Counters of the work done, for people to read. Their names may change between releases."""
        return dict((self._tally() or self._fetched.state).stats)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def __reduce__(self) -> Any:
        raise TypeError("a search cannot be pickled or copied; take its to_list() or to_pandas()")

    def _tally(self) -> Tally | None:
        """The result of `count`, as long as it says more than the list does."""
        return self._fetched.tally if self._fetched.state.status == "running" else None

    def _counted(self, tally: Tally) -> str:
        if cause := cause_of(tally.status):
            return f"{stopped_by(cause)} with {self._found(tally.number)}; there may be more."
        return f"{self._found(tally.number)}; the count is complete, with {self._fetched.found():,} listed so far."

    def _at(self, place: int) -> Answer:
        kept = self._first(place + 1)
        if place >= len(kept):
            self._refuse_if_stopped()
            raise StopIteration
        return self._decode(kept[place])

    def _repr_html_(self) -> str:
        return _display.page(_display.verdict(self.summary, self.complete)) if self._fetched.dropped else self._page()

    def _first(self, wanted: int) -> list[Any]:
        """The kept answers, of which there are at least `wanted` unless the search is over."""
        if self._fetched.dropped:
            raise Error("stream() has not kept the answers; ask the question again")
        if wanted > len(self._fetched.kept):
            self._fetched.fetch(wanted)
        return self._fetched.kept

    def _all(self, partial: bool) -> list[Any]:
        kept = self._first(sys.maxsize)
        if not partial:
            self._refuse_if_stopped()
        return kept

    def _refuse_if_stopped(self) -> None:
        if cause := cause_of(self.status):
            raise SearchStopped(self.summary, cause)

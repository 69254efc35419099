"""What all lists of answers share: laziness, and the rule that a partial list never passes for a whole one."""

from __future__ import annotations

import sys
from abc import abstractmethod
from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from ._errors import Error, SearchStopped, stopped_by
from ._fetch import Fetched, Status, cause_of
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


class Listing(Iterator[Answer]):
    """A lazy iterator of answers. If its search is stopped, it gives all that was found and raises `SearchStopped`.

    It remembers its answers in a packed form, so its methods and its display in a notebook always cover the whole
    list, however far it has been iterated. Its truth value says whether there is any answer.
    """

    __module__ = "trapline"

    def __init__(self, fetched: Fetched, names: Names) -> None:
        self._fetched, self._names = fetched, names
        self._places = count()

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

    def _extent(self) -> str:
        """What a list that is not complete may lack."""
        return "there may be more"

    def __next__(self) -> Answer:
        place = next(self._places)
        try:
            kept = self._first(place + 1)
        except BaseException:
            self._places = count(place)
            raise
        if place >= len(kept):
            self._refuse_if_stopped()
            raise StopIteration
        return self._decode(kept[place])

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
        """All answers, one a row. The frame's `attrs` hold `complete` and `summary`. `partial` is as in `to_list`."""
        import_pandas()
        frame = self._frame(self._all(partial))
        frame.attrs.update(complete=self.complete, summary=self.summary)
        return frame

    def count(self) -> int:
        """The number of answers. Unless they are listed already, it is found by a faster search that keeps none."""
        number, status = self._fetched.count()
        if cause := cause_of(status):
            raise SearchStopped(f"{stopped_by(cause)} with {self._found(number)}; there may be more.", cause)
        return number

    def stream(self) -> Iterator[Answer]:
        """Iterates from the start without remembering the answers, for lists that would not fit in memory."""
        fetched = self._fetched
        batch = self._first(1)
        while batch:
            fetched.kept, fetched.dropped = [], fetched.dropped + len(batch)
            yield from map(self._decode, batch)
            fetched.fetch(fetched.dropped + 1)
            batch = fetched.kept
        self._refuse_if_stopped()

    def cancel(self) -> None:
        """Stops the search, as Ctrl-C does. Another thread may call it."""
        self._fetched.cancel()

    @property
    def status(self) -> Status:
        """Why the list ends: "complete", "limit", or the `cause` of a `SearchStopped`. Until then, "running"."""
        status = self._fetched.state.status
        return "cancelled" if status == "running" and self._fetched.is_cancelled else status

    @property
    def complete(self) -> bool:
        """Whether the search has ended with every answer. Reading this searches nothing."""
        return self.status == "complete"

    @property
    def summary(self) -> str:
        """One line that says what was found so far, and whether that is all."""
        status, number = self.status, self._fetched.found()
        if status == "complete":
            return self._whole(number)
        if status == "running":
            return f"Not searched to the end yet: {self._found(number)} so far."
        opening = "Stopped at the limit" if status == "limit" else stopped_by(status)
        return f"{opening} with {self._found(number)}; {self._extent()}."

    @property
    def stats(self) -> dict[str, int]:
        """Counters of the work done, for people to read. Their names may change between releases."""
        return dict(self._fetched.state.stats)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def __reduce__(self) -> Any:
        raise TypeError("a search cannot be pickled or copied; take its to_list() or to_pandas()")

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

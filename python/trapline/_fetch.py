"""The packed answers of one search, and how far it has come. Answers are only ever appended."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeVar

from . import _native
from ._errors import Cause
from ._names import size_of
from ._options import Bounds, number

Status = Literal["running", "counted", "complete", "limit"] | Cause
Start = Callable[[Bounds, _native.Cancel], _native.Search]
Reply = TypeVar("Reply")

_LARGEST_BATCH = 4096
# A list's pointer, and the allocator's rounding.
_BYTES_BESIDE_AN_ANSWER = 16
# Equivalent clamps can make a moment's search stand for more answers than memory holds, so a stop must end their
# listing too.
_ANSWERS_AFTER_A_STOP = 100_000


def cause_of(status: Status) -> Cause | None:
    """What stopped a search, if anything did. Reaching the limit is no stop."""
    return None if status == "running" or status == "counted" or status == "complete" or status == "limit" else status


class State(NamedTuple):
    """Unless the status is "running", no answer is still to come."""

    status: Status
    # For perturbations: all of this size or less have been fetched.
    complete_up_to: int | None
    stats: dict[str, int]


class Tally(NamedTuple):
    """A number of answers, which is that of all if the status is "complete"."""

    number: int
    status: Status
    stats: dict[str, int]


class Cancel:
    """The extension's handle, which cannot be read, with a flag that can. Searches may share one."""

    def __init__(self) -> None:
        self.native = _native.Cancel()
        self.is_set = False

    def set(self) -> None:
        self.native.cancel()
        self.is_set = True


class Fetched:
    """Answers that need no more searching."""

    def __init__(self, kept: list[Any], state: State) -> None:
        self.kept, self.state = kept, state
        self.dropped = 0
        # The result of a search that only counted.
        self.tally: Tally | None = None

    def found(self) -> int:
        return self.dropped + len(self.kept)

    def status(self) -> Status:
        return self.state.status

    def fetch(self, wanted: int) -> None:
        """Searches until `wanted` answers are found, or the search is over."""

    def take(self, given: int) -> list[Any]:
        """Some answers after the first `given`, or none at the end. Those of a search are not kept any longer."""
        return self.kept[given:]

    def count(self) -> Tally:
        return Tally(self.found(), self.status(), self.state.stats)

    def cancel(self) -> None:
        """Stops the search."""

    def ask(self, question: Callable[[_native.Search], Reply]) -> Reply | None:
        """What the search, if there is one yet, says to a question that takes no work."""
        return None


class Fetcher(Fetched):
    """Answers that are searched for on demand."""

    def __init__(self, start: Start, bounds: Bounds, limit: int | None = None, cancel: Cancel | None = None) -> None:
        self._limit = sys.maxsize if limit is None else number("limit", limit)
        super().__init__([], State("running" if self._limit else "limit", None, {}))
        self._start, self._bounds, self._cancel = start, bounds, cancel or Cancel()
        self._lock = threading.RLock()
        self._bytes = 0
        self._deadline: float | None = None
        self._found_in_time = 0
        # A stop that came before the list's end. It stands, even if all the answers turn out to be at hand.
        self._stop: Cause | None = None
        # Starting checks the question. It also starts the clock, which must wait until an answer is asked for.
        search = start(bounds, self._cancel.native)
        self._search = search if bounds.timeout is None else None

    def status(self) -> Status:
        status = self._stop or self.state.status
        return "counted" if status == "running" and self.tally is not None else status

    def fetch(self, wanted: int) -> None:
        with self._lock:
            try:
                while self.found() < wanted and self.state.status == "running":
                    self._fetch_batch(wanted)
            except BaseException:
                self.cancel()
                raise

    def take(self, given: int) -> list[Any]:
        with self._lock:
            self.fetch(given + 1)
            batch, self.kept, self.dropped = self.kept, [], self.found()
            return batch

    def _fetch_batch(self, wanted: int) -> None:
        if self._search is None:
            self._search = self._start(self._bounds, self._cancel.native)
            self._deadline = None if self._bounds.timeout is None else time.monotonic() + self._bounds.timeout
        before, found = len(self.kept), self.found()
        # Reading ahead in proportion keeps both the first answer and a long list fast.
        self._search.fetch(self.kept, min(max(wanted - found, found // 4), _LARGEST_BATCH, self._limit - found))
        status: Status
        status, up_to, waiting, stats = self._search.state()
        if waiting and up_to is not None:
            # Those that wait are as large as the last that came.
            last = size_of(self.kept[-1]) if self.kept else 0
            up_to = min(up_to, last - 1) if last else None
        if waiting or status == "running":
            status = self._own_status(before)
        self.state = State(status, up_to, dict(stats))

    def _own_status(self, newest: int) -> Status:
        """Whether to go on with a search that may have more."""
        if self.found() >= self._limit:
            return "limit"
        if self._bounds.max_memory is not None:
            self._bytes = (self._bytes if newest else 0) + sum(map(_bytes_of, self.kept[newest:]))
            if self._bytes > self._bounds.max_memory:
                return "max_memory"
        is_late = self._deadline is not None and time.monotonic() >= self._deadline
        if not (is_late or self._cancel.is_set):
            self._found_in_time = self.found()
        elif self.found() - self._found_in_time >= _ANSWERS_AFTER_A_STOP:
            return "timeout" if is_late else "cancelled"
        return "running"

    def count(self) -> Tally:
        if self.tally is None and self._limit == sys.maxsize and self.status() == "running":
            self._count_afresh()
        if self.tally is not None:
            return self.tally
        self.fetch(sys.maxsize)
        return super().count()

    def _count_afresh(self) -> None:
        try:
            search = self._start(self._bounds, self._cancel.native)
            # `int` refuses a text of thousands of digits, which a number of networks can have.
            total = int(Decimal(search.count()))
        except BaseException:
            self.cancel()
            raise
        status, up_to, _, stats = search.state()
        self._stop = self._stop or cause_of(status)
        self.tally = Tally(total, status, dict(stats))
        if status == "complete" and total == 0:
            # Nothing is left to list, and this search has the counter-examples that prove it.
            with self._lock:
                self._search, self.state = search, State(status, up_to, dict(stats))

    def conflict(self, names: _native.Names) -> _native.Conflict | Cause | None:
        """The conflict of a synthesis with no answer, or what stopped its search. That gets the whole timeout anew."""
        try:
            search = self._start(self._bounds, self._cancel.native)
            search.fetch([], 1)
            return cause_of(search.state()[0]) or search.conflict(names)
        except BaseException:
            self._cancel.set()
            raise

    def cancel(self) -> None:
        if self.state.status == "running":
            self._stop = self._stop or "cancelled"
        self._cancel.set()

    def ask(self, question: Callable[[_native.Search], Reply]) -> Reply | None:
        with self._lock:
            if self._cancel.is_set:
                self.fetch(sys.maxsize)
            return None if self._search is None else question(self._search)


def _bytes_of(answer: object) -> int:
    slots = answer if isinstance(answer, tuple) else (answer.packed,) if isinstance(answer, _native.Tallied) else ()
    return sys.getsizeof(answer) + _BYTES_BESIDE_AN_ANSWER + sum(map(_bytes_of, slots))

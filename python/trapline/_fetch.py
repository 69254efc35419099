"""The packed answers of one search, and how far it has come. Answers are only ever appended."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from . import _native
from ._errors import Cause
from ._names import size_of
from ._options import Bounds, number

Status = Literal["running", "complete", "limit"] | Cause
Start = Callable[[Bounds, _native.Cancel], _native.Search]

_LARGEST_BATCH = 4096
# A list's pointer, and the allocator's rounding.
_BYTES_BESIDE_AN_ANSWER = 16


def cause_of(status: Status) -> Cause | None:
    """What stopped a search, if anything did. Reaching the limit is no stop."""
    return None if status == "running" or status == "complete" or status == "limit" else status


class State(NamedTuple):
    """Unless the status is "running", no answer is still to come."""

    status: Status
    # For perturbations: all of this size or less have been fetched.
    complete_up_to: int | None
    stats: dict[str, int]


class Fetched:
    """Answers that need no more searching."""

    def __init__(self, kept: list[Any], state: State) -> None:
        self.kept, self.state = kept, state
        self.dropped = 0
        self.is_cancelled = False

    def found(self) -> int:
        return self.dropped + len(self.kept)

    def fetch(self, wanted: int) -> None:
        """Searches until `wanted` answers are found, or the search is over."""

    def count(self) -> tuple[int, Status]:
        return self.found(), self.state.status

    def cancel(self) -> None:
        """Stops the search."""

    def counter_examples(self) -> list[str]:
        return []


class Fetcher(Fetched):
    """Answers that are searched for on demand."""

    def __init__(
        self, start: Start, bounds: Bounds, limit: int | None = None, cancel: _native.Cancel | None = None
    ) -> None:
        self._limit = sys.maxsize if limit is None else number("limit", limit)
        super().__init__([], State("running" if self._limit else "limit", None, {}))
        self._start, self._bounds, self._cancel = start, bounds, cancel or _native.Cancel()
        self._lock = threading.RLock()
        self._bytes = 0
        # Starting checks the question. It also starts the clock, which must wait until an answer is asked for.
        search = start(bounds, self._cancel)
        self._search = search if bounds.timeout is None else None

    def fetch(self, wanted: int) -> None:
        with self._lock:
            try:
                while self.found() < wanted and self.state.status == "running":
                    self._fetch_batch(wanted)
            except BaseException:
                self.cancel()
                raise

    def _fetch_batch(self, wanted: int) -> None:
        if self._search is None:
            self._search = self._start(self._bounds, self._cancel)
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
        return "running"

    def count(self) -> tuple[int, Status]:
        if self._limit < sys.maxsize or self.state.status != "running" or self.is_cancelled:
            self.fetch(sys.maxsize)
            return super().count()
        try:
            search = self._start(self._bounds, self._cancel)
            # `int` refuses a text of thousands of digits, which a number of networks can have.
            return int(Decimal(search.count())), search.state()[0]
        except BaseException:
            self.cancel()
            raise

    def cancel(self) -> None:
        self._cancel.cancel()
        self.is_cancelled = True

    def counter_examples(self) -> list[str]:
        with self._lock:
            if self.is_cancelled:
                self.fetch(sys.maxsize)
            return [] if self._search is None else self._search.counter_examples()


def _bytes_of(answer: object) -> int:
    return sys.getsizeof(answer) + _BYTES_BESIDE_AN_ANSWER

"""Screens: one reprogramming question for each of many markers, on local threads or on a Dask cluster.

A question is split exactly. An answer of size k is minimal only if no smaller one lies within it, and as a superset
of a working perturbation can fail, nothing but the whole list of smaller answers can tell. So each part searches the
sizes below k in full, and only size k is divided.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, overload

from . import _display, _native, _tasks
from ._drawing import Subject
from ._errors import InputError, SearchStopped
from ._fetch import Fetched, State, cause_of
from ._listing import counted, import_pandas
from ._names import Assignment, Clamps, size_of, spelled
from ._network import Model, Network, Path
from ._options import Bounds, Candidates, Goal, Method, number
from ._perturbations import Perturbations
from ._tasks import Outcome, Task

if TYPE_CHECKING:
    import distributed
    import pandas

_NOT_RUN = Outcome([], State("cancelled", None, {}))


class Screen(Sequence[Perturbations]):
    """The answers for each marker, in the order of the markers. Each list is sorted by size, then by component.

    Two screens are equal if their markers, their answers and their statuses are. A screen can be pickled.
    """

    __module__ = "trapline"

    def __init__(
        self, network: Network, goals: list[Goal], k: int, outcomes: list[Outcome], constants: list[int] | None = None
    ) -> None:
        self._network, self._goals, self._k, self._outcomes = network, goals, k, outcomes
        self._constants = constants
        self._lists = [
            Perturbations(Fetched(*outcome), Subject(network, goal, constants), k)
            for goal, outcome in zip(goals, outcomes, strict=True)
        ]

    @property
    def markers(self) -> list[dict[str, int]]:
        """The markers, as dicts."""
        return [self._network._names.values(goal.marker) for goal in self._goals]

    @property
    def incomplete(self) -> list[dict[str, int]]:
        """The markers whose search was stopped, to be screened again."""
        return [marker for marker, answers in zip(self.markers, self, strict=True) if not answers.complete]

    @property
    def complete(self) -> bool:
        """Whether every marker has all its answers."""
        return all(answers.complete for answers in self)

    @property
    def summary(self) -> str:
        """One line that says what was found, and whether that is all."""
        total = counted(sum(len(outcome.kept) for outcome in self._outcomes), "minimal perturbation")
        found = f"{total} (k={self._k}) for {counted(len(self), 'marker')}"
        if self.complete:
            return f"{found}; every list is complete."
        return f"INCOMPLETE: {found}, but the search was stopped for {len(self.incomplete):,} of them."

    def to_pandas(self, *, partial: bool = False) -> pandas.DataFrame:
        """One row a marker, with the columns marker, status, complete_up_to, count and answers (a list of dicts).

        If a search was stopped, this raises `SearchStopped`, unless `partial` accepts the answers found.
        """
        for answers in self:
            if not partial and (cause := cause_of(answers.status)):
                raise SearchStopped(self.summary, cause)
        lists = [answers.to_list(partial=True) for answers in self]
        pandas = import_pandas()
        frame = pandas.DataFrame(
            {
                "marker": [spelled(marker) for marker in self.markers],
                "status": [answers.status for answers in self],
                "complete_up_to": pandas.array([answers.complete_up_to for answers in self], dtype="Int64"),
                "count": [len(answers) for answers in lists],
                "answers": lists,
            }
        )
        frame.attrs.update(complete=self.complete, summary=self.summary)
        return frame

    @overload
    def __getitem__(self, index: int) -> Perturbations: ...
    @overload
    def __getitem__(self, index: slice) -> Screen: ...
    def __getitem__(self, index: int | slice) -> Perturbations | Screen:
        if not isinstance(index, slice):
            return self._lists[index]
        part = Screen(self._network, self._goals[index], self._k, self._outcomes[index])
        part._lists = self._lists[index]
        return part

    def __len__(self) -> int:
        return len(self._goals)

    def __eq__(self, other: object) -> bool:
        return self._content() == other._content() if isinstance(other, Screen) else NotImplemented

    def __reduce__(self) -> tuple[object, ...]:
        return Screen, (self._network, self._goals, self._k, self._outcomes, self._constants)

    def _content(self) -> tuple[object, ...]:
        results = [(outcome.kept, outcome.state.status) for outcome in self._outcomes]
        return self._network._names.all, self._goals, self._k, results

    def __repr__(self) -> str:
        return f"<Screen: {self.summary}>"

    def _repr_html_(self) -> str:
        labels = [spelled(marker) for marker in self.markers]
        rows = [
            (label, f"{len(kept):,}", size_of(kept[0]) if kept else "", _ending(state))
            for label, (kept, state) in zip(labels[: _display.ROWS], self._outcomes, strict=False)
        ]
        counts = Counter({label: len(outcome.kept) for label, outcome in zip(labels, self._outcomes, strict=True)})
        return _display.page(
            _display.verdict(self.summary, self.complete),
            _display.bars("Markers with the most answers", dict(counts.most_common())),
            _display.table(["marker", "answers", "fewest clamps", "list"], rows, len(self)),
        )


class ScreenInterrupted(KeyboardInterrupt):
    """Ctrl-C during a screen. `screen` has what was finished, and marks the rest as incomplete."""

    __module__ = "trapline"

    def __init__(self, screen: Screen) -> None:
        super().__init__(screen)
        self.screen = screen


def screen(
    model: Model,
    markers: Iterable[Assignment] | Path,
    k: int = 3,
    *,
    client: distributed.Client | None = None,
    parts: int = 1,
    no_cycles: bool = False,
    fixed_points: bool = False,
    allow_no_fixed_point: bool = False,
    reachable_from: Assignment | None = None,
    exclude: Clamps | None = None,
    only: Clamps | None = None,
    allow_marker: bool = False,
    set: Assignment | None = None,
    names: bool = False,
    method: Method = "auto",
    threads: int | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Screen:
    """Asks `reprogram` for each marker, and waits for all. Every marker is checked before any is searched.

    Args:
        markers: dicts or texts, or the path of a UTF-8 file with one marker a line and `#` before a comment.
        client: a Dask client, whose workers need the same Trapline but not the model's file. Without one, local threads
            do the work.
        parts: split each marker's question into this many tasks. The answers do not depend on it.
        threads: locally, the threads in all (by default all cores); on Dask, those of each task (by default one).
        timeout: for each task.
        max_memory: for each task.

    The other arguments are those of `reprogram`. Ctrl-C raises `ScreenInterrupted`. Like it, any other exception that
    ends the searches has a `screen` with what was finished.
    """
    if client is not None and not (hasattr(client, "submit") and hasattr(client, "loop")):
        raise TypeError(f"client: give a distributed.Client, such as Client(cluster), not {type(client).__name__}")
    network = Network(model, names=names)
    known = network._names
    constants, bounds, parts = known.constants(set), Bounds.of(timeout, max_memory), number("parts", parts, 1)
    candidates = Candidates.of(known, constants, k, exclude, only, allow_marker, method, threads)
    scope = Goal.of(known, {known.all[0]: 1}, None, no_cycles, fixed_points, allow_no_fixed_point, reachable_from)
    goals = [scope.under(constants)._replace(marker=marker) for marker in _read_markers(network, markers)]
    for goal in goals:
        candidates.review(known, goal)
    # Whatever the engine refuses, it refuses here and not on a worker.
    _native.reprogram(network._native, scope.property(known), candidates, bounds, _native.Cancel())

    distinct = {tuple(goal.marker): goal for goal in goals}
    pool = candidates.threads or _tasks.cores()
    share = max(1, candidates.threads if client is not None else pool // (len(distinct) * parts or 1))
    shares = [candidates._replace(threads=share, part=(part, parts)) for part in range(parts)]
    tasks = [Task(goal, constants, part, bounds) for goal in distinct.values() for part in shares]
    outcomes: dict[int, Outcome] = {}

    def gathered() -> Screen:
        each = [outcomes.get(number, _NOT_RUN) for number in range(len(tasks))]
        joined = {marker: _join(each[at * parts : (at + 1) * parts]) for at, marker in enumerate(distinct)}
        return Screen(network, goals, candidates.max_size, [joined[tuple(goal.marker)] for goal in goals], constants)

    try:
        if client is None:
            _tasks.run_locally(network, tasks, pool, outcomes)
        else:
            _tasks.run_on_dask(network, tasks, client, outcomes)
    except BaseException as error:
        # Importing dask-jobqueue makes Ctrl-C call `sys.exit()`.
        if isinstance(error, KeyboardInterrupt) or (isinstance(error, SystemExit) and error.code is None):
            raise ScreenInterrupted(gathered()) from None
        vars(error)["screen"] = gathered()
        raise
    return gathered()


def _read_markers(network: Network, markers: Iterable[Assignment] | Path) -> list[list[int]]:
    places: Sequence[tuple[str, Assignment]]
    if isinstance(markers, str | os.PathLike):
        places = _marker_lines(os.fspath(markers))
    elif isinstance(markers, Mapping):
        raise TypeError("markers: give a list of markers, even for one")
    elif hasattr(markers, "columns") or not isinstance(markers, Iterable):
        raise TypeError(f"markers: give a list of markers or a path, not {type(markers).__name__}")
    else:
        places = [(f"markers[{at}]", marker) for at, marker in enumerate(markers)]
    atoms = [network._names.assignment(place, marker) for place, marker in places]
    for (place, _), marker in zip(places, atoms, strict=True):
        if not marker:
            raise InputError(f"{place}: it is empty; write it as NAME=1 or NAME=0")
    return atoms


def _marker_lines(path: str) -> list[tuple[str, str]]:
    """The markers of a file, each after its place."""
    try:
        with open(os.path.expanduser(path), encoding="utf-8-sig", errors="replace") as file:
            lines = [(f"{path}:{at}", line.partition("#")[0].strip()) for at, line in enumerate(file, 1)]
    except FileNotFoundError as error:
        hint = "a str is taken as the path of a file of markers, so give one marker in a list"
        raise FileNotFoundError(error.errno, f"{error.strerror} ({hint})", path) from None
    places = [(place, line) for place, line in lines if line]
    if not places:
        raise InputError(f"{path}: it has no marker; write one a line, as NAME=1 or NAME=0")
    return places


def _join(parts: list[Outcome]) -> Outcome:
    """The whole is only as complete as its least complete part."""
    kept = sorted(chain.from_iterable(part.kept for part in parts), key=lambda packed: (len(packed), packed))
    status = next((part.state.status for part in parts if part.state.status != "complete"), parts[0].state.status)
    sizes = [part.state.complete_up_to for part in parts]
    up_to = None if None in sizes else min(size for size in sizes if size is not None)
    stats: Counter[str] = Counter()
    for part in parts:
        stats.update(part.state.stats)
    return Outcome(kept, State(status, up_to, dict(stats)))


def _ending(state: State) -> str:
    return "complete" if state.status == "complete" else f"INCOMPLETE ({state.status})"

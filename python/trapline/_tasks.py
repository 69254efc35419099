"""The units of work of a screen, and the two places where they run: local threads and Dask workers.

A task depends on its arguments alone, so Dask may run it again anywhere if a worker dies.
"""

from __future__ import annotations

import heapq
import os
import pickle
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._errors import Error
from ._fetch import Cancel, Fetcher, State
from ._network import Network
from ._options import Bounds, Candidates, Goal

if TYPE_CHECKING:
    import distributed

# By screen, in each process that has run one of its tasks. Dask cannot interrupt a task that has started; this can.
_CANCELS: dict[str, Cancel] = {}
_SECONDS_TO_REACH_WORKERS = 5
_SECONDS_BETWEEN_SIGNAL_CHECKS = 0.05


class Task(NamedTuple):
    """One part of the question for one marker."""

    goal: Goal
    constants: list[int]
    candidates: Candidates
    bounds: Bounds


class Outcome(NamedTuple):
    """Packed perturbations, and how their search ended."""

    kept: list[bytes]
    state: State


def run(screen: str, version: str, task: Task, network: Network) -> Outcome:
    if version != _native.VERSION:
        # Another release may divide a question into other parts.
        raise Error(f"a worker has Trapline {_native.VERSION} and the client {version}; install the same on both")
    native, property = network._native.with_constants(task.constants), task.goal.property(network._names)
    fetcher = Fetcher(partial(_native.reprogram, native, property, task.candidates), task.bounds, None, _handle(screen))
    fetcher.fetch(sys.maxsize)
    return Outcome(fetcher.kept, fetcher.state)


def cancel(screen: str) -> None:
    _handle(screen).set()


def _handle(screen: str) -> Cancel:
    return _CANCELS.setdefault(screen, Cancel())


def cores() -> int:
    """Those that this process may use, which under a job scheduler are not all of the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(network: Network, tasks: Sequence[Task], threads: int, outcomes: dict[int, Outcome]) -> None:
    """Fills `outcomes`, by the number of the task. After an exception it holds all that was found."""
    from concurrent.futures import ThreadPoolExecutor, wait

    screen = os.urandom(8).hex()

    def run_one(number: int) -> None:
        outcomes[number] = run(screen, _native.VERSION, tasks[number], network)

    pool = ThreadPoolExecutor(threads, "trapline")
    try:
        for future in [pool.submit(run_one, number) for number in range(len(tasks))]:
            # A wait with no end would miss a Ctrl-C that the system hands to another thread.
            while wait([future], _SECONDS_BETWEEN_SIGNAL_CHECKS).not_done:
                pass
            future.result()
    finally:
        cancel(screen)
        pool.shutdown(cancel_futures=True)
        del _CANCELS[screen]


def run_on_dask(
    network: Network, tasks: Sequence[Task], client: distributed.Client, outcomes: dict[int, Outcome]
) -> None:
    """Fills `outcomes`, by the number of the task. After an exception it holds those of the finished tasks.

    The loss of workers or of the whole cluster is no exception: what it leaves undone has the status "worker".
    """
    from distributed import KilledWorker, as_completed

    screen = os.urandom(8).hex()
    # Scattered data would die with its worker, while the scheduler can run a task again.
    shared = client.submit(pickle.loads, pickle.dumps(network), key=f"trapline-model-{screen}")
    numbers: dict[Any, int] = {}
    try:
        with _unless_lost(client):
            for number, (task, place) in enumerate(zip(tasks, _places(client, tasks), strict=False)):
                work = partial(run, screen, _native.VERSION, task)
                numbers[client.submit(work, shared, key=(f"trapline-screen-{screen}", number), **place)] = number
            completed = as_completed(numbers, loop=client.loop)
            # A client that is closed may never report its futures, so a plain loop over them could wait for ever.
            while not completed.is_empty() and client.status == "running":
                if not completed.has_ready():
                    time.sleep(_SECONDS_BETWEEN_SIGNAL_CHECKS)
                    continue
                future = next(completed)
                with suppress(KilledWorker), _unless_lost(client):
                    outcomes[numbers[future]] = future.result()
                    del numbers[future]
    finally:
        if len(outcomes) < len(tasks) and client.status == "running":
            # A cluster that cannot be reached must not hide the results, or the first exception.
            with suppress(Exception), _unless_lost(client):
                client.cancel([shared, *numbers])
                client.run(cancel, screen, on_error="ignore", callback_timeout=_SECONDS_TO_REACH_WORKERS)
    for number in range(len(tasks)):
        outcomes.setdefault(number, Outcome([], State("worker", None, {})))


def _places(client: distributed.Client, tasks: Sequence[Task]) -> Iterator[dict[str, Any]]:
    """For each task, the keywords of `submit` that say where it should run.

    Dask counts a task as one thread, so it would fill the worker that has the model with tasks of many threads each.
    They are dealt out in proportion to the workers' threads instead. That is only a preference: a task still moves if
    its worker dies, or is busy while another is idle.
    """
    threads = client.nthreads() if any(task.candidates.threads > 1 for task in tasks) else {}
    loads = sorted((1 / count, address) for address, count in threads.items())
    while loads:
        load, address = loads[0]
        heapq.heapreplace(loads, (load + 1 / threads[address], address))
        yield {"workers": [address], "allow_other_workers": True}
    yield from repeat({})


@contextmanager
def _unless_lost(client: distributed.Client) -> Iterator[None]:
    """Leaves the block quietly if Dask has cancelled the work or lost its connection."""
    import asyncio
    from concurrent.futures import CancelledError

    try:
        yield
    except (CancelledError, asyncio.CancelledError, OSError):
        pass
    except Exception:
        # A client that is closing or reconnecting fails in many ways.
        if client.status == "running":
            raise

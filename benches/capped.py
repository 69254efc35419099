"""What the side-by-side benchmarks share: runs with a cap, timed by CPU, and tables of questions."""

import argparse
import contextlib
import csv
import json
import math
import os
import re
import resource
import shlex
import signal
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

RELEASE = Path(__file__).resolve().parents[1] / "target" / "release"
MEMORY_BYTES = 2 << 30

Ending = Literal["finished", "capped", "failed"]


@dataclass(frozen=True)
class Run:
    """The CPU time of a call, which is the cap unless it finished, and its number of answers."""

    ending: Ending
    seconds: float
    count: int = 0


@dataclass(frozen=True)
class Question:
    """A row of a table of reprogramming questions."""

    model: Path
    marker: str
    size: int
    options: list[str]
    count: int

    def value(self, option: str) -> str:
        return self.options[self.options.index(option) + 1]

    def words(self) -> list[str]:
        goal = "--marker" if "=" in self.marker else "--phenotype"
        return ["reprogram", str(self.model), goal, self.marker, "-k", str(self.size), *self.options]


def parser(description: str | None, cap: float) -> argparse.ArgumentParser:
    """The arguments that every benchmark takes."""
    arguments = argparse.ArgumentParser(description=description)
    data = os.environ.get("TRAPLINE_DATA")
    arguments.add_argument(
        "data", type=Path, nargs="?" if data else None, default=data, help="the models [default: TRAPLINE_DATA]"
    )
    arguments.add_argument("--cap", type=float, default=cap, help=f"CPU seconds for one call [default: {cap}]")
    return arguments


def table_rows(data: Path, table: str) -> list[dict[str, str]]:
    """The rows of a table in the folder `expected` beside the data, with the whole path of each model."""
    root = data.resolve().parent
    with (root / "expected" / f"{table}.tsv").open(newline="") as lines:
        return [{**row, "model": str(root / row["model"])} for row in csv.DictReader(lines, delimiter="\t")]


def question_of(row: dict[str, str]) -> Question:
    return Question(Path(row["model"]), row["marker"], int(row["k"]), shlex.split(row["options"]), int(row["count"]))


def questions(data: Path, table: str) -> list[Question]:
    return [question_of(row) for row in table_rows(data, table)]


def cpu_seconds() -> float:
    """The CPU time of this process, and of the children that it has waited for."""
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def run_peer(prepare: Callable[[], Callable[[], int]], cap: float, prepare_cap: float) -> Run:
    """In a child process, calls `prepare` off the clock, and times the call that it returns."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.setpgid(0, 0)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.setitimer(signal.ITIMER_PROF, prepare_cap)
            call = prepare()
            # The timer is not inherited, so this bounds a solver that the peer starts as a program.
            resource.setrlimit(resource.RLIMIT_CPU, (int(cpu_seconds() + cap) + 1,) * 2)
            signal.setitimer(signal.ITIMER_PROF, cap)
            start = cpu_seconds()
            count = call()
            os.write(writer, json.dumps([cpu_seconds() - start, count]).encode())
        finally:
            os._exit(0)
    os.close(writer)
    _, status, usage = os.wait4(child, 0)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child, signal.SIGKILL)
    with os.fdopen(reader) as pipe:
        report = pipe.read()
    if not report:
        timed_out = os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGPROF
        return Run("capped" if timed_out or usage.ru_utime + usage.ru_stime >= cap else "failed", cap)
    seconds, count = json.loads(report)
    return Run("finished", seconds, count) if seconds <= cap else Run("capped", cap)


def run_trapline(words: list[str], cap: float, program: Path = RELEASE / "trapline") -> tuple[Run, dict[str, float]]:
    """Times a whole process of the release build on one thread. Also returns its counters."""
    threads = ["--threads=1"] if words[0] == "reprogram" else []
    command = [str(program), *words, *threads, "--format=jsonl", "--stats", "--quiet"]
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        child = os.posix_spawn(
            command[0],
            command,
            os.environ,
            file_actions=[(os.POSIX_SPAWN_DUP2, out.fileno(), 1), (os.POSIX_SPAWN_DUP2, err.fileno(), 2)],
        )
        # A process that has ended but has not been waited for still takes a limit.
        resource.prlimit(child, resource.RLIMIT_CPU, (math.ceil(cap),) * 2)
        _, status, usage = os.wait4(child, 0)
        out.seek(0)
        err.seek(0)
        count, messages = int(out.read() or 0) if "--count" in words else sum(1 for _ in out), err.read()
    seconds, code = usage.ru_utime + usage.ru_stime, os.waitstatus_to_exitcode(status)
    if seconds > cap or code in (-signal.SIGKILL, -signal.SIGXCPU):
        return Run("capped", cap), {}
    if code != 0:
        sys.exit(f"{shlex.join(command)} failed:\n{messages}")
    counters = {name: float(value) for value, name in re.findall(r"^ +([\d.]+)  (.+)$", messages, re.MULTILINE)}
    return Run("finished", seconds, count), counters

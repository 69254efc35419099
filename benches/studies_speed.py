"""Networks from observations, side by side with BoNesis.

Needs `cargo build --release` and the Python package bonesis, and takes some five minutes. Trapline's whole process on
one thread is timed against BoNesis's grounding and solving. BoNesis tries several settings, and its best time counts.
If none finishes, the cap counts, and the ratio is a lower bound.
"""

import csv
import itertools
import re
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import bonesis
import networkx
from capped import parser, run_peer, run_trapline

REPEATS = 5


@dataclass(frozen=True)
class Setting:
    """BoNesis needs a bound on clauses to ground wide rules at all. A low one only makes its search smaller."""

    maxclause: int
    canonic: bool = False
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Inference:
    graph: str
    study: str
    settings: list[Setting]
    options: list[str] = field(default_factory=list)
    # The number of components in the answer. A setting that gives fewer has not solved the question.
    kept: int | None = None


@dataclass(frozen=True)
class Group:
    """Questions whose times are added up, the least ratio that they should reach, and the CPU seconds for a call."""

    inferences: list[Inference]
    target: int
    cap: float


HERAULT = [Setting(3, canonic=True), Setting(3, options=("--configuration=crafty",))]
GROUPS = {
    "one network": Group(
        [
            Inference("herault", "herault", HERAULT, ["--max-clauses=3"]),
            Inference("herault", "herault-mutants", HERAULT, ["--max-clauses=3"]),
            Inference("nestorowa-selected", "nestorowa-selected", [Setting(3), Setting(8)]),
        ],
        target=300,
        cap=20,
    ),
    "gene selection": Group(
        [Inference("retina-mode", "retina-mode", [Setting(4), Setting(8)], ["--select-genes"], kept=602)],
        target=100,
        cap=60,
    ),
}


def assignment(text: str) -> dict[str, int]:
    return {name: int(value) for name, value in re.findall(r"([^\s,=]+)=([01])", text)}


def read_observations(table: Path, lines: list[str]) -> dict[str, dict[str, int]]:
    """The table, which has a row for each gene, and the study's `observe` lines."""
    with table.open(newline="") as file:
        (_, *states), *rows = csv.reader(file)
    data = {state: {row[0]: int(row[at]) for row in rows if row[at]} for at, state in enumerate(states, 1)}
    for line in lines:
        if match := re.fullmatch(r"observe (\w+):(.*)", line):
            data.setdefault(match[1], {}).update(assignment(match[2]))
    return data


def declare(bo: Any, clamps: dict[str, int], lines: list[str]) -> None:
    """States one mutant in BoNesis's language, for the forms of statement that these studies use."""
    known: dict[str, Any] = {}
    fixed: dict[str, Any] = {}

    def observation(name: str) -> Any:
        # BoNesis's clamps do not override observations, so they are written into them.
        return bo.obs({**bo.data[name.partition("@")[0]], **clamps})

    def configuration(name: str) -> Any:
        if name not in known:
            known[name] = +observation(name)
        return known[name]

    for line in lines:
        keyword, _, rest = line.partition(" ")
        if match := re.fullmatch(r"from (any )?(\w+): fixed points match (.*)", line):
            # BoNesis has no `from any`. It is asked about one configuration that agrees, which is less.
            source = +observation(match[2]) if match[1] else configuration(match[2])
            source >> "fixpoints" ^ {observation(name) for name in match[3].split(", ")}
        elif keyword == "fixed":
            fixed.update((name, bo.fixed(configuration(name))) for name in rest.split(", "))
        elif keyword == "distinct":
            for one, other in itertools.combinations(rest.split(", "), 2):
                bo.different(configuration(one), configuration(other))
        elif keyword != "observe":
            arrow, state = (" -/> ", bo.nonreach) if "-/>" in line else (" -> ", bo.reach)
            for one, other in itertools.pairwise(line.split(arrow)):
                # Told that the target is fixed, BoNesis takes a cheaper form of non-reachability.
                state(configuration(one), fixed[other] if other in fixed else configuration(other))


def prepare_bonesis(folder: Path, inference: Inference, setting: Setting) -> Callable[[], int]:
    """Returns the call that solves the question, and gives the number of components in its answer."""
    graph = networkx.MultiDiGraph()
    for source, arrow, target in map(str.split, (folder / f"{inference.graph}.aeon").read_text().splitlines()):
        graph.add_edge(source, target, sign=1 if arrow.startswith("->") else -1)
    text = re.sub("#.*", "", (folder / f"{inference.study}.study").read_text())
    data = read_observations(folder / f"{inference.graph}.csv", text.splitlines())
    data = {state: {gene: value for gene, value in values.items() if gene in graph} for state, values in data.items()}
    selects = inference.kept is not None
    domain = bonesis.InfluenceGraph(graph, setting.maxclause, allow_skipping_nodes=selects, canonic=setting.canonic)
    bo = bonesis.BoNesis(domain, data)
    bo.settings["clingo_options"], bo.settings["clingo_opt_strategy"] = setting.options, "usc"

    wild_type, *mutants = re.split(r"(?m)^with (.*):$", text)
    declare(bo, {}, wild_type.strip().splitlines())
    for clamps, lines in zip(map(assignment, mutants[::2]), mutants[1::2], strict=True):
        with bo.mutant(clamps):
            declare(bo, clamps, lines.strip().splitlines())
    if selects:
        bo.maximize_nodes()
        bo.maximize_strong_constants()
    view = bonesis.NodesView(bo, mode="optN", limit=1) if selects else bo.boolean_networks(limit=1)
    return lambda: len(next(iter(view), ()))


def time_bonesis(folder: Path, inference: Inference, cap: float) -> float:
    """The CPU seconds of its best setting, or the cap if none has finished. Each is capped by the best so far."""
    best = cap
    for setting in inference.settings:
        run = run_peer(partial(prepare_bonesis, folder, inference, setting), best, prepare_cap=60)
        print(f"{inference.study}: BoNesis with {setting}: {run}", flush=True)
        if run.ending == "finished" and run.count >= (inference.kept or 1):
            best = run.seconds
    return best


def time_trapline(folder: Path, inference: Inference, cap: float) -> float:
    files = [f"--study={folder / inference.study}.study", f"--observations={folder / inference.graph}.csv"]
    words = ["synthesize", f"{folder / inference.graph}.aeon", *files, "--regulators=optional", *inference.options]
    runs = [run_trapline(words, cap)[0] for _ in range(REPEATS)]
    if any(run.count != 1 for run in runs):
        sys.exit(f"Trapline gave no network for {inference.study}")
    seconds = statistics.median(run.seconds for run in runs)
    print(f"{inference.study}: Trapline {seconds:.4f} s", flush=True)
    return seconds


def main() -> int:
    args = parser(__doc__, cap=60.0).parse_args()
    folder = args.data / "studies"
    theirs, ours = (
        {
            name: sum(time(folder, inference, min(group.cap, args.cap)) for inference in group.inferences)
            for name, group in GROUPS.items()
        }
        for time in (time_bonesis, time_trapline)
    )
    for name, group in GROUPS.items():
        ratio = theirs[name] / ours[name]
        print(f"{name}: {theirs[name]:.2f} s against {ours[name]:.4f} s, {ratio:.0f} times; the aim is {group.target}")
    return 0 if all(theirs[name] >= group.target * ours[name] for name, group in GROUPS.items()) else 1


if __name__ == "__main__":
    sys.exit(main())

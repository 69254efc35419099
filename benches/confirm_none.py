#!/usr/bin/env python3
"""Confirm each "there is none" of `trapline synthesize` with an outside SAT solver.

Trapline only supplies its counter-examples. Any configurations will do: in a solution, each of them can reach a trap
space with the marker. This script writes that condition as plain clauses, with an acyclic order of freeing, and
shares no code with the product. If CaDiCaL refutes the clauses, no network with non-constant unate rules exists.

As a control, the same clauses must be satisfiable on the small rows where Trapline finds a network.
"""

import argparse
import csv
import itertools
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

Graph = dict[str, dict[str, str]]  # by target and source: ">", "|" or "?"
Values = dict[str, int]
Labelled = tuple[int, dict[str, int]]  # the literal under which a set binds, and one for each regulator in it

TRUE = 1
LARGEST_CONTROL = 200  # components


def read_graph(path: Path) -> Graph:
    graph: Graph = {}
    for line in path.read_text().splitlines():
        if line.startswith("$"):
            sys.exit(f"{path}: given rules are beyond this script")
        if line.strip() and not line.startswith("#"):
            source, arrow, target = line.split()
            graph.setdefault(source, {})
            graph.setdefault(target, {})[source] = arrow[1]
    return graph


def cone(graph: Graph, names: Iterable[str]) -> Graph:
    order = list(names)
    part = {name: graph[name] for name in order}
    for name in order:
        order.extend(source for source in graph[name] if source not in part)
        part.update((source, graph[source]) for source in graph[name])
    return part


class Abstraction:
    """Clauses that every solution on `graph` satisfies."""

    def __init__(self, graph: Graph, marker: Values, examples: list[Values]):
        self.graph = graph
        self.variables = TRUE
        self.clauses = [f"{TRUE} 0\n"]
        self.sets: dict[tuple[str, int], list[Labelled]] = defaultdict(list)
        signs = {">": TRUE, "|": -TRUE}
        self.activates = {(j, i): signs.get(head) or self.fresh() for i in graph for j, head in graph[i].items()}
        self.trap_space(marker)
        for example in examples:
            fixed, freed = self.trap_space(marker), self.saturation(example)
            for i in graph:
                self.add(-fixed[i, 1 - example[i]], freed[i])
        self.meet()

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, *lits: int) -> None:
        if TRUE not in lits:
            self.clauses.append(" ".join(str(lit) for lit in lits if lit != -TRUE) + " 0\n")

    def favours(self, j: str, value: int, i: str, label: int) -> int:
        return self.activates[j, i] if value == label else -self.activates[j, i]

    def label(self, i: str, label: int, binds: int, members: dict[str, int]) -> None:
        self.sets[i, label].append((binds, members))
        if members:
            self.add(-binds, *members.values())

    def trap_space(self, marker: Values) -> dict[tuple[str, int], int]:
        fixed = {(i, value): self.fresh() for i in self.graph for value in (0, 1)}
        for atom in marker.items():
            self.add(fixed[atom])
        for (i, label), lit in fixed.items():
            self.add(-lit, -fixed[i, 1 - label])
            members = {}
            for j, head in self.graph[i].items():
                members[j] = self.fresh() if head == "?" else fixed[j, label ^ (head == "|")]
                for value in (0, 1) if head == "?" else ():
                    self.add(-members[j], -self.favours(j, value, i, label), fixed[j, value])
            self.label(i, label, lit, members)
        return fixed

    def saturation(self, start: Values) -> dict[str, int]:
        """Literals that hold only of components that are free in the smallest trap space around `start`."""
        graph = self.graph
        ready = {(j, i): self.favours(j, start[j], i, 1 - start[i]) for j, i in self.activates}
        movable = {i for i in graph if not graph[i] or any(ready[j, i] != -TRUE for j in graph[i])}
        while more := {i for i in graph if i not in movable and not movable.isdisjoint(graph[i])}:
            movable |= more
        members = {(j, i): TRUE if ready[j, i] == TRUE else self.fresh() for j, i in ready}
        freed = {i: self.fresh() if i in movable else -TRUE for i in graph}
        before = {(j, i): self.fresh() for j, i in ready if ready[j, i] != TRUE and j in movable and i in movable}
        for (j, i), already in ready.items():
            self.add(-members[j, i], already, freed[j])
            self.add(-members[j, i], already, before.get((j, i), -TRUE))
        self.forbid_cycles(before)
        for i in graph:
            self.label(i, 1 - start[i], freed[i], {j: members[j, i] for j in graph[i]})
        return freed

    def forbid_cycles(self, arcs: dict[tuple[str, str], int]) -> None:
        """Takes out one component after the other, and bridges each path through it. A cycle ends as a loop."""
        while arcs:
            degrees = Counter(name for arc in arcs for name in arc)
            middle = min(degrees, key=degrees.__getitem__)
            if (middle, middle) in arcs:
                self.add(-arcs.pop((middle, middle)))
            ins = [(j, arcs.pop((j, i))) for j, i in list(arcs) if i == middle]
            outs = [(i, arcs.pop((j, i))) for j, i in list(arcs) if j == middle]
            for (j, first), (i, second) in itertools.product(ins, outs):
                if (j, i) not in arcs:
                    arcs[j, i] = self.fresh()
                self.add(-first, -second, arcs[j, i])

    def meet(self) -> None:
        """A unate rule fits its sets when each one labelled 1 meets each one labelled 0."""
        both: dict[tuple[int, int], int] = {}
        for i, regulators in self.graph.items():
            for (binds0, zero), (binds1, one) in itertools.product(self.sets[i, 0], self.sets[i, 1]):
                pairs = [(zero[j], one[j]) for j in regulators]
                for pair in pairs:
                    if pair not in both:
                        both[pair] = self.fresh()
                        self.add(-both[pair], pair[0])
                        self.add(-both[pair], pair[1])
                self.add(-binds0, -binds1, *(both[pair] for pair in pairs))

    def is_satisfiable(self, solver: str) -> bool:
        text = f"p cnf {self.variables} {len(self.clauses)}\n" + "".join(self.clauses)
        code = subprocess.run([solver, "-q", "-n"], input=text, text=True, stdout=subprocess.DEVNULL, check=False)
        if code.returncode not in (10, 20):
            sys.exit(f"{solver} ended with code {code.returncode}")
        return code.returncode == 10


def judge(options: argparse.Namespace, row: dict[str, str]) -> str:
    path = options.table.parent.parent / row["model"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "examples.jsonl")
        question = [path, "--marker", row["marker"], "--regulators", "nonconstant", "--counter-examples", file]
        network = subprocess.run(
            [options.bin, "synthesize", "-q", *question], stdout=subprocess.PIPE, check=True
        ).stdout
        examples = [json.loads(line) for line in file.read_text().splitlines()]
    graph = read_graph(path)
    atoms = [(name, int(value)) for name, value in (atom.split("=") for atom in row["marker"].split(","))]

    def is_satisfiable(marker: Values) -> bool:
        return Abstraction(cone(graph, marker), marker, examples).is_satisfiable(options.solver)

    if network:
        if len(cone(graph, dict(atoms))) > LARGEST_CONTROL:
            return "has a network"
        return (
            "has a network, and passes as a control" if is_satisfiable(dict(atoms)) else "WRONG: a control is refuted"
        )
    # If a part of the marker cannot hold, neither can the whole. Its cone may be far smaller.
    size = len(cone(graph, dict(atoms)))
    parts = [dict(part) for count in range(1, len(atoms)) for part in itertools.combinations(atoms, count)]
    markers = [*(part for part in parts if 2 * len(cone(graph, part)) < size), dict(atoms)]
    return "WRONG: none, but not confirmed" if all(map(is_satisfiable, markers)) else "none, confirmed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path, help="a table with the columns model and marker, in a folder beside data/")
    parser.add_argument("--match", default="open", help="only rows that this regular expression finds (default: open)")
    parser.add_argument("--every", type=int, default=1, help="only every Nth of those rows")
    parser.add_argument("--bin", default="target/release/trapline")
    parser.add_argument("--solver", default="cadical")
    options = parser.parse_args()

    with options.table.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if re.search(options.match, " ".join(row.values()))]
    tally: Counter[str] = Counter()
    for row in rows[:: options.every]:
        outcome = judge(options, row)
        tally[outcome] += 1
        print(Path(row["model"]).stem, row["marker"], outcome, sep="\t", flush=True)
    print("; ".join(f"{count}: {outcome}" for outcome, count in sorted(tally.items())))
    return int(not tally or any(outcome.startswith("WRONG") for outcome in tally))


if __name__ == "__main__":
    sys.exit(main())

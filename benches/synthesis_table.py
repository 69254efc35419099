#!/usr/bin/env python3
"""Time `trapline synthesize` on a table of questions, as whole processes, beside the paper's times."""

import argparse
import csv
import os
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    row: dict[str, str]
    verdict: str
    wall: float
    cpu: float
    megabytes: float


def run(options: argparse.Namespace, row: dict[str, str]) -> Run:
    question = [
        options.table.parent.parent / row["model"],
        "--marker",
        row["marker"],
        "--regulators",
        row["regulators"],
    ]
    words = [options.bin, "synthesize", *question, "--timeout", options.timeout, *options.extra.split()]
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout is not None
        network = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    verdict = {0: "SAT" if network else "UNSAT", 3: "late"}.get(child.returncode, "failed")
    return Run(row, verdict, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="a table of synthesis questions, in a folder beside data/")
    parser.add_argument("--match", default="", help="only rows that this regular expression finds")
    parser.add_argument("--every", type=int, default=1, help="only every Nth of those rows")
    parser.add_argument("--timeout", default="60", help="seconds a row")
    parser.add_argument("--extra", default="", help="more options, such as --extra='--max-clauses 32'")
    parser.add_argument("--slowest", type=int, default=5, help="how many of the slowest rows to show")
    parser.add_argument("--bin", default="target/release/trapline")
    options = parser.parse_args()

    with options.table.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if re.search(options.match, " ".join(row.values()))]
    runs = [run(options, row) for row in rows[:: options.every]]
    missed = [
        r for r in runs if r.verdict not in (("SAT", "UNSAT") if r.row["verdict"] == "?" else (r.row["verdict"],))
    ]
    for r in missed + sorted(runs, key=lambda r: -r.cpu)[: options.slowest]:
        print(Path(r.row["model"]).stem, r.row["marker"], r.verdict, f"{r.cpu:.3f} s of CPU", sep="\t")
    memory = max(r.megabytes for r in runs)
    print(f"{len(runs) - len(missed)} of {len(runs)} verdicts as expected; at most {memory:.0f} MB")
    paper = sum(float(r.row["paper_seconds"] or 0) for r in runs)
    for clock, times in (("wall", [r.wall for r in runs]), ("CPU", [r.cpu for r in runs])):
        ours = sum(seconds for seconds, r in zip(times, runs, strict=True) if r.row["paper_seconds"])
        print(
            f"{clock}: median {1000 * statistics.median(times):.1f} ms, most {max(times):.2f} s, sum {sum(times):.1f} s"
        )
        if ours:
            print(
                f"{clock}, rows with a paper time: {ours:.2f} s against {paper:,.0f} s, {paper / ours:,.0f} times less"
            )
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())

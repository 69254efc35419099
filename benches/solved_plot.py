"""Plots instances solved against time, for Trapline and for the paper, from logs of the conformance runner.

Needs the Python package matplotlib. Only rows that the logs hold are counted, for both.
"""

import argparse
import csv
from pathlib import Path

from matplotlib import pyplot


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("table", type=Path, help="the table of questions, with the paper's times")
    arguments.add_argument("logs", type=Path, nargs="+", help="written by the runner's --log")
    arguments.add_argument("-o", "--output", type=Path, required=True)
    args = arguments.parse_args()

    logged = [line.split("\t") for log in args.logs for line in log.read_text().splitlines()]
    outcomes = {label: (outcome, float(seconds)) for outcome, seconds, label in logged}
    own, paper, total = [], [], 0
    with args.table.open(newline="") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            if found := outcomes.get(f"{row['model']} {row['marker'][:80]} {row['k']}"):
                total += 1
                if found[0] == "right":
                    own.append(found[1])
                if row["source"] == "paper":
                    paper.append(float(row["paper_seconds"]))

    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for name, times in (("Trapline", own), ("Riva and others (2023), on their machine", paper)):
        axes.step(sorted(times), range(1, len(times) + 1), where="post", label=f"{name}: {len(times):,}")
    axes.axhline(total, color="grey", linestyle=":", label=f"instances: {total:,}")
    axes.set(xscale="log", xlabel="seconds for one instance", ylabel="instances finished", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(args.output, dpi=110)


if __name__ == "__main__":
    main()

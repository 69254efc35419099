"""Plots instances solved against time, for Trapline and for the paper, from logs of the conformance runner.

Needs the Python package matplotlib. Only rows that the logs hold are counted, for both.
"""

import argparse
import csv
import sys
from pathlib import Path

from matplotlib import pyplot


def label(row: dict[str, str]) -> str:
    """As the runner logs it. Cells are cut short, so two rows can share a label."""
    return " ".join(row[key][:80] for key in ("model", "marker", "k"))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("table", type=Path, help="the table of questions, with the paper's times")
    arguments.add_argument("logs", type=Path, nargs="+", help="written by the runner's --log")
    arguments.add_argument("-o", "--output", type=Path, required=True)
    args = arguments.parse_args()

    logged = [line.split("\t") for log in args.logs for line in log.read_text().splitlines()]
    own, total = [float(seconds) for outcome, seconds, _ in logged if outcome == "right"], len(logged)
    with args.table.open(newline="") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    ran = {line[2] for line in logged}
    if strays := ran - set(map(label, rows)):
        sys.exit(f"{len(strays)} logged rows are not in the table, such as {min(strays)}")
    paper = [float(row["paper_seconds"]) for row in rows if row["source"] == "paper" and label(row) in ran]

    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for name, times in (("Trapline", own), ("Riva and others (2023), on their machine", paper)):
        axes.step(sorted(times), range(1, len(times) + 1), where="post", label=f"{name}: {len(times):,}")
    axes.axhline(total, color="grey", linestyle=":", label=f"instances: {total:,}")
    axes.set(xscale="log", xlabel="seconds for one instance", ylabel="instances finished", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", fontsize="small")
    figure.savefig(args.output, dpi=110)


if __name__ == "__main__":
    main()

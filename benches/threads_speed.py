"""How much faster two threads are than one, on the hard rows of the large table.

Needs `cargo build --release`. Each row runs on one thread and on two in turn, and its best wall time of each counts, so
that other load on the machine harms both alike and as little as it can. Long lists are counted, and others written.
As a control, two one-thread runs go side by side: their rate is the most that this machine's two cores give just now.
"""

import shlex
import subprocess
import sys
import time

from capped import RELEASE, Question, parser, question_of, table_rows

LISTED_UP_TO = 50_000
# Threads of a run, and runs at once.
SETTINGS = [(1, 1), (2, 1), (1, 2)]


def wall_seconds(question: Question, threads: int, copies: int, cap: float) -> float:
    output = "--format=jsonl" if question.count <= LISTED_UP_TO else "--count"
    command = [str(RELEASE / "trapline"), *question.words(), output, f"--threads={threads}", f"--timeout={cap}"]
    start = time.perf_counter()
    runs = [subprocess.Popen([*command, "--quiet"], stdout=subprocess.DEVNULL) for _ in range(copies)]
    codes = [run.wait() for run in runs]
    if any(codes):
        sys.exit(f"{shlex.join(command)} failed")
    return time.perf_counter() - start


def main() -> None:
    arguments = parser(__doc__, cap=30.0)
    arguments.add_argument("--rounds", type=int, default=3, help="runs of each row and thread count [default: 3]")
    arguments.add_argument("--every", type=int, default=1, help="only every Nth hard row [default: 1]")
    args = arguments.parse_args()
    rows = [row for row in table_rows(args.data, "large") if float(row["release_seconds"] or 0) >= 10]
    hard = [question_of(row) for row in rows[:: args.every]]

    totals = [0.0] * len(SETTINGS)
    for question in hard:
        rounds = [[wall_seconds(question, *setting, args.cap) for setting in SETTINGS] for _ in range(args.rounds)]
        totals = [total + min(times) for total, *times in zip(totals, *rounds, strict=True)]
    one, two, pair = totals
    print(f"{len(hard)} rows: {one:.1f} s on one thread and {two:.1f} s on two, {one / two:.2f} times as fast")
    print(f"Two separate runs at once take {pair:.1f} s, so the machine allows {2 * one / pair:.2f} times")


if __name__ == "__main__":
    main()

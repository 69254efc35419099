"""The CPU time of this build against an earlier one, on one thread, network by network.

Needs `cargo build --release`, and the binary of the earlier build. The two take turns on each row, so that other load
on the machine harms both alike. Long lists are counted, and others written. It fails if the counts differ.
"""

import shlex
import sys
from collections import defaultdict
from pathlib import Path

from capped import RELEASE, parser, question_of, run_trapline, table_rows

LISTED_UP_TO = 50_000


def words_of(row: dict[str, str]) -> list[str]:
    if "command" in row:
        command, *options = shlex.split(row["command"])
        return [command, row["model"], *options]
    question = question_of(row)
    is_counted = question.count > LISTED_UP_TO or "release_seconds" in row
    return [*question.words(), *(["--count"] if is_counted else [])]


def main() -> int:
    arguments = parser(__doc__, cap=200.0)
    arguments.add_argument("--earlier", type=Path, required=True, help="the earlier binary")
    arguments.add_argument("--table", default="large", help="of reprogramming questions or checks [default: large]")
    arguments.add_argument("--every", type=int, default=1, help="only every Nth row [default: 1]")
    arguments.add_argument("--first", type=int, default=0, help="begin at this row, counted from 0 [default: 0]")
    arguments.add_argument("--rounds", type=int, default=1, help="runs of each row; the best counts [default: 1]")
    args = arguments.parse_args()
    rows = [row for row in table_rows(args.data, args.table) if row.get("source") != "open"]
    # Of a table with an earlier build's times, only the rows that took it a second.
    rows = [row for row in rows if float(row.get("release_seconds", 1)) >= 1][args.first :: args.every]

    times = defaultdict(list)
    for row in rows:
        words = words_of(row)
        programs = [args.earlier, RELEASE / "trapline"]
        runs = [[run_trapline(words, args.cap, program)[0] for program in programs] for _ in range(args.rounds)]
        if any(old.count != new.count for old, new in runs if old.ending == new.ending == "finished"):
            sys.exit(f"the builds differ on {shlex.join(words)}")
        times[Path(row["model"]).stem].append([min(run.seconds for run in side) for side in zip(*runs, strict=True)])

    print("| network | rows | earlier, s | now, s | ratio |\n|---|--:|--:|--:|--:|")
    for name, pairs in [*sorted(times.items()), ("all", [pair for own in times.values() for pair in own])]:
        old, new = map(sum, zip(*pairs, strict=True))
        print(f"| {name} | {len(pairs)} | {old:.3f} | {new:.3f} | {old / new:.2f} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())

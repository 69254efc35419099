"""How far `auto` falls behind the better of its two methods, on a sample of the large table.

Needs `cargo build --release`. Each network gives rows at even steps from its easiest to its hardest, by the table's
reference time. Times are CPU seconds of whole processes on one thread. It fails if `auto` takes more than three times
the better time, plus 10 ms.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

from capped import Question, parser, run_trapline


def sample(root: Path, each: int) -> list[Question]:
    networks = defaultdict(list)
    with (root / "expected" / "trappist.tsv").open(newline="") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            if row["source"] != "open":
                networks[row["model"]].append(row)
    questions = []
    for model, rows in networks.items():
        rows.sort(key=lambda row: float(row["reference_seconds"] or "inf"))
        for place in sorted({round(step * (len(rows) - 1) / (each - 1)) for step in range(each)}):
            row = rows[place]
            questions.append(Question(root / model, row["marker"], int(row["k"]), [], int(row["count"])))
    return questions


def main() -> int:
    arguments = parser(__doc__, cap=20.0)
    arguments.add_argument("--rows", type=int, default=12, help="of each network, at least 2 [default: 12]")
    args = arguments.parse_args()
    questions = sample(args.data.resolve().parent, max(args.rows, 2))

    worst, behind = 0.0, 0
    for question in questions:
        words = question.words()
        auto = best = run_trapline(words, args.cap)[0].seconds
        for method in ("certificates", "cegar2"):
            best = run_trapline([*words, "--method", method], best)[0].seconds
        worst = max(worst, (auto - 0.01) / best)
        if auto > 3 * best + 0.01:
            behind += 1
            print(f"{' '.join(words)}: {auto:.3f} s against {best:.3f} s")
    networks = len({question.model for question in questions})
    print(f"{len(questions)} rows of {networks} networks; {behind} too far behind; at worst {worst:.2f} times + 10 ms")
    return int(behind > 0)


if __name__ == "__main__":
    sys.exit(main())

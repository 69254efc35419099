"""How far `auto` falls behind the better of its two methods, on a sample of the large table.

Needs `cargo build --release`. Each network gives rows at even steps from its easiest to its hardest, by the table's
reference time. Times are CPU seconds of whole processes on one thread. It fails if `auto` takes more than three times
the better time, plus 10 ms.
"""

import sys
from collections import defaultdict
from pathlib import Path

from capped import Question, parser, question_of, run_trapline, table_rows


def sample(data: Path, each: int) -> list[Question]:
    networks = defaultdict(list)
    for row in table_rows(data, "trappist"):
        if row["source"] != "open":
            networks[row["model"]].append(row)
    questions = []
    for rows in networks.values():
        rows.sort(key=lambda row: float(row["reference_seconds"] or "inf"))
        for place in sorted({round(step * (len(rows) - 1) / (each - 1)) for step in range(each)}):
            questions.append(question_of(rows[place]))
    return questions


def main() -> int:
    arguments = parser(__doc__, cap=20.0)
    arguments.add_argument("--rows", type=int, default=12, help="of each network, at least 2 [default: 12]")
    args = arguments.parse_args()
    questions = sample(args.data, max(args.rows, 2))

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

"""How far `auto` falls behind the better of its two methods, on a sample of the large table.

Needs `cargo build --release`. Times are CPU seconds of whole processes on one thread. It fails if `auto` takes more
than three times the better time, plus 10 ms.
"""

import csv
import sys

from capped import Question, parser, run_trapline


def main() -> int:
    arguments = parser(__doc__, cap=1.0)
    arguments.add_argument("--every", type=int, default=61, help="only every Nth known row [default: 61]")
    args = arguments.parse_args()
    root = args.data.resolve().parent
    with (root / "expected" / "trappist.tsv").open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines, delimiter="\t") if row["source"] != "open"][:: args.every]

    worst, behind = 0.0, 0
    for row in rows:
        words = Question(root / row["model"], row["marker"], int(row["k"]), [], int(row["count"])).words()
        best = min(run_trapline([*words, "--method", m], args.cap)[0].seconds for m in ("certificates", "cegar2"))
        auto = run_trapline(words, 4 * args.cap)[0].seconds
        worst = max(worst, (auto - 0.01) / best)
        if auto > 3 * best + 0.01:
            behind += 1
            print(f"{' '.join(words)}: {auto:.3f} s against {best:.3f} s")
    networks = len({row["model"] for row in rows})
    print(f"{len(rows)} rows of {networks} networks; {behind} too far behind; at worst {worst:.2f} times plus 10 ms")
    return int(behind > 0)


if __name__ == "__main__":
    sys.exit(main())

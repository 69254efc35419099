"""The comparison of methods on the Moon networks from Riva and others (2023), as a Markdown table.

Needs `cargo build --release`. A cell has the CPU milliseconds of the whole process on one thread for all answers, and
in brackets the counter-examples: the candidates that the verifier refuted. Once a method is capped on a network, its
larger sizes are not run.
"""

import sys

from capped import parser, questions, run_trapline

METHODS = ["cegar0", "complementary", "cegar1", "cegar2", "auto"]


def main() -> int:
    arguments = parser(__doc__, cap=2.0)
    arguments.add_argument("--sizes", type=int, nargs="+", default=[2, 4, 6], help="[default: 2 4 6]")
    args = arguments.parse_args()
    print(f"| network | k | answers | {' | '.join(METHODS)} |\n|---|{'--:|' * (2 + len(METHODS))}")
    capped: set[tuple[str, str]] = set()
    for question in (row for row in questions(args.data, "moon") if row.size in args.sizes):
        cells = [question.model.stem, str(question.size), str(question.count)]
        for method in METHODS:
            if (question.model.stem, method) not in capped:
                run, counters = run_trapline([*question.words(), "--method", method], args.cap)
                if run.ending == "finished":
                    if run.count != question.count:
                        sys.exit(f"{method} gave {run.count} answers on {question.model}, not {question.count}")
                    refuted = counters["failed by a wrong value"] + counters["failed by a free component"]
                    cells.append(f"{run.seconds * 1e3:.1f} ({refuted:.0f})")
                    continue
            capped.add((question.model.stem, method))
            cells.append(f"> {args.cap * 1e3:.0f}")
        print(f"| {' | '.join(cells)} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Reachability at k=2 and fixed points at k=4 on the Moon networks, side by side with BoNesis.

Needs `cargo build --release` and the Python package bonesis. Trapline's whole process on one thread is timed against
BoNesis's call alone. A capped call counts at the cap, so a ratio with one is a lower bound.
"""

import dataclasses
import sys
from collections.abc import Callable
from functools import partial

import bonesis
from bonesis import reprogramming
from capped import Question, parser, questions, run_peer, run_trapline


def assignment(text: str) -> dict[str, int]:
    return {name: int(value) for name, value in (atom.split("=") for atom in text.split(","))}


def with_bonesis(question: Question) -> Callable[[], int]:
    network, marker = bonesis.BooleanNetwork(str(question.model)), assignment(question.marker)
    source = [assignment(question.value("--reachable-from"))] if "--reachable-from" in question.options else []
    name = "source_" * len(source) + "marker_reprogramming" + "_fixpoints" * ("--fixed-points" in question.options)
    exclude = [*question.value("--exclude").split(","), *marker]
    call = partial(getattr(reprogramming, name), network, *source, marker, question.size, exclude=exclude)
    return lambda: len(list(call()))


def compare(title: str, rows: list[Question], cap: float) -> bool:
    """Prints one table, and returns whether the numbers of answers agree."""
    print(f"\n{title}\n\n| network | answers | Trapline (ms) | BoNesis (ms) |\n|---|--:|--:|--:|")
    own_total, peer_total, agrees = 0.0, 0.0, True
    for question in rows:
        own, _ = run_trapline(question.words(), cap)
        peer = run_peer(partial(with_bonesis, question), cap, cap)
        if own.ending != "finished" or peer.ending == "failed":
            sys.exit(f"{question.model}: Trapline {own.ending}, and BoNesis {peer.ending}")
        agrees &= peer.ending == "capped" or peer.count == own.count
        own_total, peer_total = own_total + own.seconds, peer_total + peer.seconds
        answers = f"{own.count}" + (
            f" (BoNesis: {peer.count})" if peer.ending == "finished" and peer.count != own.count else ""
        )
        bound = "> " if peer.ending == "capped" else ""
        print(
            f"| {question.model.stem} | {answers} | {own.seconds * 1e3:.1f} | {bound}{peer.seconds * 1e3:.0f} |",
            flush=True,
        )
    print(f"| all: {peer_total / own_total:.1f} times | | {own_total * 1e3:.1f} | {peer_total * 1e3:.0f} |")
    return agrees


def main() -> int:
    args = parser(__doc__, cap=5.0).parse_args()
    rows = [row for row in questions(args.data, "questions") if "--allow-no-fixed-point" not in row.options]

    def having(*options: str) -> list[Question]:
        return [row for row in rows if {"--fixed-points", "--reachable-from"}.intersection(row.options) == set(options)]

    tables = {
        "--reachable-from, k=2": having("--reachable-from"),
        "--reachable-from --fixed-points, k=2": having("--reachable-from", "--fixed-points"),
        "--fixed-points, k=4": [dataclasses.replace(row, size=4) for row in having("--fixed-points")],
    }
    agreements = [compare(title, table, args.cap) for title, table in tables.items()]
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main())

"""The first 1,000 minimal trap spaces of each model, side by side with trappist, mpbn and AEON.py.

Needs `cargo build --release --workspace`, the Python packages trappist, mpbn and biodivine-aeon, and the program
clingo. All tools read the same file, in which every input has its rule. Only the calls are timed. Once a peer has
finished, the others are capped at its time, since only the best counts. If none finishes, they count at the cap.
"""

import dataclasses
import itertools
import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import biodivine_aeon as aeon
import mpbn
from capped import RELEASE, Run, parser, run_peer
from trappist.trappist import compute_trap_spaces

LIMIT = 1000


def with_mpbn(model: Path) -> Callable[[], int]:
    network = mpbn.MPBooleanNetwork(str(model))
    return lambda: len(list(network.attractors(limit=LIMIT)))


def with_trappist(model: Path) -> Callable[[], int]:
    # It parses the rules as a part of its call.
    return lambda: len(list(compute_trap_spaces(str(model), max_output=LIMIT, method="conj")))


def with_aeon(model: Path) -> Callable[[], int]:
    network = aeon.BooleanNetwork.from_file(str(model), repair_graph=True)

    def call() -> int:
        context = aeon.SymbolicSpaceContext(network)
        spaces = aeon.TrapSpaces.minimal_symbolic(context, aeon.AsynchronousGraph(network, context)).spaces()
        return len(list(itertools.islice(spaces, LIMIT)))

    return call


PEERS = {"trappist": with_trappist, "aeon": with_aeon, "mpbn": with_mpbn}


def measure(model: Path, cap: float) -> dict[str, Run]:
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "model.bnet"
        subprocess.run([RELEASE / "trapline", "convert", "--quiet", model, plain], check=True)
        seconds, count = subprocess.check_output([RELEASE / "trapspaces-call", plain, str(LIMIT)]).split()
        runs, best = {"trapline": Run("finished", float(seconds), int(count))}, cap
        # trappist leaves a file behind when it is capped.
        tempfile.tempdir = folder
        for name, prepare in PEERS.items():
            runs[name] = run_peer(partial(prepare, plain), best, 2 * cap)
            best = min(best, runs[name].seconds)
        tempfile.tempdir = None
    return runs


def report(records: dict[str, dict[str, Run]], total: int) -> bool:
    """Prints the summary, and returns whether all that finished gave the same number of answers."""
    ratios = {
        model: min(runs[peer].seconds for peer in PEERS) / runs["trapline"].seconds for model, runs in records.items()
    }
    ahead, least = sum(ratio > 1 for ratio in ratios.values()), min(ratios, key=ratios.__getitem__)
    unfinished = sum(all(runs[peer].ending != "finished" for peer in PEERS) for runs in records.values())
    print(f"Models measured: {len(records)} of {total}. No peer finished {unfinished} of them.")
    print(f"Trapline is ahead of the best peer on {ahead} ({ahead / len(records):.1%}).")
    print(f"Geometric mean: {statistics.geometric_mean(ratios.values()):.1f} times.")
    print(f"Least: {ratios[least]:.1f} times, on {least}.")
    for peer in PEERS:
        print(f"{peer} ended in an error on {sum(runs[peer].ending == 'failed' for runs in records.values())}.")
    differing = [
        m for m, runs in records.items() if len({r.count for r in runs.values() if r.ending == "finished"}) > 1
    ]
    print(f"Models with differing counts: {', '.join(differing) or 'none'}.")
    return not differing


def main() -> int:
    arguments = parser(__doc__, cap=1.0)
    arguments.add_argument(
        "--log", type=Path, required=True, help="the measurements; a second run adds what is missing"
    )
    arguments.add_argument("--summary", action="store_true", help="only sum up the log")
    args = arguments.parse_args()
    if shutil.which("clingo") is None:
        arguments.error("trappist needs the program clingo (Debian: gringo)")
    models = sorted(
        str(path.relative_to(args.data)) for set_ in ("bbm", "trappist") for path in args.data.glob(f"{set_}/*.bnet")
    )
    if not models:
        arguments.error(f"{args.data} has no bbm/*.bnet or trappist/*.bnet")
    # A run that is cut short has then measured a fair sample.
    random.Random(0).shuffle(models)
    logged: list[Any] = [json.loads(line) for line in args.log.read_text().splitlines()] if args.log.exists() else []
    records = {model: {tool: Run(**run) for tool, run in runs.items()} for model, runs in logged}
    for model in [] if args.summary else [model for model in models if model not in records]:
        records[model] = measure(args.data / model, args.cap)
        with args.log.open("a") as log:
            print(json.dumps([model, records[model]], default=dataclasses.asdict), file=log)
    if not records:
        arguments.error(f"{args.log} has no measurement")
    return 0 if report(records, len(models)) else 1


if __name__ == "__main__":
    sys.exit(main())

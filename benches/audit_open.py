"""Checks answers that nobody else has: those of the `open` rows of the large table.

Needs `cargo build --release`. For each row, a sample of the answers must pass `check`, every proper subset of those
must fail it, and a copy of the model with its lines shuffled must give the same set.
"""

import itertools
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from capped import RELEASE, parser, table_rows

Answer = frozenset[tuple[str, int]]


def answers(model: Path, marker: str, size: str, cap: float) -> set[Answer] | None:
    """All the answers, or `None` if the time ran out."""
    words = ["reprogram", str(model), "--marker", marker, "-k", size, "--format=jsonl", f"--timeout={cap}"]
    with tempfile.TemporaryFile("w+") as out:
        code = subprocess.run([RELEASE / "trapline", *words], stdout=out, stderr=subprocess.DEVNULL).returncode
        if code not in (0, 3):
            sys.exit(f"{model} {marker}: exit {code}")
        out.seek(0)
        return {frozenset(json.loads(line).items()) for line in out} if code == 0 else None


def holds(model: Path, marker: str, clamps: Answer) -> bool:
    words = ["check", str(model), "--marker", marker, "--perturb", json.dumps(dict(clamps))]
    code = subprocess.run([RELEASE / "trapline", *words], capture_output=True, check=False).returncode
    if code not in (0, 1):
        sys.exit(f"{model} {marker}: check of {sorted(clamps)} ended with exit {code}")
    return code == 0


def shuffled(model: Path, folder: Path, rng: random.Random) -> Path:
    rules = [line for line in model.read_text().splitlines() if not line.lower().startswith("targets")]
    rng.shuffle(rules)
    copy = folder / model.name
    copy.write_text("\n".join(rules))
    return copy


def main() -> int:
    arguments = parser(__doc__, cap=3.0)
    arguments.add_argument("--every", type=int, default=27, help="only every Nth open row [default: 27]")
    arguments.add_argument("--sample", type=int, default=3, help="answers checked a row [default: 3]")
    args = arguments.parse_args()
    rng = random.Random(1)
    rows = [row for row in table_rows(args.data, "trappist") if row["source"] == "open"][:: args.every]

    audited = checked = subsets_checked = faults = 0
    for row in rows:
        model, marker = Path(row["model"]), row["marker"]
        with tempfile.TemporaryDirectory() as folder:
            found = answers(model, marker, row["k"], args.cap)
            again = found and answers(shuffled(model, Path(folder), rng), marker, row["k"], 3 * args.cap)
        if found is None or again is None:
            continue
        sample = [frozenset(a) for a in rng.sample(sorted(map(sorted, found)), min(args.sample, len(found)))]
        subsets = {frozenset(s) for a in sample for size in range(len(a)) for s in itertools.combinations(a, size)}
        wrong = [a for a in sample if not holds(model, marker, a)] + [s for s in subsets if holds(model, marker, s)]
        audited, checked, subsets_checked = audited + 1, checked + len(sample), subsets_checked + len(subsets)
        if wrong or again != found:
            faults += 1
            print(f"{model.name} {marker}: {len(found ^ again)} differ when shuffled; misjudged: {wrong}")
    print(f"{audited} of {len(rows)} rows in time; {checked} answers and {subsets_checked} subsets; {faults} faults")
    return int(faults > 0 or audited == 0)


if __name__ == "__main__":
    sys.exit(main())

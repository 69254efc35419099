"""Checks answers that nobody else has: those of the `open` rows of the large table.

Needs `cargo build --release`. Each row is searched for a time, and the sizes that were finished are audited:

- Members drawn from the families must pass `check`, and each of their proper subsets must fail it.
- A copy of the model with its lines shuffled must give the same number of answers.
- Cut down by `--only` to the clamps of those members and some more, the question must give exactly the members of the
  families that lie within them. It is put to the binary of `--earlier`, if that is given.
"""

import itertools
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from capped import RELEASE, parser, table_rows

PROGRAM = RELEASE / "trapline"
FURTHER_CLAMPS = 12

Clamp = tuple[str, int]
Answer = frozenset[Clamp]
Family = list[list[Clamp]]


def run(program: Path, *words: object) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([program, *map(str, words)], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 3):
        sys.exit(f"{words}: exit {done.returncode}")
    return done


def families(model: Path, marker: str, size: int, cap: float) -> tuple[list[Family], int]:
    """The families of the sizes that were finished in time, and the largest of those sizes."""
    done = run(PROGRAM, "reprogram", model, "-m", marker, "-k", size, "--group", "--format=jsonl", f"--timeout={cap}")
    if done.returncode == 3:
        finished = re.search(r"up to size (\d+)", done.stderr)
        size = int(finished[1]) if finished else -1
    lines = (json.loads(line)["one_of_each"] for line in done.stdout.splitlines())
    return [[[(name, value) for name, value in slot] for slot in line] for line in lines if len(line) <= size], size


def count(found: list[Family]) -> int:
    return sum(math.prod(map(len, family)) for family in found)


def holds(model: Path, marker: str, clamps: Answer) -> bool:
    return run(PROGRAM, "check", model, "--marker", marker, "--perturb", json.dumps(dict(clamps))).returncode == 0


def shuffled(model: Path, folder: Path, rng: random.Random) -> Path:
    rules = [line for line in model.read_text().splitlines() if not line.lower().startswith("targets")]
    rng.shuffle(rules)
    copy = folder / model.name
    copy.write_text("\n".join(rules))
    return copy


def main() -> int:
    arguments = parser(__doc__, cap=10.0)
    arguments.add_argument("--every", type=int, default=5, help="only every Nth open row [default: 5]")
    arguments.add_argument("--sample", type=int, default=2, help="answers checked a row [default: 2]")
    arguments.add_argument("--earlier", type=Path, default=PROGRAM, help="the binary for the cut-down question")
    args = arguments.parse_args()
    rng = random.Random(1)
    rows = [row for row in table_rows(args.data, "large") if row["source"] == "open"][:: args.every]

    audited = faults = 0
    for row in rows:
        model, marker = Path(row["model"]), row["marker"]
        found, size = families(model, marker, int(row["k"]), args.cap)
        if not found:
            continue
        sample = [frozenset(map(rng.choice, family)) for family in rng.choices(found, k=args.sample)]
        subsets = {frozenset(s) for a in sample for less in range(len(a)) for s in itertools.combinations(a, less)}
        wrong = [a for a in sample if not holds(model, marker, a)] + [s for s in subsets if holds(model, marker, s)]

        with tempfile.TemporaryDirectory() as folder:
            again, common = families(shuffled(model, Path(folder), rng), marker, size, args.cap)
        counts = {count([family for family in found if len(family) <= common]), count(again)}

        only = set().union(*sample, (rng.choice(rng.choice(family)) for family in rng.choices(found, k=FURTHER_CLAMPS)))
        slots = ([[clamp for clamp in slot if clamp in only] for slot in family] for family in found)
        within = {frozenset(member) for family in slots for member in itertools.product(*family)}
        allowed = ",".join(f"{name}={value}" for name, value in sorted(only))
        listed = run(args.earlier, "reprogram", model, "-m", marker, "-k", size, "--only", allowed, "--format=jsonl")
        differ = within ^ {frozenset(json.loads(line).items()) for line in listed.stdout.splitlines()}

        audited, faults = audited + 1, faults + bool(wrong or differ or len(counts) > 1)
        print(
            f"{model.stem} {marker}: {count(found)} answers up to size {size} of {row['k']}; "
            f"{len(wrong)} of {len(sample) + len(subsets)} checks wrong; "
            f"shuffled up to size {common}: {sorted(counts)}; "
            f"{len(differ)} of {len(within)} differ when cut down",
            flush=True,
        )
    print(f"{audited} of {len(rows)} rows had answers in time; {faults} faults")
    return int(faults > 0 or audited == 0)


if __name__ == "__main__":
    sys.exit(main())

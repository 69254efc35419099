"""How time and memory grow with the networks of an ensemble.

Needs `cargo build --release` and GNU time. Usage: `ensemble_growth.py ENSEMBLE.jsonl MARKER`.

Each new network takes each rule from a random member of the ensemble, so that few are repeated. "Reading" is a run that
ends at an unknown marker. Each figure is the least of three runs.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from capped import RELEASE


def measure(*words: object) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    command = ["/usr/bin/time", "-f", "%U %S %M", *map(str, words)]
    runs = [subprocess.run(command, capture_output=True, text=True, check=False).stderr.split()[-3:] for _ in range(3)]
    return min((float(user) + float(system), int(peak) / 1024) for user, system, peak in runs)


def main(ensemble: str, marker: str) -> None:
    members, draw = [json.loads(line) for line in Path(ensemble).read_text().splitlines()], random.Random(1)
    for size in (1_000, 10_000):
        networks = [{name: draw.choice(members)[name] for name in members[0]} for _ in range(size)]
        with tempfile.TemporaryDirectory() as place:
            lines, folder = Path(place, "networks.jsonl"), Path(place, "networks")
            lines.write_text("\n".join(map(json.dumps, networks)))
            folder.mkdir()
            for number, rules in enumerate(networks):
                (folder / f"{number}.bnet").write_text("".join(f"{name}, {rule}\n" for name, rule in rules.items()))
            tasks = {
                "reading JSON Lines": ["check", lines, "-m", "no such name=1"],
                "reading a folder": ["check", folder, "-m", "no such name=1"],
                "reprogram, k=2, 90%": ["reprogram", lines, "-m", marker, "-k", 2, "--at-least", "90%", "--threads", 1],
            }
            for task, words in tasks.items():
                seconds, megabytes = measure(RELEASE / "trapline", *words)
                print(f"{size:>6} networks, {task}: {seconds:.2f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Writes THIRD-PARTY-NOTICES: the licences of the crates that the Python extension links, on any platform.

With --check, it only fails if that file is out of date.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
NOTICES = HERE / "THIRD-PARTY-NOTICES"
OPENING = """Trapline's Python extension links the Rust libraries below. Where one offers a choice of licences that
includes MIT, that is the one taken. It also links Rust's standard library, which is copyright The Rust Project
Developers, under the MIT licence or Apache-2.0.

This file is written by python/notices.py.
"""


def linked_packages() -> list[dict[str, Any]]:
    """The extension's dependencies from outside the workspace, without those that only run while it is built."""
    command = ["cargo", "metadata", "--locked", "--format-version", "1"]
    metadata = json.loads(subprocess.run(command, cwd=HERE, check=True, stdout=subprocess.PIPE).stdout)
    packages = {package["id"]: package for package in metadata["packages"]}
    needs = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    found, waiting = set(), [id for id, package in packages.items() if package["name"] == "trapline-python"]
    while waiting:
        id = waiting.pop()
        if id not in found and not any("proc-macro" in target["kind"] for target in packages[id]["targets"]):
            found.add(id)
            waiting += [need["pkg"] for need in needs[id] if any(use["kind"] is None for use in need["dep_kinds"])]
    outside = (packages[id] for id in found - set(metadata["workspace_members"]))
    return sorted(outside, key=lambda package: (package["name"], package["version"]))


def licence_texts(package: dict[str, Any]) -> list[str]:
    folder = Path(package["manifest_path"]).parent
    names = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
    files = sorted(path for path in folder.iterdir() if path.is_file() and names.match(path.name))
    if "AND" not in (package["license"] or "") and any("MIT" in path.name.upper() for path in files):
        files = [path for path in files if "MIT" in path.name.upper() or path.name.upper().startswith("NOTICE")]
    texts = [path.read_text(encoding="utf-8", errors="replace").strip() for path in files]
    authors = ", ".join(re.sub(r"\s*<.*", "", author) for author in package["authors"]) or "its authors"
    return texts or [f"The crate holds no licence file. It is by {authors}, under {package['license']}."]


def notices() -> str:
    users = defaultdict(list)
    for package in linked_packages():
        for text in licence_texts(package):
            users[text].append(f"{package['name']} ({package['license']})")
    sections = ["\n".join(["=" * 80, *names, "=" * 80, "", text, ""]) for text, names in users.items()]
    return "\n".join([OPENING, *sections])


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        NOTICES.write_text(notices(), encoding="utf-8")
    elif NOTICES.read_text(encoding="utf-8") != notices():
        sys.exit(f"{NOTICES} is out of date; run python/notices.py")

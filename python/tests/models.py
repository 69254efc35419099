"""The models that the tests share."""

import random
from itertools import combinations
from pathlib import Path

ROOT = Path(__file__).parents[2]
CELL = ROOT / "examples" / "cell-fate.bnet"
LINEAGE = ROOT / "examples" / "lineage.aeon"

SWITCH = {"a": "!b", "b": "!a", "growth": "a"}


def pigeonhole(holes=16):
    """`seated` is 0 in every minimal trap space, which no solver of this kind proves in a lifetime."""
    pigeons = range(holes + 1)
    rules = {f"x{p}_{h}": f"x{p}_{h}" for p in pigeons for h in range(holes)}
    demands = {f"pigeon{p}": " | ".join(f"x{p}_{h}" for h in range(holes)) for p in pigeons}
    for h in range(holes):
        demands |= {f"apart{p}_{q}_{h}": f"!x{p}_{h} | !x{q}_{h}" for p, q in combinations(pigeons, 2)}
    return rules | demands | {"seated": " & ".join(demands)}


# For `out=1`, the clamp `easy=1` works at once. That both gates together work is the pigeonhole principle.
ENDLESS = pigeonhole() | {"easy": "0", "gate1": "0", "gate2": "0", "out": "easy | gate1 & gate2 & !seated"}
ENDLESS_CLAMPS = ["easy", "gate1", "gate2"]


def chains(number, length):
    """For `out=1`, any one clamp in each chain works: `length ** number` answers, which take no search."""
    rules = {f"c{c}_{at}": f"c{c}_{at - 1}" if at else "0" for c in range(number) for at in range(length)}
    return rules | {"out": " & ".join(f"c{c}_{length - 1}" for c in range(number))}


def random_rules(seed, size=6):
    """Unate rules in disjunctive normal form, with some inputs and constants."""
    rng = random.Random(seed)
    names = [f"v{number}" for number in range(size)]

    def rule(name):
        if rng.random() < 0.12:
            return rng.choice([name, name, "0", "1"])
        literals = [rng.choice(["", "!"]) + regulator for regulator in rng.sample(names, rng.randint(1, 3))]
        return literals[0] + "".join(rng.choice([" & ", " | "]) + literal for literal in literals[1:])

    return {name: rule(name) for name in names}


def canonical(answers):
    """For comparing lists in any order. Repeats stay."""
    return sorted(sorted((name, str(value)) for name, value in answer.items()) for answer in answers)

"""Minimal trap spaces from the definition, for small .bnet models. It shares no code with Trapline."""

import copy
import itertools
import random
import re
from collections.abc import Iterator

Space = dict[str, int | str]


def random_rules(draw: random.Random) -> str:
    """A model of `x0`, `x1`, ... with inputs, feedback of both signs, and rules that read a component both ways."""
    names = [f"x{index}" for index in range(draw.randint(6, 8))]

    def formula(leaves: int) -> str:
        if leaves == 1:
            return draw.choice(["", "", "!"]) + draw.choice(names[1:] if draw.random() < 0.9 else names)
        left = draw.randint(1, leaves - 1)
        return f"({formula(left)} {draw.choice('&|')} {formula(leaves - left)})"

    rules = [formula(3)] + [name if draw.random() < 0.1 else formula(draw.randint(1, 4)) for name in names[1:]]
    return "\n".join(f"{name}, {rule}" for name, rule in zip(names, rules, strict=True))


class Model:
    def __init__(self, text: str) -> None:
        lines = [line.split(", ") for line in text.splitlines() if line and not line.startswith(("#", "targets"))]
        python = str.maketrans({"!": " not ", "&": " and ", "|": " or "})
        self.rules = {name: compile(rule.translate(python).strip(), name, "eval") for name, rule in lines}
        self.regulators = {name: set(re.findall(r"\w+", rule)) for name, rule in lines}

    def clamped(self, clamps: dict[str, int]) -> "Model":
        model = copy.copy(self)
        model.rules = self.rules | {name: compile(str(value), name, "eval") for name, value in clamps.items()}
        model.regulators = self.regulators | {name: set() for name in clamps}
        return model

    def forces(self, space: Space, name: str, value: int | str) -> bool:
        """Whether the rule of `name` gives `value` in every configuration of `space`."""
        free = [regulator for regulator in self.regulators[name] if space.get(regulator, "*") == "*"]
        settings = (dict(zip(free, values, strict=True)) for values in itertools.product((0, 1), repeat=len(free)))
        return all(bool(eval(self.rules[name], space | setting)) == value for setting in settings)

    def is_input(self, name: str) -> bool:
        return self.forces({name: 0}, name, 0) and self.forces({name: 1}, name, 1)

    def minimal_trap_spaces(self) -> list[Space]:
        minimal: list[Space] = []
        for space in sorted(self._trap_spaces({}), key=lambda space: list(space.values()).count("*")):
            if not any(all(value in ("*", other[name]) for name, value in space.items()) for other in minimal):
                minimal.append(space)
        return minimal

    def _trap_spaces(self, space: Space) -> Iterator[Space]:
        """The trap spaces that begin with these values and that fix every component whose rule is constant."""
        if len(space) == len(self.rules):
            yield space
            return
        name = list(self.rules)[len(space)]
        for value in (0, 1, "*"):
            longer: Space = space | {name: value}
            concerned = (other for other in longer if name in self.regulators[other] | {other})
            if all(self._agrees(longer, other) for other in concerned if self.regulators[other] <= longer.keys()):
                yield from self._trap_spaces(longer)

    def _agrees(self, space: Space, name: str) -> bool:
        return space[name] == next((value for value in (0, 1) if self.forces(space, name, value)), "*")

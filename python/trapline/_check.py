"""Does one perturbation work? If so, why, and if not, what breaks it?"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _display, _native
from ._errors import SearchStopped, stopped_by
from ._names import Assignment, Names, TrapSpace
from ._network import Model, Network
from ._options import Bounds, Goal, perturbation

Breach = Literal["wrong-value", "left-free", "cycle", "no-fixed-point", "phenotype"]


@dataclass(frozen=True, kw_only=True)
class Feedback:
    """Components that all regulate each other. An oscillation needs a `negative` loop among them."""

    components: list[str]
    negative: bool


@dataclass(frozen=True, kw_only=True)
class Step:
    """Every minimal trap space that counts `fixes` these values, for a `reason` that takes earlier steps as `given`.

    The step fixes nothing where its fact is that the phenotype holds. For "cases", `feedback` is what was left open
    upstream and had to be ruled out.
    """

    fixes: dict[str, int]
    reason: Literal["clamp", "constant", "rule", "source", "loop", "cases"]
    given: dict[str, int]
    feedback: list[Feedback]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why a property holds; `str` tells it in sentences. It is `vacuous` if there is no fixed point to break it."""

    steps: list[Step]
    cycles_ruled_out: list[Feedback]
    vacuous: bool
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True)
class Checked:
    """The verdict of `check`, which is also its truth value.

    If it does not hold, `trap_space` is a minimal one that breaks it, for that `reason` and at that `component`. With
    `reachable_from`, `source` is a configuration that leads there.
    """

    holds: bool
    summary: str
    reason: Breach | None = None
    component: str | None = None
    trap_space: TrapSpace | None = None
    source: TrapSpace | None = None
    explanation: Explanation | None = None
    stats: dict[str, int] = field(default_factory=dict, compare=False)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return f"<Checked: {self.summary}>"

    def _repr_html_(self) -> str:
        parts = [_display.verdict(self.summary, self.holds)]
        for title, space in (("The trap space:", self.trap_space), ("From the source:", self.source)):
            if space is not None:
                values = "".join(map(str, space.values()))
                parts += [_display.paragraph(title), _display.subspaces(list(space), [values], 1)]
        if self.explanation is not None:
            parts.append(_display.preformatted(self.explanation.text))
        return _display.page(*parts)


def check(
    model: Model,
    marker: Assignment | None = None,
    perturb: Assignment | None = None,
    *,
    explain: bool = False,
    phenotype: str | None = None,
    no_cycles: bool = False,
    fixed_points: bool = False,
    allow_no_fixed_point: bool = False,
    reachable_from: Assignment | None = None,
    set: Assignment | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Checked:
    """Says whether every minimal trap space shows the marker once the clamps of `perturb` are in place.

    With `explain`, a verdict that holds comes with its reasons. The other arguments are those of `reprogram`. A search
    that is stopped raises `SearchStopped`.
    """
    network = Network(model)
    names = network._names
    goal = Goal.of(names, marker, phenotype, no_cycles, fixed_points, allow_no_fixed_point, reachable_from)
    constants, clamps = perturbation(names, set, perturb)
    found = _native.check(
        network._native.with_constants(constants),
        goal.under(constants).property(names),
        clamps,
        (goal.subject(), goal.no_cycles) if explain else None,
        Bounds.of(timeout, max_memory),
        _native.Cancel(),
    )
    if "stop" in found:
        known = "holds, but the explanation is not finished" if found["holds"] else "may or may not hold"
        raise SearchStopped(f"{stopped_by(found['stop'])}; the {goal.noun()} {known}.", found["stop"])
    if not found["holds"]:
        return _failure(found, names, goal)
    explanation = _explanation(*found["explanation"]) if explain else None
    return Checked(holds=True, summary=f"The {goal.noun()} holds.", explanation=explanation, stats=dict(found["stats"]))


def _failure(found: _native.Checked, names: Names, goal: Goal) -> Checked:
    reason, number = found["breach"]
    name = None if number is None else names.all[number]
    wanted = next((atom % 2 for atom in goal.marker if atom // 2 == number), 0)
    sentence = {
        "wrong-value": f"A {goal.subject()} has {name}={1 - wanted}, not {name}={wanted}.",
        "left-free": f"A {goal.subject()} leaves {name} free, so it lacks {name}={wanted}.",
        "cycle": f"A {goal.subject()} leaves {name} free, so it is cyclic.",
        "no-fixed-point": f"There is no {goal.subject()}, and one is demanded.",
        "phenotype": f"The formula is false somewhere in a {goal.subject()}.",
    }[reason]
    space, source = (None if text is None else names.subspace(text) for text in (found["trap_space"], found["source"]))
    summary = f"The {goal.noun()} does not hold. {sentence}"
    return Checked(
        holds=False,
        summary=summary,
        reason=reason,
        component=name,
        trap_space=space,
        source=source,
        stats=dict(found["stats"]),
    )


def _explanation(text: str, record: str) -> Explanation:
    def feedback(sets: list[dict[str, Any]]) -> list[Feedback]:
        return [Feedback(components=each["components"], negative=each["negative"]) for each in sets]

    fields = json.loads(record)
    steps = [
        Step(fixes=step["fixes"], reason=step["reason"], given=step["given"], feedback=feedback(step["feedback"]))
        for step in fields["steps"]
    ]
    return Explanation(
        steps=steps, cycles_ruled_out=feedback(fields["cycles_ruled_out"]), vacuous=fields["vacuous"], text=text
    )

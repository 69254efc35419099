"""Does one perturbation work? If so, why, and if not, what breaks it?"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from . import _display, _native
from ._drawing import Subject
from ._errors import Error, SearchStopped, stopped_by
from ._names import Assignment, Names, TrapSpace
from ._network import Model, Network
from ._options import Bounds, Goal, perturbation
from ._reasons import Escape, Explanation, read_escape, read_explanation

# Pickles of the first release look for these here.
from ._reasons import Feedback as Feedback  # isort: skip
from ._reasons import Step as Step  # isort: skip

Breach = Literal["wrong-value", "left-free", "cycle", "no-fixed-point", "phenotype"]


@dataclass(frozen=True, kw_only=True)
class Checked:
    """The verdict of `check`, which is also its truth value.

    If it does not hold, `trap_space` is a minimal one that breaks it, for that `reason` and at that `component`. With
    `reachable_from`, `source` is a configuration that leads there. With `explain`, there is an `explanation` if it
    holds, and else an `escape`.
    """

    holds: bool
    summary: str
    reason: Breach | None = None
    component: str | None = None
    trap_space: TrapSpace | None = None
    source: TrapSpace | None = None
    explanation: Explanation | None = None
    stats: dict[str, int] = field(default_factory=dict, compare=False)
    escape: Escape | None = None

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return f"<Checked: {self.summary}>"

    def _repr_html_(self) -> str:
        parts, first = [_display.verdict(self.summary, self.holds)], [self.component]
        subject, clamps = vars(self).get("_asked", (None, None))
        if subject is not None:
            names = subject.network._names
            first += [names.all[number] for number in subject.goal.components(names) + [atom // 2 for atom in clamps]]
        for title, space in (("The trap space:", self.trap_space), ("From the source:", self.source)):
            if space is not None:
                ordered = {name: space[name] for name in first if name is not None} | space
                values = "".join(map(str, ordered.values()))
                parts += [_display.paragraph(title), _display.subspaces(list(ordered), [values], 1)]
        if subject is not None:
            parts.append(subject.draw(clamps))
        elif reasons := self.explanation or self.escape:
            parts.append(_display.preformatted(reasons.text))
        return _display.page(*parts)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the verdict, and not the model from which it could be drawn."""
        return {name: value for name, value in vars(self).items() if name != "_asked"}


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
    names: bool = False,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Checked:
    """Says whether every minimal trap space shows the marker once the clamps of `perturb` are in place.

    With `explain`, the verdict comes with its reasons. The other arguments are those of `reprogram`. A search
    that is stopped raises `SearchStopped`.
    """
    network = Network(model, names=names)
    goal = Goal.of(network._names, marker, phenotype, no_cycles, fixed_points, allow_no_fixed_point, reachable_from)
    constants, clamps = perturbation(network._names, set, perturb)
    return check_clamps(Subject(network, goal, constants), clamps, explain, Bounds.of(timeout, max_memory))


def check_clamps(subject: Subject, clamps: list[int], explain: bool, bounds: Bounds) -> Checked:
    network, goal, constants = subject
    if constants is None:
        raise Error("this screen was saved without its `set`; give the answer to check(..., explain=True)")
    names = network._names
    found = _native.check(
        network._native.with_constants(constants),
        goal.under(constants).property(names),
        clamps,
        (goal.subject(), goal.no_cycles) if explain else None,
        bounds,
        _native.Cancel(),
    )
    if "stop" in found:
        verdict = "holds" if found["holds"] else "fails" if "breach" in found else None
        known = f"{verdict}, but the explanation is not finished" if verdict else "may or may not hold"
        raise SearchStopped(f"{stopped_by(found['stop'])}; the {goal.noun()} {known}.", found["stop"])
    if found["holds"]:
        why = read_explanation(*found["reasons"]) if explain else None
        checked = Checked(holds=True, summary=f"The {goal.noun()} holds.", explanation=why, stats=dict(found["stats"]))
    else:
        checked = replace(_failure(found, names, goal), escape=read_escape(*found["reasons"]) if explain else None)
    # It is no field, so that it plays no part in comparisons or in `dataclasses.asdict`.
    vars(checked)["_asked"] = subject, clamps
    return checked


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

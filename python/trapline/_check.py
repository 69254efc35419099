"""Does one perturbation work? If so, why, and if not, what breaks it?"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from . import _display, _native
from ._drawing import Subject
from ._errors import Error, InputError, SearchStopped, stopped_by
from ._names import Assignment, Names, TrapSpace
from ._network import Model, Network
from ._options import Bounds, Goal, perturbation
from ._reasons import Escape, Explanation, read_escape, read_explanation
from ._study import Conflict, Observations, Study, conflict_of, read_study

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
    configurations: dict[str, TrapSpace] | None = None
    """With a study that the network fits: the configurations with which it does, by their names."""
    conflict: Conflict | None = None
    """With a study that it does not fit: why not."""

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
        if self.conflict is not None:
            parts.append(_display.preformatted(self.conflict.text))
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
    study: Study | None = None,
    observations: Observations | None = None,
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

    With a `study` and its `observations`, as `synthesize` takes them, it says whether the network fits.
    """
    network = Network(model, names=names)
    known, scope = network._names, (no_cycles, fixed_points, allow_no_fixed_point, reachable_from)
    goal = Goal.of(known, marker, phenotype, *scope, is_optional=study is not None)
    constants, clamps = perturbation(known, set, perturb)
    if (statements := read_study(known, study, observations)) is not None:
        if perturb is not None or explain:
            raise InputError("a study goes with neither perturb nor explain; its `with` lines give the clamps")
        question = network._native.with_constants(constants), statements, goal.under(constants).property(known)
        return _fitted(_native.check_study(*question, Bounds.of(timeout, max_memory), _native.Cancel()), known)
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


def _fitted(found: _native.Fitted, names: Names) -> Checked:
    conflict, stats = found["conflict"], dict(found["stats"])
    if cause := found["stop"] if conflict is None else conflict["stop"]:
        known = "may or may not fit" if conflict is None else "does not fit, but the conflict is not finished"
        raise SearchStopped(f"{stopped_by(cause)}; the network {known}.", cause)
    if conflict is not None:
        summary = "The network does not fit the study."
        return Checked(holds=False, summary=summary, conflict=conflict_of(names, conflict), stats=stats)
    configurations = {name: names.subspace(values) for name, values in found["configurations"]}
    return Checked(holds=True, summary="The network fits the study.", configurations=configurations, stats=stats)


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

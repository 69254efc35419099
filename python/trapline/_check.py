"""Does one perturbation work? If so, why, and if not, what breaks it?"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from . import _display, _native
from ._drawing import Subject
from ._ensemble import Models, is_ensemble
from ._errors import Error, InputError, SearchStopped, stopped_by
from ._graph import Graph
from ._names import Assignment, Names, Perturbation, TrapSpace, spelled
from ._network import Model, Network
from ._options import Bounds, Goal, perturbation, refuse_clash
from ._reasons import Escape, Explanation, read_escape, read_explanation
from ._several import Several, Uncertainty, read_source, whole_number
from ._study import Conflict, Observations, Study, conflict_of, read_study

# Pickles of the first release look for these here.
from ._reasons import Feedback as Feedback  # isort: skip
from ._reasons import Step as Step  # isort: skip

Breach = Literal["wrong-value", "left-free", "cycle", "no-fixed-point", "phenotype"]
Place = str | Perturbation | Network


@dataclass(frozen=True, kw_only=True)
class Checked:
    """The verdict of `check`, which is also its truth value.

    If it does not hold, `trap_space` is a minimal one that breaks it, for that `reason` and at that `component`. With
    `reachable_from`, `source` is a configuration that leads there. With `explain`, there is an `explanation` if it
    holds, and else an `escape`.

    Those fields are about one network. For several networks they are therefore in the `examples`.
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
    works_in: int | None = None
    """In how many networks it works. It is None if it fails in some of more settings than are counted."""
    of: int | None = None
    """The number of networks in an ensemble, or of settings of the inputs."""
    fails_in: list[Place] | None = None
    """For several networks: labels, partial settings of the inputs, "mutant", "healthy", or a network that fits."""
    examples: list[Checked] | None = None
    """For several networks: the check of one in which it fails and, with `explain`, of one in which it works."""
    place: Place | None = None
    """For such an example: which network it is about."""

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return f"<Checked: {self.summary}>"

    def _repr_html_(self) -> str:
        parts, first = [_display.verdict(self.summary, self.holds)], [self.component]
        subject, clamps = vars(self).get("_asked", (None, None))
        if subject is not None:
            names = subject.names
            first += [names.all[number] for number in subject.goal.components(names) + [atom // 2 for atom in clamps]]
        for title, space in (("The trap space:", self.trap_space), ("From the source:", self.source)):
            if space is not None:
                ordered = {name: space[name] for name in first if name is not None} | space
                values = "".join(map(str, ordered.values()))
                parts += [_display.paragraph(title), _display.subspaces(list(ordered), [values], 1)]
        places = [[spelled(place) if isinstance(place, dict) else place] for place in self.fails_in or []]
        if places and not isinstance(places[0][0], Network):
            parts.append(_display.table(["fails in"], places[: _display.ROWS], len(places)))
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
    model: Model | Models | Graph,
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
    at_least: float | str | None = None,
    vary_inputs: bool = False,
    spare: Assignment | None = None,
    spare_set: Assignment | None = None,
    every_network: bool = False,
    regulators: Literal["essential", "nonconstant", "optional"] | None = None,
    inputs: Literal["constant", "keep"] | None = None,
    max_clauses: int | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Checked:
    """Says whether every minimal trap space shows the marker once the clamps of `perturb` are in place.

    With `explain`, the verdict comes with its reasons. The other arguments are those of `reprogram`. A search
    that is stopped raises `SearchStopped`.

    With a `study` and its `observations`, as `synthesize` takes them, it says whether the network fits. With
    `every_network`, they say instead which networks count.
    """
    asked = Uncertainty(
        at_least,
        bool(vary_inputs),
        spare,
        spare_set,
        bool(every_network),
        study,
        observations,
        regulators,
        inputs,
        max_clauses,
    )
    is_fitting = not every_network and (study is not None or observations is not None)
    if is_fitting and (others := [name for name in asked.given() if name not in ("study", "observations")]):
        raise InputError(f"a study asks whether one network fits, and does not go with {others[0]}")
    if is_fitting and is_ensemble(model):
        raise InputError("a study asks whether one network fits, and this is an ensemble")
    source = read_source(model, asked._replace(study=None, observations=None) if is_fitting else asked, names)
    known, scope = source._names, (no_cycles, fixed_points, allow_no_fixed_point, reachable_from)
    goal = Goal.of(known, marker, phenotype, *scope, is_optional=is_fitting)
    (constants, clamps), bounds = perturbation(known, set, perturb), Bounds.of(timeout, max_memory)
    if not isinstance(source, Network) or (asked.given() and not is_fitting):
        return check_clamps(Several(source, goal, constants, asked), clamps, explain, bounds)
    if (statements := read_study(known, study, observations)) is not None:
        if perturb is not None or explain:
            raise InputError("a study goes with neither perturb nor explain; its `with` lines give the clamps")
        question = source._native.with_constants(constants), statements, goal.under(constants).property(known)
        return _fitted(_native.check_study(*question, bounds, _native.Cancel()), known)
    return check_clamps(Subject(source, goal, constants), clamps, explain, bounds)


def check_clamps(subject: Subject | Several, clamps: list[int], explain: bool, bounds: Bounds) -> Checked:
    if isinstance(subject, Several):
        checked = _check_several(subject, clamps, explain, bounds)
    else:
        checked = _check_one(subject, clamps, explain, bounds)
    # It is no field, so that it plays no part in comparisons or in `dataclasses.asdict`.
    vars(checked)["_asked"] = subject, clamps
    return checked


def _check_one(subject: Subject, clamps: list[int], explain: bool, bounds: Bounds) -> Checked:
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
    return _verdict(found, names, goal)


def _check_several(subject: Several, clamps: list[int], explain: bool, bounds: Bounds) -> Checked:
    names, goal = subject.names, subject.goal
    refuse_clash(names, "spare_set", subject.healthy_constants, clamps)
    wording = (goal.subject(), goal.no_cycles) if explain else None
    found = subject.native.survey(clamps, goal.noun(), wording, bounds, _native.Cancel())
    if cause := found["stop"]:
        unknown = f"the {goal.noun()} may or may not hold"
        known = unknown if found["works"] is None else f"{found['verdict']}, but the examples are not finished"
        raise SearchStopped(f"{stopped_by(cause)}; {known}.", cause)

    def place(native: str | list[int] | _native.Network) -> Place:
        if isinstance(native, _native.Network):
            return Network._of(native, Names(names.native))
        return native if isinstance(native, str) else names.values(native)

    examples = []
    for where, words, components, fields in found["examples"]:
        example = _verdict(fields, names, subject.spared if subject.spared and where == "healthy" else goal)
        own = [names.all[number] for number in components]
        space, source = (
            every and {name: every[name] for name in own} for every in (example.trap_space, example.source)
        )
        summary = f"In {words}: {example.summary}"
        examples.append(replace(example, summary=summary, trap_space=space, source=source, place=place(where)))
    stats: Counter[str] = Counter()
    for name, value in found["stats"]:
        stats[name] += value
    return Checked(
        holds=bool(found["works"]),
        summary=f"T{found['verdict'][1:]}.",
        works_in=whole_number(found["works_in"]),
        of=whole_number(found["of"]),
        fails_in=list(map(place, found["failures"])),
        examples=examples,
        stats=dict(stats),
    )


def _verdict(found: _native.Checked, names: Names, goal: Goal) -> Checked:
    if found["holds"]:
        why = read_explanation(*found["reasons"]) if "reasons" in found else None
        return Checked(holds=True, summary=f"The {goal.noun()} holds.", explanation=why, stats=dict(found["stats"]))
    return replace(_failure(found, names, goal), escape=read_escape(*found["reasons"]) if "reasons" in found else None)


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

"""The reasons for a verdict: why a property holds, or how a cell escapes it."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Feedback:
    """Components that all regulate each other. An oscillation needs a `negative` loop among them."""

    components: list[str]
    negative: bool


@dataclass(frozen=True, kw_only=True)
class Step:
    """A step `fixes` these values, for a `reason` that takes the values of earlier steps as `given`.

    It fixes nothing where its fact is that the phenotype holds, or in an escape that it fails. For the reason "cases",
    every minimal trap space falls under one of the `cases`, and `feedback` is what is open upstream of them.
    """

    fixes: dict[str, int]
    reason: Literal["clamp", "constant", "rule", "source", "loop", "cases", "input"]
    given: dict[str, int]
    feedback: list[Feedback]
    cases: list[Case] = field(default_factory=list, repr=False)


@dataclass(frozen=True, kw_only=True)
class Case:
    """`when` a minimal trap space has these values, the `steps` lead to the fact that is being explained."""

    when: dict[str, int]
    steps: list[Step]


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
class Oscillation:
    """A negative feedback `cycle` that never settles, `given` the values of its other regulators.

    The `path` leads from its first member to the component at fault.
    """

    cycle: list[str]
    path: list[str]
    given: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Escape:
    """How one minimal trap space breaks a property: by `steps` that end in the wrong value, or by an `oscillation`.

    `str` tells it in sentences.
    """

    steps: list[Step]
    oscillation: Oscillation | None
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


def read_explanation(text: str, record: str) -> Explanation:
    """From the command's text and JSON."""
    fields = json.loads(record)
    cycles = [Feedback(**each) for each in fields["cycles_ruled_out"]]
    return Explanation(steps=_steps(fields), cycles_ruled_out=cycles, vacuous=fields["vacuous"], text=text)


def read_escape(text: str, record: str) -> Escape:
    """From the command's text and JSON."""
    fields = json.loads(record)
    oscillation = fields["oscillation"] and Oscillation(**fields["oscillation"])
    return Escape(steps=_steps(fields), oscillation=oscillation, text=text)


def _steps(fields: dict[str, Any]) -> list[Step]:
    return [
        Step(
            fixes=step["fixes"],
            reason=step["reason"],
            given=step["given"],
            feedback=[Feedback(**each) for each in step["feedback"]],
            cases=[Case(when=case["when"], steps=_steps(case)) for case in step.get("cases", [])],
        )
        for step in fields["steps"]
    ]

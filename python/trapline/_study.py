"""Studies and observations as Python holds them, and what a synthesis says besides its networks."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import InputError, warn
from ._names import Names
from ._network import File, Path

if TYPE_CHECKING:
    import pandas

Study: TypeAlias = "Path | Iterable[str]"
Observations: TypeAlias = "Path | pandas.DataFrame | Mapping[str, Mapping[str, Any]]"


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """Statements of a study that cannot hold together, though they can without any one of them.

    `statements` has the line and the text of each. `includes_goal` says whether the marker, the phenotype or
    `no_cycles` is a part of the conflict too. The observed `values` are enough to cause it. `str` tells it all.
    """

    statements: list[tuple[int, str]]
    includes_goal: bool
    values: dict[str, dict[str, int]]
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The figures of a best network.

    Its `cost` is the number of components that it leaves out, of edges that have an effect, or of observed values that
    it forgets. No network costs less than `lower_bound`. A selection of genes has the components that are `left_out`,
    and at least `idle` idle ones, where none that keeps as many has more than `most_idle`. Relaxing has the values that
    are `forgotten`, by observation.
    """

    cost: int
    lower_bound: int
    left_out: list[str]
    idle: int
    most_idle: int
    forgotten: dict[str, dict[str, int]]

    @property
    def proved(self) -> bool:
        """Whether no network is better. This is false only if the search was stopped."""
        return (self.cost, self.idle) == (self.lower_bound, self.most_idle)


def read_study(names: Names, study: Study | None, observations: Observations | None) -> _native.Study | None:
    """Reads both, and gives the readers' notes as warnings."""
    if study is None:
        if observations is not None:
            raise InputError("observations: they need a study, which says what holds of them")
        return None
    table = None if observations is None else _table(observations)
    native, notes = _native.Study.read(names.native, _statements(study), table)
    warn(notes)
    return native


def _statements(study: Study) -> tuple[bytes, str]:
    if isinstance(study, str) and "\n" in study:
        return study.encode(), "study"
    if isinstance(study, str | os.PathLike):
        return File.read(study, None, False)[:2]
    lines = list(study) if isinstance(study, Iterable) and not isinstance(study, Mapping) else [study]
    if not all(isinstance(line, str) for line in lines):
        raise TypeError(f"study: give a path, a list of statements or a text of several lines, not {study!r:.80}")
    return "\n".join(map(str, lines)).encode(), "study"


def _table(observations: Observations) -> tuple[bytes, str]:
    """Everything goes through the reader of tables, so that Python and the command agree."""
    if isinstance(observations, str | os.PathLike):
        return File.read(observations, None, False)[:2]
    if hasattr(observations, "to_csv"):
        return observations.to_csv(quoting=csv.QUOTE_ALL).encode(), "observations"
    if not isinstance(observations, Mapping) or not all(hasattr(values, "items") for values in observations.values()):
        wanted = "a path, a data frame, or a dict such as {'Stem': {'Gata2': 1}}"
        raise TypeError(f"observations: give {wanted}, not {observations!r:.80}")
    rows = {name: dict(values.items()) for name, values in observations.items()}
    components = list(dict.fromkeys(component for values in rows.values() for component in values))
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(["observation", *components])
    writer.writerows([name, *map(values.get, components)] for name, values in rows.items())
    return text.getvalue().encode(), "observations"


def _by_observation(names: Names, values: list[tuple[str, int]]) -> dict[str, dict[str, int]]:
    grouped: dict[str, dict[str, int]] = {}
    for observation, atom in values:
        grouped.setdefault(observation, {}).update(names.values([atom]))
    return grouped


def conflict_of(names: Names, found: _native.Conflict) -> Conflict:
    values = _by_observation(names, found["values"])
    return Conflict(
        statements=found["statements"], includes_goal=found["includes_goal"], values=values, text=found["text"]
    )


def optimum_of(names: Names, found: _native.Optimum) -> Optimum:
    return Optimum(
        cost=found["cost"],
        lower_bound=found["lower_bound"],
        left_out=[names.all[component] for component in found["left_out"]],
        idle=found["idle"],
        most_idle=found["most_idle"],
        forgotten=_by_observation(names, found["forgotten"]),
    )

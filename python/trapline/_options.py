"""The arguments that questions share, checked and turned into records. The extension reads these by field name."""

from __future__ import annotations

import math
import operator
import re
import sys
from collections.abc import Callable
from typing import Literal, NamedTuple

from . import _native
from ._errors import InputError, blame, warn
from ._names import Assignment, Clamps, Names, spelled

Method = Literal["auto", "certificates", "cegar2", "cegar1", "cegar0", "complementary"]

_MOST_THREADS = 4096


def number(option: str, given: int, least: int = 0) -> int:
    """A whole number, cut to what the extension can hold."""
    if isinstance(given, bool) or not hasattr(given, "__index__"):
        raise TypeError(f"{option}: give a whole number, not {given!r:.80}")
    if given < least:
        raise InputError(f"{option}: it is {given}, and must be at least {least}")
    return min(operator.index(given), sys.maxsize)


def thread_count(threads: int | None) -> int:
    """0 stands for all cores."""
    return 0 if threads is None else min(number("threads", threads), _MOST_THREADS)


class Bounds(NamedTuple):
    """When a search gives up."""

    timeout: float | None
    max_memory: int | None

    @classmethod
    def of(cls, timeout: float | None, max_memory: int | str | None) -> Bounds:
        if timeout is not None and not hasattr(timeout, "__float__"):
            raise TypeError(f"timeout: give a number of seconds, not {timeout!r:.80}")
        if timeout is not None and not timeout >= 0:
            raise InputError("timeout: give a number of seconds, such as 30 or 0.5")
        return cls(None if timeout is None else float(timeout), None if max_memory is None else _bytes(max_memory))


def _bytes(size: int | str) -> int:
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d+)?) *(?:([kmgt])i?)?b?", str(size).strip().lower())
    amount = float(match[1]) * 1024 ** " kmgt".index(match[2] or " ") if match else 0
    if amount <= 0:
        raise InputError("max_memory: give bytes, or a size such as '500M' or '2G' (K, M, G and T are powers of 1024)")
    return math.ceil(min(amount, sys.maxsize))


class Goal(NamedTuple):
    """What must hold, and of which trap spaces."""

    marker: list[int]
    phenotype: str | None
    no_cycles: bool
    fixed_points: bool
    allow_no_fixed_point: bool
    source: list[int] | None

    @classmethod
    def of(
        cls,
        names: Names,
        marker: Assignment | None,
        phenotype: str | None,
        no_cycles: bool,
        fixed_points: bool,
        allow_no_fixed_point: bool,
        reachable_from: Assignment | None,
        *,
        is_optional: bool = False,
    ) -> Goal:
        if phenotype is not None and not isinstance(phenotype, str):
            raise TypeError(f"phenotype: give a formula such as 'A & !B', not {phenotype!r:.80}; a dict is a marker")
        atoms = names.assignment("marker", marker)
        source = names.native.with_implied(names.assignment("reachable_from", reachable_from, allow_free=True))
        if marker is not None and not atoms:
            raise InputError("marker: it is empty; write it as NAME=1 or NAME=0")
        if marker is not None and phenotype is not None:
            raise InputError("a phenotype takes the place of a marker; keep one")
        if fixed_points and no_cycles:
            raise InputError("fixed_points passes over cyclic attractors, and no_cycles forbids them; keep one")
        if allow_no_fixed_point and not fixed_points:
            raise InputError("allow_no_fixed_point needs fixed_points")
        is_empty = not (atoms or phenotype is not None or no_cycles or (fixed_points and not allow_no_fixed_point))
        if is_empty and (not is_optional or fixed_points or reachable_from is not None):
            raise InputError("say what must hold, with marker, phenotype or no_cycles")
        switches = bool(no_cycles), bool(fixed_points), bool(allow_no_fixed_point)
        return cls(atoms, phenotype, *switches, None if reachable_from is None else source)

    def under(self, constants: list[int]) -> Goal:
        """The constants of `set` override the source, as clamps do."""
        if self.source is None:
            return self
        return self._replace(source=sorted({atom // 2: atom for atom in self.source + constants}.values()))

    def property(self, names: Names) -> _native.Property:
        with blame("phenotype"):
            return _native.Property(names.native, self)

    def components(self, names: Names) -> list[int]:
        """Those that the marker or the phenotype names."""
        if self.phenotype is None:
            return [atom // 2 for atom in self.marker]
        with blame("phenotype"):
            return names.native.formula_components(self.phenotype)

    def noun(self) -> str:
        """What messages call it, after "the"."""
        if self.no_cycles or not (self.marker or self.phenotype):
            return "property"
        return "marker" if self.marker else "phenotype"

    def subject(self) -> str:
        """What messages call one of the things that must meet it."""
        kind = "fixed point" if self.fixed_points else "minimal trap space"
        return kind if self.source is None else f"reachable {kind}"

    def describe(self, names: Names) -> str:
        demands = [self.phenotype or spelled(names.values(self.marker)), "no cycle" if self.no_cycles else ""]
        demand = " and ".join(filter(None, demands))
        return f"{demand} in every {self.subject()}" if demand else f"some {self.subject()}"


class Candidates(NamedTuple):
    """Which perturbations are searched, and how."""

    max_size: int
    exclude: list[int]
    only: list[int] | None
    allow_marker: bool
    method: str
    threads: int
    part: tuple[int, int] = (0, 1)
    group: bool = False

    @classmethod
    def of(
        cls,
        names: Names,
        constants: list[int],
        k: int,
        exclude: Clamps | None,
        only: Clamps | None,
        allow_marker: bool,
        method: Method,
        threads: int | None,
    ) -> Candidates:
        if isinstance(only, str) and not only.replace(",", "").strip():
            raise InputError("only: it is empty; give None to allow every clamp, or [] to allow none")
        excluded = [] if exclude is None else names.clamps("exclude", exclude)
        allowed = None if only is None else names.clamps("only", only)
        fixed = {atom ^ flip for atom in constants for flip in (0, 1)}
        in_vain = [names.all[atom // 2] for atom in _named(allowed, names) if atom in fixed]
        warn(f"only names `{name}`, but what set fixes is never clamped" for name in in_vain[:1])
        threads = thread_count(threads)
        return cls(number("k", k), excluded + sorted(fixed), allowed, bool(allow_marker), str(method), threads)

    def review(self, names: Names, goal: Goal) -> None:
        """Points out a component that `only` names in vain."""
        own = goal.components(names)
        if self.only is not None and not self.allow_marker:
            in_vain = [names.all[atom // 2] for atom in _named(self.only, names) if atom // 2 in own][:1]
            advice = "which the goal names too; allow_marker lets it be clamped"
            warn(f"only names `{name}`, {advice}" for name in in_vain)

    def bar_all_that_matters(self, names: Names, goal: Goal, targets: list[int], cone: Callable[[], list[int]]) -> bool:
        """Whether the goal's own components, its `targets`, are all that could be clamped to any effect, and barred."""
        own, excluded = frozenset(targets), frozenset(self.exclude)
        atoms = range(2 * len(names.all)) if self.only is None else self.only
        allowed = {atom // 2 for atom in atoms if atom not in excluded}
        if not (goal.no_cycles or goal.fixed_points):
            allowed.intersection_update(cone())
        return not self.allow_marker and self.max_size > 0 and bool(allowed) and allowed <= own


def _named(only: list[int] | None, names: Names) -> list[int]:
    """The atoms of `only`, unless it covers every component, as a wildcard does, and so names none in particular."""
    return only if only and len({atom // 2 for atom in only}) < len(names.all) else []


class Domain(NamedTuple):
    """Which networks synthesis searches, and how."""

    regulators: str
    inputs: str
    max_clauses: int | None
    method: str = "auto"
    optimize: str | None = None
    sample: int | None = None
    seed: int = 0
    threads: int = 0

    @classmethod
    def of(
        cls, defaults: tuple[str, int | None], regulators: str | None, inputs: str | None, max_clauses: int | None
    ) -> Domain:
        """`defaults` are the graph's own `regulators` and `max_clauses`."""
        return cls(
            regulators=defaults[0] if regulators is None else str(regulators),
            inputs="constant" if inputs is None else str(inputs),
            max_clauses=defaults[1] if max_clauses is None else number("max_clauses", max_clauses, least=1),
        )


def perturbation(names: Names, set: Assignment | None, perturb: Assignment | None) -> tuple[list[int], list[int]]:
    """The constants and the clamps, which must agree."""
    constants, clamps = names.constants(set), names.assignment("perturb", perturb, allow_missing=True)
    refuse_clash(names, "set", constants, clamps)
    return constants, clamps


def refuse_clash(names: Names, option: str, constants: list[int], clamps: list[int]) -> None:
    for clash in sorted({atom ^ 1 for atom in constants}.intersection(clamps)):
        raise InputError(f"{option} and perturb give `{names.all[clash // 2]}` different values; keep one")

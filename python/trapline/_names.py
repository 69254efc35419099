"""Between names and atoms. Arguments are spelled as text and read by the command's own parser."""

import json
import struct
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

from . import _native
from ._errors import blame

Assignment = str | Mapping[str, int | str]
Clamps = str | Mapping[str, int | str] | Iterable[str] | Iterable[str | tuple[str, int]]
Perturbation = dict[str, int]
Value = Literal[0, 1, "*"]
TrapSpace = dict[str, Value]

_SHARE_COLUMNS = ("works_in", "of", "share")

_VALUES: dict[str, Value] = {"0": 0, "1": 1, "*": "*"}


class Names:
    """The components of a network or a graph."""

    def __init__(self, native: _native.Names, held: Sequence[int] = ()) -> None:
        self.native = native
        self.held = list(held)
        """The atoms of the inputs that `hold_inputs` has made constants."""
        self.all = native.all()

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.all)}

    @cached_property
    def _pairs(self) -> list[tuple[str, int]]:
        return [(name, value) for name in self.all for value in (0, 1)]

    def assignment(
        self, option: str, given: Assignment | None, *, allow_free: bool = False, allow_missing: bool = False
    ) -> list[int]:
        """The sorted atoms of a dict or a text.

        A dict may leave a component at "*" with `allow_free`, and at NA or NaN with `allow_missing`. The latter is
        for a row of a frame of answers, whose share is passed over too.
        """
        if given is None:
            return []
        if not isinstance(given, str):
            if not hasattr(given, "items"):
                raise TypeError(f"{option}: give a dict such as {{'A': 1}} or a text such as 'A=1', not {given!r:.80}")
            entries = given.items()
            if allow_missing:
                shares = self.share_columns()
                entries = {name: v for name, v in entries if not is_missing(v) and name not in shares}.items()
            pairs = ((name, _spell(value)) for name, value in entries)
            members = (f"{_quote(name)}:{value}" for name, value in pairs if not (allow_free and value == "*"))
            given = "{" + ",".join(members) + "}"
        with blame(option):
            return sorted(self.native.assignment(given))

    def share_columns(self) -> list[str]:
        """The columns for the share of an answer. One that is the name of a component gets a `_`."""
        columns = list(_SHARE_COLUMNS)
        while any(column in self.numbers for column in columns):
            columns = [column + "_" * (column in self.numbers) for column in columns]
        return columns

    def constants(self, given: Assignment | None, option: str = "set") -> list[int]:
        """The sorted atoms of `set`, with the held inputs and the parts of multi-valued species that they imply."""
        return self.native.with_implied(self.held + self.assignment(option, given))

    def clamps(self, option: str, given: Clamps) -> list[int]:
        """The atoms of a list, in which a bare name stands for both values."""
        if not isinstance(given, str):
            items = given.items() if isinstance(given, Mapping) else given
            if not isinstance(items, Iterable):
                raise TypeError(f"{option}: give a list of names, not {given!r:.80}")
            given = "[" + ",".join(map(_list_item, items)) + "]"
        with blame(option):
            return self.native.clamps(given)

    def values(self, atoms: Iterable[int]) -> Perturbation:
        return dict(map(self._pairs.__getitem__, atoms))

    def subspace(self, text: str) -> TrapSpace:
        return dict(zip(self.all, map(_VALUES.__getitem__, text), strict=True))


def bare(packed: object) -> Any:
    """A packed perturbation or family without the number of networks in which it works."""
    return packed.packed if isinstance(packed, _native.Tallied) else packed


def unpack(packed: bytes | _native.Tallied) -> tuple[int, ...]:
    """The atoms of a perturbation as a search gives it."""
    atoms = packed if isinstance(packed, bytes) else packed.packed
    return struct.unpack(f">{len(atoms) // 4}I", atoms)


def size_of(packed: bytes | tuple[bytes, ...] | _native.Tallied) -> int:
    """The number of clamps in a perturbation, or of slots in a family."""
    parts = bare(packed)
    return len(parts) if isinstance(parts, tuple) else len(parts) // 4


def spelled(values: Mapping[str, object]) -> str:
    """`AKT=0, TP53=1`."""
    return ", ".join(f"{name}={value}" for name, value in values.items())


def _quote(name: object) -> str:
    return json.dumps(str(name), ensure_ascii=False)


def _spell(value: object) -> str:
    # The types of numpy and pandas print as these do.
    text = str(value)
    return {"0.0": "0", "1.0": "1"}.get(text, text.replace(",", ";"))


def is_missing(value: object) -> bool:
    return not isinstance(value, str) and str(value) in ("<NA>", "nan")


def _list_item(item: object) -> str:
    if isinstance(item, tuple) and len(item) == 2:
        return f"{_quote(item[0])}={_spell(item[1])}"
    return _quote(item)

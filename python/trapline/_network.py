"""Boolean networks, from files, dicts and the CoLoMoTo tools."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from . import _display, _native
from ._errors import InputError, warn
from ._names import Names

Path = str | os.PathLike[str]

_MEBIBYTE = 1 << 20
# One more than the readers accept, so that they refuse an endless stream.
_MOST_MEBIBYTES = 513
_NAMES_IN_A_NOTE = 12


class File(NamedTuple):
    """A model file's content."""

    content: bytes
    path: str
    format: str | None
    settings: tuple[str, bytes] | None = None
    """The path and the content of MaBoSS's .cfg file."""
    hold_inputs: bool = False

    @classmethod
    def read(cls, path: Path, format: str | None, hold_inputs: bool) -> File:
        name = os.fspath(path)
        if "\n" in name:
            raise InputError("a str is taken as a path; for the text of a model, use Network.from_text")
        with open(os.path.expanduser(name), "rb") as stream:
            chunks = iter(lambda: stream.read(_MEBIBYTE), b"")
            content = b"".join(islice(chunks, _MOST_MEBIBYTES))
        return cls(content, name, format, _native.settings_beside(os.path.expanduser(name), format), bool(hold_inputs))

    @classmethod
    def of_text(cls, text: str, format: str | None, hold_inputs: bool) -> File:
        return cls(text.encode(), "<text>", format, None, bool(hold_inputs))


class Network(Mapping[str, str]):
    """A Boolean network that is read and compiled once: an immutable mapping from names to rules in .bnet syntax.

    `model` is a path, a dict of rules, or a minibn, mpbn or BoNesis network. A file's `format` (bnet, booleannet,
    equations, aeon, sbml, ginml or bnd) comes by default from its extension and its content. With `hold_inputs`, each
    input is a constant at the level that the file states, as if every question had it in `set`. With `names`,
    components go by the file's display names in place of its ids, here and in every answer.
    """

    __module__ = "trapline"

    notes: tuple[str, ...]
    """What the reader had to say. Each was also given as a `ModelWarning`."""

    def __init__(
        self, model: Model, *, format: str | None = None, hold_inputs: bool = False, names: bool = False
    ) -> None:
        if isinstance(model, str | os.PathLike):
            self._read(File.read(model, format, hold_inputs))
        elif format is not None:
            raise InputError("format: only a file has one")
        elif hold_inputs:
            raise InputError("hold_inputs: only a file states the levels of its inputs; give its path")
        elif isinstance(model, Network):
            vars(self).update(vars(model))
        elif isinstance(model, Mapping):
            self._compile([(str(name), _rule_text(name, rule)) for name, rule in model.items()])
        elif hasattr(model, "edges"):
            raise TypeError("an influence graph has no rules; synthesize a network from it, or give a model with rules")
        else:
            wanted = "a model is a path, a dict of rules, or a minibn, mpbn or BoNesis network"
            advice = "; only `reprogram` and `check` take several" if isinstance(model, Iterable) else ""
            raise TypeError(f"{wanted}, not {type(model).__name__}{advice}")
        if names:
            self._show_display_names()
        warn(() if isinstance(model, Network) else self.notes)

    @classmethod
    def from_text(cls, text: str, *, format: str | None = None, hold_inputs: bool = False) -> Network:
        """Reads the text of a model file."""
        network = cls.__new__(cls)
        network._read(File.of_text(text, format, hold_inputs))
        warn(network.notes)
        return network

    @classmethod
    def _of(cls, native: _native.Network, names: Names) -> Network:
        network = cls.__new__(cls)
        network._adopt(native, names, [], None)
        return network

    def _adopt(self, native: _native.Network, names: Names, notes: list[str], file: File | None) -> None:
        self._native, self._names, self.notes, self._file = native, names, tuple(notes), file

    def _read(self, file: File) -> None:
        native, notes, held = _native.Network.read(file)
        self._adopt(native, Names(native.names(), held), notes, file)

    def _show_display_names(self) -> None:
        self._native = self._native.with_display_names()
        self._names = Names(self._native.names(), self._names.held)

    def _compile(self, rules: list[tuple[str, str]]) -> None:
        native = _native.Network.from_rules(rules)
        names = Names(native.names())
        self._adopt(native, names, _inputs_note(names.all[len(rules) :]), None)

    @property
    def inputs(self) -> list[str]:
        """The components that keep their value."""
        return [self._names.all[number] for number in self._native.inputs()]

    @property
    def outputs(self) -> list[str]:
        """The components that no rule reads."""
        return [self._names.all[number] for number in self._native.outputs()]

    @property
    def display_names(self) -> dict[str, str]:
        """The names that an SBML or GINsim file gives for display. Arguments may use one if it is unambiguous."""
        pairs = zip(self._names.all, self._names.native.display_names(), strict=True)
        return {name: shown for name, shown in pairs if shown is not None}

    def to_text(self, format: str = "bnet", *, plain_names: bool = False) -> str:
        """The text of a bnet, booleannet, aeon or sbml file. A name that it cannot hold is changed, with a warning.

        With `plain_names`, so is any that BoolNet, AEON or mpbn would not read, such as `NF-kB`, `4EBP1` or `Ca2+`.
        """
        text, notes = self._native.write(format, bool(plain_names))
        warn(notes)
        return text

    def __getitem__(self, name: str) -> str:
        return self._native.rule(self._names.numbers[name])

    def __contains__(self, name: object) -> bool:
        return name in self._names.numbers

    def __iter__(self) -> Iterator[str]:
        return iter(self._names.all)

    def __len__(self) -> int:
        return len(self._names.all)

    def __repr__(self) -> str:
        rules = repr(dict(islice(self.items(), 20)))
        return f"Network({rules})" if len(self) <= 20 and len(rules) <= 1000 else f"<Network of {len(self)} components>"

    def _repr_html_(self) -> str:
        return _display.network(self)

    def __getstate__(self) -> dict[str, Any]:
        if self._file is not None:
            return {"file": tuple(self._file), "shows_display_names": self._names.native.shows_display_names()}
        return {"bnet": self._native.write("bnet", False)[0], "names": self._names.all, "notes": list(self.notes)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "file" in state:
            self._read(File(*state["file"]))
            if state.get("shows_display_names"):
                self._show_display_names()
        else:
            native = _native.Network.renamed(state["bnet"], state["names"])
            self._adopt(native, Names(native.names()), state["notes"], None)


Model = Path | Mapping[str, Any]


def _rule_text(name: object, rule: object) -> str:
    # minibn and its descendants hold expressions of boolean.py, which print in the syntax of .bnet.
    if isinstance(rule, str) or hasattr(rule, "get_symbols") or str(rule) in ("0", "1", "False", "True"):
        return str(rule)
    raise InputError(f"the rule of {name!r} is {rule!r:.80}; a rule is a text such as 'a & !b', or 0 or 1")


def _inputs_note(inputs: list[str]) -> list[str]:
    if not inputs:
        return []
    more = f" and {len(inputs) - _NAMES_IN_A_NOTE} more" if len(inputs) > _NAMES_IN_A_NOTE else ""
    listed = ", ".join(f"`{name}`" for name in inputs[:_NAMES_IN_A_NOTE])
    return [f"a name with no rule is an input that keeps its value: {listed}{more}"]

"""Ensembles: several networks that stand for one uncertain model."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from . import _native
from ._errors import InputError, blame, warn
from ._listing import counted, import_pandas
from ._names import Names, is_missing
from ._network import Model, Network, Path

if TYPE_CHECKING:
    import pandas

Models: TypeAlias = "Path | Ensemble | Iterable[Model] | pandas.DataFrame"


class Ensemble(Sequence[dict[str, str]]):
    """Networks that are read and compiled once: an immutable sequence of their dicts of rules.

    `models` is a folder of model files, a file of JSON Lines, a list of models, the result of `synthesize`, or a data
    frame with a row for each network and a column for each component. A network that is repeated counts each time.
    `format`, `hold_inputs` and `names` are as for `Network`.
    """

    __module__ = "trapline"

    labels: list[str]
    """What results call each network: its file's name, `line 7`, `row 7`, or `network 7` for the place 7 of a list."""
    notes: tuple[str, ...] = ()
    """What the reader had to say. Each was also given as a `ModelWarning`."""

    def __init__(
        self, models: Models, *, format: str | None = None, hold_inputs: bool = False, names: bool = False
    ) -> None:
        if isinstance(models, str | os.PathLike):
            path = os.path.expanduser(os.fspath(models))
            os.stat(path)  # A missing file is an OSError, as it is for a model.
            native, notes, held = _native.Ensemble.load(path, format, bool(hold_inputs))
            self._adopt(native, held)
            self.notes = tuple(notes)
            warn(notes)
        elif format is not None or hold_inputs:
            raise InputError(
                "format and hold_inputs are for the path of an ensemble; give them to each Network instead"
            )
        elif isinstance(models, Ensemble):
            vars(self).update(vars(models))
        else:
            self._gather(_labelled(models))
        if names:
            self._adopt(self._native.with_display_names(), self._names.held)

    def _adopt(self, native: _native.Ensemble, held: Sequence[int]) -> None:
        self._native, self._names, self.labels = native, Names(native.names(), held), native.labels()

    def _gather(self, models: Iterable[tuple[str, Model]]) -> None:
        networks = []
        for label, model in models:
            with blame(label):
                networks.append((label, Network(model)))
        if not networks:
            raise InputError("there is no network here; an ensemble needs at least one")
        self._adopt(_native.Ensemble.of([(label, network._native) for label, network in networks]), [])
        # Inputs that every network holds are never clamped, as in a single one.
        held = (self._names.assignment("held", network._names.values(network._names.held)) for _, network in networks)
        self._names.held = sorted(set.intersection(*map(set, held)))

    @property
    def components(self) -> list[str]:
        """The names that any of the networks has, in order."""
        return list(self._names.all)

    def to_pandas(self) -> pandas.DataFrame:
        """The rules, with a row for each network, by its label. A component that a network lacks is NaN there."""
        return import_pandas().DataFrame(list(self), index=self.labels, columns=self._names.all)

    @overload
    def __getitem__(self, place: int) -> dict[str, str]: ...
    @overload
    def __getitem__(self, place: slice) -> list[dict[str, str]]: ...
    def __getitem__(self, place: int | slice) -> dict[str, str] | list[dict[str, str]]:
        chosen = range(len(self))[place]
        return [self[each] for each in chosen] if isinstance(chosen, range) else dict(self._native.rules(chosen))

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"<Ensemble of {counted(len(self), 'network')} over {counted(len(self._names.all), 'component')}>"

    def __reduce__(self) -> Any:
        raise TypeError("an Ensemble cannot be pickled or copied; pass on the path or the models that it was made of")


def is_ensemble(model: object) -> bool:
    """Whether `reprogram` and `check` take it for several networks."""
    if isinstance(model, str | os.PathLike):
        return _native.Ensemble.is_at(os.path.expanduser(os.fspath(model)))
    return isinstance(model, Ensemble | list | tuple | Iterator) or hasattr(model, "iterrows")


def _labelled(models: Any) -> Iterator[tuple[str, Model]]:
    if hasattr(models, "iterrows"):
        for index, row in models.iterrows():
            yield f"row {index}", {name: _whole(rule) for name, rule in row.items() if not _is_absent(rule)}
    elif isinstance(models, Iterable) and not isinstance(models, Mapping | bytes):
        yield from ((f"network {place}", model) for place, model in enumerate(models))
    else:
        raise TypeError(f"an ensemble is a path, a list of models or a data frame, not {type(models).__name__}")


def _is_absent(rule: object) -> bool:
    return rule is None or is_missing(rule)


def _whole(rule: object) -> object:
    """A column of constants with a gap holds them as 0.0 and 1.0."""
    return int(rule) if isinstance(rule, float) and rule in (0, 1) else rule

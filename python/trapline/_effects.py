"""What else does a perturbation change?"""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from . import _display, _native
from ._errors import SearchStopped, stopped_by
from ._listing import import_pandas
from ._names import Assignment
from ._network import Model, Network
from ._options import Bounds, perturbation

if TYPE_CHECKING:
    import pandas

Shared = Literal[0, 1, "varies"]

_SHARED: dict[bool | None, Shared] = {False: 0, True: 1, None: "varies"}


class Effect(NamedTuple):
    """A component's value in all minimal trap spaces, without and with the perturbation.

    It "varies" if they differ in it, or if it oscillates in one of them.
    """

    name: str
    before: Shared
    after: Shared


class Effects(list[Effect]):
    """The components that a perturbation changes, in the model's order."""

    __module__ = "trapline"

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each, with the columns `name`, `before` and `after`."""
        return import_pandas().DataFrame(self, columns=Effect._fields)

    def _repr_html_(self) -> str:
        rows = _display.table(Effect._fields, self[: 4 * _display.ROWS], len(self))
        return _display.page(rows or _display.paragraph("No component changes."))


def effects(
    model: Model,
    perturb: Assignment,
    *,
    set: Assignment | None = None,
    names: bool = False,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Effects:
    """Compares what all minimal trap spaces agree on, without and with the clamps of `perturb`. It does not list them.

    The other arguments are those of `reprogram`. A search that is stopped raises `SearchStopped`.
    """
    network = Network(model, names=names)
    constants, clamps = perturbation(network._names, set, perturb)
    native = network._native.with_constants(constants)
    found, stop = _native.effects(native, clamps, Bounds.of(timeout, max_memory), _native.Cancel())
    if stop is not None:
        raise SearchStopped(f"{stopped_by(stop)}; the effects are not known.", stop)
    return Effects(Effect(network._names.all[at], _SHARED[before], _SHARED[after]) for at, before, after in found)

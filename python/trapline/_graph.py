"""Influence graphs, from files, networkx and networks."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from . import _native
from ._errors import InputError, warn
from ._names import Names
from ._network import File, Model, Network

_SIGNS = {
    **dict.fromkeys(["1", "+1", "1.0", "+", "->"], 1),
    **dict.fromkeys(["-1", "-1.0", "-", "-|"], -1),
    **dict.fromkeys(["0", "0.0", "?", "-?"], 0),
}


class DiGraph(Protocol):
    """What is read of a networkx graph."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    def is_directed(self) -> bool: ...


class EdgeFrame(Protocol):
    """What is read of a pandas data frame."""

    def to_csv(self, *, index: bool) -> Any: ...


class InfluenceGraph:
    """Who may regulate whom, and with which sign.

    `graph` is a path (.aeon, which may give some rules, .sif, a table of edges or any network file), a directed
    networkx graph, or a model, which stands for the influences that its rules have. Each networkx edge needs a `sign`:
    1, -1, or 0 for either. An edge with `essential=False` need not have an effect. `format` and `hold_inputs` are as
    for `Network`. A data frame is read as a table of edges, with columns such as `source`, `target` and `sign`.
    """

    __module__ = "trapline"

    notes: tuple[str, ...] = ()
    """What the reader had to say. Each was also given as a `ModelWarning`."""

    # The defaults of synthesis, which a BoNesis graph brings along.
    _regulators = "essential"
    _max_clauses: int | None = None

    def __init__(self, graph: Graph, *, format: str | None = None, hold_inputs: bool = False) -> None:
        if isinstance(graph, str | os.PathLike):
            self._read(File.read(graph, format, hold_inputs))
        elif format is not None:
            raise InputError("format: only a file has one")
        elif hold_inputs:
            raise InputError("hold_inputs: only a file states the levels of its inputs; give its path")
        elif isinstance(graph, InfluenceGraph):
            vars(self).update(vars(graph))
        elif isinstance(graph, Mapping):
            network = Network(graph)
            self._adopt(network._native.graph(), network._names.held)
        elif hasattr(graph, "to_csv"):
            self._read(File(graph.to_csv(index=False).encode(), "graph", "sif"))
        elif hasattr(graph, "is_directed"):
            self._adopt(_from_networkx(graph))
            self._take_bonesis_options(graph)
        else:
            raise TypeError(f"a graph is a path, a networkx graph, a data frame or a model, not {type(graph).__name__}")

    @classmethod
    def from_text(cls, text: str, *, format: str | None = None, hold_inputs: bool = False) -> InfluenceGraph:
        """Reads the text of a graph or model file."""
        graph = cls.__new__(cls)
        graph._read(File.of_text(text, format, hold_inputs))
        return graph

    def _read(self, file: File) -> None:
        native, notes, held = _native.Graph.read(file)
        self._adopt(native, held)
        self.notes = tuple(notes)
        warn(notes)

    def _adopt(self, native: _native.Graph, held: Sequence[int] = ()) -> None:
        self._native, self._names = native, Names(native.names(), held)

    def _show_display_names(self) -> None:
        self._adopt(self._native.with_display_names(), self._names.held)

    def _take_bonesis_options(self, graph: object) -> None:
        if getattr(graph, "allow_skipping_nodes", False):
            raise InputError("allow_skipping_nodes: every component of the graph is in every network; switch it off")
        self._regulators = "essential" if getattr(graph, "exact", True) else "optional"
        self._max_clauses = getattr(graph, "maxclause", None) or None

    @property
    def components(self) -> list[str]:
        """The names, in order."""
        return list(self._names.all)

    def __repr__(self) -> str:
        return f"<InfluenceGraph of {len(self._names.all)} components>"

    def __reduce__(self) -> Any:
        raise TypeError("an InfluenceGraph cannot be pickled or copied; pass on the path or graph that it was made of")


Graph = Model | DiGraph | EdgeFrame | InfluenceGraph


def _from_networkx(graph: DiGraph) -> _native.Graph:
    if not graph.is_directed():
        raise InputError("the graph is undirected; use a networkx DiGraph or MultiDiGraph")
    names = [str(node) for node in graph.nodes]
    if len(set(names)) < len(names):
        raise InputError("two nodes of the graph print as the same name; rename one")
    edges = []
    for source, target, data in graph.edges(data=True):
        sign = _SIGNS.get(str(data.get("sign")))
        if sign is None:
            fault = f"has the sign {data['sign']!r:.80}" if "sign" in data else "has no `sign`"
            raise InputError(f"the edge from {source!r} to {target!r} {fault}; give it 1, -1, or 0 for either")
        edges.append((str(source), str(target), sign, bool(data.get("essential", True))))
    return _native.Graph.from_edges(names, edges)

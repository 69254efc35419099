"""Exact reprogramming, synthesis and minimal trap spaces of Boolean networks.

>>> import trapline
>>> model = {"a": "!b", "b": "!a", "growth": "a"}
>>> list(trapline.reprogram(model, {"growth": 0}, k=2))
[{'a': 0}, {'b': 1}]
>>> trapline.check(model, {"growth": 0}, perturb={"b": 1}).holds
True

A search that is stopped early raises `SearchStopped`, so a list that you hold is never short without your knowing.
"""

from ._answers import Networks, TrapSpaces
from ._bonesis import (
    marker_reprogramming,
    marker_reprogramming_fixpoints,
    source_marker_reprogramming,
    source_marker_reprogramming_fixpoints,
    trapspace_reprogramming,
)
from ._check import Checked, check
from ._effects import Effect, Effects, effects
from ._ensemble import Ensemble
from ._errors import Error, InputError, ModelWarning, SearchStopped
from ._graph import InfluenceGraph
from ._listing import Listing
from ._native import VERSION
from ._network import Network
from ._perturbations import EnsembleAnswer, Families, Family, Perturbations
from ._questions import reprogram, smallest_trap_space, synthesize, trap_spaces
from ._reasons import Case, Escape, Explanation, Feedback, Oscillation, Step
from ._screen import Screen, ScreenInterrupted, screen
from ._study import Conflict, Optimum

__version__: str = VERSION

__all__ = [
    "Case",
    "Checked",
    "Conflict",
    "Effect",
    "Effects",
    "Ensemble",
    "EnsembleAnswer",
    "Error",
    "Escape",
    "Explanation",
    "Families",
    "Family",
    "Feedback",
    "InfluenceGraph",
    "InputError",
    "Listing",
    "ModelWarning",
    "Network",
    "Networks",
    "Optimum",
    "Oscillation",
    "Perturbations",
    "Screen",
    "ScreenInterrupted",
    "SearchStopped",
    "Step",
    "TrapSpaces",
    "check",
    "effects",
    "marker_reprogramming",
    "marker_reprogramming_fixpoints",
    "reprogram",
    "screen",
    "smallest_trap_space",
    "source_marker_reprogramming",
    "source_marker_reprogramming_fixpoints",
    "synthesize",
    "trap_spaces",
    "trapspace_reprogramming",
]

"""The drawing of one treatment for a notebook. It is the one that the command's report has."""

from typing import NamedTuple

from . import _display, _native
from ._names import Names
from ._network import Network
from ._options import Bounds, Goal

# Displaying a result must not hold up a notebook for long.
SECONDS = 10.0


class Subject(NamedTuple):
    """A question, up to the clamps."""

    network: Network
    goal: Goal
    constants: list[int] | None
    """Those of `set`. A screen that the first release pickled does not know them, so it cannot be drawn."""

    @property
    def names(self) -> Names:
        return self.network._names

    def draw(self, clamps: list[int]) -> str:
        """HTML that shows why the clamps work, or how the cell escapes them."""
        if self.constants is None:
            return ""
        names = self.names
        drawn = _native.draw(
            self.network._native.with_constants(self.constants),
            self.goal.under(self.constants).property(names),
            (self.constants, self.goal.components(names), clamps),
            (self.goal.subject(), self.goal.no_cycles),
            Bounds(SECONDS, None),
            _native.Cancel(),
        )
        return told([drawn] if drawn else [])


def told(stories: list[tuple[str, str]]) -> str:
    """Each drawing, and under it the same in words."""
    if not stories:
        return _display.paragraph("The explanation takes too long to draw here; check(..., explain=True) gives it.")
    return "".join(figure + _display.preformatted(text) for figure, text in stories)

"""HTML for notebooks, with no script and no outside resource. Each function escapes the texts that it is given."""

import html
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

ROWS = 25

_BARS = 10
_COLUMNS = 200
_LONGEST_CELL = 400
_ACCENT = "#3b7dd8"
_ALARM = "#d9480f"
_CHART = "grid-template-columns:auto auto;justify-content:start;gap:.1em .6em"
# The colours that a drawing has for these values.
_SHADES = {"1": "#f5922e55", "0": "#3b8fe833", "*": "#8a57e055"}


def page(*parts: str) -> str:
    """Joins parts that are HTML already. The classes keep MathJax from reading `$` in a name."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def beside(*parts: str) -> str:
    """Sets parts that are HTML already side by side."""
    return f'<div style="display:flex;flex-wrap:wrap;gap:0 3em">{"".join(parts)}</div>'


def verdict(line: str, is_whole: bool) -> str:
    colour = _ACCENT if is_whole else _ALARM
    return f'<p style="border-left:4px solid {colour};padding-left:.6em"><b>{_text(line)}</b></p>'


def paragraph(line: str) -> str:
    return f"<p>{_text(line)}</p>"


def preformatted(text: str) -> str:
    return f"<pre>{html.escape(text)}</pre>"


def table(header: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> str:
    """The first `rows` of `total`."""
    cells = ("".join(f'<td style="text-align:left">{_text(cell)}</td>' for cell in row) for row in rows)
    return _table(header, cells) + _cut(len(rows), total, "rows") if rows else ""


def subspaces(names: Sequence[str], spaces: Sequence[str], total: int) -> str:
    """A grid of values, from one character a component."""
    cell = '<td style="text-align:center;background:{}">{}</td>'
    rows = ("".join(cell.format(_SHADES[value], value) for value in space[:_COLUMNS]) for space in spaces)
    grid = _table(names[:_COLUMNS], rows) + _cut(len(spaces), total, "rows") + _cut(_COLUMNS, len(names), "components")
    return grid if spaces else ""


def network(rules: Mapping[str, str]) -> str:
    return page(table(["component", "rule"], list(islice(rules.items(), 4 * ROWS)), len(rules)))


def bars(title: str, counts: Mapping[str, int]) -> str:
    """A bar chart of the first few counts."""
    shown = list(islice(counts.items(), _BARS))
    if not shown:
        return ""
    most = max(max(number for _, number in shown), 1)
    rows = "".join(
        f'<span style="text-align:right">{_text(label)}</span><span style="white-space:nowrap">'
        f'<span style="display:inline-block;height:.8em;background:{_ACCENT};width:{12 * number / most:.2f}em"></span>'
        f" {number:,}</span>"
        for label, number in shown
    )
    heading = title if len(shown) == len(counts) else f"{title} ({len(shown)} of {len(counts):,})"
    grid = f'<div style="display:grid;{_CHART}">{rows}</div>'
    return f'<div style="margin-bottom:1em"><b>{_text(heading)}</b>{grid}</div>'


def _table(header: Sequence[str], rows: Iterable[str]) -> str:
    head = "".join(f'<th style="text-align:left">{_text(name)}</th>' for name in header)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div style="overflow-x:auto"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _cut(shown: int, total: int, things: str) -> str:
    return paragraph(f"Only the first {shown} {things} are shown.") if total > shown else ""


def _text(value: object) -> str:
    text = str(value)
    text = text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "..."
    # JupyterLab typesets mathematics whatever the class, but not across elements.
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")

"""Draw a trace as SVG, upstream at the top."""

import textwrap
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from qifkg.plain_text import one_line, plural
from qifkg.templating import templates_in
from qifkg.trace.grouping import Group, grouped
from qifkg.trace.layout import Layout, Spot, lay_out
from qifkg.trace.thread import Trace
from qifkg.trace.thread_nodes import ThreadNode

_BOX_WIDTH, _BOX_HEIGHT, _GAP, _ROW, _MARGIN = 216, 74, 18, 124, 12
_LETTERS = 33
_TEXT_WIDTH = _BOX_WIDTH - 18
_NAMED_IN_A_TOOLTIP = 10
_PLURALS = {"results": "results", "rules": "rules", "resources": "resources", "study": "studies"}
_PLURALS |= {"process": "process steps", "assembly": "assemblies", "missing": "missing"}


def trace_svg(trace: Trace, link: Callable[[Group], str | None] = lambda group: None) -> str:
    """`link` gives the address, if any, that a box leads to."""
    groups, graph = grouped(trace)
    layout = lay_out(graph, _BOX_WIDTH, _GAP)
    boxes = [
        {
            "x": round(layout.places[at][0] - _BOX_WIDTH / 2 + _MARGIN),
            "y": _top(layout, at),
            "group": group,
            "failed": group.nodes[0].failed_or_outside,
            "missing": group.nodes[0].role == "missing",
            "href": link(group),
            **_words(group),
        }
        for at, group in enumerate(groups)
    ]
    template = templates_in(Path(__file__).parent).get_template("picture.svg")
    return template.render(
        key=one_line(trace.key),
        boxes=boxes,
        paths=[_path(layout, route) for route in layout.routes],
        text_length=_text_length,
        box_width=_BOX_WIDTH,
        box_height=_BOX_HEIGHT,
        width=round(layout.width) + 2 * _MARGIN,
        height=(layout.rows - 1) * _ROW + _BOX_HEIGHT + 2 * _MARGIN,
    )


def _words(group: Group) -> dict[str, object]:
    first, count = group.nodes[0], len(group.nodes)
    files = {node.file for node in group.nodes if node.file}
    alike = count == 1 or (first.role == "lot" and len({t.label for t in group.nodes}) == 1)
    heading = first.role if alike else f"{count:,} {_PLURALS.get(first.role, first.role + 's')}"
    names = dict.fromkeys(node.label.partition(", ")[0] for node in group.nodes)
    text = first.label if alike else "" if first.status else ", ".join(names)
    place = f"in {len(files):,} files" if len(files) > 1 else "".join(files)
    text = ", ".join(p for p in text.split(", ") if p != first.status)
    remark = "; ".join(first.remarks) if count == 1 else ""
    if first.part and first.role == "actual component" and not first.replaced_by:
        parts = [node.part for node in group.nodes if node.part]
        text = first.part.called if alike else ", ".join(p.serial or p.called for p in parts)
        failures = sum(len(part.open_failures) for part in parts)
        doubt = "identity in doubt" if any(part.conflicts for part in parts) else ""
        said = (group.mark, doubt, plural(failures, "open failure") if failures else "")
        remark = ", ".join(filter(None, said))
    named = [_in_full(node) for node in group.nodes[:_NAMED_IN_A_TOOLTIP]]
    return {
        "heading": _fitted(f"{heading}, {first.verdict}" if first.verdict else heading, 1)[0],
        "lines": [*_fitted(text, 1), *_fitted(remark, 1)] if remark else _fitted(text, 2),
        "place": "" if first.is_document and count == 1 else "".join(_fitted(place, 1)),
        "tooltip": "\n".join(named + ["..."] * (count > len(named))),
    }


def _in_full(node: ThreadNode) -> str:
    lines = [str(node)]
    if node.part:
        failures = node.part.open_failures[:_NAMED_IN_A_TOOLTIP]
        lines += [*(f"open failure: {each.text}" for each in failures), *node.part.conflicts]
    return "\n".join(map(one_line, lines))


def _fitted(text: str, lines: int) -> list[str]:
    text = one_line(text[:500])
    # Capitals are wider than small letters, and East Asian characters wider still.
    widths = [1.9 if char >= "\u2e80" else 1.35 if char.isupper() else 1 for char in text]
    letters = int(_LETTERS / fmean(widths or [1]))
    wrapped = textwrap.wrap(text, letters)
    if len(wrapped) > lines:
        wrapped[lines - 1] = " ".join(wrapped[lines - 1 :])[: letters - 1] + "…"
    return wrapped[:lines]


def _text_length(text: str, size: float) -> int:
    """The length to which a line is fitted, so that it stays in its box in the reader's font."""
    return min(round(size * sum(map(_em_width, text))), _TEXT_WIDTH)


def _em_width(char: str) -> float:
    """Roughly the width of a character in Arial, so that common fonts are hardly stretched."""
    if char >= "\u2e80" or char in "…@":
        return 1
    if char in "mwMW%":
        return 0.83
    if char in " fijlrtI.,:;!'()[]/-":
        return 0.29
    return 0.69 if char.isupper() else 0.55


def _top(layout: Layout, spot: Spot) -> int:
    return layout.places[spot][1] * _ROW + _MARGIN


def _path(layout: Layout, route: list[Spot]) -> str:
    across = {spot: round(layout.places[spot][0]) + _MARGIN for spot in route}
    steps = [f"M{across[route[0]]} {_top(layout, route[0]) + _BOX_HEIGHT}"]
    for up, down in pairwise(route):
        end = _top(layout, down)
        middle = end - (_ROW - _BOX_HEIGHT) // 2
        steps.append(f"C{across[up]} {middle} {across[down]} {middle} {across[down]} {end - 4}")
        steps.append(f"V{end if down == route[-1] else end + _BOX_HEIGHT}")
    return " ".join(steps)

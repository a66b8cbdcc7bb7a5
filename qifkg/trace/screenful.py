"""As much of a trace as fits a screen: what failed first, and then the top of each section."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from qifkg.plain_text import one_line, plural
from qifkg.text_layout import wrapped
from qifkg.trace.thread import Trace
from qifkg.trace.tree import BOXES, BUILT_FROM, CONFLICTS, OPEN_FAILURES, Branch, tree_of

#: The place of a branch: its number among its siblings, after those of its parents.
_Place = tuple[int, ...]

_FAILED = "failed or out of tolerance"
_FAILED_COMPONENTS, _FAILED_PARTS = "failed components", "failed parts"
#: So many lines go to the failures for each line of another section.
_FAILURES_SHARE = 12
#: What passed tells least, and gets one line for so many of another section.
_SLOW = 8
#: With fewer lines than this for each, several threads are only listed.
_LEAST_FOR_A_THREAD = 10


def screen_lines(
    trace: Trace, width: int, height: int, lines: Sequence[str] = BOXES, whole: str = "--all"
) -> list[str]:
    """At most `height` lines, unless the bare headings need more. `whole` is what shows all."""
    roots = [_arranged(tree_of(trace, thread)) for thread in trace.threads]
    roots.sort(key=lambda root: not _has_failure(root))
    closing = wrapped(f"{whole} shows the whole thread.", width)
    if not trace.has_measurements:
        closing = wrapped(f"Too many results to show their measurements; {whole} does.", width)
    opening = []
    if roots[1:]:
        opening = wrapped(one_line(f"{trace.key} names {len(roots)} things:"), width)
    room = height - len(opening) - len(closing)
    if roots[1:] and room // len(roots) < _LEAST_FOR_A_THREAD:
        return [*opening, *_listed(roots, width, room), *closing]
    drawn = [_fitted(root, width, room // len(roots), lines) for root in roots]
    is_whole = trace.has_measurements and all(is_all for _, is_all in drawn)
    return [*opening, *(line for text, _ in drawn for line in text), *([] if is_whole else closing)]


def _has_failure(branch: Branch) -> bool:
    # A study that failed says nothing against each measurement in it.
    own = branch.node is not None and branch.node.role != "study" and branch.node.failed_or_outside
    return own or any(map(_has_failure, branch.children))


def _failures_first(branch: Branch) -> Branch:
    """After the failures come the plans, which lead on to the designs."""
    children = sorted(
        map(_failures_first, branch.children),
        key=lambda each: (not _has_failure(each), not (each.node and each.node.role == "plan")),
    )
    return replace(branch, children=tuple(children))


def _briefer(branch: Branch, file: str | None) -> Branch:
    """Without the name of the file that the first line gives."""
    text = branch.text.replace(f" ({file}#", " (#") if file else branch.text
    return replace(branch, text=text, children=tuple(_briefer(b, file) for b in branch.children))


def _arranged(root: Branch) -> Branch:
    """The characteristics that failed leave their section for one at the top."""
    sections, failed = [], []
    measured = {
        each.node.iri
        for section in root.children
        if section.text == "characteristics"
        for item in section.children
        for each in item.children
        if each.node and _has_failure(each)
    }
    for section in (
        _briefer(each, root.node.file if root.node else None) for each in root.children
    ):
        if section.text == "characteristics":
            failed = [item for item in section.children if _has_failure(item)]
            rest = tuple(item for item in section.children if not _has_failure(item))
            section = Branch("other characteristics" if failed else section.text, rest)
        elif section.text == OPEN_FAILURES:
            rest = tuple(b for b in section.children if not (b.node and b.node.iri in measured))
            section = Branch(section.text, rest)
        sections += [_failures_first(section)] if section.children else []
    if failed:
        failed.sort(key=lambda item: -sum(map(_has_failure, item.children)))
        sections.insert(0, Branch(_FAILED, tuple(map(_counted, failed))))
    parts: dict[str, dict[str, Branch]] = {_FAILED_COMPONENTS: {}, _FAILED_PARTS: {}}
    for section in root.children:
        _note_failed_parts(section, None, parts)
    top = (Branch(name, tuple(found.values())) for name, found in parts.items() if found)
    return replace(root, children=(*top, *sections))


def _note_failed_parts(
    branch: Branch, holder: Branch | None, found: dict[str, dict[str, Branch]]
) -> None:
    """A line for each part with an open failure, however deep it lies. `holder` is its assembly."""
    for child in (each for each in branch.children if each.has_failed_part):
        part = child.node.part if child.node and child.is_part else None
        is_component = branch.text == BUILT_FROM
        if part and part.open_failures:
            text = child.text if is_component else str(part)
            around = holder.node.part if is_component and holder and holder.node else None
            text += f", in {around.called}" if around else ""
            section = found[_FAILED_COMPONENTS if is_component else _FAILED_PARTS]
            section.setdefault(part.iri, Branch(text, node=child.node))
        _note_failed_parts(child, child if part else holder, found)


def _counted(item: Branch) -> Branch:
    """Its nominal, which has the limits, then its failures, then its other measurements."""
    taken = [each for each in item.children if each.node and each.node.role == "measurement"]
    others = item.children[: len(item.children) - len(taken)]
    count = f"{sum(map(_has_failure, taken))} of {len(taken)} times: " if taken[1:] else ""
    taken.sort(key=lambda each: not _has_failure(each))
    return Branch(count + item.text, (*others, *taken), item.node)


def _listed(roots: list[Branch], width: int, room: int) -> list[str]:
    shown: list[str] = []
    for number, root in enumerate(roots):
        failed = next((s.children for s in root.children if s.text == _FAILED), ())
        note = f": {plural(len(failed), 'characteristic')} {_FAILED}" if failed else ""
        inside = next((s.children for s in root.children if s.text == _FAILED_COMPONENTS), ())
        note += f": {plural(len(inside), 'failed component')}" if inside else ""
        more = wrapped(one_line(root.text + note), width, "  ", "    ")
        if shown and len(shown) + len(more) >= room:
            failing = sum(map(_has_failure, roots[number:]))
            return [*shown, f"  and {len(roots) - number} more, {failing} of them with a failure"]
        shown += more
    return shown


def _fitted(root: Branch, width: int, room: int, lines: Sequence[str]) -> tuple[list[str], bool]:
    """The lines, and whether they show every branch."""
    shown: set[_Place] = {(at,) for at in range(len(root.children))}
    best = list(_draw(root, (), shown, "", "", width, lines))
    for step in _steps(root):
        if shown.issuperset(step):
            continue
        shown.update(step)
        longer = list(_draw(root, (), shown, "", "", width, lines))
        if len(longer) > room:
            return best, False
        best = longer
    return best, True


def _steps(root: Branch) -> Iterator[list[_Place]]:
    """The branches in the order in which they are given room. Those of a step go together."""
    ranked: list[tuple[float, list[_Place]]] = []
    for at, section in enumerate(root.children):
        places = _by_level(section, (at,))
        if section.text == _FAILED:
            # The worst one in full, then the names of all, then their limits and values.
            leading = [_leading(item, (at, n)) for n, item in enumerate(section.children)]
            steps = [leading[0], *(step[:1] for step in leading[1:]), *leading[1:]]
            ranked += [(n / _FAILURES_SHARE, step) for n, step in enumerate(steps)]
            ranked += [(len(steps) + _SLOW * n, [place]) for n, place in enumerate(places, 1)]
        elif section.text == _FAILED_COMPONENTS:
            ranked += [(-1, [place]) for place in places]
        elif section.text in (_FAILED_PARTS, OPEN_FAILURES, CONFLICTS):
            ranked += [(2 * n / _FAILURES_SHARE, [place]) for n, place in enumerate(places)]
        else:
            pace = _SLOW if section.text.endswith("characteristics") else 1
            ranked += [((n + 1) * pace, [place]) for n, place in enumerate(places)]
    return (step for _, step in sorted(ranked, key=lambda pair: pair[0]))


def _leading(item: Branch, place: _Place) -> list[_Place]:
    """An item, and what stands below it up to its first failure."""
    first = next((n for n, each in enumerate(item.children) if _has_failure(each)), -1)
    return [place, *((*place, n) for n in range(first + 1))]


def _by_level(branch: Branch, place: _Place) -> list[_Place]:
    found = [(place, branch)]
    for above, each in found:
        found += [((*above, n), child) for n, child in enumerate(each.children)]
    return [place for place, _ in found[1:]]


def _draw(
    branch: Branch,
    place: _Place,
    shown: set[_Place],
    first: str,
    indent: str,
    width: int,
    lines: Sequence[str],
) -> Iterator[str]:
    children = [(n, child) for n, child in enumerate(branch.children) if (*place, n) in shown]
    text, hidden = one_line(branch.text), len(branch.children) - len(children)
    if hidden and branch.node is None:
        text += f": {len(children)} of {len(branch.children):,} shown"
    elif hidden:
        text += f" [+{hidden:,}]"
    yield from wrapped(text, width, first, indent + (lines[2] if children else "    ")[:2])
    for number, child in children:
        last = number == children[-1][0]
        below = indent + ("    " if last else lines[2])
        yield from _draw(child, (*place, number), shown, indent + lines[last], below, width, lines)

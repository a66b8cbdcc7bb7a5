"""Lay a trace out as a tree: what lies upstream, the characteristics, and what lies downstream."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qifkg.plain_text import one_line
from qifkg.trace.shown_edges import Outline
from qifkg.trace.thread import Thread, Trace
from qifkg.trace.thread_nodes import ThreadNode

_OF_CHARACTERISTICS = {"nominal", "item", "measurement", "feature item", "feature nominal"}
#: The lines of a tree, and the same for a console that has no box characters.
BOXES, ASCII = ("├── ", "└── ", "│   "), ("|-- ", "`-- ", "|   ")


@dataclass(frozen=True)
class Branch:
    text: str
    children: tuple["Branch", ...] = ()
    node: ThreadNode | None = None


def tree_of(trace: Trace, thread: Thread) -> Branch:
    """The start of a thread, with a branch for each section."""
    return _Layout(trace, thread).root()


def tree_lines(trace: Trace, most: int | None, lines: tuple[str, ...] = BOXES) -> Iterator[str]:
    """Of more than `most` similar nodes in a row, those past it are counted and not shown."""
    threads = trace.threads[:most]
    if trace.threads[1:]:
        yield one_line(f"{trace.key} names {len(trace.threads)} objects, each with its own thread:")
        for thread in trace.threads:
            yield one_line(f"  {trace.nodes[thread.starts[0]]}")
    for thread in threads:
        if trace.threads[1:]:
            yield ""
        root = tree_of(trace, thread)
        yield one_line(root.text)
        yield from _draw(root, "", most, lines)
    if len(threads) < len(trace.threads):
        yield f"These are the first {len(threads)} threads; --all shows every one."
    if not trace.has_measurements:
        yield "There are too many results to show their measurements; --all shows them."


def _draw(branch: Branch, indent: str, most: int | None, lines: tuple[str, ...]) -> Iterator[str]:
    children = _shortened(branch.children, most)
    for at, child in enumerate(children, 1):
        last = at == len(children)
        yield indent + lines[last] + one_line(child.text)
        yield from _draw(child, indent + ("    " if last else lines[2]), most, lines)


def _shortened(children: tuple[Branch, ...], most: int | None) -> list[Branch]:
    shown: list[Branch] = []
    seen: Counter[str] = Counter()
    hidden: dict[str, Counter[str]] = defaultdict(Counter)
    for child in children:
        role = child.node.role if child.node else ""
        seen[role] += 1
        # Each item is a different characteristic; what repeats is the parts, and their results.
        if most is None or seen[role] <= most or role in ("item", "nominal") or not child.node:
            shown.append(child)
        else:
            hidden[role][child.node.verdict or "no status"] += 1
    for role, statuses in hidden.items():
        counts = ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()))
        shown.append(Branch(f"and {statuses.total()} more: {role} ({counts}); --all shows them"))
    return shown


class _Layout:
    def __init__(self, trace: Trace, thread: Thread) -> None:
        self.nodes = trace.nodes
        self.thread = thread
        outline = Outline(trace.nodes, thread.edges, thread.starts)
        self.above, self.below, self.hidden = outline.above, outline.below, outline.hidden

    def root(self) -> Branch:
        first, *others = self._sorted(self.thread.starts)
        sections = {
            "also recorded as": [self._branch(start) for start in others],
            "upstream": self._side(self.thread.upstream, self.above),
            "characteristics": self._characteristics(),
            "downstream": self._side(self.thread.downstream, self.below),
        }
        return self._branch(first, (Branch(k, tuple(v)) for k, v in sections.items() if v))

    def _branch(self, iri: str, children: Iterable[Branch] = ()) -> Branch:
        return Branch(str(self.nodes[iri]), tuple(children), self.nodes[iri])

    def _sorted(self, iris: Iterable[str], *roles: str) -> list[str]:
        found = (self.nodes[iri] for iri in iris)
        kept = (t for t in found if not roles or (t.role in roles and not t.is_document))
        return [node.iri for node in sorted(kept, key=lambda node: node.order)]

    def _side(self, side: frozenset[str], onward: dict[str, set[str]]) -> list[Branch]:
        members = {iri for iri in side - self.hidden if self._stands_on_a_side(iri)}
        expanded: set[str] = set()

        def grow(iris: set[str]) -> list[Branch]:
            # What will stand below one of these need not stand beside it too.
            lower = {inner for iri in iris for inner in onward[iri] if iri not in onward[inner]}
            branches = []
            for iri in self._sorted(iris - lower):
                again = iri in expanded
                expanded.add(iri)
                branches.append(self._branch(iri, () if again else grow(onward[iri] & members)))
            return branches

        branches = grow(members)
        # Documents that cite each other in a circle have no first one.
        while left := self._sorted(members - expanded):
            branches += grow({left[0]})
        return branches

    def _stands_on_a_side(self, iri: str) -> bool:
        role = self.nodes[iri].role
        return role not in _OF_CHARACTERISTICS and not (
            role == "missing" and self._sorted(self.below[iri], "item", "measurement")
        )

    def _characteristics(self) -> list[Branch]:
        members = self.thread.members
        measured = {i for m in self._sorted(members, "measurement") for i in self.above[m]}
        items = self._sorted(members, "item") + self._sorted(measured, "missing")
        nominals = self._sorted(members, "nominal")
        bare = [nominal for nominal in nominals if not self._sorted(self.below[nominal], "item")]
        return [self._item(item) for item in items] + [self._branch(nominal) for nominal in bare]

    def _item(self, item: str) -> Branch:
        children = [self._branch(n) for n in self._sorted(self.above[item], "nominal", "missing")]
        for measurement in self._sorted(self.below[item], "measurement"):
            studies = map(self._branch, self._sorted(self.below[measurement], "study"))
            children.append(self._branch(measurement, studies))
        return self._branch(item, children)

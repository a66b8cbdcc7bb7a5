"""Lay a trace out as a tree: what lies upstream, the characteristics, and what lies downstream."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qifkg.thread.answers import one_line
from qifkg.thread.things import Thing
from qifkg.thread.trace import Thread, Trace

_OF_CHARACTERISTICS = {"nominal", "item", "measurement", "feature item", "feature nominal"}
#: The lines of a tree, and the same for a console that has no box characters.
BOXES, ASCII = ("├── ", "└── ", "│   "), ("|-- ", "`-- ", "|   ")


@dataclass(frozen=True)
class Branch:
    text: str
    children: tuple["Branch", ...] = ()
    thing: Thing | None = None


def tree_lines(trace: Trace, most: int | None, lines: tuple[str, ...] = BOXES) -> Iterator[str]:
    """Of more than `most` like things in a row, those past it are counted and not shown."""
    if len(trace.threads) > 1:
        yield f"{one_line(trace.key)} names {len(trace.threads)} things; each has its own thread."
    for thread in trace.threads:
        if len(trace.threads) > 1:
            yield ""
        root = _Layout(trace, thread).root()
        yield one_line(root.text)
        yield from _draw(root, "", most, lines)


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
        role = child.thing.role if child.thing else ""
        seen[role] += 1
        # Each item is a different characteristic; what repeats is the parts, and their results.
        if most is None or seen[role] <= most or role in ("item", "nominal") or not child.thing:
            shown.append(child)
        else:
            hidden[role][child.thing.status or "no status"] += 1
    for role, statuses in hidden.items():
        counts = ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()))
        shown.append(Branch(f"and {statuses.total()} more: {role} ({counts}); --all shows them"))
    return shown


def _natural(thing: Thing) -> list[object]:
    text = f"{thing.role} {thing.file} {thing.id} {thing.iri}"
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d{1,18})", text))]


class _Layout:
    def __init__(self, trace: Trace, thread: Thread) -> None:
        self.things = trace.things
        self.thread = thread
        self.above: dict[str, set[str]] = defaultdict(set)
        self.below: dict[str, set[str]] = defaultdict(set)
        for edge in thread.edges:
            self.above[edge.downstream].add(edge.upstream)
            self.below[edge.upstream].add(edge.downstream)

    def root(self) -> Branch:
        thread = self.thread
        sections = {
            "upstream": self._side(thread.upstream, self.above, self.below),
            "characteristics": self._characteristics(),
            "downstream": self._side(thread.downstream, self.below, self.above),
        }
        return self._branch(thread.start, (Branch(k, tuple(v)) for k, v in sections.items() if v))

    def _branch(self, iri: str, children: Iterable[Branch] = ()) -> Branch:
        return Branch(str(self.things[iri]), tuple(children), self.things[iri])

    def _sorted(self, iris: Iterable[str], *roles: str) -> list[str]:
        found = (self.things[iri] for iri in iris)
        return [t.iri for t in sorted(found, key=_natural) if not roles or t.role in roles]

    def _side(
        self, side: frozenset[str], onward: dict[str, set[str]], back: dict[str, set[str]]
    ) -> list[Branch]:
        members = {iri for iri in side if self._stands_on_a_side(iri)} - {self.thread.start}
        expanded: set[str] = set()

        def grow(iris: Iterable[str]) -> list[Branch]:
            branches = []
            for iri in self._sorted(self._unwrapped(set(iris) & members, onward, members)):
                again = iri in expanded
                expanded.add(iri)
                branches.append(self._branch(iri, () if again else grow(onward[iri])))
            return branches

        inner = {iri for m in members if not self._is_wrapper(m) for iri in onward[m]}
        roots = self._unwrapped({m for m in members if not back[m] & members}, onward, members)
        branches = grow(roots - inner)
        # Documents that cite each other in a circle have no first one.
        while left := self._sorted(m for m in members - expanded if not self._is_wrapper(m)):
            branches += grow(left[:1])
        return branches

    def _stands_on_a_side(self, iri: str) -> bool:
        role = self.things[iri].role
        return role not in _OF_CHARACTERISTICS and not (
            role == "missing" and self._sorted(self.below[iri], "item", "measurement")
        )

    def _is_wrapper(self, iri: str) -> bool:
        """A results or study file adds nothing to the lines of the results and studies in it."""
        held = (self.things[inner] for inner in self.below[iri])
        return self.things[iri].is_document and any(
            thing.role in ("results", "study") and not thing.is_document for thing in held
        )

    def _unwrapped(
        self, iris: set[str], onward: dict[str, set[str]], members: set[str]
    ) -> set[str]:
        found, opened = set(iris), set[str]()
        while wrappers := {iri for iri in found - opened if self._is_wrapper(iri)}:
            opened |= wrappers
            found |= {inner for wrapper in wrappers for inner in onward[wrapper] & members}
        found -= opened
        return found - {inner for iri in found for inner in onward[iri] if iri not in onward[inner]}

    def _characteristics(self) -> list[Branch]:
        members = self.thread.upstream | self.thread.downstream
        measured = {i for m in self._sorted(members, "measurement") for i in self.above[m]}
        items = self._sorted(members, "item") + self._sorted(measured, "missing")
        bare = [
            n for n in self._sorted(members, "nominal") if not self._sorted(self.below[n], "item")
        ]
        return [self._item(item) for item in items] + [self._branch(n) for n in bare]

    def _item(self, item: str) -> Branch:
        children = [self._branch(n) for n in self._sorted(self.above[item], "nominal", "missing")]
        for measurement in self._sorted(self.below[item], "measurement"):
            studies = map(self._branch, self._sorted(self.below[measurement], "study"))
            children.append(self._branch(measurement, studies))
        return self._branch(item, children)

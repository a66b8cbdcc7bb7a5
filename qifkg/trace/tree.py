"""Lay a trace out as a tree: what lies upstream, the characteristics, and what lies downstream."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from qifkg.natural_sort import numbers_padded
from qifkg.plain_text import one_line
from qifkg.trace.edges import ALSO, PLACEMENTS, REPLACED_BY, Edge
from qifkg.trace.shown_edges import Outline
from qifkg.trace.thread import Thread, Trace
from qifkg.trace.thread_nodes import ThreadNode

_OF_CHARACTERISTICS = {"nominal", "item", "measurement", "feature item", "feature nominal"}
#: The lines of a tree, and the same for a console that has no box characters.
BOXES, ASCII = ("├── ", "└── ", "│   "), ("|-- ", "`-- ", "|   ")
OPEN_FAILURES, CONFLICTS, BUILT_FROM = "open failures", "conflicts", "built from"


@dataclass(frozen=True)
class Branch:
    text: str
    children: tuple["Branch", ...] = ()
    node: ThreadNode | None = None
    #: Whether it stands for a whole physical part, of which `node` is a record.
    is_part: bool = False

    @cached_property
    def has_failed_part(self) -> bool:
        part = self.node.part if self.node and self.is_part else None
        return bool(part and part.open_failures) or any(b.has_failed_part for b in self.children)


def tree_of(trace: Trace, thread: Thread) -> Branch:
    """The start of a thread, with a branch for each section."""
    return _Layout(trace, thread).root()


def tree_lines(trace: Trace, most: int | None, lines: tuple[str, ...] = BOXES) -> Iterator[str]:
    """Of more than `most` similar nodes in a row, those past it are counted and not shown."""
    roots = [tree_of(trace, thread) for thread in trace.threads]
    threads = [
        root for at, root in enumerate(roots) if most is None or at < most or root.has_failed_part
    ]
    if roots[1:]:
        yield one_line(f"{trace.key} names {len(roots)} objects, each with its own thread:")
        for root in roots:
            yield one_line(f"  {root.text}")
    for root in threads:
        if roots[1:]:
            yield ""
        yield one_line(root.text)
        yield from _draw(root, "", most, lines)
    if len(threads) < len(trace.threads):
        yield f"These are {len(threads)} of the threads; --all shows every one."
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
        is_kept = role in ("item", "nominal") or child.has_failed_part
        if most is None or seen[role] <= most or is_kept or not child.node:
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
        linked = (ALSO, REPLACED_BY, *PLACEMENTS)
        stated = (edge for edge in thread.edges if edge.relation not in linked)
        outline = Outline(trace.nodes, stated, thread.starts)
        self.above, self.below, self.hidden = outline.above, outline.below, outline.hidden
        self.placed_in: dict[str, list[Edge]] = defaultdict(list)
        self.holding: dict[str, list[Edge]] = defaultdict(list)
        for edge in (each for each in thread.kin.edges if each.relation in PLACEMENTS):
            self.placed_in[edge.upstream].append(edge)
            self.holding[edge.downstream].append(edge)
        #: By the leading record of each part, all its records.
        self.records: dict[str, set[str]] = defaultdict(set)
        lead = {self._part_iri(iri): iri for iri in thread.kin.parts | thread.kin.components}
        for record in thread.kin.records:
            self.records[lead[self._part_iri(record)]].add(record)
        self.opened: set[str] = set()

    def _part_iri(self, record: str) -> str | None:
        part = self.nodes[record].part
        return part.iri if part else None

    def root(self) -> Branch:
        thread = self.thread
        # What is replaced leads only if nothing else has the key.
        first = min(self._sorted(thread.starts), key=lambda i: bool(self.nodes[i].replaced_by))
        lead = next((i for i in thread.kin.parts if first in self.records[i]), None)
        own = {*thread.starts, *(self.records[lead] if lead else ())}
        for other in thread.kin.parts - {lead}:
            self.below[other] |= self.records[other] - {other}
        # Components have their records and results below their own lines.
        is_assembly = bool(thread.kin.components)
        downstream = self._reached(own | thread.kin.parts) if is_assembly else thread.downstream
        sections = [
            *(self._about_part(lead) if lead else ()),
            Branch("also recorded as", tuple(map(self._branch, self._sorted(own - {first})))),
            Branch("upstream", self._side(thread.upstream, self.above)),
            Branch("characteristics", tuple(self._characteristics())),
            Branch("downstream", self._side(downstream - own, self.below)),
        ]
        node = self.nodes[first]
        return Branch(str(node), tuple(s for s in sections if s.children), node, lead is not None)

    def _reached(self, starts: set[str]) -> frozenset[str]:
        reached, front = set(starts), starts
        while front:
            front = {below for iri in front for below in self.below[iri]} - reached
            reached |= front
        return frozenset(reached & self.thread.downstream)

    def _branch(self, iri: str, children: Iterable[Branch] = ()) -> Branch:
        return Branch(str(self.nodes[iri]), tuple(children), self.nodes[iri])

    def _about_part(self, lead: str, *, outwards: bool = True) -> list[Branch]:
        """A section each for what linking says of a part."""
        part = self.nodes[lead].part
        assert part
        self.opened.add(lead)
        sections = {
            OPEN_FAILURES: [
                Branch(each.text, node=self.nodes.get(each.iri)) for each in part.open_failures
            ],
            CONFLICTS: list(map(Branch, part.conflicts)),
            BUILT_FROM: list(map(self._component, self._in_order(self.holding[lead], "upstream"))),
            "built into": self._assemblies(lead, {lead}) if outwards else [],
        }
        return [Branch(name, tuple(found)) for name, found in sections.items() if found]

    def _in_order(self, edges: list[Edge], end: str) -> list[Edge]:
        return sorted(edges, key=lambda e: numbers_padded(self._placed(getattr(e, end), e).text))

    def _placed(self, lead: str, edge: Edge, children: Iterable[Branch] = ()) -> Branch:
        node, mark = self.nodes[lead], PLACEMENTS[edge.relation]
        text = f"{mark}: " * bool(mark) + f"{node.part} ({node.file}#{node.id})"
        # The failure of an assembly above is not one of the thread's own.
        return Branch(text, tuple(children), node, is_part=lead in self.records)

    def _component(self, edge: Edge) -> Branch:
        lead = edge.upstream
        # One that has its place elsewhere in the tree is only named. That also ends a circle.
        if lead in self.opened or lead not in self.thread.kin.components:
            return self._placed(lead, edge)
        records = (
            self._branch(record, map(self._branch, self._sorted(self.below[record], "results")))
            for record in self._sorted(self.records[lead])
        )
        return self._placed(lead, edge, [*self._about_part(lead, outwards=False), *records])

    def _assemblies(self, lead: str, inner: set[str]) -> list[Branch]:
        return [
            self._placed(e.downstream, e, self._assemblies(e.downstream, inner | {e.downstream}))
            for e in self._in_order(self.placed_in[lead], "downstream")
            if e.downstream not in inner
        ]

    def _sorted(self, iris: Iterable[str], *roles: str) -> list[str]:
        found = (self.nodes[iri] for iri in iris)
        kept = (t for t in found if not roles or (t.role in roles and not t.is_document))
        return [node.iri for node in sorted(kept, key=lambda node: node.order)]

    def _side(self, side: frozenset[str], onward: dict[str, set[str]]) -> tuple[Branch, ...]:
        members = {iri for iri in side - self.hidden if self._stands_on_a_side(iri)}
        expanded: set[str] = set()

        def grow(iris: set[str]) -> list[Branch]:
            # What will stand below one of these need not stand beside it too.
            lower = {inner for iri in iris for inner in onward[iri] if iri not in onward[inner]}
            branches = []
            for iri in self._sorted(iris - lower):
                again = iri in expanded
                expanded.add(iri)
                is_part = iri in self.thread.kin.parts and not again
                children = self._about_part(iri) if is_part else []
                children += [] if again else grow(onward[iri] & members)
                node = self.nodes[iri]
                branches.append(Branch(str(node), tuple(children), node, is_part))
            return branches

        branches = grow(members)
        # Documents that cite each other in a circle have no first one.
        while left := self._sorted(members - expanded):
            branches += grow({left[0]})
        return tuple(branches)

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

"""Which record of a document is in which other one, by their assembly paths."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qifkg.inspections.elements import Elements, is_a, text
from qifkg.inspections.products import best_product_key, product_of_component, product_of_record
from qifkg.mapping.nodes import Node
from qifkg.name_keys import folded
from qifkg.rdf.terms import kg, kgi, qif, string

#: The terms of the components from the top of a product down.
Route = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class AssemblyPlace:
    record: Node
    #: The record of the nearest assembly around it. There are several if the file leaves it open.
    assemblies: tuple[Node, ...]
    is_certain: bool
    #: A line for each step from that assembly to the part. Other files give the place the same.
    place: str


def assembly_places(
    elements: Elements, records: Sequence[Node], results: Sequence[Node]
) -> Iterator[AssemblyPlace]:
    """The place of each record that is in an assembly of which the document has a record."""
    if len(records) > 1:
        yield from filter(None, map(_Assemblies(elements, records, results).place_of, records))


def write_assembly_place(found: AssemblyPlace) -> None:
    link = kg("inAssembly" if found.is_certain else "possiblyInAssembly")
    found.record.properties[link] = [each.term for each in found.assemblies]
    found.record.properties[kgi("assemblyPlace")] = [string(found.place)]


class _Assemblies:
    def __init__(
        self, elements: Elements, records: Sequence[Node], results: Sequence[Node]
    ) -> None:
        self._elements = elements
        self._routes = {record: self._route(record) for record in records}
        self._inspections: dict[str, list[Node]] = defaultdict(list)
        for each in results:
            for term in each.properties.get(kg("actualComponent"), ()):
                self._inspections[term].append(each)
        #: The records at a route: in a set, in some results, or with None in the whole document.
        self._at: dict[tuple[Node | None, Route | None], list[Node]] = defaultdict(list)
        for record, route in self._routes.items():
            for scope in (None, record.parent, *self._inspections[record.term]):
                self._at[scope, route].append(record)
        self._ordinals: dict[Node | None, dict[str, str]] = {}

    def _route(self, record: Node) -> Route | None:
        path = self._elements.child(record, "AsmPathId")
        if steps := path.properties.get(qif("ComponentIds")) if path else None:
            return tuple(steps)
        # An assembly with no path is the root of the product.
        return () if is_a(product_of_record(self._elements, record), "AssemblyType") else None

    def place_of(self, record: Node) -> AssemblyPlace | None:
        route = self._routes[record] or ()
        outer = [route[:length] for length in reversed(range(len(route)))]
        outer = [above for above in outer if above or not self._is_top(route)]
        for find in (self._beside, self._elsewhere):
            for above in outer:
                found, is_certain = find(record, above)
                if found:
                    place = self._place(found[0], route[len(above) :])
                    return AssemblyPlace(record, tuple(found), is_certain, place)
        return None

    def _is_top(self, route: Route) -> bool:
        """A path that leads only to the root product is the same place as no path."""
        roots = self._at[None, ()]
        product = product_of_component(self._elements, self._elements.lookup(route[0]))
        is_root = bool(roots) and product is product_of_record(self._elements, roots[0])
        return len(route) == 1 and is_root

    def _beside(self, record: Node, above: Route) -> tuple[list[Node], bool]:
        """The assemblies in the record's set or results. Where both have some, those in both."""
        inspections = self._inspections[record.term]
        named = list(dict.fromkeys(e for scope in inspections for e in self._at[scope, above]))
        in_set = self._at[record.parent, above]
        found = [each for each in named if each.parent is record.parent] or in_set or named
        if len(found) != 1:
            return found, False
        # The assembly's own inspection may name another part for this very place.
        rivals = (
            self._at[scope, self._routes[record]] for scope in self._inspections[found[0].term]
        )
        return found, found[0] in named or not any(rivals)

    def _elsewhere(self, record: Node, above: Route) -> tuple[list[Node], bool]:
        """The assemblies of other sets, if their own set has no part for this place."""
        route = self._routes[record]
        return [each for each in self._at[None, above] if not self._at[each.parent, route]], False

    def _place(self, assembly: Node, steps: Route) -> str:
        product = product_of_record(self._elements, assembly)
        lines = []
        for component in map(self._elements.lookup, steps):
            inner = product_of_component(self._elements, component)
            if component and inner is not product:
                lines.append(self._ordinal(product, component))
            product = inner
        return "\n".join(lines)

    def _ordinal(self, assembly: Node | None, component: Node) -> str:
        """Such as "bearing 2 of 2": ids are no help, for each file has its own.

        The total keeps a file that shows only one of the bearings from standing for the first.
        """
        if assembly not in self._ordinals:
            alike = defaultdict(list)
            for each in self._elements.children(assembly, "ComponentIds"):
                alike[self._called(each)].append(each.term)
            self._ordinals[assembly] = {
                term: f"{called} {number} of {len(terms)}"
                for called, terms in alike.items()
                for number, term in enumerate(terms, 1)
            }
        return self._ordinals[assembly].get(component.term, component.term)

    def _called(self, component: Node) -> str | None:
        own = folded(text(component, "label") or text(component, "UUID") or "")
        return own or best_product_key(
            self._elements, product_of_component(self._elements, component)
        )

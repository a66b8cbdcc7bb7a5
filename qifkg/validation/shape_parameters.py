"""Read back what a shape says of itself, to explain its results.

A built-in shape declares what qifkg must know about it in `kgi:`, which other engines ignore:

- `kgi:fault`: which fault of structure it reports, so that one cause gives one finding.
- `kgi:valueKind`, `kgi:listLength`: what a value should be, so that a finding can name a decimal
  comma or a missing value.
- `kgi:typeName`: the types that the finding on a reference lists as expected.

`written_shapes.py` describes `kgi:setting`, `kgi:settings`, `kgi:reads` and `kgi:wording`.
"""

from collections import defaultdict

from qifkg.rdf.terms import KGI, PREFIXES, RDF

_SHORT = {PREFIXES[prefix]: prefix for prefix in ("kg", "sh", "rdf")} | {KGI: "kgi"}


class Parameters:
    """The values of a shapes graph by subject and by prefixed name, as plain text."""

    def __init__(self, turtle: str) -> None:
        import pyoxigraph as ox

        self._values: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._parents: dict[str, str] = {}
        for quad in ox.parse(turtle, ox.RdfFormat.TURTLE):
            subject, value = str(quad.subject), quad.object
            namespace, _, name = quad.predicate.value.rpartition("#")
            key = f"{_SHORT.get(namespace + '#')}:{name}"
            text = value.value if isinstance(value, ox.Literal) else str(value)
            self._values[subject, key].append(text)
            if key == "sh:property":
                self._parents.setdefault(text, subject)

    def all(self, shape: str | None, name: str) -> list[str]:
        return self._values.get((shape or "", name), [])

    def one(self, shape: str | None, name: str) -> str | None:
        return next(iter(self.all(shape, name)), None)

    def members(self, head: str | None) -> list[str]:
        """The members of an RDF list."""
        found: list[str] = []
        while head and head != f"<{RDF}nil>" and len(found) < len(self._values):
            found += self.all(head, "rdf:first") or [head]
            head = self.one(head, "rdf:rest")
        return found

    def lineage(self, shape: str) -> list[str]:
        """A shape, then the shapes that it is a property of."""
        found = [shape]
        while (parent := self._parents.get(found[-1])) and parent not in found:
            found.append(parent)
        return found

    def inherited(self, shape: str, name: str) -> str | None:
        return next(filter(None, (self.one(s, name) for s in self.lineage(shape))), None)

    def referred(self, shape: str) -> str | None:
        """The shape that a shape hands its values to."""
        return self.one(shape, "sh:node") or self.one(self.one(shape, "sh:or"), "rdf:first")

    def rule_names(self) -> set[str]:
        return {
            v for (_, name), values in self._values.items() if name == "kg:rule" for v in values
        }

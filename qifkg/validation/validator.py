"""Validate mapped documents, one after another, with shapes that are compiled once."""

from qifkg.mapping.mapper import Mapper
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.terms import QIF
from qifkg.validation import graph
from qifkg.validation.company import WholeGraphs, compile_files
from qifkg.validation.engines import Result
from qifkg.validation.explain import explain
from qifkg.validation.findings import Finding, in_order
from qifkg.validation.graph import Neighbours, Surroundings
from qifkg.validation.settings import Settings
from qifkg.validation.shapes import Compiled, Group, ShapeSet, content_group, structure_group

_DEFAULTS = Settings()
_NO_NEIGHBOURS = Neighbours()


class Validator:
    def __init__(self, settings: Settings = _DEFAULTS) -> None:
        self.settings = settings
        self._content = content_group()
        self._all = structure_group("3.0") + self._content
        self._sets: dict[Group, ShapeSet] = {}
        self._company = compile_files(settings.shapes, settings.engine) if settings.shapes else None
        self.skipped = self._skipped()
        self._around: tuple[Surroundings, WholeGraphs] | None = None

    def _skipped(self) -> frozenset[str]:
        if not self.settings.skip:
            return frozenset()
        from qifkg.validation.rules import rule_names

        own = self._company.parameters.rule_names() if self._company else ()
        return rule_names(self.settings.skip, own)

    def validate(
        self,
        document: Document,
        mapper: Mapper,
        file: str,
        *,
        group: Group | None = None,
        neighbours: Neighbours = _NO_NEIGHBOURS,
    ) -> list[Finding]:
        """The findings of the document that `mapper` mapped last, by line.

        The structure of 3.0 is asked only of a document of that version. `group` chooses other
        shapes: `structure_group(version)` for a walk of a tree with that version's vocabulary.
        """
        around, wholes = self._surroundings(mapper, neighbours)
        usual = self._all if document.source.schema == "3.0" else self._content
        runs = [self._built_in(document, group or usual, around)]
        if self._company and document.source.vocabulary.iri == QIF:
            runs.append(
                (self._company, self._company.check(wholes.of(document), f"<{document.iri}"))
            )

        def file_name(digest: str) -> str:
            return around.names.get(digest) or min(mapper.library.names(digest))

        def node(term: str) -> Node | None:
            own = term.startswith(f"<{document.iri}")
            return document.nodes.get(term) if own else mapper.node(term)

        return in_order(
            finding
            for shapes, results in runs
            if results
            for finding in explain(
                results, shapes.parameters, document, file, node=node, file_name=file_name
            )
            if finding.rule not in self.skipped
        )

    def _surroundings(
        self, mapper: Mapper, neighbours: Neighbours
    ) -> tuple[Surroundings, WholeGraphs]:
        """What is remembered of cited documents holds for as long as the mapper is the same."""
        if self._around is None or self._around[0].mapper is not mapper:
            self._around = Surroundings(mapper, neighbours), WholeGraphs(mapper.library)
        self._around[0].neighbours = neighbours
        return self._around

    def _built_in(
        self, document: Document, group: Group, around: Surroundings
    ) -> tuple[Compiled, list[Result]]:
        if group not in self._sets:
            self._sets[group] = ShapeSet(group, self.settings)
        types, properties = graph.types_and_properties(document)
        classes = {ancestor.term for type_ in types for ancestor in type_.lineage}
        shapes = self._sets[group].for_terms(classes | properties)
        lines = graph.own_triples(document, properties, shapes.core_terms)
        lines += graph.hierarchy(types) | around.triples(document, self.settings.qpid_clash)
        data = "".join(lines)
        # A point cloud is in memory three times over by now, and the engine makes a fourth copy.
        del lines
        return shapes, shapes.check(data, f"<{document.iri}")

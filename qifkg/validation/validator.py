"""Validate mapped documents, one after another, with shapes that are compiled once."""

from qifkg.mapping.mapper import Mapper, map_as_written
from qifkg.mapping.nodes import Document
from qifkg.validation import data_graph
from qifkg.validation.company_shapes import WholeGraphs, compile_files
from qifkg.validation.data_graph import SHORT, Neighbours, Surroundings
from qifkg.validation.explain.explainer import Run, explain
from qifkg.validation.findings import Finding, in_order
from qifkg.validation.shapes import Group, ShapeSet, mapped_group, structure_group
from qifkg.validation.validation_settings import Settings
from qifkg.validation.written_shapes import query_limits

_DEFAULTS = Settings()
_NO_NEIGHBOURS = Neighbours()
#: A shape costs time even where it has nothing to do, so each kind of document (plan, results, ...)
#: gets its own set of shapes, up to this many sets.
_MOST_SHAPE_SETS = 16


class Validator:
    def __init__(self, settings: Settings = _DEFAULTS) -> None:
        self.settings = settings
        self._sets: dict[tuple[Group, frozenset[str]], ShapeSet] = {}
        self._company = compile_files(settings.shapes, settings.engine) if settings.shapes else None
        self.skipped = self._skipped()
        self._around: tuple[Surroundings, WholeGraphs] | None = None

    def _skipped(self) -> frozenset[str]:
        if not self.settings.skip:
            return frozenset()
        from qifkg.validation.shape_rules import rule_names

        own = self._company.parameters.rule_names() if self._company else ()
        return rule_names(self.settings.skip, own)

    def validate(
        self,
        document: Document,
        mapper: Mapper,
        file: str,
        *,
        neighbours: Neighbours = _NO_NEIGHBOURS,
    ) -> list[Finding]:
        """The findings of the document that `mapper` mapped last, by line."""
        around, wholes = self._surroundings(mapper, neighbours)
        schema = document.source.schema
        beyond = around.triples(document, self.settings.qpid_clash)
        runs = [self._built_in(document, mapped_group(schema), beyond)]
        if schema == "2.0":
            written = map_as_written(document.source)
            runs.append(self._built_in(written, structure_group(schema), set()))
        found = explain(runs, document, file, mapper, around.names)
        if self._company:
            results = self._company.check(wholes.of(document), f"<{document.iri}")
            own = Run(document, self._company, results)
            found += explain([own], document, file, mapper, around.names)
        return in_order(finding for finding in found if finding.rule not in self.skipped)

    def _surroundings(
        self, mapper: Mapper, neighbours: Neighbours
    ) -> tuple[Surroundings, WholeGraphs]:
        """What is remembered of cited documents holds for as long as the mapper is the same."""
        if self._around is None or self._around[0].mapper is not mapper:
            self._around = Surroundings(mapper, neighbours), WholeGraphs(mapper.library)
        self._around[0].neighbours = neighbours
        return self._around

    def _set_for(self, document: Document, group: Group) -> ShapeSet:
        """Documents with the same sections share a set, and so do all after the first few kinds."""
        key = group, frozenset(str(section.tag) for section in document.source.root if len(section))
        if key not in self._sets and len(self._sets) >= _MOST_SHAPE_SETS:
            key = group, frozenset()
        if key not in self._sets:
            self._sets[key] = ShapeSet(group, self.settings)
        return self._sets[key]

    def _built_in(self, document: Document, group: Group, beyond: set[str]) -> Run:
        types, properties = data_graph.types_and_properties(document)
        classes = {ancestor.term for type_ in types for ancestor in type_.lineage}
        shapes = self._set_for(document, group).for_terms(classes | properties)
        lines = data_graph.own_triples(document, properties, shapes.core_terms)
        lines += data_graph.white_space(document, types)
        own = f"<{document.iri}"
        lines += [*data_graph.hierarchy(types), "".join(beyond).replace(own, SHORT)]
        lines.append(query_limits(self.settings))
        data = "".join(lines)
        # A point cloud is in memory three times over by now, and the engine makes a fourth copy.
        del lines
        return Run(document, shapes, [r.renamed(SHORT, own) for r in shapes.check(data, SHORT)])

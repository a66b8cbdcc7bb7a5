"""From the results of an engine to findings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from qifkg.mapping.mapper import Mapper
from qifkg.mapping.nodes import Document, Node
from qifkg.rdf.terms import DOCUMENTS
from qifkg.reading.line_numbers import line_of
from qifkg.validation.company_shapes import UNNAMED
from qifkg.validation.engines import Result
from qifkg.validation.explain.causes import UNKNOWN_NAMES, Draft, root_causes
from qifkg.validation.explain.messages import Wording
from qifkg.validation.explain.places import Places, id_of, local_name
from qifkg.validation.explain.written_names import Spelling
from qifkg.validation.findings import Finding
from qifkg.validation.shape_parameters import Parameters
from qifkg.validation.shapes import Compiled

_LONGEST_VALUE = 1000


@dataclass(frozen=True)
class Run:
    """What some shapes found in a document: the mapper's own, or a QIF 2 one as it is written."""

    document: Document
    shapes: Compiled
    results: list[Result]


def explain(
    runs: Iterable[Run], document: Document, file: str, mapper: Mapper, names: Mapping[str, str]
) -> list[Finding]:
    """`names` are the file names of the documents that the mapper's library may not know."""

    def file_name(digest: str) -> str:
        return names.get(digest) or min(mapper.library.names(digest))

    drafts = [draft for run in runs if run.results for draft in _drafts(run, mapper, file_name)]
    return [_finding(draft, file, document) for draft in root_causes(drafts, document)]


def _drafts(run: Run, mapper: Mapper, file_name: Callable[[str], str]) -> Iterator[Draft]:
    document, parameters = run.document, run.shapes.parameters
    own = f"<{document.iri}"

    def node(term: str) -> Node | None:
        return document.nodes.get(term) if term.startswith(own) else mapper.node(term)

    places = Places(document, parameters)
    spelling = Spelling(
        lambda n: document.source if n.term.startswith(own) else mapper.source_of(n)
    )
    for result in sorted(
        set(run.results), key=lambda r: (r.focus, r.shape, r.value or "", r.component)
    ):
        rule = _rule(result, parameters, document)
        fault = parameters.one(result.shape, "kgi:fault")
        for place in places.of(result):
            wording = Wording(result, place, parameters, node, file_name, spelling)
            yield Draft(
                rule,
                result,
                place,
                title=spelling.title(place.holder),
                text=wording.text(),
                names=frozenset(wording.element_names),
                spot=spelling.spot(place),
                within=spelling.element(place.owner, place.owner.element),
                fault=fault,
                hint=wording.hint if fault in UNKNOWN_NAMES else None,
            )


def _rule(result: Result, parameters: Parameters, document: Document) -> str:
    value = (result.value or "")[1:]
    is_external = value.startswith(DOCUMENTS) and not value.startswith(document.iri)
    external = parameters.inherited(result.shape, "kg:externalRule") if is_external else None
    named = (shape for shape in parameters.lineage(result.shape) if UNNAMED not in shape)
    stated = external or parameters.inherited(result.shape, "kg:rule")
    return stated or local_name(next(named, "")) or "company"


def _finding(draft: Draft, file: str, document: Document) -> Finding:
    place, result = draft.place, draft.result
    if len(result.value or "") > _LONGEST_VALUE:
        result = replace(result, value=None)
    return Finding(
        draft.rule,
        result.severity,
        file,
        line_of(place.element),
        id_of(place.holder),
        f"{draft.title}: {draft.text}",
        # A document as it is written has nodes that the graph has under other names.
        next(node.term for node in place.node.lineage() if node.term in document.nodes)[1:-1],
        result,
    )

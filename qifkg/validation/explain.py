"""From the results of an engine to findings."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.terms import DOCUMENTS
from qifkg.validation.causes import Draft, root_causes
from qifkg.validation.company import UNNAMED
from qifkg.validation.engines import Result
from qifkg.validation.findings import Finding
from qifkg.validation.lines import line_of
from qifkg.validation.parameters import Parameters
from qifkg.validation.places import Places, id_of, local_name, title
from qifkg.validation.wording import Wording

_LONGEST_VALUE = 1000


def explain(
    results: Iterable[Result],
    parameters: Parameters,
    document: Document,
    file: str,
    *,
    node: Callable[[str], Node | None],
    file_name: Callable[[str], str],
) -> list[Finding]:
    """`node` finds the node that a term names, and `file_name` the file of a document's digest."""
    places = Places(document, parameters)
    drafts = []
    for result in sorted(
        set(results), key=lambda r: (r.focus, r.shape, r.value or "", r.component)
    ):
        rule = _rule(result, parameters, document)
        for place in places.of(result):
            wording = Wording(result, place, parameters, node, file_name)
            names = frozenset(wording.element_names)
            drafts.append(Draft(rule, result, place, wording.text(), names))
    return [_finding(draft, file) for draft in root_causes(drafts, document)]


def _rule(result: Result, parameters: Parameters, document: Document) -> str:
    value = (result.value or "")[1:]
    is_external = value.startswith(DOCUMENTS) and not value.startswith(document.iri)
    external = parameters.inherited(result.shape, "kg:externalRule") if is_external else None
    named = (shape for shape in parameters.lineage(result.shape) if UNNAMED not in shape)
    stated = external or parameters.inherited(result.shape, "kg:rule")
    return stated or local_name(next(named, "")) or "company"


def _finding(draft: Draft, file: str) -> Finding:
    place, result = draft.place, draft.result
    if len(result.value or "") > _LONGEST_VALUE:
        result = replace(result, value=None)
    return Finding(
        draft.rule,
        result.severity,
        file,
        line_of(place.element),
        id_of(place.holder),
        f"{title(place.holder)}: {draft.text}",
        place.node.term[1:-1],
        result,
    )

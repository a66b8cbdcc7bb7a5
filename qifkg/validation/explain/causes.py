"""One cause, one finding: drop the results that only follow from another.

A misspelt element is unknown, leaves a required one missing, makes its list one short, and hides
the ids inside it. Every one of those is a true result, and the first says all that there is to do.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.source import fragment_of
from qifkg.rdf.terms import kg
from qifkg.reading.xml_tree import Element
from qifkg.validation.engines import Result
from qifkg.validation.explain.messages import Hint
from qifkg.validation.explain.near_misses import closest
from qifkg.validation.explain.places import Place, children_named, local_name, name_of
from qifkg.vocabulary.schema_types import Form

UNKNOWN_NAMES = ("unknown-element", "unknown-attribute")
_MISSING = ("empty-list", "missing-count")
_REFERENCE_RULES = ("external-object", "external-type", "reference")


@dataclass(frozen=True, eq=False)
class Draft:
    """A result in its place and in words."""

    rule: str
    result: Result
    place: Place
    #: The nearest object with an id.
    title: str
    text: str
    #: The elements or attributes that the shape is about.
    names: frozenset[str]
    #: The file's own element and attribute. They are the same in both runs over a QIF 2 document.
    spot: tuple[Element, str | None]
    #: The file's own element of `owner`.
    within: Element
    #: The `kgi:fault` that the shape declares, if any.
    fault: str | None
    #: For an unknown element or attribute, what it was probably meant to be.
    hint: Hint | None

    @property
    def kind(self) -> str:
        """For a fault of structure, which sort it is."""
        if self.rule != "structure":
            return ""
        constraint = self.result.constraint
        if constraint in ("MinCount", "QualifiedMinCount") or self.fault in _MISSING:
            return "missing"
        if constraint in ("MaxCount", "QualifiedMaxCount"):
            return "surplus"
        return self.fault or "other"

    @property
    def owner(self) -> Node:
        return self.place.owner


def root_causes(drafts: list[Draft], document: Document) -> list[Draft]:
    by_owner: dict[Element, list[Draft]] = defaultdict(list)
    for draft in drafts:
        by_owner[draft.within].append(draft)
    kept = [draft for group in by_owner.values() for draft in _within_a_node(group)]
    hidden = _hidden_ids(drafts, document)
    kept = [d for d in kept if d.rule != "reference" or d.result.value not in hidden]
    malformed = {d.spot for d in kept if d.rule == "structure" and d.result.value and d.names}
    return _each_reference_once([d for d in kept if d.kind or d.spot not in malformed])


def _within_a_node(drafts: list[Draft]) -> list[Draft]:
    kinds = {draft.kind for draft in drafts}
    kept = [draft for draft in drafts if not _follows(draft, drafts, kinds)]
    for unknown in [d for d in kept if d.kind in UNKNOWN_NAMES]:
        if lack := _missing_behind(unknown, kept):
            merged = replace(unknown, text=_text_with_missing(unknown, lack))
            kept = [merged if d is unknown else d for d in kept if d is not lack]
    return kept


def _follows(draft: Draft, others: list[Draft], kinds: set[str]) -> bool:
    node = draft.place.node
    if draft.rule == "list-count":
        return bool(kinds & {"unknown-element", "surplus"}) or any(map(_lacks_members, others))
    if draft.rule in ("array-count", "parallel-arrays"):
        # Values or a count that are malformed cannot be compared.
        return any(other.kind and other.spot[0] is draft.spot[0] for other in others)
    if draft.kind == "invalid-count":
        return node.text(kg("memberCount")) == "0" and "missing" in kinds
    if draft.kind == "misplaced-element":
        names = {local_name(node.one(kg(name)) or "") for name in ("element", "follows")}
        return any(
            (other.kind in ("surplus", "choice") and other.names & names)
            or (other.kind == "repeated-element" and name_of(other.place.element) in names)
            for other in others
        )
    if draft.kind == "repeated-element":
        return any(o.kind == "surplus" and name_of(node.element) in o.names for o in others)
    if draft.kind in ("missing", "choice"):
        # A list with no members that are known has its own finding, and leaves no value behind.
        lists = (n for n in children_named(node, set(draft.names)) if n is not node.element)
        details = node.properties.get(kg("detail"), ())
        return any(_is_memberless(element, node) for element in lists if details)
    return False


def _lacks_members(draft: Draft) -> bool:
    return draft.fault == "empty-list" or (
        draft.kind == "missing" and draft.result.path is not None and not _is_attribute(draft)
    )


def _is_memberless(element: Element, owner: Node) -> bool:
    slot = owner.type.slots[str(element.tag)] if owner.type else None
    return slot is not None and slot.form is Form.LIST and not owner.properties.get(slot.predicate)


def _is_attribute(draft: Draft) -> bool:
    type_ = draft.owner.type
    is_n = draft.fault == "missing-count"
    return is_n or bool(type_ and draft.names & type_.attributes.keys())


def _missing_behind(unknown: Draft, drafts: list[Draft]) -> Draft | None:
    """The finding on a missing element or attribute that an unknown one stands in place of."""
    lacks = [
        draft
        for draft in drafts
        if draft.kind in ("missing", "choice")
        and _is_attribute(draft) == (unknown.kind == "unknown-attribute")
    ]
    written = unknown.place.node.text(kg("name")) or ""
    like = closest(written, sorted(name for draft in lacks for name in draft.names))
    alike = [draft for draft in lacks if like in draft.names]
    # An unknown name that looks like an optional element is no stand-in for a required one.
    only = [d for d in lacks if d.kind == "missing" or not children_named(d.owner, set(d.names))]
    unexplained = unknown.hint is None or unknown.hint.cause != "spelling"
    fitting = [d for d in only if d.names == frozenset() or (unexplained and len(only) == 1)]
    return next(iter(alike or fitting), None)


def _text_with_missing(unknown: Draft, lack: Draft) -> str:
    if unknown.hint:
        return unknown.text
    is_named = lack.place.attribute or lack.place.element is not lack.place.holder.element
    return f"{unknown.text}; {lack.text if is_named else 'its parent ' + lack.text}"


def _hidden_ids(drafts: list[Draft], document: Document) -> set[str]:
    """The terms of the ids inside unknown elements."""
    return {
        f"<{document.iri}#{fragment_of(element.attrib['id'])}>"
        for draft in drafts
        if draft.kind == "unknown-element"
        for element in draft.place.element.iter()
        if "id" in element.attrib
    }


def _each_reference_once(drafts: list[Draft]) -> list[Draft]:
    """Several keyrefs may cover one reference. The one on its type says the most."""
    best: dict[object, Draft] = {}
    references = [draft for draft in drafts if draft.rule in _REFERENCE_RULES]
    for draft in sorted(references, key=_weight):
        best.setdefault((draft.spot, draft.result.value), draft)
    return [draft for draft in drafts if draft.rule not in _REFERENCE_RULES] + list(best.values())


def _weight(draft: Draft) -> tuple[int, bool, str]:
    return _REFERENCE_RULES.index(draft.rule), draft.result.constraint == "SPARQL", draft.text

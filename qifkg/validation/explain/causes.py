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
from qifkg.validation.explain.near_misses import closest
from qifkg.validation.explain.places import Place, children_named, local_name, name_of
from qifkg.vocabulary.schema_types import Form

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
    #: The file's own element and attribute, on which the runs over a QIF 2 document meet.
    spot: tuple[Element, str | None]
    #: The file's own element of `owner`.
    within: Element

    @property
    def kind(self) -> str:
        """For a fault of structure, which sort it is."""
        if self.rule != "structure":
            return ""
        name, constraint = local_name(self.result.shape), self.result.constraint
        if "MinCount" in constraint or name in ("list.empty", "list.n"):
            return "missing"
        if "MaxCount" in constraint or name == "list.single":
            return "surplus"
        return "choice" if name.rpartition(".")[2].startswith("group") else name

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
    for unknown in [d for d in kept if d.kind in ("UnknownElement", "UnknownAttribute")]:
        if lack := _lack_behind(unknown, kept):
            merged = replace(unknown, text=_with_lack(unknown, lack))
            kept = [merged if d is unknown else d for d in kept if d is not lack]
    return kept


def _follows(draft: Draft, others: list[Draft], kinds: set[str]) -> bool:
    node = draft.place.node
    if draft.rule == "list-count":
        return bool(kinds & {"UnknownElement", "surplus"}) or any(map(_lacks_members, others))
    if draft.kind.startswith("list.n."):
        return node.text(kg("memberCount")) == "0" and "missing" in kinds
    if draft.kind == "MisplacedElement":
        names = {local_name(node.one(kg(name)) or "") for name in ("element", "follows")}
        return any(
            (other.kind in ("surplus", "choice") and other.names & names)
            or (other.kind == "RepeatedElement" and name_of(other.place.element) in names)
            for other in others
        )
    if draft.kind == "RepeatedElement":
        return any(o.kind == "surplus" and name_of(node.element) in o.names for o in others)
    if draft.kind in ("missing", "choice"):
        # A list with no members that are known has its own finding, and leaves no value behind.
        lists = (n for n in children_named(node, set(draft.names)) if n is not node.element)
        details = node.properties.get(kg("detail"), ())
        return any(_is_memberless(element, node) for element in lists if details)
    return False


def _lacks_members(draft: Draft) -> bool:
    return local_name(draft.result.shape) == "list.empty" or (
        draft.kind == "missing" and draft.result.path is not None and not _is_attribute(draft)
    )


def _is_memberless(element: Element, owner: Node) -> bool:
    slot = owner.type.slots[str(element.tag)] if owner.type else None
    return slot is not None and slot.form is Form.LIST and not owner.properties.get(slot.predicate)


def _is_attribute(draft: Draft) -> bool:
    type_ = draft.owner.type
    is_n = local_name(draft.result.shape) == "list.n"
    return is_n or bool(type_ and draft.names & type_.attributes.keys())


def _lack_behind(unknown: Draft, drafts: list[Draft]) -> Draft | None:
    """The finding on something missing that an unknown thing stands in place of."""
    lacks = [
        draft
        for draft in drafts
        if draft.kind in ("missing", "choice")
        and _is_attribute(draft) == (unknown.kind == "UnknownAttribute")
    ]
    written = unknown.place.node.text(kg("name")) or ""
    like = closest(written, sorted(name for draft in lacks for name in draft.names))
    alike = [draft for draft in lacks if like in draft.names]
    # One that looks like an optional element is no stand-in for a required one.
    only = [d for d in lacks if d.kind == "missing" or not children_named(d.owner, set(d.names))]
    unexplained = "meant?" not in unknown.text
    fitting = [d for d in only if d.names == frozenset() or (unexplained and len(only) == 1)]
    return next(iter(alike or fitting), None)


def _with_lack(unknown: Draft, lack: Draft) -> str:
    if "meant?" in unknown.text or "namespace" in unknown.text:
        return unknown.text
    is_named = lack.place.attribute or lack.place.element is not lack.place.holder.element
    return f"{unknown.text}; {lack.text if is_named else 'its parent ' + lack.text}"


def _hidden_ids(drafts: list[Draft], document: Document) -> set[str]:
    """The terms of the ids inside unknown elements."""
    return {
        f"<{document.iri}#{fragment_of(element.attrib['id'])}>"
        for draft in drafts
        if draft.kind == "UnknownElement"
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

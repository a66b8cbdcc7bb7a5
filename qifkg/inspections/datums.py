"""The datums of a feature control frame, by precedence."""

from decimal import Decimal

from qifkg.inspections.elements import has, text
from qifkg.inspections.phrases import ABSENT, Phrases
from qifkg.mapping.nodes import Node
from qifkg.mapping.units import number

_PRECEDENCES = ("PRIMARY", "SECONDARY", "TERTIARY", "QUATERNARY", "QUINARY", "SENARY")
_FORMS = ("SimpleDatum", "CompoundDatum", "NominalDatumFeature", "MeasuredDatumFeature")


def datum_boxes(phrases: Phrases, frame: Node | None, modifiers: bool = True) -> list[str]:
    """One text for each box, such as `A-B` and `C(M)`. `frame` is a definition or a segment."""
    if not has(frame, "DatumReferenceFrameId"):
        return []
    phrases.mark(frame, "DatumReferenceFrameId")
    reference_frame = phrases.elements.child(frame, "DatumReferenceFrameId")
    if reference_frame is None:
        return [ABSENT]
    # A frame's own description and coordinate system only restate its datums.
    phrases.mark(reference_frame, "Datums", "Description", "CoordinateSystemId")
    ranked = []
    for datum in phrases.elements.children(reference_frame, "Datums"):
        phrases.mark(datum, "Precedence")
        precedence = phrases.elements.child(datum, "Precedence")
        box = _box(phrases, datum, modifiers)
        if (word := text(precedence, "PrecedenceEnum")) in _PRECEDENCES:
            ranked.append((_PRECEDENCES.index(word), box))
        else:
            other = text(precedence, "OtherPrecedence") or word or "not given"
            ranked.append((len(_PRECEDENCES), f"{box} [precedence {other}]" if modifiers else box))
    return [box for _, box in sorted(ranked, key=lambda each: each[0])]


def _box(phrases: Phrases, holder: Node, modifiers: bool, is_nested: bool = False) -> str:
    datum = next(filter(None, (phrases.child(holder, form) for form in _FORMS)), None)
    if datum is None:
        return "?"
    after = "".join(phrases.by_templates("datum_modifiers", datum)) if modifiers else ""
    if datum.name != "CompoundDatum":
        names = ("DatumDefinitionId", "FeatureNominalId", "FeatureItemId")
        label = "".join(phrases.say(datum, name) for name in names)
        is_nominal = phrases.say(datum, "ReferencedComponent") == "NOMINAL"
        phrases.datums.add((label, is_nominal or "Nominal" in datum.name))
        return label + after
    phrases.mark(datum, "Datum")
    members = sorted(phrases.elements.children(datum, "Datum"), key=_sequence_number)
    for member in members:
        phrases.mark(member, "SequenceNumber")
    joined = "-".join(_box(phrases, member, modifiers, True) for member in members)
    return f"({joined}){after}" if after or is_nested else joined


def _sequence_number(member: Node) -> Decimal:
    return number(text(member, "SequenceNumber")) or Decimal(0)

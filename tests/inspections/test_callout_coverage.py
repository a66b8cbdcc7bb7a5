"""Every element of a definition or nominal shows in the callout, and in the digest beside it."""

import re
from collections import defaultdict
from functools import cache

import pytest

from qifkg.vocabulary.schema_types import Form, qif2, qif3
from qifkg.vocabulary.toml_tables import table
from tests.inspections.characteristics import Case, kinds, outcomes, targets, tolerance
from tests.inspections.instances import examples

pytestmark = pytest.mark.slow

VERSIONS = {"3.0": qif3, "2.0": qif2}
LEFT_OUT = {*table("callouts")["left_out"], "KeyCharacteristic"}
#: References to what is part of the callout, with the type of that.
FOLLOWED = {
    "DatumReferenceFrameId": "DatumReferenceFrameType",
    "ThreadSpecificationId": "ThreadSpecificationType",
    "DefinitionId": "ToleranceDefinitionsType",
}
#: Of a reference frame, these only restate its datums.
RESTATED = {"Description", "CoordinateSystemId"}
#: These order what the callout has, so they need two of it; `test_callouts` tries them.
ORDERING = {"PrecedenceEnum", "SequenceNumber"}
#: Values that say no more than an absent element.
SILENT = {"NONE", "UNDEFINED"}
#: A default tolerance is as good as a written one, and a segment is known by its place.
SAME = re.compile(r"DefinitionId/\w+Tolerance/|^(Second|Third|Fourth)")
WELDS = ("first weld", "second weld")


def leaves(vocabulary, type_, seen, path=()):
    """The path of each element that holds text or nothing, with different contents for it.

    A type that several hold is gone through once for each element that it is the type of.
    """
    for slot in type_.slots.values():
        name, held, here = slot.name, slot.type, (*path, slot.name)
        if name in LEFT_OUT | ORDERING or (
            type_.name == "DatumReferenceFrameType" and name in RESTATED
        ):
            continue
        owner = [t for t in type_.lineage if name in {s.name for s in t.slots.values()}][-1]
        if (key := (owner.name, *here[-2:])) in seen:
            continue
        seen.add(key)
        if name in FOLLOWED:
            yield from leaves(vocabulary, vocabulary.type(FOLLOWED[name]), seen, here)
        elif held.form is Form.REFERENCE:
            reference = path[-1] if name == "Id" else name
            yield here, WELDS if reference.startswith("Weld") else targets(reference)
        elif held.builtin:
            yield here, [each for each in examples(held) if each not in SILENT]
        elif held.slots:
            yield from leaves(vocabulary, held, seen, here)
        else:
            yield here, [{}]
        for attribute in held.attributes.keys() & {"zoneVariance", "unitName"}:
            yield (*here, "@" + attribute), examples(held.attributes[attribute].type)


def plain(kind, definition, path):
    """A characteristic to which the element is added. Its numbers are none of the examples."""
    names = {slot.name for slot in definition.slots.values()}
    if "Tolerance" in names and path[0] not in (
        "Tolerance",
        "NonTolerance",
        "LimitsAndFitsSpecification",
    ):
        return Case(kind, {"Tolerance": tolerance("-1", "2")})
    if "ThreadSpecificationId" in names and path[0] != "ThreadSpecificationId":
        return Case(kind, {"ThreadSpecificationId/TextThreadSpecification": {}})
    if "ToleranceValue" in names:
        return Case(kind, {"ToleranceValue": "9"})
    return Case(kind)


@cache
def variants(version):
    """By kind and path, the cases that differ in that element alone."""
    vocabulary, seen, found = VERSIONS[version](), set(), {}
    for kind, definition in kinds(vocabulary, "Definition").items():
        for type_ in (definition, kinds(vocabulary, "Nominal")[kind]):
            for path, contents in leaves(vocabulary, type_, seen):
                case, key = plain(kind, definition, path), "/".join(path)
                found[kind, key] = [
                    case.but(**{key: each}) if type_ is definition else case.but({key: each})
                    for each in contents
                ]
    return found


@cache
def said(version, otherwise=False):
    cases = [case for group in variants(version).values() for case in group]
    # Any named thing will do for a compound weld to refer to.
    welds = [Case("Flatness", {}, {"@id": label, "Name": label}) for label in WELDS]
    found = iter(outcomes(cases + welds, VERSIONS[version](), otherwise=otherwise))
    return {key: [next(found) for _ in group] for key, group in variants(version).items()}


@pytest.mark.parametrize("version", VERSIONS)
def test_each_value_of_each_element_gives_another_callout_and_digest(version):
    assert len(said(version)) > 200
    alike = []
    for (kind, path), group in said(version).items():
        # A second unit is shown, but demands nothing new.
        digests = 1 if path.endswith("DualValue") else len(group)
        if (len({o.callout for o in group}), len({o.digest for o in group})) != (
            len(group),
            digests,
        ):
            alike.append((kind, path, [each.callout for each in group][:3]))
    assert alike == []


@pytest.mark.parametrize("version", VERSIONS)
def test_no_element_can_be_taken_for_another(version):
    paths = defaultdict(set)
    for (kind, path), group in said(version).items():
        if not path.endswith("DualValue"):
            paths[kind, group[-1].digest].add(SAME.sub("", path))
    assert [each for each in paths.values() if len(each) > 1] == []


@pytest.mark.parametrize("version", VERSIONS)
def test_other_ids_another_unit_and_trailing_zeros_keep_the_digest(version):
    differing = [
        (key, one.callout, other.callout)
        for key, group in said(version).items()
        for one, other in zip(group, said(version, True)[key], strict=True)
        if one.digest != other.digest
    ]
    assert differing == []


def test_what_is_flagged_for_want_of_words():
    flagged = {
        each.split()[0]
        for version in VERSIONS
        for group in said(version).values()
        for each in group[-1].unexpressed
    }
    # Parts of a feature, and other characteristics, are more than a line can say.
    assert flagged == {
        "FeatureZoneIds",
        "ZoneLimit",
        "CircularZoneLimit",
        "DirectionalZoneLimit",
        "RectangularZoneLimit",
        "RectangularUnitAreaOrientation",
        "WeldCharacteristicDefinitionIds",
        "WeldCharacteristicNominalIds",
    }

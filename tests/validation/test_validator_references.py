"""At every kind of reference in 2.0 and 3.0, a right one passes and a wrong one fails."""

from functools import cache
from itertools import takewhile
from pathlib import Path

import pytest

from qifkg.data_folders import SHAPES
from qifkg.mapping.mapper import Mapper
from qifkg.schema.constraint_paths import holds_references
from qifkg.validation import data_graph
from qifkg.validation.file_run import validate_files
from qifkg.validation.shapes import Group, ShapeSet, mapped_group
from qifkg.validation.validation_settings import Settings
from qifkg.vocabulary.schema_types import qif2, qif3
from qifkg.vocabulary.toml_tables import table
from tests.validation.documents import MemoryLibrary
from tests.validation.reference_documents import (
    Builder,
    keyed,
    kind_of,
    object_paths,
    shortest_paths,
)

VOCABULARIES = {"2.0": qif2, "3.0": qif3}
OBSERVATION = ["CharacteristicActualBaseType"]
IN_A_MODEL = ["NodeWithIdBaseType", "ProductDefinitionBaseType", "ComponentType"]
#: What the documentation of 2.0 says of references that have no keyref, unless the name says it.
MEANT_IN_2_0 = {
    "AlternativeActionMethodIds": ["ActionMethodBaseType"],
    "AngularToleranceType/DefinitionId": ["AngularToleranceDefinitionType"],
    "CharacteristicIds": OBSERVATION,
    "ElementIds": IN_A_MODEL,
    "EntityInternalIds": IN_A_MODEL,
    "GroupId": ["CharacteristicGroupType"],
    "Id": [*OBSERVATION, "FeatureActualBaseType"],
    "InternalCADCoordinateSystemId": ["CADCoordinateSystemType"],
    "LinearToleranceType/DefinitionId": ["LinearToleranceDefinitionType"],
    "MaximumId": [],
    "MinimumId": [],
    "ModelId": ["DigitalModelType"],
    "OutOfControlIds": [],
    "OutOfToleranceIds": [],
    "OverUpperToleranceIds": [],
    "ParentFeatureItemId": ["FeatureItemBaseType"],
    "PlanId": [],
    "PreferredActionMethodId": ["ActionMethodBaseType"],
    "Reference": ["CharacteristicNominalBaseType", "DatumDefinitionType", "NoteType"],
    "ResultsId": ["MeasurementResultsType"],
    "SubgroupIds": ["ActualSubgroupType"],
    "UnderLowerToleranceIds": [],
    "ViewId": ["SavedViewType"],
}


def listed_types(vocabulary, path):
    """The types that a reference with no keyref may point at. None at all means any."""
    name = path[-1][0].name
    listed = MEANT_IN_2_0 if vocabulary is qif2() else table("targets")["elements"]
    for depth in range(1, len(path)):
        steps = "/".join(slot.name for slot, _ in path[-depth:])
        holders = path[-depth - 1][1].names
        for entry, types in listed.items():
            holder, _, rest = entry.partition("/")
            if holder in holders and rest.replace("Subgroups/", "Subgroups/Subgroup/") == steps:
                return tuple(types)
    stem = name.removesuffix("s").removesuffix("Id")
    return tuple(listed.get(name, [f"{stem}Type", f"{stem}BaseType"]))


@cache
def objects_of(vocabulary, types):
    return tuple(p for p in object_paths(vocabulary) if not types or p[-1][1].names & set(types))


@cache
def references(vocabulary):
    """Each kind of reference, with the objects that it may point at."""
    found = dict(keyed(vocabulary))
    covered = set(map(kind_of, found))
    # A keyref on an element also holds where xsi:type gives the element a derived type.
    by_element = {kind_of(path, 2): targets for path, targets in found.items()}
    for path in shortest_paths(vocabulary):
        if holds_references(path[-1][0]) and kind_of(path) not in covered:
            listed = objects_of(vocabulary, listed_types(vocabulary, path))
            found[path] = by_element.get(kind_of(path, 2), listed)
    return found


@cache
def shapes(version):
    whole = mapped_group(version)
    generated = tuple(
        file for file in whole.generated if file.stem in ("references", "keys", "keyrefs")
    )
    return ShapeSet(
        Group((SHAPES / "prefixes.ttl", SHAPES / "identity.ttl"), generated), Settings()
    )


def refused(version, builder):
    """The results of the shapes on references, by the id that is referred to."""
    library = MemoryLibrary({"a.qif": builder.text()})
    document = Mapper(library, whole=False).map(library.sources["a.qif"].digest)
    assert document.unknown == 0
    types, properties = data_graph.types_and_properties(document)
    classes = {ancestor.term for type_ in types for ancestor in type_.lineage}
    compiled = shapes(version).for_terms(classes | properties)
    lines = data_graph.own_triples(document, properties, compiled.core_terms)
    results = compiled.check("".join([*lines, *data_graph.hierarchy(types)]), data_graph.SHORT)
    # That an excluded measurement is also in its list is no matter of type or place.
    return [
        (r.value[:-1].rpartition("#")[2], r) for r in results if "ExclusionKeyref" not in r.shape
    ]


@pytest.mark.parametrize("version", VOCABULARIES)
def test_a_right_reference_passes(version):
    vocabulary = VOCABULARIES[version]()
    builder, tried, names = Builder(vocabulary, version + ".0"), set(), {}
    assert len(references(vocabulary)) > 1500
    for number, (path, targets) in enumerate(references(vocabulary).items()):
        assert targets, kind_of(path)
        # The first reference of a name tries every object, and the others take turns.
        key = path[-1][0].name, id(targets)
        for target in [targets[number % len(targets)]] if key in tried else targets:
            builder.refer(path, builder.id_of(target))
            names[builder.id_of(target)] = kind_of(target)
        tried.add(key)
    assert {f"{r.shape} refuses {names[i]}" for i, r in refused(version, builder)} == set()


def nearest_wrong(vocabulary, targets):
    """An object of a type that is not accepted, as near in the document as there is one."""
    right = {path[-1][1] for path in targets}
    wrong = [p for p in object_paths(vocabulary) if right.isdisjoint(p[-1][1].lineage)]
    return max(wrong, key=lambda path: shared_steps(path, targets[0]), default=None)


def shared_steps(one, other):
    return len([*takewhile(lambda pair: pair[0][0] is pair[1][0], zip(one, other, strict=False))])


@pytest.mark.parametrize("version", VOCABULARIES)
@pytest.mark.parametrize("fault", ["no object", "wrong type"])
def test_a_wrong_reference_fails(version, fault):
    vocabulary = VOCABULARIES[version]()
    builder, wrong, decoys = Builder(vocabulary, version + ".0"), {}, {}
    for number, (path, targets) in enumerate(references(vocabulary).items(), 1_000_000):
        if fault == "wrong type" and id(targets) not in decoys:
            decoys[id(targets)] = nearest_wrong(vocabulary, targets)
        if fault == "no object":
            wrong[str(number)] = path, ""
        elif decoy := decoys[id(targets)]:
            wrong[builder.another(decoy).get("id")] = path, decoy[-1][1].name
    for qif_id, (path, _) in wrong.items():
        builder.refer(path, qif_id)
    found = dict(refused(version, builder))
    assert len(wrong) > 1000
    assert {f"{kind_of(p)} takes {d}" for i, (p, d) in wrong.items() if i not in found} == set()


@pytest.mark.parametrize("version", VOCABULARIES)
def test_references_in_attributes(version):
    vocabulary = VOCABULARIES[version]()
    builder, wrong = Builder(vocabulary, version + ".0"), set()
    first = {path[-1][1].name: path for path in object_paths(vocabulary)}
    subgroup = first.get("SubgroupType") or first["ActualSubgroupType"]
    meant = dict.fromkeys(["asmPath", "asmPathId"], first["AsmPathType"]) | {"subgroupId": subgroup}
    assert meant.keys() == table("references")["attributes"].keys()
    holders = {path[-1][1]: path for path in shortest_paths(vocabulary)}
    for type_, path in holders.items():
        for name in meant.keys() & type_.attributes.keys():
            decoy = builder.another(first["DatumDefinitionType"]).get("id")
            faults = [decoy, str(1_000_000 + len(wrong))]
            wrong.update(faults)
            for qif_id in [builder.id_of(meant[name]), *faults]:
                element = builder.another(path)
                element.set(name, qif_id)
    assert len(wrong) >= 6
    assert dict(refused(version, builder)).keys() == wrong


def test_a_carriage_of_2_0_may_refer_to_a_tool(tmp_path):
    case = Path(__file__).parents[1] / "cases/store/qif20-tool-reference.qif"
    assert validate_files(case).findings == []
    (tmp_path / "a.qif").write_bytes(case.read_bytes().replace(b"<Id>5", b"<Id>6"))
    (finding,) = validate_files(tmp_path).findings
    assert finding.message.endswith("ToolIds/Id 6 is a Carriage (line 4); expected a Tool")

"""Every kind of array, against its own count and against those that it runs in parallel with."""

import base64
import re
from functools import cache

import pytest

from qifkg.mapping.mapper import Mapper
from qifkg.rdf.terms import KGI
from qifkg.validation.validation_settings import ENGINES, Settings
from qifkg.validation.validator import Validator
from qifkg.vocabulary.schema_types import qif2, qif3
from qifkg.vocabulary.toml_tables import table
from tests.validation.cases import CLEAN, PLAN
from tests.validation.documents import MemoryLibrary, findings_of
from tests.validation.reference_documents import Builder, shortest_paths

VERSIONS = {"3.0.0": (qif3, "count"), "2.1.0": (qif2, "n"), "2.0.0": (qif2, "N")}
#: The values, or bytes, of one entry. Binary elements are given 12 bytes here.
WIDTHS = {
    "ArrayBinaryType": 12,
    "ArrayDoubleType": 1,
    "ArrayI2Type": 2,
    "ArrayI3Type": 3,
    "ArrayIntType": 1,
    "ArrayNaturalType": 1,
    "ArrayPoint2dType": 2,
    "ArrayPointType": 3,
    "ArrayUnitVectorType": 3,
    "ArrayUnsignedByteType": 1,
    "BinaryDataType": 1,
    "PolyLineType": 3,
}


@cache
def validator(engine="shacl"):
    return Validator(Settings(engine=engine))


def warnings(text, engine="shacl"):
    found = findings_of(validator(engine), {"a.qif": text})
    sizes = [f for f in found if f.rule in ("array-count", "parallel-arrays")]
    assert all(finding.severity == "warning" for finding in sizes)
    return [(finding.rule, finding.message) for finding in sizes]


def is_array(type_):
    return bool(type_.builtin and type_.attributes.keys() & {"count", "N", "n"})


def fill(element, type_, counter, count, held):
    element.set(counter, str(count))
    is_binary = type_.builtin == "base64Binary"
    element.text = base64.encodebytes(bytes(held)) if is_binary else "\n\t " + "1  \n" * held
    if "sizeElement" in type_.attributes:
        element.set("sizeElement", "12")


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("off", [0, -1, 1])
def test_every_type_of_array_is_compared_with_its_count(version, off):
    vocabulary, counter = VERSIONS[version][0](), VERSIONS[version][1]
    assert {n for n in vocabulary.complex_types if is_array(vocabulary.type(n))} == WIDTHS.keys()
    paths = {p[-1][1].name: p for p in shortest_paths(vocabulary) if is_array(p[-1][1])}
    assert paths.keys() == WIDTHS.keys()
    builder = Builder(vocabulary, version)
    for name, path in paths.items():
        fill(builder.another(path), path[-1][1], counter, 4, 4 * WIDTHS[name] + off)
    found = [message for rule, message in warnings(builder.text()) if rule == "array-count"]
    held = sorted(int(re.search(r"holds (\d+)", message)[1]) for message in found)
    assert held == sorted(4 * width + off for width in WIDTHS.values() if off)


def parallel_pairs(vocabulary):
    """Each array that has a rule, beside each that it may be held against."""
    holders = {path[-1][1].name: path for path in reversed(shortest_paths(vocabulary))}
    for rule in table("arrays")["parallel"]:
        for path in (holders[name] for name in rule["types"] if name in holders):
            slots = {slot.name: slot for slot in path[-1][1].slots.values()}
            for name in slots.keys() & {*rule.get("arrays", ()), *rule.get("triplets", ())}:
                for leader in (of for of in rule["of"] if of in slots or of == "count"):
                    yield path, slots[name], slots.get(leader), name in rule.get("triplets", ())


def add_entries(builder, holder, slot, counter, entries, triplets=False):
    element, type_ = builder.add(holder, slot, slot.type), slot.type
    if type_.name == "NaturalType":
        element.text = str(entries)
    elif is_array(type_):
        count = 3 * entries if type_.name == "ArrayUnsignedByteType" else entries
        fill(element, type_, counter, count, count * WIDTHS[type_.name])
    elif type_.builtin:
        value = "2024-05-31T08:00:00 " if slot.name == "TimeStamps" else "1 "
        element.text = value * entries * (3 if triplets else 1)
    else:
        add_entries(builder, element, next(iter(type_.slots.values())), counter, entries)
        if "n" in type_.attributes:
            element.set("n", str(entries))


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("entries", [4, 3, 5])
def test_every_parallel_array_has_an_entry_for_each(version, entries):
    vocabulary, counter = VERSIONS[version][0](), VERSIONS[version][1]
    builder, names = Builder(vocabulary, version), []
    for path, slot, leader, triplets in parallel_pairs(vocabulary):
        holder = builder.another(path)
        if leader:
            add_entries(builder, holder, leader, counter, 4)
        else:
            holder.set("count", "4")
        add_entries(builder, holder, slot, counter, entries, triplets)
        names.append(slot.name)
    assert len(names) >= 26
    found = warnings(builder.text())
    assert {rule for rule, _ in found} <= {"parallel-arrays"}
    reported = sorted(re.search(r"(\w+) holds", message)[1] for _, message in found)
    assert reported == ([] if entries == 4 else sorted(names))


def test_every_name_in_the_table_is_an_element_of_its_types():
    for rule in table("arrays")["parallel"]:
        slots = {s.name for name in rule["types"] for s in qif3().type(name).slots.values()}
        named = {*rule.get("arrays", ()), *rule.get("triplets", ())}
        assert named | {path.partition("/")[0] for path in rule["of"]} <= slots | {"count"}


def model(colours):
    """A mesh of two triangles, and a face that has them all."""
    return f"""<QIFDocument xmlns="{qif3().namespace}" versionQIF="3.0.0" idMax="9"><Product>
      <GeometrySet><SurfaceMeshSet n="1"><MeshTriangle id="1"><MeshTriangleCore>
        <Triangles count="2">0 1 2 1 2 3</Triangles>
        <Vertices count="4">0 0 0 1 0 0 0 1 0 1 1 0</Vertices>
      </MeshTriangleCore></MeshTriangle></SurfaceMeshSet></GeometrySet>
      <TopologySet><FaceSet n="1"><FaceMesh id="2"><Mesh><Id>1</Id></Mesh>{colours}</FaceMesh>
      </FaceSet></TopologySet></Product></QIFDocument>""".encode()


def text_colours(count, values):
    return f'<TrianglesColor count="{count}">{"9 " * values}</TrianglesColor>'


def binary_colours(count, size):
    data = base64.b64encode(bytes(count * size)).decode()
    name = "TrianglesColorBinary"
    return f'<{name} count="{count}" sizeElement="{size}">{data}</{name}>'


@pytest.mark.parametrize(
    ("colours", "words"),
    [
        (text_colours(2, 6), None),
        (text_colours(6, 6), None),
        (binary_colours(2, 3), None),
        (binary_colours(6, 1), None),
        (text_colours(1, 3), "TrianglesColor holds 3 values; expected 6 for 2 triangles"),
        (text_colours(2, 2), "TrianglesColor holds 2 values; expected 6 for 2 triangles"),
        (binary_colours(2, 1), "TrianglesColorBinary holds 2 elements; expected 6 for 2 triangles"),
        (text_colours(2, 5), "TrianglesColor holds 5 values; expected 6 for its count of 2"),
        (text_colours(6, 0), "TrianglesColor holds 0 values; expected 6 for its count of 6"),
    ],
)
def test_colours_are_counted_by_the_byte_or_by_the_triplet(colours, words):
    found = [message for _, message in warnings(model(colours))]
    assert found == ([f"FaceMesh 2: {words}"] if words else [])


def test_both_engines_find_the_same():
    text = model(binary_colours(1, 3)).replace(b" 1 1 0<", b"<")
    assert len(warnings(text)) == 2
    assert warnings(text, ENGINES[1]) == warnings(text, ENGINES[0])


@pytest.mark.parametrize("fault", ['"4">0,0,1,1<', '"four">0 0 1 1<', '"0">0 0 1 1<'])
def test_a_malformed_array_is_not_also_miscounted(fault):
    files = {"a.qif": CLEAN.replace('"4">0 0 1 1<', fault, 1).encode(), "plan.qif": PLAN.encode()}
    rules = {finding.rule for finding in findings_of(validator(), files)}
    assert "structure" in rules
    assert "array-count" not in rules


def test_sound_arrays_add_nothing_to_the_graph():
    def graph(colours):
        library = MemoryLibrary({"a.qif": model(colours)})
        return Mapper(library, whole=False).map(library.sources["a.qif"].digest).ntriples()

    assert KGI not in graph(text_colours(2, 6))
    assert KGI in graph(text_colours(2, 5))

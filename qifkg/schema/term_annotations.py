"""Write each generated term's label, the schema files that define it, and what QIF 2's become.

These have a file of their own, which stores leave out: the labels alone would make every new small
store a fifth slower. A term of 3.0 gets its facts about 2.0 from the build of 2.0, which reads the
committed tables of both versions.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from qifkg.data_folders import TERM_ANNOTATIONS
from qifkg.rdf.terms import QIF, QIF2, string, text_of
from qifkg.schema.owl_vocabulary import header, term_names
from qifkg.schema.term_labels import label_of
from qifkg.schema.turtle import statement
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import BlendedType, blend
from qifkg.vocabulary.schema_types import Type, Vocabulary, qif2, qif3
from qifkg.vocabulary.toml_tables import table

_XS = "{http://www.w3.org/2001/XMLSchema}"
_DEFINITIONS = [_XS + tag for tag in ("complexType", "simpleType", "element", "attribute")]


def annotations_text(vocabulary: Vocabulary, version: str, xsd_folder: Path) -> str:
    files = _defining_files(vocabulary, xsd_folder)
    is_earlier = vocabulary.iri == QIF2
    mapped = _mapped_names() if is_earlier else {}

    def sources(name: str) -> str:
        listed = ", ".join(string(f"{version}/{file}") for file in sorted(files[name]))
        return f"kg:schemaVersion {string(version)} ; kg:schemaFile {listed}"

    names = sorted(term_names(vocabulary))
    lines = [header(vocabulary, TERM_ANNOTATIONS, *(["qif"] if is_earlier else []))]
    for name in names:
        later = ", ".join(f"qif:{term}" for term in sorted(mapped.get(name, ())))
        label = f"rdfs:label {string(label_of(name))}"
        lines.append(statement(f":{name}", label, sources(name), later and f"kg:mappedTo {later}"))
    if is_earlier:
        shared = term_names(qif3())
        lines += ["", *(statement(f"qif:{n}", sources(n)) for n in names if n in shared)]
    return "\n".join(lines)


def _defining_files(vocabulary: Vocabulary, xsd_folder: Path) -> dict[str, set[str]]:
    """From the XSDs, for the tables have the members of a group wherever the group is used."""
    found = defaultdict(set)
    for path in xsd_folder.rglob("*.xsd"):
        if path.stem in vocabulary.modules:
            for definition in etree.fromstring(path.read_bytes()).iter(_DEFINITIONS):
                # An element of another standard, the signature, counts where QIF takes it in.
                foreign = definition.get("ref", "").partition(":")[2]
                found[definition.get("name") or foreign].add(path.name)
    return dict(found)


def _mapped_names() -> dict[str, set[str]]:
    """For each name of 2.0, the terms of 3.0 that the mapper may give it."""
    pairs = [
        (earlier.name, name)
        for name in (*qif3().complex_types, *qif3().simple_types)
        for earlier in qif2_names.forerunners(name)
    ]
    pairs.append(("QIFDocument", "QIFDocument"))
    pairs += [(path.rpartition("/")[2], name) for path, name in table("qif2")["lifted"].items()]
    for name in {*qif3().complex_types, *map(qif2_names.type_name, qif2().complex_types)}:
        later = blend().type(name)
        pairs += [pair for earlier in later.forerunners for pair in _members(earlier, later)]
    found = defaultdict(set)
    for old, new in pairs:
        found[old].add(new)
    return found


def _members(earlier: Type, later: BlendedType) -> Iterator[tuple[str, str]]:
    terms = []
    for tag, slot in earlier.slots.items():
        route = later.route(slot.name)
        # A slot under its own tag takes an element's content, unless the route leads further.
        taken = later.slots.get(tag) if len(route) < 2 else None
        if found := taken or (route[-1] if route else None):
            terms.append((slot.name, found.predicate))
    for name in earlier.attributes:
        known = (n for n in qif2_names.attribute_names(name) if n in later.attributes)
        if new := next(known, None):
            terms.append((name, later.attributes[new].predicate))
    for name, term in terms:
        if text_of(term).startswith(QIF):
            yield name, text_of(term).removeprefix(QIF)

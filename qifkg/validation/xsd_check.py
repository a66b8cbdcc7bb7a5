"""The normative schema, for those who have it."""

import re
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from qifkg.errors import InputError
from qifkg.mapping.nodes import Document
from qifkg.mapping.source import Source
from qifkg.validation.explain.places import shortened
from qifkg.validation.findings import Finding

_NAMESPACE = re.compile(r"\{http://qifstandards\.org/xsd/qif[0-9]\}")


@dataclass(frozen=True)
class Normative:
    schema: etree.XMLSchema
    folder: Path
    namespace: str
    #: Such as `2.0`; empty if the schema does not state it.
    version: str


def load_schema(folder: Path) -> Normative:
    roots = sorted(folder.rglob("QIFDocument.xsd"))
    if len(roots) != 1:
        raise InputError(str(folder), f"expected one QIFDocument.xsd here, found {len(roots)}")
    try:
        tree = etree.parse(roots[0], etree.XMLParser(no_network=True))
        namespace, version = (tree.getroot().get(n, "") for n in ("targetNamespace", "version"))
        return Normative(etree.XMLSchema(tree), folder, namespace, _release(version))
    except (etree.LxmlError, OSError) as error:
        cause = f"cannot be loaded (what it imports must be local files): {error}"
        raise InputError(str(roots[0]), cause) from None


def _release(version: str) -> str:
    return ".".join(version.split(".")[:2])


def _misfit(normative: Normative, source: Source) -> str | None:
    version = source.schema or _release(source.version)
    is_other = version and normative.version and version != normative.version
    if normative.namespace == source.vocabulary.namespaces[-1] and not is_other:
        return None
    return (
        f"QIFDocument: the XSD was not run, because the schema in {normative.folder} is that of "
        f"QIF {normative.version or normative.namespace} and this file is QIF "
        f"{shortened(version) or 2}; give --xsd the schema of the file's version"
    )


def schema_findings(
    normative: Normative, data: bytes, document: Document, file: str
) -> list[Finding]:
    """From the file's own bytes, because the mapper's tree has had its `xsi:type`s settled."""
    if misfit := _misfit(normative, document.source):
        line = document.source.root.sourceline
        return [Finding("xsd", "warning", file, line, None, misfit, document.iri)]
    schema = normative.schema
    parser = etree.XMLParser(recover=True, huge_tree=True, no_network=True, resolve_entities=False)
    tree = etree.fromstring(data, parser).getroottree()
    schema.validate(tree)
    return [
        Finding(
            "xsd",
            "error",
            file,
            fault.line,
            _id_at(tree, fault.path),
            " ".join(_NAMESPACE.sub("", fault.message).split()),
            document.iri,
        )
        for fault in schema.error_log
    ]


def _id_at(tree: etree._ElementTree, path: str | None) -> str | None:
    prefixes = {prefix: iri for prefix, iri in tree.getroot().nsmap.items() if prefix}
    try:
        found = tree.xpath(f"({path}/ancestor-or-self::*/@id)[last()]", namespaces=prefixes)
    except etree.XPathError:
        return None
    return str(found[0]) if found else None

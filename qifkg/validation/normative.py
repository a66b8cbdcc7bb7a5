"""The normative schema, for those who have it."""

import re
from pathlib import Path

from lxml import etree

from qifkg.errors import InputError
from qifkg.mapping.nodes import Document
from qifkg.validation.findings import Finding

_NAMESPACE = re.compile(r"\{http://qifstandards\.org/xsd/qif[0-9]\}")


def load_schema(folder: Path) -> etree.XMLSchema:
    roots = sorted(folder.rglob("QIFDocument.xsd"))
    if len(roots) != 1:
        raise InputError(str(folder), f"expected one QIFDocument.xsd here, found {len(roots)}")
    try:
        return etree.XMLSchema(etree.parse(roots[0], etree.XMLParser(no_network=True)))
    except (etree.LxmlError, OSError) as error:
        cause = f"cannot be loaded (what it imports must be local files): {error}"
        raise InputError(str(roots[0]), cause) from None


def schema_findings(
    schema: etree.XMLSchema, data: bytes, document: Document, file: str
) -> list[Finding]:
    """From the file's own bytes, because the mapper's tree has had its `xsi:type`s settled."""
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

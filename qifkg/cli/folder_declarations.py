"""What was declared for the files that came from the same folder as those with a gap.

A new file inherits no declaration, as only the user knows whether it holds. But the summary of
an ingest can offer it.
"""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from qifkg.mapping.declarable_units import declarable_unit
from qifkg.mapping.declarations import Declaration
from qifkg.name_keys import folded
from qifkg.query.declared_facts import gaps_in
from qifkg.rdf.terms import document_iri
from qifkg.store.index.queryable import Index
from qifkg.store.ingest import IngestedFile
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.holdings import holdings


def declared_nearby(
    index: Index, catalog: Catalog, files: Sequence[IngestedFile], lacking: Mapping[str, set[str]]
) -> dict[str, str]:
    """By gap, the value that is declared in the folder of every file that has the gap.

    There is none where those folders and the ingested files disagree, as ingesting the same
    files again with one value would replace the others.
    """
    declarations = catalog.declarations() if lacking else {}
    if not declarations:
        return {}
    values = {document_iri(digest): _by_gap(each) for digest, each in declarations.items()}
    in_folder = defaultdict(set)
    for event in holdings(catalog.folder).files.values():
        if event.get("document") in declarations:
            in_folder[_folder(str(event.get("source")))].add(document_iri(event["document"]))
    found = {}
    for gap, documents in lacking.items():
        declared = {document for document, own in values.items() if gap in own}
        folders = {_folder(file.path) for file in files if file.document in documents}
        nearby = [in_folder[folder] & declared for folder in folders]
        others = declared.intersection(file.document for file in files).union(*nearby)
        value, *rivals = {values[document][gap] for document in others} or {""}
        if not all(nearby) or rivals:
            continue
        if gap != "part-number" or _are_of_one_product(index, documents | others):
            found[gap] = value
    return found


def _folder(path: str) -> str:
    return os.path.normcase(Path(os.path.normpath(Path(path).absolute())).parent)


def _by_gap(declaration: Declaration) -> dict[str, str]:
    """A gap in units is that of one kind, such as lengths."""
    units = {declarable_unit(name).kind: name for name in declaration.units}
    return declaration.without(["units"]).texts() | units


def _are_of_one_product(index: Index, documents: set[str]) -> bool:
    """Whether all call their product the same, or none has a name for it."""
    lacking, filled = gaps_in(index, documents)
    concerned = lacking.get("part-number", set()).union(
        *(found for (subject, _), found in filled.items() if subject == "part-number")
    )
    named: dict[str, set[str]] = defaultdict(set)
    for (subject, name), found in filled.items():
        if subject in ("numbered product", "unnumbered product"):
            named[folded(name)] |= found
    return not named or list(named.values()) == [concerned]

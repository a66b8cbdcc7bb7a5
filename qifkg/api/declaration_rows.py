"""What is declared for the files of a store, as rows."""

from qifkg.mapping.declarations import SUBJECTS
from qifkg.notebook.result_lists import Rows
from qifkg.rdf.terms import document_iri
from qifkg.store.record.catalog import Catalog

#: Named as the keywords of `Store.ingest`, which takes the values back as they are.
_COLUMNS = ("file", *(subject.replace("-", "_") for subject in SUBJECTS), "document")


def declaration_rows(catalog: Catalog) -> Rows:
    rows = []
    for name, digest in dict.fromkeys((file.name, file.digest) for file in catalog.files()):
        if declared := catalog.declaration(digest).texts():
            cells = (name, *map(declared.get, SUBJECTS), document_iri(digest))
            rows.append(dict(zip(_COLUMNS, cells, strict=True)))
    return Rows(rows, dict.fromkeys(_COLUMNS, "text"))

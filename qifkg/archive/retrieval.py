"""Give back the bytes that were stored."""

import logging
from collections.abc import Iterable
from pathlib import Path

from qifkg.archive.dependencies import closure
from qifkg.archive.retrieval_layout import File, Layout, lay_out
from qifkg.archive.staging import copy_out, new_folder
from qifkg.errors import AmbiguousKeyError, QifkgError
from qifkg.mapping.links import file_name_in
from qifkg.name_keys import meant
from qifkg.plain_text import one_line
from qifkg.store.reader import open_catalog, open_index, open_record, with_index
from qifkg.store.record import originals
from qifkg.store.record.arrivals import Arrivals
from qifkg.store.record.catalog import Catalog, StoredFile
from qifkg.store.record.document_keys import SHA512_START, exact_copies, find_copies, find_document
from qifkg.store.record.folder import StoreFolder

_log = logging.getLogger("qifkg")


def find_file(folder: StoreFolder, key: str) -> File:
    """The QIF file, or else the attachment, that a key names."""
    with open_record(folder) as catalog:
        copies = find_copies(catalog, key)
        attachment = None if exact_copies(catalog, key) else _attachment(catalog, key)
        if attachment and (not copies or attachment.name == file_name_in(key)):
            return attachment
        # This raises unless the key names one document.
        find_document(catalog, key)
    first = copies[0]
    if others := [copy for copy in copies if copy.sha512 != first.sha512]:
        _log.warning(
            "this is %s; the same document is also stored in a different encoding or layout, as:%s",
            one_line(first.name),
            _listed(folder, others),
        )
    return first


def _attachment(catalog: Catalog, key: str) -> File | None:
    start = key.lower() if SHA512_START.fullmatch(key) else "none"
    attached = catalog.attachments()
    names = meant(file_name_in(key), (a.name for a in attached))
    found = {a.sha512: a for a in attached if a.name in names or a.sha512.startswith(start)}
    if len(found) > 1:
        listed = _listed(catalog.folder, found.values())
        raise AmbiguousKeyError(f"{key} names {len(found)} files; give one of:{listed}")
    return next(iter(found.values()), None)


def _listed(folder: StoreFolder, files: Iterable[File]) -> str:
    arrivals = Arrivals(folder)
    return "".join(f"\n  {f.sha512[:16]}  {arrivals.of_file(f.sha512, f.name)}" for f in files)


def original(folder: StoreFolder, key: str) -> bytes:
    file = find_file(folder, key)
    return originals.read(folder, file.sha512, file.name)


def retrieve_with_dependencies(folder: StoreFolder, key: str, target: Path) -> Layout:
    first = find_file(folder, key)
    if not isinstance(first, StoredFile):
        raise QifkgError(f"{key} is an attachment, which has no dependencies")
    held = with_index(folder)
    with open_catalog(held) as catalog, open_index(held) as index:
        layout = lay_out(catalog, first, closure(index, catalog, [first.digest]))
    with new_folder(target) as staged:
        for place, file in layout.files.items():
            copy_out(folder, file.sha512, file.name, staged.joinpath(*place))
    return layout

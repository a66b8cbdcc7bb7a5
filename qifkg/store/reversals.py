"""Tell a user what an ingest undoes: a removal, or a declaration."""

import logging
from collections import defaultdict
from collections.abc import Iterator

from qifkg.mapping.declarable_units import declarable_unit
from qifkg.mapping.declarations import Declaration, Declaring, in_words
from qifkg.plain_text import one_line, plural, some_of
from qifkg.store.record.catalog import Catalog

_log = logging.getLogger("qifkg")


class Reversals:
    def __init__(self, catalog: Catalog, change: Declaring) -> None:
        self._catalog = catalog
        self._declared = change.declared
        self._back: list[str] = []
        #: The names of the files, by subject, old value and new value.
        self._replaced: dict[tuple[str, str, str], list[str]] = defaultdict(list)

    def note(self, digest: str, sha512: str, name: str) -> None:
        """For a file that is about to be stored."""
        catalog = self._catalog
        removed = catalog.removed_names(digest)
        if removed and not catalog.file(sha512, name):
            # Another name for a document that is still stored undoes nothing.
            self._back += [name] * (name in removed or not catalog.files(digest))
        if self._declared:
            for replacement in _replacements(catalog.declaration(digest), self._declared):
                self._replaced[replacement].append(name)

    def warn(self) -> None:
        if self._back:
            what = ("file that had been removed is", "files that had been removed are")
            _warn(f"{plural(len(self._back), *what)} back in the store", self._back)
        for (subject, old, new), names in self._replaced.items():
            files = plural(len(names), "file")
            _warn(f"replaced the declared {in_words(subject)} {old} with {new} for {files}", names)


def _replacements(old: Declaration, new: Declaration) -> Iterator[tuple[str, str, str]]:
    earlier = {declarable_unit(name).kind: name for name in old.units}
    pairs = [("units", earlier.get(declarable_unit(name).kind), name) for name in new.units]
    pairs += [(s, old.texts().get(s), text) for s, text in new.texts().items() if s != "units"]
    return ((subject, was, now) for subject, was, now in pairs if was and was != now)


def _warn(message: str, names: list[str]) -> None:
    _log.warning("warning: %s", one_line(f"{message} ({some_of(names)})"))

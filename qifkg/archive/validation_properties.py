"""Map a bag's originals again, and compare them with what was recorded when they were archived."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qifkg.archive.package import Packed, PackedDocument
from qifkg.errors import InputError
from qifkg.mapping.links import Holder
from qifkg.mapping.mapper import Mapper
from qifkg.mapping.source import Source, read_source
from qifkg.reading.input_file import InputFile
from qifkg.store.provenance import archive_facts

#: A document, one of its files, where that is, and the kinds of object that were counted.
Task = tuple[PackedDocument, Packed, Path, list[str]]


@dataclass(frozen=True)
class _Alone:
    """A `Library` of one document. Its counts do not depend on what it cites."""

    only: Source

    def holders(self, qpid: str) -> list[Holder]:
        return []

    def names(self, digest: str) -> list[str]:
        return [digest]

    def source(self, digest: str) -> Source:
        return self.only


def compare_properties(tasks: list[Task]) -> list[list[str]]:
    """The faults of each file."""
    return [[f"{task[1].path}: {fault}" for fault in _faults(*task)] for task in tasks]


def _faults(said: PackedDocument, file: Packed, path: Path, counted: list[str]) -> Iterator[str]:
    try:
        source = read_source(InputFile(path).read(), file.path)
        document = Mapper(_Alone(source)).map(source.digest)
    except InputError as error:
        yield f"cannot be mapped: {error.cause}"
        return
    if source.digest != said.digest:
        yield f"holds the document {source.digest}; the record says {said.digest}"
    counts, declared = archive_facts.counts(document), archive_facts.declared_counts(document)
    # A later release may count more kinds than the one that wrote the bag.
    for kind in (kind for kind in archive_facts.counted_kinds() if kind in counted):
        if (now := counts.get(kind, 0)) != (then := said.counts.get(kind, 0)):
            yield f"{kind} is {now}; the record says {then}"
    for kind in sorted({*declared, *said.declared}):
        if declared.get(kind) != said.declared.get(kind):
            recorded = said.declared.get(kind)
            yield f"declares {kind} as {declared.get(kind)}; the record says {recorded}"

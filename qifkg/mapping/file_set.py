"""A library of plain files, for work that needs no store."""

from collections import defaultdict
from collections.abc import Iterable

from qifkg.errors import InputError
from qifkg.mapping.links import Holder
from qifkg.mapping.source import Identity, Source, read_source
from qifkg.reading.input_file import InputFile


class FileLibrary:
    """Remembers only what each file is, and reads it again when it is needed."""

    def __init__(self, files: Iterable[InputFile] = ()) -> None:
        #: The files of each document, by digest.
        self.files: dict[str, list[InputFile]] = {}
        self.errors: list[InputError] = []
        self._by_qpid: dict[str | None, dict[str, None]] = defaultdict(dict)
        self._stamps: dict[str, int] = {}
        for file in files:
            try:
                data = file.read()
                self.add(file, read_source(data, file.label).identity, data)
            except InputError as error:
                self.errors.append(error)

    def add(self, file: InputFile, identity: Identity, data: bytes) -> None:
        self.files.setdefault(identity.digest, []).append(file)
        self._by_qpid[identity.qpid][identity.digest] = None
        self._stamps.setdefault(identity.digest, hash(data))

    def holders(self, qpid: str) -> list[Holder]:
        return [Holder(digest, self.names(digest)) for digest in self._by_qpid.get(qpid, ())]

    def names(self, digest: str) -> tuple[str, ...]:
        return tuple(sorted({file.name for file in self.files[digest]}))

    def source(self, digest: str) -> Source:
        file = self.files[digest][0]
        data = file.read()
        if hash(data) != self._stamps[digest]:
            raise InputError(file.label, "the file changed while it was being read")
        return read_source(data, file.label, digest)

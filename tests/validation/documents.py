"""Validate documents that are held in memory."""

from qifkg.inspections.inspection_mapper import InspectionMapper
from qifkg.mapping.links import Holder
from qifkg.mapping.source import read_source
from qifkg.validation.data_graph import Neighbours


class MemoryLibrary:
    def __init__(self, files):
        self.sources = {name: read_source(data, name) for name, data in files.items()}

    def holders(self, qpid):
        found = {s.digest for s in self.sources.values() if s.identity.qpid == qpid}
        return [Holder(digest, self.names(digest)) for digest in found]

    def names(self, digest):
        return tuple(name for name, source in self.sources.items() if source.digest == digest)

    def source(self, digest):
        return self.sources[self.names(digest)[0]]

    def named(self, name):
        source = self.sources.get(name)
        return [(source.digest, source.identity.qpid)] if source else []


def findings_of(validator, files, whole=True):
    """The findings of the first of `files`, which are bytes by name."""
    library = MemoryLibrary(files)
    mapper, name = InspectionMapper(library, whole=whole), next(iter(files))
    document = mapper.map(library.sources[name].digest)
    return validator.validate(document, mapper, name, neighbours=Neighbours(library.named))

"""Check a bag: fixity, completeness, the chains of events, and the validation properties."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from qifkg.archive.bags import Bag
from qifkg.archive.package import EVENTS, ORIGINALS, PACKAGE, Package, read_package
from qifkg.archive.validation_properties import compare_properties
from qifkg.batching import batches
from qifkg.errors import QifkgError
from qifkg.notebook.display import (
    Block,
    Displayed,
    Sentences,
)
from qifkg.plain_text import one_line, plural
from qifkg.store.index.process_pool import Pool
from qifkg.store.progress import Progress
from qifkg.store.record import log

_ALWAYS = (PACKAGE, "data/index.html", "data/graph.nq")
#: Bytes of XML for one task of a worker.
_TASK = 2 << 20


@dataclass(frozen=True, repr=False)
class VerifyReport(Displayed):
    """What `verify_bag` found.

    Attributes:
        ok: Whether the bag has no fault.
        faults: A message for each fault. It starts with the path in the bag of the file at fault.
        documents: The number of documents.
        missing: The dependencies that the bag itself says it lacks. They are no fault of the bag.
    """

    faults: tuple[str, ...]
    documents: int = 0
    missing: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults

    def _headline(self) -> str:
        return (
            f"{plural(self.documents, 'document')}, {plural(len(self.faults), 'fault')}; "
            f"{plural(len(self.missing), 'dependency', 'dependencies')} missing"
        )

    def _blocks(self) -> Iterator[Block]:
        yield Sentences("Faults", self.faults)
        yield Sentences("Missing", self.missing)


@dataclass
class Examined:
    bag: Bag
    faults: list[str]
    package: Package | None = None
    #: The events of each chain that is sound, by its path.
    chains: dict[str, list[log.Event]] = field(default_factory=dict)

    @property
    def report(self) -> VerifyReport:
        faults = tuple(map(one_line, dict.fromkeys(self.faults)))
        if self.package is None:
            return VerifyReport(faults)
        missing = tuple(map(one_line, self.package.missing))
        return VerifyReport(faults, len(self.package.documents), missing)


def examine(path: Path, jobs: int = 1, progress: Progress | None = None) -> Examined:
    """Changes nothing, and needs no store."""
    bag = Bag(path)
    found = Examined(bag, bag.faults())
    try:
        found.faults += _read_chains(found)
        found.package = package = _package(found)
        if package:
            found.faults += _completeness(bag, package)
            found.faults += _provenance(package, found.chains)
            with closing(Pool(jobs)) as pool:
                found.faults += _properties(bag, package, pool, progress)
    except OSError as error:
        raise QifkgError(f"{error.filename}: cannot be read: {error.strerror}") from None
    return found


def _package(found: Examined) -> Package | None:
    if f"{PACKAGE}: missing" not in found.faults and not found.bag.files.keys() & _ALWAYS:
        raise QifkgError(f"{found.bag.folder}: not a qifkg bag; it has no {PACKAGE}")
    if PACKAGE not in found.bag.sound:
        if not found.faults:
            found.faults.append(f"{PACKAGE}: missing")
        return None
    try:
        return read_package(found.bag.files[PACKAGE])
    except ValueError as error:
        found.faults.append(f"{PACKAGE}: cannot be read: {error}")
        return None


def _is_chain(name: str) -> bool:
    return name.startswith(EVENTS) and name.endswith(".jsonl")


def _read_chains(found: Examined) -> Iterator[str]:
    for name, path in sorted(found.bag.files.items()):
        if _is_chain(name):
            faults = [name + f.removeprefix(str(path)) for f in log.faults(path, in_bag=True)]
            yield from faults
            if not faults:
                with path.open("rb") as lines:
                    found.chains[name] = [e for line in lines if (e := log.parsed(line, True))]


def _completeness(bag: Bag, package: Package) -> Iterator[str]:
    """Against the package, which finds what was changed together with the manifest."""
    packed = list(package.packed())
    named = {*_ALWAYS, *package.chains, *(file.path for file in packed)}
    for name in sorted(named - bag.files.keys()):
        yield f"{name}: missing"
    for name in sorted(bag.sound.keys() - named):
        if name.startswith((ORIGINALS, EVENTS)):
            yield f"{name}: extra"
    for file in packed:
        if bag.sound.get(file.path, file.sha512) != file.sha512:
            yield f"{file.path}: changed"
    held = {document.digest for document in package.documents}
    for document in package.documents:
        for digest in sorted(set(document.needs) - held):
            yield f"{document.files[0].path}: depends on the document {digest}, which is missing"


def _provenance(package: Package, chains: dict[str, list[log.Event]]) -> Iterator[str]:
    """Each chain ends where the package says, and the first accounts for just these files."""
    for path, head in package.chains.items():
        if not _is_chain(path):
            yield f"{PACKAGE}: {path} is not a chain of events"
        elif path in chains and [event["hash"] for event in chains[path][-1:]] != [head]:
            yield f"{path}: the chain of events does not end as {PACKAGE} says"
    own = next(iter(package.chains), None)
    if own is not None and own not in chains:
        return
    logged: set[tuple[str, ...]] = set()
    for event in chains.get(own or "", ()):
        key = tuple(str(event.get(name)) for name in ("name", "sha512", "document", "uri"))
        if event.get("type") in ("ingest", "attachment"):
            logged.add(key)
        elif event.get("type") in ("removal", "detachment"):
            logged.discard(key)
    packed = {
        (file.name, file.sha512, document.digest, str(file.uri)): file.path
        for document in package.documents
        for file in (*document.files, *document.attachments)
    }
    for key, path in packed.items():
        if key not in logged:
            yield f"{path}: no event records its ingest"
    for name, *_ in sorted(logged - packed.keys()):
        yield f"{ORIGINALS}{name}: missing, though {own} records its ingest"


def _properties(bag: Bag, package: Package, pool: Pool, progress: Progress | None) -> Iterator[str]:
    sized = [
        (
            (document, file, bag.files[file.path], package.counted),
            bag.files[file.path].stat().st_size,
        )
        for document in package.documents
        for file in document.files
        if file.path in bag.sound
    ]
    total, done = sum(size for _, size in sized), 0
    for outcomes in pool.map(compare_properties, batches(sized, _TASK), total, len(sized)):
        yield from (fault for faults in outcomes for fault in faults)
        done += len(outcomes)
        if progress:
            progress("mapping again", done, len(sized))

"""The catalogue: which files and documents a store holds, and which documents cite which QPIds."""

import json
import secrets
import sqlite3
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any

from qifkg.mapping.declarations import Declaration
from qifkg.mapping.links import Holder
from qifkg.mapping.source import Citation, Identity, Source, read_source
from qifkg.name_keys import folded
from qifkg.store.record import originals
from qifkg.store.record.disk import delete, write_whole
from qifkg.store.record.folder import StoreFolder

_SCHEMA = Path(__file__).with_name("catalog.sql")
#: Bytes. Each command would take too long to verify a larger catalogue, so it gets no checksum.
_MOST_SEALED = 64 << 20

# A graph takes in facts from the documents that it cites, and from those that they cite.
_MARK_CITING = """
WITH RECURSIVE citing(digest) AS (
    SELECT digest FROM citations WHERE qpid IN (SELECT qpid FROM changed)
    UNION
    SELECT citations.digest FROM citing
    JOIN documents ON documents.digest = citing.digest
    JOIN citations ON citations.qpid = documents.qpid
)
INSERT OR IGNORE INTO pending SELECT digest FROM citing
"""


@dataclass(frozen=True)
class StoredFile:
    name: str
    sha512: str
    size: int
    #: Of the document that the file holds.
    digest: str
    validate: bool
    geometry: bool
    signed: bool = False
    #: The URIs of the CAD models and other files that it names.
    named: tuple[str, ...] = ()


@dataclass(frozen=True)
class Attachment:
    """A file that was found where a document's URI points."""

    name: str
    sha512: str
    size: int
    digest: str
    uri: str


@dataclass(frozen=True)
class Certificate:
    sha256: str
    subject: str
    der: bytes


@dataclass
class Changes:
    """The net effect of some events: each file or certificate as its last event left it."""

    #: A file whose identity is None is to be deleted.
    files: Iterable[tuple[StoredFile, Identity | None]] = ()
    #: By digest, URI, SHA-512 and name: the size, or None for an attachment to delete.
    attachments: dict[tuple[str, str, str, str], int | None] = field(default_factory=dict)
    #: By fingerprint; None for one that is no longer trusted.
    trusted: dict[str, Certificate | None] = field(default_factory=dict)
    #: By digest: errors and warnings; None for a document that was removed.
    outcomes: dict[str, tuple[int, int] | None] = field(default_factory=dict)
    #: By digest; an empty one for a document that was removed.
    declarations: dict[str, Declaration] = field(default_factory=dict)
    #: The digest and name of each removal.
    removed: list[tuple[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class State:
    token: str
    #: Of the index version. Its column is `fingerprint`, where release 0.1.0 looks for it.
    stamp: str
    position: int


class Catalog:
    """Also the `Library` through which stored documents find each other."""

    def __init__(self, folder: StoreFolder, path: Path | str | None = None) -> None:
        self.folder = folder
        self._path = Path(path or folder.catalog)
        self._db = sqlite3.connect(self._path, timeout=60)
        with suppress(sqlite3.DatabaseError):
            self._db.execute("PRAGMA temp_store = MEMORY")
            self._db.execute("PRAGMA fullfsync = ON")  # Only macOS heeds this.

    def close(self) -> None:
        self._db.close()

    def _column(self, sql: str, *arguments: object) -> list[Any]:
        return [row[0] for row in self._db.execute(sql, arguments)]

    def state(self) -> State | None:
        """None for a catalogue that is new, half made or damaged."""
        try:
            row = self._db.execute("SELECT token, fingerprint, position FROM state").fetchone()
            (page,) = self._column("PRAGMA page_size")
        except sqlite3.DatabaseError:
            return None
        # SQLite reads a last page that is cut as if it ended in zeros.
        is_cut = self._path.is_file() and self._path.stat().st_size % page
        return State(*row) if row and not is_cut else None

    def seal(self) -> None:
        """Note a checksum beside the file. SQLite has none, and reads a changed byte as data."""
        if self._path.stat().st_size <= _MOST_SEALED:
            # The work is done and safe, so a disk that is full by now is no failure of it.
            with suppress(OSError):
                write_whole(self._seal_path, b" ".join(self._edition_and_checksum()))

    def unseal(self) -> None:
        """Before any change: one that a kill rolls back may leave other bytes in unused pages."""
        delete(self._seal_path)

    def is_altered(self) -> bool:
        """Whether the file has changed since it was sealed, other than by a writer."""
        try:
            edition, _, checksum = self._seal_path.read_bytes().partition(b" ")
        except OSError:
            return False
        try:
            found = self._edition_and_checksum()
        except sqlite3.DatabaseError:
            return True
        return found[0] == edition and found[1] != checksum and self._seal_path.exists()

    @property
    def _seal_path(self) -> Path:
        return self._path.with_suffix(".crc32")

    def _edition_and_checksum(self) -> tuple[bytes, bytes]:
        """The edition is the token, and SQLite's count of changes from the file's header."""
        token = "".join(map(str, self._column("SELECT token FROM state")))
        data = self._db.serialize()
        return f"{token}-{data[24:28].hex()}".encode(), b"%08x" % zlib.crc32(data)

    def start(self, stamp: str) -> None:
        self._db.executescript("BEGIN;" + _SCHEMA.read_text(encoding="utf-8"))
        self._db.execute("INSERT INTO state VALUES (?, ?, 0)", (secrets.token_hex(8), stamp))
        self._db.commit()

    def holders(self, qpid: str) -> list[Holder]:
        digests = self._column("SELECT digest FROM documents WHERE qpid = ? ORDER BY 1", qpid)
        return [Holder(digest, self.names(digest)) for digest in digests]

    def names(self, digest: str) -> tuple[str, ...]:
        return tuple(sorted({file.name for file in self.files(digest)}))

    def source(self, digest: str) -> Source:
        file = self.files(digest)[0]
        source = read_source(originals.read(self.folder, file.sha512, file.name), file.name, digest)
        return replace(source, declaration=self.declaration(digest))

    def declaration(self, digest: str) -> Declaration:
        """What is declared of a document; an empty declaration if nothing is."""
        found = self._column("SELECT members FROM declarations WHERE digest = ?", digest)
        return Declaration.of(json.loads(found[0])) if found else Declaration()

    def declarations(self) -> dict[str, Declaration]:
        """By digest, for each document of which something is declared."""
        rows = self._db.execute("SELECT digest, members FROM declarations")
        return {digest: Declaration.of(json.loads(members)) for digest, members in rows}

    def files(self, digest: str | None = None) -> list[StoredFile]:
        """The files of one document, or of all; by name."""
        return self._files("digest = ?", digest) if digest else self._files("1")

    def file(self, sha512: str, name: str) -> StoredFile | None:
        return next(iter(self._files("sha512 = ? AND name = ?", sha512, name)), None)

    def files_named(self, name: str) -> list[StoredFile]:
        return self._files("name_key = ? AND name = ?", folded(name), name)

    def files_like(self, name: str) -> list[StoredFile]:
        """The files with this name in any letter case and spacing."""
        return self._files("name_key = ?", folded(name))

    def copies(self, sha512: str) -> list[StoredFile]:
        return self._files("sha512 = ?", sha512)

    def files_starting(self, sha512: str) -> list[StoredFile]:
        return self._files("sha512 >= ? AND sha512 < ?", sha512, sha512 + "g")

    def _files(self, condition: str, *arguments: object) -> list[StoredFile]:
        sql = f"SELECT * FROM files WHERE {condition} ORDER BY name, sha512"
        return [
            StoredFile(
                name, sha, size, d, bool(v), bool(g), bool(s), tuple(n.split("\n") if n else ())
            )
            for sha, name, size, d, v, g, s, n, _ in self._db.execute(sql, arguments)
        ]

    def attachments(self, digest: str | None = None) -> list[Attachment]:
        """The attachments of one document, or of all."""
        where, arguments = ("WHERE digest = ?", [digest]) if digest else ("", [])
        sql = f"SELECT * FROM attachments {where} ORDER BY digest, uri, sha512, name"
        return [Attachment(*row) for row in self._db.execute(sql, arguments)]

    def has_original(self, sha512: str) -> bool:
        attached = self._column("SELECT 1 FROM attachments WHERE sha512 = ? LIMIT 1", sha512)
        return bool(attached or self.copies(sha512))

    def removed_names(self, digest: str) -> list[str]:
        """The names under which a document was ever removed."""
        return self._column("SELECT name FROM removed WHERE digest = ?", digest)

    def trusted(self) -> list[Certificate]:
        return [Certificate(*row) for row in self._db.execute("SELECT * FROM trusted ORDER BY 1")]

    def logged_outcome(self, digest: str) -> tuple[int, int] | None:
        sql = "SELECT errors, warnings FROM outcomes WHERE digest = ?"
        found: tuple[int, int] | None = self._db.execute(sql, (digest,)).fetchone()
        return found

    def unreported(self) -> list[str]:
        return self._column("SELECT digest FROM unreported ORDER BY 1")

    def reported(self, digests: Iterable[str]) -> None:
        with self._db:
            self._db.executemany("DELETE FROM unreported WHERE digest = ?", zip(digests))

    def identity(self, sha512: str) -> Identity | None:
        """The identity of the document in these bytes, if they are stored."""
        for file in self.copies(sha512):
            (qpid,) = self._column("SELECT qpid FROM documents WHERE digest = ?", file.digest)
            return Identity(file.digest, qpid, tuple(self.citations(file.digest)))
        return None

    def citations(self, digest: str) -> list[Citation]:
        rows = self._db.execute("SELECT qpid, uri FROM citations WHERE digest = ?", (digest,))
        return [Citation(*row) for row in rows]

    def citing(self, digest: str) -> list[tuple[str, Citation]]:
        """The documents that cite this one's QPId, each with its citation."""
        rows = self._db.execute(
            "SELECT citations.digest, qpid, uri FROM documents JOIN citations USING (qpid)"
            " WHERE documents.digest = ?",
            (digest,),
        )
        return [(other, Citation(qpid, uri)) for other, qpid, uri in rows]

    def digests(self) -> list[str]:
        return self._column("SELECT digest FROM documents ORDER BY 1")

    def totals(self) -> tuple[int, int, int]:
        """Documents, files, and bytes of originals."""
        (documents,) = self._column("SELECT count(*) FROM documents")
        (files,) = self._column("SELECT count(*) FROM files")
        (size,) = self._column("SELECT total(size) FROM (SELECT DISTINCT sha512, size FROM files)")
        return documents, files, int(size)

    def pending(self) -> list[str]:
        return self._column("SELECT digest FROM pending ORDER BY 1")

    def mark(self, digests: Iterable[str]) -> None:
        with self._db:
            self._db.executemany("INSERT OR IGNORE INTO pending VALUES (?)", zip(digests))

    def settle(self, digests: Iterable[str]) -> None:
        rows = list(zip(digests))
        with self._db:
            self._db.executemany("DELETE FROM pending WHERE digest = ?", rows)
            self._db.executemany("INSERT OR IGNORE INTO unreported VALUES (?)", rows)

    def begin_relinking(self, groups: Iterable[str]) -> list[str]:
        """Note these groups, and return them with those that a killed run had noted."""
        with self._db:
            self._db.executemany("INSERT OR IGNORE INTO relinking VALUES (?)", zip(groups))
        return self._column("SELECT key FROM relinking")

    def end_relinking(self) -> None:
        with self._db:
            self._db.execute("DELETE FROM relinking")

    def apply(self, changes: Changes, position: int) -> None:
        """Make the changes, and note what they outdate."""
        db = self._db
        db.execute("CREATE TEMP TABLE IF NOT EXISTS changed (qpid TEXT PRIMARY KEY)")
        with db:
            for file, identity in changes.files:
                if identity:
                    self._add(file, identity)
                self._outdate(file.digest)
                if not identity:
                    self._remove(file)
            db.executemany("INSERT OR IGNORE INTO removed VALUES (?, ?)", changes.removed)
            self._declare(changes)
            db.execute(_MARK_CITING)
            db.execute("DELETE FROM changed")
            self._attach(changes)
            self._trust(changes)
            self._note_outcomes(changes)
            db.execute("UPDATE state SET position = ?", (position,))

    def _outdate(self, digest: str) -> None:
        self._db.execute("INSERT OR IGNORE INTO pending VALUES (?)", (digest,))
        sql = "INSERT OR IGNORE INTO changed SELECT qpid FROM documents WHERE digest = ?"
        self._db.execute(sql, (digest,))

    def _declare(self, changes: Changes) -> None:
        for digest, declaration in changes.declarations.items():
            self._db.execute("DELETE FROM declarations WHERE digest = ?", (digest,))
            if declaration:
                row = digest, json.dumps(declaration.members())
                self._db.execute("INSERT INTO declarations VALUES (?, ?)", row)
            self._outdate(digest)

    def _attach(self, changes: Changes) -> None:
        columns = "digest, uri, sha512, name"
        for key, size in changes.attachments.items():
            self._db.execute(f"DELETE FROM attachments WHERE ({columns}) = (?, ?, ?, ?)", key)
            if size is not None:
                sql = f"INSERT INTO attachments ({columns}, size) VALUES (?, ?, ?, ?, ?)"
                self._db.execute(sql, (*key, size))
            self._db.execute("INSERT OR IGNORE INTO pending VALUES (?)", key[:1])

    def _trust(self, changes: Changes) -> None:
        for sha256, certificate in changes.trusted.items():
            self._db.execute("DELETE FROM trusted WHERE sha256 = ?", (sha256,))
            if certificate:
                self._db.execute("INSERT INTO trusted VALUES (?, ?, ?)", astuple(certificate))
        if changes.trusted:
            self._db.execute("INSERT OR IGNORE INTO pending SELECT digest FROM files WHERE signed")

    def _note_outcomes(self, changes: Changes) -> None:
        for digest, outcome in changes.outcomes.items():
            self._db.execute("DELETE FROM outcomes WHERE digest = ?", (digest,))
            if outcome:
                self._db.execute("INSERT INTO outcomes VALUES (?, ?, ?)", (digest, *outcome))

    def _add(self, file: StoredFile, identity: Identity) -> None:
        row = (file.sha512, file.name, file.size, file.digest, file.validate, file.geometry)
        sql = "INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
        self._db.execute(sql, (*row, file.signed, "\n".join(file.named), folded(file.name)))
        self._db.execute(
            "INSERT OR IGNORE INTO documents VALUES (?, ?)", (identity.digest, identity.qpid)
        )
        cited = [(identity.digest, c.qpid, c.uri) for c in identity.citations if c.qpid]
        self._db.executemany("INSERT OR IGNORE INTO citations VALUES (?, ?, ?)", cited)

    def _remove(self, file: StoredFile) -> None:
        self._db.execute(
            "DELETE FROM files WHERE sha512 = ? AND name = ?", (file.sha512, file.name)
        )
        if not self.files(file.digest):
            self._db.execute("DELETE FROM documents WHERE digest = ?", (file.digest,))
            self._db.execute("DELETE FROM citations WHERE digest = ?", (file.digest,))

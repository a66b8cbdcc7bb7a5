"""The catalogue: which files and documents a store holds, and which documents cite which QPIds."""

import secrets
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qifkg.mapping.links import Holder
from qifkg.mapping.source import Citation, Identity, Source, read_source
from qifkg.store import originals
from qifkg.store.folder import StoreFolder

_SCHEMA = Path(__file__).with_name("catalog.sql")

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


@dataclass(frozen=True)
class State:
    token: str
    fingerprint: str
    position: int


class Catalog:
    """Also the `Library` through which stored documents find each other."""

    def __init__(self, folder: StoreFolder) -> None:
        self.folder = folder
        self._db = sqlite3.connect(folder.catalog, timeout=60)
        self._db.execute("PRAGMA temp_store = MEMORY")

    def close(self) -> None:
        self._db.close()

    def _column(self, sql: str, *arguments: object) -> list[Any]:
        return [row[0] for row in self._db.execute(sql, arguments)]

    def state(self) -> State | None:
        """None for a catalogue that is new, half made or damaged."""
        try:
            row = self._db.execute("SELECT token, fingerprint, position FROM state").fetchone()
        except sqlite3.DatabaseError:
            return None
        return State(*row) if row else None

    def start(self, fingerprint: str) -> None:
        self._db.executescript("BEGIN;" + _SCHEMA.read_text(encoding="utf-8"))
        self._db.execute("INSERT INTO state VALUES (?, ?, 0)", (secrets.token_hex(8), fingerprint))
        self._db.commit()

    def holders(self, qpid: str) -> list[Holder]:
        digests = self._column("SELECT digest FROM documents WHERE qpid = ? ORDER BY 1", qpid)
        return [Holder(digest, self.names(digest)) for digest in digests]

    def names(self, digest: str) -> tuple[str, ...]:
        return tuple(sorted({file.name for file in self.files(digest)}))

    def source(self, digest: str) -> Source:
        file = self.files(digest)[0]
        return read_source(originals.read(self.folder, file.sha512, file.name), file.name, digest)

    def files(self, digest: str | None = None) -> list[StoredFile]:
        """The files of one document, or of all; by name."""
        return self._files("digest = ?", digest) if digest else self._files("1")

    def file(self, sha512: str, name: str) -> StoredFile | None:
        return next(iter(self._files("sha512 = ? AND name = ?", sha512, name)), None)

    def files_named(self, name: str) -> list[StoredFile]:
        return self._files("name = ?", name)

    def copies(self, sha512: str) -> list[StoredFile]:
        return self._files("sha512 = ?", sha512)

    def _files(self, condition: str, *arguments: object) -> list[StoredFile]:
        sql = f"SELECT name, sha512, size, digest, validate, geometry FROM files WHERE {condition}"
        rows = self._db.execute(sql + " ORDER BY name, sha512", arguments)
        return [StoredFile(n, sha, size, d, bool(v), bool(g)) for n, sha, size, d, v, g in rows]

    def identity(self, sha512: str) -> Identity | None:
        """That of the document in these bytes, if they are stored."""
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
        with self._db:
            self._db.executemany("DELETE FROM pending WHERE digest = ?", zip(digests))

    def apply(self, changes: Iterable[tuple[StoredFile, Identity | None]], position: int) -> None:
        """Add files, or remove those given with no identity, and note what that outdates."""
        db = self._db
        db.execute("CREATE TEMP TABLE IF NOT EXISTS changed (qpid TEXT PRIMARY KEY)")
        with db:
            for file, identity in changes:
                if identity:
                    self._add(file, identity)
                db.execute("INSERT OR IGNORE INTO pending VALUES (?)", (file.digest,))
                db.execute(
                    "INSERT OR IGNORE INTO changed SELECT qpid FROM documents WHERE digest = ?",
                    (file.digest,),
                )
                if not identity:
                    self._remove(file)
            db.execute(_MARK_CITING)
            db.execute("DELETE FROM changed")
            db.execute("UPDATE state SET position = ?", (position,))

    def _add(self, file: StoredFile, identity: Identity) -> None:
        row = (file.sha512, file.name, file.size, file.digest, file.validate, file.geometry)
        self._db.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?)", row)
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

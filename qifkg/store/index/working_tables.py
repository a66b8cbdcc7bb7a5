"""The writer's tables: rows gather in files, and become a segment at each checkpoint."""

import os
import secrets
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from qifkg.rdf.terms import document_iri
from qifkg.store.record.disk import flush_file, flush_folder, write_whole
from qifkg.tables import database, segments
from qifkg.tables.database import literal, literals
from qifkg.tables.document_rows import Rows
from qifkg.tables.segments import Segment
from qifkg.tables.spare_database import empty_database
from qifkg.tables.table_layouts import layouts
from qifkg.tables.table_reader import Tables

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

#: A segment of fewer rows is always merged with the next, so there is at most one.
_SMALL = 5_000
#: A segment with more masked documents is written anew, since every reader tests for each.
_MOST_MASKED = 200
#: Who asks for one document reads one such group of rows.
_ROW_GROUP = 16_384


@dataclass(frozen=True)
class _State:
    """Replaced as a whole, so that after Ctrl-C at any point a draft can still be saved."""

    segments: Sequence[Segment]
    #: The bytes of each table's spool that hold whole documents.
    sizes: Mapping[str, int] = field(default_factory=dict)
    rows: int = 0
    #: The IRIs of the documents that were written or removed since the last checkpoint.
    changed: frozenset[str] = frozenset()
    #: The table that has a row for each of them. A segment holds documents, or else linked groups.
    listing: str = "documents"


class WorkingTables:
    """Nothing that is done to them shows before `checkpoint`."""

    def __init__(self, folder: Path, base: str | None) -> None:
        """Start from the tables of the checkpoint named `base`, or from nothing."""
        self._folder = folder
        self._work = folder / segments.WORK
        self._state = _State(segments.read_manifest(folder, base) if base else [])
        shutil.rmtree(self._work, ignore_errors=True)
        self._work.mkdir(parents=True, exist_ok=True)

    def replace(self, documents: Mapping[str, Rows]) -> None:
        """Put rows in place of those of these digests. Each may come once between checkpoints."""
        self._gather(
            {document_iri(digest): rows for digest, rows in documents.items()}, "documents"
        )

    def replace_linked(self, groups: Mapping[str, Rows]) -> None:
        """The same for linked groups, by the IRIs of their graphs."""
        self._gather(groups, "link_groups")

    def flushed(self) -> Tables:
        """A reader of the tables as they were at the last flush. The caller closes it."""
        return Tables(self._folder, self._state.segments)

    def _gather(self, documents: Mapping[str, Rows], listing: str) -> None:
        if listing != self._state.listing:
            self.flush()
        state = self._state
        sizes, rows = dict(state.sizes), state.rows
        for table in {table for each in documents.values() for table in each}:
            lines = b"".join(each.get(table, b"") for each in documents.values())
            with self._spool(table).open("ab") as spool:
                spool.truncate(sizes.get(table, 0))
                spool.write(lines)
            sizes[table] = sizes.get(table, 0) + len(lines)
            rows += lines.count(b"\n")
        self._state = _State(state.segments, sizes, rows, state.changed.union(documents), listing)

    def flush(self) -> None:
        """Make a segment of the rows that have gathered."""
        if self._state.changed:
            with database.plain_errors(), empty_database(self._work / "spill") as db:
                self._state = _State(self._next_segments(db))

    def checkpoint(self, name: str) -> None:
        """Make all that was written durable, as the tables of the checkpoint with this name."""
        self.flush()
        manifest = segments.manifest_of(self._state.segments, name)
        write_whole(segments.manifest_path(self._folder, name), manifest)
        flush_folder(self._folder)

    def close(self) -> None:
        shutil.rmtree(self._work, ignore_errors=True)

    def _spool(self, table: str) -> Path:
        return self._work / f"{table}.jsonl"

    def _next_segments(self, db: "DuckDBPyConnection") -> list[Segment]:
        state = self._state
        for table, size in state.sizes.items():
            os.truncate(self._spool(table), size)
        others = [each for each in state.segments if state.listing not in each.checksums]
        masked = [self._masked(db, each) for each in state.segments if each not in others]
        live = [each for each in masked if len(each.masked) < each.documents]
        kept, merged = _merge_plan(live, state.rows)
        if merged or state.rows:
            segments.require_sound(self._folder, merged)
            kept.append(self._write(db, merged))
        return sorted(kept + others, key=lambda each: -each.rows)

    def _masked(self, db: "DuckDBPyConnection", segment: Segment) -> Segment:
        held = database.whole_table(self._folder, [segment], self._state.listing)
        changed = f"SELECT unnest([{literals(self._state.changed)}])"
        found = db.execute(f"SELECT document FROM ({held}) WHERE document IN ({changed})")
        return replace(segment, masked=(*segment.masked, *(row[0] for row in found.fetchall())))

    def _write(self, db: "DuckDBPyConnection", merged: Sequence[Segment]) -> Segment:
        new = Segment(f"segment-{secrets.token_hex(6)}", 0, 0, {})
        (self._folder / new.name).mkdir()
        counts, checksums = {}, {}
        for table, layout in layouts().items():
            earlier = database.unmasked_rows(self._folder, merged, table)
            sources = [earlier] if earlier else []
            if table in self._state.sizes:
                spool = literal(database.pattern_of(self._spool(table)))
                sources.append(database.json_lines(spool, layout.sql_types))
            if not sources:
                continue
            path = new.file(self._folder, table)
            counts[table] = db.execute(
                f"COPY (FROM ({' UNION ALL '.join(sources)}) ORDER BY document) "
                f"TO {literal(str(path.absolute()))} "
                f"(FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE {_ROW_GROUP})"
            ).fetchall()[0][0]
            flush_file(path)
            checksums[table] = segments.checksum(path)
        flush_folder(self._folder / new.name)
        return Segment(new.name, counts[self._state.listing], sum(counts.values()), checksums)


def _merge_plan(live: Sequence[Segment], new_rows: int) -> tuple[list[Segment], list[Segment]]:
    """The segments that stay, and those that go into the new one.

    Each that stays is over twice the size of the next. So their number, and how often a row is
    written, grow only with the logarithm of the store's size.
    """
    merged = [s for s in live if len(s.masked) > min(_MOST_MASKED, s.documents // 4)]
    kept = sorted((s for s in live if s not in merged), key=lambda each: -each.rows)
    size = new_rows + sum(each.rows for each in merged)
    while size and kept and kept[-1].rows <= max(_SMALL, 2 * size):
        merged.append(kept.pop())
        size += merged[-1].rows
    return kept, merged

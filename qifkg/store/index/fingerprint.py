"""A short value that changes whenever the same files might give another index."""

import zlib
from functools import cache
from pathlib import Path

from qifkg.data_folders import MAPPINGS, ONTOLOGY, SHAPES

_PACKAGE = Path(__file__).resolve().parents[2]
_CODE = ("rdf", "reading", "vocabulary", "mapping", "validation", "store")
_SUFFIXES = {".py", ".sql", ".json", ".toml", ".ttl"}


@cache
def fingerprint() -> str:
    """An index made under another fingerprint is rebuilt: that is how stores are migrated."""
    value = 0
    for folder in (MAPPINGS, ONTOLOGY, SHAPES, *(_PACKAGE / name for name in _CODE)):
        files = (path for path in folder.rglob("*") if path.suffix in _SUFFIXES)
        for path in sorted(files, key=Path.as_posix):
            value = zlib.crc32(path.read_bytes(), value)
    return f"{value:08x}"

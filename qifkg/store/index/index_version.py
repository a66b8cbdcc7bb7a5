"""The version of what an index holds. An older index is rebuilt, and a newer one is left alone."""

import re

from qifkg.errors import StoreError
from qifkg.store.record.disk import flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder

#: Raise this when the same files would give another index than they did in the last release.
#: tests/store/index/test_golden.py fails if that is forgotten; see docs/development.md.
INDEX_VERSION = 4

#: The version of every index that has no stamp, but a hash of the code that made it.
_UNSTAMPED = 1
_VERSION_LINE = re.compile(rb"qifkg index version (\d{1,9})\s*")


class NewerIndexError(StoreError):
    """An index that a later release made, and that this one neither reads nor changes."""


def stamp() -> str:
    """The version as the catalogue, the checkpoints and a server's mark carry it."""
    return f"version-{INDEX_VERSION}"


def version_in(stamped: str) -> int:
    """The version whose stamp ends this text."""
    found = re.search(r"version-(\d{1,9})$", stamped)
    return int(found[1]) if found else _UNSTAMPED


def is_newer(stamped: str) -> bool:
    """Whether this text ends in the stamp of a later release."""
    return version_in(stamped) > INDEX_VERSION


def claim(folder: StoreFolder) -> None:
    """Write index/VERSION, the one file of the index whose form no release may change."""
    write_whole(folder.index / "VERSION", f"qifkg index version {INDEX_VERSION}\n".encode())
    flush_folder(folder.index)


def refuse_newer(folder: StoreFolder) -> None:
    """Raise if a later release has made the store's index, or has begun to."""
    try:
        found = _VERSION_LINE.fullmatch((folder.index / "VERSION").read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return
    if found and int(found[1]) > INDEX_VERSION:
        raise NewerIndexError(
            f"{folder.path}: {left_alone(int(found[1]))} Upgrade qifkg. To go back to this release "
            f"instead, delete the folder {folder.index}, which is then rebuilt from the originals"
        )


def left_alone(version: int) -> str:
    """The sentence that tells a user of an index of this later version."""
    return (
        f"the index was made by a newer release of qifkg (index version {version}; this release "
        f"has {INDEX_VERSION}), and was left alone."
    )

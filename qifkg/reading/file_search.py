"""Find the QIF files that a user means by a list of paths."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from qifkg.errors import InputError
from qifkg.reading import containers
from qifkg.reading.encodings import markup_of
from qifkg.reading.envelopes import DOCUMENT, ENVELOPES, WRAPPER, root_name
from qifkg.reading.input_file import InputFile, printable

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
_Found = InputFile | InputError

_SEARCHED = (".qif", ".xml", ".zip", ".gz")
_SURELY_QIF = (".qif", ".qif.gz")
_NESTED = (".zip", ".zip.gz", ".qif.gz", ".xml.gz")
#: Bytes in which to look for the root element: at first, and after a long comment.
_GLANCE, _LOOK = 4096, 1 << 24
#: How the `._name` files start that macOS leaves beside those it copies.
_APPLE_DOUBLE = b"\x00\x05\x16\x07"
_LEAD = b"\xef\xbb\xbf \t\r\n"
_STORE = b"qifkg store format"
_NO_QIF = "no .qif files, and no other files that hold QIF, in this"


def find_files(paths: Paths) -> tuple[list[InputFile], list[InputError]]:
    """The QIF files named, or in the folders and archives named; and what cannot be read."""
    named = map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths)
    found = [one for path in dict.fromkeys(named) for one in _named(path)]
    files = dict.fromkeys(one for one in found if isinstance(one, InputFile))
    return list(files), [one for one in found if isinstance(one, InputError)]


def _named(path: Path) -> list[_Found]:
    label = printable(str(path))
    # Unlike Path's, these tests take a name that the system rejects as one that is absent.
    if not os.path.lexists(path):
        return [InputError(label, "no such file or folder")]
    if not os.path.isdir(path):  # noqa: PTH112
        found = _or_error(partial(_on_disk, path, True))
        return found or [InputError(label, f"{_NO_QIF} archive")]
    if _is_store(path):
        return [InputError(label, "this is a qifkg store, not a folder of QIF files")]
    return list(_below(path)) or [InputError(label, f"{_NO_QIF} folder")]


def _is_store(folder: Path) -> bool:
    with suppress(InputError):
        return containers.read_plain(folder / "FORMAT", "", len(_STORE)) == _STORE
    return False


def _below(folder: Path) -> Iterator[_Found]:
    for path in candidates(folder):
        yield from qif_in(path) if isinstance(path, Path) else [path]


def qif_in(path: Path) -> list[_Found]:
    """What a file holds that was come upon in a folder, and so may well be no QIF at all."""
    return _or_error(partial(_on_disk, path, False))


def candidates(folder: Path) -> Iterator[Path | InputError]:
    """The files below a folder that may hold QIF, going by their names.

    Links are followed, but to no folder twice and to none that holds the one named.
    """
    unreadable: list[OSError] = []
    seen = set(folder.resolve().parents)
    for parent, folders, names in os.walk(folder, onerror=unreadable.append, followlinks=True):
        real = Path(parent).resolve()
        if real in seen or ("FORMAT" in names and _is_store(real)):
            folders.clear()
            continue
        seen.add(real)
        folders.sort()
        for name in sorted(names):
            if name.lower().endswith(_SEARCHED):
                yield Path(parent, name)
    for error in unreadable:
        yield InputError(printable(error.filename), f"cannot be read: {error.strerror}")


def _or_error(search: Callable[[], list[_Found]]) -> list[_Found]:
    try:
        return search()
    except InputError as error:
        return [error]


def _on_disk(path: Path, is_named: bool) -> list[_Found]:
    """The first bytes tell whether a file is packed, for names are often wrong."""
    name = path.name.lower()
    wanted = is_named or name.endswith(_SURELY_QIF)
    if not wanted and os.path.exists(path) and not path.is_file():  # noqa: PTH110
        return []
    file = InputFile(path)
    start = file.read(_GLANCE)
    if start.startswith(containers.GZIP):
        return _held(InputFile(path, gzipped=True), wanted)
    if start.startswith(containers.ZIP) or (name.endswith(".zip") and not _is_litter(file, start)):
        return _in_zip(file)
    return _held(file, wanted, start)


def _is_litter(file: InputFile, start: bytes) -> bool:
    return start.startswith(_APPLE_DOUBLE) and file.name.startswith("._")


def _in_zip(archive: InputFile) -> list[_Found]:
    members = containers.zip_members(archive.path, archive.label)
    members = [m for m in members if m.name.lower().endswith((".qif", ".xml", *_NESTED))]
    containers.check_unpacked(members, archive.label)
    found: list[_Found] = []
    for member in members:
        wanted = member.name.lower().endswith((".qif", *_NESTED))
        found += _or_error(partial(_held, InputFile(archive.path, member), wanted))
    return found


def _held(file: InputFile, wanted: bool, start: bytes | None = None) -> list[_Found]:
    """The QIF in a file. One that is `wanted` is taken whatever it holds, and fails when read."""
    start = file.read(_GLANCE) if start is None else start
    if _is_litter(file, start):
        return []
    if start.startswith(containers.ZIP + containers.GZIP):
        raise InputError(file.label, "an archive inside an archive; unpack the outer one first")
    root = root_name(start)
    if root is None and len(start) == _GLANCE and markup_of(start).lstrip(_LEAD).startswith(b"<"):
        root = root_name(file.read(_LOOK))
    if root in ENVELOPES:
        data = file.read()
        if WRAPPER.encode() in markup_of(data):
            return list(file.parts(data))
    return [file] if wanted or root == DOCUMENT else []

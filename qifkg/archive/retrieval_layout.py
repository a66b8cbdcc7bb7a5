"""Where to put a document and all that it depends on, so that the paths in it lead to them."""

from collections import Counter, deque
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile

from qifkg.archive.dependencies import AMBIGUOUS, MISSING, Dependency
from qifkg.store.record.catalog import Attachment, Catalog, StoredFile
from qifkg.store.record.file_names import folded, is_relative, paths_in, safe_name

Place = tuple[str, ...]
File = StoredFile | Attachment

#: Folders above the first document, for `..` to climb. Those that are not needed are left out.
_ABOVE = tuple(f"level-{number}" for number in range(12, 0, -1))
#: Links in a circle could otherwise ask for copies in ever deeper folders.
_MOST_COPIES = 8


@dataclass(frozen=True)
class Layout:
    #: By the steps of their paths, all of them safe names. The first is the one asked for.
    files: dict[Place, File]
    #: What is missing, or cannot be where its path points.
    notes: list[str]


def lay_out(catalog: Catalog, first: StoredFile, needs: Mapping[str, list[Dependency]]) -> Layout:
    tree = _Tree(catalog)
    tree.put((*_ABOVE, safe_name(first.name)), first)
    while tree.waiting:
        folder, citing = tree.waiting.popleft()
        for need in needs[citing.digest]:
            tree.supply(folder, citing, need)
    levels = zip(*(place[:-1] for place in tree.files), strict=False)
    shared = len(list(takewhile(lambda steps: len(set(steps)) == 1, levels)))
    files = {place[shared:]: file for place, file in tree.files.items()}
    return Layout(files, list(dict.fromkeys(tree.notes)))


class _Tree:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        #: By a path as Windows sees it: the SHA-512 of the file there, or None for a folder.
        self._taken: dict[Place, str | None] = {}
        self._copies: Counter[str] = Counter()
        self.files: dict[Place, File] = {}
        self.waiting: deque[tuple[Place, StoredFile]] = deque()
        self.notes: list[str] = []

    def put(self, place: Place, file: File) -> bool:
        """False if other bytes are there, or a file is where a folder would have to be."""
        key = tuple(map(folded, place))
        folders = [key[:end] for end in range(1, len(key))]
        if place in self.files:
            return self.files[place].sha512 == file.sha512
        if self._taken.get(key, file.sha512) != file.sha512 or any(map(self._taken.get, folders)):
            return False
        if isinstance(file, StoredFile):
            if self._copies[file.digest] == _MOST_COPIES:
                return False
            self._copies[file.digest] += 1
            self.waiting.append((place[:-1], file))
        self._taken |= {**dict.fromkeys(folders), key: file.sha512}
        self.files[place] = file
        return True

    def supply(self, folder: Place, citing: StoredFile, need: Dependency) -> None:
        if need.status == MISSING:
            self.notes.append(f"{citing.name} needs the {need}, which is not in the store")
        elif need.status == AMBIGUOUS:
            self.notes.append(
                f"{citing.name} needs the {need}, which could be several: all are written"
            )
        files: list[File] = [self._copy(digest, need.uri or "") for digest in need.documents]
        for file in (*files, *need.files):
            wanted = _pointed_at(folder, need.uri or "", file.name)
            if need.status == AMBIGUOUS:
                self._put_apart(folder, file)
            elif not (wanted and self.put(wanted, file)):
                self._put_near(folder, file, has_uri=bool(need.uri))
                if need.uri:
                    cause = f"{file.name} is written, but cannot be placed at that path"
                    self.notes.append(f"{citing.name} points at {need.uri}: {cause}")

    def _copy(self, digest: str, uri: str) -> StoredFile:
        """The file that the URI names; else one that is laid out already; else the first."""
        names = {folded(path.rpartition("/")[2]) for path in paths_in(uri)}
        placed = set(self._taken.values())
        files = self._catalog.files(digest)
        return min(files, key=lambda f: (folded(f.name) not in names, f.sha512 not in placed))

    def _put_near(self, folder: Place, file: File, has_uri: bool) -> None:
        if not has_uri and file.sha512 in self._taken.values():
            return
        if not self.put((*folder, safe_name(file.name)), file):
            self._put_apart(folder, file)

    def _put_apart(self, folder: Place, file: File) -> None:
        """Place a file in a folder of its own, unless its bytes are somewhere already."""
        apart = file.sha512[:16]
        while file.sha512 not in self._taken.values():
            if self.put((*folder, apart, safe_name(file.name)), file):
                return
            if self._copies[file.digest] == _MOST_COPIES:
                return
            apart += "_"


def _pointed_at(folder: Place, uri: str, name: str) -> Place | None:
    """None for a path that is absolute, climbs too far, or has a step that is no safe name."""
    paths = paths_in(uri)
    if not paths:
        return None
    path = next((p for p in paths if folded(p.rpartition("/")[2]) == folded(name)), paths[-1])
    *steps, last = path.split("/")
    place = list(folder)
    for step in steps:
        if step == "..":
            if not place:
                return None
            place.pop()
        elif step not in ("", "."):
            place.append(step)
    place.append(last)
    is_safe = is_relative(path) and all(safe_name(step) == step for step in place)
    return tuple(place) if is_safe and len(place) < 4 * len(_ABOVE) else None

"""The generated shapes, read by the index that `qifkg/schema/shape_index.py` describes."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from qifkg.rdf.terms import PREFIXES

_PREFIX_OF = {namespace: prefix for prefix, namespace in PREFIXES.items()}
#: What `qifkg.schema.turtle.messages` writes before qifkg's own wording.
_PLAIN_MESSAGE = re.compile(r'sh:message "[^"]*" ; kgi:wording ')


@dataclass(frozen=True, eq=False)
class Blocks:
    """The blocks of Turtle in some files of one folder, unparsed. The files share a header."""

    header: str
    #: By the name of a block: its entry in the index, and the lines of its file.
    _blocks: dict[str, tuple[dict[str, Any], list[str]]] = field(default_factory=dict)
    #: By the prefixed name of a class or property: the blocks that a document with it needs.
    _by_term: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, entries: Iterable[dict[str, Any]], lines: list[str]) -> None:
        """Take in the blocks of one file."""
        for entry in entries:
            self._blocks[entry["shape"]] = entry, lines
            for term in entry.get("for", ()):
                self._by_term[term].append(entry["shape"])

    def needed_for(self, terms: Iterable[str]) -> set[str]:
        """The names of the blocks that can have results in a document with these terms."""
        return {name for term in terms for name in self._by_term.get(_prefixed(term), ())}

    def with_used(self, names: Iterable[str]) -> set[str]:
        """Some blocks, and all that they refer to."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._blocks[name][0].get("uses", ())
        return found

    def turtle(self, names: Iterable[str]) -> str:
        """A Turtle document of some blocks, with qifkg's own wording as their messages."""
        blocks = (self._blocks[name] for name in sorted(names))
        text = "\n".join([self.header, *(_text(lines, entry["lines"]) for entry, lines in blocks)])
        return _PLAIN_MESSAGE.sub("sh:message ", text)

    def core_terms(self, names: Iterable[str]) -> set[str]:
        """The terms of the core ontology that some blocks read."""
        read = {term for name in names for term in self._blocks[name][0].get("reads", ())}
        return {f"<{PREFIXES[p]}{name}>" for p, name in (term.split(":") for term in read)}


@cache
def read_blocks(files: tuple[Path, ...]) -> list[Blocks]:
    """The blocks of generated files, folder by folder."""
    by_folder: dict[Path, Blocks] = {}
    for file in files:
        listed = _index(file.parent)[file.name]
        lines = file.read_text(encoding="utf-8").split("\n")
        blocks = by_folder.setdefault(file.parent, Blocks(_text(lines, listed["header"])))
        blocks.add(listed["blocks"], lines)
    return list(by_folder.values())


@cache
def _index(folder: Path) -> Any:
    return json.loads((folder / "index.json").read_bytes())


def _text(lines: list[str], span: list[int]) -> str:
    first, last = span
    return "\n".join(lines[first - 1 : last])


@cache
def _prefixed(term: str) -> str:
    namespace, _, name = term[1:-1].rpartition("#")
    return f"{_PREFIX_OF.get(namespace + '#')}:{name}"

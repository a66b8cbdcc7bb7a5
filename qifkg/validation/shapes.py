"""The shapes in the data folder, and the choice of those that a document needs."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from qifkg.folders import SHAPES
from qifkg.mapping.terms import KG, kg
from qifkg.validation.engines import Check, compile_shapes
from qifkg.validation.parameters import Parameters
from qifkg.validation.settings import Settings

_BLOCK = re.compile(r"(s:\S+) (?:sh:target\w+ (kg|):(\w+))?")
_NEEDED = re.compile(r"s:(?:value|target)\.[\w.-]+\w")
_CORE_TERM = re.compile(r"\bkg:(\w+)")
_OWN_PREFIX = re.compile(r"@prefix : <(.*)>")


@dataclass(frozen=True)
class Group:
    """Files of shapes that run together. The generated ones are all of one vocabulary."""

    written: tuple[Path, ...]
    generated: tuple[Path, ...]

    def __add__(self, other: "Group") -> "Group":
        return Group(
            tuple(dict.fromkeys(self.written + other.written)), self.generated + other.generated
        )


def structure_group(version: str) -> Group:
    """The structure of one version of QIF, for a tree that was walked with its vocabulary."""
    generated = sorted((SHAPES / "generated" / version / "structure").glob("*.ttl"))
    return Group((SHAPES / "structure.ttl",), tuple(generated))


def content_group() -> Group:
    """Everything but structure: references, counts, and the checks of meaning."""
    written = sorted(p for p in SHAPES.glob("*.ttl") if p.stem not in ("structure", "rules"))
    return Group(tuple(written), tuple(sorted((SHAPES / "generated" / "3.0").glob("*.ttl"))))


@dataclass(frozen=True)
class _Blocks:
    """Generated shapes, unparsed. `qifkg/schema/turtle.py` describes their layout."""

    header: str
    by_name: dict[str, str]
    #: The names of the blocks that each class or property is the target of.
    by_target: dict[str, list[str]]


@cache
def _read_blocks(files: tuple[Path, ...]) -> _Blocks:
    header, by_name, by_target = "", {}, defaultdict(list)
    for file in files:
        header, *blocks = file.read_text(encoding="utf-8").split("\n\n")
        namespaces = {"kg": KG, "": _OWN_PREFIX.findall(header)[0]}
        for block, start in zip(blocks, map(_BLOCK.match, blocks), strict=True):
            assert start, f"{file} was not generated"
            by_name[start[1]] = block
            if start[3]:
                by_target[f"<{namespaces[start[2]]}{start[3]}>"].append(start[1])
    return _Blocks(header, by_name, by_target)


@dataclass(frozen=True)
class Compiled:
    text: str
    check: Check

    @cached_property
    def parameters(self) -> Parameters:
        """Parsed only once there is a result to explain."""
        return Parameters(self.text)

    @cached_property
    def core_terms(self) -> frozenset[str]:
        """The terms of the core ontology that these shapes read."""
        return frozenset(map(kg, _CORE_TERM.findall(self.text)))


class ShapeSet:
    """A group's shapes, compiled as far as the documents so far have needed them."""

    def __init__(self, group: Group, settings: Settings) -> None:
        self._engine = settings.engine
        self._blocks = _read_blocks(group.generated)
        written = "\n".join(file.read_text(encoding="utf-8") for file in group.written)
        self._written = settings.applied_to(written)
        self._chosen: set[str] = set()
        self._compiled: Compiled | None = None

    def for_terms(self, terms: Iterable[str]) -> Compiled:
        """Shapes that include all which target one of these classes and properties."""
        by_target, by_name = self._blocks.by_target, self._blocks.by_name
        fresh = {name for term in terms for name in by_target.get(term, ())} - self._chosen
        if fresh or self._compiled is None:
            self._chosen.update(fresh, *(_NEEDED.findall(by_name[name]) for name in fresh))
            blocks = (by_name[name] for name in sorted(self._chosen))
            text = "\n".join([self._written, self._blocks.header, *blocks])
            self._compiled = Compiled(text, compile_shapes(self._engine, text))
        return self._compiled

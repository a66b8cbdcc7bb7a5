"""The shapes in the data folder, and the choice of those that a document needs."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

from qifkg.data_folders import SHAPES
from qifkg.rdf.terms import kg
from qifkg.validation.engines import Check, compile_shapes
from qifkg.validation.shape_parameters import Parameters
from qifkg.validation.validation_settings import Settings

_BLOCK = re.compile(r"(s:\S+) (?:sh:target\w+ (\w*):(\w+)(?: ; kg:needs ([^;]+) ;)?)?")
_NEEDED = re.compile(r"s:(?:value|target)\.[\w.-]+\w")
_CORE_TERM = re.compile(r"kg:(\w+)")
_PREFIX = re.compile(r"@prefix (\w*): <(.*)>")


@dataclass(frozen=True)
class Group:
    """Files of shapes that run together."""

    written: tuple[Path, ...]
    generated: tuple[Path, ...]

    def __add__(self, other: "Group") -> "Group":
        return Group(
            tuple(dict.fromkeys(self.written + other.written)), self.generated + other.generated
        )


@cache
def structure_group(version: str) -> Group:
    """The structure of one version of QIF, for a tree that was walked with its vocabulary."""
    generated = sorted((SHAPES / "generated" / version / "structure").glob("*.ttl"))
    return Group((SHAPES / "structure.ttl",), tuple(generated))


@cache
def mapped_group(schema: str | None) -> Group:
    """The shapes for a mapped document, by the schema that it is to obey."""
    written = sorted(p for p in SHAPES.glob("*.ttl") if p.stem not in ("structure", "rules"))
    group = Group(tuple(written), tuple(sorted((SHAPES / "generated" / "3.0").glob("*.ttl"))))
    if schema == "3.0":
        return structure_group(schema) + group
    earlier = SHAPES / "generated" / "qif2"
    group += Group((SHAPES / "qif2" / "counts.ttl",), (earlier / "references.ttl",))
    unchecked = Group((SHAPES / "qif2" / "without-schema.ttl",), (earlier / "values.ttl",))
    return group if schema else group + unchecked


@dataclass(frozen=True, eq=False)
class _Blocks:
    """Generated shapes with one header, unparsed. `qifkg/schema/turtle.py` describes the layout."""

    header: str
    by_name: dict[str, str]
    #: The names of the blocks that each class or property is the target of, or is needed by.
    by_target: dict[str, list[str]]


@cache
def _read_blocks(files: tuple[Path, ...]) -> list[_Blocks]:
    by_header: dict[str, _Blocks] = {}
    for file in files:
        header, *blocks = file.read_text(encoding="utf-8").split("\n\n")
        found = by_header.setdefault(header, _Blocks(header, {}, defaultdict(list)))
        namespaces = dict(_PREFIX.findall(header))
        for block, start in zip(blocks, map(_BLOCK.match, blocks), strict=True):
            assert start, f"{file} was not generated"
            found.by_name[start[1]] = block
            if start[4]:
                for name in start[4].split(", "):
                    found.by_target[f"<{namespaces['']}{name[1:]}>"].append(start[1])
            elif start[3]:
                found.by_target[f"<{namespaces[start[2]]}{start[3]}>"].append(start[1])
    return list(by_header.values())


@lru_cache(8)
def _read_written(files: tuple[Path, ...], settings: Settings) -> str:
    return settings.applied_to("\n".join(file.read_text(encoding="utf-8") for file in files))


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
        self._written = _read_written(group.written, settings)
        self._chosen: dict[_Blocks, set[str]] = {b: set() for b in _read_blocks(group.generated)}
        self._compiled: Compiled | None = None

    def for_terms(self, terms: Collection[str]) -> Compiled:
        """Shapes that include all which target one of these classes and properties."""
        for blocks, chosen in self._chosen.items():
            if fresh := {n for term in terms for n in blocks.by_target.get(term, ())} - chosen:
                chosen.update(fresh, *(_NEEDED.findall(blocks.by_name[name]) for name in fresh))
                self._compiled = None
        if self._compiled is None:
            parts = [self._written]
            for blocks, chosen in self._chosen.items():
                parts += [blocks.header, *(blocks.by_name[name] for name in sorted(chosen))]
            text = "\n".join(parts)
            self._compiled = Compiled(text, compile_shapes(self._engine, text))
        return self._compiled

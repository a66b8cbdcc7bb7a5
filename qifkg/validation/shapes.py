"""The shapes in the data folder, and the choice of those that a document needs."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from qifkg.data_folders import SHAPES
from qifkg.validation.engines import Check, compile_shapes
from qifkg.validation.generated_shapes import Blocks, read_blocks
from qifkg.validation.shape_parameters import Parameters
from qifkg.validation.validation_settings import Settings
from qifkg.validation.written_shapes import read_written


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
    return group + (Group((), (earlier / "keyrefs.ttl",)) if schema else unchecked)


@dataclass(frozen=True)
class Compiled:
    """Shapes that an engine is ready to run."""

    text: str
    check: Check
    #: The terms of the core ontology that built-in shapes read. A company's shapes get all.
    core_terms: frozenset[str] = frozenset()

    @cached_property
    def parameters(self) -> Parameters:
        """The shapes are parsed for these only once there is a result to explain."""
        return Parameters(self.text)


class ShapeSet:
    """A group's shapes, compiled as far as the documents so far have needed them."""

    def __init__(self, group: Group, settings: Settings) -> None:
        self._engine = settings.engine
        self._written = read_written(group.written, settings)
        self._chosen: dict[Blocks, set[str]] = {b: set() for b in read_blocks(group.generated)}
        self._compiled: Compiled | None = None

    def for_terms(self, terms: Collection[str]) -> Compiled:
        """Shapes that include all which target one of these classes and properties."""
        for blocks, chosen in self._chosen.items():
            if fresh := blocks.needed_for(terms) - chosen:
                chosen.update(blocks.with_used(fresh))
                self._compiled = None
        if self._compiled is None:
            parts, core_terms = [self._written.ntriples], self._written.core_terms
            for blocks, chosen in self._chosen.items():
                parts.append(blocks.turtle(chosen))
                core_terms |= blocks.core_terms(chosen)
            text = "\n".join(parts)
            self._compiled = Compiled(text, compile_shapes(self._engine, text), core_terms)
        return self._compiled

"""The outline of a query: only what decides which triples it can read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term

#: A variable's name, a term, or None for what could be anything.
Place = str | Term | None


@dataclass(frozen=True)
class Steps:
    """A property path made of others."""

    #: One of / | ^ * + ?
    operator: str
    parts: tuple["Path", ...]


#: None stands for any predicate.
Path = ox.NamedNode | Steps | None


@dataclass(frozen=True)
class Triple:
    subject: Place
    #: A path, or a variable's name.
    verb: Path | str
    object: Place


@dataclass(frozen=True)
class Values:
    #: For each variable its terms; None if a row leaves it unbound.
    columns: dict[str, frozenset[Term] | None]


@dataclass(frozen=True)
class Bind:
    variable: str
    #: The value is the first of these that is bound.
    choices: tuple[Place, ...]
    tests: tuple["Group", ...]
    #: Its text, if it depends on nothing but `inputs`.
    expression: str | None
    inputs: frozenset[str]


@dataclass(frozen=True)
class Nested:
    #: UNION (also a lone group), OPTIONAL, MINUS or GRAPH.
    keyword: str
    groups: tuple["Group", ...]
    graph: Place = None


@dataclass
class Group:
    parts: list["Part"] = field(default_factory=list)
    #: The patterns of EXISTS in its filters.
    tests: list["Group"] = field(default_factory=list)


@dataclass
class Select:
    where: Group
    #: The variables that come out as the pattern bound them; None for all.
    kept: set[str] | None = None
    #: The results of its aggregates.
    computed: set[str] = field(default_factory=set)
    #: Whether rows that do not fit the query around it still bear on those that do.
    closed: bool = False


Part = Triple | Values | Bind | Nested | Select


@dataclass(frozen=True)
class Outline:
    prologue: str
    select: Select
    #: The graphs after FROM and FROM NAMED.
    dataset: tuple[ox.NamedNode, ...]
    #: What follows DESCRIBE.
    described: tuple[Place, ...]
    #: The variables that stand as predicates.
    verbs: frozenset[str]
    #: The values of its parameters, by the term that stands for them in a column of `Values`.
    lists: Mapping[Term, frozenset[Term]] = field(default_factory=dict)

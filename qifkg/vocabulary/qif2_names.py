"""What the names of QIF 2 may be in QIF 3.0."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from qifkg.vocabulary.schema_types import Type, qif2, qif3
from qifkg.vocabulary.toml_tables import table


@cache
def _patterns(section: str) -> list[tuple[re.Pattern[str], list[str]]]:
    return [(re.compile(pattern), names) for pattern, names in table("qif2")[section].items()]


def _listed(section: str, name: str) -> Iterator[str]:
    for pattern, templates in _patterns(section):
        if found := pattern.fullmatch(name):
            yield from map(found.expand, templates)


@cache
def _words() -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(pattern), word) for pattern, word in table("qif2")["words"].items()]


def _reworded(name: str) -> str:
    for pattern, word in _words():
        if pattern.search(name):
            name = pattern.sub(word, name)
    return name


def element_paths(name: str) -> Iterator[str]:
    """The paths that an element may become, the likeliest first."""
    yield name
    yield from _listed("elements", name)
    yield _reworded(name)


def attribute_names(name: str) -> list[str]:
    return [name, *table("qif2")["attributes"].get(name, ())]


@cache
def _type_names(name: str) -> tuple[str, ...]:
    listed = tuple(dict.fromkeys(filter(qif3().has_type, _listed("types", name))))
    return listed or (name if qif3().has_type(name) else _reworded(name),)


def type_name(name: str) -> str:
    """The name of a type in the spelling of 3.0, even if 3.0 has no such type."""
    return _type_names(name)[0] if qif2().has_type(name) else _reworded(name)


@cache
def _forerunners() -> dict[str, list[str]]:
    found = defaultdict(list)
    for name in (*qif2().complex_types, *qif2().simple_types):
        for later in _type_names(name):
            found[later].append(name)
    return dict(found)


def forerunners(name: str) -> list[Type]:
    """The types of 2.0 in whose place a type stands."""
    return [qif2().type(earlier) for earlier in _forerunners().get(name, ())]

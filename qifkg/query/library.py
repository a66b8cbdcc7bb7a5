"""The query library: SPARQL files that open with a comment, in TOML, on what they answer."""

import difflib
import re
import textwrap
import tomllib
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from typing import Any

from qifkg.data_folders import QUERIES
from qifkg.errors import QueryError

_INCLUDE = re.compile(r"^( *)# include (\S+)$", re.MULTILINE)


@dataclass(frozen=True)
class Parameter:
    name: str
    #: A key of `parameters.TYPES`.
    type: str
    about: str = ""
    optional: bool = False
    #: For a recall, what the parameter names: `device`, `lot` and so on. Its key is bound to ?key.
    recalls: str = ""


@dataclass(frozen=True)
class Query:
    name: str
    text: str
    question: str = ""
    parameters: tuple[Parameter, ...] = ()
    #: What each column means.
    columns: dict[str, str] = field(default_factory=dict)
    #: Sets of parameters, of which exactly one must be given. The others match nothing.
    one_of: tuple[tuple[str, ...], ...] = ()


def header_of(name: str, text: str) -> dict[str, Any]:
    """A query whose first line is not `# question = ...` declares nothing."""
    lines = [line[1:] for line in takewhile(lambda line: line.startswith("#"), text.splitlines())]
    if not lines or not lines[0].replace(" ", "").startswith("question="):
        return {}
    try:
        return tomllib.loads("\n".join(line.removeprefix(" ") for line in lines))
    except tomllib.TOMLDecodeError as error:
        raise _unreadable(name, error) from None


def _unreadable(name: str, error: Exception) -> QueryError:
    return QueryError(f"{name}: the opening comment cannot be read: {error}")


def parse_query(name: str, text: str) -> Query:
    header = header_of(name, text)
    try:
        parameters = tuple(Parameter(k, **v) for k, v in header.get("parameters", {}).items())
        one_of = tuple(map(tuple, header.get("one_of", ())))
    except (AttributeError, TypeError) as error:
        raise _unreadable(name, error) from None
    question, columns = header.get("question", ""), header.get("columns", {})
    return Query(name, text, question, parameters, columns, one_of)


def query_names() -> list[str]:
    return sorted(path.stem for path in QUERIES.glob("*.rq"))


def library_query(name: str) -> Query:
    names = query_names()
    if name not in names:
        near = difflib.get_close_matches(name, names)
        hint = f"did you mean {' or '.join(near)}?" if near else "`qifkg query --list` shows them"
        raise QueryError(f"there is no query or file named {name!r}; {hint}")
    return packaged_query(name)


@cache
def packaged_query(path: str) -> Query:
    """A query by its path below `queries/`, also one that serves a command and is not listed."""
    return parse_query(path, with_patterns((QUERIES / f"{path}.rq").read_text(encoding="utf-8")))


def with_patterns(text: str) -> str:
    """Put `queries/patterns/NAME.sparql` in place of each line `# include NAME`."""

    def pattern(line: re.Match[str]) -> str:
        indent, name = line.groups()
        found = with_patterns((QUERIES / "patterns" / f"{name}.sparql").read_text(encoding="utf-8"))
        return textwrap.indent(found.rstrip(), indent)

    return _INCLUDE.sub(pattern, text)

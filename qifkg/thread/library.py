"""The query library: SPARQL files that open with a comment, in TOML, on what they answer."""

import difflib
import tomllib
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile

from qifkg.errors import QueryError
from qifkg.folders import QUERIES


@dataclass(frozen=True)
class Parameter:
    name: str
    #: A key of `parameters.TYPES`.
    type: str
    about: str = ""
    optional: bool = False


@dataclass(frozen=True)
class Query:
    name: str
    text: str
    question: str = ""
    parameters: tuple[Parameter, ...] = ()
    #: What each column means.
    columns: dict[str, str] = field(default_factory=dict)


def parse_query(name: str, text: str) -> Query:
    """A query whose first line is not `# question = ...` declares nothing."""
    lines = [line[1:] for line in takewhile(lambda line: line.startswith("#"), text.splitlines())]
    if not lines or not lines[0].replace(" ", "").startswith("question="):
        return Query(name, text)
    try:
        header = tomllib.loads("\n".join(line.removeprefix(" ") for line in lines))
        parameters = tuple(Parameter(k, **v) for k, v in header.get("parameters", {}).items())
    except (tomllib.TOMLDecodeError, TypeError) as error:
        raise QueryError(f"{name}: the opening comment cannot be read: {error}") from None
    return Query(name, text, header["question"], parameters, header.get("columns", {}))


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
    return parse_query(path, (QUERIES / f"{path}.rq").read_text(encoding="utf-8"))

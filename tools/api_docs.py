"""The API reference, from signatures and docstrings: `python -m tools.api_docs`.

A class makes an attribute public by naming it under "Attributes:" in its docstring. Its public
methods are those with a docstring that it defines itself.
"""

import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

import qifkg
from qifkg.data_folders import DATA

PAGE = DATA / "docs" / "api-reference.md"

_START = "<!-- Generated from docstrings by `python -m tools.api_docs`; do not edit. -->\n"
_END = "<!-- End of what is generated. -->\n"
_ATTRIBUTE = re.compile(r"^    (\w+(?:, \w+)*): (.*(?:\n {8}.*)*)", re.MULTILINE)
_MODULE = re.compile(r"\b(?:qifkg|pandas|collections\.abc|typing)(?:\.[a-z_]+)*\.(?=[A-Z])")


def attributes(cls: type) -> dict[tuple[str, ...], str]:
    """The public attributes of a class, in the groups in which its docstring describes them."""
    listed = (inspect.getdoc(cls) or "").partition("\nAttributes:\n")[2]
    found = _ATTRIBUTE.findall(listed)
    return {tuple(names.split(", ")): " ".join(about.split()) for names, about in found}


def _prose(value: object) -> Iterator[str]:
    if not (text := inspect.getdoc(value)):
        raise ValueError(f"{value!r} is public, and has no docstring")
    yield from (text.partition("\nAttributes:\n")[0].strip(), "")


def _call(name: str, function: Callable[..., Any]) -> str:
    """Without the types of the parameters, which would bury their names."""
    signature = inspect.signature(function)
    given = (each for each in signature.parameters.values() if each.name != "self")
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in given])
    gives = signature.return_annotation
    if gives in (None, signature.empty):
        return f"`{name}{bare}`"
    written = gives if isinstance(gives, str) else inspect.formatannotation(gives)
    return f"`{name}{bare}` → `{_MODULE.sub('', written).replace('rdflib.graph.', 'rdflib.')}`"


def _methods(cls: type) -> Iterator[tuple[str, Any]]:
    for name, member in vars(cls).items():
        is_method = inspect.isfunction(member) and not name.startswith("_")
        if is_method and (member.__doc__ or cls is qifkg.Store) and not issubclass(cls, Exception):
            yield name, member


def _class_lines(cls: type) -> Iterator[str]:
    yield from (f"### {cls.__name__}", "", *_prose(cls))
    if described := attributes(cls):
        yield from ("| attribute | meaning |", "|---|---|")
        for names, about in described.items():
            yield f"| {', '.join(f'`{name}`' for name in names)} | {about} |"
        yield ""
    for name, method in _methods(cls):
        yield from (_call(f"{cls.__name__}.{name}", method), "", *_prose(method))


def _lines() -> Iterator[str]:
    yield from ("## Store", "", "`Store(path)`", "", *_prose(qifkg.Store))
    for name, method in _methods(qifkg.Store):
        yield from (f"### Store.{name}", "", _call(name, method), "", *_prose(method))
    public = [getattr(qifkg, name) for name in sorted(qifkg.__all__) if name != "Store"]
    yield from ("## Without a store", "")
    for each in (each for each in public if not inspect.isclass(each)):
        yield from (f"### {each.__name__}", "", _call(each.__name__, each), "", *_prose(each))
    for heading, is_error in (("Results", False), ("Errors", True)):
        yield from (f"## {heading}", "")
        for each in filter(inspect.isclass, public):
            yield from _class_lines(each) if issubclass(each, Exception) == is_error else ()


def current_text() -> str:
    """The page with the reference as the code now has it."""
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(_START)
    return before + _START + "\n".join(["", *_lines(), _END]) + rest.partition(_END)[2]


if __name__ == "__main__":
    PAGE.write_bytes(current_text().encode())

"""List the public surface that can be read off the code.

For a new release: `python -m tests.released.surface > tests/released/surface-COMMIT.txt`.
"""

import dataclasses
import inspect
import re
import sys
from enum import Enum
from pathlib import Path

import pyoxigraph as ox
import typer
from starlette.routing import Mount

import qifkg
from qifkg.audit.rules import rules as audit_rules
from qifkg.cli.app import app
from qifkg.data_folders import ONTOLOGY
from qifkg.query.library import library_query, query_names
from qifkg.server.application import ROUTES
from qifkg.validation.shape_rules import rules as validation_rules
from tests.released.lists import lines_of

KG = "https://w3id.org/qifkg/core#"
RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
PACKAGE = Path(qifkg.__file__).parent
DOCS = PACKAGE.parent / "docs"


def listing():
    """The surface of the code as it stands, one item a line."""
    commands = _commands("command qifkg", typer.main.get_command(app))
    parts = (commands, _environment(), _routes(), _queries(), _python(), _rules(), _terms())
    return lines_of(item for items in parts for item in items)


def _commands(subject, command):
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    # An argument is listed by its place, which is all that a script knows of it.
    named = [(f"argument-{place}", p) for place, p in enumerate(arguments, 1)]
    options = [p for p in command.params if p.param_type_name == "option"]
    yield subject, "positional", [p.name for p in arguments]
    required = [name for name, p in named if p.required]
    yield subject, "requires", required + [max(p.opts, key=len) for p in options if p.required]
    if helps := command.context_settings.get("help_option_names"):
        yield f"{subject} --help", "spellings", helps
    # Each spelling is an item, so that a flag may take a new name and keep the old one.
    named += [(spelling, p) for p in options for spelling in p.opts]
    for name, parameter in named:
        yield from _parameter(f"{subject} {name}", parameter)
    for option in options:
        for spelling in option.secondary_opts:
            yield f"{subject} {spelling}", "takes", "no value"
    for name, below in sorted(getattr(command, "commands", {}).items()):
        yield from _commands(f"{subject} {name}", below)


def _parameter(subject, parameter):
    yield subject, "takes", "no value" if getattr(parameter, "is_flag", False) else "a value"
    if parameter.multiple or parameter.nargs == -1:
        yield subject, "repeats", "yes"
    if choices := getattr(parameter.type, "choices", None):
        yield subject, "choices", [str(_plain(choice)) for choice in choices]
    if not parameter.required:
        yield subject, "default", repr(_plain(parameter.default))
    if names := parameter.envvar:
        yield subject, "variables", names


def _plain(value):
    if isinstance(value, Enum):
        return value.value
    return value.as_posix() if isinstance(value, Path) else value


def _environment():
    """The variables that the docs name and that the code holds as a string."""
    documented = set(re.findall(r"QIFKG_[A-Z_]+", _text_of(DOCS.rglob("*.md"))))
    in_code = set(re.findall(r'"(QIFKG_[A-Z_]+)"', _text_of(PACKAGE.rglob("*.py"))))
    for name in sorted(documented & in_code):
        yield f"environment {name}", "is", "read"


def _text_of(paths):
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _routes():
    methods = {}
    for route in ROUTES:
        # A client never sees the name of a path's parameter.
        path = re.sub(r"\{[^}]*\}", "*", route.path)
        if isinstance(route, Mount):
            methods[f"{path}/**"] = {"GET", "HEAD"}
        else:
            methods.setdefault(path, set()).update(route.methods)
    for path in sorted(methods):
        yield f"route {path}", "methods", sorted(methods[path])


def _queries():
    empty = ox.Store()
    for name in query_names():
        query = library_query(name)
        # The SELECT clause decides the order that users get, whatever the opening comment says.
        yield f"query {name}", "columns", [v.value for v in empty.query(query.text).variables]
        yield f"query {name}", "requires", [p.name for p in query.parameters if not p.optional]
        for parameter in query.parameters:
            yield f"query {name} {parameter.name}", "takes", parameter.type


def _python():
    page = (DOCS / "api-reference.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"`(?:\w+\.)?(\w+)[`(]", page))
    for name in sorted(qifkg.__all__):
        subject, value = f"python qifkg.{name}", getattr(qifkg, name)
        if not inspect.isclass(value):
            yield from _signature(subject, value)
            continue
        visible = [base for base in value.__mro__[1:] if _is_public(base)]
        yield subject, "is a", [base.__name__ for base in visible]
        members = {member for member in _members(value) if not member.startswith("_")}
        if value is qifkg.Store:
            yield from _signature(subject, value)
        else:
            members &= documented
        methods = {m for m in members if inspect.isfunction(getattr(value, m, None))}
        if members - methods:
            yield subject, "attributes", sorted(members - methods)
        for method in sorted(methods):
            yield from _signature(f"{subject}.{method}", getattr(value, method))


def _is_public(base):
    return base.__module__ == "builtins" or base.__name__ in qifkg.__all__


def _members(cls):
    if dataclasses.is_dataclass(cls):
        return [*dir(cls), *(field.name for field in dataclasses.fields(cls))]
    if cls is qifkg.InputError:
        return dir(cls("a.qif", "a cause"))
    return dir(cls)


def _signature(subject, function):
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    by_place = [p for p in given if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    by_name = [p for p in given if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)]
    rest = [f"*{p.name}" for p in given if p.kind is p.VAR_POSITIONAL]
    yield subject, "positional", [p.name for p in by_place] + rest
    yield subject, "keywords", [p.name for p in by_name]
    yield subject, "requires", sorted({p.name for p in by_place + by_name if p.default is p.empty})
    for parameter in given:
        if parameter.default is not parameter.empty:
            yield f"{subject} {parameter.name}", "default", repr(parameter.default)


def _rules():
    for rule in sorted(validation_rules(), key=lambda rule: rule.name):
        yield f"validation rule {rule.name}", "group", rule.group
    for name in sorted(rule.name for rule in audit_rules()):
        yield f"audit rule {name}", "is", "checked"


def _terms():
    kinds = {}
    for file in ONTOLOGY.rglob("*.ttl"):
        if "generated" in file.relative_to(ONTOLOGY).parts:
            continue
        for quad in ox.parse(path=file, format=ox.RdfFormat.TURTLE):
            if quad.predicate.value == RDF_TYPE and quad.subject.value.startswith(KG):
                kind = re.split("[#/]", quad.object.value)[-1]
                kinds.setdefault(quad.subject.value.removeprefix(KG), set()).add(kind)
    for name in sorted(kinds):
        yield f"term kg:{name}", "is a", sorted(kinds[name])


if __name__ == "__main__":
    sys.stdout.buffer.write(listing().encode("utf-8"))

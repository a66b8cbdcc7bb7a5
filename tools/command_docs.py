"""The command reference, from the commands' own help: `python -m tools.command_docs`."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer

from qifkg.cli.app import app
from qifkg.data_folders import DATA

PAGE = DATA / "docs" / "commands.md"

_INTRODUCTION = "Every command and option, as `qifkg COMMAND --help` describes them."
_START = (
    "<!-- Generated from the commands' help by `python -m tools.command_docs`; do not edit. -->"
)
_END = "<!-- End of what is generated. -->"
#: Code that is marked already, or else a flag, a variable, or what Markdown would take for markup.
_CODE = re.compile(r"`[^`]*`|((?<![\w-])--?[a-z][a-z-]*|QIFKG_\w+|<\w+>|\*)")
#: A recall takes its key as a list only in order to refuse a second one.
_ONCE_ONLY = "KEY"


def commands(command: Any = None, path: str = "qifkg") -> Iterator[tuple[str, Any]]:
    """Each command and group with its full name, in the order of `qifkg --help`."""
    command = command or typer.main.get_command(app)
    yield path, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def _markdown(text: str) -> str:
    return _CODE.sub(
        lambda found: f"`{found[1]}`" if found[1] else found[0], " ".join(text.split())
    )


def _is_option(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "option")


def _spelling(parameter: Any) -> str:
    if not _is_option(parameter):
        return str(parameter.metavar or parameter.name.upper()).strip("[]")
    if parameter.is_flag:
        return " / ".join([*parameter.opts, *parameter.secondary_opts])
    choices = "|".join(getattr(parameter.type, "choices", ()))
    return f"{' / '.join(parameter.opts)} {choices or parameter.metavar}"


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    if parameter.secondary_opts:
        return f"`{(parameter.opts if parameter.default else parameter.secondary_opts)[0]}`"
    has_value = parameter.default is not None and parameter.default is not False
    sources = [f"environment variable `{parameter.envvar}`"] * bool(parameter.envvar)
    return ", else ".join(sources + [f"`{parameter.default}`"] * has_value)


def _row(parameter: Any) -> str:
    is_repeatable = parameter.multiple and parameter.metavar != _ONCE_ONLY
    meaning = _markdown(parameter.help) + " Repeatable." * is_repeatable
    cells = (f"`{_spelling(parameter)}`", meaning, _default(parameter))
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _usage(path: str, command: Any) -> str:
    if hasattr(command, "commands"):
        return f"{path} COMMAND"
    words = [path]
    for parameter in command.params:
        if not _is_option(parameter):
            words.append(
                _spelling(parameter) if parameter.required else f"[{_spelling(parameter)}]"
            )
        elif parameter.required:
            words.append(f"{parameter.opts[-1]} {parameter.metavar}")
    return " ".join([*words, "[OPTIONS]"])


def _section(path: str, command: Any) -> Iterator[str]:
    yield from (f"## {path}", "", f"Usage: `{_usage(path, command)}`", "")
    for paragraph in inspect.cleandoc(command.help).split("\n\n"):
        yield from (_markdown(paragraph), "")
    if inner := getattr(command, "commands", None):
        links = (f"[`{name}`](#{path.replace(' ', '-')}-{name})" for name in inner)
        yield from (f"Commands: {', '.join(links)}.", "")
    if command.params:
        yield from ("| argument or option | meaning | default |", "|---|---|---|")
        yield from map(_row, sorted(command.params, key=_is_option))
        yield ""


def current_text() -> str:
    """The page as the commands' help now has it."""
    sections = [line for path, command in commands() for line in _section(path, command)]
    return "\n".join(["# Commands", "", _INTRODUCTION, "", _START, "", *sections, _END, ""])


if __name__ == "__main__":
    PAGE.write_bytes(current_text().encode())

"""Make each command that a message suggests one that can be pasted, for the store in use."""

import os
import re
import shlex
from pathlib import PurePath, PureWindowsPath

DEFAULT_STORE = "qifkg-store"

_SUGGESTED = re.compile(r"`(qifkg [a-z][^`\n]*)`")
_WITHOUT_STORE = re.compile(
    r"qifkg (convert|schema|ontology|archive verify|query --list)\b|.* --store\b"
)
_PLAIN = re.compile(r"(?!-)[\w./:+-]+")
#: What sh or PowerShell expands or ends at between double quotes; and a variable of cmd.
_SPECIAL = re.compile(r'["`\\!“”„]|\$(?!/|$)|%.*%')


def command_for(command: str, store: PurePath | None) -> str:
    """A command such as `qifkg check`, with `--store` unless it would find that store anyway."""
    is_default = store == PurePath(DEFAULT_STORE) and not os.environ.get("QIFKG_STORE")
    if store is None or is_default or _WITHOUT_STORE.match(command):
        return command
    # Windows takes forward slashes too, and no shell reads them as escapes.
    return f"{command} --store {quoted(store.as_posix(), isinstance(store, PureWindowsPath))}"


def with_store(message: str, store: PurePath | None) -> str:
    """Apply `command_for` to each command that stands between backquotes in a message."""
    return _SUGGESTED.sub(lambda found: f"`{command_for(found[1], store)}`", message)


def quoted(word: str, on_windows: bool = os.name == "nt") -> str:
    """One argument, spelt alike for cmd, PowerShell and sh.

    A few characters have no such spelling. They get that of PowerShell on Windows, else of sh.
    """
    if _PLAIN.fullmatch(word):
        return word
    if not _SPECIAL.search(word):
        return f'"{word}"'
    return "'" + re.sub("['‘’]", r"\g<0>\g<0>", word) + "'" if on_windows else shlex.quote(word)

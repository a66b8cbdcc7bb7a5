"""`data/package.json`: what a bag says that it holds. docs/formats.md describes it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from qifkg.errors import QifkgError
from qifkg.rdf.terms import digest_of
from qifkg.reading.input_file import printable

FORMAT = 1
PACKAGE, ORIGINALS, EVENTS = "data/package.json", "data/originals/", "data/events/"

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Packed:
    """A file as it was ingested, and where it is in the bag."""

    name: str
    sha512: str
    path: str
    #: For an attachment: what the document calls it.
    uri: str | None = None


@dataclass(frozen=True)
class PackedDocument:
    digest: str
    files: list[Packed]
    attachments: list[Packed]
    #: The digests of the documents that it depends on.
    needs: list[str]
    counts: dict[str, int]
    declared: dict[str, int]


@dataclass(frozen=True)
class Package:
    identifier: str
    #: The kinds of object that were counted.
    counted: list[str]
    #: The hash of the last event of each chain, by its path. The exporting store's is the first.
    chains: dict[str, str]
    documents: list[PackedDocument]
    #: What the documents depend on and the bag lacks.
    missing: list[str]

    def packed(self) -> Iterator[Packed]:
        for document in self.documents:
            yield from (*document.files, *document.attachments)


def read_package(path: Path) -> Package:
    """Raises ValueError if the file is not of this form."""
    try:
        said = json.loads(path.read_bytes())
        if _a(int, said["format"]) > FORMAT:
            raise QifkgError(
                f"{path}: the bag has format {said['format']}, and this qifkg reads formats "
                f"up to {FORMAT}. Upgrade qifkg"
            )
        return Package(
            _text(said["identifier"]),
            list(map(_text, said["counted"])),
            {_text(chain["path"]): _text(chain["head"]) for chain in said["chains"]},
            list(map(_document, said["documents"])),
            list(map(_text, said["missing"])),
        )
    except KeyError as error:
        raise ValueError(f"it lacks {error}") from None
    except (TypeError, RecursionError) as error:
        raise ValueError(str(error)) from None


def _document(said: dict[str, Any]) -> PackedDocument:
    needs = said["dependencies"]
    if not said["files"]:
        raise ValueError(f"{said['document']} has no file")
    return PackedDocument(
        _digest(said["document"]),
        [_packed(file, None) for file in said["files"]],
        [_packed(file, _text(need["uri"])) for need in needs for file in need["files"]],
        [_digest(iri) for need in needs for iri in need["documents"]],
        _a(dict, said["counts"]),
        _a(dict, said["declared"]),
    )


def _packed(said: dict[str, Any], uri: str | None) -> Packed:
    return Packed(_text(said["name"]), _text(said["sha512"]), _text(said["path"]), uri)


def _digest(iri: object) -> str:
    return digest_of(_text(iri)) or _text(iri)


def _text(value: object) -> str:
    return printable(_a(str, value))


def _a(type_: type[_Value], value: object) -> _Value:
    if not isinstance(value, type_):
        raise ValueError(f"{str(value)[:80]} is no {type_.__name__}")
    return value

"""The one part that a serial number or a file means, and its records in all documents."""

import difflib
from dataclasses import dataclass
from pathlib import PureWindowsPath

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.inspections.part_verdicts import NOT_MEASURED
from qifkg.linking.physical_parts import Part, PartInspection
from qifkg.name_keys import folded, one_meant, unwrapped
from qifkg.plain_text import one_line
from qifkg.query.key_spellings import spelt
from qifkg.query.name_hints import name_hint, some_of
from qifkg.query.part_histories import renumberings
from qifkg.query.parts import parts_in_files, parts_with_serial
from qifkg.rdf.terms import digest_of
from qifkg.store.index.queryable import Index
from qifkg.suggested_commands import quoted

_LISTING = "`qifkg query parts` lists all parts."


@dataclass(frozen=True)
class Subject:
    part: Part
    #: Empty where the part has none.
    serial: str
    actual_parts: frozenset[str]
    #: The file of each of its results, by IRI. Of equal copies of an inspection there is one.
    results: dict[str, str]


def find_subject(index: Index, key: str, part: str | None) -> Subject:
    """The key is a serial number, or failing that the name of a file with one part's results.

    `part` chooses among several parts: by a product's name, part number or UUID, or by a file.
    """
    parts = parts_with_serial(index, key)
    found = _with_serial(parts, key, part) if parts else _in_file(index, key, part)
    return Subject(found, found.serial or "", frozenset(found.records), _results(found))


def _with_serial(parts: list[Part], serial: str, part: str | None) -> Part:
    meant = [found for found in parts if part is None or _is_called(found, part)]
    one_meant(serial, (found.serial or "" for found in meant))
    if len(meant) == 1:
        return meant[0]
    choices = "".join(f"\n  {one_line(_choice(found, parts))}" for found in meant or parts)
    if not meant:
        raise UnknownKeyError(f"{part!r} is not a part with the number {serial!r}:{choices}")
    raise AmbiguousKeyError(
        f"{len(meant)} parts have the serial number {serial!r}; choose one with --part:{choices}"
    ).among(digest_of(record) for found in meant for record in found.records)


def _in_file(index: Index, name: str, part: str | None) -> Part:
    files = spelt(index, name, "file")
    if not files:
        raise UnknownKeyError(_unknown(index, name))
    parts = [p for p in parts_in_files(index, files) if part is None or _is_called(p, part)]
    if len(parts) == 1:
        return parts[0]
    if not parts:
        about = f" of {part!r}" if part else ""
        raise UnknownKeyError(f"{name!r} holds no inspection results{about}. {_LISTING}")
    serials = list(dict.fromkeys(found.serial for found in parts if found.serial))
    advice = f"give a serial number: {some_of(serials)}" if serials else "none has a serial number"
    raise AmbiguousKeyError(
        f"a first article report is about one part, and {name!r} has results of "
        f"{len(parts):,}; {advice}"
    )


def _unknown(index: Index, key: str) -> str:
    if corrected := renumberings(index, key):
        return one_line(f"{'; '.join(corrected)}. Ask for the part by its corrected number.")
    known = {row["serial"] for row in index.tables.rows("parts/serials")}
    near = difflib.get_close_matches(key, sorted(known))
    # A shell completes a path, but the store knows a file by its name alone.
    near = spelt(index, PureWindowsPath(key).name, "file") or near
    hint = f"; did you mean {' or '.join(near)}?" if near else name_hint([], known) + "."
    return one_line(
        f"no part in the store has the serial number {key!r}{hint} {_LISTING} "
        "For a part with no serial number, give the name of its results file."
    )


def _is_called(part: Part, typed: str) -> bool:
    names = map(folded, [*part.product_names, *part.files])
    return not {folded(typed), unwrapped(typed)}.isdisjoint(names)


def _choice(part: Part, rivals: list[Part]) -> str:
    """The part in words, after the option that selects it if there is one."""
    product = " ".join(filter(None, (part.model, part.name)))
    described = f"{product or 'no product on record'}, in {', '.join(part.files)}"
    for name in filter(None, (part.model, part.name, *part.files)):
        if sum(_is_called(each, name) for each in rivals) == 1:
            return f"--part {quoted(name)}  ({described})"
    return described


def _results(part: Part) -> dict[str, str]:
    """An as-built record measures nothing, and counts only where there is nothing else."""
    measured = [each for each in part.inspections if each.verdict != NOT_MEASURED]
    first: dict[tuple[str, str | None], PartInspection] = {}
    for each in sorted(measured or part.inspections, key=lambda each: not each.counts):
        first.setdefault((each.inspection, each.digest), each)
    return {each.results: each.file for each in first.values()}

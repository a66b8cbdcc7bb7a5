"""What the summary of an ingest says of declarations, and of the gaps that they could fill."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath

from qifkg.cli.folder_declarations import declared_nearby
from qifkg.mapping.declarations import SUBJECTS, Declaring, in_words
from qifkg.name_keys import folded
from qifkg.plain_text import one_line, plural
from qifkg.query.declared_facts import gaps_in, products_joined_by
from qifkg.store.index.queryable import Index
from qifkg.store.ingest import IngestedFile
from qifkg.store.record.catalog import Catalog
from qifkg.suggested_commands import quoted
from qifkg.text_layout import width_of
from qifkg.vocabulary.toml_tables import table

_OPTIONS = {
    "plant": ("--plant NAME", "no plant"),
    "part-number": ("--part-number PN", "no part number"),
    "timezone": ("--timezone ZONE", "no time zone, so UTC is assumed"),
}
#: The names of files get a line of their own where they would make one longer than this.
_WIDTH = 99


def declaration_lines(
    index: Index, catalog: Catalog, files: Sequence[IngestedFile], change: Declaring
) -> Iterator[str]:
    """What declarations supply in these files, what they could not, and what is still lacking."""
    lacking, filled = gaps_in(index, (file.document for file in files))

    def count(documents: set[str]) -> str:
        return plural(sum(file.document in documents for file in files), "file")

    if change.withdrawn and not any(file.declared for file in files):
        yield "Nothing was withdrawn: these files have no such declaration."
    elif change.withdrawn:
        yield f"Withdrawn: {', '.join(map(in_words, change.withdrawn))}."
    for subject in SUBJECTS:
        used = {value: filled[each, value] for each, value in sorted(filled) if each == subject}
        if subject == "units" and used:
            # Each file uses only the kinds of unit that it needs.
            names = dict.fromkeys(name for value in used for name in value.split(", "))
            used = {", ".join(names): set[str]().union(*used.values())}
        for value, documents in used.items():
            yield f"Declared {in_words(subject)} {value}: used for {count(documents)}."
        if not used and (given := change.declared.texts().get(subject)):
            yield f"Declared {in_words(subject)} {given}: not used; these files have no such gap."
    number = change.declared.part_number
    # The other product may have come in an earlier ingest, or earlier in a watch.
    is_used = ("part-number", number) in filled
    products = _products(products_joined_by(index, number)) if number and is_used else []
    if products[1:]:
        yield one_line(
            f"warning: {len(products)} products, such as {products[0]} and {products[1]}, now have "
            "one part number, so their parts of one serial number count as one. If they differ, "
            "ingest the files of each again with its own number."
        )
    nearby = declared_nearby(index, catalog, files, lacking)
    yield from _gap_lines(files, lacking, nearby)
    unnumbered = _products(name for subject, name in filled if subject == "unnumbered product")
    if unnumbered[1:]:
        yield one_line(
            f"The files with no part number are of {len(unnumbered)} products, such as "
            f"{unnumbered[0]} and {unnumbered[1]}."
        )
        yield "Ingest each product's files with its own number; one number would merge their parts."
    if nearby:
        yield "New files do not inherit declarations. Others from the same folder were given:"
        units = [nearby[kind] for kind in table("units")["declarable"] if kind in nearby]
        options = [_units_option(units)] * bool(units)
        options += [f"--{gap} {quoted(nearby[gap])}" for gap in _OPTIONS if gap in nearby]
        yield f"  {' '.join(options)}"


def _products(names: Iterable[str]) -> list[str]:
    """Names that differ only in letter case and spacing are of one product."""
    return list({folded(name): name for name in sorted(names)}.values())


def _units_option(names: Sequence[str]) -> str:
    return "--units " + ",".join(map(quoted, names))


def _gap_lines(
    files: Sequence[IngestedFile], lacking: Mapping[str, set[str]], nearby: Mapping[str, str]
) -> Iterator[str]:
    """For each gap, the option that fills it, and the files that have it."""
    rows = []
    declarable = table("units")["declarable"]
    if kinds := [kind for kind in declarable if kind in lacking]:
        documents = set[str]().union(*(lacking[kind] for kind in kinds))
        assumed = ", ".join(table("units")["kinds"][kind]["si"] for kind in kinds)
        usual = [nearby.get(kind) or next(iter(declarable[kind])) for kind in kinds]
        rows.append((_units_option(usual), f"no units, so read as {assumed}", documents))
    rows += [(*_OPTIONS[gap], lacking[gap]) for gap in _OPTIONS if gap in lacking]
    if not rows:
        return
    yield "If you know what the files leave out, ingest them again with an option such as:"
    width = max(len(option) for option, _, _ in rows)
    for option, words, documents in rows:
        names = [PurePath(file.path).name for file in files if file.document in documents]
        line = f"  {option:{width}}  {plural(len(names), 'file')}: {words}"
        which = " and ".join([names[0], f"{len(names) - 1:,} more"] if names[2:] else names)
        if names[2:] and len(names) == len(files):
            # Where every file has the gap, a name would add nothing.
            yield line
        elif width_of(whole := one_line(f"({which})")) + len(line) < _WIDTH:
            yield f"{line} {whole}"
        else:
            yield from (line, f"  {'':{width}}  {whole}")

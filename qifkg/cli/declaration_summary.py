"""What the summary of an ingest says of declarations, and of the gaps that they could fill."""

from collections.abc import Iterator, Sequence

from qifkg.mapping.declarations import SUBJECTS, Declaring, in_words
from qifkg.plain_text import one_line, plural
from qifkg.query.declared_facts import gaps_in
from qifkg.store.index.queryable import Index
from qifkg.store.ingest import IngestedFile
from qifkg.vocabulary.toml_tables import table

_OPTIONS = {
    "plant": ("no plant", "--plant NAME"),
    "part-number": ("no part number", "--part-number PN"),
    "timezone": ("no time zone, so UTC is assumed", "--timezone ZONE"),
}


def declaration_lines(
    index: Index, files: Sequence[IngestedFile], change: Declaring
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
    products = sorted(value for each, value in filled if each == "numbered product")
    if change.declared.part_number and products[1:]:
        yield one_line(
            f"warning: {len(products)} products, such as {products[0]} and {products[1]}, now have "
            "one part number, so their parts of one serial number count as one. If they differ, "
            "ingest the files of each again with its own number."
        )
    rows = []
    if kinds := [kind for kind in table("units")["declarable"] if kind in lacking]:
        documents = set[str]().union(*(lacking[kind] for kind in kinds))
        assumed = ", ".join(table("units")["kinds"][kind]["si"] for kind in kinds)
        usual = ",".join(next(iter(table("units")["declarable"][kind])) for kind in kinds)
        rows.append((f"--units {usual}", f"{count(documents)}: no units, so read as {assumed}"))
    for gap, (words, option) in _OPTIONS.items():
        if gap in lacking:
            rows.append((option, f"{count(lacking[gap])}: {words}"))
    if rows:
        yield "If you know what the files leave out, ingest them again with an option such as:"
        width = max(len(option) for option, _ in rows)
        yield from (f"  {option:{width}}  {words}" for option, words in rows)

"""The reference tables of queries, audit rules and exports: `python -m tools.query_docs`."""

from collections.abc import Callable, Iterator

from qifkg.audit.rules import rules
from qifkg.data_folders import DATA
from qifkg.export.export_columns import export_layouts
from qifkg.query.library import library_query, query_names

_START = "<!-- Generated from queries/ by `python -m tools.query_docs`; do not edit. -->\n"
_END = "<!-- End of what is generated. -->\n"


def _rule_lines() -> Iterator[str]:
    yield from ("| rule | severity | meaning |", "|---|---|---|")
    yield from (f"| `{rule.name}` | {rule.severity} | {rule.meaning} |" for rule in rules())


def _query_lines() -> Iterator[str]:
    queries = list(map(library_query, query_names()))
    yield from ("| query | question |", "|---|---|")
    yield from (f"| [`{query.name}`](#{query.name}) | {query.question} |" for query in queries)
    for query in queries:
        yield from ("", f"### {query.name}", "", query.question, "")
        if query.parameters:
            yield from ("| parameter | type | meaning |", "|---|---|---|")
            for each in query.parameters:
                kind = each.type + ", optional" * each.optional
                yield f"| `{each.name}` | {kind} | {each.about} |"
            yield ""
        yield from ("| column | meaning |", "|---|---|")
        yield from (f"| `{column}` | {about} |" for column, about in query.columns.items())


def _export_lines() -> Iterator[str]:
    for number, layout in enumerate(export_layouts().values()):
        yield from [""] * bool(number) + [f"### {layout.name}", "", layout.about, ""]
        yield from ("| column | type | meaning |", "|---|---|---|")
        yield from (f"| `{each.name}` | {each.type} | {each.meaning} |" for each in layout.columns)


TABLES: dict[str, Callable[[], Iterator[str]]] = {
    "audit.md": _rule_lines,
    "export.md": _export_lines,
    "queries.md": _query_lines,
}


def current_text(page: str) -> str:
    """The page with its tables as the queries now have them."""
    before, _, rest = (DATA / "docs" / page).read_text(encoding="utf-8").partition(_START)
    return before + _START + "\n".join(["", *TABLES[page](), "", _END]) + rest.partition(_END)[2]


if __name__ == "__main__":
    for name in TABLES:
        (DATA / "docs" / name).write_bytes(current_text(name).encode())

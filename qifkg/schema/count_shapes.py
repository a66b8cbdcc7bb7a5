"""A shape for each child of `ValidationCounts`, from `mappings/counts.toml`."""

from collections.abc import Iterator

from qifkg.errors import QifkgError
from qifkg.schema.constraint_paths import chain, follow
from qifkg.schema.turtle import messages, sparql, sparql_paths, statement
from qifkg.vocabulary.schema_types import Vocabulary
from qifkg.vocabulary.toml_tables import table


def count_shapes(vocabulary: Vocabulary) -> Iterator[str]:
    for name, paths in table("counts")["validation"].items():
        members = sparql_paths(steps for path in paths for steps in _chains(vocabulary, path))
        is_flag = name.endswith("Present")
        datatype = "boolean" if is_flag else "integer"
        found = "(COUNT(DISTINCT ?member) > 0)" if is_flag else "COUNT(DISTINCT ?member)"
        query = sparql(
            messages(
                f"{name} is {{?value}}, but the document has {{?found}}; expected them to agree.",
                "{.} is {value}, but the document has {?found}",
            ),
            "SELECT $this ?path ?value (COUNT(DISTINCT ?member) AS ?found) WHERE {",
            f"  $this qif:{name} ?value ; ^qif:ValidationCounts ?document .",
            f"  FILTER (DATATYPE(?value) = xsd:{datatype}) BIND (qif:{name} AS ?path)",
            f"  OPTIONAL {{ ?document {members} ?member }} }}",
            f"GROUP BY $this ?path ?value HAVING ({found} != ?value)",
        )
        target = f"sh:targetSubjectsOf :{name}"
        yield statement(f"s:count.{name}", target, 'kg:rule "validation-count"', query)


def _chains(vocabulary: Vocabulary, path: str) -> list[tuple[str, ...]]:
    selector = "/".join(step if step == "*" else f"t:{step}" for step in path.split("/"))
    found = [chain(route) for route in follow(vocabulary.root, selector)]
    # The signature is in a namespace of its own.
    found += [(slot.name,) for slot in vocabulary.root.slots.values() if slot.name == path]
    if not found:
        raise QifkgError(f"mappings/counts.toml: {path} matches nothing")
    return found

"""The generated files that come from a schema's identity constraints, and the account of them."""

from collections import defaultdict

from qifkg.errors import QifkgError
from qifkg.schema.count_shapes import count_shapes
from qifkg.schema.identities import Constraint, declared, repaired
from qifkg.schema.key_shapes import key_shapes
from qifkg.schema.reference_shapes import reference_shapes
from qifkg.schema.reference_sites import find_sites
from qifkg.schema.turtle import shapes_file
from qifkg.vocabulary.schema_types import Vocabulary

_COLUMNS = ("constraint", "kind", "element", "status", "shapes", "note")
_IDS = "kgs:DuplicateId"


def identity_texts(vocabulary: Vocabulary, version: str) -> dict[str, str]:
    """The text of each file, by its name."""
    original, constraints = declared(vocabulary), repaired(vocabulary)
    references = reference_shapes(vocabulary, constraints, find_sites(vocabulary, constraints))
    keys = key_shapes(original, constraints)
    shapes: dict[str, set[str]] = defaultdict(set, references.of_constraint)
    for shape in keys:
        for name in shape.constraints:
            shapes[name].add(shape.name)
    rows = [_row(before, constraints[before.name], shapes[before.name]) for before in original]
    return {
        "references.ttl": shapes_file(vocabulary, version, references.blocks),
        "keys.ttl": shapes_file(vocabulary, version, [shape.block for shape in keys]),
        "counts.ttl": shapes_file(vocabulary, version, count_shapes(vocabulary)),
        "constraints.tsv": "".join("\t".join(row) + "\n" for row in [_COLUMNS, *sorted(rows)]),
    }


def _row(before: Constraint, after: Constraint, shapes: set[str]) -> tuple[str, ...]:
    notes = ["as written it matches nothing"] if before.is_dead else []
    notes += after.repairs
    if after.field == "@id":
        shapes = shapes | {_IDS}
    if after.kind == "unique":
        notes.append("ids in foreign XML under UserDataXML are no QIF ids, and are left out")
    if after.is_dead or not shapes:
        raise QifkgError(f"{after.name} has no shape: repair it in mappings/errata.toml")
    notes += [f"void, for there is no such element: {path}" for path in after.dead_selectors()]
    status = "repaired" if after.repairs else "as written"
    return after.name, after.kind, after.element, status, " ".join(sorted(shapes)), "; ".join(notes)

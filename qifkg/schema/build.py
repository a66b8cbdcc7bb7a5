"""Compile a schema set into every generated file.

In `shapes/generated`:

- `3.0/structure/`: required and repeated elements, choices, datatypes, facets and enumerations.
- `2.0/structure/`: the same for 2.0, in `qif2:` terms. They run on the file as it is written.
- `3.0/references.ttl`: the type and place of each reference's target, from the keyrefs and
  `mappings/targets.toml`.
- `3.0/keys.ttl`: unit names, QPIds, indexes, and references confined to one element or document.
- `3.0/counts.ttl`: `ValidationCounts`, from `mappings/counts.toml`.
- `3.0/constraints.tsv`: each key, keyref and unique constraint of the schema, with its shapes and
  its repair from `mappings/errata.toml`.
- `qif2/`: for QIF 2 as it is mapped, every reference, its own keyrefs, and the values of 2.1.
- `index.json`: in each folder, which shapes a class or property needs; see `shape_index.py`.
"""

from collections import defaultdict
from pathlib import Path, PurePosixPath

from qifkg.data_folders import TERM_ANNOTATIONS
from qifkg.errors import InputError
from qifkg.rdf.terms import QIF, QIF2
from qifkg.schema.identity_shapes import identity_texts
from qifkg.schema.json_tables import table_text
from qifkg.schema.owl_vocabulary import ontology_texts
from qifkg.schema.qif2_shapes import blended_texts
from qifkg.schema.shape_index import index_text
from qifkg.schema.structure_shapes import structure_texts
from qifkg.schema.term_annotations import annotations_text
from qifkg.schema.xsd import read_modules
from qifkg.vocabulary.schema_types import Vocabulary

_VERSIONS = {
    "http://qifstandards.org/xsd/qif2": ("2.0", QIF2),
    "http://qifstandards.org/xsd/qif3": ("3.0", QIF),
}


def generate(xsd_folder: Path) -> dict[str, str]:
    """The text of each generated file, by its path below the project's root."""
    modules = read_modules(xsd_folder)
    namespace = next(iter(modules.values()))["namespace"]
    if namespace not in _VERSIONS:
        raise InputError(str(xsd_folder), f"no vocabulary is defined for {namespace}")
    version, iri = _VERSIONS[namespace]
    vocabulary = Vocabulary(modules, iri)
    files = {f"mappings/generated/{version}/{m}.json": table_text(t) for m, t in modules.items()}
    annotations = {TERM_ANNOTATIONS: annotations_text(vocabulary, version, xsd_folder)}
    for module, text in (ontology_texts(vocabulary) | annotations).items():
        files[f"ontology/generated/{version}/{module}.ttl"] = text.rstrip("\n") + "\n"
    return files | shape_files(vocabulary, version)


def shape_files(vocabulary: Vocabulary, version: str) -> dict[str, str]:
    """The generated shapes and the index of each folder. They need only the mapping tables."""
    files = _shape_texts(vocabulary, version)
    by_folder: dict[PurePosixPath, dict[str, str]] = defaultdict(dict)
    for path, text in ((PurePosixPath(name), text) for name, text in files.items()):
        if path.suffix == ".ttl":
            by_folder[path.parent][path.name] = text
    return files | {f"{f}/index.json": index_text(texts) for f, texts in by_folder.items()}


def _shape_texts(vocabulary: Vocabulary, version: str) -> dict[str, str]:
    folder = f"shapes/generated/{version}"
    structure = structure_texts(vocabulary, version)
    files = {f"{folder}/structure/{name}.ttl": text for name, text in structure.items()}
    if vocabulary.iri == QIF2:
        # The QIF 2 shapes follow both versions' tables on disk: after a change, build twice.
        return files | {f"shapes/generated/qif2/{n}.ttl": t for n, t in blended_texts().items()}
    # Documents of every version are mapped in the terms of 3.0, and checked by its references.
    identities = identity_texts(vocabulary, version)
    return files | {f"{folder}/{name}": text for name, text in identities.items()}


def build(xsd_folder: Path, root: Path) -> list[Path]:
    """Write the generated files below `root`, in place of the earlier ones of that version."""
    files = {root / name: text for name, text in generate(xsd_folder).items()}
    for folder in {path.parent for path in files}:
        folder.mkdir(parents=True, exist_ok=True)
        for stale in folder.iterdir():
            if stale.is_file() and stale not in files:
                stale.unlink()
    for path, text in files.items():
        path.write_bytes(text.encode("utf-8"))
    return list(files)
